//! The model of one facade.

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

use crate::building::BuildingWall;
use crate::description::Description;
use crate::grammar::{LocatedPart, Part, Scope, Symbol};
use crate::length::{Rect, metres};
use crate::merged_edit::MergedEdit;
use crate::opening::Opening;
use crate::outline::Outline;
use crate::record::{EmbeddedPicture, Record};
use crate::text;

/// A facade stands on a wall if it lies less than this far from the wall's plane, and the cosine
/// between their directions is greater than [`ON_WALL_COSINE`].
const ON_WALL_DISTANCE_M: f64 = 1.2;
const ON_WALL_COSINE: f64 = 0.95;
/// A correction replaces a scanned facade if it covers at least this share of that facade's width,
/// and `COVERED_HEIGHT_SHARE` of its height.
const COVERED_WIDTH_SHARE: f64 = 0.66;
const COVERED_HEIGHT_SHARE: f64 = 0.5;
/// A correction replaces a wall that a shape grammar built if their corners and sizes agree to this
/// length, and the cosine between their directions is greater than [`SAME_WALL_COSINE`].
const SAME_WALL_CM: i32 = 5;
const SAME_WALL_COSINE: f64 = 0.9999;

/// A plane, upright wall with openings.
///
/// A facade's own coordinates are metres to the right and up from its lower left corner, seen from
/// outside. *World* coordinates are the metres of the cloud or the footprints that it came from.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Facade {
    /// The lower left corner in world coordinates.
    pub(crate) origin: DVec3,
    /// The unit vector to the right, in plan.
    pub(crate) along: DVec2,
    /// The width and the greatest height.
    #[serde(rename = "size")]
    pub(crate) size_cm: [i32; 2],
    pub(crate) outline: Outline,
    pub(crate) colour: Option<[u8; 3]>,
    pub(crate) openings: Vec<Opening>,
    /// The derivation in the facade grammar. Baseline detectors and shape grammars give none.
    pub(crate) derivation: Option<Derivation>,
    /// The wall's finishes and the shape grammar's derivation of it, if a shape grammar built it.
    #[serde(rename = "built")]
    pub(crate) building_wall: Option<BuildingWall>,
    /// The name of the facade's building.
    pub(crate) building: Option<String>,
    /// Whether a person made the derivation.
    pub(crate) corrected: bool,
    #[serde(rename = "taken")]
    pub(crate) merged_edit: Option<MergedEdit>,
    pub(crate) record: Record,
}

/// A derivation tree in the facade grammar, with its description length.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Derivation {
    /// The root of the tree.
    pub tree: Part,
    /// How well the tree explains the facade's evidence.
    pub description: Description,
}

/// The region and the openings of a leaf of a derivation, in one of its repeated or mirrored
/// copies.
pub struct LeafRegion {
    pub rect: Rect,
    pub openings: Vec<Rect>,
}

/// The constructors and accessors of a [`Facade`] that the scan reader and the editor need.
pub trait FacadeInternals: Sized {
    /// Makes a facade without openings, from its lower left corner and its unit vector to the right.
    fn blank(origin: DVec3, along: DVec2, size_cm: [i32; 2], outline: Outline) -> Self;

    /// Makes a facade without openings whose outline is a rectangle.
    fn rectangular(origin: DVec3, along: DVec2, size_cm: [i32; 2]) -> Self {
        let [width, height] = size_cm.map(metres);
        let [top, ground] = [height, 0.0].map(|y| vec![[0.0, y], [width, y]]);
        Self::blank(origin, along, size_cm, Outline { top, ground })
    }

    /// Sets the sRGB colour of the wall.
    fn with_colour(self, colour: Option<[u8; 3]>) -> Self;

    /// Sets the openings, and the derivation that has exactly these openings.
    fn with_openings(self, openings: Vec<Opening>, derivation: Option<Derivation>) -> Self;

    /// Sets the record of what the scan or the photograph showed.
    fn with_record(self, record: Record) -> Self;

    /// Sets whether the facade counts as a person's correction.
    fn with_corrected(self, corrected: bool) -> Self;

