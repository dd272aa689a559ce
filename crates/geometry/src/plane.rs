//! The plane in space.

use glam::{DVec2, DVec3};

/// A plane that is not vertical, as the height `z = height + slope · (x, y)` over the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    /// The gradient: the rise for a unit step along x, and along y.
    pub slope: DVec2,
    /// The height over the origin.
    pub height: f64,
}

impl Plane {
    /// Returns the horizontal plane at `height`.
    #[inline]
    pub fn level(height: f64) -> Self {
        Self { slope: DVec2::ZERO, height }
    }

    /// Returns the plane's height over `position`.
    #[inline]
    pub fn height_at(&self, position: DVec2) -> f64 {
        self.height + self.slope.dot(position)
    }

    /// Returns the unit normal that points up.
    #[inline]
    pub fn normal(&self) -> DVec3 {
        (-self.slope).extend(1.0).normalize()
    }

    /// Returns the perpendicular distance from `point` to the plane, which is never negative.
    #[inline]
    pub fn distance(&self, point: DVec3) -> f64 {
        let vertical = (point.z - self.height_at(point.truncate())).abs();
        vertical / (1.0 + self.slope.length_squared()).sqrt()
    }
}
