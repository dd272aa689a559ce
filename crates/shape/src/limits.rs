//! The limits that keep a grammar from running away. docs/grammars.md lists them for users.

/// The greatest size of a grammar's text.
pub const MAX_BYTES: usize = 1 << 20;
/// How deeply brackets, braces and prefix operators may be nested.
pub const MAX_NESTING: usize = 32;
/// How deeply rules may be applied within each other.
pub const MAX_DEPTH: usize = 200;
/// The most shapes that the derivation of one building may make.
pub const MAX_SHAPES: usize = 200_000;
/// The most work for one building. A step is one term of an expression that is evaluated, or one
/// corner that is handled.
pub const MAX_STEPS: usize = 20_000_000;
/// The most openings and pieces of wall on one facade.
pub const MAX_MARKS: usize = 10_000;
/// The most corners of a footprint or of a roof's base, after repair.
pub const MAX_CORNERS: usize = 2_000;
/// The greatest distance of any shape from its lot, and the greatest size of one.
pub const MAX_REACH_M: f64 = 10_000.0;
