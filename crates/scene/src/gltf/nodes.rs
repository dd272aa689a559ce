//! Objects and instances as nodes.

use glam::DVec3;
use meshopt::{EncodeExpMode, encode_filter_exp, encode_filter_quat};
use serde::Serialize;
use serde_json::{Value, json};

use super::buffer::{Buffer, Role};
use super::vertices::fixed_point;
use super::{INSTANCING, Profile, y_up, y_up_rotation};
use crate::{Instance, Scene};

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
    extensions: Option<Value>,
}

pub struct Tree {
    pub nodes: Vec<Node>,
    pub roots: Vec<usize>,
}

impl Tree {
    /// A node for each object. Instances are its children in the portable profile; otherwise
    /// those of one mesh make one node. `steps` are the metres in a unit of each mesh.
    pub fn new(scene: &Scene, profile: Profile, steps: &[f64], buffer: &mut Buffer) -> Self {
        let mut tree = Self { nodes: Vec::new(), roots: Vec::new() };
        let mut batches = vec![Vec::new(); scene.meshes.len()];
        for object in &scene.objects {
            let mut children = Vec::new();
            for instance in &object.instances {
                if profile == Profile::Portable {
                    children.push(tree.add(Node {
                        mesh: Some(instance.mesh.0),
                        translation: Some(y_up(instance.translation)),
                        rotation: Some(y_up_rotation(instance.rotation)),
                        scale: Some([instance.scale as f32; 3]),
                        ..Node::default()
                    }));
                } else {
                    let translation = object.position + instance.translation;
                    batches[instance.mesh.0].push(Instance { translation, ..*instance });
                }
            }
            let step = object.mesh.map(|mesh| steps[mesh.0]).filter(|&step| step != 1.0);
            let root = tree.add(Node {
                name: Some(object.name.clone()),
                mesh: object.mesh.map(|mesh| mesh.0),
                translation: Some(y_up(object.position)),
                scale: step.map(|step| [step as f32; 3]),
                children,
                ..Node::default()
            });
            tree.roots.push(root);
        }
        for (mesh, batch) in batches.iter().enumerate().filter(|(_, batch)| !batch.is_empty()) {
            let attributes = attributes(batch, steps[mesh], buffer);
            let root = tree.add(Node {
                name: Some(scene.meshes[mesh].name.clone()),
                mesh: Some(mesh),
                extensions: Some(json!({ INSTANCING: { "attributes": attributes } })),
                ..Node::default()
            });
            tree.roots.push(root);
        }
        tree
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
