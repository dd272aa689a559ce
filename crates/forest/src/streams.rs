//! The numbers of the random streams that amplifying draws from. Each purpose has its own, so that
//! more draws for one leave the others as they are.

/// The heading of each copy of a variant.
pub const HEADING: u32 = 1;
/// The choices that are made while a tree is assembled.
pub const ASSEMBLY: u32 = 2;
/// The start of the sequence of exemplars.
pub const EXEMPLAR: u32 = 3;
/// The noise on the size of each different tree.
pub const SIZE: u32 = 4;
/// The position and the type of each tree.
pub const PLACEMENT: u32 = 5;
/// The noise on the size of each copy of a variant.
pub const COPY_SIZE: u32 = 6;
