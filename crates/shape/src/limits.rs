//! What keeps a grammar from running away. docs/grammars.md lists the same.

/// The size of a grammar.
pub const BYTES: usize = 1 << 20;
/// Brackets, braces and signs within each other.
pub const NESTING: usize = 32;
/// Rules applied within each other.
pub const DEPTH: usize = 200;
/// The shapes of one building.
pub const SHAPES: usize = 200_000;
/// The work for one building: a step is a term of an expression, or a corner that is handled.
pub const STEPS: usize = 20_000_000;
/// The openings and the pieces of wall on one facade.
pub const MARKS: usize = 10_000;
/// The corners of a footprint or a roof, after repair.
pub const CORNERS: usize = 2_000;
/// How far anything lies from its lot, in metres.
pub const REACH: f64 = 10_000.0;
