//! All that the distance knows of a branch, in integers.

use super::distance::Metric;
use super::field::{Field, field};
use super::pieces::Piece;
use crate::sticks::Stick;

/// The joints that a stick is resampled to, by its depth in the branch.
pub const JOINTS: [usize; 3] = [6, 3, 2];
/// Of the sticks that start near a joint, only the largest count.
pub const CHILDREN: usize = 2;
/// Steps of a position in a normalised length.
pub const UNIT: f64 = 100.0;
/// A side stick of this normalised length has its level's full weight.
const FULL_LENGTH: f64 = 0.4;

/// `shaders/distance.wgsl` reads this as two words.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Joint {
    pub along: u8,
    /// At most 127.
    pub out: u8,
    /// In 256ths of a turn.
    pub angle: u8,
    /// Sixteen steps double the radius.
    pub thickness: u8,
    pub weight: u16,
    /// The first joint of its first child. The next child's joints follow that one's.
    pub first_child: u8,
    /// Twice the count of its children, plus 1 if it has leaves.
    pub bears: u8,
}

impl Joint {
    pub fn children(&self) -> usize {
        usize::from(self.bears >> 1)
    }

    pub fn leafy(&self) -> bool {
        self.bears & 1 == 1
    }
}

pub struct Signature {
    pub field: Field,
    /// The sum of the field.
    pub mass: u32,
    /// The main stick's come first.
    pub joints: Vec<Joint>,
    /// The sum of the joints' weights at each depth.
    pub weights: [u32; 3],
}

impl Signature {
    pub fn new(piece: &Piece, metric: &Metric) -> Self {
        let field = field(piece);
        let mass = field.as_flattened().iter().map(|&cell| u32::from(cell)).sum();
        let joints = vec![Joint::default(); JOINTS[0]];
        let mut signature = Self { field, mass, joints, weights: [0; 3] };
        signature.describe(piece, metric, piece.range.start, 0, 0);
        signature
    }

    /// Fills the joints from `first` on with those of a stick, and appends its children's.
    fn describe(
        &mut self,
        piece: &Piece,
        metric: &Metric,
        index: usize,
        depth: usize,
        first: usize,
    ) {
        let (sticks, frame, count) = (&piece.skeleton.sticks, &piece.frame, JOINTS[depth]);
        let (stick, length) = (&sticks[index], sticks[index].length());
        let joint_at =
            |point| ((stick.nearest(point).1 / length * count as f64) as usize).min(count - 1);
        let mut leafy = [false; JOINTS[0]];
        stick.leaves.iter().for_each(|card| leafy[joint_at(card.position)] = true);

        let end = if depth + 1 < JOINTS.len() { stick.end.min(piece.range.end) } else { 0 };
        let children = std::iter::successors(Some(index + 1), |&at| sticks.get(at).map(|s| s.end));
        let wood = |at: usize| sticks[at..sticks[at].end].iter().map(Stick::length).sum::<f64>();
        let mut children: Vec<_> = children
            .take_while(|&at| at < end)
            .map(|at| (joint_at(sticks[at].base()), wood(at), at))
            .collect();
        children.sort_by(|a, b| b.1.total_cmp(&a.1));

        let share = if depth == 0 { 1.0 } else { (length / frame.scale / FULL_LENGTH).min(1.0) };
        let weight = (metric.level_weights[depth] * share) as u16;
        self.weights[depth] += u32::from(weight) * count as u32;
        for (number, ring) in stick.resample(count).enumerate() {
            let [along, out, turns] = frame.cylindrical(ring.position);
            let here: Vec<_> =
                children.iter().filter(|child| child.0 == number).take(CHILDREN).collect();
            let first_child = self.joints.len();
            self.joints[first + number] = Joint {
                along: (along * UNIT + 64.5) as u8,
                out: (out * UNIT + 0.5).min(127.0) as u8,
                angle: (turns * 256.0 + 0.5) as u32 as u8,
                thickness: (16.0 * (ring.radius / frame.scale).log2() + 224.5) as u8,
                weight,
                first_child: first_child as u8,
                bears: 2 * here.len() as u8 + u8::from(leafy[number]),
            };
            let below = JOINTS.get(depth + 1).copied().unwrap_or(0);
            self.joints.resize(first_child + here.len() * below, Joint::default());
            for (place, child) in here.into_iter().enumerate() {
                self.describe(piece, metric, child.2, depth + 1, first_child + place * below);
            }
        }
    }
}
