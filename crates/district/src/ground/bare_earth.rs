//! Finds the bare earth under unclassified points by morphological openings of growing size.
//!
//! It follows T. Pingel, K. Clarke and W. McBride, "An improved simple morphological filter for the
//! terrain classification of airborne LIDAR data".

use glam::{DVec2, DVec3};
use ndarray::{Array2, Zip};
use terrane_geometry::Rect;

use super::morphology::filter_square;

/// The radii of the successive morphological openings that remove objects from the ground. Anything
/// that is over twice as wide as the last radius is taken for ground.
const RADII_M: [usize; 12] = [1, 2, 3, 4, 6, 8, 11, 14, 18, 22, 26, 30];
/// A cell holds an object, and not ground, if one morphological opening lowers it by more than
/// this, plus the drop that the terrain's slope allows.
const MIN_OBJECT_HEIGHT_M: f32 = 0.7;
/// The steepest slope that is kept as terrain: a morphological opening may lower the ground by this
/// many metres for each metre by which its radius exceeds the last one's.
const MAX_TERRAIN_SLOPE: f32 = 0.3;
/// A point that is less than this far above the bare earth is a ground point.
const GROUND_TOLERANCE_M: f64 = 0.3;

/// The ground filter needs the points up to this far around the area of interest.
pub const FILTER_MARGIN_M: f64 = 32.0;

/// The height of the ground on a grid of 1 m, with buildings and vegetation removed.
pub struct BareEarth {
    /// The grid's south-western corner.
    corner: DVec2,
    /// The heights, by rows from the south. A cell without points is infinite.
    heights: Array2<f32>,
}

impl BareEarth {
    /// Finds the bare earth under those of `points` that lie in `bounds`.
    pub fn new(points: impl Iterator<Item = DVec3>, bounds: Rect<f64>) -> Self {
        let [low, high] = bounds.min_max();
        let (corner, size) = (low.floor(), (high.floor() - low.floor()).as_uvec2() + 1);
        let heights = Array2::from_elem((size.y as usize, size.x as usize), f32::INFINITY);
        let mut earth = Self { corner, heights };
        for at in points {
            if let Some(lowest) = earth.heights.get_mut(earth.cell(at.truncate())) {
                *lowest = lowest.min(at.z as f32);
            }
        }
        let lowest = earth.heights.clone();
        let (mut eroded, mut last_opened, mut last_radius) = (lowest.clone(), lowest.clone(), 0);
        for radius in RADII_M {
            filter_square(&mut eroded, radius - last_radius, f32::min);
            // A window must be centred on a cell with points. Otherwise one that only reaches a
            // roof at the edge of the scan would keep that roof's height.
            let on_points =
                |&value: &f32, own: &f32| if own.is_finite() { value } else { f32::MIN };
            let mut opened = Zip::from(&eroded).and(&lowest).map_collect(on_points);
            filter_square(&mut opened, radius, f32::max);
            let max_drop = MIN_OBJECT_HEIGHT_M + MAX_TERRAIN_SLOPE * (radius - last_radius) as f32;
            Zip::from(&mut earth.heights).and(&last_opened).and(&opened).for_each(
                |ground, before, &after| {
                    if ground.is_finite() && before - after > max_drop {
                        *ground = after;
                    }
                },
            );
            (last_opened, last_radius) = (opened, radius);
        }
        earth
    }

    /// Returns the row and the column of the cell that holds `at`.
    fn cell(&self, at: DVec2) -> [usize; 2] {
        let cell = (at - self.corner).floor().as_ivec2();
        [cell.y as usize, cell.x as usize]
    }

    /// Returns how many metres `at` lies above the ground, or NaN outside the grid. `at` must be
    /// one of the points that the grid was made from.
    pub fn height_above_ground(&self, at: DVec3) -> f64 {
        let ground = self.heights.get(self.cell(at.truncate()));
        ground.map_or(f64::NAN, |&ground| at.z - f64::from(ground))
    }

    /// Returns whether `at`, one of the points that the grid was made from, lies on the ground.
    pub fn is_ground(&self, at: DVec3) -> bool {
        self.height_above_ground(at) < GROUND_TOLERANCE_M
    }
}
