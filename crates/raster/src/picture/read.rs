//! Decodes PNG, JPEG, TIFF and WebP files.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Seek};
use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};
use ndarray::Array2;
use terrane_base::Error;

use super::palette;

/// The most memory that one decoded picture may take.
const MAX_BYTES: u64 = 2 << 30;

/// Returns whether the file starts like a picture that [`read`] takes, or has the extension of any
/// picture format.
pub fn is_picture(path: &Path) -> bool {
    // A pipe must not be read twice.
    let opened =
        path.is_file().then(|| ImageReader::open(path).and_then(ImageReader::with_guessed_format));
    let sniffed =
        opened.and_then(|reader| reader.ok()?.format()).filter(ImageFormat::reading_enabled);
    sniffed.is_some()
        || ImageFormat::from_path(path).is_ok()
        || path.extension().is_some_and(|end| end.eq_ignore_ascii_case("heic"))
}

/// Reads a PNG, JPEG, TIFF or WebP file as upright 8-bit RGBA. The content decides the format.
pub fn read(path: &Path) -> Result<Array2<[u8; 4]>, Error> {
    read_oriented(path).map(|(pixels, _)| pixels)
}

/// Reads a picture as [`read`] does, and also returns the EXIF orientation (1 to 8) that was
/// applied to the stored pixels.
pub fn read_oriented(path: &Path) -> Result<(Array2<[u8; 4]>, u8), Error> {
    decode(path).map(|Decoded { image, orientation, .. }| (rgba(image), orientation))
}

/// Returns whether a JPEG file ends in the middle of its pixel data. The decoder would accept such
/// a file, and make up the rest.
fn is_truncated(jpeg: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xda;
    const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];
    // The segments before the scan are skipped, because one may hold a whole thumbnail.
    let (mut at, mut blocks) = (2, 0);
    while let Some(&[0xff, marker, high, low]) = jpeg.get(at..at + 4) {
        // A start-of-frame segment states the height and the width.
        if let (0xc0..=0xc2, Some(&[a, b, c, d])) = (marker, jpeg.get(at + 5..at + 9)) {
            blocks = [[a, b], [c, d]]
                .map(|side| usize::from(u16::from_be_bytes(side)) / 8)
                .iter()
                .product();
        }
        match marker {
            // A block of 8 × 8 pixels takes at least a bit.
            START_OF_SCAN if 8 * (jpeg.len() - at) < blocks => return true,
            START_OF_SCAN => return !jpeg[at..].array_windows().any(|pair| pair == &END_OF_IMAGE),
            0xff => at += 1,
            _ => at += 2 + usize::from(u16::from_be_bytes([high, low])),
        }
    }
    false
}

/// A decoded picture, at the bit depth of its file.
pub struct Decoded {
    /// The pixels, turned upright.
    pub image: DynamicImage,
    /// The EXIF orientation (1 to 8) that was applied to the stored pixels.
    pub orientation: u8,
    /// The file's ICC profile.
    pub profile: Option<Vec<u8>>,
}

/// The bytes of a picture file. Files and memory are both read through this one type, so that the
/// decoders are compiled only once.
trait Encoded: BufRead + Seek {}

impl<T: BufRead + Seek> Encoded for T {}

/// Decodes a picture file that is in memory. It fails if decoding needs more than `max_bytes`.
pub fn decode_bytes(bytes: &[u8], max_bytes: u64) -> Result<DynamicImage, ImageError> {
    let mut bytes = Cursor::new(bytes);
    let mut reader = ImageReader::new(&mut bytes as &mut dyn Encoded).with_guessed_format()?;
    let mut limits = Limits::default();
    limits.max_alloc = Some(max_bytes);
    reader.limits(limits);
    reader.decode()
}

/// Reads a picture as [`read`] does, but keeps its bit depth, channels and colour profile.
pub fn decode(path: &Path) -> Result<Decoded, Error> {
    let decode = || -> Result<Decoded, ImageError> {
        let mut file = BufReader::new(File::open(path)?);
        let mut reader = ImageReader::new(&mut file as &mut dyn Encoded);
        if let Ok(format) = ImageFormat::from_path(path) {
            reader.set_format(format);
        }
        let mut reader = reader.with_guessed_format()?;
        if reader.format() == Some(ImageFormat::Jpeg) && is_truncated(&std::fs::read(path)?) {
            return Err(std::io::Error::other("it is cut short").into());
        }
        if reader.format() == Some(ImageFormat::Tiff)
            && let Some(image) = palette::read(path, MAX_BYTES).map_err(std::io::Error::other)?
        {
            return Ok(Decoded { image: image.into(), orientation: 1, profile: None });
        }
        let mut limits = Limits::default();
        limits.max_alloc = Some(MAX_BYTES);
        reader.limits(limits.clone());
        let mut decoder = reader.into_decoder()?;
        limits.reserve(decoder.total_bytes())?;
        let (orientation, profile) = (decoder.orientation()?, decoder.icc_profile().ok().flatten());
        let mut image = DynamicImage::from_decoder(decoder)?;
        image.apply_orientation(orientation);
        Ok(Decoded { image, orientation: orientation.to_exif(), profile })
    };
    decode().map_err(|error| {
        let remedy = match error {
            ImageError::Limits(_) => "scale it down to under 2 GiB of pixels",
            ImageError::Unsupported(_) => "save it as a plain RGB picture: PNG, JPEG, TIFF or WebP",
            _ => "give a complete PNG, JPEG, TIFF or WebP file",
        };
        Error::input(format!("{}: cannot read the picture: {error}", path.display()), remedy)
    })
}

/// Converts a decoded picture to an array of 8-bit RGBA.
pub fn rgba(image: DynamicImage) -> Array2<[u8; 4]> {
    let image = image.into_rgba8();
    let shape = (image.height() as usize, image.width() as usize);
    // The buffer is taken over as it is, unless its spare capacity is not whole pixels.
    let mut pixels: Vec<[u8; 4]> = bytemuck::try_cast_vec(image.into_raw())
        .unwrap_or_else(|(_, samples)| samples.as_chunks().0.to_vec());
    pixels.truncate(shape.0 * shape.1);
    Array2::from_shape_vec(shape, pixels).expect("a picture holds all its pixels")
}
