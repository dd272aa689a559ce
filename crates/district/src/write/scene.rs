//! Buildings as a scene.

use std::collections::HashMap;

use glam::{DAffine3, DVec2, DVec3, Vec2};
use rayon::prelude::*;
use terrane_city::Class;
use terrane_city::parts::{Parts, Stuff, panes};
use terrane_scene::{Mesh, Object, Scene};
use terrane_shape::geometry::Face;

use crate::solid::Surface;
use crate::{Building, District, Lod, Model};

const PRECISION: f64 = 0.001;
/// Where the scan has no colours, a building's place picks its own from these.
const WALLS: [[u8; 3]; 3] = [[216, 208, 194], [204, 194, 178], [222, 218, 210]];
const TILES: [[u8; 3]; 3] = [[166, 92, 70], [150, 84, 68], [176, 108, 80]];
const FELT: [u8; 3] = [128, 128, 130];
/// The cosine of the steepest roof that has felt.
const LEVEL: f64 = 0.985;
/// Measured colours are rounded to so many levels apart, so that buildings share materials.
const SHADE: u8 = 12;

/// The glass or the leaf of an opening, parted into a frame and its panes.
fn framed(face: Face, class: Class, filling: Stuff) -> Vec<(Stuff, Face)> {
    let [corner, right, _, top] = face.rings[0][..] else { return vec![(filling, face)] };
    let size = DVec2::new(right.distance(corner), top.distance(corner));
    let placed = |at: &DVec2| corner + (right - corner) * at.x / size.x + DVec3::Z * at.y;
    let panes = panes(class, &[DVec2::ZERO, size.with_y(0.0), size, size.with_x(0.0)]);
    let rings = panes.iter().map(|pane| pane.iter().map(placed).collect::<Vec<_>>());
    let mut faces: Vec<_> =
        rings.map(|ring| (filling, Face { rings: vec![ring], ..face })).collect();
    let holes = faces.iter().flat_map(|(_, pane)| pane.reversed().rings);
    let frame = Face { rings: face.rings.iter().cloned().chain(holes).collect(), ..face };
    faces.push((if faces.is_empty() { filling } else { Stuff::Frame }, frame));
    faces
}

/// `place` takes its points from its origin to their object's.
fn parts(model: &Model, lod: Lod, place: DAffine3) -> Parts {
    let pick =
        |all: [[u8; 3]; 3], weights: DVec2| all[model.origin.dot(weights).rem_euclid(3.0) as usize];
    let shade =
        |colour: [u8; 3]| colour.map(|value| (value / SHADE * SHADE).saturating_add(SHADE / 2));
    let wall = Stuff::Wall(model.wall_colour.map_or(pick(WALLS, DVec2::ONE), shade));
    let mut parts = Parts::default();
    for face in model.solids(lod).iter().flat_map(|solid| &solid.faces) {
        let flat = face.in_metres();
        let roof = if flat.normal.z > LEVEL { FELT } else { pick(TILES, DVec2::new(1.0, 2.0)) };
        let pieces = match face.surface {
            Surface::Roof => vec![(Stuff::Roof(model.roof_colour.map_or(roof, shade)), flat)],
            Surface::Opening { class, inferred, .. } => {
                let is_guess = inferred && Stuff::filling(class) == Stuff::Glass;
                framed(
                    flat,
                    class,
                    if is_guess { Stuff::InferredGlass } else { Stuff::filling(class) },
                )
            }
            _ => vec![(wall, flat)],
        };
        for (stuff, face) in pieces {
            let (geometry, mut indices) = (parts.of(stuff), HashMap::new());
            let normal = place.transform_vector3(face.normal).normalize().as_vec3();
            for corners in face.triangles() {
                let corners = corners.map(|at| {
                    let vertex = || geometry.vertex(place.transform_point3(at), normal, Vec2::ZERO);
                    *indices.entry(at.to_array().map(f64::to_bits)).or_insert_with(vertex)
                });
                geometry.triangle(corners);
            }
        }
    }
    parts
}

/// An object for each building. Its transform takes points from its model's origin to the scene's.
pub fn scene(origin: DVec3, buildings: &[(&Building, &Model, DAffine3)], lod: Lod) -> Scene {
    let mesh = |&(building, model, place): &(&Building, &Model, DAffine3)| {
        let position = place.transform_point3(model.foot());
        let mut object = Object::new(&building.name, position, None, Vec::new());
        object.attributes = serde_json::to_string(&building.described()).ok();
        (object, parts(model, lod, DAffine3::from_translation(-position) * place))
    };
    let (mut scene, mut materials) = (Scene::new(origin), HashMap::new());
    for (mut object, Parts(parts)) in buildings.par_iter().map(mesh).collect::<Vec<_>>() {
        let part = |(stuff, geometry): (Stuff, _)| {
            let add = || scene.add_material(stuff.material(None));
            let material = *materials.entry(stuff).or_insert_with(add);
            (scene.add_geometry(geometry), material)
        };
        let parts = parts.into_iter().map(part).collect();
        object.mesh = Some(scene.add_mesh(Mesh::new(&object.name, parts, PRECISION)));
        scene.add_object(object);
    }
    scene
}

impl District {
    /// A closed object for each model at this level or its highest, with its name and attributes.
    /// Its points are measured from its own foot, so they stay exact however far it stands.
    pub fn scene(&self, most: Lod) -> Scene {
        let origin =
            Scene::origin_for(self.models().map(|(_, it)| it.foot() + it.origin.extend(0.0)));
        let placed = |model: &Model| DAffine3::from_translation(model.origin.extend(0.0) - origin);
        let all: Vec<_> = self.models().map(|it| (it.0, it.1, placed(it.1))).collect();
        let mut scene = scene(origin, &all, most);
        self.georeference.metric_crs().into_iter().for_each(|crs| scene.set_crs(crs));
        scene
    }
}
