//! Pictures as `data:` URIs of PNG or JPEG files, which is how a facade file holds them.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::{DynamicImage, ImageFormat};
use terrane_base::Problem;

const PNG_PREFIX: &str = "data:image/png;base64,";
const JPEG_PREFIX: &str = "data:image/jpeg;base64,";
/// A picture that takes more memory than this to decode counts as damaged.
const MAX_DECODED_BYTES: u64 = 64 << 20;

/// Returns the URI of the bytes of a PNG or JPEG file.
pub fn from_file(bytes: &[u8]) -> String {
    let prefix = if bytes.starts_with(b"\x89PNG") { PNG_PREFIX } else { JPEG_PREFIX };
    prefix.to_owned() + &BASE64_STANDARD.encode(bytes)
}

/// Encodes a picture as PNG or JPEG, and returns its URI.
pub fn encode(image: impl Into<DynamicImage>, format: ImageFormat) -> String {
    let (image, mut bytes) = (image.into(), Vec::new());
    let written = match format {
        ImageFormat::Png => image.write_with_encoder(PngEncoder::new(&mut bytes)),
        _ => image.write_with_encoder(JpegEncoder::new(&mut bytes)),
    };
    written.expect("the picture is small, and in memory");
    from_file(&bytes)
}

/// Returns the Base64 text of a URI, or `None` if the URI holds no PNG or JPEG file.
pub fn payload(uri: &str) -> Option<&str> {
    uri.strip_prefix(PNG_PREFIX).or(uri.strip_prefix(JPEG_PREFIX))
}

/// Returns the error for a picture that cannot be used.
pub fn damaged() -> Problem {
    Problem::new("a picture of its `record` is damaged", "restore the file, or remove that key")
}

/// Decodes the picture in a URI.
pub fn decode(uri: &str) -> Result<DynamicImage, Problem> {
    let bytes =
        payload(uri).and_then(|text| BASE64_STANDARD.decode(text).ok()).ok_or_else(damaged)?;
    terrane_raster::internal::decode_bytes(&bytes, MAX_DECODED_BYTES).map_err(|_| damaged())
}
