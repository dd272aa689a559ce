use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_city::Corrections;
use terrane_city::modeller::write_files;
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_paint::picture::{Format, Pixels};

use crate::adapter::{recalled, to_recall};
use crate::artifacts::Facades;

/// Writes facades with their derivations, and gives them on. Those that a person has corrected in
/// these files are kept, and take the place of what was found.
#[derive(Deserialize, JsonSchema)]
pub(super) struct FacadeFiles {
    /// The facades.
    facades: Link<Facades>,
    /// The facade file, in JSON.
    file: OutputFile,
    /// The derivations as text, ready to edit.
    tree: Option<OutputFile>,
    /// The derivations over the depth images: `.png`, `.jpg` or `.tif`.
    picture: Option<OutputFile>,
}

impl Stage for FacadeFiles {
    const NAME: &str = "facade_files";
    type Output = Facades;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        let format = self.picture.as_deref().map(Format::of).transpose();
        format.map(|_| Vec::new()).map_err(|error| BadOption::new("picture", error))
    }

    fn recall(&self) -> miette::Result<Vec<u8>> {
        Ok(to_recall(&Corrections::read(&self.file, self.tree.as_deref())?))
    }

    fn run(&self, context: &mut Context) -> miette::Result<Facades> {
        let found = &context.input(&self.facades).0;
        let mut model = found.clone();
        if found.facades.is_empty() {
            return Ok(Facades(model));
        }
        for number in write_files(found, &self.file, self.tree.as_deref())? {
            context.warn(format!(
                "{}: facade {number} is a correction that fits no wall; it is kept, but is not in the model",
                self.file.display()
            ));
        }
        for file in [&self.file].into_iter().chain(&self.tree) {
            context.wrote(file.to_path_buf());
        }
        model.correct(recalled(context))?;
        let count = model.facades.iter().filter(|it| it.is_corrected()).count();
        context.figure("corrected", count);
        if count > 0 {
            context.summarise(format!("corrections kept: {count}"));
        }
        if let Some(file) = &self.picture {
            context.write(file, &Format::of(file)?.encode(Pixels::Rgb(&model.picture()))?)?;
        }
        Ok(Facades(model))
    }
}
