//! Normalises a branch, so that its base is at the origin, its bulk lies along x, and its size is
//! about 1.

use glam::{DMat3, DQuat, DVec3};

use crate::sticks::{Frustum, Stick};

/// A point in the cylindrical coordinates of a normalised branch.
pub struct Cylindrical {
    /// The distance along the branch's axis from its base, as a share of the branch's size.
    pub axial: f64,
    /// The distance from the branch's axis, as a share of the branch's size.
    pub radial: f64,
    /// The angle about the axis, in turns from 0 to 1.
    pub turns: f64,
}

/// The similarity transform that takes a normalised branch to its place in its plant.
#[derive(Clone, Copy)]
pub struct Frame {
    pub base: DVec3,
    pub rotation: DQuat,
    pub scale: f64,
}

impl Frame {
    /// Fits a frame to a branch by the moments of its wood and leaves. The frame therefore turns
    /// and scales with the branch, and hardly depends on how the branch was sampled. A straight
    /// stick is normalised to the length 1.
    pub fn of(sticks: &[Stick]) -> Self {
        let base = sticks[0].base();
        // Two Gauss points give a segment's moments exactly, up to the third.
        let gauss = [0.5 - 0.5 / 3_f64.sqrt(), 0.5 + 0.5 / 3_f64.sqrt()];
        let wood =
            sticks.iter().flat_map(Stick::frustums).flat_map(|Frustum { start, end, length }| {
                gauss.map(|t| (start.position.lerp(end.position, t) - base, length / 2.0))
            });
        let leaves = sticks.iter().flat_map(|stick| &stick.leaves);
        let masses: Vec<_> =
            wood.chain(leaves.map(|card| (card.centre() - base, card.size))).collect();
        let moment = |of: &dyn Fn(DVec3) -> DVec3| {
            masses.iter().map(|&(offset, mass)| of(offset) * mass).sum::<DVec3>()
        };

        let x = moment(&|offset| offset).normalize_or(DVec3::Z);
        let skew = moment(&|offset| {
            let side = offset.reject_from_normalized(x);
            side * side.length_squared()
        });
        let total: f64 = masses.iter().map(|(_, mass)| mass).sum();
        let scale = (3.0 * moment(&|offset| offset * offset).element_sum() / total).sqrt();
        // A straight stick has no skew. What is left of it is rounding error, which gives no
        // direction.
        let side = skew.normalize_or_zero().reject_from_normalized(x);
        let y = if side.length() > 0.5 { side.normalize() } else { x.any_orthonormal_vector() };
        Self { base, rotation: DQuat::from_mat3(&DMat3::from_cols(x, y, x.cross(y))), scale }
    }

    /// Normalises a point of the plant, and returns it in cylindrical coordinates about the
    /// branch's axis.
    pub fn cylindrical(&self, point: DVec3) -> Cylindrical {
        let offset = self.rotation.inverse() * (point - self.base) / self.scale;
        let turns = offset.z.atan2(offset.y) / std::f64::consts::TAU;
        Cylindrical {
            axial: offset.x,
            radial: (offset.y * offset.y + offset.z * offset.z).sqrt(),
            turns: turns - turns.floor(),
        }
    }
}
