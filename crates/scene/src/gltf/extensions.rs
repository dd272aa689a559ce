//! The JSON of the glTF extensions that the `gltf` crate has no types for. Fields have the names
//! and meanings that each extension's specification gives them.

use std::collections::BTreeMap;

use gltf::json::buffer::View;
use gltf::json::{Accessor, Buffer, Index};
use serde::de::DeserializeOwned;
use serde::{Serialize, Serializer};

/// The extension that allows integer vertex attributes. It has no JSON of its own.
pub const MESH_QUANTIZATION: &str = "KHR_mesh_quantization";

/// The JSON that an extension adds to a glTF object.
pub trait Extension: Serialize {
    /// The extension's registered name.
    const NAME: &str;

    /// Returns the `extensions` of a glTF object that has this extension and no other. `E` is one
    /// of the types in [`gltf::json::extensions`].
    fn to_extensions<E: DeserializeOwned>(&self) -> E {
        serde_json::to_value(BTreeMap::from([(Self::NAME, self)]))
            .and_then(serde_json::from_value)
            .expect("the gltf crate keeps extensions that it does not know")
    }
}

/// The transforms at which a node's mesh is drawn.
#[derive(Serialize)]
pub struct GpuInstancing {
    pub attributes: InstanceAttributes,
}

impl Extension for GpuInstancing {
    const NAME: &str = "EXT_mesh_gpu_instancing";
}

/// Accessors with one element for each instance.
#[derive(Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub struct InstanceAttributes {
    pub translation: Index<Accessor>,
    pub rotation: Index<Accessor>,
    pub scale: Index<Accessor>,
}

/// Where the compressed bytes of a buffer view lie, and how they are decoded.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct MeshoptView {
    pub buffer: Index<Buffer>,
    pub byte_offset: usize,
    pub byte_length: usize,
    /// The size in bytes of one element of the buffer view once it is decoded.
    pub byte_stride: usize,
    /// The number of elements in the buffer view once it is decoded.
    pub count: usize,
    pub mode: MeshoptMode,
    pub filter: MeshoptFilter,
}

impl Extension for MeshoptView {
    const NAME: &str = "EXT_meshopt_compression";
}

/// The codec that compressed a buffer view.
#[derive(Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum MeshoptMode {
    Attributes,
    Triangles,
}

/// The transform that a reader applies to each element after decompressing it.
#[derive(Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum MeshoptFilter {
    None,
    Octahedral,
    Quaternion,
    Exponential,
}

/// Marks the buffer that has no data in the file, and that compressed views are decoded into.
#[derive(Serialize)]
pub struct MeshoptBuffer {
    pub fallback: bool,
}

impl Extension for MeshoptBuffer {
    const NAME: &str = MeshoptView::NAME;
}

/// Says that a primitive's vertices belong to features, such as buildings, that can be picked.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct MeshFeatures {
    pub feature_ids: [FeatureIds; 1],
}

impl Extension for MeshFeatures {
    const NAME: &str = "EXT_mesh_features";
}

/// Links a vertex attribute of feature IDs to the property table whose rows they index.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct FeatureIds {
    /// The number of different IDs in the primitive.
    pub feature_count: usize,
    /// The `n` in the attribute's name, `_FEATURE_ID_n`.
    pub attribute: usize,
    pub property_table: usize,
}

/// A table with a row for each feature, and the schema of its columns.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct StructuralMetadata {
    pub schema: Schema,
    pub property_tables: [PropertyTable; 1],
}

impl Extension for StructuralMetadata {
    const NAME: &str = "EXT_structural_metadata";
}

/// The classes of feature that a file has.
#[derive(Serialize)]
pub struct Schema {
    pub id: &'static str,
    pub classes: ById<Class>,
}

/// The properties that one class of feature has.
#[derive(Serialize)]
pub struct Class {
    pub properties: ById<ClassProperty>,
}

/// The name that viewers show for a property, and the type of its values.
#[derive(Serialize)]
pub struct ClassProperty {
    pub name: String,
    #[serde(flatten)]
    pub value_type: ValueType,
}

/// The type of a property. `no_data` is the value that stands for a missing one.
#[derive(Serialize)]
#[serde(tag = "type", rename_all = "UPPERCASE", rename_all_fields = "camelCase")]
pub enum ValueType {
    Boolean,
    Scalar { component_type: &'static str, no_data: f64 },
    String { no_data: &'static str },
}

/// The property values of `count` features of one class, stored column by column.
#[derive(Serialize)]
pub struct PropertyTable {
    pub class: &'static str,
    pub count: usize,
    pub properties: ById<Column>,
}

/// The buffer views that hold one column of a property table.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Column {
    pub values: Index<View>,
    /// For text, the byte offset at which each string starts, and then the end of the last.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub string_offsets: Option<Index<View>>,
}

/// A JSON object whose entries keep their order, which is the order in which viewers list them.
pub struct ById<T>(pub Vec<(String, T)>);

impl<T: Serialize> Serialize for ById<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(id, value)| (id, value)))
    }
}
