//! Where a facade lies in its photograph.

use glam::{DMat3, DVec2};

use super::camera::Camera;

/// The rectangle of a facade's front view, and its place in the photograph.
pub struct Rectification {
    /// The width and height of the facade's front view, in units that are about as large as the
    /// photograph's pixels.
    pub size: DVec2,
    /// The homography from the front view to the photograph's pixels.
    pub to_photo: DMat3,
    /// How the photograph was taken, or `None` if it came rectified.
    pub camera: Option<Camera>,
}
