//! The record of what a scan or a photograph showed of a facade. It goes into the facade file, so
//! that the facade can be corrected and scored without the scan or the photograph.

use image::{ImageFormat, RgbImage};
use ndarray::Array2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_base::Problem;

use crate::data_uri;
use crate::evidence::PackedEvidence;

/// What a scan or a photograph showed of a facade.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema, PartialEq, Serialize)]
pub struct Record {
    /// The evidence that derivations are scored against.
    pub evidence: Option<PackedEvidence>,
    /// A picture of the depths and labels of a scan.
    pub depth: Option<EmbeddedPicture>,
    /// A photograph, or a picture of the points' colours or intensities.
    pub photo: Option<EmbeddedPicture>,
}

/// A picture that lies on a facade.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub struct EmbeddedPicture {
    /// The picture's left, right, bottom and top, in metres from the facade's lower left corner.
    pub extent: [f64; 4],
    /// The picture as the `data:` URI of a PNG or JPEG file.
    pub uri: String,
}

impl EmbeddedPicture {
    /// Embeds the bytes of a PNG or JPEG file.
    pub fn from_file(bytes: &[u8], extent: [f64; 4]) -> Self {
        Self { extent, uri: data_uri::from_file(bytes) }
    }

    /// Encodes sRGB pixels, with the lowest row first, that span a facade of this size in metres.
    pub fn from_pixels(
        pixels: &Array2<[u8; 3]>,
        [width, height]: [f64; 2],
        format: ImageFormat,
    ) -> Self {
        let (rows, columns) = pixels.dim();
        let pixel = |x: u32, y: u32| pixels[[rows - 1 - y as usize, x as usize]].into();
        let image = RgbImage::from_fn(columns as u32, rows as u32, pixel);
        Self { extent: [0.0, width, 0.0, height], uri: data_uri::encode(image, format) }
    }

    /// Decodes the picture to sRGB pixels, with the lowest row first.
    pub fn pixels(&self) -> Result<Array2<[u8; 3]>, Problem> {
        let image = data_uri::decode(&self.uri)?.into_rgb8();
        let (columns, rows) = image.dimensions();
        let pixel = |(y, x)| image[(x as u32, rows - 1 - y as u32)].0;
        Ok(Array2::from_shape_fn((rows as usize, columns as usize), pixel))
    }
}

impl Record {
    /// Returns the name and the picture of `depth` and of `photo`, for a web page to show. A picture
    /// whose URI would make the page load something else is left out.
    pub fn pictures(&self) -> impl Iterator<Item = (&'static str, &EmbeddedPicture)> {
        let all = [("depth", &self.depth), ("photo", &self.photo)].into_iter();
        all.filter_map(|(name, picture)| Some((name, picture.as_ref()?)))
            .filter(|(_, picture)| data_uri::payload(&picture.uri).is_some())
    }
}
