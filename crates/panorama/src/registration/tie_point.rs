//! A place whose position is known both on the ground and in a painting.

use glam::DVec2;

/// A control point, or a spot of the relief that was found in the painting.
#[derive(Clone, Copy)]
pub(super) struct TiePoint {
    /// The position in terrain coordinates (metres east and south).
    pub ground: DVec2,
    /// The ground's height in metres.
    pub height: f64,
    /// The position in painting coordinates (widths of the painting from its centre).
    pub pixel: DVec2,
    /// The standard deviation of this point's own error, in widths of the painting. Its variance
    /// adds to that of the noise that all points have.
    pub extra_sigma: f64,
}

/// Returns the pixels from the upper left corner to the centre of a painting with this width and
/// height.
pub(super) fn painting_centre(size: [usize; 2]) -> DVec2 {
    DVec2::from(size.map(|side| side as f64)) / 2.0
}
