//! Meshes buildings as a scene.

use std::collections::HashMap;

use glam::{DAffine3, DVec2, DVec3, Vec2};
use terrane_base::parallel;
use terrane_facade::Class;
use terrane_facade::internal::{GeometryByMaterial, MaterialKind, panes};
use terrane_geometry::Face;
use terrane_scene::{Geometry, Mesh, Object, Scene};

use super::attributes::attributes;
use crate::building::{Building, Model};
use crate::district::District;
use crate::options::Lod;
use crate::shell::{ShellFace, Surface};

/// Quantising a mesh may move its points by this much.
const PRECISION_M: f64 = 0.001;
/// The sRGB colours for walls that have no measured one. A building's position picks among them.
const WALL_COLOURS: [[u8; 3]; 3] = [[216, 208, 194], [204, 194, 178], [222, 218, 210]];
/// The sRGB colours of tiles, for sloping roofs that have no measured colour.
const TILE_COLOURS: [[u8; 3]; 3] = [[166, 92, 70], [150, 84, 68], [176, 108, 80]];
/// The sRGB colour of felt, for flat roofs that have no measured colour.
const FELT_COLOUR: [u8; 3] = [128, 128, 130];
/// A roof face without a measured colour gets that of felt, rather than tiles, if the cosine of its
/// slope is above this, which is about 10°.
const FLAT_ROOF_COSINE: f64 = 0.985;
/// Measured colours are rounded to steps of this many levels, so that buildings share materials.
const COLOUR_STEP: u8 = 12;

/// A building with its place in a scene.
#[derive(Clone, Copy)]
pub struct PlacedBuilding<'a> {
    pub building: &'a Building,
    pub model: &'a Model,
    /// The transform from the model's coordinates to the scene's.
    pub transform: DAffine3,
}

/// Divides the back face of an opening into panes of `filling` and a frame around them.
fn panes_and_frame(face: Face, class: Class, filling: MaterialKind) -> Vec<(MaterialKind, Face)> {
    let [corner, right, _, top] = face.rings[0][..] else { return vec![(filling, face)] };
    let size = DVec2::new(right.distance(corner), top.distance(corner));
    let placed = |at: &DVec2| corner + (right - corner) * at.x / size.x + DVec3::Z * at.y;
    let panes = panes(class, &[DVec2::ZERO, size.with_y(0.0), size, size.with_x(0.0)]);
    let rings = panes.iter().map(|pane| pane.iter().map(placed).collect::<Vec<_>>());
    let mut faces: Vec<_> =
        rings.map(|ring| (filling, Face { rings: vec![ring], ..face })).collect();
    let holes = faces.iter().flat_map(|(_, pane)| pane.reversed().rings);
    let frame = Face { rings: face.rings.iter().cloned().chain(holes).collect(), ..face };
    faces.push((if faces.is_empty() { filling } else { MaterialKind::Frame }, frame));
    faces
}

/// Returns the pieces of one face of `model`, in metres, each with its material.
fn with_materials(model: &Model, face: &ShellFace) -> Vec<(MaterialKind, Face)> {
    // Walls and roofs use different weights, so that their colours vary independently.
    let pick = |palette: [[u8; 3]; 3], weights: DVec2| {
        palette[model.origin.dot(weights).rem_euclid(palette.len() as f64) as usize]
    };
    let rounded = |colour: [u8; 3]| {
        colour.map(|value| (value / COLOUR_STEP * COLOUR_STEP).saturating_add(COLOUR_STEP / 2))
    };
    let polygon = face.in_metres();
    match face.surface {
        Surface::Roof => {
            let is_flat = polygon.normal.z > FLAT_ROOF_COSINE;
            let usual =
                if is_flat { FELT_COLOUR } else { pick(TILE_COLOURS, DVec2::new(1.0, 2.0)) };
            vec![(MaterialKind::Roof(model.roof_colour.map_or(usual, rounded)), polygon)]
        }
        Surface::Opening { class, inferred, .. } => {
            let filling = match MaterialKind::filling(class) {
                MaterialKind::Glass if inferred => MaterialKind::InferredGlass,
                filling => filling,
            };
            panes_and_frame(polygon, class, filling)
        }
        Surface::Ground | Surface::Wall | Surface::Reveal { .. } => {
            let colour = model.wall_colour.map_or(pick(WALL_COLOURS, DVec2::ONE), rounded);
            vec![(MaterialKind::Wall(colour), polygon)]
        }
    }
}

/// Adds the triangles of `face` to `geometry`, moved by `transform`. They share their vertices.
fn add_face(geometry: &mut Geometry, face: &Face, transform: DAffine3) {
    let normal = transform.transform_vector3(face.normal).normalize().as_vec3();
    let mut indices = HashMap::new();
    for corners in face.triangles() {
        let corners = corners.map(|at| {
            let vertex = || geometry.vertex(transform.transform_point3(at), normal, Vec2::ZERO);
            *indices.entry(at.to_array().map(f64::to_bits)).or_insert_with(vertex)
        });
        geometry.triangle(corners);
    }
}

/// Returns an object that stands at the building's base and has no mesh yet, and the geometry for
/// that mesh, measured from the object.
fn mesh(placed: &PlacedBuilding, lod: Lod) -> (Object, GeometryByMaterial) {
    let PlacedBuilding { building, model, transform } = *placed;
    let position = transform.transform_point3(model.base_centre());
    let mut object = Object::new(&building.name, position, None, Vec::new());
    object.attributes = serde_json::to_string(&attributes(building)).ok();
    let to_object = DAffine3::from_translation(-position) * transform;
    let mut parts = GeometryByMaterial::default();
    for face in model.shells(lod).iter().flat_map(|shell| &shell.faces) {
        for (material, piece) in with_materials(model, face) {
            add_face(parts.of(material), &piece, to_object);
        }
    }
    (object, parts)
}

/// Returns a scene around `origin` with an object for each building, at the level `lod` or at its
/// highest level if that is lower.
pub fn scene(origin: DVec3, buildings: &[PlacedBuilding], lod: Lod) -> Scene {
    let meshed = parallel::map(buildings.iter(), |placed| mesh(placed, lod));
    let (mut scene, mut materials) = (Scene::new(origin), HashMap::new());
    for (mut object, GeometryByMaterial(parts)) in meshed {
        let part = |(kind, geometry): (MaterialKind, _)| {
            let add = || scene.add_material(kind.material(None));
            let material = *materials.entry(kind).or_insert_with(add);
            (scene.add_geometry(geometry), material)
        };
        let parts = parts.into_iter().map(part).collect();
        object.mesh = Some(scene.add_mesh(Mesh::new(&object.name, parts, PRECISION_M)));
        scene.add_object(object);
    }
    scene
}

impl District {
    /// Returns a scene with a closed object for each model, which has its building's name and
    /// attributes. The objects are of the level `most`, or of their highest level if that is lower.
    ///
    /// An object's points are measured from its own base, so they stay exact in single precision
    /// however far it stands from the scene's origin.
    pub fn scene(&self, most: Lod) -> Scene {
        let bases = self.models().map(|(_, model)| model.base_centre() + model.origin.extend(0.0));
        let origin = Scene::origin_for(bases);
        let placed = self.models().map(|(building, model)| {
            let transform = DAffine3::from_translation(model.origin.extend(0.0) - origin);
            PlacedBuilding { building, model, transform }
        });
        let mut scene = scene(origin, &placed.collect::<Vec<_>>(), most);
        self.georeference.metric_crs().into_iter().for_each(|crs| scene.set_crs(crs));
        scene
    }
}
