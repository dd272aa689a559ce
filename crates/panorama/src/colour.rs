//! Colours as vectors of red, green and blue from 0 to 255 in sRGB, and as text.

use std::str::FromStr;

use glam::{Vec2, Vec3, Vec3A};
use ndarray::Array2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_raster::colour;
use terrane_raster::filter::taps;

pub(crate) fn from_bytes(rgb: [u8; 3]) -> Vec3 {
    Vec3::from(rgb.map(f32::from))
}

/// Rounds each channel to a byte, and clips it to the range from 0 to 255.
pub(crate) fn to_bytes(rgb: Vec3) -> [u8; 3] {
    rgb.to_array().map(|value| (value + 0.5) as u8)
}

/// Interpolates `picture` at a fractional column and row, with a Catmull-Rom kernel. The picture's
/// edges are repeated.
#[inline]
pub(crate) fn bicubic_colour(picture: &Array2<[u8; 3]>, at: Vec2) -> Vec3 {
    let ((xs, across), (ys, down)) = (taps(at.x, picture.ncols()), taps(at.y, picture.nrows()));
    let row = |y: usize| {
        let row = picture.row(y);
        (0..4).map(|i| across[i] * Vec3A::from(row[xs[i]].map(f32::from))).sum::<Vec3A>()
    };
    (0..4).map(|i| down[i] * row(ys[i])).sum::<Vec3A>().into()
}

/// Returns the brightness of a colour, from 0 to 255.
pub(crate) fn luma(rgb: Vec3) -> f32 {
    colour::luma(rgb.into())
}

/// Converts a colour to its luma, its blue against yellow (Cb) and its red against green (Cr). The
/// last two are 0 for grey.
pub(crate) fn to_ycbcr(rgb: Vec3) -> Vec3 {
    colour::to_ycbcr(rgb.into()).into()
}

/// Converts the result of [`to_ycbcr`] back to red, green and blue.
pub(crate) fn from_ycbcr(ycbcr: Vec3) -> Vec3 {
    colour::from_ycbcr(ycbcr.into()).into()
}

/// Writes a colour as `#rrggbb`.
pub(crate) fn hex([r, g, b]: [u8; 3]) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// An sRGB colour that is written as `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(try_from = "String", into = "String")]
#[schemars(description = "")]
pub struct Colour(#[schemars(with = "String")] [u8; 3]);

impl Colour {
    /// Returns the red, green and blue channels.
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
