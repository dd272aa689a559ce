//! Facades as walls with real openings, alone or in buildings.

mod element;
mod material;
mod model;
mod surface;

use std::collections::HashMap;

use glam::{DAffine3, DQuat, DVec2, DVec3, IVec2};
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_scene::{Instance, MaterialId, Mesh, MeshId, Object, Scene, Texture};
use terrane_shape::Finish;

use crate::grammar::{Class, Rect, metres, size};
use crate::{Facade, Opening, Reconstruction};
pub use element::panes;
pub use material::{GeometryByMaterial, MaterialKind};
use model::Model;
use surface::Sheet;

const PRECISION: f64 = 0.001;
/// The least wall above an opening, and below it.
const LINTEL: f64 = 0.08;
const THRESHOLD: f64 = 0.01;
/// How far flat panels stand before the wall.
const RELIEF: f64 = 0.02;

/// How far down its derivation a facade is modelled.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Detail {
    /// The root: a blank wall.
    Outline,
    /// Each row of each grid as a flat band.
    Grids,
    /// Each terminal as a flat panel.
    Flat,
    /// Each terminal as an opening with reveals, frames and glass or a door.
    #[default]
    Full,
}

/// An object for each facade. Like openings are instances of one mesh. The origin is the middle
/// of the facades' corners at the height of the lowest, in whole metres.
pub fn scene(facades: &[Facade], detail: Detail) -> Scene {
    let mut mesher = Mesher::new(facades.iter().map(|facade| facade.origin), detail, None);
    for (number, facade) in (1..).zip(facades) {
        let mut model = Model::new(facade.origin, None);
        mesher.facade(facade, &mut model);
        mesher.add(format!("facade {number}"), model);
    }
    mesher.scene
}

impl Reconstruction {
    /// Its [`scene`], with its CRS. If a grammar built it, each building is one object.
    pub fn scene(&self, detail: Detail) -> Scene {
        let mut scene = match self.buildings.is_empty() {
            true => scene(&self.facades, detail),
            false => self.town(detail),
        };
        self.georeference.metric_crs().into_iter().for_each(|crs| scene.set_crs(crs));
        scene
    }

    fn town(&self, detail: Detail) -> Scene {
        let feet = self.buildings.iter().map(|building| building.origin);
        let mut mesher = Mesher::new(feet, detail, self.photo.as_ref());
        let shown = |attached: bool| !attached || matches!(detail, Detail::Flat | Detail::Full);
        let mut models: Vec<_> =
            self.buildings.iter().map(|it| Model::new(it.origin, it.projection)).collect();
        for facade in &self.facades {
            if let Some(built) = facade.built.as_ref().filter(|built| shown(built.attached)) {
                mesher.facade(facade, &mut models[built.building]);
            }
        }
        for (building, mut model) in self.buildings.iter().zip(models) {
            let solids = building.solids.iter().filter(|solid| shown(solid.attached));
            solids.for_each(|solid| model.solid(solid));
            mesher.add(building.name.clone(), model);
        }
        mesher.scene
    }
}

/// What makes openings alike: class, wall, and depth and corners in millimetres.
type Likeness = (Class, MaterialKind, i32, Vec<IVec2>);

struct Mesher<'a> {
    scene: Scene,
    origin: DVec3,
    detail: Detail,
    photo: Option<&'a Texture>,
    elements: HashMap<Likeness, MeshId>,
    materials: HashMap<MaterialKind, MaterialId>,
}

impl<'a> Mesher<'a> {
    fn new(feet: impl Iterator<Item = DVec3>, detail: Detail, photo: Option<&'a Texture>) -> Self {
        let (origin, (elements, materials)) = (Scene::origin_for(feet), Default::default());
        Self { scene: Scene::new(origin), origin, detail, photo, elements, materials }
    }

    /// `None` if the parts are empty.
    fn mesh(
        &mut self,
        name: &str,
        GeometryByMaterial(parts): GeometryByMaterial,
    ) -> Option<MeshId> {
        let filled = parts.into_iter().filter(|(_, geometry)| !geometry.is_empty());
        let part = |(stuff, geometry): (MaterialKind, _)| {
            let add = || self.scene.add_material(stuff.material(self.photo));
            let material = *self.materials.entry(stuff).or_insert_with(add);
            (self.scene.add_geometry(geometry), material)
        };
        let parts: Vec<_> = filled.map(part).collect();
        (!parts.is_empty()).then(|| self.scene.add_mesh(Mesh::new(name, parts, PRECISION)))
    }

    fn add(&mut self, name: String, model: Model) {
        let mesh = self.mesh(&name, model.parts);
        self.scene.add_object(Object::new(name, model.origin - self.origin, mesh, model.instances));
    }

