//! A smooth ground through the objects' feet, to catch their shadows.

use glam::{DVec2, DVec3, Vec2, Vec3};
use rayon::prelude::*;

use crate::{Geometry, bounds};

const CELLS: u32 = 96;
/// The ground's half width, over that of the objects.
const REACH: f64 = 1.7;

pub struct Ground {
    pub geometry: Geometry,
    middle: DVec2,
    radii: DVec2,
}

impl Ground {
    /// Each object's outline ends in its foot.
    pub fn new(outlines: &[Vec<DVec3>]) -> Self {
        let feet: Vec<_> = outlines.iter().flat_map(|outline| outline.last()).collect();
        let [low, high] = bounds(outlines.iter().flatten().copied()).unwrap_or_default();
        let heights =
            outlines.iter().zip(&feet).flat_map(|(all, foot)| all.iter().map(|at| at.z - foot.z));
        let tallest = heights.fold(1e-3, f64::max);
        let middle = (low + high).truncate() / 2.0;
        let radii = (high - low).truncate() / 2.0 * REACH + tallest * 0.7;
        let point = |index: u32| {
            let cell = DVec2::new((index % (CELLS + 1)).into(), (index / (CELLS + 1)).into());
            let at = middle + radii * (cell * 2.0 / f64::from(CELLS) - 1.0);
            // Inverse-distance weighting.
            let sums = feet.iter().fold(DVec2::ZERO, |sums, foot| {
                let weight =
                    (at.distance_squared(foot.truncate()) + 0.01 * tallest * tallest).powi(-2);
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

    /// It fades out towards its rim.
    pub fn opacity(&self, at: DVec3) -> f32 {
        let out = ((at.truncate() - self.middle) / self.radii).length() as f32;
        let t = ((1.0 - out) / 0.45).clamp(0.0, 1.0);
        t * t * (3.0 - 2.0 * t)
    }
}
