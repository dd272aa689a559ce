//! The facade grammar and its derivation trees.
//!
//! A rule divides a *part* of a facade into other parts, or fills it with a grid of *terminals*,
//! which are windows and doors. What is repeated or mirrored is modelled once, on the left, and its
//! [`Scope`] lists the copies. The *language* is the set of trees that keep to some [`Limits`].
//!
//! The search works on [`Node`]s, which hold only rules. A [`Part`] adds what people and files need.
//! Lengths are whole centimetres from the facade's lower left corner, seen from outside. The axis 0
//! is x, and the axis 1 is y.

mod bits;
pub mod check;
mod class;
mod enclose;
mod grid;
mod limits;
mod part;
mod rule;
mod symbols;

pub use bits::greatest_complexity;
pub use class::{Class, class_named};
pub use enclose::{enclose, gaps};
pub use grid::{Cell, Grid, GridLine, anchor, distinct_sizes};
pub use limits::Limits;
pub use part::{
    CellOpening, ClassedCell, ClassedRect, ELEMENT, GridKind, Hold, LocatedPart, MAX_ROW_TOP_CM,
    PART_NAMES, Part, Terminal,
};
pub use rule::{CopyTransform, Node, Rule, Scope};
pub use symbols::Symbol;
