//! Meshes as accessors, in floats or quantised.

use glam::{DVec3, Vec3};
use meshopt::{encode_filter_oct, optimize_vertex_cache_strip, optimize_vertex_fetch};
use serde_json::{Value, json};

use super::buffer::{Buffer, Role};
use super::{FEATURES, y_up};
use crate::{Geometry, Scene};

/// About a degree and a half.
const NORMAL_BITS: i32 = 7;
/// For a texture that repeats, and for a picture.
const UV_FRACTION_BITS: [i32; 2] = [8, 14];

/// The `meshes` of the file, and for each the metres in one unit of its positions.
pub fn meshes(scene: &Scene, buffer: &mut Buffer) -> (Vec<Value>, Vec<f64>) {
    let mut written = std::collections::HashMap::new();
    let (mut meshes, mut steps) = (Vec::new(), Vec::new());
    for mesh in &scene.meshes {
        let step = if buffer.packed {
            let points = mesh.parts.iter().flat_map(|(id, _)| &scene.geometries[id.0].positions);
            let reach = points.map(|point| point.abs().max_element()).fold(0.0, f64::max);
            mesh.precision.max(reach / f64::from(i16::MAX - 1)).max(1e-9)
        } else {
            1.0
        };
        let primitive = |&(id, material): &(crate::GeometryId, crate::MaterialId)| {
            let look = &scene.materials[material.0];
            let (uv_bits, tangents) =
                (UV_FRACTION_BITS[usize::from(look.is_picture)], look.normals.is_some());
            let write = || primitive(&scene.geometries[id.0], step, uv_bits, tangents, buffer);
            let mut primitive = written
                .entry((id, step.to_bits(), uv_bits, tangents))
                .or_insert_with(write)
                .clone();
            primitive["material"] = material.0.into();
            primitive
        };
        let primitives: Vec<_> = mesh.parts.iter().map(primitive).collect();
        meshes.push(json!({ "name": mesh.name, "primitives": primitives }));
        steps.push(step);
    }
    (meshes, steps)
}

fn primitive(
    geometry: &Geometry,
    step: f64,
    uv_bits: i32,
    tangents: bool,
    buffer: &mut Buffer,
) -> Value {
    let mut indices = geometry.triangles.as_flattened().to_vec();
    let mut order: Vec<usize> = (0..geometry.positions.len()).collect();
    if buffer.packed {
        indices = optimize_vertex_cache_strip(&indices, order.len());
        order = optimize_vertex_fetch(&mut indices, &order);
    }
    let positions = order.iter().map(|&i| y_up(geometry.positions[i] / step));
    let positions: Vec<_> =
        positions.map(|at| if buffer.packed { at.map(f32::round) } else { at }).collect();
    let normals = order.iter().map(|&i| y_up(geometry.normals[i].as_dvec3()));
    let uvs = order.iter().map(|&i| geometry.uvs[i].to_array());

    let [position, normal, uv] = if buffer.packed {
        let whole: Vec<_> =
            positions.iter().map(|&[x, y, z]| [x, y, z, 0.0].map(|v| v as i16)).collect();
        let normals: Vec<_> = normals.map(|[x, y, z]| [x, y, z, 0.0]).collect();
        let uvs: Vec<_> = uvs.map(|uv| uv.map(|v| fixed_point(v, uv_bits))).collect();
        [
            buffer.push::<i16>(Role::Position, &whole),
            buffer.push::<i8>(Role::Normal, &encode_filter_oct::<i8>(&normals, NORMAL_BITS)),
            buffer.push::<f32>(Role::Uv, &uvs),
        ]
    } else {
        [
            buffer.push::<f32>(Role::Position, &positions),
            buffer.push::<f32>(Role::Normal, &normals.collect::<Vec<_>>()),
            buffer.push::<f32>(Role::Uv, &uvs.collect::<Vec<_>>()),
        ]
    };
    let [min, max] = [Vec3::min, Vec3::max].map(|pick| {
        let bound = positions.iter().map(|&at| Vec3::from(at)).reduce(pick).unwrap_or_default();
        if buffer.packed { json!(bound.as_ivec3()) } else { json!(bound) }
    });
    buffer.bound(position, min, max);

    let indices = if geometry.index_bytes() == 2 {
        buffer.push::<u16>(Role::Index, &indices.iter().map(|&i| i as u16).collect::<Vec<_>>())
    } else {
        buffer.push::<u32>(Role::Index, &indices)
    };
    let mut attributes = json!({ "POSITION": position, "NORMAL": normal, "TEXCOORD_0": uv });
    if tangents {
        let all = self::tangents(geometry);
        let tangents: Vec<_> =
            order.iter().map(|&i| y_up(all[i])).map(|[x, y, z]| [x, y, z, 1.0]).collect();
        attributes["TANGENT"] = match buffer.packed {
            true => {
                buffer.push::<i8>(Role::Tangent, &encode_filter_oct::<i8>(&tangents, NORMAL_BITS))
            }
            false => buffer.push::<f32>(Role::Tangent, &tangents),
        }
        .into();
    }
    let mut primitive = json!({ "attributes": attributes, "indices": indices });
    if !geometry.features.is_empty() {
        let ids: Vec<_> = order.iter().map(|&i| geometry.features[i] as f32).collect();
        primitive["attributes"]["_FEATURE_ID_0"] = buffer.push::<f32>(Role::Feature, &ids).into();
        let count = geometry.features.chunk_by(|a, b| a == b).count();
        primitive["extensions"][FEATURES]["featureIds"] =
            json!([{ "featureCount": count, "attribute": 0, "propertyTable": 0 }]);
    }
    primitive
}

/// For each vertex of flat cards whose texture is not mirrored, the way in which u grows.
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

/// A float for meshopt's exponential filter, rounded to `fraction_bits` behind the point if 24
/// bits can hold that. The filter's own encoder would round to a count of significant bits.
pub fn fixed_point(value: f32, fraction_bits: i32) -> u32 {
    let exponent = (-fraction_bits).max(value.abs().max(1e-30).log2().floor() as i32 - 21);
    let mantissa = (value * 2_f32.powi(-exponent)).round() as i32;
    (exponent as u32) << 24 | mantissa as u32 & 0xff_ffff
}
