//! Reads and writes the picture files that hold single frames. A changed frame is written with its
//! original file's depth, channels and colour profile.

use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use image::codecs::{png::PngDecoder, webp::WebPDecoder};
use image::{ColorType, DynamicImage, ImageFormat, ImageReader, RgbaImage};
use terrane_base::Error;
use terrane_raster::picture::{self, Decoded, Format};

use crate::pixels::{Pixels, is_opaque};

/// What a picture file holds beyond its 8-bit RGBA pixels.
pub struct FileDetails {
    colour: ColorType,
    /// For a 16-bit picture, the difference between each sample and its 8-bit value scaled up.
    residuals: Option<Vec<i16>>,
    /// The embedded ICC profile.
    profile: Option<Vec<u8>>,
}

/// Returns whether a file is a picture that Terrane decodes itself. An animated one is not, and is
/// left to ffmpeg.
pub fn is_still(path: &Path) -> bool {
    let sniff = || {
        let reader = ImageReader::new(std::io::BufReader::new(std::fs::File::open(path).ok()?));
        let reader = reader.with_guessed_format().ok()?;
        let format = reader.format().or(ImageFormat::from_path(path).ok())?;
        let is_animated = match format {
            ImageFormat::Png => PngDecoder::new(reader.into_inner()).and_then(|png| png.is_apng()),
            ImageFormat::WebP => {
                WebPDecoder::new(reader.into_inner()).map(|webp| webp.has_animation())
            }
            _ => Ok(path.extension().is_some_and(|end| {
                end.eq_ignore_ascii_case("mjpeg") || end.eq_ignore_ascii_case("mjpg")
            })),
        };
        Some(format.reading_enabled() && !is_animated.unwrap_or_default())
    };
    sniff().unwrap_or_default()
}

/// Returns whether a file is a TIFF with more than one image directory.
pub fn has_more_pages(path: &Path) -> bool {
    let look = || {
        let mut file = std::fs::File::open(path).ok()?;
        let mut bytes = |at: u64, count: usize| {
            let mut bytes = vec![0; count];
            file.seek(SeekFrom::Start(at))
                .and_then(|_| file.read_exact(&mut bytes))
                .ok()
                .map(|()| bytes)
        };
        let is_little = match &bytes(0, 4)?[..] {
            b"II*\0" => true,
            b"MM\0*" => false,
            _ => return None,
        };
        let mut number = |at: u64, count: usize| {
            let mut digits = bytes(at, count)?;
            if is_little {
                digits.reverse();
            }
            Some(digits.into_iter().fold(0, |sum, digit| sum << 8 | u64::from(digit)))
        };
        let first = number(4, 4)?;
        let entries = number(first, 2)?;
        number(first + 2 + 12 * entries, 4)
    };
    look().is_some_and(|next| next != 0)
}

/// Reads a picture file as upright 8-bit pixels, with the details that those lose.
pub fn read(path: &Path) -> Result<(Pixels, FileDetails), Error> {
    let Decoded { image, profile, .. } = picture::decode(path)?;
    let colour = image.color();
    let deep = (colour.bytes_per_pixel() > colour.channel_count()).then(|| image.to_rgba16());
    let pixels = picture::rgba(image);
    let residual = |(&deep, &byte): (&u16, &u8)| (i32::from(deep) - 257 * i32::from(byte)) as i16;
    let residuals =
        deep.map(|deep| deep.iter().zip(pixels.iter().flatten()).map(residual).collect());
    Ok((pixels, FileDetails { colour, residuals, profile }))
}

/// Encodes `pixels` as a picture file. Where the pixels and the format allow, it has the bit depth,
/// the grey or colour channels and the profile of the `original`.
pub fn encode(
    pixels: &Pixels,
    original: Option<&FileDetails>,
    format: Format,
) -> Result<Vec<u8>, Error> {
    let (width, height) = (pixels.ncols() as u32, pixels.nrows() as u32);
    let samples =
        pixels.as_standard_layout().into_owned().into_raw_vec_and_offset().0.into_flattened();
    let has_alpha = format.has_alpha()
        && (original.is_some_and(|file| file.colour.has_alpha()) || !is_opaque(pixels));
    let is_grey = original.is_some_and(|file| !file.colour.has_color())
        && pixels.iter().all(|&[r, g, b, _]| r == g && g == b);
    // The TIFF encoder cannot write grey with alpha.
    let is_grey = is_grey && (!has_alpha || format.is_png());
    let residuals = original
        .and_then(|file| file.residuals.as_ref())
        .filter(|residuals| format.has_alpha() && residuals.len() == samples.len());
    let image: DynamicImage = if let Some(residuals) = residuals {
        let deep = samples
            .iter()
            .zip(residuals)
            .map(|(&byte, &residual)| (257 * u16::from(byte)).saturating_add_signed(residual));
        let image = DynamicImage::ImageRgba16(
            image::ImageBuffer::from_raw(width, height, deep.collect()).expect("all are there"),
        );
        match (is_grey, has_alpha) {
            (true, true) => image.into_luma_alpha16().into(),
            (true, false) => image.into_luma16().into(),
            (false, true) => image,
            (false, false) => image.into_rgb16().into(),
        }
    } else {
        let image =
            DynamicImage::from(RgbaImage::from_raw(width, height, samples).expect("all are there"));
        match (is_grey, has_alpha) {
            (true, true) => image.into_luma_alpha8().into(),
            (true, false) => image.into_luma8().into(),
            (false, true) => image,
            (false, false) => image.into_rgb8().into(),
        }
    };
    // A profile is kept only if its header names the colour space that is written.
    let space: &[u8] = if is_grey { b"GRAY" } else { b"RGB " };
    let profile = original
        .and_then(|file| file.profile.clone())
        .filter(|profile| profile.get(16..20) == Some(space));
    format.encode_image(&image, profile, 1)
}