    fn facade(&mut self, facade: &Facade, model: &mut Model) {
        let rotation = DQuat::from_rotation_z(facade.along.to_angle());
        let (sheet, shift) = (Sheet(rotation), facade.origin - model.origin);
        let plain = facade
            .colour
            .map_or_else(Finish::default, |colour| Finish { colour, projected: false });
        // `own` is measured from the facade's corner.
        let (mut own, mut holes, detail) = (GeometryByMaterial::default(), Vec::new(), self.detail);
        let shown = facade
            .openings
            .iter()
            .enumerate()
            .filter(|_| matches!(detail, Detail::Flat | Detail::Full));
        for (index, opening) in shown {
            let Some(corners) = shape(facade, opening.rect) else { continue };
            let paint = facade.built.as_ref().map_or(plain, |built| built.reveals[index]);
            let pictured = paint.projected && model.faces_picture(facade.normal());
            let (wall, filling) =
                (MaterialKind::Wall(paint.colour), MaterialKind::filling(opening.class));
            let local: Vec<_> = corners.iter().map(|&at| at - corners[0]).collect();
            let translation = sheet.point(corners[0], 0.0) + shift;
            if detail == Detail::Flat {
                if !pictured {
                    sheet.panel(own.of(filling), &corners, &[], -RELIEF);
                }
                continue;
            }
            if pictured {
                let parts = element::bare(&local, opening.depth, wall, filling);
                model.merge(
                    &parts,
                    DAffine3::from_rotation_translation(rotation, translation),
                    |stuff| stuff == filling,
                );
            } else if let Some(mesh) = self.element(opening, &local, wall) {
                model.instances.push(Instance { mesh, translation, rotation, scale: 1.0 });
            }
            holes.push(corners);
        }
        if detail == Detail::Grids {
            let shapes = bands(facade).into_iter().filter_map(|band| shape(facade, band));
            shapes.for_each(|corners| {
                sheet.panel(own.of(MaterialKind::Glass), &corners, &[], -RELIEF)
            });
        }
        let outline: Vec<_> = facade.outline.polygon().into_iter().map(DVec2::from).collect();
        if let Some(built) = &facade.built {
            model.merge(&own, DAffine3::from_translation(shift), |_| false);
            model.wall(built, &outline, &holes, |at| sheet.point(at, 0.0) + shift);
        } else {
            // A scan's wall stands alone, so it needs a back.
            let thickness =
                facade.openings.iter().map(|opening| opening.depth + 0.05).fold(0.25, f64::max);
            sheet.slab(own.of(MaterialKind::Wall(plain.colour)), &outline, &holes, thickness);
            model.parts = own;
        }
    }

    /// The mesh that like openings share.
    fn element(
        &mut self,
        opening: &Opening,
        corners: &[DVec2],
        wall: MaterialKind,
    ) -> Option<MeshId> {
        let Opening { class, depth, .. } = *opening;
        let rounded = corners.iter().map(|at| (*at * 1e3).round().as_ivec2()).collect();
        let key = (class, wall, (depth * 1e3) as i32, rounded);
        if let Some(&mesh) = self.elements.get(&key) {
            return Some(mesh);
        }
        let [width, height] = size(&opening.rect).map(metres);
        let name = format!("{class:?} {width:.2} × {height:.2}");
        let mesh = self.mesh(&name, element::build(class, corners, depth, wall))?;
        self.elements.insert(key, mesh);
        Some(mesh)
    }
}

/// The box of each row of each grid; of each opening, if a detector found them.
fn bands(facade: &Facade) -> Vec<Rect> {
    let all = || facade.openings.iter().map(|opening| opening.rect).collect();
    if facade.derivation.is_none() && facade.built.is_none() {
        return all();
    }
    let join = |a: Rect, b: Rect| {
        [0, 1].map(|axis| [a[axis][0].min(b[axis][0]), a[axis][1].max(b[axis][1])])
    };
    let rows = |(_, mut rects): (Rect, Vec<Rect>)| {
        rects.sort_by_key(|rect| rect[1][1]);
        rects
            .chunk_by(|a, b| a[1][1] == b[1][1])
            .filter_map(|row| row.iter().copied().reduce(join))
            .collect::<Vec<_>>()
    };
    if facade.built.is_some() {
        // Rows that share any height are one band, lest they cover each other.
        let mut bands: Vec<Rect> = rows((Rect::default(), all()));
        bands.dedup_by(|upper, lower| {
            (upper[1][0] < lower[1][1]).then(|| *lower = join(*lower, *upper)).is_some()
        });
        return bands;
    }
    facade.parts().into_iter().flat_map(rows).collect()
}

/// A rectangle's corners, anticlockwise from the lower left, with its top cut to fit under a
/// gable. `None` if too little is left.
fn shape(facade: &Facade, rect: Rect) -> Option<Vec<DVec2>> {
    let [[left, right], [bottom, top]] = rect.map(|span| span.map(metres));
    let (bottom, outline) = (bottom.max(THRESHOLD), &facade.outline);
    let (left, right) = (left.max(THRESHOLD), right.min(outline.width() - THRESHOLD));
    let roof = |x: f64| (outline.top_at(x) - LINTEL).min(top);
    let steps = ((right - left) / 0.05).ceil() as usize;
    let xs = (0..=steps).map(|step| left + (right - left) * step as f64 / steps as f64);
    let profile: Vec<_> = xs.map(|x| DVec2::new(x, roof(x))).collect();
    let profile = profile
        .split(|at| at.y < bottom + 0.1)
        .max_by_key(|run| run.len())
        .filter(|run| run.len() > 4)?;
    // Of the top, only the corners are kept.
    let (first, last) = (profile[0], profile[profile.len() - 1]);
    let bends = profile
        .array_windows()
        .filter(|[a, b, c]| (*b - *a).perp_dot(*c - *b).abs() > 1e-7)
        .map(|[_, b, _]| *b);
    Some(
        [first.with_y(bottom), last.with_y(bottom), last]
            .into_iter()
            .chain(bends.rev())
            .chain([first])
            .collect(),
    )
}
