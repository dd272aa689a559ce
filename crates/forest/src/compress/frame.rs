//! Normalises a branch: base at the origin, bulk along x, size about 1.

use glam::{DMat3, DQuat, DVec3};

use crate::sticks::Stick;

/// Takes a normalised branch to its place in its plant.
#[derive(Clone, Copy)]
pub struct Frame {
    pub base: DVec3,
    pub rotation: DQuat,
    pub scale: f64,
}

impl Frame {
    /// It follows from moments, so it turns and scales with the branch, and hardly depends on
    /// how that was sampled. A straight stick gets the length 1.
    pub fn of(sticks: &[Stick]) -> Self {
        let base = sticks[0].base();
        // Two Gauss points give a segment's moments exactly, up to the third.
        let gauss = [0.5 - 0.5 / 3_f64.sqrt(), 0.5 + 0.5 / 3_f64.sqrt()];
        let wood = sticks.iter().flat_map(Stick::segments).flat_map(|(a, b, length)| {
            gauss.map(|t| (a.position.lerp(b.position, t) - base, length / 2.0))
        });
        let leaves = sticks.iter().flat_map(|stick| &stick.leaves);
        let masses: Vec<_> =
            wood.chain(leaves.map(|card| (card.middle() - base, card.size))).collect();
        let moment = |of: &dyn Fn(DVec3) -> DVec3| {
            masses.iter().map(|&(at, mass)| of(at) * mass).sum::<DVec3>()
        };

        let x = moment(&|at| at).normalize_or(DVec3::Z);
        let lopsided = moment(&|at| {
            let side = at.reject_from_normalized(x);
            side * side.length_squared()
        });
        let total: f64 = masses.iter().map(|(_, mass)| mass).sum();
        let scale = (3.0 * moment(&|at| at * at).element_sum() / total).sqrt();
        // What is left of a straight stick's third moment is rounding, in no direction.
        let side = lopsided.normalize_or_zero().reject_from_normalized(x);
        let y = if side.length() > 0.5 { side.normalize() } else { x.any_orthonormal_vector() };
        Self { base, rotation: DQuat::from_mat3(&DMat3::from_cols(x, y, x.cross(y))), scale }
    }

    /// The normalised point's place along the axis, its distance from it, and its angle about it
    /// in turns from 0 to 1.
    pub fn cylindrical(&self, point: DVec3) -> [f64; 3] {
        let at = self.rotation.inverse() * (point - self.base) / self.scale;
        let turns = at.z.atan2(at.y) / std::f64::consts::TAU;
        [at.x, (at.y * at.y + at.z * at.z).sqrt(), turns - turns.floor()]
    }
}
