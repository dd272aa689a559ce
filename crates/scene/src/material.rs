//! Surfaces and their textures.

use std::io::Cursor;
use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{DynamicImage, ImageFormat, RgbaImage};
use ndarray::Array2;
use serde::{Deserialize, Serialize};

use crate::Error;

const JPEG_QUALITY: u8 = 85;

/// A PNG or JPEG picture in sRGB.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Texture {
    pub(crate) bytes: Vec<u8>,
    size: [u32; 2],
    coverage: f64,
}

impl Texture {
    /// Packs RGBA pixels, indexed `[row, column]`: as JPEG if all are opaque, else as PNG.
    pub fn from_pixels(pixels: &Array2<[u8; 4]>) -> Self {
        let pixel = |x: u32, y: u32| pixels[[y as usize, x as usize]].into();
        let image = RgbaImage::from_fn(pixels.ncols() as u32, pixels.nrows() as u32, pixel);
        let opaque = image.pixels().all(|pixel| pixel[3] == u8::MAX);
        Self::new(encode(&image, opaque), &image)
    }

    /// Reads a PNG or JPEG file as it is, and a TIFF, WebP or CMYK file as PNG.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let bytes = std::fs::read(path).map_err(unreadable);
        bytes.and_then(Self::from_bytes).map_err(|Error { cause, remedy }| Error {
            cause: format!("{}: {cause}", path.display()),
            remedy,
        })
    }

    /// Like [`Self::read`], from the bytes of a file.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, Error> {
        let image = image::load_from_memory(&bytes).map_err(unreadable)?.into_rgba8();
        let as_is = match image::guess_format(&bytes).map_err(unreadable)? {
            ImageFormat::Jpeg => matches!(jpeg_channels(&bytes), Some(1 | 3)),
            format => format == ImageFormat::Png,
        };
        Ok(Self::new(if as_is { bytes } else { encode(&image, false) }, &image))
    }

    /// A PNG or JPEG file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The share of it whose alpha is at least a half.
    pub fn coverage(&self) -> f64 {
        self.coverage
    }

    fn new(bytes: Vec<u8>, image: &RgbaImage) -> Self {
        let kept = image.pixels().filter(|pixel| pixel[3] >= 128).count();
        let coverage = kept as f64 / image.pixels().len() as f64;
        Self { bytes, size: image.dimensions().into(), coverage }
    }

    pub(crate) fn media_type(&self) -> &'static str {
        if self.bytes.starts_with(b"\x89PNG") { "image/png" } else { "image/jpeg" }
    }

    pub(crate) fn pixels(&self) -> RgbaImage {
        image::load_from_memory(&self.bytes).expect("it was checked when made").into_rgba8()
    }

    /// As RGBA with mipmaps.
    pub(crate) fn gpu_bytes(&self) -> usize {
        self.size[0] as usize * self.size[1] as usize * 16 / 3
    }
}

fn unreadable(error: impl std::fmt::Display) -> Error {
    Error {
        cause: format!("cannot read the texture: {error}"),
        remedy: "give a complete PNG, JPEG, TIFF or WebP file",
    }
}

/// glTF has no place for CMYK, and the decoder does not tell that it converted it.
fn jpeg_channels(bytes: &[u8]) -> Option<u8> {
    let mut rest = bytes.get(2..)?;
    while let [0xff, marker, high, low, ..] = *rest {
        if matches!(marker, 0xc0..=0xc2) {
            return rest.get(9).copied();
        }
        rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..)?;
    }
    None
}

fn encode(image: &RgbaImage, lossy: bool) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    if lossy {
        let colours = DynamicImage::from(image.clone()).into_rgb8();
        colours.write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY))
    } else {
        let (compression, filter) = (CompressionType::Best, FilterType::Adaptive);
        image.write_with_encoder(PngEncoder::new_with_quality(&mut bytes, compression, filter))
    }
    .expect("a texture has pixels, and memory takes any bytes");
    bytes.into_inner()
}

/// A matt, textured surface.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Material {
    pub(crate) name: String,
    pub(crate) texture: Texture,
    pub(crate) cut_out: bool,
    pub(crate) is_picture: bool,
    /// An impostor's, in tangent space. Its `texture` is cut out, but seen from the front alone.
    pub(crate) normals: Option<Texture>,
    /// Whether that impostor is blended instead.
    pub(crate) is_veil: bool,
}

impl Material {
    /// The least alpha that is drawn of an impostor. It is low, which leaves filtering some room.
    pub(crate) const IMPOSTOR_CUTOFF: f32 = 0.375;

    /// Seen from the front alone. The texture repeats.
    pub fn opaque(name: impl Into<String>, texture: Texture) -> Self {
        Self {
            name: name.into(),
            texture,
            cut_out: false,
            is_picture: false,
            normals: None,
            is_veil: false,
        }
    }

    /// Like [`Self::opaque`], but the texture does not repeat, and quantising keeps it in place.
    pub fn picture(name: impl Into<String>, texture: Texture) -> Self {
        Self { is_picture: true, ..Self::opaque(name, texture) }
    }

    /// Seen from both sides, where the texture is not transparent. It does not repeat.
    pub fn cut_out(name: impl Into<String>, texture: Texture) -> Self {
        Self { cut_out: true, ..Self::opaque(name, texture) }
    }

    pub(crate) fn textures(&self) -> impl Iterator<Item = &Texture> {
        [&self.texture].into_iter().chain(&self.normals)
    }
}
