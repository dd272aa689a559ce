use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_panorama::{check_picture_name, encode_picture};

use crate::adapter::Resolution;
use crate::artifacts::{Overlay, Picture};

/// Writes a picture to a file, with an overlay of lines and names if one is given.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Image {
    /// The picture to write.
    picture: Link<Picture>,
    /// The lines, symbols and names to draw over the picture.
    overlay: Option<Link<Overlay>>,
    /// The file to write. Its name ends in `.png`, `.jpg` or `.tif`, or in `.svg`, which keeps the
    /// overlay as lines and text.
    file: OutputFile,
    #[serde(flatten)]
    resolution: Resolution,
    /// The quality of JPEG compression from 1 to 100, which also applies to the picture inside an
    /// SVG file.
    #[serde(default = "default_quality")]
    #[schemars(range(min = 1, max = 100))]
    quality: u8,
}

fn default_quality() -> u8 {
    95
}

impl Stage for Image {
    const NAME: &str = "image";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        check_picture_name(&self.file).map_err(|error| BadOption::new("file", error))?;
        Ok(Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let (picture, dpi) = (context.input(&self.picture), self.resolution.dpi);
        let overlay = self.overlay.as_ref().map(|link| context.input(link));
        let drawing = overlay.as_ref().map(|overlay| &overlay.0);
        let bytes = encode_picture(&self.file, &picture.0, drawing, dpi, self.quality)?;
        context.write(&self.file, &bytes)
    }
}
