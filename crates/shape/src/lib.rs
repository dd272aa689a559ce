//! A shape grammar for buildings, with roofs from a weighted straight skeleton. docs/grammars.md
//! describes the language.
//!
//! ```
//! use terrane_shape::Grammar;
//!
//! let text = "version 1
//!     lot 9, 6
//!     House -> extrude(3) faces { front: repeat(x, 3) { Bay } | walls: wall | top: hipped(40) }
//!     Bay -> wall crop(1, 2, 1, 2.4) window";
//! let house = Grammar::parse("house.rules", text)?.derive(None, 0)?;
//! let windows = house.walls[0].marks.iter().filter(|mark| mark.opening.is_some());
//! assert_eq!((house.walls.len(), windows.count(), house.solids.len()), (4, 3, 1));
//! # Ok::<(), terrane_shape::Error>(())
//! ```

mod building;
mod closed;
mod derivation;
mod error;
mod face;
mod footprint;
mod form;
mod language;
mod limits;
mod plan;
mod scope;
mod skeleton;
#[cfg(test)]
mod tests;

pub use building::{Body, Building, Finish, Mark, Projection, Solid, Step, Terminal, Wall};
pub use closed::{Flaw, check_solid};
pub use error::Error;
pub use footprint::Footprint;
pub use language::Grammar;

/// For Terrane's other crates. It may change in any release.
#[doc(hidden)]
pub mod geometry {
    pub use crate::closed::volume;
    pub use crate::face::Face;
    pub use crate::plan::{Ring, area, contains, distance_to_edge, edges};
}
