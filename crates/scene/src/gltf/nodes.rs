//! Writes tiles, objects and instances as nodes.

use std::collections::BTreeMap;

use glam::DVec3;
use gltf::json::accessor::ComponentType::{F32, I16};
use gltf::json::scene::UnitQuaternion;
use gltf::json::{Index, Mesh, Node};
use meshopt::{EncodeExpMode, encode_filter_exp, encode_filter_quat};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::axes::{y_up, y_up_rotation};
use super::buffer::{BufferBuilder, Role, fixed_point};
use super::extensions::{Extension, GpuInstancing, InstanceAttributes};
use super::profile::Profile;
use crate::{Instance, MeshId, Scene, TileId};

/// The precision of each component of a compressed instance's quaternion.
const ROTATION_BITS: i32 = 12;
/// The precision of the mantissa of a compressed instance's scale.
const SCALE_BITS: i32 = 11;

/// The fields of a [`Node`] that Terrane uses, in less than half its memory. A scene can have
/// millions of nodes, so each becomes a `Node` only for the moment in which it is serialised.
#[derive(Default)]
pub struct CompactNode<'a> {
    name: Option<&'a str>,
    pub mesh: Option<Index<Mesh>>,
    translation: Option<[f32; 3]>,
    rotation: Option<UnitQuaternion>,
    /// The scale, which is the same on all axes.
    scale: Option<f32>,
    children: Vec<Index<Node>>,
    instancing: Option<GpuInstancing>,
    /// The node's `extras`, as the text of a JSON object. They are left out of the file if the text
    /// is not valid JSON.
    extras: Option<&'a str>,
}

impl CompactNode<'_> {
    fn of(instance: &Instance) -> Self {
        Self {
            mesh: Some(mesh_index(instance.mesh)),
            translation: Some(y_up(instance.translation)),
            rotation: Some(UnitQuaternion(y_up_rotation(instance.rotation))),
            scale: Some(instance.scale as f32),
            ..Self::default()
        }
    }
}

impl Serialize for CompactNode<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let node = Node {
            name: self.name.map(String::from),
            mesh: self.mesh,
            translation: self.translation,
            rotation: self.rotation,
            scale: self.scale.map(|scale| [scale; 3]),
            children: (!self.children.is_empty()).then(|| self.children.clone()),
            extensions: self.instancing.as_ref().map(Extension::to_extensions),
            extras: self.extras.and_then(|text| RawValue::from_string(text.into()).ok()),
            ..Node::default()
        };
        node.serialize(serializer)
    }
}

fn mesh_index(MeshId(index): MeshId) -> Index<Mesh> {
    Index::new(index as u32)
}

/// All nodes of a file.
pub struct NodeTree<'a> {
    /// Every node, in the file's order. The tiles come first, so a tile's ID is also the index of
    /// its node.
    pub nodes: Vec<CompactNode<'a>>,
    /// The nodes that have no parent.
    pub roots: Vec<Index<Node>>,
}

impl<'a> NodeTree<'a> {
    /// Makes the nodes of `scene`. `metres_per_unit` gives the unit of each mesh's positions.
    ///
    /// In the portable profile each object is a node, and its instances are its children. In the
    /// other profiles only an object with a mesh of its own is a node, and all instances of one
    /// mesh in one tile make one node, whose transforms are pushed to `buffer`.
    pub fn new(
        scene: &'a Scene,
        profile: Profile,
        metres_per_unit: &[f64],
        buffer: &mut BufferBuilder,
    ) -> Self {
        let mut tree = Self { nodes: Vec::new(), roots: Vec::new() };
        for (name, position) in &scene.tiles {
            let (name, translation) = (Some(name.as_str()), Some(y_up(*position)));
            tree.add_under(None, CompactNode { name, translation, ..CompactNode::default() });
        }
        let mut batches = BTreeMap::<_, Vec<_>>::new();
        for object in &scene.objects {
            let position =
                object.position - object.tile.map_or(DVec3::ZERO, |tile| scene.tile_position(tile));
            let in_tile = |instance: &Instance| Instance {
                translation: position + instance.translation,
                ..*instance
            };
            let unit = object.mesh.map(|MeshId(mesh)| metres_per_unit[mesh]);
            let mut node = CompactNode {
                mesh: object.mesh.map(mesh_index),
                translation: Some(y_up(position)),
                scale: unit.filter(|&unit| unit != 1.0).map(|unit| unit as f32),
                ..CompactNode::default()
            };
            match (profile, object.mesh, &object.instances[..]) {
                (Profile::Portable, None, [only]) => node = CompactNode::of(&in_tile(only)),
                (Profile::Portable, _, all) => {
                    node.children =
                        all.iter().map(|instance| tree.add(CompactNode::of(instance))).collect();
                }
                (.., all) => all.iter().for_each(|instance| {
                    batches
                        .entry((object.tile, instance.mesh))
                        .or_default()
                        .push(in_tile(instance));
                }),
            }
            if profile == Profile::Portable || object.mesh.is_some() {
                let (name, extras) = (Some(object.name.as_str()), object.attributes.as_deref());
                tree.add_under(object.tile, CompactNode { name, extras, ..node });
            }
        }
        for ((tile, mesh), batch) in batches {
            let attributes = write_instances(&batch, metres_per_unit[mesh.0], buffer);
            let node = CompactNode {
                name: Some(&scene.meshes[mesh.0].name),
                mesh: Some(mesh_index(mesh)),
                instancing: Some(GpuInstancing { attributes }),
                ..CompactNode::default()
            };
            tree.add_under(tile, node);
        }
        tree
    }

    /// Adds a node as a child of a tile, or as a root if `tile` is `None`.
    fn add_under(&mut self, tile: Option<TileId>, node: CompactNode<'a>) {
        let index = self.add(node);
        tile.map_or(&mut self.roots, |TileId(tile)| &mut self.nodes[tile].children).push(index);
    }

    fn add(&mut self, node: CompactNode<'a>) -> Index<Node> {
        self.nodes.push(node);
        Index::new(self.nodes.len() as u32 - 1)
    }
}

/// Pushes the transforms of instances of one mesh to `buffer`, and returns their accessors. Each
/// scale is multiplied by `metres_per_unit`, the unit of the mesh's stored positions.
fn write_instances(
    batch: &[Instance],
    metres_per_unit: f64,
    buffer: &mut BufferBuilder,
) -> InstanceAttributes {
    let translations: Vec<_> = batch.iter().map(|instance| y_up(instance.translation)).collect();
    let rotations: Vec<_> = batch.iter().map(|instance| y_up_rotation(instance.rotation)).collect();
    let scales: Vec<_> =
        batch.iter().map(|instance| [(instance.scale * metres_per_unit) as f32; 3]).collect();
    if !buffer.compressed {
        return InstanceAttributes {
            translation: buffer.push(Role::Translation, F32, &translations),
            rotation: buffer.push(Role::Rotation, F32, &rotations),
            scale: buffer.push(Role::Scale, F32, &scales),
        };
    }
    // An instance is placed as finely as its vertices are.
    let bits = -metres_per_unit.log2().floor() as i32;
    let translations: Vec<_> =
        translations.iter().map(|at| at.map(|value| fixed_point(value, bits))).collect();
    let scales = encode_filter_exp(&scales, SCALE_BITS, EncodeExpMode::SharedVector);
    InstanceAttributes {
        translation: buffer.push(Role::Translation, F32, &translations),
        rotation: buffer.push(Role::Rotation, I16, &encode_filter_quat(&rotations, ROTATION_BITS)),
        scale: buffer.push(Role::Scale, F32, &scales),
    }
}
