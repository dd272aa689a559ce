//! A smooth ground that passes through the objects' positions and catches their shadows.

use glam::{DVec2, DVec3, Vec2, Vec3};
use rayon::prelude::*;

use crate::{Geometry, bounds};

/// The number of grid cells along each side of the ground.
const CELLS: u32 = 96;
/// How many times wider the ground is than the objects' bounding box, before the room for shadows.
const EXTENT_FACTOR: f64 = 1.7;
/// The room for shadows that is added to each side of the ground, as a share of the tallest
/// object's height.
const SHADOW_ROOM_SHARE: f64 = 0.7;
/// The least height that the tallest object is taken to have, so that the ground has an extent.
const MIN_HEIGHT_M: f64 = 1e-3;
/// The ground's height is a mean of the objects' feet, weighted by inverse distance. This share of
/// the tallest object's squared height is added to each squared distance, which rounds the ground
/// off under each object.
const SMOOTHING_SHARE: f64 = 0.01;
/// The outer share of the ground's radius over which it fades into the background.
const FADE_SHARE: f32 = 0.45;

/// The ground that the renderer puts under objects to catch their shadows. It is a grid of
/// triangles, of which an ellipse is visible.
pub struct Ground {
    pub geometry: Geometry,
    middle: DVec2,
    radii: DVec2,
}

impl Ground {
    /// Makes the ground for objects with these outlines. The last point of each outline must be the
    /// object's position, which the ground passes through.
    pub fn new(outlines: &[Vec<DVec3>]) -> Self {
        let feet: Vec<_> = outlines.iter().flat_map(|outline| outline.last()).collect();
        let [low, high] = bounds(outlines.iter().flatten().copied()).unwrap_or_default();
        let heights =
            outlines.iter().zip(&feet).flat_map(|(all, foot)| all.iter().map(|at| at.z - foot.z));
        let tallest = heights.fold(MIN_HEIGHT_M, f64::max);
        let middle = (low + high).truncate() / 2.0;
        let radii = (high - low).truncate() / 2.0 * EXTENT_FACTOR + tallest * SHADOW_ROOM_SHARE;
        let point = |index: u32| {
            let cell = DVec2::new((index % (CELLS + 1)).into(), (index / (CELLS + 1)).into());
            let at = middle + radii * (cell * 2.0 / f64::from(CELLS) - 1.0);
            // The height is the inverse-distance weighted mean of the heights of the objects' feet.
            let sums = feet.iter().fold(DVec2::ZERO, |sums, foot| {
                let weight = (at.distance_squared(foot.truncate())
                    + SMOOTHING_SHARE * tallest * tallest)
                    .powi(-2);
                sums + DVec2::new(foot.z, 1.0) * weight
            });
            at.extend(sums.x / sums.y.max(f64::MIN_POSITIVE))
        };
        let points: Vec<_> = (0..(CELLS + 1).pow(2)).into_par_iter().map(point).collect();
        let mut geometry = Geometry::default();
        for at in points {
            let last = geometry.vertex(at, Vec3::Z, Vec2::ZERO);
            if last > CELLS && last % (CELLS + 1) > 0 {
                let below = last - CELLS - 1;
                geometry.triangle([below - 1, below, last]);
                geometry.triangle([below - 1, last, last - 1]);
            }
        }
        Self { geometry, middle, radii }
    }

    /// Returns the ground's opacity at a point, which falls smoothly from 1 to 0 towards its rim.
    pub fn opacity(&self, at: DVec3) -> f32 {
        let relative_radius = ((at.truncate() - self.middle) / self.radii).length() as f32;
        let t = ((1.0 - relative_radius) / FADE_SHARE).clamp(0.0, 1.0);
        t * t * (3.0 - 2.0 * t)
    }
}
