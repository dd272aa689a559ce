//! The distance written plainly. The tests hold the other kernels to it.

use super::terms::{Blend, HAVERSINE, JointPair};
use crate::compress::metric::{JOINTS, Metric, ROTATIONS};
use crate::compress::signature::{PackedJoint, Signature};

/// Returns the distance and the best rotation of all pairs of `branches`, as the entries of a
/// `DistanceTable`: row by row of the upper triangle.
pub fn entries(branches: &[&Signature], metric: &Metric) -> Vec<u32> {
    let row = |row: usize| branches[row + 1..].iter().map(move |b| entry(branches[row], b, metric));
    (0..branches.len()).flat_map(row).collect()
}

/// Returns two branches' least distance times `ROTATIONS`, plus the number of the rotation that
/// gives it. A pair at `d_max` or beyond gives the metric's `far_entry`.
pub fn entry(a: &Signature, b: &Signature, metric: &Metric) -> u32 {
    let blend = Blend::new(a, b, metric);
    let at_rotation = |rotation: usize| {
        let mut difference = 0;
        for sector in 0..ROTATIONS {
            let cells = a.field[(sector + rotation) % ROTATIONS].iter().zip(&b.field[sector]);
            difference += cells.map(|(&a, &b)| u32::from(a.abs_diff(b))).sum::<u32>();
        }
        let matched =
            Matching { a: &a.joints, b: &b.joints, metric, rotation }.match_sticks(0, 0, 0);
        blend.distance(difference, matched) * ROTATIONS as u32 + rotation as u32
    };
    (0..ROTATIONS).map(at_rotation).fold(metric.far_entry(), u32::min)
}

/// The joints of two branches, to be matched at one rotation.
struct Matching<'a> {
    a: &'a [PackedJoint],
    b: &'a [PackedJoint],
    metric: &'a Metric,
    rotation: usize,
}

impl Matching<'_> {
    /// Returns the weight of the best matching of two sticks' joints that keeps their order. `a`
    /// and `b` are the indices of the sticks' first joints.
    fn match_sticks(&self, a: usize, b: usize, depth: usize) -> u32 {
        let count = JOINTS[depth];
        let mut best = [[0; JOINTS[0] + 1]; JOINTS[0] + 1];
        for i in 0..count {
            for j in 0..count {
                let paired = best[i][j] + self.match_joints(&self.a[a + i], &self.b[b + j], depth);
                best[i + 1][j + 1] = paired.max(best[i][j + 1]).max(best[i + 1][j]);
            }
        }
        best[count][count]
    }

    /// Returns the weight of two joints as a pair, plus that of the best pairing of their children.
    /// It is 0 if the joints are too far apart, or if only one has leaves.
    fn match_joints(&self, a: &PackedJoint, b: &PackedJoint, depth: usize) -> u32 {
        let JointPair { min_squared, swing, weight } = JointPair::new(a, b);
        let angle =
            a.angle.wrapping_sub(b.angle).wrapping_sub((self.rotation * 256 / ROTATIONS) as u8);
        let squared = min_squared + ((swing * u32::from(HAVERSINE[usize::from(angle)])) >> 16);
        if squared >= self.metric.delta_squared || a.has_leaves() != b.has_leaves() {
            return 0;
        }
        let child = |i: usize, j: usize| {
            let first = |joint: &PackedJoint, index| {
                usize::from(joint.first_child) + index * JOINTS[depth + 1]
            };
            let both = i < a.children() && j < b.children();
            if both { self.match_sticks(first(a, i), first(b, j), depth + 1) } else { 0 }
        };
        let children = (child(0, 0) + child(1, 1)).max(child(0, 1) + child(1, 0));
        weight - ((weight * squared * self.metric.falloff) >> 16) + children
    }
}
