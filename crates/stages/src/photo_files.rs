use std::path::{Path, PathBuf};

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_raster::picture::{Format, Pixels};

use crate::adapter::check_ending;
use crate::artifacts::Parsed;

/// Writes a parsed photograph's specific grammar, and pictures of the parse.
#[derive(Deserialize, JsonSchema)]
pub(super) struct PhotoFiles {
    /// The parse.
    photo: Link<Parsed>,
    /// The rules, from which the stage `derive` builds the same house.
    rules: OutputFile,
    /// The picture that they project: a name that ends in `.jpg`.
    texture: OutputFile,
    /// A label for each pixel of the photograph: a name that ends in `.png`.
    labels: Option<OutputFile>,
    /// The rectified photograph beside its labels: `.png`, `.jpg` or `.tif`.
    picture: Option<OutputFile>,
}

impl PhotoFiles {
    /// The texture's path as the rules give it.
    fn texture_name(&self) -> Result<String, BadOption> {
        let near = self.texture.strip_prefix(self.rules.with_file_name("")).map(Path::to_path_buf);
        let path = near.ok().or_else(|| std::path::absolute(&*self.texture).ok());
        let name = path.and_then(|path| path.into_os_string().into_string().ok());
        name.filter(|name| !name.contains(['"', '\n', '\r'])).ok_or_else(|| {
            let (name, remedy) = (self.texture.display(), "leave out quotes and line breaks");
            BadOption::new("texture", miette!(help = remedy, "{name}: rules cannot hold this name"))
        })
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
