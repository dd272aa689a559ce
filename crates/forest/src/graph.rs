//! Plant graphs before repair. They are Terrane's own file format, and the result of every reader.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::units::{Unit, Up};

/// The version of [`PlantFile`] that is read and written.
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
    /// The graph of each plant.
    pub plants: Vec<Graph>,
}

/// One plant: joints, the segments between them, and leaves.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Graph {
    /// The name of the plant's node in a scene. The default comes from the file's name.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// The plant's species or other type, which chooses its bark and leaves.
    #[serde(default, rename = "type", skip_serializing_if = "String::is_empty")]
    pub kind: String,
    /// An offset that is added to the positions of the plant's joints and leaves.
    #[serde(default, skip_serializing_if = "is_default")]
    pub position: [f64; 3],
    /// Whether each leaf is drawn twice, the copy turned by a right angle about its length.
    #[serde(default, skip_serializing_if = "is_default")]
    pub crossed_leaves: bool,
    /// The position of each joint. Joints are numbered from 0.
    pub joints: Vec<[f64; 3]>,
    /// The segments, in any order.
    pub segments: Vec<Segment>,
    /// The plant's leaves, if it has any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub leaves: Vec<Leaf>,
}

impl Graph {
    /// Makes a graph without leaves, name or type.
    pub fn new(joints: Vec<[f64; 3]>, segments: Vec<Segment>) -> Self {
        Self { joints, segments, ..Self::default() }
    }
}

/// A cylinder or a truncated cone.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Segment {
    /// The number of the joint that is nearer the root.
    pub from: u32,
    /// The number of the joint that is farther from the root.
    pub to: u32,
    /// The radius at `from`. If it is absent, it is estimated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
    /// The radius at `to`, if it differs from `radius`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end_radius: Option<f64>,
    /// The branch order: 0 for the trunk, 1 for its branches and so on. If it is absent, it is
    /// derived.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level: Option<u32>,
    /// Whether the segment is a link instead of wood. A link only says which stick the wood at `to`
    /// grows from, as when a branch starts between two joints.
    #[serde(default, skip_serializing_if = "is_default")]
    pub link: bool,
}

impl Segment {
    /// Makes a segment of wood between two joints, with its radius at each.
    pub fn new(from: u32, to: u32, radii: [Option<f64>; 2], level: Option<u32>) -> Self {
        Self { from, to, radius: radii[0], end_radius: radii[1], level, link: false }
    }

    /// Makes a segment between two joints that is not wood, and only says which grows from which.
    pub fn link(from: u32, to: u32, level: Option<u32>) -> Self {
        Self { link: true, ..Self::new(from, to, [None; 2], level) }
    }
}

/// A leaf, drawn as a square card. Before its rotation, the card spans x from −size/2 to size/2 and
/// y from 0 to size, and faces +z.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Leaf {
    /// The number of a joint on the stick that bears the leaf.
    pub joint: u32,
    /// The length of the card's sides.
    pub size: f64,
    /// The middle of the card's bottom edge. The default is the joint's position.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<[f64; 3]>,
    /// The card's rotation as a quaternion: x, y, z, w. By default the card slants away from its
    /// stick.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rotation: Option<[f64; 4]>,
}

impl Leaf {
    /// Makes a leaf that starts at a joint and slants away from its stick.
    pub fn new(joint: u32, size: f64) -> Self {
        Self { joint, size, position: None, rotation: None }
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
