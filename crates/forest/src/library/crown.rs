//! Density fields of crowns. Positions in them are normalised by their tree's measure, so that the
//! crown's radius and the tree's height are 1. A whole tree has the mass 1.

use std::array::from_fn;
use std::f32::consts::PI;

use glam::{DVec3, Mat3, Vec3};

/// The number of points that a branch is sampled with.
pub const POINTS: usize = 8;
/// The radius that a crown's density field covers, in radii of the crown.
const FIELD_RADIUS: f32 = 1.4;
/// The height that a crown's density field covers, in heights of the tree.
const FIELD_HEIGHT: f32 = 1.05;
/// The number of a mean crown's cells outward from the trunk.
const SHELLS: usize = 8;
/// The number of a mean crown's cells from the ground up.
const SLICES: usize = 10;
/// The cells on each side of a [`DensityGrid`].
const GRID_SIDE: usize = 12;
/// A crown's core is the upright cylinder that holds this share of its mass. In a closed forest,
/// cores do not overlap.
const CORE_MASS_SHARE: f32 = 0.62;
/// The least radius of a crown's core, which no other core may overlap, in radii of the crown. Most
/// of a bare tree's bark is on its trunk, which would make the core too narrow.
const MIN_CORE_RADIUS: f64 = 0.45;
/// The greatest radius of a crown's core, which no other core may overlap, in radii of the crown.
const MAX_CORE_RADIUS: f64 = 0.9;

/// One value for each of a branch's sample points.
pub type PointValues = [f32; POINTS];

/// The sample points of a branch. They are stored as arrays of x, y and z, so that loops over them
/// vectorise.
#[derive(Clone, Copy)]
pub struct BranchPoints(pub [PointValues; 3]);

impl BranchPoints {
    /// Collects the points that `point` returns for each index.
    pub fn new(point: impl Fn(usize) -> DVec3) -> Self {
        Self(from_fn(|axis| from_fn(|k| point(k)[axis] as f32)))
    }

    /// Returns the points multiplied by `matrix`, and then moved by `shift`.
    #[inline]
    pub fn transformed(&self, matrix: Mat3, shift: Vec3) -> Self {
        let Self([x, y, z]) = self;
        Self(from_fn(|axis| {
            let row = matrix.row(axis);
            from_fn(|k| row.x * x[k] + row.y * y[k] + row.z * z[k] + shift[axis])
        }))
    }

    /// Returns the points with each coordinate multiplied by its own factor.
    #[inline]
    pub fn scaled(&self, factors: Vec3) -> Self {
        Self(from_fn(|axis| self.0[axis].map(|value| value * factors[axis])))
    }
}

/// Returns the cell that holds `value`, of `count` cells that span 0 to `end`. A value outside that
/// range gets the nearest cell.
#[inline]
fn cell(value: f32, end: f32, count: usize) -> usize {
    (value * (count as f32 / end)).clamp(0.0, count as f32 - 1.0) as i32 as usize
}

/// The mean crown of a type of tree, which is the same all around the trunk.
pub struct MeanCrown {
    /// The mass per volume, by height and by distance from the trunk.
    density: [[f32; SHELLS]; SLICES],
    /// The mass per area of ground, by distance from the trunk.
    footprint: [f32; SHELLS],
    /// The radius of the crown's core, which no other tree's core may enter, in radii of the crown.
    pub core_radius: f64,
}

impl MeanCrown {
    /// Estimates the mean crown from points of equal mass, whose x and y are in radii of their
    /// crown and whose z is in heights of their tree.
    pub fn new(points: &[Vec3]) -> Self {
        let (mut density, mut footprint) = ([[0.0; SHELLS]; SLICES], [0.0; SHELLS]);
        let mut radii: Vec<_> = points.iter().map(|point| point.truncate().length()).collect();
        for (point, &radius) in
            points.iter().zip(&radii).filter(|&(_, &radius)| radius < FIELD_RADIUS)
        {
            let shell = cell(radius, FIELD_RADIUS, SHELLS);
            let area = PI * (2 * shell + 1) as f32 * (FIELD_RADIUS / SHELLS as f32).powi(2);
            footprint[shell] += 1.0 / points.len() as f32 / area;
            density[cell(point.z, FIELD_HEIGHT, SLICES)][shell] +=
                SLICES as f32 / FIELD_HEIGHT / points.len() as f32 / area;
        }
        radii.sort_by(f32::total_cmp);
        let core = radii
            .get((CORE_MASS_SHARE * radii.len() as f32) as usize)
            .map_or(0.0, |&radius| f64::from(radius));
        Self { density, footprint, core_radius: core.clamp(MIN_CORE_RADIUS, MAX_CORE_RADIUS) }
    }

    /// Returns the density at each of a branch's normalised points.
    #[inline]
    pub fn density(&self, BranchPoints([x, y, z]): &BranchPoints) -> PointValues {
        let radii: PointValues = from_fn(|k| (x[k] * x[k] + y[k] * y[k]).sqrt());
        from_fn(|k| {
            self.density[cell(z[k], FIELD_HEIGHT, SLICES)][cell(radii[k], FIELD_RADIUS, SHELLS)]
        })
    }

    /// Returns the crown's mass per area of ground at `radius` from the trunk. Lengths are in radii
    /// of the crown, and the whole tree has the mass 1.
    pub fn footprint(&self, radius: f64) -> f32 {
        if radius < FIELD_RADIUS.into() {
            self.footprint[cell(radius as f32, FIELD_RADIUS, SHELLS)]
        } else {
            0.0
        }
    }
}

/// The density of one tree while it is being assembled, on a regular 3D grid.
pub struct DensityGrid([f32; GRID_SIDE.pow(3)]);

impl DensityGrid {
    pub fn new() -> Self {
        Self([0.0; _])
    }

    /// Returns the index of the cell that holds each of a branch's normalised points.
    #[inline]
    fn cells(BranchPoints([x, y, z]): &BranchPoints) -> [usize; POINTS] {
        let across = |value: f32| cell(value + FIELD_RADIUS, 2.0 * FIELD_RADIUS, GRID_SIDE);
        from_fn(|k| {
            across(x[k])
                + GRID_SIDE * (across(y[k]) + GRID_SIDE * cell(z[k], FIELD_HEIGHT, GRID_SIDE))
        })
    }

    /// Adds a branch, whose `mass` is shared equally among its points. The whole tree has the mass
    /// 1, and the points are in radii of the crown and heights of the tree.
    pub fn add(&mut self, points: &BranchPoints, mass: f32) {
        let volume = 4.0 * FIELD_RADIUS * FIELD_RADIUS * FIELD_HEIGHT / GRID_SIDE.pow(3) as f32;
        for cell in Self::cells(points) {
            self.0[cell] += mass / POINTS as f32 / volume;
        }
    }

    /// Returns the density at each of a branch's normalised points.
    #[inline]
    pub fn density(&self, points: &BranchPoints) -> PointValues {
        Self::cells(points).map(|cell| self.0[cell])
    }
}
