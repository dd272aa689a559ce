//! The sets of glTF extensions that a file can be written for.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The extensions that a glTF file may require of its reader.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Profile {
    /// Requires no extension. Each instance is a plain node, and the nodes share meshes.
    #[default]
    Portable,
    /// Requires `EXT_mesh_gpu_instancing`.
    Instanced,
    /// Requires `EXT_mesh_gpu_instancing`, `KHR_mesh_quantization` and `EXT_meshopt_compression`.
    Web,
}
