//! The glTF 2.0 writer.

mod buffer;
mod metadata;
mod nodes;
mod vertices;

use glam::{DQuat, DVec3};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::{Error, Material, Scene, Texture};
use buffer::Buffer;

const INSTANCING: &str = "EXT_mesh_gpu_instancing";
const QUANTIZATION: &str = "KHR_mesh_quantization";
const MESHOPT: &str = "EXT_meshopt_compression";
const FEATURES: &str = "EXT_mesh_features";
const METADATA: &str = "EXT_structural_metadata";

/// Which extensions a file may require.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Profile {
    /// None: plain nodes share meshes.
    #[default]
    Portable,
    /// `EXT_mesh_gpu_instancing`.
    Instanced,
    /// That, `KHR_mesh_quantization` and `EXT_meshopt_compression`.
    Web,
}

/// A binary glTF file.
#[non_exhaustive]
pub struct Glb {
    /// The file.
    pub bytes: Vec<u8>,
    /// Its buffers once unpacked, a matrix for each instance, and its textures with mipmaps.
    pub gpu_bytes: usize,
    /// The draw calls of an engine that batches nothing by itself.
    pub draw_calls: usize,
}

#[derive(Serialize)]
struct Document {
    #[serde(flatten)]
    rest: Value,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    nodes: Vec<nodes::Node>,
}

/// Writes `scene` with Y up: its (x, y, z) becomes (x, z, −y). `asset.extras` has the `origin`
/// in the scene's own axes, the `crs` and any `units_per_metre`. Fails only if the file would pass 4 GiB.
pub fn to_glb(scene: &Scene, profile: Profile) -> Result<Glb, Error> {
    let mut buffer = Buffer::new(profile == Profile::Web);
    let (meshes, steps) = vertices::meshes(scene, &mut buffer);
    let vertex_bytes = buffer.unpacked_bytes();
    let tree = nodes::Tree::new(scene, profile, &steps, &mut buffer);
    let mut json = json!({
        "asset": {
            "version": "2.0",
            "generator": "Terrane",
            "extras": { "origin": scene.origin, "crs": scene.crs },
        },
        "scene": 0,
        "scenes": [if tree.roots.is_empty() { json!({}) } else { json!({ "nodes": tree.roots }) }],
        "meshes": meshes,
    });
    if let Some(units) = scene.units_per_metre {
        json["asset"]["extras"]["units_per_metre"] = json!(units);
    }
    materials(scene, &mut json, &mut buffer);
    let table = metadata::table(&scene.features, &mut buffer);
    let binary = buffer.finish(&mut json);

    let instances: usize = scene.objects.iter().map(|object| object.instances.len()).sum();
    let mut extensions = Vec::new();
    extensions.extend((profile != Profile::Portable && instances > 0).then_some(INSTANCING));
    if profile == Profile::Web && vertex_bytes > 0 {
        extensions.extend([QUANTIZATION, MESHOPT]);
    }
    json["extensionsUsed"] = json!(extensions);
    json["extensionsRequired"] = json!(extensions);
    if let Some(table) = table {
        json["extensions"][METADATA] = table;
        json["extensionsUsed"] = json!([extensions, vec![FEATURES, METADATA]].concat());
    }
    json.as_object_mut().expect("it was made as one").retain(|_, value| *value != json!([]));

    let texture_bytes: usize =
        scene.materials.iter().flat_map(Material::textures).map(Texture::gpu_bytes).sum();
    let drawn = tree.nodes.iter().filter_map(|node| node.mesh);
    Ok(Glb {
        gpu_bytes: vertex_bytes
            + 64 * (instances + scene.objects.iter().flat_map(|it| it.mesh).count())
            + texture_bytes,
        draw_calls: drawn.map(|mesh| scene.meshes[mesh].parts.len()).sum(),
        bytes: container(&Document { rest: json, nodes: tree.nodes }, binary)?,
    })
}

fn materials(scene: &Scene, json: &mut Value, buffer: &mut Buffer) {
    const LINEAR: u32 = 9729;
    const TRILINEAR: u32 = 9987;
    const REPEAT: u32 = 10497;
    const CLAMP: u32 = 33071;
    let [mut materials, mut textures, mut images, mut samplers] = [const { Vec::new() }; 4];
    for (index, material) in scene.materials.iter().enumerate() {
        let mut entry = json!({
            "name": material.name,
            "pbrMetallicRoughness": {
                "baseColorTexture": { "index": textures.len() },
                "metallicFactor": 0,
                "roughnessFactor": 0.9,
            },
        });
        if material.cut_out {
            entry["alphaMode"] = "MASK".into();
            // Far away a mipmap's alpha sinks to the coverage, and must still pass.
            let cutoff = (0.85 * material.texture.coverage()).clamp(0.1, 0.5);
            entry["alphaCutoff"] = ((cutoff * 100.0).floor() / 100.0).into();
            entry["doubleSided"] = true.into();
        }
        if material.normals.is_some() {
            entry["alphaMode"] = if material.is_veil { "BLEND" } else { "MASK" }.into();
            if !material.is_veil {
                entry["alphaCutoff"] = crate::Material::IMPOSTOR_CUTOFF.into();
            }
            entry["normalTexture"] = json!({ "index": textures.len() + 1 });
        }
        let wrap = if material.cut_out || material.is_picture { CLAMP } else { REPEAT };
        materials.push(entry);
        samplers.push(
            json!({ "magFilter": LINEAR, "minFilter": TRILINEAR, "wrapS": wrap, "wrapT": wrap }),
        );
        for (texture, suffix) in material.textures().zip(["", " normals"]) {
            textures.push(json!({ "source": images.len(), "sampler": index }));
            images.push(json!({
                "name": format!("{}{suffix}", material.name),
                "mimeType": texture.media_type(),
                "bufferView": buffer.file(&texture.bytes),
            }));
        }
    }
    json["materials"] = materials.into();
    json["textures"] = textures.into();
    json["images"] = images.into();
    json["samplers"] = samplers.into();
}

/// Both chunks end at a multiple of 8 bytes, as property tables need.
fn container(document: &Document, binary: Vec<u8>) -> Result<Vec<u8>, Error> {
    let mut json = serde_json::to_vec(document).expect("all keys are text");
    json.resize((json.len() + 20).next_multiple_of(8) - 20, b' ');
    let chunks = [(b"JSON", json), (b"BIN\0", binary)];
    let chunks = chunks.iter().filter(|(_, data)| !data.is_empty());
    let length = 12 + chunks.clone().map(|(_, data)| 8 + data.len()).sum::<usize>();
    let stated = u32::try_from(length).map_err(|_| Error {
        cause: format!("the scene takes {} MiB, and a .glb file holds 4 GiB", length >> 20),
        remedy: "use the profile `web`, or write it in parts",
    })?;
    let mut bytes = Vec::with_capacity(length);
    bytes.extend([*b"glTF", 2_u32.to_le_bytes(), stated.to_le_bytes()].as_flattened());
    for (kind, data) in chunks {
        bytes.extend([(data.len() as u32).to_le_bytes(), **kind].as_flattened());
        bytes.extend_from_slice(data);
    }
    Ok(bytes)
}

fn y_up(v: DVec3) -> [f32; 3] {
    [v.x as f32, v.z as f32, (0.0 - v.y) as f32]
}

fn y_up_rotation(rotation: DQuat) -> [f32; 4] {
    let [x, y, z] = y_up(rotation.xyz());
    [x, y, z, rotation.w as f32]
}
