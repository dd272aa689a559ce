//! A branch reduced to the integers that the distance is computed from.

use super::field::{DensityField, density_field};
use super::frame::Cylindrical;
use super::metric::{JOINTS, MAX_CHILDREN, Metric, STEPS_PER_LENGTH};
use super::pieces::Piece;
use crate::sticks::Stick;

/// The joints of a side stick count fully in the distance between branches if the stick has at
/// least this share of its branch's size. Those of a shorter one count less, in proportion.
const FULL_WEIGHT_LENGTH: f64 = 0.4;
/// This is added to a joint's position along its branch's axis, in hundredths of the branch's size,
/// so that a joint behind the base fits a byte. The half step rounds.
const AXIAL_BIAS_STEPS: f64 = 64.5;
/// A joint's distance from its branch's axis is capped at this many hundredths of the branch's
/// size, so that four times the product of two fits 16 bits.
const MAX_RADIAL_STEPS: f64 = 127.0;
/// A joint's `thickness` is the logarithm of its radius, and grows by this when the radius doubles.
const THICKNESS_STEPS_PER_OCTAVE: f64 = 16.0;
/// The logarithmic `thickness` of a joint whose radius equals its branch's size. The half step
/// rounds.
const THICKNESS_BIAS_STEPS: f64 = 224.5;

/// A resampled joint of a normalised branch. `shaders/distance.wgsl` reads it as two 32-bit words.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct PackedJoint {
    /// The position along the branch's axis, in hundredths of the branch's size, plus 64.
    pub axial: u8,
    /// The distance from the branch's axis, in hundredths of the branch's size. It is at most 127.
    pub radial: u8,
    /// The angle about the branch's axis, in 256ths of a turn.
    pub angle: u8,
    /// The logarithm of the radius. Sixteen steps double the radius.
    pub thickness: u8,
    /// How much the joint counts when the joints of two branches are matched.
    pub weight: u16,
    /// The index of the first joint of the first child stick. The next child's joints follow that
    /// child's.
    pub first_child: u8,
    /// Twice the number of child sticks, plus 1 if leaves grow near the joint.
    pub children_and_leaves: u8,
}

impl PackedJoint {
    /// Returns the number of child sticks that start near the joint.
    pub fn children(&self) -> usize {
        usize::from(self.children_and_leaves >> 1)
    }

    pub fn has_leaves(&self) -> bool {
        self.children_and_leaves & 1 == 1
    }
}

/// The density field and the resampled joints of a normalised branch.
pub struct Signature {
    pub field: DensityField,
    /// The sum of all cells of the density field.
    pub mass: u32,
    /// The joints of the main stick, followed by those of its children and grandchildren.
    pub joints: Vec<PackedJoint>,
    /// The sum of the joints' weights on the main stick, on its children, and on theirs.
    pub weights: [u32; 3],
}

/// A stick that grows from the one being resampled.
struct Child {
    /// The child's index in the skeleton.
    stick: usize,
    /// The number of the parent's resampled joint that the child starts near.
    joint: usize,
    /// The length of the child and all its descendants.
    total_length: f64,
}

impl Signature {
    pub fn new(piece: &Piece, metric: &Metric) -> Self {
        let field = density_field(piece);
        let mass = field.as_flattened().iter().map(|&cell| u32::from(cell)).sum();
        let joints = vec![PackedJoint::default(); JOINTS[0]];
        let mut signature = Self { field, mass, joints, weights: [0; 3] };
        signature.add_stick(piece, metric, piece.range.start, 0, 0);
        signature
    }

    /// Resamples the skeleton's stick `index` into the joints from `first` on, and appends the
    /// joints of its largest children. `depth` is 0 for the piece's main stick.
    fn add_stick(
        &mut self,
        piece: &Piece,
        metric: &Metric,
        index: usize,
        depth: usize,
        first: usize,
    ) {
        let (sticks, frame, count) = (&piece.skeleton.sticks, &piece.frame, JOINTS[depth]);
        let (stick, length) = (&sticks[index], sticks[index].length());
        let joint_near =
            |point| ((stick.nearest(point).along / length * count as f64) as usize).min(count - 1);
        let mut has_leaves = [false; JOINTS[0]];
        stick.leaves.iter().for_each(|card| has_leaves[joint_near(card.position)] = true);

        let end = if depth + 1 < JOINTS.len() { stick.end.min(piece.range.end) } else { 0 };
        let next_sibling = |&child: &usize| sticks.get(child).map(|stick| stick.end);
        let mut children: Vec<_> = std::iter::successors(Some(index + 1), next_sibling)
            .take_while(|&child| child < end)
            .map(|child| Child {
                stick: child,
                joint: joint_near(sticks[child].base()),
                total_length: sticks[child..sticks[child].end].iter().map(Stick::length).sum(),
            })
            .collect();
        children.sort_by(|a, b| b.total_length.total_cmp(&a.total_length));

        let share =
            if depth == 0 { 1.0 } else { (length / frame.scale / FULL_WEIGHT_LENGTH).min(1.0) };
        let weight = (metric.level_weights[depth] * share) as u16;
        self.weights[depth] += u32::from(weight) * count as u32;
        for (number, ring) in stick.resample(count).enumerate() {
            let Cylindrical { axial, radial, turns } = frame.cylindrical(ring.position);
            let here: Vec<_> =
                children.iter().filter(|child| child.joint == number).take(MAX_CHILDREN).collect();
            let first_child = self.joints.len();
            let octaves = (ring.radius / frame.scale).log2();
            self.joints[first + number] = PackedJoint {
                axial: (axial * STEPS_PER_LENGTH + AXIAL_BIAS_STEPS) as u8,
                radial: (radial * STEPS_PER_LENGTH + 0.5).min(MAX_RADIAL_STEPS) as u8,
                angle: (turns * 256.0 + 0.5) as u32 as u8,
                thickness: (THICKNESS_STEPS_PER_OCTAVE * octaves + THICKNESS_BIAS_STEPS) as u8,
                weight,
                first_child: first_child as u8,
                children_and_leaves: 2 * here.len() as u8 + u8::from(has_leaves[number]),
            };
            let child_joints = JOINTS.get(depth + 1).copied().unwrap_or(0);
            self.joints.resize(first_child + here.len() * child_joints, PackedJoint::default());
            for (place, child) in here.into_iter().enumerate() {
                self.add_stick(
                    piece,
                    metric,
                    child.stick,
                    depth + 1,
                    first_child + place * child_joints,
                );
            }
        }
    }
}
