//! Peaks that are shown larger than they are, or turned to their best side, after Jenny, Jenny,
//! Cartwright and Hurni, "Interactive local terrain deformation inspired by hand-painted
//! panoramas" (2011).

use std::f32::consts::TAU;

use glam::Vec2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_raster::filter::{lerp, smoothstep};

use crate::{Error, Terrain};

/// The default of [`Peak::radius`].
const DEFAULT_RADIUS_M: f64 = 3000.0;
/// The default of [`Peak::enlarge`] for a peak that is not turned.
const DEFAULT_ENLARGEMENT: f64 = 1.4;
/// Within this share of its radius, a peak is enlarged and turned as one piece. Farther out, the
/// deformation fades.
const CORE_SHARE: f32 = 0.3;
/// A peak's foot, above which enlarging raises the ground, is the lowest point on a circle with
/// this share of the peak's radius.
const FOOT_CIRCLE_SHARE: f32 = 0.7;
/// The number of points around a peak at which the height of its foot is sampled.
const FOOT_SAMPLES: i32 = 32;
/// The number of bisections that invert a warp, which is about the precision of an `f32`.
const INVERSE_BISECTIONS: usize = 22;

/// A mountain to enlarge or to turn. The ground around it gives way, and nothing moves beyond its
/// radius.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Peak {
    /// The summit, as x and y (or longitude and latitude) in the DEM's CRS.
    pub at: [f64; 2],
    /// The radius around the summit within which the ground moves, in metres.
    #[serde(default = "default_radius")]
    #[schemars(range(min = 1, max = 1_000_000))]
    pub radius: f64,
    /// The factor on the mountain's width and height. Default: 1.4, or 1 if the mountain is turned.
    #[schemars(range(min = 0.7, max = 3))]
    pub enlarge: Option<f64>,
    /// The degrees by which the mountain is turned clockwise, as seen from above.
    #[serde(default)]
    #[schemars(range(min = -120, max = 120))]
    pub turn: f64,
}

fn default_radius() -> f64 {
    DEFAULT_RADIUS_M
}

impl Peak {
    /// Makes a peak with its summit at `at`, the default radius and enlargement, and no turn.
    pub fn new(at: [f64; 2]) -> Self {
        Self { at, radius: DEFAULT_RADIUS_M, enlarge: None, turn: 0.0 }
    }
}

/// The deformation of the ground around one [`Peak`].
#[derive(Clone, Debug, Deserialize, Serialize)]
struct PeakWarp {
    /// The summit, in terrain coordinates (metres east and south).
    centre: Vec2,
    /// The distance in metres beyond which nothing moves.
    radius: f32,
    /// The factor on widths and heights near the summit.
    enlarge: f32,
    /// The clockwise rotation near the summit, in radians.
    turn: f32,
    /// Only ground above this height in metres is raised, so that valleys and lakes stay level.
    foot: f32,
}

impl PeakWarp {
    fn new(terrain: &Terrain, peak: &Peak) -> Result<Self, Error> {
        let (centre, radius) = (terrain.locate("peak", peak.at)?, peak.radius as f32);
        let circle = (0..FOOT_SAMPLES).map(|k| {
            Vec2::from_angle(k as f32 * TAU / FOOT_SAMPLES as f32) * FOOT_CIRCLE_SHARE * radius
        });
        let foot = circle.map(|step| terrain.height_at(centre + step)).fold(f32::MAX, f32::min);
        let default_enlargement = if peak.turn == 0.0 { DEFAULT_ENLARGEMENT } else { 1.0 };
        let enlarge = peak.enlarge.unwrap_or(default_enlargement) as f32;
        Ok(Self { centre, radius, enlarge, turn: peak.turn.to_radians() as f32, foot })
    }

    /// Returns how much of the warp applies `distance` metres from the summit, measured on the
    /// warped ground: 1 near the summit, falling to 0 at the radius.
    fn strength(&self, distance: f32) -> f32 {
        smoothstep(self.radius, CORE_SHARE * self.radius, distance)
    }

    /// Returns the factor of enlargement `distance` metres from the summit, measured on the warped
    /// ground.
    fn scale(&self, distance: f32) -> f32 {
        lerp(1.0, self.enlarge, self.strength(distance))
    }
}

/// The deformations of all the peaks of a view, which map the true terrain to the shown terrain.
/// Points are in terrain coordinates (metres east and south), and heights in metres.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(crate) struct PeakWarps(Vec<PeakWarp>);

impl PeakWarps {
    /// Makes the warps of `peaks`. Fails if a summit lies outside the DEM.
    pub fn new(terrain: &Terrain, peaks: &[Peak]) -> Result<Self, Error> {
        peaks.iter().map(|peak| PeakWarp::new(terrain, peak)).collect::<Result<_, _>>().map(Self)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns the true position of the ground that is shown at `point`.
    #[inline]
    pub fn true_point(&self, point: Vec2) -> Vec2 {
        self.0.iter().rev().fold(point, |point, warp| {
            let (offset, distance) = (point - warp.centre, point.distance(warp.centre));
            if distance >= warp.radius {
                return point;
            }
            let back = Vec2::from_angle(-warp.turn * warp.strength(distance));
            warp.centre + back.rotate(offset) / warp.scale(distance)
        })
    }

    /// Returns the position at which the ground that truly lies at `point` is shown. This inverts
    /// [`true_point`](Self::true_point) by bisection.
    pub fn shown_point(&self, point: Vec2) -> Vec2 {
        self.0.iter().fold(point, |point, warp| {
            let (offset, distance) = (point - warp.centre, point.distance(warp.centre));
            if distance >= warp.radius {
                return point;
            }
            let (mut low, mut high) = (0.0_f32, warp.radius);
            for _ in 0..INVERSE_BISECTIONS {
                let middle = low.midpoint(high);
                if middle / warp.scale(middle) < distance { low = middle } else { high = middle }
            }
            let turn = Vec2::from_angle(warp.turn * warp.strength(low));
            warp.centre + turn.rotate(offset) * warp.scale(low)
        })
    }

    /// Converts the true `height` of the ground that is shown at `point` to its shown height.
    #[inline]
    pub fn shown_height(&self, point: Vec2, height: f32) -> f32 {
        self.0.iter().fold(height, |height, warp| {
            height + (warp.scale(point.distance(warp.centre)) - 1.0) * (height - warp.foot).max(0.0)
        })
    }

    /// Converts the shown `height` of the ground that is shown at `point` to its true height.
    pub fn true_height(&self, point: Vec2, height: f32) -> f32 {
        self.0.iter().rev().fold(height, |height, warp| {
            let scale = warp.scale(point.distance(warp.centre));
            height + (1.0 / scale - 1.0) * (height - warp.foot).max(0.0)
        })
    }
}
