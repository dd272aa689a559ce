//! The binary chunk. All arrays of one kind share a buffer view, since meshopt packs long
//! streams best.

use bytemuck::{Pod, cast_slice, pod_collect_to_vec};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::MESHOPT;

/// What a buffer view holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Position,
    Normal,
    Tangent,
    Uv,
    Feature,
    Index,
    Translation,
    Rotation,
    Scale,
}

/// A type of an accessor's components.
pub trait Component: Pod {
    const CODE: u32;
}

macro_rules! components {
    ($($type:ty = $code:literal),*) => {$(
        impl Component for $type {
            const CODE: u32 = $code;
        }
    )*};
}

components!(i8 = 5120, i16 = 5122, u16 = 5123, u32 = 5125, f32 = 5126);

struct View {
    /// `None` for an embedded file.
    role: Option<Role>,
    stride: usize,
    data: Vec<u8>,
}

pub struct Buffer {
    /// Whether meshopt packs the arrays. If so, they are pushed as its filters encode them.
    pub packed: bool,
    views: Vec<View>,
    accessors: Vec<Value>,
}

impl Buffer {
    pub fn new(packed: bool) -> Self {
        Self { packed, views: Vec::new(), accessors: Vec::new() }
    }

    /// Appends elements that readers will see as components of type `C`, and returns their
    /// accessor's index.
    pub fn push<C: Component>(&mut self, role: Role, elements: &[impl Pod]) -> usize {
        let bytes: &[u8] = cast_slice(elements);
        let stride = bytes.len() / elements.len();
        let found = self.views.iter().position(|v| (v.role, v.stride) == (Some(role), stride));
        let view = found.unwrap_or_else(|| {
            self.views.push(View { role: Some(role), stride, data: Vec::new() });
            self.views.len() - 1
        });
        let data = &mut self.views[view].data;
        let mut accessor = json!({
            "bufferView": view,
            "byteOffset": data.len(),
            "componentType": C::CODE,
            "count": elements.len(),
            "type": match role {
                Role::Index | Role::Feature => "SCALAR",
                Role::Uv => "VEC2",
                Role::Tangent | Role::Rotation => "VEC4",
                _ => "VEC3",
            },
        });
        if self.packed && matches!(role, Role::Normal | Role::Tangent | Role::Rotation) {
            accessor["normalized"] = true.into();
        }
        data.extend_from_slice(bytes);
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }

    pub fn bound(&mut self, accessor: usize, min: Value, max: Value) {
        self.accessors[accessor]["min"] = min;
        self.accessors[accessor]["max"] = max;
    }

    /// Embeds a file, and returns its view's index.
    pub fn file(&mut self, bytes: &[u8]) -> usize {
        self.views.push(View { role: None, stride: 1, data: bytes.into() });
        self.views.len() - 1
    }

    /// The same for a column of a table, which starts at a multiple of 8 bytes.
    pub fn column(&mut self, bytes: &[u8]) -> usize {
        self.views.push(View { role: None, stride: 8, data: bytes.into() });
        self.views.len() - 1
    }

    pub fn unpacked_bytes(&self) -> usize {
        self.views.iter().map(|view| view.data.len()).sum()
    }

    /// Adds the buffers, views and accessors to `json`, and returns the chunk.
    pub fn finish(self, json: &mut Value) -> Vec<u8> {
        let pack = |view: &View| view.role.filter(|_| self.packed).map(|role| view.pack(role));
        let packed: Vec<_> = self.views.par_iter().map(pack).collect();
        let (mut binary, mut fallback, mut views) = (Vec::new(), 0, Vec::new());
        for (view, packed) in self.views.into_iter().zip(packed) {
            let length = view.data.len();
            if view.role.is_none() {
                binary.resize(binary.len().next_multiple_of(view.stride), 0);
            }
            let mut entry =
                json!({ "buffer": 0, "byteOffset": binary.len(), "byteLength": length });
            match view.role {
                Some(Role::Index) => entry["target"] = 34963.into(),
                Some(Role::Position | Role::Normal | Role::Tangent | Role::Uv | Role::Feature) => {
                    entry["target"] = 34962.into();
                    entry["byteStride"] = view.stride.into();
                }
                _ => {}
            }
            if let Some((bytes, mode, filter)) = &packed {
                entry["extensions"][MESHOPT] = json!({
                    "buffer": 0,
                    "byteOffset": binary.len(),
                    "byteLength": bytes.len(),
                    "byteStride": view.stride,
                    "count": length / view.stride,
                    "mode": mode,
                    "filter": filter,
                });
                (entry["buffer"], entry["byteOffset"]) = (1.into(), fallback.into());
                fallback += length.next_multiple_of(4);
            }
            binary.extend(packed.map_or(view.data, |(bytes, ..)| bytes));
            binary.resize(binary.len().next_multiple_of(4), 0);
            views.push(entry);
        }
        binary.resize(binary.len().next_multiple_of(8), 0);
        let mut buffers = Vec::new();
        buffers.extend((!binary.is_empty()).then(|| json!({ "byteLength": binary.len() })));
        buffers.extend((fallback > 0).then(
            || json!({ "byteLength": fallback, "extensions": { MESHOPT: { "fallback": true } } }),
        ));
        json["buffers"] = buffers.into();
        json["bufferViews"] = views.into();
        json["accessors"] = self.accessors.into();
        binary
    }
}

impl View {
    /// The packed bytes, with meshopt's mode and filter.
    fn pack(&self, role: Role) -> (Vec<u8>, &'static str, &'static str) {
        let filter = match role {
            Role::Index => return (self.pack_triangles(), "TRIANGLES", "NONE"),
            Role::Position | Role::Feature => "NONE",
            Role::Normal | Role::Tangent => "OCTAHEDRAL",
            Role::Rotation => "QUATERNION",
            Role::Uv | Role::Translation | Role::Scale => "EXPONENTIAL",
        };
        let bytes = match self.stride {
            4 => self.pack_attribute::<4>(),
            8 => self.pack_attribute::<8>(),
            _ => self.pack_attribute::<12>(),
        };
        (bytes, "ATTRIBUTES", filter)
    }

    fn pack_attribute<const STRIDE: usize>(&self) -> Vec<u8> {
        // The extension knows only version 0 of the codec.
        meshopt::encode_vertex_buffer_level(self.data.as_chunks::<STRIDE>().0, 2, Some(0))
            .expect("the encoder sizes its own output")
    }

    fn pack_triangles(&self) -> Vec<u8> {
        let indices: Vec<u32> = match self.stride {
            2 => pod_collect_to_vec::<_, u16>(&self.data).into_iter().map(u32::from).collect(),
            _ => pod_collect_to_vec(&self.data),
        };
        let vertices = indices.iter().max().map_or(0, |&last| last as usize + 1);
        meshopt::encode_index_buffer(&indices, vertices).expect("the encoder sizes its own output")
    }
}
