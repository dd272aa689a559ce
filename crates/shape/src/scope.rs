//! The scope: the oriented box in which a shape lies, and in which its operations are measured.

use glam::{DAffine3, DMat3, DVec3};
use terrane_geometry::Face;
use terrane_geometry::internal::EPSILON;

use crate::language::syntax::Side;

/// An oriented box, in metres. Seen from its front, x runs to the right, y away and z up.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    /// The corner at which the box's own coordinates are 0.
    pub origin: DVec3,
    /// Orthonormal axes. They are left-handed in the second half of a `mirror`.
    pub axes: DMat3,
    pub size: DVec3,
}

impl Scope {
    /// Returns the smallest scope with these axes that holds `corners`.
    pub fn around(axes: DMat3, corners: impl Iterator<Item = DVec3>) -> Self {
        let local = corners.map(|at| [axes.transpose() * at; 2]);
        let [low, high] =
            local.reduce(|[low, high], [at, _]| [low.min(at), high.max(at)]).unwrap_or_default();
        Self { origin: axes * low, axes, size: high - low }
    }

    /// Returns the scope for a face of the volume in this scope. Its z axis points up, and its
    /// front faces the same way as the face, unless the face is horizontal.
    pub fn of_face(&self, face: &Face) -> Self {
        let handedness = self.axes.determinant().signum();
        let level = |direction: DVec3| direction.with_z(0.0).normalize_or(DVec3::X);
        let (x, y) = match (level(self.axes.x_axis), level(-face.normal)) {
            (x, _) if face.is_level() => (x, DVec3::Z.cross(x) * handedness),
            (_, y) => (y.cross(DVec3::Z) * handedness, y),
        };
        Self::around(DMat3::from_cols(x, y, DVec3::Z), face.corners())
    }

    /// Returns the transform from the scope's coordinates to the building's.
    pub fn frame(&self) -> DAffine3 {
        DAffine3::from_mat3_translation(self.axes, self.origin)
    }

    /// Returns the part of the scope from `low` to `high` along one of its axes.
    pub fn slab(mut self, axis: usize, [low, high]: [f64; 2]) -> Self {
        self.origin += self.axes.col(axis) * low;
        self.size[axis] = high - low;
        self
    }

    /// Returns the same box with one axis reversed.
    pub fn mirrored(mut self, axis: usize) -> Self {
        self.origin += self.axes.col(axis) * self.size[axis];
        *self.axes.col_mut(axis) *= -1.0;
        self
    }

    /// Returns the side of the scope to which `normal` points. A slope counts as one of the four
    /// vertical sides, however shallow it is.
    pub fn side(&self, normal: DVec3) -> Side {
        let DVec3 { x, y, z } = self.axes.transpose() * normal;
        let (is_level, is_front_or_back) = (x.hypot(y) < EPSILON, y.abs() >= x.abs());
        match (is_level, is_front_or_back) {
            (true, _) if z > 0.0 => Side::Top,
            (true, _) => Side::Bottom,
            (_, true) if y < 0.0 => Side::Front,
            (_, true) => Side::Back,
            _ if x < 0.0 => Side::Left,
            _ => Side::Right,
        }
    }

    /// Returns the scope's bottom as a face whose normal points to the top.
    pub fn floor(&self) -> Face {
        let corner =
            |[x, y]: [f64; 2]| self.frame().transform_point3(self.size * DVec3::new(x, y, 0.0));
        let mut ring = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(corner).to_vec();
        if self.axes.determinant() < 0.0 {
            ring.reverse();
        }
        Face { rings: vec![ring], normal: self.axes.z_axis }
    }
}
