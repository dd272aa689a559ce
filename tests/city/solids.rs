//! Reads the solids of CityJSON and glTF files back, as triangles.

use std::rc::Rc;

use glam::{DAffine3, DQuat, DVec3, Quat, Vec3};
use serde_json::Value;
use terrane::shape::geometry::{Face, edges};

pub type Triangles = Vec<[DVec3; 3]>;

/// A CityJSON file, and its vertices in its own coordinates.
pub struct CityJson(pub Value, Vec<DVec3>);

impl CityJson {
    pub fn new(json: Value) -> Self {
        let vector = |value: &Value| serde_json::from_value::<DVec3>(value.clone()).ok();
        let scale = vector(&json["transform"]["scale"]).unwrap_or(DVec3::ONE);
        let shift = vector(&json["transform"]["translate"]).unwrap_or_default();
        let vertices = json["vertices"].as_array().unwrap().iter();
        let vertices = vertices.map(|at| vector(at).unwrap() * scale + shift).collect();
        Self(json, vertices)
    }

    /// Returns the triangles of geometry number `geometry` of the object `id`, relative to
    /// `origin`.
    pub fn triangles(&self, id: &str, geometry: usize, origin: DVec3) -> Triangles {
        let shell = &self.0["CityObjects"][id]["geometry"][geometry]["boundaries"][0];
        let faces: Vec<Vec<Vec<usize>>> = serde_json::from_value(shell.clone()).unwrap();
        let face = |rings: Vec<Vec<usize>>| {
            let ring =
                |ring: &Vec<usize>| ring.iter().map(|&index| self.1[index] - origin).collect();
            let rings: Vec<Vec<_>> = rings.iter().map(ring).collect();
            let spokes = edges(&rings[0]).map(|ends| ends.map(|at| at - rings[0][0]));
            let normal = spokes.map(|[a, b]| a.cross(b)).sum::<DVec3>().normalize_or_zero();
            // Rounding to millimetres tilts a wall a little.
            let normal = if normal.z.abs() < 0.01 { normal.with_z(0.0) } else { normal };
            Face { rings, normal }.triangles()
        };
        faces.into_iter().flat_map(face).collect()
    }
}

/// A glTF node that has a mesh.
#[allow(dead_code, reason = "the benchmark reads only CityJSON")]
pub struct MeshNode {
    pub json: Value,
    /// The transform from the node's frame to the scene's, with Z up.
    pub transform: DAffine3,
    /// The mesh in the node's frame, with Z up.
    pub triangles: Rc<Triangles>,
}

/// Returns each node that has a mesh, depth first, from a GLB file of the profile `portable`.
#[allow(dead_code, reason = "the benchmark reads only CityJSON")]
pub fn mesh_nodes(bytes: &[u8]) -> Vec<MeshNode> {
    const UNSIGNED_SHORT: u32 = 5123;
    let length = u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
    let json: Value = serde_json::from_slice(&bytes[20..20 + length]).unwrap();
    let number = |value: &Value| value.as_u64().unwrap() as usize;
    let data = |accessor: &Value, size: usize| {
        let accessor = &json["accessors"][number(accessor)];
        let view = &json["bufferViews"][number(&accessor["bufferView"])];
        let start = 28 + length + number(&view["byteOffset"]) + number(&accessor["byteOffset"]);
        let size = if accessor["componentType"] == UNSIGNED_SHORT { 2 } else { size };
        bytes[start..].chunks(size).take(number(&accessor["count"]))
    };
    let z_up = |at: Vec3| DVec3::new(at.x.into(), (-at.z).into(), at.y.into());
    let primitive = |primitive: &Value| {
        let position = |bytes: &[u8]| {
            Vec3::from([0, 1, 2].map(|at| f32::from_le_bytes(bytes.as_chunks().0[at])))
        };
        let positions: Vec<_> =
            data(&primitive["attributes"]["POSITION"], 12).map(position).collect();
        let index =
            |bytes: &[u8]| bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | usize::from(byte));
        let corners: Vec<_> =
            data(&primitive["indices"], 4).map(|it| z_up(positions[index(it)])).collect();
        corners.as_chunks().0.to_vec()
    };
    let meshes = json["meshes"].as_array().unwrap().iter();
    let meshes: Vec<Rc<Triangles>> = meshes
        .map(|it| {
            Rc::new(it["primitives"].as_array().unwrap().iter().flat_map(primitive).collect())
        })
        .collect();
    let children = |list: &Value, transform| {
        list.as_array()
            .into_iter()
            .flatten()
            .map(|it| (number(it), transform))
            .rev()
            .collect::<Vec<_>>()
    };
    let (mut pending, mut found) =
        (children(&json["scenes"][0]["nodes"], DAffine3::IDENTITY), Vec::new());
    while let Some((index, parent)) = pending.pop() {
        let node = &json["nodes"][index];
        let vector = |key: &str| serde_json::from_value(node[key].clone()).ok();
        let rotation: Quat = serde_json::from_value(node["rotation"].clone()).unwrap_or_default();
        let transform = parent
            * DAffine3::from_scale_rotation_translation(
                vector("scale").map_or(DVec3::ONE, |it| z_up(it).abs()),
                DQuat::from_vec4(z_up(rotation.xyz()).extend(rotation.w.into())),
                vector("translation").map_or(DVec3::ZERO, z_up),
            );
        found.extend(node.get("mesh").map(|mesh| MeshNode {
            json: node.clone(),
            transform,
            triangles: meshes[number(mesh)].clone(),
        }));
        pending.extend(children(&node["children"], transform));
    }
    found
}
