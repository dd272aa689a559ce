//! What a scan or a photograph showed of a facade. It goes in the facade file, so that the facade
//! can be corrected and scored without them.

use std::io::Cursor;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use image::{DynamicImage, GrayImage, ImageFormat, ImageReader, RgbImage};
use ndarray::Array2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_base::Problem;

use crate::evidence::PLAIN_BITS;
use crate::grammar::Rect;

const PREFIXES: [&str; 2] = ["data:image/png;base64,", "data:image/jpeg;base64,"];
const MOST_DECODED_BYTES: u64 = 64 << 20;

/// Pictures are `data:` URIs of PNG or JPEG files.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema, PartialEq, Serialize)]
pub struct Record {
    /// What derivations are scored against.
    pub evidence: Option<Packed>,
    /// The depths and labels of a scan.
    pub depth: Option<Picture>,
    /// A photograph, or the points' colours or intensities.
    pub photo: Option<Picture>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub struct Picture {
    /// Its left, right, bottom and top on the facade.
    pub extent: [f64; 4],
    pub uri: String,
}

#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub struct Packed {
    /// The side of a pixel.
    pixel_cm: i32,
    /// For each grey, the bits that a pixel saves as an opening rather than wall.
    bits: Vec<f32>,
    /// A grey picture whose lower left corner is the facade's.
    uri: String,
}

/// The bits that each pixel saves as an opening, with the lowest row first.
pub struct Savings {
    pub bits: Array2<f32>,
    pub pixel_cm: i32,
}

fn uri(bytes: &[u8]) -> String {
    PREFIXES[usize::from(!bytes.starts_with(b"\x89PNG"))].to_owned()
        + &BASE64_STANDARD.encode(bytes)
}

fn encode(image: impl Into<DynamicImage>, format: ImageFormat) -> String {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).expect("it is small, and in memory");
    uri(bytes.get_ref())
}

fn damaged() -> Problem {
    Problem::new("a picture of its `record` is damaged", "restore the file, or remove that key")
}

fn decode(uri: &str) -> Result<DynamicImage, Problem> {
    let text = PREFIXES.iter().find_map(|prefix| uri.strip_prefix(prefix));
    let bytes = text.and_then(|text| BASE64_STANDARD.decode(text).ok()).ok_or_else(damaged)?;
    let mut reader =
        ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(|_| damaged())?;
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(MOST_DECODED_BYTES);
    reader.limits(limits);
    reader.decode().map_err(|_| damaged())
}

/// The rows and columns of pixels that cover a facade.
pub fn shape(size: [i32; 2], pixel_cm: i32) -> (usize, usize) {
    let [columns, rows] = size.map(|side| (side as usize).div_ceil(pixel_cm as usize));
    (rows, columns)
}

impl Picture {
    /// From the bytes of a PNG or JPEG file.
    pub fn of_file(bytes: &[u8], extent: [f64; 4]) -> Self {
        Self { extent, uri: uri(bytes) }
    }

    /// From pixels with the lowest row first, which span a facade of this size.
    pub fn new(pixels: &Array2<[u8; 3]>, [width, height]: [f64; 2], format: ImageFormat) -> Self {
        let (rows, columns) = pixels.dim();
        let pixel = |x: u32, y: u32| pixels[[rows - 1 - y as usize, x as usize]].into();
        let image = RgbImage::from_fn(columns as u32, rows as u32, pixel);
        Self { extent: [0.0, width, 0.0, height], uri: encode(image, format) }
    }

    /// With the lowest row first.
    pub fn pixels(&self) -> Result<Array2<[u8; 3]>, Problem> {
        let image = decode(&self.uri)?.into_rgb8();
        let (columns, rows) = image.dimensions();
        let pixel = |(y, x)| image[(x as u32, rows - 1 - y as u32)].0;
        Ok(Array2::from_shape_fn((rows as usize, columns as usize), pixel))
    }
}

impl Savings {
    /// As if a clean scan had shown these openings.
    pub fn of_openings(size: [i32; 2], rects: impl Iterator<Item = Rect>) -> Self {
        let pixel_cm = (size[0].max(size[1]) / 1000).max(4);
        let price = PLAIN_BITS * (pixel_cm as f32 / 100.0).powi(2);
        let mut bits = Array2::from_elem(shape(size, pixel_cm), -price);
        for rect in rects {
            let span = |axis: usize| {
                let [low, high] =
                    rect[axis].map(|at| (at.clamp(0, size[axis]) + pixel_cm / 2) / pixel_cm);
                low as usize..high as usize
            };
            bits.slice_mut(ndarray::s![span(1), span(0)]).fill(price);
        }
        Self { bits, pixel_cm }
    }

    /// Nothing is lost, since labels and tones make only a few dozen values.
    pub fn pack(&self) -> Packed {
        let (mut bits, (rows, columns)) = (Vec::<f32>::new(), self.bits.dim());
        let image = GrayImage::from_fn(columns as u32, rows as u32, |x, y| {
            let value = self.bits[[rows - 1 - y as usize, x as usize]];
            let grey = bits.iter().position(|&known| known == value).unwrap_or(bits.len());
            bits.extend((grey == bits.len()).then_some(value));
            [grey as u8].into()
        });
        Packed { pixel_cm: self.pixel_cm, bits, uri: encode(image, ImageFormat::Png) }
    }
}

impl Packed {
    /// For a facade of this size.
    pub fn unpack(&self, size: [i32; 2]) -> Result<Savings, Problem> {
        let (image, pixel_cm) = (decode(&self.uri)?.into_luma8(), self.pixel_cm);
        let dimensions = (image.height() as usize, image.width() as usize);
        if !(1..=1000).contains(&pixel_cm) || dimensions != shape(size, pixel_cm) {
            return Err(damaged());
        }
        let greys = image.rows().rev().flatten();
        let bits = greys
            .map(|grey| self.bits.get(usize::from(grey[0])).copied().filter(|it| it.abs() < 1e6));
        let bits = bits.collect::<Option<_>>().ok_or_else(damaged)?;
        Ok(Savings {
            bits: Array2::from_shape_vec(dimensions, bits).map_err(|_| damaged())?,
            pixel_cm,
        })
    }
}

impl Record {
    /// Its pictures, but for any that would load something else.
    pub fn pictures(&self) -> impl Iterator<Item = (&'static str, &Picture)> {
        let all = [("depth", &self.depth), ("photo", &self.photo)].into_iter();
        all.filter_map(|(name, picture)| Some((name, picture.as_ref()?)))
            .filter(|(_, picture)| PREFIXES.iter().any(|prefix| picture.uri.starts_with(prefix)))
    }
}
