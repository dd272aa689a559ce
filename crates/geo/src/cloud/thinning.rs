//! Keeps the first point that falls in each cube.

use rustc_hash::FxHashSet;

use super::{Cloud, Georeference, Point};

pub struct Thinner {
    pub spacing: f64,
    limit: usize,
    taken: FxHashSet<[i32; 3]>,
    kept: Vec<Point>,
}

impl Thinner {
    pub fn new(spacing: f64, limit: usize) -> Self {
        Self {
            spacing: spacing.max(1e-6),
            limit: limit.max(8),
            taken: Default::default(),
            kept: Vec::new(),
        }
    }

    pub fn add(&mut self, point: &Point) {
        if self.taken.insert(cube(point, self.spacing)) {
            self.kept.push(*point);
        }
        while self.kept.len() > self.limit {
            // On surfaces, this halves the count.
            self.spacing *= std::f64::consts::SQRT_2;
            self.taken.clear();
            self.kept.retain(|point| self.taken.insert(cube(point, self.spacing)));
        }
    }

    /// Attributes that are the same for all points say nothing, and are dropped.
    pub fn finish(self, georeference: Georeference) -> Cloud {
        let Self { kept, .. } = self;
        let varies =
            |differ: fn(&Point, &Point) -> bool| kept.iter().any(|point| differ(point, &kept[0]));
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

/// What takes colours to bytes. Files use 1, 255 or 65,535 for white, whatever their format
/// prescribes.
pub fn colour_scale(points: &[Point]) -> f32 {
    match points.iter().flat_map(|point| point.colour).fold(0.0, f32::max) {
        ..=1.0 => 255.0,
        ..=255.0 => 1.0,
        _ => 255.0 / 65535.0,
    }
}

/// Indices wrap, which joins only cubes that are thousands of kilometres apart.
fn cube(point: &Point, spacing: f64) -> [i32; 3] {
    point.position.map(|value| (value / spacing).floor() as i64 as i32)
}
