//! Writes meshes as primitives and accessors, in floats or quantised.

use std::collections::{BTreeMap, HashMap};

use glam::{DVec3, Vec3};
use gltf::json::accessor::ComponentType::{F32, I8, I16, U16, U32};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Accessor, Index, Root};
use meshopt::{encode_filter_oct, optimize_vertex_cache_strip, optimize_vertex_fetch};

use super::axes::y_up;
use super::buffer::{BufferBuilder, Role, fixed_point};
use super::extensions::{Extension, FeatureIds, MeshFeatures};
use crate::{Geometry, GeometryId, MaterialId, Mesh, Scene};

/// The precision of octahedral normals and tangents, which comes to about 1.5 degrees.
const NORMAL_BITS: i32 = 7;
/// The binary places that quantised UVs keep, unless their texture is one picture that must stay in
/// place.
const PATTERN_UV_BITS: i32 = 8;
/// The binary places that quantised UVs keep if their texture is one picture, such as a facade's
/// photograph, that must stay in place.
const PICTURE_UV_BITS: i32 = 14;
/// The smallest unit of quantised positions. It keeps a mesh without extent from dividing by zero.
const MIN_UNIT_M: f64 = 1e-9;

/// How a geometry is stored. Mesh parts with the same geometry and layout share their accessors.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
struct VertexLayout {
    /// The metres in one unit of the positions, as the bits of an `f64` so that it can be hashed.
    unit_bits: u64,
    uv_fraction_bits: i32,
    has_tangents: bool,
}

/// Adds the scene's meshes to `root` in their order, and pushes their vertices to `buffer`.
/// Returns for each mesh the metres in one unit of its positions, which is 1 unless quantised.
pub fn write(scene: &Scene, root: &mut Root, buffer: &mut BufferBuilder) -> Vec<f64> {
    let (mut written, mut units) = (HashMap::new(), Vec::new());
    for mesh in &scene.meshes {
        let unit = if buffer.compressed { quantisation_step(scene, mesh) } else { 1.0 };
        let mut primitives = Vec::new();
        for &(GeometryId(geometry), MaterialId(index)) in &mesh.parts {
            let material = &scene.materials[index];
            let layout = VertexLayout {
                unit_bits: unit.to_bits(),
                uv_fraction_bits: if material.is_picture {
                    PICTURE_UV_BITS
                } else {
                    PATTERN_UV_BITS
                },
                has_tangents: material.normals.is_some(),
            };
            let shared = written
                .entry((geometry, layout))
                .or_insert_with(|| write_geometry(&scene.geometries[geometry], layout, buffer));
            primitives
                .push(Primitive { material: Some(Index::new(index as u32)), ..shared.clone() });
        }
        let name = Some(mesh.name.clone());
        root.push(json::Mesh { name, primitives, weights: None, extensions: None, extras: None });
        units.push(unit);
    }
    units
}

/// Returns the metres in one step of a mesh's 16-bit positions: the mesh's precision, or more if
/// its farthest vertex would not fit otherwise.
fn quantisation_step(scene: &Scene, mesh: &Mesh) -> f64 {
    let points = mesh.parts.iter().flat_map(|&(GeometryId(id), _)| &scene.geometries[id].positions);
    let farthest = points.map(|point| point.abs().max_element()).fold(0.0, f64::max);
    mesh.precision.max(farthest / f64::from(i16::MAX - 1)).max(MIN_UNIT_M)
}

