//! Plant graphs as they are written down: Terrane's own file format, and what every reader makes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Unit, Up};

pub(crate) const VERSION: u32 = 1;

/// A file of plant graphs.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PlantFile {
    /// The format's version.
    #[schemars(range(min = 1, max = 1))]
    pub version: u32,
    /// The unit of length. The default is metres.
    pub units: Option<Unit>,
    /// The axis that points up. The default is Z.
    pub up: Option<Up>,
    /// The plants.
    pub plants: Vec<Graph>,
}

/// One plant: joints, the segments between them, and leaves.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Graph {
    /// Its node's name in a scene. The default comes from the file's name.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// Its species or other sort, which chooses its bark and leaves.
    #[serde(default, rename = "type", skip_serializing_if = "String::is_empty")]
    pub kind: String,
    /// Added to the positions of its joints and leaves.
    #[serde(default, skip_serializing_if = "is_default")]
    pub position: [f64; 3],
    /// Whether each leaf is drawn twice, the copy turned by a right angle about its length.
    #[serde(default, skip_serializing_if = "is_default")]
    pub crossed_leaves: bool,
    /// The position of each joint. They are numbered from 0.
    pub joints: Vec<[f64; 3]>,
    /// The segments, in any order.
    pub segments: Vec<Segment>,
    /// The leaves.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub leaves: Vec<Leaf>,
}

impl Graph {
    /// Bare wood, without name or type.
    pub fn new(joints: Vec<[f64; 3]>, segments: Vec<Segment>) -> Self {
        Self { joints, segments, ..Self::default() }
    }
}

/// A cylinder or a truncated cone.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Segment {
    /// The joint nearer the root.
    pub from: u32,
    /// The other joint.
    pub to: u32,
    /// At `from`. If absent, it is estimated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
    /// At `to`, if it differs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end_radius: Option<f64>,
    /// 0 for the trunk, 1 for its branches and so on. If absent, it is derived.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level: Option<u32>,
    /// Not wood: it only says which stick the wood at `to` grows from, as when a branch starts
    /// between two joints.
    #[serde(default, skip_serializing_if = "is_default")]
    pub link: bool,
}

impl Segment {
    /// Wood between two joints, with its radius at each.
    pub fn new(from: u32, to: u32, radii: [Option<f64>; 2], level: Option<u32>) -> Self {
        Self { from, to, radius: radii[0], end_radius: radii[1], level, link: false }
    }

    /// A [`link`](Self::link) between two joints.
    pub fn link(from: u32, to: u32, level: Option<u32>) -> Self {
        Self { link: true, ..Self::new(from, to, [None; 2], level) }
    }
}

/// A square card. Unturned, it spans x from −size/2 to size/2 and y from 0 to size, and faces +z.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Leaf {
    /// A joint of the stick that bears it.
    pub joint: u32,
    /// The length of its sides.
    pub size: f64,
    /// The middle of its bottom edge. The default is the joint.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<[f64; 3]>,
    /// A quaternion, as x, y, z, w. By default it slants away from its stick.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rotation: Option<[f64; 4]>,
}

impl Leaf {
    /// A leaf at a joint, slanting away from its stick.
    pub fn new(joint: u32, size: f64) -> Self {
        Self { joint, size, position: None, rotation: None }
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
