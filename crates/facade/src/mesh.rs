//! Meshes facades as walls with real openings, alone or as parts of buildings.

mod joinery;
mod material;
mod object;
mod plane;

use std::collections::HashMap;

use glam::{DAffine3, DQuat, DVec2, DVec3, IVec2};
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_scene::{Instance, MaterialId, Mesh, MeshId, Object, Scene, Texture};
use terrane_shape::Finish;

use crate::building::BuildingBody;
use crate::facade::Facade;
use crate::grammar::Class;
use crate::length::{Rect, bounds_m, metres};
use crate::opening::Opening;
pub use joinery::panes;
pub use material::{GeometryByMaterial, MaterialKind};
use object::ObjectBuilder;
use plane::UprightPlane;

/// The precision that meshes are stored with.
const PRECISION_M: f64 = 0.001;
/// An opening is cut down so that at least this much wall stays above it.
const MIN_LINTEL_M: f64 = 0.08;
/// An opening is trimmed so that at least this much wall stays below it, and between it and the
/// wall's ends.
const MIN_BORDER_M: f64 = 0.01;
/// How far in front of the wall the flat panels stand that show openings at the lower levels of
/// detail.
const PANEL_RELIEF_M: f64 = 0.02;
/// A wall that stands alone is at least this thick, and has [`BACKING_M`] behind its deepest opening.
const MIN_THICKNESS_M: f64 = 0.25;
const BACKING_M: f64 = 0.05;
/// An opening's top is sampled at this step, to cut it to a gable.
const PROFILE_STEP_M: f64 = 0.05;
/// An opening that a gable cuts is meshed only where it is still this high, and only if that holds
/// for at least [`MIN_PROFILE_SAMPLES`] samples of its top in a row.
const MIN_HOLE_HEIGHT_M: f64 = 0.1;
const MIN_PROFILE_SAMPLES: usize = 5;
/// A sample of an opening's top edge becomes a corner if the absolute cross product of the steps
/// before and after it is greater than this.
const MIN_BEND_M2: f64 = 1e-7;

/// How far down its derivation a facade is meshed.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Detail {
    /// Each facade is a blank wall.
    Outline,
    /// Each row of each grid is a flat band.
    Grids,
    /// Each opening is a flat panel.
    Flat,
    /// Each opening is a hole with reveals, a frame, and glass or a door.
    #[default]
    Full,
}

impl Detail {
    /// Returns whether single openings are shown, and with them dormers, balconies and the like.
    fn shows_openings(self) -> bool {
        matches!(self, Self::Flat | Self::Full)
    }
}

/// Returns a scene with an object for each facade, in which equal openings are instances of one mesh.
///
/// The scene's origin is the middle of the facades' lower left corners, at the height of the lowest,
/// in whole metres.
pub fn scene(facades: &[Facade], detail: Detail) -> Scene {
    let mut mesher = Mesher::new(facades.iter().map(|facade| facade.origin), detail, None);
    for (number, facade) in (1..).zip(facades) {
        let mut object = ObjectBuilder::new(facade.origin, None);
        mesher.add_facade(facade, &mut object);
        mesher.add_object(format!("facade {number}"), object);
    }
    mesher.scene
}

/// Returns a scene with an object for each building of a shape grammar. `photo` is the picture that
/// the grammar projects.
pub fn town(
    facades: &[Facade],
    buildings: &[BuildingBody],
    photo: Option<&Texture>,
    detail: Detail,
) -> Scene {
    let mut mesher = Mesher::new(buildings.iter().map(|building| building.origin), detail, photo);
    let is_shown = |attached: bool| !attached || detail.shows_openings();
    let mut objects: Vec<_> =
        buildings.iter().map(|body| ObjectBuilder::new(body.origin, body.projection)).collect();
    for facade in facades {
        if let Some(wall) = facade.building_wall.as_ref().filter(|wall| is_shown(wall.attached)) {
            mesher.add_facade(facade, &mut objects[wall.building]);
        }
    }
    for (building, mut object) in buildings.iter().zip(objects) {
        let solids = building.solids.iter().filter(|solid| is_shown(solid.attached));
        solids.for_each(|solid| object.add_solid(solid));
        mesher.add_object(building.name.clone(), object);
    }
    mesher.scene
}

