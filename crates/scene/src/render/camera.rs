//! Perspective cameras, placed to fit what they show.

use glam::{DMat3, DVec2, DVec3};

/// The tangent of half the vertical angle of view, for cameras that are fitted to objects.
const NORMAL_LENS: f64 = 0.27;
/// The tangent of half the angle of view of the sun's camera, whose rays are nearly parallel.
const NARROW_LENS: f64 = 0.005;
/// When a camera is fitted to some points, its picture is this many times as wide and high as they
/// need.
const MARGIN_FACTOR: f64 = 1.08;
/// A camera that is fitted to some points stands this much farther back than it must, so that no
/// point lies at its eye.
const CLEARANCE_M: f64 = 1e-3;

/// A perspective camera, with the size of its picture.
#[derive(Clone, Debug)]
pub struct Camera {
    /// The picture's width and height in pixels.
    pub(super) size: [usize; 2],
    eye: DVec3,
    /// The rotation from scene to camera coordinates. Its rows point right, down and forward.
    axes: DMat3,
    focal_pixels: f64,
    /// The distance in metres from the eye to the middle of what the camera shows.
    distance: f64,
}

/// Returns the [`Camera::axes`] of a camera that looks from an azimuth and an elevation, in
/// degrees.
fn axes(angles: [f64; 2]) -> DMat3 {
    let [(east, north), (up, horizontal)] = angles.map(|angle| angle.to_radians().sin_cos());
    let forward = -DVec3::new(east * horizontal, north * horizontal, up);
    let right = DVec3::new(-north, east, 0.0);
    DMat3::from_cols(right, forward.cross(right), forward).transpose()
}

impl Camera {
    /// Makes a camera that looks at `target` from `distance` metres away. `angles` are the azimuth,
    /// clockwise from north, and the elevation at which it stands, in degrees. A pixel is
    /// `pixel_metres` wide at the target, and `size` is the picture's width and height in pixels.
    pub fn facing(
        target: DVec3,
        angles: [f64; 2],
        distance: f64,
        pixel_metres: f64,
        size: [usize; 2],
    ) -> Self {
        let axes = axes(angles);
        Self {
            size,
            eye: target - axes.row(2) * distance,
            axes,
            focal_pixels: distance / pixel_metres,
            distance,
        }
    }

    /// Multiplies the focal length by `factor`, which enlarges the picture about its middle.
    pub fn zoomed(self, factor: f64) -> Self {
        Self { focal_pixels: self.focal_pixels * factor, ..self }
    }

    /// Returns the rotation from scene coordinates to the tangent space of a card that faces the
    /// camera. Its rows point right, up and backward.
    pub(super) fn tangent_space(&self) -> DMat3 {
        DMat3::from_diagonal(DVec3::new(1.0, -1.0, -1.0)) * self.axes
    }

    /// Makes a camera with a normal lens whose picture just holds all `points`.
    pub(super) fn framing(
        points: &[DVec3],
        azimuth: f64,
        elevation: f64,
        size: [usize; 2],
    ) -> Self {
        Self::fit(points, [azimuth, elevation], size, NORMAL_LENS)
    }

    /// Makes a very distant camera whose square picture, of `side` pixels, just holds all `points`.
    pub(super) fn nearly_orthographic(
        points: &[DVec3],
        azimuth: f64,
        elevation: f64,
        side: usize,
    ) -> Self {
        Self::fit(points, [azimuth, elevation], [side; 2], NARROW_LENS)
    }

    fn fit(points: &[DVec3], angles: [f64; 2], size: [usize; 2], half_view_tangent: f64) -> Self {
        let axes = axes(angles);
        let slopes =
            DVec2::new(half_view_tangent * size[0] as f64 / size[1] as f64, half_view_tangent)
                / MARGIN_FACTOR;

        // Each of the four sides of the view is pushed in until it touches a point.
        let (mut low, mut high, mut mean_depth) = (DVec2::MAX, DVec2::MIN, 0.0);
        for point in if points.is_empty() { &[DVec3::ZERO][..] } else { points } {
            let at = axes * *point;
            low = low.min(at.truncate() + slopes * at.z);
            high = high.max(at.truncate() - slopes * at.z);
            mean_depth += at.z / points.len().max(1) as f64;
        }
        let eye_depth = ((low - high) / (2.0 * slopes)).min_element() - CLEARANCE_M;
        Self {
            size,
            eye: axes.transpose() * ((low + high) / 2.0).extend(eye_depth),
            axes,
            focal_pixels: size[1] as f64 / 2.0 / half_view_tangent,
            distance: mean_depth - eye_depth,
        }
    }

    /// Returns the same view with `factor` times as many pixels along each side.
    pub(super) fn supersampled(&self, factor: usize) -> Self {
        let (size, focal_pixels) =
            (self.size.map(|n| n * factor), self.focal_pixels * factor as f64);
        Self { size, focal_pixels, ..*self }
    }

    /// Returns the unit vector from what the camera shows towards the camera.
    pub(super) fn backward(&self) -> DVec3 {
        -self.axes.row(2)
    }

    /// Returns the width of a pixel at the middle of what the camera shows.
    pub(super) fn pixel_metres(&self) -> f64 {
        self.distance / self.focal_pixels
    }

    /// Returns the column and row at which a point appears, and one over its depth.
    pub(super) fn project(&self, point: DVec3) -> DVec3 {
        let at = self.axes * (point - self.eye);
        let inverse_depth = 1.0 / at.z;
        (at.truncate() * inverse_depth * self.focal_pixels + self.middle()).extend(inverse_depth)
    }

    /// Returns the point that appears at column `x` and row `y`. This undoes [`Self::project`].
    pub(super) fn unproject(&self, x: f64, y: f64, inverse_depth: f32) -> DVec3 {
        let ray = ((DVec2::new(x, y) - self.middle()) / self.focal_pixels).extend(1.0);
        self.eye + self.axes.transpose() * ray / f64::from(inverse_depth)
    }

    fn middle(&self) -> DVec2 {
        DVec2::from(self.size.map(|n| n as f64 / 2.0))
    }
}
