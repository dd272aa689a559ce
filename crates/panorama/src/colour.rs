//! Colours as sRGB vectors from 0 to 255, and their brightness and hue.

use std::str::FromStr;

use glam::{Vec2, Vec3, Vec3A};
use ndarray::Array2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_paint::filter::taps;

pub(crate) fn from_bytes(rgb: [u8; 3]) -> Vec3 {
    Vec3::from(rgb.map(f32::from))
}

pub(crate) fn to_bytes(rgb: Vec3) -> [u8; 3] {
    rgb.to_array().map(|value| (value + 0.5) as u8)
}

/// The colour at a fractional pixel (Catmull-Rom). Edges are repeated.
#[inline]
pub(crate) fn bicubic_colour(picture: &Array2<[u8; 3]>, at: Vec2) -> Vec3 {
    let ((xs, across), (ys, down)) = (taps(at.x, picture.ncols()), taps(at.y, picture.nrows()));
    let row = |y: usize| {
        let row = picture.row(y);
        (0..4).map(|i| across[i] * Vec3A::from(row[xs[i]].map(f32::from))).sum::<Vec3A>()
    };
    (0..4).map(|i| down[i] * row(ys[i])).sum::<Vec3A>().into()
}

pub(crate) fn luma(rgb: Vec3) -> f32 {
    terrane_paint::filter::luma(rgb.into())
}

/// Luma, blue against yellow, and red against green (YCbCr about zero).
pub(crate) fn to_ycbcr(rgb: Vec3) -> Vec3 {
    let luma = luma(rgb);
    Vec3::new(luma, 0.564 * (rgb.z - luma), 0.713 * (rgb.x - luma))
}

pub(crate) fn from_ycbcr(colour: Vec3) -> Vec3 {
    let (blue, red) = (colour.y / 0.564, colour.z / 0.713);
    colour.x + Vec3::new(red, -(0.299 * red + 0.114 * blue) / 0.587, blue)
}

pub(crate) fn hex([r, g, b]: [u8; 3]) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// A colour that is written as `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(try_from = "String", into = "String")]
#[schemars(description = "")]
pub struct Colour(#[schemars(with = "String")] [u8; 3]);

impl Colour {
    /// Red, green and blue.
    pub fn rgb(self) -> [u8; 3] {
        self.0
    }
}

impl FromStr for Colour {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let digits = text
            .strip_prefix('#')
            .filter(|it| it.len() == 6 && it.bytes().all(|it| it.is_ascii_hexdigit()));
        let value = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let [_, rgb @ ..] =
            value.ok_or(format!("`{text}` is no colour; write it as \"#rrggbb\""))?.to_be_bytes();
        Ok(Self(rgb))
    }
}

impl TryFrom<String> for Colour {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Colour> for String {
    fn from(colour: Colour) -> Self {
        hex(colour.0)
    }
}
