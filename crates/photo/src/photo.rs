//! A photograph, and what its file says about the camera.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use exif::{Exif, In, Tag, Value};
use ndarray::{Array2, Axis};
use serde::{Deserialize, Serialize};
use terrane_paint::{Error, picture};

/// The diagonal of a frame of 35 mm film, in millimetres.
pub(crate) const FILM_DIAGONAL_MM: f64 = 43.267;
/// Focal lengths outside this range, in picture diagonals, are taken for damage.
const BELIEVABLE_FOCAL: std::ops::Range<f64> = 0.15..50.0;
/// The longest focal length, in diagonals, that is taken from the focal-plane resolution.
const LONGEST_FROM_RESOLUTION: f64 = 1.7;

/// An upright photograph.
#[derive(Clone, Serialize, Deserialize)]
pub struct Photo {
    pixels: Array2<[u8; 4]>,
    focal_pixels: Option<f64>,
    /// The EXIF orientation that turned the stored pixels upright.
    orientation: u8,
}

impl Photo {
    /// A photo of upright RGBA `pixels`. A focal length that no lens has counts as unknown.
    pub fn new(pixels: Array2<[u8; 4]>, focal_pixels: Option<f64>) -> Self {
        let diagonal = diagonal(&pixels);
        let focal_pixels = focal_pixels.filter(|f| BELIEVABLE_FOCAL.contains(&(f / diagonal)));
        let pixels = match pixels.is_standard_layout() {
            true => pixels,
            false => pixels.as_standard_layout().into_owned(),
        };
        Self { pixels, focal_pixels, orientation: 1 }
    }

    /// Reads a picture with its EXIF orientation and focal length. Damaged EXIF is ignored.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let (pixels, orientation) = picture::read_oriented(path)?;
        let focal_pixels = read_exif(path).and_then(|exif| focal_pixels(&exif, diagonal(&pixels)));
        Ok(Self { orientation, ..Self::new(pixels, focal_pixels) })
    }

    /// The upright RGBA pixels.
    pub fn pixels(&self) -> &Array2<[u8; 4]> {
        &self.pixels
    }

    /// The focal length in pixels, if it is known.
    pub fn focal_pixels(&self) -> Option<f64> {
        self.focal_pixels
    }

    /// Puts an image that lies on the upright pixel grid back on the grid that the file stores.
    pub(crate) fn to_stored_grid<T: Clone>(&self, mut upright: Array2<T>) -> Array2<T> {
        if matches!(self.orientation, 2 | 3 | 6 | 7) {
            upright.invert_axis(Axis(1));
        }
        if matches!(self.orientation, 3 | 4 | 7 | 8) {
            upright.invert_axis(Axis(0));
        }
        if matches!(self.orientation, 5..=8) {
            upright.swap_axes(0, 1);
        }
        match upright.is_standard_layout() {
            true => upright,
            false => upright.as_standard_layout().into_owned(),
        }
    }
}

fn diagonal(pixels: &Array2<[u8; 4]>) -> f64 {
    (pixels.nrows() as f64).hypot(pixels.ncols() as f64)
}

/// As much of the file's EXIF as can be read.
fn read_exif(path: &Path) -> Option<Exif> {
    let mut file = BufReader::new(File::open(path).ok()?);
    let exif = exif::Reader::new().continue_on_error(true).read_from_container(&mut file);
    exif.or_else(|error| error.distill_partial_result(drop)).ok()
}

/// The focal length for a picture whose diagonal is now `diagonal` pixels long.
fn focal_pixels(exif: &Exif, diagonal: f64) -> Option<f64> {
    let number = |tag| {
        let number = match &exif.get_field(tag, In::PRIMARY)?.value {
            Value::Rational(ratios) => ratios.first()?.to_f64(),
            value => value.get_uint(0)?.into(),
        };
        (number.is_finite() && number > 0.0).then_some(number)
    };
    if let Some(equivalent_mm) = number(Tag::FocalLengthIn35mmFilm) {
        return Some(equivalent_mm / FILM_DIAGONAL_MM * diagonal);
    }
    let unit_mm = match number(Tag::FocalPlaneResolutionUnit).map(|unit| unit as u32) {
        None | Some(2) => 25.4,
        Some(3) => 10.0,
        Some(4) => 1.0,
        Some(5) => 0.001,
        Some(_) => return None,
    };
    let focal = number(Tag::FocalLength)? * number(Tag::FocalPlaneXResolution)? / unit_mm;
    // The resolution is that of the picture as it was taken.
    let taken = number(Tag::PixelXDimension).zip(number(Tag::PixelYDimension));
    let focal = focal * taken.map_or(1.0, |(width, height)| diagonal / width.hypot(height));
    // Editors that shrink a picture often rewrite its size and leave the resolution. That looks
    // like a long lens, which is rarer in front of a building than such an editor.
    (focal < LONGEST_FROM_RESOLUTION * diagonal).then_some(focal)
}
