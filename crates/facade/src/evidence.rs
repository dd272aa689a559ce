//! The evidence: what each pixel of a facade says for or against an opening, in bits.

use image::{GrayImage, ImageFormat};
use ndarray::{Array2, s};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_base::Problem;

use crate::data_uri::{damaged, decode, encode};
use crate::length::Rect;

/// A square metre of a sparse scan counts as this many points, because a hole among sparse points
/// is already proof of an opening.
pub const MIN_POINTS_PER_M2: f32 = 12.0;
/// A square metre of a dense scan counts as only this many points, because dense points do not err
/// independently.
pub const MAX_POINTS_PER_M2: f32 = 20.0;
/// The bits that it costs when a derivation explains one scanned point wrongly, as wall or as
/// opening. It is log₂ of 7, the number of labels that a pixel of a scanned wall can have.
pub const POINT_BITS: f32 = 2.807;
/// The bits that it costs when a derivation explains a square metre of a dense scan wrongly.
pub const DENSE_BITS_PER_M2: f32 = MAX_POINTS_PER_M2 * POINT_BITS;
/// A pixel counts as seen if the absolute value of its bits is more than this share of that of a
/// sure pixel of a dense scan.
const MIN_SEEN_PIXEL_SHARE: f32 = 0.03;
/// Evidence that is made from openings has about this many pixels along its longer side, at most,
/// and no smaller pixels than [`MIN_SYNTHETIC_PIXEL_CM`].
const MAX_SYNTHETIC_SIDE_PX: i32 = 1000;
const MIN_SYNTHETIC_PIXEL_CM: i32 = 4;
/// Packed evidence is damaged if its pixels are wider than this, or if a pixel holds
/// `MAX_PIXEL_BITS` or more.
const MAX_PIXEL_CM: i32 = 1000;
const MAX_PIXEL_BITS: f32 = 1e6;

/// A raster over a facade that says, for each pixel, whether it is better described as an opening or
/// as wall.
pub struct Evidence {
    /// The bits that each pixel saves as part of an opening rather than wall, with the lowest row
    /// first. They are negative where the pixel looks like wall.
    pub bits: Array2<f32>,
    /// The side of a pixel.
    pub pixel_cm: i32,
}

/// Evidence as a grey picture with a table of bits for its greys.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
pub struct PackedEvidence {
    /// The side of a pixel, in centimetres.
    pixel_cm: i32,
    /// For each grey, the bits that a pixel saves as an opening rather than wall.
    bits: Vec<f32>,
    /// The `data:` URI of a grey picture whose lower left corner is the facade's.
    uri: String,
}

/// Returns the rows and columns of the pixels that cover a facade of this size.
pub fn raster_shape(size_cm: [i32; 2], pixel_cm: i32) -> (usize, usize) {
    let [columns, rows] = size_cm.map(|side| (side as usize).div_ceil(pixel_cm as usize));
    (rows, columns)
}

/// Returns the area of a pixel with this side, in square metres.
pub fn pixel_area_m2(pixel_cm: i32) -> f32 {
    (pixel_cm as f32 / 100.0).powi(2)
}

impl Evidence {
    /// Returns the evidence that a clean, dense scan of a facade with these openings would give.
    pub fn from_openings(size_cm: [i32; 2], openings: impl Iterator<Item = Rect>) -> Self {
        let pixel_cm =
            (size_cm[0].max(size_cm[1]) / MAX_SYNTHETIC_SIDE_PX).max(MIN_SYNTHETIC_PIXEL_CM);
        let price = DENSE_BITS_PER_M2 * pixel_area_m2(pixel_cm);
        let mut bits = Array2::from_elem(raster_shape(size_cm, pixel_cm), -price);
        for rect in openings {
            let pixels = |axis: usize| {
                let nearest = |at: i32| (at.clamp(0, size_cm[axis]) + pixel_cm / 2) / pixel_cm;
                rect[axis].map(|at| nearest(at) as usize).range()
            };
            bits.slice_mut(s![pixels(1), pixels(0)]).fill(price);
        }
        Self { bits, pixel_cm }
    }

    /// Returns the share of a rectangle's pixels that were seen, which are those whose bits for or
    /// against an opening are not near zero.
    pub fn seen_share(&self, rect: Rect) -> f64 {
        let least = MIN_SEEN_PIXEL_SHARE * DENSE_BITS_PER_M2 * pixel_area_m2(self.pixel_cm);
        let pixels = rect.map(|at| (at / self.pixel_cm) as usize);
        let inside = self.bits.slice(s![pixels.y.range(), pixels.x.range()]);
        inside.iter().filter(|value| value.abs() > least).count() as f64 / inside.len() as f64
    }

    /// Packs the evidence for a facade file. Nothing is lost, since labels and tones give only a few
    /// dozen distinct values.
    pub fn pack(&self) -> PackedEvidence {
        let (mut bits, (rows, columns)) = (Vec::<f32>::new(), self.bits.dim());
        let image = GrayImage::from_fn(columns as u32, rows as u32, |x, y| {
            let value = self.bits[[rows - 1 - y as usize, x as usize]];
            let grey = bits.iter().position(|&known| known == value).unwrap_or(bits.len());
            bits.extend((grey == bits.len()).then_some(value));
            [grey as u8].into()
        });
        PackedEvidence { pixel_cm: self.pixel_cm, bits, uri: encode(image, ImageFormat::Png) }
    }
}

impl PackedEvidence {
    /// Unpacks the evidence. Fails if it is damaged, or does not cover a facade of this size.
    pub fn unpack(&self, size_cm: [i32; 2]) -> Result<Evidence, Problem> {
        let (image, pixel_cm) = (decode(&self.uri)?.into_luma8(), self.pixel_cm);
        let shape = (image.height() as usize, image.width() as usize);
        if !(1..=MAX_PIXEL_CM).contains(&pixel_cm) || shape != raster_shape(size_cm, pixel_cm) {
            return Err(damaged());
        }
        let bits = image.rows().rev().flatten().map(|grey| {
            self.bits.get(usize::from(grey[0])).copied().filter(|bits| bits.abs() < MAX_PIXEL_BITS)
        });
        let bits = bits.collect::<Option<_>>().ok_or_else(damaged)?;
        Ok(Evidence { bits: Array2::from_shape_vec(shape, bits).map_err(|_| damaged())?, pixel_cm })
    }
}