/// What openings must have in common to share a mesh.
#[derive(Eq, Hash, PartialEq)]
struct OpeningKey {
    class: Class,
    reveals: MaterialKind,
    depth_mm: i32,
    corners_mm: Vec<IVec2>,
}

/// A scene while it is built, with the meshes and materials that its objects share.
struct Mesher<'a> {
    scene: Scene,
    /// The scene's origin in world coordinates.
    origin: DVec3,
    detail: Detail,
    photo: Option<&'a Texture>,
    opening_meshes: HashMap<OpeningKey, MeshId>,
    materials: HashMap<MaterialKind, MaterialId>,
}

impl<'a> Mesher<'a> {
    /// Starts an empty scene for objects that stand at `places`.
    fn new(
        places: impl Iterator<Item = DVec3>,
        detail: Detail,
        photo: Option<&'a Texture>,
    ) -> Self {
        let (origin, (opening_meshes, materials)) = (Scene::origin_for(places), Default::default());
        Self { scene: Scene::new(origin), origin, detail, photo, opening_meshes, materials }
    }

    /// Adds a mesh to the scene, with any materials that are new. Returns `None` if it would be empty.
    fn add_mesh(
        &mut self,
        name: &str,
        GeometryByMaterial(parts): GeometryByMaterial,
    ) -> Option<MeshId> {
        let filled = parts.into_iter().filter(|(_, geometry)| !geometry.is_empty());
        let part = |(kind, geometry): (MaterialKind, _)| {
            let add = || self.scene.add_material(kind.material(self.photo));
            let material = *self.materials.entry(kind).or_insert_with(add);
            (self.scene.add_geometry(geometry), material)
        };
        let parts: Vec<_> = filled.map(part).collect();
        (!parts.is_empty()).then(|| self.scene.add_mesh(Mesh::new(name, parts, PRECISION_M)))
    }

    fn add_object(&mut self, name: String, object: ObjectBuilder) {
        let mesh = self.add_mesh(&name, object.geometry);
        self.scene.add_object(Object::new(
            name,
            object.origin - self.origin,
            mesh,
            object.instances,
        ));
    }

    /// Adds a facade's wall and openings to `object`.
    fn add_facade(&mut self, facade: &Facade, object: &mut ObjectBuilder) {
        let rotation = DQuat::from_rotation_z(facade.along.to_angle());
        let (plane, shift) = (UprightPlane { rotation }, facade.origin - object.origin);
        let plain = facade
            .colour
            .map_or_else(Finish::default, |colour| Finish { colour, projected: false });
        // The geometry in `own` is measured from the facade's corner.
        let (mut own, mut holes, detail) = (GeometryByMaterial::default(), Vec::new(), self.detail);
        for (index, opening) in
            facade.openings.iter().enumerate().filter(|_| detail.shows_openings())
        {
            let Some(corners) = hole_polygon(facade, opening.rect) else { continue };
            let finish = facade.building_wall.as_ref().map_or(plain, |wall| wall.reveals[index]);
            let shows_photo = finish.projected && object.faces_picture(facade.normal());
            let (reveals, filling) =
                (MaterialKind::Wall(finish.colour), MaterialKind::filling(opening.class));
            let local: Vec<_> = corners.iter().map(|&at| at - corners[0]).collect();
            let translation = plane.point(corners[0], 0.0) + shift;
            if detail == Detail::Flat {
                if !shows_photo {
                    plane.add_panel(own.of(filling), &corners, &[], -PANEL_RELIEF_M);
                }
                continue;
            }
            if shows_photo {
                let recess = joinery::frameless(&local, opening.depth, reveals, filling);
                let transform = DAffine3::from_rotation_translation(rotation, translation);
                object.merge(&recess, transform, |kind| kind == filling);
            } else if let Some(mesh) = self.opening_mesh(opening, &local, reveals) {
                object.instances.push(Instance { mesh, translation, rotation, scale: 1.0 });
            }
            holes.push(corners);
        }
        if detail == Detail::Grids {
            for corners in bands(facade).into_iter().filter_map(|band| hole_polygon(facade, band)) {
                plane.add_panel(own.of(MaterialKind::Glass), &corners, &[], -PANEL_RELIEF_M);
            }
        }
        let outline: Vec<_> = facade.outline.polygon().into_iter().map(DVec2::from).collect();
        if let Some(wall) = &facade.building_wall {
            object.merge(&own, DAffine3::from_translation(shift), |_| false);
            object.add_wall(wall, &outline, &holes, |at| plane.point(at, 0.0) + shift);
        } else {
            // A scan's wall stands alone, so it needs a back.
            let depths = facade.openings.iter().map(|opening| opening.depth + BACKING_M);
            let thickness = depths.fold(MIN_THICKNESS_M, f64::max);
            plane.add_slab(own.of(MaterialKind::Wall(plain.colour)), &outline, &holes, thickness);
            object.geometry = own;
        }
    }

