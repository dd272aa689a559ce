//! Recovers the camera from a wall's two vanishing points.
//!
//! It follows Liebowitz and Zisserman, "Metric rectification for perspective images of planes"
//! (1998), for square pixels and a principal point at the picture's centre. Points here are
//! measured from that centre.

use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::photo::FILM_DIAGONAL_MM;

/// The focal length, on 35 mm film, that is assumed without other evidence.
const TYPICAL_FOCAL_MM: f64 = 32.0;
/// The standard deviation of the logarithm of real focal lengths around the assumed one.
const FOCAL_SPREAD: f64 = 0.4;
/// The standard deviation of the angle in space between a wall's horizontal and vertical
/// directions, as its vanishing points give it.
const RIGHT_ANGLE_SPREAD_RAD: f64 = 0.012;
/// Focal lengths are tried up to this factor above and below the assumed one.
const MAX_FOCAL_FACTOR: f64 = 3.0;
/// The number of focal lengths that are tried on each side of the assumed one.
const FOCAL_STEPS: i32 = 500;
/// When a focal length is fitted, the error of the right angle between a wall's horizontal and
/// vertical directions counts only up to this. A larger one comes from a cropped picture or from
/// sloping lines, and says nothing about the lens.
const MAX_SKEW_RAD: f64 = 0.04;

/// Where a focal length came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum FocalSource {
    /// The focal length came with the photograph, usually in its EXIF.
    Known,
    /// The focal length is the one at which the wall's vertical and horizontal lines meet at right
    /// angles.
    Estimated,
    /// The perspective does not determine the focal length, so it is near that of a typical lens.
    Assumed,
}

/// The orientation of the camera relative to the wall, and its focal length.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Camera {
    /// How far the camera was turned to the right from facing the wall.
    pub yaw_degrees: f64,
    /// How far the camera looked up.
    pub pitch_degrees: f64,
    /// How far the camera was turned clockwise, as the photographer saw it.
    pub roll_degrees: f64,
    /// The focal length, in the photo's pixels.
    pub focal_pixels: f64,
    /// Where the focal length came from.
    pub focal_source: FocalSource,
}

/// A focal length in pixels, and where it came from.
#[derive(Clone, Copy)]
pub struct Lens {
    pub focal: f64,
    pub source: FocalSource,
}

impl Lens {
    /// Returns the lens with the `known` focal length, or else a typical lens for a picture of
    /// `size`.
    pub fn new(known: Option<f64>, size: DVec2) -> Self {
        let typical = TYPICAL_FOCAL_MM / FILM_DIAGONAL_MM * size.length();
        let source = if known.is_some() { FocalSource::Known } else { FocalSource::Assumed };
        Self { focal: known.unwrap_or(typical), source }
    }

    /// Returns the unit direction in space of a homogeneous point of the picture, with x right, y
    /// down and z ahead.
    pub fn ray(self, point: DVec3) -> DVec3 {
        point.with_z(point.z * self.focal).normalize_or_zero()
    }

    /// Returns the homogeneous point of the picture that a direction in space vanishes at.
    pub fn project(self, ray: DVec3) -> DVec3 {
        ray.with_z(ray.z / self.focal)
    }

    /// Returns the most probable lens, given the vanishing points of some `horizontal` directions
    /// and of the `vertical` one. A known lens is returned as it is.
    pub fn fitted(self, horizontal: &[DVec3], vertical: DVec3) -> Self {
        if self.source == FocalSource::Known {
            return self;
        }
        let lens = |log: f64| Self { focal: self.focal * log.exp(), ..self };
        let cost = |log: f64| {
            let skews =
                horizontal.iter().map(|&point| lens(log).ray(point).dot(lens(log).ray(vertical)));
            skews
                .map(|skew| (skew.abs().min(MAX_SKEW_RAD) / RIGHT_ANGLE_SPREAD_RAD).powi(2))
                .sum::<f64>()
        };
        let posterior = |log: f64| cost(log) + (log / FOCAL_SPREAD).powi(2);
        let step = MAX_FOCAL_FACTOR.ln() / f64::from(FOCAL_STEPS);
        let tried = (-FOCAL_STEPS..=FOCAL_STEPS).map(|i| f64::from(i) * step);
        let best = tried.min_by(|&a, &b| posterior(a).total_cmp(&posterior(b))).unwrap_or(0.0);
        // The focal length counts as estimated if the lines confine it more narrowly than the prior
        // does.
        let is_determined =
            cost(best - FOCAL_SPREAD) + cost(best + FOCAL_SPREAD) - 2.0 * cost(best) > 2.0;
        Self {
            source: if is_determined { FocalSource::Estimated } else { self.source },
            ..lens(best)
        }
    }
}

/// A lens, and a wall's right and down axes as unit vectors in the camera's space.
#[derive(Clone, Copy)]
pub struct Pose {
    pub lens: Lens,
    pub right: DVec3,
    pub down: DVec3,
}

impl Pose {
    /// Returns the pose of the wall that has these two vanishing points and is seen at the point
    /// `anchor`.
    pub fn new(lens: Lens, horizontal: DVec3, vertical: DVec3, anchor: DVec2) -> Self {
        let towards = |point: DVec3| point.xy() - anchor * point.z;
        let down = vertical * towards(vertical).y.signum();
        let right = horizontal * towards(horizontal).perp_dot(towards(down)).signum();
        Self { lens, right: lens.ray(right), down: lens.ray(down) }
    }

    /// Returns the homography from the wall to the picture that takes the origin to `anchor` and
    /// preserves areas there. The third coordinate of a mapped point is its depth, as a multiple of
    /// the anchor's.
    pub fn to_picture(self, anchor: DVec2) -> DMat3 {
        let [right, down] = [self.right, self.down].map(|axis| self.lens.project(axis));
        let scale = right.cross(down).dot(anchor.extend(1.0)).abs().sqrt().recip();
        DMat3::from_cols(right * scale, down * scale, anchor.extend(1.0))
    }

    /// Returns the camera's yaw, pitch and roll relative to the wall, and its focal length in the
    /// photograph's pixels. `pixel` is the size of the pose's pixels in those of the photograph.
    pub fn camera(self, pixel: f64) -> Camera {
        let ahead = self.right.cross(self.down).normalize_or_zero();
        Camera {
            yaw_degrees: self.down.cross(ahead).z.atan2(ahead.z).to_degrees(),
            pitch_degrees: (-self.down.z).atan2(self.down.xy().length()).to_degrees(),
            roll_degrees: self.down.x.atan2(self.down.y).to_degrees(),
            focal_pixels: self.lens.focal * pixel,
            focal_source: self.lens.source,
        }
    }
}