    /// Returns the width and the greatest height in centimetres.
    fn size_cm(&self) -> [i32; 2];

    /// Returns the wall's top and the line of the ground.
    fn outline(&self) -> &Outline;

    /// Returns the record of what the scan or the photograph showed.
    fn record(&self) -> &Record;
}

impl FacadeInternals for Facade {
    fn blank(origin: DVec3, along: DVec2, size_cm: [i32; 2], outline: Outline) -> Self {
        Self {
            origin,
            along,
            size_cm,
            outline,
            colour: None,
            openings: Vec::new(),
            derivation: None,
            building_wall: None,
            building: None,
            corrected: false,
            merged_edit: None,
            record: Record::default(),
        }
    }

    fn with_colour(self, colour: Option<[u8; 3]>) -> Self {
        Self { colour, ..self }
    }

    fn with_openings(self, openings: Vec<Opening>, derivation: Option<Derivation>) -> Self {
        Self { openings, derivation, ..self }
    }

    fn with_record(self, record: Record) -> Self {
        Self { record, ..self }
    }

    fn with_corrected(self, corrected: bool) -> Self {
        Self { corrected, ..self }
    }

    fn size_cm(&self) -> [i32; 2] {
        self.size_cm
    }

    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn record(&self) -> &Record {
        &self.record
    }
}

impl Facade {
    /// Returns a rectangular facade with these ends in plan and these heights, over which this
    /// facade's openings and photograph are stretched. It keeps the colour, and has no derivation.
    #[doc(hidden)]
    pub fn stretched(&self, [left, right]: [DVec2; 2], [foot, top]: [f64; 2]) -> Self {
        let extent = DVec2::new(left.distance(right), top - foot);
        let scale = extent / DVec2::from(self.size());
        let size_cm = extent.to_array().map(|side| ((side * 100.0).round() as i32).max(1));
        let stretch = |opening: &Opening| {
            // The size is rounded separately from the place, so that equal openings stay equal.
            let span = |axis: usize| {
                let [start, side] = [opening.rect[axis].start, opening.rect[axis].len()]
                    .map(|length| (f64::from(length) * scale[axis]).round() as i32);
                [start, start + side]
            };
            Opening { rect: Rect::new(span(0), span(1)), ..*opening }
        };
        let photo = self.record.photo.clone().map(|photo| EmbeddedPicture {
            extent: std::array::from_fn(|edge| photo.extent[edge] * scale[edge / 2]),
            ..photo
        });
        Self {
            colour: self.colour,
            openings: self.openings.iter().map(stretch).collect(),
            record: Record { photo, ..Record::default() },
            ..Self::rectangular(left.extend(foot), (right - left).normalize(), size_cm)
        }
    }

    /// Returns a copy that belongs to the named building, for the facade file of a city. The copy is
    /// not marked as corrected, because that file keeps only the corrections that were made in it.
    #[doc(hidden)]
    pub fn listed_under(&self, building: &str) -> Self {
        Self {
            building: Some(building.into()),
            corrected: false,
            merged_edit: None,
            ..self.clone()
        }
    }

    /// Returns the name of the facade's building, if it has one.
    pub fn building(&self) -> Option<&str> {
        self.building.as_deref()
    }

    /// Returns the facade's windows and doors.
    pub fn openings(&self) -> &[Opening] {
        &self.openings
    }

    /// Returns the facade's width and its greatest height, in metres.
    pub fn size(&self) -> [f64; 2] {
        self.size_cm.map(metres)
    }

    /// Returns the facade's height in metres, `x` metres from its left end.
    pub fn top_at(&self, x: f64) -> f64 {
        self.outline.top_at(x)
    }

    /// Returns the sRGB colour of the wall, if that is known.
    pub fn colour(&self) -> Option<[u8; 3]> {
        self.colour
    }

    /// Returns whether a person made the facade's derivation.
    pub fn is_corrected(&self) -> bool {
        self.corrected
    }

