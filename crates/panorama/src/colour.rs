//! Colours as sRGB vectors from 0 to 255, and their brightness and hue.

use glam::Vec3;

pub(crate) fn from_bytes(rgb: [u8; 3]) -> Vec3 {
    Vec3::from(rgb.map(f32::from))
}

pub(crate) fn to_bytes(rgb: Vec3) -> [u8; 3] {
    rgb.to_array().map(|value| (value + 0.5) as u8)
}

pub(crate) fn luma(rgb: Vec3) -> f32 {
    terrane_paint::filter::luma(rgb.into())
}

/// Luma, blue against yellow, and red against green (YCbCr about zero).
pub(crate) fn opponent(rgb: Vec3) -> Vec3 {
    let luma = luma(rgb);
    Vec3::new(luma, 0.564 * (rgb.z - luma), 0.713 * (rgb.x - luma))
}

pub(crate) fn from_opponent(colour: Vec3) -> Vec3 {
    let (blue, red) = (colour.y / 0.564, colour.z / 0.713);
    colour.x + Vec3::new(red, -(0.299 * red + 0.114 * blue) / 0.587, blue)
}