/// Pushes a geometry's vertices and indices to `buffer`. Returns a primitive without a material.
fn write_geometry(
    geometry: &Geometry,
    layout: VertexLayout,
    buffer: &mut BufferBuilder,
) -> Primitive {
    let mut indices = geometry.triangles.as_flattened().to_vec();
    // The geometry's vertices in the order in which they are written.
    let mut order: Vec<usize> = (0..geometry.positions.len()).collect();
    if buffer.compressed {
        indices = optimize_vertex_cache_strip(&indices, order.len());
        order = optimize_vertex_fetch(&mut indices, &order);
    }
    let mut attributes = BTreeMap::new();
    let mut set = |semantic, accessor| attributes.insert(Valid(semantic), accessor);

    let unit = f64::from_bits(layout.unit_bits);
    let positions = order.iter().map(|&i| y_up(geometry.positions[i] / unit));
    set(Semantic::Positions, write_positions(positions.collect(), buffer));
    let normals = order.iter().map(|&i| y_up(geometry.normals[i].as_dvec3()));
    let uvs = order.iter().map(|&i| geometry.uvs[i].to_array());
    if buffer.compressed {
        let normals: Vec<_> = normals.map(|[x, y, z]| [x, y, z, 0.0]).collect();
        let normals = encode_filter_oct::<i8>(&normals, NORMAL_BITS);
        set(Semantic::Normals, buffer.push(Role::Normal, I8, &normals));
        let uvs = uvs.map(|uv| uv.map(|value| fixed_point(value, layout.uv_fraction_bits)));
        set(Semantic::TexCoords(0), buffer.push(Role::Uv, F32, &uvs.collect::<Vec<_>>()));
    } else {
        set(Semantic::Normals, buffer.push(Role::Normal, F32, &normals.collect::<Vec<_>>()));
        set(Semantic::TexCoords(0), buffer.push(Role::Uv, F32, &uvs.collect::<Vec<_>>()));
    }
    let indices = if geometry.index_bytes() == 2 {
        buffer.push(Role::Index, U16, &indices.iter().map(|&i| i as u16).collect::<Vec<_>>())
    } else {
        buffer.push(Role::Index, U32, &indices)
    };
    if layout.has_tangents {
        let all = tangents(geometry);
        let tangents: Vec<_> =
            order.iter().map(|&i| y_up(all[i])).map(|[x, y, z]| [x, y, z, 1.0]).collect();
        let accessor = if buffer.compressed {
            buffer.push(Role::Tangent, I8, &encode_filter_oct::<i8>(&tangents, NORMAL_BITS))
        } else {
            buffer.push(Role::Tangent, F32, &tangents)
        };
        set(Semantic::Tangents, accessor);
    }
    let mut extensions = None;
    if !geometry.features.is_empty() {
        let ids: Vec<_> = order.iter().map(|&i| geometry.features[i] as f32).collect();
        set(Semantic::Extras("FEATURE_ID_0".into()), buffer.push(Role::FeatureId, F32, &ids));
        let feature_count = geometry.features.chunk_by(|a, b| a == b).count();
        let feature_ids = [FeatureIds { feature_count, attribute: 0, property_table: 0 }];
        extensions = Some(MeshFeatures { feature_ids }.to_extensions());
    }
    Primitive {
        attributes,
        indices: Some(indices),
        mode: Valid(Mode::Triangles),
        extensions,
        material: None,
        targets: None,
        extras: None,
    }
}

/// Pushes positions to `buffer`, rounded to 16-bit integers if it is compressed. Returns their
/// accessor, which has the bounds that glTF requires.
fn write_positions(mut positions: Vec<[f32; 3]>, buffer: &mut BufferBuilder) -> Index<Accessor> {
    if buffer.compressed {
        positions.iter_mut().for_each(|at| *at = at.map(f32::round));
    }
    let bounds = [Vec3::min, Vec3::max]
        .map(|pick| positions.iter().map(|&at| Vec3::from(at)).reduce(pick).unwrap_or_default());
    if !buffer.compressed {
        let accessor = buffer.push(Role::Position, F32, &positions);
        buffer.set_bounds(accessor, bounds);
        return accessor;
    }
    // The fourth component pads each element to a multiple of 4 bytes.
    let padded = positions.iter().map(|&[x, y, z]| [x, y, z, 0.0].map(|value| value as i16));
    let accessor = buffer.push(Role::Position, I16, &padded.collect::<Vec<_>>());
    buffer.set_bounds(accessor, bounds.map(|bound| bound.as_ivec3()));
    accessor
}

/// Returns for each vertex the direction in which the texture coordinate u grows. The geometry must
/// consist of flat cards whose texture is not mirrored.
fn tangents(geometry: &Geometry) -> Vec<DVec3> {
    let mut tangents = vec![DVec3::X; geometry.positions.len()];
    for corners in &geometry.triangles {
        let corners = corners.map(|corner| corner as usize);
        let [a, b, c] = corners.map(|i| geometry.positions[i]);
        let [p, q, r] = corners.map(|i| geometry.uvs[i].as_dvec2());
        let along = ((b - a) * (r - p).y - (c - a) * (q - p).y) / (q - p).perp_dot(r - p);
        corners.iter().for_each(|&i| tangents[i] = along.normalize_or(DVec3::X));
    }
    tangents
}
