//! Facades from laser scans: N. Ripperda and C. Brenner, "Application of a formal grammar to
//! facade reconstruction in semiautomatic and automatic environments". [`derive()`]
//! gives the same facades from a shape grammar, as parts of whole buildings.
//!
//! ```
//! use terrane_city::{Options, reconstruct};
//! use terrane_geo::Cloud;
//!
//! // A wall of 10 × 7 m, whose six windows return no points.
//! let in_window = |x: f64, z: f64| x % 3.0 > 1.4 && x % 3.0 < 2.6 && z % 3.0 > 1.0 && z % 3.0 < 2.6;
//! let wall = (0..7000).map(|i| [f64::from(i % 100) / 10.0, 0.0, f64::from(i / 100) / 10.0]);
//! let cloud = Cloud::new(wall.filter(|&[x, _, z]| !in_window(x, z)).collect());
//!
//! let found = reconstruct(&cloud, &[], &Options::default(), 0)?;
//! assert_eq!(found.facades[0].openings().len(), 6);
//! assert!(found.facades[0].tree().contains("RegularIdenticalGrid"));
//! # Ok::<(), terrane_city::Error>(())
//! ```

mod building;
mod correction;
mod derive;
mod facade;
mod file;
mod grammar;
mod mesh;
#[doc(hidden)]
pub mod modeller;
mod picture;
mod reconstruct;
mod record;
mod scan;
mod score;
mod search;
#[cfg(test)]
mod tests;
mod text;

pub use correction::Corrections;
pub use derive::{Derived, derive};
pub use facade::{Facade, Opening};
pub use file::FacadeFile;
pub use grammar::Class;
pub use mesh::{Detail, scene};
pub use reconstruct::{Method, Options, Orthophoto, Reconstruction, reconstruct};
/// Why no facade could be reconstructed.
pub use terrane_paint::Error;

/// For Terrane's other crates. It may change in any release.
#[doc(hidden)]
pub mod parts {
    pub use crate::mesh::{Parts, Stuff, panes};
    pub use crate::reconstruct::{blank_walls, known_walls};
}
