//! Builds the binary chunk, with its buffer views and accessors. All arrays of one kind share a
//! buffer view, since meshopt compresses long streams best.

use bytemuck::{Pod, cast_slice, pod_collect_to_vec};
use gltf::json::accessor::{ComponentType, GenericComponentType, Type};
use gltf::json::buffer::{Stride, Target, View};
use gltf::json::validation::Checked::Valid;
use gltf::json::{Accessor, Buffer, Index, Root};
use serde::Serialize;
use terrane_base::parallel;

use super::extensions::{Extension, MeshoptBuffer, MeshoptFilter, MeshoptMode, MeshoptView};

/// The effort of meshopt's vertex codec, from 0 to 3.
const COMPRESSION_LEVEL: i32 = 2;

/// What the elements of an accessor's array mean, such as vertex positions or instance rotations.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Position,
    Normal,
    Tangent,
    Uv,
    FeatureId,
    Index,
    Translation,
    Rotation,
    Scale,
}

impl Role {
    fn element_type(self) -> Type {
        match self {
            Self::Index | Self::FeatureId => Type::Scalar,
            Self::Uv => Type::Vec2,
            Self::Position | Self::Normal | Self::Translation | Self::Scale => Type::Vec3,
            Self::Tangent | Self::Rotation => Type::Vec4,
        }
    }

    /// Returns the kind of GPU buffer that the array is for. glTF has none for instance data.
    fn target(self) -> Option<Target> {
        match self {
            Self::Index => Some(Target::ElementArrayBuffer),
            Self::Translation | Self::Rotation | Self::Scale => None,
            _ => Some(Target::ArrayBuffer),
        }
    }

    fn filter(self) -> MeshoptFilter {
        match self {
            Self::Index | Self::Position | Self::FeatureId => MeshoptFilter::None,
            Self::Normal | Self::Tangent => MeshoptFilter::Octahedral,
            Self::Rotation => MeshoptFilter::Quaternion,
            Self::Uv | Self::Translation | Self::Scale => MeshoptFilter::Exponential,
        }
    }
}

/// The content of one buffer view, before it has its place in the chunk.
struct ViewData {
    /// What the view's elements mean, or `None` for bytes that no accessor reads: an embedded file
    /// or a property table's column.
    role: Option<Role>,
    /// The size of an element in bytes. For an embedded file or a property table's column, it is
    /// the alignment of the view's start.
    stride: usize,
    data: Vec<u8>,
}

/// Collects the arrays and embedded files of a glTF file.
pub struct BufferBuilder {
    /// Whether meshopt compresses the arrays. If so, callers push them encoded for its filters.
    pub compressed: bool,
    views: Vec<ViewData>,
    accessors: Vec<Accessor>,
}

impl BufferBuilder {
    pub fn new(compressed: bool) -> Self {
        Self { compressed, views: Vec::new(), accessors: Vec::new() }
    }

    /// Appends an array, which must not be empty, and returns its accessor. `component` is the type
    /// that readers see after any filter has been undone.
    pub fn push(
        &mut self,
        role: Role,
        component: ComponentType,
        elements: &[impl Pod],
    ) -> Index<Accessor> {
        let bytes: &[u8] = cast_slice(elements);
        let stride = bytes.len() / elements.len();
        let shared =
            self.views.iter().position(|view| view.role == Some(role) && view.stride == stride);
        let view = shared
            .map(|index| Index::new(index as u32))
            .unwrap_or_else(|| self.add_view(ViewData { role: Some(role), stride, data: vec![] }));
        let data = &mut self.views[view.value()].data;
        let accessor = Accessor {
            buffer_view: Some(view),
            byte_offset: Some(data.len().into()),
            count: elements.len().into(),
            component_type: Valid(GenericComponentType(component)),
            type_: Valid(role.element_type()),
            normalized: self.compressed
                && matches!(role, Role::Normal | Role::Tangent | Role::Rotation),
            min: None,
            max: None,
            sparse: None,
            name: None,
            extensions: None,
            extras: None,
        };
        data.extend_from_slice(bytes);
        Index::push(&mut self.accessors, accessor)
    }

    /// States the least and the greatest value of each component of an accessor.
    pub fn set_bounds(&mut self, accessor: Index<Accessor>, bounds: [impl Serialize; 2]) {
        let accessor = &mut self.accessors[accessor.value()];
        [accessor.min, accessor.max] =
            bounds.map(|bound| Some(serde_json::to_value(bound).expect("a bound is a vector")));
    }

    /// Embeds a file, and returns its buffer view.
    pub fn push_file(&mut self, bytes: &[u8]) -> Index<View> {
        self.add_view(ViewData { role: None, stride: 1, data: bytes.into() })
    }

    /// Embeds a column of a property table at a multiple of 8 bytes, and returns its buffer view.
    pub fn push_column(&mut self, bytes: &[u8]) -> Index<View> {
        self.add_view(ViewData { role: None, stride: 8, data: bytes.into() })
    }

