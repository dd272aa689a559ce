//! The result of a derivation. Points are in metres from the footprint's origin, with z up.

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

/// The terminal shapes that a grammar's rules leave, sorted into walls and other elements.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DerivedBuilding {
    /// The vertical faces on which a `wall` or an opening ended.
    pub walls: Vec<Wall>,
    /// The roofs, masses and railings.
    pub solids: Vec<Element>,
    /// Where the grammar's picture is projected from, if it has a `picture` line.
    pub projection: Option<Projection>,
}

/// The vertical rectangle in which a picture stands. The picture is projected along its normal.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Projection {
    /// The picture's lower left corner.
    pub corner: DVec3,
    /// The horizontal vector from the lower left corner to the lower right corner.
    pub across: DVec2,
    /// The picture's height in metres.
    pub height: f64,
}

/// The appearance of a surface.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Finish {
    /// The surface's colour, in sRGB.
    pub colour: [u8; 3],
    /// Whether the parts of the surface that face the front show the grammar's picture.
    pub projected: bool,
}

/// The default is plain plaster.
impl Default for Finish {
    fn default() -> Self {
        Self { colour: [214, 200, 176], projected: false }
    }
}

/// A vertical face with its openings. Wall coordinates are metres to the right of and above its
/// lower left corner, as seen from outside.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wall {
    /// The wall's lower left corner.
    pub origin: DVec3,
    /// The horizontal unit vector that points to the right.
    pub along: DVec2,
    /// The corners of the upper edge from left to right, in wall coordinates.
    pub top: Vec<[f64; 2]>,
    /// The openings and pieces of wall. Later ones cover earlier ones.
    pub marks: Vec<Mark>,
    /// The rules that were applied on the wall, each after its parent.
    pub steps: Vec<Step>,
    /// Whether the wall belongs to something that stands on another wall or on a slope, such as a
    /// bay or a dormer.
    pub attached: bool,
}

/// A rectangle on a [`Wall`] that is an opening or a piece of wall.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Mark {
    /// The left, right, bottom and top, in wall coordinates.
    pub bounds: [f64; 4],
    /// The appearance of the piece of wall, or of the opening's reveals.
    pub finish: Finish,
    /// For an opening, its kind and its depth in metres.
    pub opening: Option<(Terminal, f64)>,
    /// The index in [`Wall::steps`] of the rule that made the mark.
    pub parent: Option<usize>,
}

/// A kind of opening.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Terminal {
    /// The opening that the operation `window` makes.
    Window,
    /// The opening that the operation `door` makes.
    Door,
    /// The opening that the operation `shop` makes.
    Shop,
    /// The opening that the operation `doorway` makes.
    Doorway,
}

/// One application of a rule on a [`Wall`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The rule's symbol.
    pub symbol: String,
    /// The left, right, bottom and top of the rule's shape, in wall coordinates.
    pub bounds: [f64; 4],
    /// The index in [`Wall::steps`] of the rule that invoked this one.
    pub parent: Option<usize>,
}

/// A part of a building that is not on a wall: a roof, a mass or a railing.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
#[serde(rename = "Solid")]
pub struct Element {
    /// The element's kind and geometry.
    pub body: Body,
    /// The element's appearance.
    pub finish: Finish,
    /// Whether the element stands on a wall or a slope, as a balcony or a chimney does. A railing
    /// always counts as attached.
    pub attached: bool,
}

/// The geometry of an [`Element`]. Triangles run anticlockwise when seen from outside.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub enum Body {
    /// The triangles of a roof, or of some of its faces.
    Roof(Vec<[DVec3; 3]>),
    /// The triangles of any other volume or face.
    Mass(Vec<[DVec3; 3]>),
    /// The left and right ends of a railing's base, as seen from outside, and its height in
    /// metres.
    Railing([DVec3; 2], f64),
}
