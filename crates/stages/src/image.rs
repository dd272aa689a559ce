use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, Link, OutputFile, Stage};
use terrane_panorama::Drawing;
use terrane_raster::picture::{Format, Pixels};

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

impl Image {
    /// Returns the raster format that the file's name asks for, or `None` for SVG.
    fn format(&self) -> Result<Option<Format>, BadOption> {
        if self.file.extension().is_some_and(|end| end.eq_ignore_ascii_case("svg")) {
            return Ok(None);
        }
        Format::of(&self.file).map(Some).map_err(|error| {
            BadOption::new("file", miette!(help = "end it in .png, .jpg, .tif or .svg", "{error}"))
        })
    }
}

/// Returns the overlay that `link` names, or an empty one without a link. Fails, naming `file`, if
/// the overlay does not have the picture's `size` (width and height).
pub(super) fn overlay(
    context: &Context,
    link: &Option<Link<Overlay>>,
    size: [usize; 2],
    file: &Path,
) -> miette::Result<Arc<Overlay>> {
    let overlay = link
        .as_ref()
        .map_or_else(|| Arc::new(Overlay(Drawing::new(size))), |link| context.input(link));
    same_size("overlay", overlay.0.size(), size, file).map(|()| overlay)
}

/// Checks that the input called `what` has the picture's width and height. The error names `file`.
pub(super) fn same_size(
    what: &str,
    own: [usize; 2],
    picture: [usize; 2],
    file: &Path,
) -> miette::Result<()> {
    if own == picture {
        return Ok(());
    }
    let [own, picture] = [own, picture].map(|[width, height]| format!("{width}×{height}"));
    Err(miette!(
        help = "make both from one view",
        "{}: the {what} is {own} pixels, and the picture {picture}",
        file.display()
    ))
}

impl Stage for Image {
    const NAME: &str = "image";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        self.format().map(|_| Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let (picture, dpi) = (context.input(&self.picture), self.resolution.dpi);
        let mut picture = Cow::Borrowed(&picture.0);
        let overlay =
            overlay(context, &self.overlay, [picture.ncols(), picture.nrows()], &self.file)?;
        let Some(format) = self.format()? else {
            let jpeg = Format::JPEG
                .with_quality(self.quality)
                .encode_for_print(Pixels::Rgb(&picture), dpi)?;
            return context.write(&self.file, overlay.0.svg(&jpeg, dpi.into()).as_bytes());
        };
        if self.overlay.is_some() {
            overlay.0.draw(picture.to_mut());
        }
        context.write(
            &self.file,
            &format.with_quality(self.quality).encode_for_print(Pixels::Rgb(&picture), dpi)?,
        )
    }
}
