//! Conversion between 8-bit sRGB and vectors of linear light.

use glam::Vec3;
use terrane_raster::colour::{linear_to_srgb, srgb_to_linear};

/// Converts an 8-bit sRGB colour to linear RGB from 0 to 1.
#[inline]
pub fn decode(colour: [u8; 3]) -> Vec3 {
    srgb_to_linear(colour).into()
}

/// Converts a linear RGB colour to 8-bit sRGB, and clips what lies outside 0 to 1.
#[inline]
pub fn encode(colour: Vec3) -> [u8; 3] {
    linear_to_srgb(colour.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_comes_back_and_the_rest_is_clipped() {
        assert!((0..=255).all(|code| encode(decode([code; 3])) == [code; 3]));
        assert_eq!(encode(Vec3::new(-1.0, 0.5, 7.0)), [0, 188, 255]);
    }
}
