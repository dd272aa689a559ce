//! Objects and instances as nodes.

use std::collections::BTreeMap;

use glam::DVec3;
use meshopt::{EncodeExpMode, encode_filter_exp, encode_filter_quat};
use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::buffer::{Buffer, Role};
use super::vertices::fixed_point;
use super::{INSTANCING, Profile, y_up, y_up_rotation};
use crate::{Instance, Scene, TileId};

const ROTATION_BITS: i32 = 12;
const SCALE_BITS: i32 = 11;

/// Typed, since 32-bit floats then print in few digits.
#[derive(Default, Serialize)]
pub struct Node {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mesh: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    translation: Option<[f32; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rotation: Option<[f32; 4]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    scale: Option<[f32; 3]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    children: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    extensions: Option<Box<Value>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    extras: Option<Box<RawValue>>,
}

impl Node {
    fn of(instance: &Instance) -> Self {
        Self {
            mesh: Some(instance.mesh.0),
            translation: Some(y_up(instance.translation)),
            rotation: Some(y_up_rotation(instance.rotation)),
            scale: Some([instance.scale as f32; 3]),
            ..Self::default()
        }
    }
}

pub struct Tree {
    pub nodes: Vec<Node>,
    pub roots: Vec<usize>,
}

impl Tree {
    /// In the portable profile each object is a node, and its instances are its children.
    /// Otherwise only an object with a mesh of its own is, and the instances of one mesh in one
    /// tile make one node. `steps` are the metres in a unit of each mesh.
    pub fn new(scene: &Scene, profile: Profile, steps: &[f64], buffer: &mut Buffer) -> Self {
        let mut tree = Self { nodes: Vec::new(), roots: Vec::new() };
        for (name, position) in &scene.tiles {
            let (name, translation) = (Some(name.clone()), Some(y_up(*position)));
            tree.add_under(None, Node { name, translation, ..Node::default() });
        }
        let mut batches = BTreeMap::<_, Vec<_>>::new();
        for object in &scene.objects {
            let position =
                object.position - object.tile.map_or(DVec3::ZERO, |tile| scene.tiles[tile.0].1);
            let moved = |instance: &Instance| Instance {
                translation: position + instance.translation,
                ..*instance
            };
            let step = object.mesh.map(|mesh| steps[mesh.0]).filter(|&step| step != 1.0);
            let mut node = Node {
                mesh: object.mesh.map(|mesh| mesh.0),
                translation: Some(y_up(position)),
                scale: step.map(|step| [step as f32; 3]),
                ..Node::default()
            };
            match (profile, object.mesh, &object.instances[..]) {
                (Profile::Portable, None, [only]) => node = Node::of(&moved(only)),
                (Profile::Portable, _, all) => {
                    node.children =
                        all.iter().map(|instance| tree.add(Node::of(instance))).collect();
                }
                (.., all) => all.iter().for_each(|instance| {
                    batches
                        .entry((object.tile, instance.mesh.0))
                        .or_default()
                        .push(moved(instance));
                }),
            }
            if profile == Profile::Portable || object.mesh.is_some() {
                let extras =
                    object.attributes.clone().and_then(|text| RawValue::from_string(text).ok());
                let name = Some(object.name.clone());
                tree.add_under(object.tile, Node { name, extras, ..node });
            }
        }
        for ((tile, mesh), batch) in batches {
            let attributes = attributes(&batch, steps[mesh], buffer);
            let node = Node {
                name: Some(scene.meshes[mesh].name.clone()),
                mesh: Some(mesh),
                extensions: Some(Box::new(json!({ INSTANCING: { "attributes": attributes } }))),
                ..Node::default()
            };
            tree.add_under(tile, node);
        }
        tree
    }

    /// The tiles are the first nodes.
    fn add_under(&mut self, tile: Option<TileId>, node: Node) {
        let index = self.add(node);
        tile.map_or(&mut self.roots, |tile| &mut self.nodes[tile.0].children).push(index);
    }

    fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }
}

fn attributes(batch: &[Instance], step: f64, buffer: &mut Buffer) -> Value {
    let translations: Vec<_> = batch.iter().map(|instance| y_up(instance.translation)).collect();
    let rotations: Vec<_> = batch.iter().map(|instance| y_up_rotation(instance.rotation)).collect();
    let scales: Vec<_> = batch
        .iter()
        .map(|instance| DVec3::splat(instance.scale * step).as_vec3().to_array())
        .collect();
    let [translation, rotation, scale] = if buffer.packed {
        // An instance is placed as finely as its vertices are.
        let bits = -step.log2().floor() as i32;
        let translations: Vec<_> =
            translations.iter().map(|at| at.map(|value| fixed_point(value, bits))).collect();
        let scales = encode_filter_exp(&scales, SCALE_BITS, EncodeExpMode::SharedVector);
        [
            buffer.push::<f32>(Role::Translation, &translations),
            buffer.push::<i16>(Role::Rotation, &encode_filter_quat(&rotations, ROTATION_BITS)),
            buffer.push::<f32>(Role::Scale, &scales),
        ]
    } else {
        [
            buffer.push::<f32>(Role::Translation, &translations),
            buffer.push::<f32>(Role::Rotation, &rotations),
            buffer.push::<f32>(Role::Scale, &scales),
        ]
    };
    json!({ "TRANSLATION": translation, "ROTATION": rotation, "SCALE": scale })
}
