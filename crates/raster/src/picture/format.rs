//! Encodes pictures as PNG, JPEG or TIFF.

use std::io::Cursor;
use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::codecs::tiff::TiffEncoder;
use image::{DynamicImage, ImageBuffer, ImageEncoder, ImageError, ImageFormat};
use terrane_base::Error;

use super::pixels::Pixels;
use super::print;

const DEFAULT_JPEG_QUALITY: u8 = 95;

/// A file format to write pictures in, and the quality to use if the format is JPEG.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    container: ImageFormat,
    jpeg_quality: u8,
}

impl Format {
    /// JPEG at the default quality of 95.
    pub const JPEG: Self =
        Self { container: ImageFormat::Jpeg, jpeg_quality: DEFAULT_JPEG_QUALITY };

    /// Returns the same format with another JPEG quality, from 1 to 100. The default is 95.
    pub fn with_quality(self, quality: u8) -> Self {
        Self { jpeg_quality: quality, ..self }
    }

    /// Returns the format that the extension of `path` names: PNG, JPEG or TIFF.
    pub fn of(path: &Path) -> Result<Self, Error> {
        match ImageFormat::from_path(path) {
            Ok(container @ (ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::Tiff)) => {
                Ok(Self { container, jpeg_quality: DEFAULT_JPEG_QUALITY })
            }
            _ => Err(Error::input(
                format!("{}: the name gives no picture format", path.display()),
                "end it in .png, .jpg or .tif",
            )),
        }
    }

    /// Returns the bytes of a file that holds `pixels`.
    pub fn encode(self, pixels: Pixels) -> Result<Vec<u8>, Error> {
        self.encode_oriented(pixels, 1)
    }

    /// Encodes `pixels` as [`encode`](Self::encode) does. A PNG file also states the EXIF
    /// orientation (1 to 8) that turns the pixels upright.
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

    /// Encodes `pixels` with a stated resolution of `dpi` pixels to the inch, for printing. TIFF is
    /// compressed by LZW.
    pub fn encode_for_print(self, pixels: Pixels, dpi: u16) -> Result<Vec<u8>, Error> {
        let mut file = Cursor::new(Vec::new());
        match self.container {
            ImageFormat::Png => print::write_png(&mut file, pixels, dpi),
            ImageFormat::Jpeg => print::write_jpeg(&mut file, pixels, self.jpeg_quality, dpi),
            _ => print::write_tiff(&mut file, pixels, dpi),
        }
        .map_err(cannot_encode)?;
        Ok(file.into_inner())
    }

    /// Returns whether the format can hold an alpha channel and 16-bit samples.
    #[doc(hidden)]
    pub fn has_alpha(self) -> bool {
        self.container != ImageFormat::Jpeg
    }

    /// Returns whether the format is PNG.
    #[doc(hidden)]
    pub fn is_png(self) -> bool {
        self.container == ImageFormat::Png
    }

    /// Encodes `image` at its own bit depth, with an optional ICC profile. Only a PNG file states
    /// the EXIF orientation.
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
        match self.container {
            ImageFormat::Jpeg => {
                write(image, profile, JpegEncoder::new_with_quality(&mut bytes, self.jpeg_quality))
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
        .map_err(cannot_encode)?;
        Ok(bytes.into_inner())
    }
}

fn cannot_encode(error: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot encode the picture: {error}"), "try PNG")
}
