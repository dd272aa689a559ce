use miette::Diagnostic;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, InputFile, OutputFile, Stage};
use terrane_photo::{Training, train};

/// Trains a pixel classifier on labelled photographs of facades. A photograph or label picture that
/// cannot be used is left out.
#[derive(Deserialize, JsonSchema)]
pub(super) struct TrainFacade {
    /// The folder of photographs, in which each `NAME.jpg` lies beside its `NAME_label.png`.
    folder: InputFile,
    /// The model to write, as JSON.
    file: OutputFile,
    /// Take all photographs to be front views already.
    #[serde(default)]
    rectified: bool,
    /// How long to train, as a multiple of the usual time.
    #[serde(default = "default_effort")]
    #[schemars(range(min = 0.01, max = 100))]
    effort: f64,
}

fn default_effort() -> f64 {
    1.0
}

impl Stage for TrainFacade {
    const NAME: &str = "train_facade";
    type Output = ();

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let Training { model, photos, warnings, failures, .. } =
            train(&self.folder, self.rectified, self.effort, context.seed())?;
        context.warnings().extend(warnings);
        for error in failures {
            let remedy = error.help().map(|help| help.to_string()).unwrap_or_default();
            context.fail_part(format!("{error}; {remedy}"));
        }
        context.summarise(format!("trained on {photos} photographs"));
        context.figure("photos", photos);
        context.write(&self.file, model.to_json().as_bytes())
    }
}