    /// Returns the mesh that an opening shares with all equal ones, and builds it the first time.
    /// `corners` are measured from the opening's lower left corner.
    fn opening_mesh(
        &mut self,
        opening: &Opening,
        corners: &[DVec2],
        reveals: MaterialKind,
    ) -> Option<MeshId> {
        let Opening { class, depth, .. } = *opening;
        let corners_mm = corners.iter().map(|at| (*at * 1e3).round().as_ivec2()).collect();
        let key = OpeningKey { class, reveals, depth_mm: (depth * 1e3) as i32, corners_mm };
        if let Some(&mesh) = self.opening_meshes.get(&key) {
            return Some(mesh);
        }
        let [width, height] = opening.rect.size().map(metres);
        let name = format!("{class:?} {width:.2} × {height:.2}");
        let mesh = self.add_mesh(&name, joinery::framed(class, corners, depth, reveals))?;
        self.opening_meshes.insert(key, mesh);
        Some(mesh)
    }
}

/// Returns the bounding box of each row of each grid. If a baseline detector found the openings, each
/// is a band of its own.
fn bands(facade: &Facade) -> Vec<Rect> {
    let openings = || facade.openings.iter().map(|opening| opening.rect).collect();
    if facade.building_wall.is_some() {
        // Rows that share any height become one band, so that no band covers another.
        let mut bands = row_boxes(openings());
        bands.dedup_by(|upper, lower| {
            (upper.y.start < lower.y.end).then(|| *lower = lower.union(*upper)).is_some()
        });
        bands
    } else if facade.derivation.is_some() {
        facade.leaf_regions().into_iter().flat_map(|region| row_boxes(region.openings)).collect()
    } else {
        openings()
    }
}

/// Returns the bounding box of each set of rectangles that share their top, from the lowest up.
fn row_boxes(mut rects: Vec<Rect>) -> Vec<Rect> {
    rects.sort_by_key(|rect| rect.y.end);
    let rows = rects.chunk_by(|a, b| a.y.end == b.y.end);
    rows.filter_map(|row| row.iter().copied().reduce(Rect::union)).collect()
}

/// Returns a rectangle's corners in metres, anticlockwise from the lower left, with its top cut to
/// fit under the facade's gable. Returns `None` if too little of it is left.
fn hole_polygon(facade: &Facade, rect: Rect) -> Option<Vec<DVec2>> {
    let [left, right, bottom, top] = bounds_m(rect);
    let (bottom, outline) = (bottom.max(MIN_BORDER_M), &facade.outline);
    let (left, right) = (left.max(MIN_BORDER_M), right.min(outline.width() - MIN_BORDER_M));
    let top_at = |x: f64| (outline.top_at(x) - MIN_LINTEL_M).min(top);
    let steps = ((right - left) / PROFILE_STEP_M).ceil() as usize;
    let xs = (0..=steps).map(|step| left + (right - left) * step as f64 / steps as f64);
    let profile: Vec<_> = xs.map(|x| DVec2::new(x, top_at(x))).collect();
    let profile = profile
        .split(|at| at.y < bottom + MIN_HOLE_HEIGHT_M)
        .max_by_key(|run| run.len())
        .filter(|run| run.len() >= MIN_PROFILE_SAMPLES)?;
    let (first, last) = (profile[0], profile[profile.len() - 1]);
    let bends = profile
        .array_windows()
        .filter(|[a, b, c]| (*b - *a).perp_dot(*c - *b).abs() > MIN_BEND_M2)
        .map(|[_, b, _]| *b);
    let start = [first.with_y(bottom), last.with_y(bottom), last];
    Some(start.into_iter().chain(bends.rev()).chain([first]).collect())
}
