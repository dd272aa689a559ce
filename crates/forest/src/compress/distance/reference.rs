//! The distance written plainly, which the other kernels are held to.

use super::super::signature::{JOINTS, Joint, Signature};
use super::{Blend, HAVERSINE, Metric, ROTATIONS, compare};

pub fn words(branches: &[&Signature], metric: &Metric) -> Vec<u32> {
    let row = |row: usize| branches[row + 1..].iter().map(move |b| word(branches[row], b, metric));
    (0..branches.len()).flat_map(row).collect()
}

pub fn word(a: &Signature, b: &Signature, metric: &Metric) -> u32 {
    let blend = Blend::new(a, b, metric);
    let turned = |rotation: usize| {
        let mut difference = 0;
        for sector in 0..ROTATIONS {
            let cells = a.field[(sector + rotation) % ROTATIONS].iter().zip(&b.field[sector]);
            difference += cells.map(|(&a, &b)| u32::from(a.abs_diff(b))).sum::<u32>();
        }
        let matched = Pair { a: &a.joints, b: &b.joints, metric, rotation }.sticks(0, 0, 0);
        blend.distance(difference, matched) * ROTATIONS as u32 + rotation as u32
    };
    (0..ROTATIONS).map(turned).fold(metric.far(), u32::min)
}

struct Pair<'a> {
    a: &'a [Joint],
    b: &'a [Joint],
    metric: &'a Metric,
    rotation: usize,
}

impl Pair<'_> {
    /// The weight of the best matching of two sticks' joints that keeps their order.
    fn sticks(&self, a: usize, b: usize, depth: usize) -> u32 {
        let count = JOINTS[depth];
        let mut best = [[0; JOINTS[0] + 1]; JOINTS[0] + 1];
        for i in 0..count {
            for j in 0..count {
                let paired = best[i][j] + self.joints(&self.a[a + i], &self.b[b + j], depth);
                best[i + 1][j + 1] = paired.max(best[i][j + 1]).max(best[i + 1][j]);
            }
        }
        best[count][count]
    }

    /// The weight of two joints as a pair, with the best pairing of their children.
    fn joints(&self, a: &Joint, b: &Joint, depth: usize) -> u32 {
        let [least, swing, weight] = compare(a, b);
        let angle =
            a.angle.wrapping_sub(b.angle).wrapping_sub((self.rotation * 256 / ROTATIONS) as u8);
        let squared = least + ((swing * u32::from(HAVERSINE[usize::from(angle)])) >> 16);
        if squared >= self.metric.reach || a.leafy() != b.leafy() {
            return 0;
        }
        let child = |i: usize, j: usize| {
            let first =
                |joint: &Joint, index| usize::from(joint.first_child) + index * JOINTS[depth + 1];
            let both = i < a.children() && j < b.children();
            if both { self.sticks(first(a, i), first(b, j), depth + 1) } else { 0 }
        };
        let children = (child(0, 0) + child(1, 1)).max(child(0, 1) + child(1, 0));
        weight - ((weight * squared * self.metric.falloff) >> 16) + children
    }
}
