use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, InputFile, Stage};

use terrane_photo::{Counts, Model, Options, Photo, parse};

use crate::adapter::about;
use crate::artifacts::Parsed;

/// Finds the floors, windows, balconies, doors, shops and roof of the facade in a photograph.
#[derive(Deserialize, JsonSchema)]
pub(super) struct ParsePhoto {
    /// The photograph, as PNG, JPEG, TIFF or WebP.
    file: InputFile,
    /// A trained classifier, as `terrane train-facade` writes it. Default: built-in cues.
    model: Option<InputFile>,
    #[serde(flatten)]
    options: Options,
}

impl Stage for ParsePhoto {
    const NAME: &str = "photo";
    type Output = Parsed;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        self.options.check().map(|()| Vec::new()).map_err(|error| BadOption::new("corners", error))
    }

    fn run(&self, context: &mut Context) -> miette::Result<Parsed> {
        let model = self.model.as_deref().map(Model::read).transpose()?;
        let photo = Photo::read(&self.file)?;
        let parse = parse(&photo, &self.options, model.as_ref(), context.seed())
            .map_err(about(&self.file))?;
        let ([width, height], counts) = (parse.size(), parse.counts());
        let Counts { floors, windows, balconies, doors, shops, dormers, .. } = counts;
        context.summarise(format!(
            "{width:.1} × {height:.1} m; floors {floors}, windows {windows}, balconies {balconies}, doors {doors}, shops {shops}, dormers {dormers}"
        ));
        context.figure("width_m", width);
        context.figure("height_m", height);
        context.figure("counts", serde_json::json!(counts));
        context.figure("camera", serde_json::json!(parse.camera()));
        let jpeg = parse.texture_jpeg()?;
        Ok(Parsed { parse, jpeg })
    }
}