    fn add_view(&mut self, view: ViewData) -> Index<View> {
        self.views.push(view);
        Index::new(self.views.len() as u32 - 1)
    }

    /// Returns the size of all arrays, files and columns that have been pushed so far, before
    /// meshopt compresses any.
    pub fn uncompressed_bytes(&self) -> usize {
        self.views.iter().map(|view| view.data.len()).sum()
    }

    /// Adds the buffers, buffer views and accessors to `root`, and returns the binary chunk.
    pub fn finish(self, root: &mut Root) -> Vec<u8> {
        // Compressed views are stored in the chunk, and decoded into the fallback buffer.
        let (chunk_buffer, fallback_buffer) = (Index::new(0), Index::new(1));
        let compress = |view: &ViewData| if self.compressed { view.compress() } else { None };
        let compressed = parallel::map(self.views.iter(), compress);
        let (mut binary, mut fallback_length) = (Vec::new(), 0_usize);
        for (ViewData { role, stride, data }, compressed) in self.views.into_iter().zip(compressed)
        {
            if role.is_none() {
                binary.resize(binary.len().next_multiple_of(stride), 0);
            }
            let target = role.and_then(Role::target);
            let mut view = View {
                buffer: chunk_buffer,
                byte_offset: Some(binary.len().into()),
                byte_length: data.len().into(),
                byte_stride: (target == Some(Target::ArrayBuffer)).then_some(Stride(stride)),
                target: target.map(Valid),
                name: None,
                extensions: None,
                extras: None,
            };
            if let (Some(role), Some(bytes)) = (role, &compressed) {
                let stored = MeshoptView {
                    buffer: chunk_buffer,
                    byte_offset: binary.len(),
                    byte_length: bytes.len(),
                    byte_stride: stride,
                    count: data.len() / stride,
                    mode: match role {
                        Role::Index => MeshoptMode::Triangles,
                        _ => MeshoptMode::Attributes,
                    },
                    filter: role.filter(),
                };
                view.extensions = Some(stored.to_extensions());
                (view.buffer, view.byte_offset) = (fallback_buffer, Some(fallback_length.into()));
                fallback_length += data.len().next_multiple_of(4);
            }
            binary.extend(compressed.unwrap_or(data));
            binary.resize(binary.len().next_multiple_of(4), 0);
            root.push(view);
        }
        binary.resize(binary.len().next_multiple_of(8), 0);
        let buffer = |length: usize, extensions| Buffer {
            byte_length: length.into(),
            extensions,
            uri: None,
            name: None,
            extras: None,
        };
        if !binary.is_empty() {
            root.push(buffer(binary.len(), None));
        }
        if fallback_length > 0 {
            let extensions = MeshoptBuffer { fallback: true }.to_extensions();
            root.push(buffer(fallback_length, Some(extensions)));
        }
        root.accessors = self.accessors;
        binary
    }
}

impl ViewData {
    /// Compresses an array with meshopt. Returns `None` for an embedded file or a table's column.
    fn compress(&self) -> Option<Vec<u8>> {
        Some(match (self.role?, self.stride) {
            (Role::Index, _) => self.compress_triangles(),
            (_, 4) => self.compress_attribute::<4>(),
            (_, 8) => self.compress_attribute::<8>(),
            _ => self.compress_attribute::<12>(),
        })
    }

    fn compress_attribute<const STRIDE: usize>(&self) -> Vec<u8> {
        let (elements, _) = self.data.as_chunks::<STRIDE>();
        // The extension knows only version 0 of the codec.
        meshopt::encode_vertex_buffer_level(elements, COMPRESSION_LEVEL, Some(0))
            .expect("the encoder sizes its own output")
    }

    fn compress_triangles(&self) -> Vec<u8> {
        let indices: Vec<u32> = match self.stride {
            2 => pod_collect_to_vec::<_, u16>(&self.data).into_iter().map(u32::from).collect(),
            _ => pod_collect_to_vec(&self.data),
        };
        let vertices = indices.iter().max().map_or(0, |&last| last as usize + 1);
        meshopt::encode_index_buffer(&indices, vertices).expect("the encoder sizes its own output")
    }
}

/// Encodes `value` for meshopt's exponential filter, as an 8-bit exponent and a 24-bit mantissa.
/// It keeps `fraction_bits` binary places, or fewer if the mantissa cannot hold that many. The
/// filter's own encoder would round to a number of significant bits instead.
pub fn fixed_point(value: f32, fraction_bits: i32) -> u32 {
    let exponent = (-fraction_bits).max(value.abs().max(1e-30).log2().floor() as i32 - 21);
    let mantissa = (value * 2_f32.powi(-exponent)).round() as i32;
    (exponent as u32) << 24 | mantissa as u32 & 0xff_ffff
}
