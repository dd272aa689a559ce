use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_paint::picture::{Format, Pixels};

use super::Picture;

/// Writes a picture to a file.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Image {
    /// The picture.
    picture: Link<Picture>,
    /// A name that ends in `.png`, `.jpg` or `.tif`.
    file: OutputFile,
}

impl Stage for Image {
    const NAME: &str = "image";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        Format::of(&self.file).map_err(|error| BadOption::new("file", error))?;
        Ok(Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let bytes = Format::of(&self.file)?.encode(Pixels::Rgb(&context.input(&self.picture).0))?;
        context.write(&self.file, &bytes)
    }
}
