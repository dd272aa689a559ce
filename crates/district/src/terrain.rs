//! The bare ground under points that nobody classified, by openings of growing size: T. Pingel,
//! K. Clarke and W. McBride, "An improved simple morphological filter for the terrain
//! classification of airborne LIDAR data".

use glam::{DVec2, DVec3};
use ndarray::{Array2, Axis, Zip};

/// In cells of a metre. Nothing that is over twice as wide as the last is taken for a building.
const RADII: [usize; 12] = [1, 2, 3, 4, 6, 8, 11, 14, 18, 22, 26, 30];
/// Something stands on the ground if one opening lowers it by the first, and by the second for
/// each metre that the radius grew.
const DROP: [f32; 2] = [0.7, 0.3];

/// How far around a place the points are needed.
pub const MARGIN: f64 = 32.0;

pub struct Terrain {
    corner: DVec2,
    /// Infinite in a cell without points.
    heights: Array2<f32>,
}

/// Each cell becomes the pick of the square around it.
pub fn spread<T: Copy>(values: &mut Array2<T>, radius: usize, pick: impl Fn(T, T) -> T) {
    let mut before = Vec::new();
    for axis in [Axis(0), Axis(1)] {
        for mut lane in values.lanes_mut(axis) {
            let (last, mut reach) = (lane.len() - 1, 0);
            while reach < radius {
                let step = (reach + 1).min(radius - reach);
                before.clear();
                before.extend(lane.iter().copied());
                for (at, value) in lane.iter_mut().enumerate() {
                    let ends = pick(before[at.saturating_sub(step)], before[last.min(at + step)]);
                    *value = pick(*value, ends);
                }
                reach += step;
            }
        }
    }
}

impl Terrain {
    /// For the points between two corners.
    pub fn new(points: impl Iterator<Item = DVec3>, [low, high]: [DVec2; 2]) -> Self {
        let (corner, size) = (low.floor(), (high.floor() - low.floor()).as_uvec2() + 1);
        let heights = Array2::from_elem((size.y as usize, size.x as usize), f32::INFINITY);
        let mut terrain = Self { corner, heights };
        for at in points {
            if let Some(lowest) = terrain.heights.get_mut(terrain.cell(at.truncate())) {
                *lowest = lowest.min(at.z as f32);
            }
        }
        let lowest = terrain.heights.clone();
        let (mut eroded, mut last, mut reached) = (lowest.clone(), lowest.clone(), 0);
        for radius in RADII {
            spread(&mut eroded, radius - reached, f32::min);
            // A square has to stand on points, or a roof at their edge would hold it up.
            let on_points =
                |&value: &f32, own: &f32| if own.is_finite() { value } else { f32::MIN };
            let mut opened = Zip::from(&eroded).and(&lowest).map_collect(on_points);
            spread(&mut opened, radius, f32::max);
            let least = DROP[0] + DROP[1] * (radius - reached) as f32;
            Zip::from(&mut terrain.heights).and(&last).and(&opened).for_each(
                |ground, last, &now| {
                    if ground.is_finite() && last - now > least {
                        *ground = now;
                    }
                },
            );
            (last, reached) = (opened, radius);
        }
        terrain
    }

    fn cell(&self, at: DVec2) -> [usize; 2] {
        let cell = (at - self.corner).floor().as_ivec2();
        [cell.y as usize, cell.x as usize]
    }

    /// How far one of its points lies above the ground.
    pub fn clearance(&self, at: DVec3) -> f64 {
        self.heights.get(self.cell(at.truncate())).map_or(f64::NAN, |&it| at.z - f64::from(it))
    }
}