    /// Returns the level unit vector that points outside, in world coordinates.
    pub fn normal(&self) -> DVec3 {
        -self.along.perp().extend(0.0)
    }

    /// Returns the direction that the facade faces, in degrees clockwise from north, from −180 to 180.
    pub fn azimuth(&self) -> f64 {
        self.normal().x.atan2(self.normal().y).to_degrees()
    }

    /// Converts a point from the facade's own coordinates to world coordinates.
    pub fn point(&self, [x, y]: [f64; 2]) -> DVec3 {
        self.origin + (self.along * x).extend(y)
    }

    /// Returns an opening's corners in world coordinates, anticlockwise from the lower left.
    pub fn corners(&self, opening: &Opening) -> [DVec3; 4] {
        let [left, right, bottom, top] = opening.bounds();
        [[left, bottom], [right, bottom], [right, top], [left, top]].map(|at| self.point(at))
    }

    /// Returns the facade's derivation as indented text, which is empty if a baseline detector found
    /// the openings.
    pub fn tree(&self) -> String {
        match &self.derivation {
            Some(derivation) => text::write(&derivation.tree, self.size_cm, &[]),
            None => self.symbols().map(|root| root.to_string()).unwrap_or_default(),
        }
    }

    /// Returns the length in metres along which the facade and a wall overlap in plan, or 0 if the
    /// facade is off the wall's plane. `ends` are the wall's left and right end, seen from outside.
    #[doc(hidden)]
    pub fn length_on(&self, ends: [DVec2; 2]) -> f64 {
        let local = |end: DVec2| {
            let offset = end - self.origin.truncate();
            DVec2::new(offset.dot(self.along), offset.perp_dot(self.along))
        };
        let [from, to] = ends.map(local);
        let (left, right) = (from.x.max(0.0), to.x.min(self.size()[0]));
        let distance = from.lerp(to, (left.midpoint(right) - from.x) / (to.x - from.x)).y;
        let is_on = (to - from).normalize_or_zero().x > ON_WALL_COSINE
            && distance.abs() < ON_WALL_DISTANCE_M;
        if is_on { (right - left).max(0.0) } else { 0.0 }
    }

    /// Returns whether this facade, as a correction, is of the same wall as `found` and replaces it.
    #[doc(hidden)]
    pub fn stands_for(&self, found: &Self) -> bool {
        if found.building_wall.is_some() {
            return self.origin.distance(found.origin) * 100.0 < SAME_WALL_CM.into()
                && self.along.dot(found.along) > SAME_WALL_COSINE
                && (0..2)
                    .all(|axis| (self.size_cm[axis] - found.size_cm[axis]).abs() <= SAME_WALL_CM);
        }
        let ([width, height], rise) = (found.size(), self.origin.z - found.origin.z);
        let ends = [0.0, width].map(|x| found.point([x, 0.0]).truncate());
        self.length_on(ends) >= COVERED_WIDTH_SHARE * width
            && (rise + self.size()[1]).min(height) - rise.max(0.0) >= COVERED_HEIGHT_SHARE * height
    }

    /// Returns the derivation as a facade file has it: the one in the facade grammar, or else that of
    /// the shape grammar.
    pub(crate) fn symbols(&self) -> Option<Symbol> {
        match &self.derivation {
            Some(derivation) => Some(Symbol::from_part(&derivation.tree, self.size_cm)),
            None => Some(self.building_wall.as_ref()?.symbols(self.size())),
        }
    }

    /// Returns every copy of each leaf of the derivation in the facade grammar.
    pub(crate) fn leaf_regions(&self) -> Vec<LeafRegion> {
        let Some(derivation) = &self.derivation else { return Vec::new() };
        let mut regions = Vec::new();
        for LocatedPart { part, scope, .. } in derivation.tree.walk(Scope::whole(self.size_cm)) {
            if part.children.is_empty() {
                regions.extend(scope.copies.iter().map(|copy| LeafRegion {
                    rect: copy.apply(scope.rect),
                    openings: part.own_openings().map(|opening| copy.apply(opening.rect)).collect(),
                }));
            }
        }
        regions
    }
}
