//! Surfaces and their textures.

use std::io::Cursor;
use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{DynamicImage, ImageFormat, RgbaImage};
use ndarray::Array2;
use serde::{Deserialize, Serialize};

use crate::Error;

/// The JPEG quality, from 1 to 100, at which opaque textures are encoded.
const JPEG_QUALITY: u8 = 85;
/// The least alpha at which a texel of an alpha-masked texture, such as a leaf's, counts as
/// covered.
pub const MIN_COVERED_ALPHA: u8 = 128;

/// A PNG or JPEG picture in sRGB.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Texture {
    pub(crate) bytes: Vec<u8>,
    /// The width and height in pixels.
    size: [u32; 2],
    coverage: f64,
}

impl Texture {
    /// Encodes RGBA pixels, indexed `[row, column]`, as JPEG if all are opaque and as PNG
    /// otherwise.
    pub fn from_pixels(pixels: &Array2<[u8; 4]>) -> Self {
        let pixel = |x: u32, y: u32| pixels[[y as usize, x as usize]].into();
        let image = RgbaImage::from_fn(pixels.ncols() as u32, pixels.nrows() as u32, pixel);
        let opaque = image.pixels().all(|pixel| pixel[3] == u8::MAX);
        Self::new(encode(&image, opaque), &image)
    }

    /// Reads a picture file. A PNG or JPEG file is kept as it is. TIFF, WebP and CMYK JPEG, which
    /// glTF cannot hold, are converted to PNG.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let bytes = std::fs::read(path).map_err(unreadable);
        bytes.and_then(Self::from_bytes).map_err(|Error { cause, remedy }| Error {
            cause: format!("{}: {cause}", path.display()),
            remedy,
        })
    }

    /// Makes a texture from a picture file's content. As in [`Self::read`], PNG and JPEG are kept
    /// as they are, and what glTF cannot hold is converted to PNG.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, Error> {
        let image = image::load_from_memory(&bytes).map_err(unreadable)?.into_rgba8();
        let is_valid_in_gltf = match image::guess_format(&bytes).map_err(unreadable)? {
            ImageFormat::Jpeg => matches!(jpeg_channels(&bytes), Some(1 | 3)),
            format => format == ImageFormat::Png,
        };
        Ok(Self::new(if is_valid_in_gltf { bytes } else { encode(&image, false) }, &image))
    }

    /// Returns the texture as the content of a PNG or JPEG file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Returns the share of the pixels that are at least half opaque.
    pub fn coverage(&self) -> f64 {
        self.coverage
    }

    fn new(bytes: Vec<u8>, image: &RgbaImage) -> Self {
        let covered = image.pixels().filter(|pixel| pixel[3] >= MIN_COVERED_ALPHA).count();
        let coverage = covered as f64 / image.pixels().len() as f64;
        Self { bytes, size: image.dimensions().into(), coverage }
    }

    pub(crate) fn media_type(&self) -> &'static str {
        if self.bytes.starts_with(b"\x89PNG") { "image/png" } else { "image/jpeg" }
    }

    pub(crate) fn pixels(&self) -> RgbaImage {
        image::load_from_memory(&self.bytes).expect("it was checked when made").into_rgba8()
    }

    /// Returns the GPU memory that the texture takes: 4 bytes a pixel, and a third more for
    /// mipmaps.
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

/// Returns the number of channels that a JPEG file's frame header states. CMYK has four, and the
/// decoder converts it to RGB without saying so.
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
    /// Whether the surface is drawn from both sides, and only where its texture is not transparent.
    pub(crate) cut_out: bool,
    /// Whether the texture is one picture that must stay in place, not a repeating pattern.
    pub(crate) is_picture: bool,
    /// A normal map in tangent space, which only impostors have. An impostor uses the alpha of its
    /// texture as a cut-out does, but is drawn from the front only.
    pub(crate) normals: Option<Texture>,
    /// Whether the material is an impostor whose alpha is blended instead of masked.
    #[serde(rename = "is_veil")]
    pub(crate) is_blended: bool,
}

impl Material {
    /// The least alpha at which a masked impostor is drawn. It is low, so that filtering can mix a
    /// texel with empty neighbours without making it vanish.
    pub(crate) const IMPOSTOR_CUTOFF: f32 = 0.375;

    /// Makes a material that is drawn from the front only, and whose texture repeats.
    pub fn opaque(name: impl Into<String>, texture: Texture) -> Self {
        Self {
            name: name.into(),
            texture,
            cut_out: false,
            is_picture: false,
            normals: None,
            is_blended: false,
        }
    }

    /// Makes a material that is drawn from the front only, and whose texture does not repeat. Its
    /// UVs are quantised finely, so that the picture stays in place.
    pub fn picture(name: impl Into<String>, texture: Texture) -> Self {
        Self { is_picture: true, ..Self::opaque(name, texture) }
    }

    /// Makes a material that is drawn from both sides, wherever its texture is not transparent. The
    /// texture does not repeat.
    pub fn cut_out(name: impl Into<String>, texture: Texture) -> Self {
        Self { cut_out: true, ..Self::opaque(name, texture) }
    }

    pub(crate) fn is_impostor(&self) -> bool {
        self.normals.is_some()
    }

    /// Returns whether the texture repeats outside the UV range from 0 to 1.
    pub(crate) fn repeats(&self) -> bool {
        !self.cut_out && !self.is_picture
    }

    /// Returns the colour texture, and then the normal map if there is one.
    pub(crate) fn textures(&self) -> impl Iterator<Item = &Texture> {
        [&self.texture].into_iter().chain(&self.normals)
    }
}
