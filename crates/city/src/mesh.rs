//! Facades as walls with real openings.

mod element;
mod surface;

use std::collections::HashMap;

use glam::{DQuat, DVec2};
use ndarray::Array2;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_scene::{Geometry, Instance, Material, Mesh, MeshId, Object, Scene, Texture};

use crate::grammar::{Class, Rect, metres, size};
use crate::{Facade, Opening};
use surface::Sheet;

const PRECISION: f64 = 0.001;
const PLASTER: [u8; 3] = [214, 200, 176];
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

#[derive(Clone, Copy, Eq, Hash, PartialEq)]
enum Stuff {
    Wall([u8; 3]),
    Frame,
    Glass,
    Wood,
    Shade,
}

impl Stuff {
    fn filling(class: Class) -> Self {
        match class {
            Class::Window | Class::Shop => Self::Glass,
            Class::Door => Self::Wood,
            Class::Doorway => Self::Shade,
        }
    }

    fn material(self) -> Material {
        let (name, [r, g, b]) = match self {
            Self::Wall(colour) => ("wall", colour),
            Self::Frame => ("frame", [238, 236, 230]),
            Self::Glass => ("glass", [66, 92, 116]),
            Self::Wood => ("door", [108, 70, 44]),
            Self::Shade => ("doorway", [48, 44, 42]),
        };
        Material::opaque(name, Texture::from_pixels(&Array2::from_elem((8, 8), [r, g, b, u8::MAX])))
    }
}

/// Geometry by what it is made of.
#[derive(Default)]
struct Parts(Vec<(Stuff, Geometry)>);

impl Parts {
    fn of(&mut self, stuff: Stuff) -> &mut Geometry {
        let index = self.0.iter().position(|part| part.0 == stuff).unwrap_or_else(|| {
            self.0.push((stuff, Geometry::default()));
            self.0.len() - 1
        });
        &mut self.0[index].1
    }

    fn add_to(self, scene: &mut Scene, name: &str) -> MeshId {
        let filled = self.0.into_iter().filter(|(_, geometry)| !geometry.is_empty());
        let parts = filled
            .map(|(stuff, geometry)| {
                (scene.add_geometry(geometry), scene.add_material(stuff.material()))
            })
            .collect();
        scene.add_mesh(Mesh::new(name, parts, PRECISION))
    }
}

/// An object for each facade. Like openings are instances of one mesh. The origin is the middle
/// of the facades' corners at the height of the lowest, in whole metres.
pub fn scene(facades: &[Facade], detail: Detail) -> Scene {
    let origin = Scene::origin_for(facades.iter().map(|facade| facade.origin));
    let (mut scene, mut meshes) = (Scene::new(origin), HashMap::new());
    for (number, facade) in (1..).zip(facades) {
        let rotation = DQuat::from_rotation_z(facade.along.to_angle());
        let (sheet, wall) = (Sheet(rotation), Stuff::Wall(facade.colour.unwrap_or(PLASTER)));
        let (mut own, mut instances, mut holes) = (Parts::default(), Vec::new(), Vec::new());
        let shapes = facade
            .openings
            .iter()
            .filter_map(|opening| Some((opening, shape(facade, opening.rect)?)));
        for (opening, corners) in shapes.filter(|_| matches!(detail, Detail::Flat | Detail::Full)) {
            let Opening { class, depth, .. } = *opening;
            if detail == Detail::Flat {
                sheet.panel(own.of(Stuff::filling(class)), &corners, &[], -RELIEF);
                continue;
            }
            // The key is in millimetres.
            let local: Vec<_> = corners.iter().map(|&at| at - corners[0]).collect();
            let key = (
                class,
                wall,
                (depth * 1e3) as i32,
                local.iter().map(|at| (*at * 1e3).round().as_ivec2()).collect::<Vec<_>>(),
            );
            let mesh = *meshes.entry(key).or_insert_with(|| {
                let [width, height] = size(&opening.rect).map(metres);
                element::build(class, &local, depth, wall)
                    .add_to(&mut scene, &format!("{class:?} {width:.2} × {height:.2}"))
            });
            instances.push(Instance {
                mesh,
                translation: sheet.point(corners[0], 0.0),
                rotation,
                scale: 1.0,
            });
            holes.push(corners);
        }
        if detail == Detail::Grids {
            let shapes = bands(facade).into_iter().filter_map(|band| shape(facade, band));
            shapes.for_each(|corners| sheet.panel(own.of(Stuff::Glass), &corners, &[], -RELIEF));
        }
        let outline: Vec<_> = facade.outline.polygon().into_iter().map(DVec2::from).collect();
        let thickness =
            facade.openings.iter().map(|opening| opening.depth + 0.05).fold(0.25, f64::max);
        sheet.slab(own.of(wall), &outline, &holes, thickness);
        let name = format!("facade {number}");
        let mesh = own.add_to(&mut scene, &name);
        scene.add_object(Object::new(name, facade.origin - origin, Some(mesh), instances));
    }
    scene
}

/// The box of each row of each grid; of each opening, if there is no derivation.
fn bands(facade: &Facade) -> Vec<Rect> {
    if facade.derivation.is_none() {
        return facade.openings.iter().map(|opening| opening.rect).collect();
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
