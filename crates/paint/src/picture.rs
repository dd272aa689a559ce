//! Reading and writing pictures.

mod layers;
mod palette;
mod print;

use std::io::Cursor;
use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::codecs::tiff::TiffEncoder;
use image::{
    DynamicImage, ImageBuffer, ImageDecoder, ImageEncoder, ImageError, ImageFormat, ImageReader,
    Limits,
};
use ndarray::Array2;

use crate::Error;
pub use layers::Layers;

/// The most memory that one decoded picture may take.
const MAX_BYTES: u64 = 2 << 30;
const JPEG_QUALITY: u8 = 95;

/// Whether a file starts like a picture that [`read`] takes, or is named like any picture.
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

/// Reads a PNG, JPEG, TIFF or WebP file, told by its content, as upright 8-bit RGBA.
pub fn read(path: &Path) -> Result<Array2<[u8; 4]>, Error> {
    read_oriented(path).map(|(pixels, _)| pixels)
}

/// Like [`read`], with the EXIF orientation (1 to 8) that was applied to the stored pixels.
pub fn read_oriented(path: &Path) -> Result<(Array2<[u8; 4]>, u8), Error> {
    decode(path).map(|Decoded { image, orientation, .. }| (rgba(image), orientation))
}

/// Whether a JPEG file ends within its pixels. The decoder would make up the rest.
fn is_cut_short(jpeg: &[u8]) -> bool {
    // The segments before the scan may hold a whole thumbnail.
    let (mut at, mut blocks) = (2, 0);
    while let Some(&[0xff, marker, high, low]) = jpeg.get(at..at + 4) {
        if let (0xc0..=0xc2, Some(&[a, b, c, d])) = (marker, jpeg.get(at + 5..at + 9)) {
            blocks = [[a, b], [c, d]]
                .map(|side| usize::from(u16::from_be_bytes(side)) / 8)
                .iter()
                .product();
        }
        match marker {
            // A block of 8 × 8 pixels takes at least a bit.
            0xda if 8 * (jpeg.len() - at) < blocks => return true,
            0xda => return !jpeg[at..].array_windows().any(|pair| pair == &[0xff, 0xd9]),
            0xff => at += 1,
            _ => at += 2 + usize::from(u16::from_be_bytes([high, low])),
        }
    }
    false
}

/// A picture at its own depth, upright.
#[doc(hidden)]
pub struct Decoded {
    pub image: DynamicImage,
    pub orientation: u8,
    /// Its ICC profile.
    pub profile: Option<Vec<u8>>,
}

