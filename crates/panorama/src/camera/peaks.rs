//! Peaks that are shown larger than they are, or turned to their best side, after Jenny, Jenny,
//! Cartwright and Hurni, "Interactive local terrain deformation inspired by hand-painted
//! panoramas" (2011).

use std::f32::consts::TAU;

use glam::Vec2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_paint::filter::{lerp, smoothstep};

use super::locate;
use crate::{Error, Terrain};

/// Within this share of the radius the ground moves as one piece.
const CORE: f32 = 0.3;

/// A mountain to enlarge or to turn. The ground around it gives way, and nothing moves beyond its
/// radius.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Peak {
    /// Its summit, as x and y (or longitude and latitude) in the DEM's CRS.
    pub at: [f64; 2],
    /// Metres.
    #[serde(default = "usual_radius")]
    #[schemars(range(min = 1, max = 1_000_000))]
    pub radius: f64,
    /// How many times as wide and as tall it is shown. Default: 1.4, or 1 if it is turned.
    #[schemars(range(min = 0.7, max = 3))]
    pub enlarge: Option<f64>,
    /// Degrees that it is turned clockwise, as seen from above.
    #[serde(default)]
    #[schemars(range(min = -120, max = 120))]
    pub turn: f64,
}

fn usual_radius() -> f64 {
    3000.0
}

impl Peak {
    /// With the defaults.
    pub fn new(at: [f64; 2]) -> Self {
        Self { at, radius: usual_radius(), enlarge: None, turn: 0.0 }
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
struct Lens {
    centre: Vec2,
    radius: f32,
    enlarge: f32,
    /// Radians.
    turn: f32,
    /// Only ground above this height is raised, so that valleys and lakes stay level.
    foot: f32,
}

impl Lens {
    fn strength(&self, distance: f32) -> f32 {
        smoothstep(self.radius, CORE * self.radius, distance)
    }

    fn scale(&self, distance: f32) -> f32 {
        lerp(1.0, self.enlarge, self.strength(distance))
    }
}

/// All the peaks of a view. Points are in metres east and south of the DEM's first cell.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(crate) struct Lenses(Vec<Lens>);

impl Lenses {
    pub fn new(terrain: &Terrain, peaks: &[Peak]) -> Result<Self, Error> {
        let lens = |peak: &Peak| {
            let (centre, radius) = (locate(terrain, "peak", peak.at)?, peak.radius as f32);
            let ring = (0..32).map(|k| Vec2::from_angle(k as f32 * TAU / 32.0) * 0.7 * radius);
            let foot = ring.map(|step| terrain.height_at(centre + step)).fold(f32::MAX, f32::min);
            let enlarge = peak.enlarge.unwrap_or(if peak.turn == 0.0 { 1.4 } else { 1.0 }) as f32;
            Ok(Lens { centre, radius, enlarge, turn: peak.turn.to_radians() as f32, foot })
        };
        peaks.iter().map(lens).collect::<Result<_, _>>().map(Self)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Where the ground that is shown at `point` truly lies.
    #[inline]
    pub fn source(&self, point: Vec2) -> Vec2 {
        self.0.iter().rev().fold(point, |point, lens| {
            let (step, distance) = (point - lens.centre, point.distance(lens.centre));
            if distance >= lens.radius {
                return point;
            }
            let back = Vec2::from_angle(-lens.turn * lens.strength(distance));
            lens.centre + back.rotate(step) / lens.scale(distance)
        })
    }

    /// The inverse of [`source`](Self::source).
    pub fn shown(&self, point: Vec2) -> Vec2 {
        self.0.iter().fold(point, |point, lens| {
            let (step, distance) = (point - lens.centre, point.distance(lens.centre));
            if distance >= lens.radius {
                return point;
            }
            let (mut low, mut high) = (0.0_f32, lens.radius);
            for _ in 0..22 {
                let middle = low.midpoint(high);
                *if middle / lens.scale(middle) < distance { &mut low } else { &mut high } = middle;
            }
            let turn = Vec2::from_angle(lens.turn * lens.strength(low));
            lens.centre + turn.rotate(step) * lens.scale(low)
        })
    }

    /// How high ground of a true `height` is shown, at the `point` where it is shown.
    #[inline]
    pub fn raised(&self, point: Vec2, height: f32) -> f32 {
        self.0.iter().fold(height, |height, lens| {
            height + (lens.scale(point.distance(lens.centre)) - 1.0) * (height - lens.foot).max(0.0)
        })
    }

    /// The inverse of [`raised`](Self::raised).
    pub fn true_height(&self, point: Vec2, height: f32) -> f32 {
        self.0.iter().rev().fold(height, |height, lens| {
            let scale = lens.scale(point.distance(lens.centre));
            height + (1.0 / scale - 1.0) * (height - lens.foot).max(0.0)
        })
    }
}
