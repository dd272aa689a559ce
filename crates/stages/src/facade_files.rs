//! The stage that writes facade files, and keeps the corrections in them.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_facade::Corrections;
use terrane_facade_edit::save_facades;
use terrane_raster::picture::{Format, Pixels};

use crate::adapter::{recalled, to_recall};
use crate::artifacts::Facades;

/// Writes facades with their derivations, and passes them on. A facade that a person has corrected
/// in these files is kept, and replaces the one that was found.
#[derive(Deserialize, JsonSchema)]
pub(super) struct FacadeFiles {
    /// The facades to write.
    facades: Link<Facades>,
    /// The facade file to write, in JSON.
    file: OutputFile,
    /// A text file for the derivations, which a person can edit to correct them.
    tree: Option<OutputFile>,
    /// A picture of the derivations over the scan's depth images: `.png`, `.jpg` or `.tif`.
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
        save_facades(found, &self.file, self.tree.as_deref(), context.warnings())?;
        for file in [&self.file].into_iter().chain(&self.tree) {
            context.wrote(file.to_path_buf());
        }
        model.correct(recalled(context))?;
        let count = model.counts().corrected;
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
