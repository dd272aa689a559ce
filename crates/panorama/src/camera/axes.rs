//! The horizontal axes of a view.

use glam::Vec2;

/// Returns the unit vectors to the right and forward, in terrain coordinates (east, south), for a
/// view towards `azimuth` degrees clockwise from north.
pub(super) fn view_axes(azimuth: f32) -> [Vec2; 2] {
    let (sin, cos) = azimuth.to_radians().sin_cos();
    [Vec2::new(cos, sin), Vec2::new(sin, -cos)]
}
