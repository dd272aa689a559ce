//! Perspective cameras, placed to fit what they show.

use glam::{DMat3, DVec2, DVec3};

/// The tangent of half the vertical angle of view.
const LENS: f64 = 0.27;
/// So narrow that its rays are as good as parallel.
const TELESCOPE: f64 = 0.005;
const MARGIN: f64 = 1.08;

/// A point of view, and a size of picture.
#[derive(Clone, Debug)]
pub struct Camera {
    pub(super) size: [usize; 2],
    eye: DVec3,
    /// Its rows point right, down and forward.
    axes: DMat3,
    focal_pixels: f64,
    /// To the middle of the subject.
    distance: f64,
}

fn axes(angles: [f64; 2]) -> DMat3 {
    let [(east, north), (up, level)] = angles.map(|angle| angle.to_radians().sin_cos());
    let forward = -DVec3::new(east * level, north * level, up);
    let right = DVec3::new(-north, east, 0.0);
    DMat3::from_cols(right, forward.cross(right), forward).transpose()
}

impl Camera {
    /// It stands `distance` from `target`, at an azimuth and an elevation in degrees. A pixel is
    /// `pixel_metres` wide there, and the picture has `size` of them, across and down.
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

    /// With a lens that is so many times longer.
    pub fn zoomed(self, factor: f64) -> Self {
        Self { focal_pixels: self.focal_pixels * factor, ..self }
    }

    /// Its rows point right, up and backward.
    pub(super) fn tangent_space(&self) -> DMat3 {
        DMat3::from_diagonal(DVec3::new(1.0, -1.0, -1.0)) * self.axes
    }

    pub(super) fn framing(
        points: &[DVec3],
        azimuth: f64,
        elevation: f64,
        size: [usize; 2],
    ) -> Self {
        Self::fit(points, [azimuth, elevation], size, LENS)
    }

    pub(super) fn distant(points: &[DVec3], azimuth: f64, elevation: f64, side: usize) -> Self {
        Self::fit(points, [azimuth, elevation], [side; 2], TELESCOPE)
    }

    fn fit(points: &[DVec3], angles: [f64; 2], size: [usize; 2], lens: f64) -> Self {
        let axes = axes(angles);
        let slopes = DVec2::new(lens * size[0] as f64 / size[1] as f64, lens) / MARGIN;

        // Each of the four sides of the view is pushed in until it touches a point.
        let (mut low, mut high, mut depth) = (DVec2::MAX, DVec2::MIN, 0.0);
        for point in if points.is_empty() { &[DVec3::ZERO][..] } else { points } {
            let at = axes * *point;
            low = low.min(at.truncate() + slopes * at.z);
            high = high.max(at.truncate() - slopes * at.z);
            depth += at.z / points.len().max(1) as f64;
        }
        let back = ((low - high) / (2.0 * slopes)).min_element() - 1e-3;
        Self {
            size,
            eye: axes.transpose() * ((low + high) / 2.0).extend(back),
            axes,
            focal_pixels: size[1] as f64 / 2.0 / lens,
            distance: depth - back,
        }
    }

    pub(super) fn enlarged(&self, factor: usize) -> Self {
        let (size, focal_pixels) =
            (self.size.map(|n| n * factor), self.focal_pixels * factor as f64);
        Self { size, focal_pixels, ..*self }
    }

    pub(super) fn backward(&self) -> DVec3 {
        -self.axes.row(2)
    }

    /// The width of a pixel at the subject.
    pub(super) fn pixel_metres(&self) -> f64 {
        self.distance / self.focal_pixels
    }

    /// The column, the row and the nearness, which is one over the depth.
    pub(super) fn project(&self, point: DVec3) -> DVec3 {
        let at = self.axes * (point - self.eye);
        let nearness = 1.0 / at.z;
        (at.truncate() * nearness * self.focal_pixels + self.middle()).extend(nearness)
    }

    pub(super) fn unproject(&self, x: f64, y: f64, nearness: f32) -> DVec3 {
        let ray = ((DVec2::new(x, y) - self.middle()) / self.focal_pixels).extend(1.0);
        self.eye + self.axes.transpose() * ray / f64::from(nearness)
    }

    fn middle(&self) -> DVec2 {
        DVec2::from(self.size.map(|n| n as f64 / 2.0))
    }
}
