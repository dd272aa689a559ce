//! The camera that a wall's two vanishing points imply.
//!
//! After Liebowitz and Zisserman, "Metric rectification for perspective images of planes" (1998),
//! for square pixels and a principal point at the picture's centre. Points are taken from there.

use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::photo::FILM_DIAGONAL_MM;

/// The lens that is assumed for want of evidence, on 35 mm film.
const USUAL_FOCAL_MM: f64 = 32.0;
/// The standard deviation of the logarithm of real focal lengths about that one.
const FOCAL_SPREAD: f64 = 0.4;
/// The standard deviation, in radians, of a measured right angle.
const RIGHT_ANGLE_SPREAD: f64 = 0.012;
/// Focal lengths are tried up to this factor from the usual one, in this many steps each way.
const FOCAL_RANGE: f64 = 3.0;
const FOCAL_STEPS: i32 = 500;
/// A larger error than this, in radians, comes from a cropped picture or from sloping lines.
const MAX_SKEW: f64 = 0.04;

/// Where a focal length came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum FocalSource {
    /// It came with the photo, usually in its EXIF.
    Known,
    /// It makes the wall's upright and level lines meet at right angles.
    Estimated,
    /// The perspective does not tell it, so it is near that of a usual lens.
    Assumed,
}

/// How the camera stood to the wall.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Camera {
    /// How far it was turned to the right from facing the wall.
    pub yaw_degrees: f64,
    /// How far it looked up.
    pub pitch_degrees: f64,
    /// How far it was turned clockwise, as the photographer saw it.
    pub roll_degrees: f64,
    /// The focal length, in the photo's pixels.
    pub focal_pixels: f64,
    /// Where that came from.
    pub focal_source: FocalSource,
}

/// A focal length in pixels.
#[derive(Clone, Copy)]
pub struct Lens {
    pub focal: f64,
    pub source: FocalSource,
}

impl Lens {
    /// The `known` lens, or else the usual one for a picture of `size`.
    pub fn new(known: Option<f64>, size: DVec2) -> Self {
        let usual = USUAL_FOCAL_MM / FILM_DIAGONAL_MM * size.length();
        let source = if known.is_some() { FocalSource::Known } else { FocalSource::Assumed };
        Self { focal: known.unwrap_or(usual), source }
    }

    /// The unit direction in space of a homogeneous point: x right, y down, z ahead.
    pub fn ray(self, point: DVec3) -> DVec3 {
        point.with_z(point.z * self.focal).normalize_or_zero()
    }

    /// The homogeneous point of a direction in space.
    pub fn project(self, ray: DVec3) -> DVec3 {
        ray.with_z(ray.z / self.focal)
    }

    /// The likeliest lens, given vanishing points of `level` directions and of the `upright` one.
    pub fn fitted(self, level: &[DVec3], upright: DVec3) -> Self {
        if self.source == FocalSource::Known {
            return self;
        }
        let lens = |log: f64| Self { focal: self.focal * log.exp(), ..self };
        let cost = |log: f64| {
            let skews = level.iter().map(|&point| lens(log).ray(point).dot(lens(log).ray(upright)));
            skews.map(|skew| (skew.abs().min(MAX_SKEW) / RIGHT_ANGLE_SPREAD).powi(2)).sum::<f64>()
        };
        let posterior = |log: f64| cost(log) + (log / FOCAL_SPREAD).powi(2);
        let step = FOCAL_RANGE.ln() / f64::from(FOCAL_STEPS);
        let tried = (-FOCAL_STEPS..=FOCAL_STEPS).map(|i| f64::from(i) * step);
        let best = tried.min_by(|&a, &b| posterior(a).total_cmp(&posterior(b))).unwrap_or(0.0);
        // The lines tell the focal length if they confine it more narrowly than experience does.
        let told = cost(best - FOCAL_SPREAD) + cost(best + FOCAL_SPREAD) - 2.0 * cost(best) > 2.0;
        Self { source: if told { FocalSource::Estimated } else { self.source }, ..lens(best) }
    }
}

/// A wall's axes as the camera sees them.
#[derive(Clone, Copy)]
pub struct Pose {
    pub lens: Lens,
    pub right: DVec3,
    pub down: DVec3,
}

impl Pose {
    /// The pose of the wall that has these vanishing points and is seen at `anchor`.
    pub fn new(lens: Lens, level: DVec3, upright: DVec3, anchor: DVec2) -> Self {
        let towards = |point: DVec3| point.xy() - anchor * point.z;
        let down = upright * towards(upright).y.signum();
        let right = level * towards(level).perp_dot(towards(down)).signum();
        Self { lens, right: lens.ray(right), down: lens.ray(down) }
    }

    /// The map from the wall to the picture that takes the origin to `anchor` and keeps areas
    /// there. Its third coordinate is the depth, as a multiple of the anchor's.
    pub fn to_picture(self, anchor: DVec2) -> DMat3 {
        let [right, down] = [self.right, self.down].map(|axis| self.lens.project(axis));
        let scale = right.cross(down).dot(anchor.extend(1.0)).abs().sqrt().recip();
        DMat3::from_cols(right * scale, down * scale, anchor.extend(1.0))
    }

    /// The figures for a photo in which one of the pose's pixels is `pixel` wide.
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
