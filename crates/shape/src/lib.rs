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
mod derivation;
mod error;
mod footprint;
mod form;
mod language;
mod limits;
mod scope;
mod skeleton;
#[cfg(test)]
mod tests;

/// Another name for [`DerivedBuilding`].
pub use building::DerivedBuilding as Building;
/// Another name for [`Element`].
pub use building::Element as Solid;
pub use building::{
    Body, DerivedBuilding, Element, Finish, Mark, Projection, Step, Terminal, Wall,
};
pub use error::Error;
pub use footprint::{Footprint, FootprintFlaw};
pub use language::Grammar;
pub use terrane_geometry::{Flaw, RepairError, check_solid};

/// Other paths to items of `terrane_geometry`.
#[doc(hidden)]
pub mod geometry {
    pub use terrane_geometry::{
        Face, Ring, distance_to_segment as distance_to_edge, edges, ring_contains as contains,
        signed_area as area, volume,
    };
}