#[doc(hidden)]
pub fn decode(path: &Path) -> Result<Decoded, Error> {
    let decode = || -> Result<Decoded, ImageError> {
        let mut reader = ImageReader::open(path)?.with_guessed_format()?;
        if reader.format() == Some(ImageFormat::Jpeg) && is_cut_short(&std::fs::read(path)?) {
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

#[doc(hidden)]
pub fn rgba(image: DynamicImage) -> Array2<[u8; 4]> {
    let image = image.into_rgba8();
    let shape = (image.height() as usize, image.width() as usize);
    // The buffer is taken over as it is, unless its spare capacity is not whole pixels.
    let mut pixels: Vec<[u8; 4]> = bytemuck::try_cast_vec(image.into_raw())
        .unwrap_or_else(|(_, samples)| samples.as_chunks().0.to_vec());
    pixels.truncate(shape.0 * shape.1);
    Array2::from_shape_vec(shape, pixels).expect("a picture holds all its pixels")
}

/// Pixels to be written.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Pixels<'a> {
    /// 8-bit colour.
    Rgb(&'a Array2<[u8; 3]>),
    /// 16-bit grey; JPEG keeps the upper 8 bits.
    Grey(&'a Array2<u16>),
    /// 8-bit colour and alpha; JPEG drops the alpha.
    Rgba(&'a Array2<[u8; 4]>),
}

/// A format that pictures are written in, with the quality that JPEG gets.
#[derive(Clone, Copy, Debug)]
pub struct Format(ImageFormat, u8);

impl Format {
    /// The same format, where JPEG has this quality from 1 to 100, and not 95.
    pub fn with_quality(self, quality: u8) -> Self {
        Self(self.0, quality)
    }

    /// The format that the extension of `path` names.
    pub fn of(path: &Path) -> Result<Self, Error> {
        match ImageFormat::from_path(path) {
            Ok(format @ (ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::Tiff)) => {
                Ok(Self(format, JPEG_QUALITY))
            }
            _ => Err(Error::input(
                format!("{}: the name gives no picture format", path.display()),
                "end it in .png, .jpg or .tif",
            )),
        }
    }

    /// The bytes of a file that holds `pixels`.
    pub fn encode(self, pixels: Pixels) -> Result<Vec<u8>, Error> {
        self.encode_oriented(pixels, 1)
    }

    /// Like [`encode`](Self::encode). A PNG file also states the EXIF orientation (1 to 8) that
    /// turns the pixels upright.
    pub fn encode_oriented(self, pixels: Pixels, orientation: u8) -> Result<Vec<u8>, Error> {
        let image = match pixels {
            Pixels::Rgb(p) => {
                let samples = p
                    .as_slice()
                    .map_or_else(|| p.iter().copied().collect(), <[_]>::to_vec)
                    .into_flattened();
                ImageBuffer::from_raw(p.ncols() as u32, p.nrows() as u32, samples)
                    .map(DynamicImage::ImageRgb8)
            }
            Pixels::Rgba(p) => {
                let samples = p.iter().flatten().copied().collect();
                ImageBuffer::from_raw(p.ncols() as u32, p.nrows() as u32, samples)
                    .map(DynamicImage::ImageRgba8)
            }
            Pixels::Grey(p) => {
                let samples = p.iter().copied().collect();
                ImageBuffer::from_raw(p.ncols() as u32, p.nrows() as u32, samples)
                    .map(DynamicImage::ImageLuma16)
            }
        }
        .expect("an array holds rows × columns pixels");
        self.encode_image(&image, None, orientation)
    }

    /// Whether it holds alpha, and 16 bits.
    #[doc(hidden)]
    pub fn has_alpha(self) -> bool {
        self.0 != ImageFormat::Jpeg
    }

    #[doc(hidden)]
    pub fn is_png(self) -> bool {
        self.0 == ImageFormat::Png
    }

    #[doc(hidden)]
    pub fn encode_image(
        self,
        image: &DynamicImage,
        profile: Option<Vec<u8>>,
        orientation: u8,
    ) -> Result<Vec<u8>, Error> {
        fn write(
            image: &DynamicImage,
            profile: Option<Vec<u8>>,
            mut encoder: impl ImageEncoder,
        ) -> Result<(), ImageError> {
            profile
                .map_or(Ok(()), |profile| encoder.set_icc_profile(profile))
                .map_err(ImageError::Unsupported)?;
            image.write_with_encoder(encoder)
        }
        let mut bytes = Cursor::new(Vec::new());
        match self.0 {
            ImageFormat::Jpeg => {
                write(image, profile, JpegEncoder::new_with_quality(&mut bytes, self.1))
            }
            ImageFormat::Png if orientation != 1 => {
                // A little-endian TIFF header, and a directory with the one tag.
                let head = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0";
                let mut encoder = PngEncoder::new(&mut bytes);
                let exif = encoder.set_exif_metadata([&head[..], &[orientation], &[0; 7]].concat());
                exif.map_err(ImageError::Unsupported).and_then(|()| write(image, profile, encoder))
            }
            ImageFormat::Png => write(image, profile, PngEncoder::new(&mut bytes)),
            _ => write(image, profile, TiffEncoder::new(&mut bytes)),
        }
        .map_err(|error| Error::input(format!("cannot encode the picture: {error}"), "try PNG"))?;
        Ok(bytes.into_inner())
    }
}
