//! Finds walls and their openings in laser scans, after N. Ripperda and C. Brenner, "Application
//! of a formal grammar to facade reconstruction in semiautomatic and automatic environments".
//!
//! [`reconstruct`] takes a cloud through these steps:
//!
//! 1. It thins the points to *surfels*, and grows upright planes among them.
//! 2. It takes the *strip* of points around each plane, and decides which side is outside.
//! 3. It turns the strip into a *wall raster*: images of depth, tone and label.
//! 4. It prices each pixel as wall and as opening, in bits. This is the *evidence*.
//! 5. It searches for the derivation with the least description length, by the rjMCMC of
//!    [`terrane_facade`].
//!
//! ```
//! use terrane_facade_scan::{Options, reconstruct};
//! use terrane_geo::Cloud;
//!
//! // A wall of 10 × 7 m, whose six windows return no points.
//! let in_window = |x: f64, z: f64| x % 3.0 > 1.4 && x % 3.0 < 2.6 && z % 3.0 > 1.0 && z % 3.0 < 2.6;
//! let wall = (0..7000).map(|i| [f64::from(i % 100) / 10.0, 0.0, f64::from(i / 100) / 10.0]);
//! let cloud = Cloud::new(wall.filter(|&[x, _, z]| !in_window(x, z)).collect());
//!
//! let found = reconstruct(&cloud, &[], &Options::default(), 0)?;
//! assert_eq!(found.counts().openings, 6);
//! # Ok::<(), terrane_facade_scan::Error>(())
//! ```

mod detectors;
mod distance;
mod evidence;
mod index;
mod labels;
mod options;
mod orthophoto;
mod outline;
mod outside;
mod pictures;
mod planes;
mod raster;
mod reconstruct;
mod strip;
mod surfels;
mod terrace;
#[cfg(test)]
mod tests;
mod walls;

pub use options::{Method, Options};
pub use orthophoto::Orthophoto;
pub use reconstruct::reconstruct;
pub use terrane_base::Error;

/// These items are for Terrane's other crates, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::reconstruct::{blank_walls, known_walls};
}
