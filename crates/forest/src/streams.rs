//! The numbers of the random streams that amplifying draws from. Each purpose has its own, so that
//! more draws for one leave the others as they are.

/// The random stream for the heading of each tree that is a copy of a shared one.
pub const HEADING: u32 = 1;
/// The random stream for the choices that are made while a tree is assembled.
pub const ASSEMBLY: u32 = 2;
/// The random stream for the start of the sequence in which new trees take their exemplars.
pub const EXEMPLAR: u32 = 3;
/// The random stream for the noise on the size of each tree that is assembled.
pub const SIZE: u32 = 4;
/// The random stream for the position and the type of each tree.
pub const PLACEMENT: u32 = 5;
/// The random stream for the noise on the size of each tree that is a copy of a shared one.
pub const COPY_SIZE: u32 = 6;
