//! What a derivation leaves. Points are metres from the footprint's origin.

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

/// The leaves of a derivation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Building {
    /// The upright faces that hold wall or openings.
    pub walls: Vec<Wall>,
    /// All else.
    pub solids: Vec<Solid>,
    /// If the grammar has a picture.
    pub projection: Option<Projection>,
}

/// Where a picture stands. It is projected square to its plane.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Projection {
    /// Its lower left corner.
    pub corner: DVec3,
    /// From there to its lower right corner.
    pub across: DVec2,
    /// From its bottom to its top.
    pub height: f64,
}

/// How a surface looks.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Finish {
    /// In sRGB.
    pub colour: [u8; 3],
    /// It shows the picture where it faces the front.
    pub projected: bool,
}

/// Plain plaster.
impl Default for Finish {
    fn default() -> Self {
        Self { colour: [214, 200, 176], projected: false }
    }
}

/// An upright face. Its own coordinates run right and up from its lower left corner, seen from
/// outside, and bounds are left, right, bottom and top.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wall {
    /// Its lower left corner.
    pub origin: DVec3,
    /// The unit vector to the right.
    pub along: DVec2,
    /// Its upper edge, from left to right.
    pub top: Vec<[f64; 2]>,
    /// Its leaves. Later ones cover earlier ones.
    pub marks: Vec<Mark>,
    /// The symbols that were derived on it, each after its parent.
    pub steps: Vec<Step>,
    /// It belongs to something that stands on a wall or a slope.
    pub attached: bool,
}

/// A piece of wall, or an opening.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Mark {
    /// Where it lies.
    pub bounds: [f64; 4],
    /// Of the wall, or of the reveals.
    pub finish: Finish,
    /// What kind of opening it is, and how deep.
    pub opening: Option<(Terminal, f64)>,
    /// The step that made it.
    pub parent: Option<usize>,
}

/// A kind of opening.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Terminal {
    /// `window`
    Window,
    /// `door`
    Door,
    /// `shop`
    Shop,
    /// `doorway`
    Doorway,
}

/// A rule that was applied on a wall.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The rule's symbol.
    pub symbol: String,
    /// Where it was applied.
    pub bounds: [f64; 4],
    /// The step that it came from.
    pub parent: Option<usize>,
}

/// A leaf that is not on a wall.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Solid {
    /// What it is.
    pub body: Body,
    /// How it looks.
    pub finish: Finish,
    /// It stands on a wall or a slope.
    pub attached: bool,
}

/// Triangles run anticlockwise, seen from outside.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub enum Body {
    /// A roof, or faces of one.
    Roof(Vec<[DVec3; 3]>),
    /// Any other volume or face.
    Mass(Vec<[DVec3; 3]>),
    /// The left and right ends of its foot, seen from outside, and its height.
    Railing([DVec3; 2], f64),
}
