//! A plant whose graph is known to be one sound tree.

use std::f64::consts::PI;

use glam::{DMat3, DQuat, DVec3};
use serde::{Deserialize, Serialize};

use crate::graph::VERSION;
use crate::repair::{Repairs, Wiring, repair};
use crate::{Error, Graph, Leaf, Segment};

/// The angle between successive leaves of a spiral.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

/// A plant in one piece, with a radius and a level for every segment.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Plant {
    pub(crate) name: String,
    pub(crate) kind: String,
    pub(crate) crossed_leaves: bool,
    /// The first is the root, and parents come before their children.
    pub(crate) joints: Vec<Joint>,
    pub(crate) leaves: Vec<(usize, Card)>,
}

/// A joint, with the segment that leads to it.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub(crate) struct Joint {
    pub parent: usize,
    pub position: DVec3,
    pub radii: [f64; 2],
    pub level: u32,
    /// False for the root and for links.
    pub wood: bool,
}

/// A [`Leaf`] with all its fields known.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub(crate) struct Card {
    pub position: DVec3,
    pub rotation: DQuat,
    pub size: f64,
}

impl Card {
    /// Leaf `number` of a spiral around a stick that runs along `direction`, facing up as far
    /// as it can.
    pub fn slanting(position: DVec3, direction: DVec3, number: usize, size: f64) -> Self {
        let axis = direction.normalize_or(DVec3::Z);
        let turn = DQuat::from_axis_angle(axis, number as f64 * GOLDEN_ANGLE);
        let length = (axis + turn * axis.any_orthonormal_vector()).normalize();
        let width = length.cross(DVec3::Z).normalize_or(DVec3::X);
        let rotation = DQuat::from_mat3(&DMat3::from_cols(width, length, width.cross(length)));
        Self { position, rotation, size }
    }

    pub fn middle(&self) -> DVec3 {
        self.position + self.rotation * DVec3::Y * self.size / 2.0
    }
}

impl Plant {
    /// Makes a plant of a graph, repairing it as [`read`](crate::read()) does.
    pub fn new(graph: Graph) -> Result<Self, Error> {
        let mut plants = repair(graph, Wiring::default(), &mut Repairs::default())?;
        Ok(plants.swap_remove(0))
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its species or other sort; empty if unknown.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// The foot of its trunk.
    pub fn base(&self) -> DVec3 {
        self.joints[0].position
    }

    /// From its lowest joint to its highest.
    pub fn height(&self) -> f64 {
        let [low, high] = self.bounds();
        high.z - low.z
    }

    /// The count of its segments of wood.
    pub fn segments(&self) -> usize {
        self.joints.iter().filter(|joint| joint.wood).count()
    }

    /// The count of its leaves.
    pub fn leaves(&self) -> usize {
        self.leaves.len()
    }

    /// The sum of its segments' volumes. Links and bridged gaps are not wood.
    pub fn wood_m3(&self) -> f64 {
        (0..self.joints.len()).map(|joint| self.volume(joint)).sum()
    }

    /// Moves it so that the foot of its trunk is at `base`.
    pub fn move_to(&mut self, base: DVec3) {
        let shift = base - self.base();
        self.joints.iter_mut().for_each(|joint| joint.position += shift);
        self.leaves.iter_mut().for_each(|(_, card)| card.position += shift);
    }

    /// A graph that makes this plant again.
    pub fn graph(&self) -> Graph {
        let segment = |(to, joint): (u32, &Joint)| {
            let (from, level, [start, end]) = (joint.parent as u32, Some(joint.level), joint.radii);
            match joint.wood {
                true => Segment::new(from, to, [Some(start), (end != start).then_some(end)], level),
                false => Segment::link(from, to, level),
            }
        };
        let leaf = |&(joint, card): &(usize, Card)| Leaf {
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

    pub(crate) fn bounds(&self) -> [DVec3; 2] {
        bounds(self.joints.iter().map(|joint| joint.position))
    }

    /// The longest side of its box: its height, unless it is a shrub or lies on its side.
    pub(crate) fn size(&self) -> f64 {
        let [low, high] = self.bounds();
        (high - low).max_element()
    }

    /// From a joint's parent to the joint.
    pub(crate) fn step(&self, joint: usize) -> DVec3 {
        self.joints[joint].position - self.joints[self.joints[joint].parent].position
    }

    fn volume(&self, joint: usize) -> f64 {
        let Joint { radii: [a, b], wood, .. } = self.joints[joint];
        f64::from(wood) * self.step(joint).length() * PI * (a * a + a * b + b * b) / 3.0
    }

    /// For each joint, the sum of `value` over it and all that it carries.
    pub(crate) fn carried(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums: Vec<_> = (0..self.joints.len()).map(value).collect();
        for joint in (1..sums.len()).rev() {
            sums[self.joints[joint].parent] += sums[joint];
        }
        sums
    }

    /// For each joint, the child that carries the most wood among those that `may_follow`.
    pub(crate) fn successors(&self, may_follow: impl Fn(usize) -> bool) -> Vec<Option<usize>> {
        let load = self.carried(|joint| self.volume(joint));
        let mut next = vec![None; self.joints.len()];
        for child in (1..self.joints.len()).filter(|&child| may_follow(child)) {
            let best = &mut next[self.joints[child].parent];
            if best.is_none_or(|best| load[child] > load[best]) {
                *best = Some(child);
            }
        }
        next
    }
}

/// Without points the box is inside out.
pub(crate) fn bounds(points: impl IntoIterator<Item = DVec3>) -> [DVec3; 2] {
    terrane_scene::bounds(points).unwrap_or([DVec3::INFINITY, DVec3::NEG_INFINITY])
}

/// The text of a [`PlantFile`](crate::PlantFile), with a line for each plant.
pub fn to_json(plants: &[Plant]) -> String {
    let line = |plant: &Plant| serde_json::to_string(&plant.graph()).expect("all keys are text");
    let lines: Vec<_> = plants.iter().map(line).collect();
    format!(
        "{{\"version\":{VERSION},\"units\":\"m\",\"up\":\"z\",\"plants\":[\n{}\n]}}\n",
        lines.join(",\n")
    )
}
