//! A photograph, and what its file says about the camera.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use exif::{Exif, In, Tag, Value};
use ndarray::{Array2, Axis};
use serde::{Deserialize, Serialize};
use terrane_base::Error;
use terrane_raster::picture;

/// The diagonal of a frame of 35 mm film, in millimetres.
pub(crate) const FILM_DIAGONAL_MM: f64 = 43.267;
/// The focal lengths that a real lens can have, in picture diagonals. Any other is taken for
/// damage.
const PLAUSIBLE_FOCAL_DIAGONALS: std::ops::Range<f64> = 0.15..50.0;
/// The longest focal length, in picture diagonals, that is believed if it was computed from the
/// focal-plane resolution.
const MAX_COMPUTED_FOCAL_DIAGONALS: f64 = 1.7;

/// An upright photograph.
#[derive(Clone, Serialize, Deserialize)]
pub struct Photo {
    pixels: Array2<[u8; 4]>,
    focal_pixels: Option<f64>,
    /// The EXIF orientation that turned the stored pixels upright.
    orientation: u8,
}

impl Photo {
    /// Makes a photograph of upright RGBA `pixels`, indexed `[row, column]`. A focal length that no
    /// lens has counts as unknown.
    pub fn new(pixels: Array2<[u8; 4]>, focal_pixels: Option<f64>) -> Self {
        let diagonal = diagonal(&pixels);
        let focal_pixels =
            focal_pixels.filter(|f| PLAUSIBLE_FOCAL_DIAGONALS.contains(&(f / diagonal)));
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

    /// Returns the upright RGBA pixels, indexed `[row, column]`.
    pub fn pixels(&self) -> &Array2<[u8; 4]> {
        &self.pixels
    }

    /// Returns the focal length in pixels, if it is known.
    pub fn focal_pixels(&self) -> Option<f64> {
        self.focal_pixels
    }

    pub(crate) fn grid(&self) -> PixelGrid {
        PixelGrid { shape: self.pixels.dim(), orientation: self.orientation }
    }
}

/// The size of a photograph, and how its file stores the pixels.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(crate) struct PixelGrid {
    /// The rows and columns of the upright photograph.
    pub shape: (usize, usize),
    /// The EXIF orientation, from 1 to 8.
    pub orientation: u8,
}

impl PixelGrid {
    /// Turns an image from the upright photograph's orientation to the one that the file stores.
    pub fn stored<T: Clone>(self, mut upright: Array2<T>) -> Array2<T> {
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

    /// Turns an image from the file's orientation upright, which undoes [`Self::stored`].
    pub fn upright<T: Clone>(self, stored: Array2<T>) -> Array2<T> {
        // The two quarter turns undo each other, and every other orientation undoes itself.
        let orientation = match self.orientation {
            6 => 8,
            8 => 6,
            other => other,
        };
        Self { orientation, ..self }.stored(stored)
    }
}

fn diagonal(pixels: &Array2<[u8; 4]>) -> f64 {
    (pixels.nrows() as f64).hypot(pixels.ncols() as f64)
}

/// Returns as much of a file's EXIF as can be read.
fn read_exif(path: &Path) -> Option<Exif> {
    let mut file = BufReader::new(File::open(path).ok()?);
    let exif = exif::Reader::new().continue_on_error(true).read_from_container(&mut file);
    exif.or_else(|error| error.distill_partial_result(drop)).ok()
}

/// Returns the focal length in pixels that the EXIF implies for a picture whose diagonal is
/// `diagonal` pixels long. The picture may have been resized since it was taken.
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
    // The stated resolution refers to the picture's size when it was taken, so it is rescaled.
    let taken = number(Tag::PixelXDimension).zip(number(Tag::PixelYDimension));
    let focal = focal * taken.map_or(1.0, |(width, height)| diagonal / width.hypot(height));
    // Editors that shrink a picture often rewrite its size and leave the resolution. That looks
    // like a long lens, which is rarer in front of a building than such an editor.
    (focal < MAX_COMPUTED_FOCAL_DIAGONALS * diagonal).then_some(focal)
}

#[cfg(test)]
mod tests {
    use exif::experimental::Writer;
    use exif::{Field, Rational};
    use image::codecs::jpeg::JpegEncoder;
    use image::{ExtendedColorType, ImageEncoder};
    use terrane_base::random::hash;

    use super::*;

    fn exif(fields: &[(Tag, Value)]) -> Vec<u8> {
        let fields: Vec<_> = fields
            .iter()
            .cloned()
            .map(|(tag, value)| Field { tag, ifd_num: In::PRIMARY, value })
            .collect();
        let mut writer = Writer::new();
        fields.iter().for_each(|field| writer.push_field(field));
        let mut bytes = std::io::Cursor::new(Vec::new());
        writer.write(&mut bytes, false).unwrap();
        bytes.into_inner()
    }

    /// Writes 30 × 40 pixels of noise to a JPEG file with this EXIF, and reads it.
    fn read_back(exif: Vec<u8>) -> Photo {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut encoder = JpegEncoder::new(file.as_file());
        encoder.set_exif_metadata(exif).unwrap();
        let samples: Vec<u8> = (0..30 * 40).map(|i| hash(0, i) as u8).collect();
        encoder.write_image(&samples, 40, 30, ExtendedColorType::L8).unwrap();
        Photo::read(file.path()).unwrap()
    }

    #[test]
    fn every_exif_orientation_is_applied_and_can_be_undone() {
        let read = |code: u16| read_back(exif(&[(Tag::Orientation, Value::Short(vec![code]))]));
        let stored = read(1);
        for code in 2..=8 {
            let photo = read(code);
            assert_ne!(photo.pixels(), stored.pixels());
            assert_eq!(&photo.grid().stored(photo.pixels().clone()), stored.pixels(), "{code}");
            assert_eq!(&photo.grid().upright(stored.pixels().clone()), photo.pixels(), "{code}");
        }
    }

    #[test]
    fn the_focal_length_is_read_from_exif() {
        let ratio = |num, denom| Value::Rational(vec![Rational { num, denom }]);
        let short = |value| Value::Short(vec![value]);
        let focal =
            |fields: &[(Tag, Value)]| read_back(exif(fields)).focal_pixels().map(f64::round);
        assert_eq!(focal(&[(Tag::FocalLengthIn35mmFilm, short(52))]), Some(60.0));
        // 9 mm at 500 pixels a millimetre, in a picture shrunk to a hundredth.
        let mut fields = [
            (Tag::FocalLength, ratio(9, 1)),
            (Tag::FocalLengthIn35mmFilm, short(0)),
            (Tag::FocalPlaneXResolution, ratio(5000, 1)),
            (Tag::FocalPlaneResolutionUnit, short(3)),
            (Tag::PixelXDimension, short(4000)),
            (Tag::PixelYDimension, short(3000)),
        ];
        assert_eq!(focal(&fields), Some(45.0));
        assert_eq!(focal(&fields[..4]), None);
        fields[0].1 = ratio(9, 0);
        assert_eq!(focal(&fields), None);
        assert_eq!(read_back(b"MM\0*\xff\xff\xff\xffdamaged".to_vec()).focal_pixels(), None);
    }
}
