//! The model of one facade.

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

use crate::building::Built;
use crate::description::Description;
use crate::grammar::part::Spot;
use crate::grammar::{Class, Part, Rect, Scope, Symbol, metres, size};
use crate::outline::Outline;
use crate::record::{Picture, Record};

/// A plane wall with openings. Its own coordinates are metres to the right and up from its lower
/// left corner, seen from outside.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Facade {
    pub origin: DVec3,
    pub along: DVec2,
    /// In centimetres.
    pub size: [i32; 2],
    pub outline: Outline,
    pub colour: Option<[u8; 3]>,
    pub openings: Vec<Opening>,
    /// The detectors give none.
    pub derivation: Option<Derivation>,
    /// If a shape grammar made it.
    pub built: Option<Built>,
    /// The name of its building.
    pub building: Option<String>,
    /// A person derived it.
    pub corrected: bool,
    pub taken: Option<crate::stored::Taken>,
    pub record: Record,
}

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Derivation {
    pub tree: Part,
    pub description: Description,
}

/// A window or a door.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Opening {
    /// What it is.
    pub class: Class,
    /// How far its glass or leaf lies behind the wall, in metres.
    pub depth: f64,
    /// The scan hardly shows it: the facade's structure put it there.
    pub inferred: bool,
    pub rect: Rect,
}

impl Opening {
    /// Its left, right, bottom and top on its facade.
    pub fn bounds(&self) -> [f64; 4] {
        let [[left, right], [bottom, top]] = self.rect;
        [left, right, bottom, top].map(metres)
    }
}

impl Facade {
    pub fn blank(origin: DVec3, along: DVec2, size: [i32; 2], outline: Outline) -> Self {
        let (colour, openings, derivation, built, building, corrected, taken, record) =
            Default::default();
        Self {
            origin,
            along,
            size,
            outline,
            colour,
            openings,
            derivation,
            built,
            building,
            corrected,
            taken,
            record,
        }
    }

    /// A blank rectangle.
    pub fn plain(origin: DVec3, along: DVec2, size: [i32; 2]) -> Self {
        let [width, height] = size.map(metres);
        let [top, ground] = [height, 0.0].map(|y| vec![[0.0, y], [width, y]]);
        Self::blank(origin, along, size, Outline { top, ground })
    }

    /// Its openings, colour and photograph on a wall with these ends, foot and top.
    #[doc(hidden)]
    pub fn stretched(&self, [left, right]: [DVec2; 2], [foot, top]: [f64; 2]) -> Self {
        let extent = DVec2::new(left.distance(right), top - foot);
        let scale = extent / DVec2::from(self.size());
        let whole = extent.to_array().map(|side| ((side * 100.0).round() as i32).max(1));
        let opening = |it: &Opening| {
            // Size is rounded apart from place, so that like openings stay alike.
            let span = |axis: usize| {
                let [low, side] = [it.rect[axis][0], size(&it.rect)[axis]]
                    .map(|length| (f64::from(length) * scale[axis]).round() as i32);
                [low, low + side]
            };
            Opening { rect: [span(0), span(1)], ..*it }
        };
        let photo = self.record.photo.clone().map(|it| Picture {
            extent: std::array::from_fn(|at| it.extent[at] * scale[at / 2]),
            ..it
        });
        Self {
            colour: self.colour,
            openings: self.openings.iter().map(opening).collect(),
            record: Record { photo, ..Record::default() },
            ..Self::plain(left.extend(foot), (right - left).normalize(), whole)
        }
    }

    /// A copy for the facade file of a city, which keeps only its own corrections.
    #[doc(hidden)]
    pub fn listed_under(&self, building: &str) -> Self {
        Self { building: Some(building.into()), corrected: false, taken: None, ..self.clone() }
    }

    /// The name of its building, if it has one.
    pub fn building(&self) -> Option<&str> {
        self.building.as_deref()
    }

    /// Its openings.
    pub fn openings(&self) -> &[Opening] {
        &self.openings
    }

    /// Its width and its greatest height.
    pub fn size(&self) -> [f64; 2] {
        self.size.map(metres)
    }

    /// Its height at a distance from its left end.
    pub fn top_at(&self, x: f64) -> f64 {
        self.outline.top_at(x)
    }

    /// The sRGB colour of its wall, if that is known.
    pub fn colour(&self) -> Option<[u8; 3]> {
        self.colour
    }

    /// The level unit vector that points outside.
    pub fn normal(&self) -> DVec3 {
        -self.along.perp().extend(0.0)
    }

    /// Returns the direction that the facade faces, in degrees clockwise from north, from −180 to 180.
    pub fn azimuth(&self) -> f64 {
        self.normal().x.atan2(self.normal().y).to_degrees()
    }

    /// A point of it in the cloud's metres.
    pub fn point(&self, [x, y]: [f64; 2]) -> DVec3 {
        self.origin + (self.along * x).extend(y)
    }

    /// An opening's corners in the cloud's metres, anticlockwise from the lower left.
    pub fn corners(&self, opening: &Opening) -> [DVec3; 4] {
        let [left, right, bottom, top] = opening.bounds();
        [[left, bottom], [right, bottom], [right, top], [left, top]].map(|at| self.point(at))
    }

    /// Its derivation as indented text; empty if a detector made it.
    pub fn tree(&self) -> String {
        match &self.derivation {
            Some(derivation) => crate::text::write(&derivation.tree, self.size, &[]),
            None => self.symbols().map(|root| root.to_string()).unwrap_or_default(),
        }
    }

    pub fn symbols(&self) -> Option<Symbol> {
        let own = self.derivation.as_ref().map(|it| Symbol::of(&it.tree, self.size));
        own.or_else(|| Some(self.built.as_ref()?.symbols(self.size())))
    }

    /// Each part that is not divided further: its place, and its openings. Copies count too.
    pub fn parts(&self) -> Vec<(Rect, Vec<Rect>)> {
        let spots = self.derivation.iter().flat_map(|it| it.tree.spots(Scope::whole(self.size)));
        let mut parts = Vec::new();
        for Spot { part, scope, .. } in spots.filter(|spot| spot.part.children.is_empty()) {
            let first = parts.len();
            parts.extend(scope.places(scope.rect).map(|place| (place, Vec::new())));
            for (_, rect) in part.own_openings() {
                scope
                    .places(rect)
                    .zip(&mut parts[first..])
                    .for_each(|(place, it)| it.1.push(place));
            }
        }
        parts
    }
}

pub fn opening(class: Class, depth: f64, inferred: bool, rect: Rect) -> Opening {
    Opening { class, depth, inferred, rect }
}
