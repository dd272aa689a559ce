//! Turns a panorama and its overlay into files: a picture to print, or layers to retouch.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;

use ndarray::Array2;
use terrane_base::file::Partial;
use terrane_raster::picture::{Format, Layers, Pixels};

use crate::{Drawing, Error, Guide, View};

/// The guides that become layers, from the bottom up, each with its layer's name.
const GUIDE_LAYERS: [(&str, Guide); 6] = [
    ("Land cover", Guide::Landcover),
    ("Altitude", Guide::Altitude),
    ("Depth", Guide::Depth),
    ("Shading", Guide::Shading),
    ("Shadow", Guide::Shadow),
    ("Silhouettes", Guide::Silhouettes),
];

/// Checks that `path` ends in the name of a format that [`encode_picture`] can write.
pub fn check_picture_name(path: &Path) -> Result<(), Error> {
    raster_format(path).map(drop)
}

/// Returns the bytes of a file that holds `picture` with `overlay` on top, for printing at `dpi`.
///
/// The ending of `path` chooses PNG, JPEG, TIFF or SVG. An SVG file keeps the overlay as lines and
/// text, over the picture as a JPEG. `quality` is that of any JPEG, from 1 to 100. Fails for any
/// other ending, or if the overlay has another size than the picture.
///
/// ```
/// use terrane_panorama::{check_picture_name, encode_picture};
///
/// let picture = ndarray::Array2::from_elem((20, 30), [90, 140, 200]);
/// assert!(encode_picture("map.svg".as_ref(), &picture, None, 300, 95)?.starts_with(b"<?xml"));
/// assert!(check_picture_name("map.doc".as_ref()).is_err());
/// # Ok::<(), terrane_panorama::Error>(())
/// ```
pub fn encode_picture(
    path: &Path,
    picture: &Array2<[u8; 3]>,
    overlay: Option<&Drawing>,
    dpi: u16,
    quality: u8,
) -> Result<Vec<u8>, Error> {
    let size = [picture.ncols(), picture.nrows()];
    overlay.map_or(Ok(()), |overlay| check_size("overlay", overlay.size(), size, path))?;
    let Some(format) = raster_format(path)? else {
        let jpeg =
            Format::JPEG.with_quality(quality).encode_for_print(Pixels::Rgb(picture), dpi)?;
        return Ok(overlay.unwrap_or(&Drawing::new(size)).svg(&jpeg, dpi.into()).into_bytes());
    };
    format.with_quality(quality).encode_for_print(Pixels::Rgb(&flatten(picture, overlay)), dpi)
}

/// Returns the raster format that the ending of `path` names, or `None` for SVG.
fn raster_format(path: &Path) -> Result<Option<Format>, Error> {
    if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg")) {
        return Ok(None);
    }
    let remedy = "end it in .png, .jpg, .tif or .svg";
    Format::of(path).map(Some).map_err(|error| Error::input(error.to_string(), remedy))
}

/// Returns `picture` with the visible layers of `overlay` drawn on it.
fn flatten<'a>(
    picture: &'a Array2<[u8; 3]>,
    overlay: Option<&Drawing>,
) -> Cow<'a, Array2<[u8; 3]>> {
    let mut picture = Cow::Borrowed(picture);
    if let Some(overlay) = overlay {
        overlay.draw(picture.to_mut());
    }
    picture
}

/// Writes an OpenRaster file for printing at `dpi`. From the bottom up, its layers are `picture`,
/// the guides of `view`, which are hidden, and the visible layers of `overlay`.
///
/// The file appears whole or not at all. Fails if it cannot be written, or if the view or the
/// overlay has another size than the picture.
pub fn write_layers(
    path: &Path,
    picture: &Array2<[u8; 3]>,
    view: &View,
    overlay: Option<&Drawing>,
    dpi: u16,
) -> Result<(), Error> {
    let size = [picture.ncols(), picture.nrows()];
    check_size("view", view.size(), size, path)?;
    overlay.map_or(Ok(()), |overlay| check_size("overlay", overlay.size(), size, path))?;
    write_openraster(path, picture, view, overlay, dpi).map_err(|error| {
        let remedy = "check that the folder can be written to and that the disk has room";
        Error::input(format!("cannot write {}: {error}", path.display()), remedy)
    })
}

/// Fails unless the width and height `own`, of the part called `what`, are those of the `picture`
/// with which that part is to be written to `path`.
fn check_size(what: &str, own: [usize; 2], picture: [usize; 2], path: &Path) -> Result<(), Error> {
    if own == picture {
        return Ok(());
    }
    let [own, picture] = [own, picture].map(|[width, height]| format!("{width}×{height}"));
    Err(Error::input(
        format!("{}: the {what} is {own} pixels, and the picture {picture}", path.display()),
        "make both from one view",
    ))
}

fn write_openraster(
    path: &Path,
    picture: &Array2<[u8; 3]>,
    view: &View,
    overlay: Option<&Drawing>,
    dpi: u16,
) -> io::Result<()> {
    let partial = Partial::new(path)?;
    let mut layers = Layers::new(BufWriter::new(File::create(partial.path())?), dpi)?;
    layers.add("Painting", true, Pixels::Rgb(picture))?;
    let guides = GUIDE_LAYERS.map(|(_, guide)| guide);
    for ((name, _), image) in GUIDE_LAYERS.into_iter().zip(view.guides(&guides)) {
        layers.add(name, false, image.pixels())?;
    }
    for (name, pixels) in overlay.into_iter().flat_map(Drawing::layers) {
        layers.add(name, true, Pixels::Rgba(&pixels))?;
    }
    layers.finish(&flatten(picture, overlay))?;
    partial.keep()
}
