//! Cuts a polygon into triangles along given lines, and labels those triangles by graph cuts.
//! Roofs use it to give each place a plane, and outlines use it to tell inside from outside.

mod alpha_expansion;
mod noding;
mod subdivision;
mod triangulation;

pub use alpha_expansion::label_triangles;
pub use subdivision::{Border, OUTSIDE, Region, Subdivision};
pub use triangulation::{InnerEdge, Partition};
