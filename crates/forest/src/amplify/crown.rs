//! Density fields. Points are normalised by their tree's measure, and a tree's mass is 1.

use std::array::from_fn;
use std::f32::consts::PI;

use glam::{DVec3, Mat3, Vec3};

/// The points that stand for a branch.
pub const POINTS: usize = 8;
const SHELLS: usize = 8;
const SLICES: usize = 10;
/// The fields' radius and height.
const RADIUS: f32 = 1.4;
const TOP: f32 = 1.05;
/// In a closed forest, the cylinders that hold this share of each crown do not meet.
const CORE: f32 = 0.62;
/// The cells on a side of a growing tree's field.
const SIDE: usize = 12;

/// A value for each point of a cloud.
pub type Lanes = [f32; POINTS];

/// Points by their coordinates, so that all are worked on at once.
#[derive(Clone, Copy)]
pub struct Cloud(pub [Lanes; 3]);

impl Cloud {
    pub fn new(point: impl Fn(usize) -> DVec3) -> Self {
        Self(from_fn(|axis| from_fn(|k| point(k)[axis] as f32)))
    }

    #[inline]
    pub fn moved(&self, matrix: Mat3, shift: Vec3) -> Self {
        let [x, y, z] = &self.0;
        Self(from_fn(|axis| {
            let row = matrix.row(axis);
            from_fn(|k| row.x * x[k] + row.y * y[k] + row.z * z[k] + shift[axis])
        }))
    }

    #[inline]
    pub fn stretched(&self, factors: Vec3) -> Self {
        Self(from_fn(|axis| self.0[axis].map(|value| value * factors[axis])))
    }
}

/// Of `count` cells that span 0 to `end`. The outer ones go on for ever.
#[inline]
fn cell(value: f32, end: f32, count: usize) -> usize {
    (value * (count as f32 / end)).clamp(0.0, count as f32 - 1.0) as i32 as usize
}

/// A type's mean crown: in 3D by radius and height, and in 2D as it lies on the ground.
pub struct Crown {
    density: [[f32; SHELLS]; SLICES],
    footprint: [f32; SHELLS],
    /// The radius of its core.
    pub core: f64,
}

impl Crown {
    /// From points of equal mass.
    pub fn new(points: &[Vec3]) -> Self {
        let (mut density, mut footprint) = ([[0.0; SHELLS]; SLICES], [0.0; SHELLS]);
        let mut radii: Vec<_> = points.iter().map(|at| at.truncate().length()).collect();
        for (at, &radius) in points.iter().zip(&radii).filter(|point| *point.1 < RADIUS) {
            let shell = cell(radius, RADIUS, SHELLS);
            let area = PI * (2 * shell + 1) as f32 * (RADIUS / SHELLS as f32).powi(2);
            footprint[shell] += 1.0 / points.len() as f32 / area;
            density[cell(at.z, TOP, SLICES)][shell] +=
                SLICES as f32 / TOP / points.len() as f32 / area;
        }
        radii.sort_by(f32::total_cmp);
        let core = radii
            .get((CORE * radii.len() as f32) as usize)
            .map_or(0.0, |&radius| f64::from(radius));
        // Most of a bare tree's bark is on its trunk.
        Self { density, footprint, core: core.clamp(0.45, 0.9) }
    }

    #[inline]
    pub fn density(&self, Cloud([x, y, z]): &Cloud) -> Lanes {
        let radii: Lanes = from_fn(|k| (x[k] * x[k] + y[k] * y[k]).sqrt());
        from_fn(|k| self.density[cell(z[k], TOP, SLICES)][cell(radii[k], RADIUS, SHELLS)])
    }

    pub fn footprint(&self, radius: f64) -> f32 {
        if radius < RADIUS.into() {
            self.footprint[cell(radius as f32, RADIUS, SHELLS)]
        } else {
            0.0
        }
    }
}

/// The density of a tree that is being built.
pub struct Field([f32; SIDE.pow(3)]);

impl Field {
    pub fn new() -> Self {
        Self([0.0; _])
    }

    #[inline]
    fn cells(Cloud([x, y, z]): &Cloud) -> [usize; POINTS] {
        let across = |value: f32| cell(value + RADIUS, 2.0 * RADIUS, SIDE);
        from_fn(|k| across(x[k]) + SIDE * (across(y[k]) + SIDE * cell(z[k], TOP, SIDE)))
    }

    pub fn add(&mut self, cloud: &Cloud, mass: f32) {
        let volume = 4.0 * RADIUS * RADIUS * TOP / SIDE.pow(3) as f32;
        Self::cells(cloud)
            .into_iter()
            .for_each(|cell| self.0[cell] += mass / POINTS as f32 / volume);
    }

    #[inline]
    pub fn density(&self, cloud: &Cloud) -> Lanes {
        Self::cells(cloud).map(|cell| self.0[cell])
    }
}
