//! The box in which a shape lies.

use glam::{DAffine3, DMat3, DVec3};

use crate::face::Face;
use crate::language::syntax::Side;

/// Seen from the front, x runs to the right, y away and z up.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    pub origin: DVec3,
    /// Unit vectors at right angles; left-handed in a mirror.
    pub axes: DMat3,
    pub size: DVec3,
}

impl Scope {
    /// The least with these axes around `corners`.
    pub fn around(axes: DMat3, corners: impl Iterator<Item = DVec3>) -> Self {
        let local = corners.map(|at| [axes.transpose() * at; 2]);
        let [low, high] =
            local.reduce(|[low, high], [at, _]| [low.min(at), high.max(at)]).unwrap_or_default();
        Self { origin: axes * low, axes, size: high - low }
    }

    /// For a face of a volume in this scope. It stands upright, and looks at the face from
    /// outside unless that is level.
    pub fn of_face(&self, face: &Face) -> Self {
        let hand = self.axes.determinant().signum();
        let level = |way: DVec3| way.with_z(0.0).normalize_or(DVec3::X);
        let (x, y) = match (level(self.axes.x_axis), level(-face.normal)) {
            (x, _) if face.is_level() => (x, DVec3::Z.cross(x) * hand),
            (_, y) => (y.cross(DVec3::Z) * hand, y),
        };
        Self::around(DMat3::from_cols(x, y, DVec3::Z), face.corners())
    }

    /// From its own coordinates.
    pub fn frame(&self) -> DAffine3 {
        DAffine3::from_mat3_translation(self.axes, self.origin)
    }

    /// The slab from `low` to `high` along an axis.
    pub fn slab(mut self, axis: usize, [low, high]: [f64; 2]) -> Self {
        self.origin += self.axes.col(axis) * low;
        self.size[axis] = high - low;
        self
    }

    /// The same box, with an axis running the other way.
    pub fn mirrored(mut self, axis: usize) -> Self {
        self.origin += self.axes.col(axis) * self.size[axis];
        *self.axes.col_mut(axis) *= -1.0;
        self
    }

    pub fn side(&self, normal: DVec3) -> Side {
        let DVec3 { x, y, z } = self.axes.transpose() * normal;
        match () {
            () if x.hypot(y) < crate::face::TINY => {
                if z > 0.0 {
                    Side::Top
                } else {
                    Side::Bottom
                }
            }
            () if y.abs() >= x.abs() => {
                if y < 0.0 {
                    Side::Front
                } else {
                    Side::Back
                }
            }
            () if x < 0.0 => Side::Left,
            () => Side::Right,
        }
    }

    /// Its bottom, facing its top.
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
