//! The glTF 2.0 writer.

mod axes;
mod buffer;
mod extensions;
mod materials;
mod meshes;
mod metadata;
mod nodes;
mod profile;

use std::path::{Path, PathBuf};

use glam::DVec3;
use gltf::json::{Asset, Root};
use serde::Serialize;

use crate::{Error, Material, Scene, Texture, Warning};
use buffer::BufferBuilder;
use extensions::{Extension, GpuInstancing, MeshFeatures, MeshoptView, StructuralMetadata};
use nodes::{CompactNode, NodeTree};
pub use profile::Profile;

/// A file in the portable profile, where each instance is a node of its own, gets a warning if it
/// has more draw calls than this.
const MAX_PORTABLE_DRAW_CALLS: usize = 200_000;
/// The GPU memory of one placement of a mesh, which is a 4 × 4 matrix of 32-bit floats.
const MATRIX_BYTES: usize = 64;
/// The length of the header at the start of a `.glb` file.
const FILE_HEADER_BYTES: usize = 12;
/// The length of the header before each chunk of a `.glb` file.
const CHUNK_HEADER_BYTES: usize = 8;

/// A binary glTF file, with estimates of what it costs to draw.
#[non_exhaustive]
pub struct Glb {
    /// The content of the file.
    pub bytes: Vec<u8>,
    /// The GPU memory that the scene needs: its decompressed vertices and indices, a matrix for
    /// each instance, and its textures with their mipmaps.
    pub gpu_bytes: usize,
    /// The number of draw calls in an engine that batches nothing by itself.
    pub draw_calls: usize,
    profile: Profile,
}

impl Glb {
    /// Returns a warning if few engines could open the file. The warning calls the file `path`.
    pub fn warning(&self, path: &Path) -> Option<Warning> {
        let Self { draw_calls, profile, .. } = *self;
        (profile == Profile::Portable && draw_calls > MAX_PORTABLE_DRAW_CALLS)
            .then(|| Warning::TooManyNodes { path: PathBuf::from(path), draw_calls })
    }
}

/// The JSON chunk of a `.glb` file. The nodes are kept out of `root` so that they can stay in a
/// form that takes less memory than the `gltf` crate's.
#[derive(Serialize)]
struct Document<'a> {
    #[serde(flatten)]
    root: Root,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    nodes: Vec<CompactNode<'a>>,
}

/// The content of `asset.extras`, which places the scene in the world at full precision.
#[derive(Serialize)]
struct Georeference<'a> {
    origin: DVec3,
    crs: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    units_per_metre: Option<[f64; 2]>,
}

/// Encodes `scene` as a binary glTF file with Y up: the scene's (x, y, z) becomes (x, z, −y).
///
/// `asset.extras` holds the `origin` in the scene's own axes, the `crs` and any `units_per_metre`.
/// The only error is a file that would be larger than 4 GiB.
pub fn to_glb(scene: &Scene, profile: Profile) -> Result<Glb, Error> {
    let mut root = Root { asset: asset(scene), ..Root::default() };
    let mut buffer = BufferBuilder::new(profile == Profile::Web);
    let metres_per_unit = meshes::write(scene, &mut root, &mut buffer);
    let vertex_bytes = buffer.uncompressed_bytes();
    let NodeTree { nodes, roots } = NodeTree::new(scene, profile, &metres_per_unit, &mut buffer);
    let main_scene = gltf::json::Scene { nodes: roots, name: None, extensions: None, extras: None };
    root.scene = Some(root.push(main_scene));
    materials::write(scene, &mut root, &mut buffer);
    let table = metadata::property_table(&scene.features, &mut buffer);
    let binary = buffer.finish(&mut root);

    let instances: usize = scene.objects.iter().map(|object| object.instances.len()).sum();
    if profile != Profile::Portable && instances > 0 {
        root.extensions_required.push(GpuInstancing::NAME.into());
    }
    if profile == Profile::Web && vertex_bytes > 0 {
        let names = [extensions::MESH_QUANTIZATION, MeshoptView::NAME];
        root.extensions_required.extend(names.map(String::from));
    }
    root.extensions_used = root.extensions_required.clone();
    if let Some(table) = table {
        root.extensions = Some(table.to_extensions());
        let names = [MeshFeatures::NAME, StructuralMetadata::NAME];
        root.extensions_used.extend(names.map(String::from));
    }

    let own_meshes = scene.objects.iter().flat_map(|object| object.mesh).count();
    let texture_bytes: usize =
        scene.materials.iter().flat_map(Material::textures).map(Texture::gpu_bytes).sum();
    let drawn_meshes = nodes.iter().filter_map(|node| node.mesh);
    Ok(Glb {
        gpu_bytes: vertex_bytes + MATRIX_BYTES * (instances + own_meshes) + texture_bytes,
        draw_calls: drawn_meshes.map(|mesh| scene.meshes[mesh.value()].parts.len()).sum(),
        bytes: container(&Document { root, nodes }, binary)?,
        profile,
    })
}

fn asset(scene: &Scene) -> Asset {
    let Scene { origin, units_per_metre, .. } = *scene;
    let georeference = Georeference { origin, crs: scene.crs(), units_per_metre };
    Asset {
        generator: Some("Terrane".into()),
        extras: Some(serde_json::value::to_raw_value(&georeference).expect("all keys are text")),
        ..Asset::default()
    }
}

/// Joins the JSON and binary chunks into a `.glb` file. The binary data starts and ends at a
/// multiple of 8 bytes, as property tables need; the `gltf` crate's own writer pads only to 4.
fn container(document: &Document, binary: Vec<u8>) -> Result<Vec<u8>, Error> {
    let mut json = serde_json::to_vec(document).expect("all keys are text");
    let json_start = FILE_HEADER_BYTES + CHUNK_HEADER_BYTES;
    json.resize((json_start + json.len()).next_multiple_of(8) - json_start, b' ');
    let chunks = [(b"JSON", json), (b"BIN\0", binary)];
    let chunks = chunks.iter().filter(|(_, data)| !data.is_empty());
    let length = FILE_HEADER_BYTES
        + chunks.clone().map(|(_, data)| CHUNK_HEADER_BYTES + data.len()).sum::<usize>();
    let stated_length = u32::try_from(length).map_err(|_| Error {
        cause: format!("the scene takes {} MiB, and a .glb file holds 4 GiB", length >> 20),
        remedy: "use the profile `web`, or write it in parts",
    })?;
    let mut bytes = Vec::with_capacity(length);
    bytes.extend([*b"glTF", 2_u32.to_le_bytes(), stated_length.to_le_bytes()].as_flattened());
    for (kind, data) in chunks {
        bytes.extend([(data.len() as u32).to_le_bytes(), **kind].as_flattened());
        bytes.extend_from_slice(data);
    }
    Ok(bytes)
}
