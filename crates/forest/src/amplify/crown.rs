//! Density fields. Points are normalised by their tree's measure, and a tree's mass is 1.

use std::f64::consts::PI;

use glam::{DVec3, UVec3};

const SHELLS: usize = 8;
const SLICES: usize = 10;
/// The fields' radius and height.
const RADIUS: f64 = 1.4;
const TOP: f64 = 1.05;
/// In a closed forest, the cylinders that hold this share of each crown do not meet.
const CORE: f64 = 0.62;
/// The cells on a side of a growing tree's field.
const SIDE: u32 = 12;

/// A type's mean crown: in 3D by radius and height, and in 2D as it lies on the ground.
pub struct Crown {
    density: [[f64; SHELLS]; SLICES],
    footprint: [f64; SHELLS],
    /// The radius of its core.
    pub core: f64,
}

fn shell(radius: f64) -> usize {
    (radius / RADIUS * SHELLS as f64) as usize
}

fn slice(height: f64) -> usize {
    (height / TOP * SLICES as f64) as usize
}

impl Crown {
    /// From points and their masses.
    pub fn new(mut points: Vec<(DVec3, f64)>) -> Self {
        let total: f64 = points.iter().map(|point| point.1).sum();
        let (mut density, mut footprint) = ([[0.0; SHELLS]; SLICES], [0.0; SHELLS]);
        for &(at, mass) in &points {
            let shell = shell(at.truncate().length()).min(SHELLS - 1);
            let per_area =
                mass / total / (PI * (2 * shell + 1) as f64 * (RADIUS / SHELLS as f64).powi(2));
            footprint[shell] += per_area;
            density[slice(at.z).min(SLICES - 1)][shell] += per_area / (TOP / SLICES as f64);
        }
        points.sort_by(|a, b| {
            a.0.truncate().length_squared().total_cmp(&b.0.truncate().length_squared())
        });
        let mut inside = 0.0;
        let rim = points.iter().find(|point| {
            inside += point.1;
            inside >= CORE * total
        });
        // Most of a bare tree's bark is on its trunk.
        Self {
            density,
            footprint,
            core: rim.map_or(0.0, |point| point.0.truncate().length()).clamp(0.45, 0.9),
        }
    }

    pub fn density(&self, at: DVec3) -> f64 {
        let shells = self.density.get(slice(at.z));
        shells.and_then(|shells| shells.get(shell(at.truncate().length()))).copied().unwrap_or(0.0)
    }

    pub fn footprint(&self, radius: f64) -> f64 {
        self.footprint.get(shell(radius)).copied().unwrap_or(0.0)
    }
}

/// The density of a tree that is being built.
pub struct Field([f32; SIDE.pow(3) as usize]);

impl Field {
    const SIZE: DVec3 = DVec3::new(2.0 * RADIUS, 2.0 * RADIUS, TOP);

    pub fn new() -> Self {
        Self([0.0; _])
    }

    fn cell(at: DVec3) -> usize {
        let cell =
            ((at + DVec3::new(RADIUS, RADIUS, 0.0)) / Self::SIZE * f64::from(SIDE)).as_uvec3();
        cell.min(UVec3::splat(SIDE - 1)).dot(UVec3::new(1, SIDE, SIDE * SIDE)) as usize
    }

    pub fn add(&mut self, at: DVec3, mass: f64) {
        self.0[Self::cell(at)] +=
            (mass * f64::from(SIDE.pow(3)) / Self::SIZE.element_product()) as f32;
    }

    pub fn density(&self, at: DVec3) -> f64 {
        self.0[Self::cell(at)].into()
    }
}
