//! An opening that is to be cut into a wall.

use terrane_facade::Class;
use terrane_geometry::Span;

/// A window or a door on a [`WallLine`](super::wall_line::WallLine).
#[derive(Clone, Copy)]
pub struct WallOpening {
    /// The left and right sides, in metres from the start of the wall line.
    pub span: Span<f64>,
    /// The heights of the sill and the head, on the scan's vertical datum.
    pub heights: Span<f64>,
    pub class: Class,
    /// How far the glass or the leaf lies behind the wall, in metres.
    pub depth: f64,
    /// Whether the opening was inferred rather than seen.
    pub inferred: bool,
}
