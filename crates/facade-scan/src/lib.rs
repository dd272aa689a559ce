//! Walls and their openings in laser scans.

mod detectors;
mod evidence;
mod index;
mod labels;
mod nearest;
mod outline;
mod pictures;
mod reconstruct;
mod scan;
mod side;
mod strip;
mod surfels;
#[cfg(test)]
mod tests;
mod wall_raster;
mod walls;

pub use reconstruct::{Method, Options, Orthophoto, reconstruct};
pub use terrane_base::Error;

/// These items are for Terrane's other crates, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::reconstruct::{blank_walls, known_walls};
}
