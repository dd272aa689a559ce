use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_paint::picture::{Format, Pixels};

use super::Facades;

/// Writes facades with their derivations.
#[derive(Deserialize, JsonSchema)]
pub(super) struct FacadeFiles {
    /// The facades.
    facades: Link<Facades>,
    /// The facade file, in JSON.
    file: OutputFile,
    /// The derivations as text.
    tree: Option<OutputFile>,
    /// The derivations over the depth images: `.png`, `.jpg` or `.tif`.
    picture: Option<OutputFile>,
}

impl Stage for FacadeFiles {
    const NAME: &str = "facade_files";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        let format = self.picture.as_deref().map(Format::of).transpose();
        format.map(|_| Vec::new()).map_err(|error| BadOption::new("picture", error))
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let found = &context.input(&self.facades).0;
        context.write(&self.file, found.to_json()?.as_bytes())?;
        if let Some(file) = &self.tree {
            context.write(file, found.to_text().as_bytes())?;
        }
        if let Some(file) = &self.picture {
            context.write(file, &Format::of(file)?.encode(Pixels::Rgb(&found.picture()))?)?;
        }
        Ok(())
    }
}
