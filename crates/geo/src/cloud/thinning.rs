//! Thins a cloud on a voxel grid, by keeping the first point that falls in each cube.

use rustc_hash::FxHashSet;

use super::points::Cloud;
use super::raw_point::RawPoint;
use crate::georeference::Georeference;

/// The smallest side of the cubes that each keep one point.
const MIN_SPACING_M: f64 = 1e-6;
/// The lowest value that the limit on the number of kept points may have. Eight cubes meet at the
/// origin, however large they are, so thinning may never reach fewer.
const MIN_LIMIT: usize = 8;

/// Collects a stream of points, one in each cube. The cubes grow whenever too many points are kept.
pub struct Thinner {
    /// The present side of the cubes that each keep one point.
    pub spacing_m: f64,
    /// The most points to keep.
    limit: usize,
    occupied: FxHashSet<[i32; 3]>,
    kept: Vec<RawPoint>,
}

impl Thinner {
    pub fn new(spacing_m: f64, limit: usize) -> Self {
        Self {
            spacing_m: spacing_m.max(MIN_SPACING_M),
            limit: limit.max(MIN_LIMIT),
            occupied: Default::default(),
            kept: Vec::new(),
        }
    }

    /// Keeps `point` if its cube is still empty.
    pub fn add(&mut self, point: &RawPoint) {
        if self.occupied.insert(cube_index(point, self.spacing_m)) {
            self.kept.push(*point);
        }
        while self.kept.len() > self.limit {
            // Where the points lie on surfaces, this growth halves their number.
            self.spacing_m *= std::f64::consts::SQRT_2;
            self.occupied.clear();
            self.kept.retain(|point| self.occupied.insert(cube_index(point, self.spacing_m)));
        }
    }

    /// Returns the kept points as a cloud. Intensities or colours that are the same for all points
    /// carry no information, and are dropped.
    pub fn finish(self, georeference: Georeference) -> Cloud {
        let Self { kept, .. } = self;
        let varies = |differ: fn(&RawPoint, &RawPoint) -> bool| {
            kept.iter().any(|point| differ(point, &kept[0]))
        };
        let mut cloud = Cloud::new(kept.iter().map(|point| point.position).collect());
        if varies(|a, b| a.intensity != b.intensity) {
            cloud.intensities = kept.iter().map(|point| point.intensity).collect();
        }
        if varies(|a, b| a.colour != b.colour) {
            let scale = colour_scale(&kept);
            cloud.colours =
                kept.iter().map(|point| point.colour.map(|v| (v * scale).round() as u8)).collect();
        }
        Cloud { georeference, ..cloud }
    }
}

/// Returns the factor that converts the points' colours to the range 0 to 255. Files use 1, 255 or
/// 65,535 for white, whatever their format prescribes.
pub fn colour_scale(points: &[RawPoint]) -> f32 {
    match points.iter().flat_map(|point| point.colour).fold(0.0, f32::max) {
        ..=1.0 => 255.0,
        ..=255.0 => 1.0,
        _ => 255.0 / 65535.0,
    }
}

/// Returns the index of the cube of side `spacing_m` that holds `point`. Indices wrap around, which
/// joins only cubes that are 2³² sides apart: over 4,000 km at a millimetre.
fn cube_index(point: &RawPoint, spacing_m: f64) -> [i32; 3] {
    point.position.map(|value| (value / spacing_m).floor() as i64 as i32)
}
