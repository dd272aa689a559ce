use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_raster::picture::{Format, Pixels};

use crate::adapter::check_ending;
use crate::artifacts::Parsed;

/// Writes a parsed photograph as a grammar that derives its building, with its texture and pictures
/// of the parse.
#[derive(Deserialize, JsonSchema)]
pub(super) struct PhotoFiles {
    /// The parsed photograph.
    photo: Link<Parsed>,
    /// The grammar to write, from which the stage `derive` builds the same house.
    rules: OutputFile,
    /// The texture to write, which the grammar projects onto the house. Its name ends in `.jpg`.
    texture: OutputFile,
    /// A picture to write with the label of each pixel of the photograph. Its name ends in `.png`.
    labels: Option<OutputFile>,
    /// A picture to write of the rectified photograph beside its labels. Its name ends in `.png`,
    /// `.jpg` or `.tif`.
    picture: Option<OutputFile>,
}

impl PhotoFiles {
    /// Returns the name by which the grammar refers to the texture.
    fn texture_name(&self) -> Result<String, BadOption> {
        terrane_photo::texture_name(&self.rules, &self.texture)
            .map_err(|error| BadOption::new("texture", error))
    }
}

impl Stage for PhotoFiles {
    const NAME: &str = "photo_files";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        check_ending("texture", &self.texture, &["jpg", "jpeg"], "the texture is a JPEG file")?;
        if let Some(file) = &self.labels {
            check_ending("labels", file, &["png"], "labels are written as PNG")?;
        }
        let format = self.picture.as_deref().map(Format::of).transpose();
        format.map_err(|error| BadOption::new("picture", error))?;
        self.texture_name().map(|_| Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let Parsed { parse, jpeg } = &*context.input(&self.photo);
        context.write(&self.texture, jpeg)?;
        context.write(&self.rules, parse.rules(&self.texture_name()?).as_bytes())?;
        if let Some(file) = &self.labels {
            context.write(file, &parse.labels()?)?;
        }
        if let Some(file) = &self.picture {
            context.write(file, &Format::of(file)?.encode(Pixels::Rgb(&parse.picture()))?)?;
        }
        Ok(())
    }
}
