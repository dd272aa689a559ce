//! A plant after repair: one connected, rooted tree of joints, in metres with Z up.

use std::f64::consts::PI;

use glam::{DMat3, DQuat, DVec3};
use serde::{Deserialize, Serialize};

use crate::bounds::bounds;
use crate::graph::{Graph, Leaf, Segment, VERSION};

/// The angle between successive leaves of a spiral.
const GOLDEN_ANGLE_RAD: f64 = 2.399_963_229_728_653;

/// A connected plant, with a radius and a branch order for every segment. Lengths are in metres,
/// and Z is up.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Plant {
    pub(crate) name: String,
    pub(crate) kind: String,
    pub(crate) crossed_leaves: bool,
    /// The joints. The first is the root, and parents come before their children.
    pub(crate) joints: Vec<Joint>,
    pub(crate) leaves: Vec<AttachedLeaf>,
}

/// A joint, with the segment that leads to it from its parent.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub(crate) struct Joint {
    /// The index of the parent joint. The root is its own parent.
    pub parent: usize,
    pub position: DVec3,
    /// The segment's radius at the parent, and at this joint.
    pub radii: [f64; 2],
    /// The segment's branch order, which is 0 on the trunk.
    pub level: u32,
    /// Whether the segment is wood. This is false for the root, and for a link, which only says
    /// what grows from what.
    pub wood: bool,
}

/// A leaf, with the index of a joint on the stick that bears it.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub(crate) struct AttachedLeaf {
    pub joint: usize,
    pub card: LeafCard,
}

/// The square that a leaf is drawn as. `position` is the middle of its bottom edge, and `size` is
/// its side in metres. Before `rotation` it grows along +y and faces +z, as a [`Leaf`] does.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub(crate) struct LeafCard {
    pub position: DVec3,
    pub rotation: DQuat,
    pub size: f64,
}

impl LeafCard {
    /// Makes leaf `number` of a spiral around a stick that runs along `direction`. The card slants
    /// away from the stick at 45°, and faces up as far as it can.
    pub fn in_spiral(position: DVec3, direction: DVec3, number: usize, size: f64) -> Self {
        let axis = direction.normalize_or(DVec3::Z);
        let turn = DQuat::from_axis_angle(axis, number as f64 * GOLDEN_ANGLE_RAD);
        let length = (axis + turn * axis.any_orthonormal_vector()).normalize();
        let width = length.cross(DVec3::Z).normalize_or(DVec3::X);
        let rotation = DQuat::from_mat3(&DMat3::from_cols(width, length, width.cross(length)));
        Self { position, rotation, size }
    }

    pub fn centre(&self) -> DVec3 {
        self.position + self.rotation * DVec3::Y * self.size / 2.0
    }

    pub fn area(&self) -> f64 {
        self.size * self.size
    }
}

impl Plant {
    /// Returns the plant's name, which its node in a scene gets.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the plant's species or other type, or an empty text if that is unknown.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// Returns the position of the foot of the trunk.
    pub fn base(&self) -> DVec3 {
        self.joints[0].position
    }

    /// Returns the height from the lowest joint to the highest, in metres.
    pub fn height(&self) -> f64 {
        let [low, high] = self.bounds();
        high.z - low.z
    }

    /// Returns the number of segments that are wood.
    pub fn segments(&self) -> usize {
        self.joints.iter().filter(|joint| joint.wood).count()
    }

    /// Returns the number of leaves.
    pub fn leaves(&self) -> usize {
        self.leaves.len()
    }

    /// Returns the sum of the segments' volumes, in cubic metres. Links and bridged gaps are not
    /// wood.
    pub fn wood_m3(&self) -> f64 {
        (0..self.joints.len()).map(|joint| self.segment_volume(joint)).sum()
    }

    /// Moves the plant so that the foot of its trunk is at `base`.
    pub fn move_to(&mut self, base: DVec3) {
        let shift = base - self.base();
        self.joints.iter_mut().for_each(|joint| joint.position += shift);
        self.leaves.iter_mut().for_each(|leaf| leaf.card.position += shift);
    }

    /// Returns a graph from which [`Plant::new`] makes this same plant.
    pub fn graph(&self) -> Graph {
        let segment = |(to, joint): (u32, &Joint)| {
            let (from, level, [start, end]) = (joint.parent as u32, Some(joint.level), joint.radii);
            match joint.wood {
                true => Segment::new(from, to, [Some(start), (end != start).then_some(end)], level),
                false => Segment::link(from, to, level),
            }
        };
        let leaf = |&AttachedLeaf { joint, card }: &AttachedLeaf| Leaf {
            position: Some(card.position.into()),
            rotation: Some(card.rotation.into()),
            ..Leaf::new(joint as u32, card.size)
        };
        Graph {
            name: self.name.clone(),
            kind: self.kind.clone(),
            position: [0.0; 3],
            crossed_leaves: self.crossed_leaves,
            joints: self.joints.iter().map(|joint| joint.position.into()).collect(),
            segments: (0..).zip(&self.joints).skip(1).map(segment).collect(),
            leaves: self.leaves.iter().map(leaf).collect(),
        }
    }

    /// Returns the lowest and the highest corner of the box around the joints.
    pub(crate) fn bounds(&self) -> [DVec3; 2] {
        bounds(self.joints.iter().map(|joint| joint.position))
    }

    /// Returns the longest side of the plant's bounding box. That is its height, unless the plant
    /// is a shrub or lies on its side.
    pub(crate) fn size(&self) -> f64 {
        let [low, high] = self.bounds();
        (high - low).max_element()
    }

    /// Returns the vector from a joint's parent to the joint.
    pub(crate) fn segment_vector(&self, joint: usize) -> DVec3 {
        self.joints[joint].position - self.joints[self.joints[joint].parent].position
    }

    /// Returns the volume of the segment that leads to a joint, which is 0 for a link.
    fn segment_volume(&self, joint: usize) -> f64 {
        let Joint { radii: [a, b], wood, .. } = self.joints[joint];
        f64::from(wood) * self.segment_vector(joint).length() * PI * (a * a + a * b + b * b) / 3.0
    }

    /// Returns, for each joint, the sum of `value` over that joint and all its descendants.
    pub(crate) fn subtree_sums(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums: Vec<_> = (0..self.joints.len()).map(value).collect();
        for joint in (1..sums.len()).rev() {
            sums[self.joints[joint].parent] += sums[joint];
        }
        sums
    }

    /// Returns, for each joint, the child whose subtree has the greatest volume of wood. Only
    /// children for which `is_candidate` holds are considered.
    pub(crate) fn main_children(&self, is_candidate: impl Fn(usize) -> bool) -> Vec<Option<usize>> {
        let volumes = self.subtree_sums(|joint| self.segment_volume(joint));
        let mut main_children = vec![None; self.joints.len()];
        for child in (1..self.joints.len()).filter(|&child| is_candidate(child)) {
            let best = &mut main_children[self.joints[child].parent];
            if best.is_none_or(|best| volumes[child] > volumes[best]) {
                *best = Some(child);
            }
        }
        main_children
    }
}

/// Returns the text of a [`PlantFile`](crate::PlantFile) that holds `plants`, with one line for
/// each.
pub fn to_json(plants: &[Plant]) -> String {
    let line = |plant: &Plant| serde_json::to_string(&plant.graph()).expect("all keys are text");
    let lines: Vec<_> = plants.iter().map(line).collect();
    format!(
        "{{\"version\":{VERSION},\"units\":\"m\",\"up\":\"z\",\"plants\":[\n{}\n]}}\n",
        lines.join(",\n")
    )
}
