//! Rectangles, polygons, planes and solids, and the algorithms on them, one to a file.
//!
//! Points are `glam` vectors, and z is up. Functions with a built-in tolerance expect metres from
//! a nearby origin, so subtract one from map coordinates first.
//!
//! ```
//! use glam::DVec2;
//! use terrane_geometry::{Polygon, Rect, offset};
//!
//! let lot = Polygon::from(Rect::from_corners(DVec2::ZERO, DVec2::new(10.0, 6.0)));
//! let eaves = Polygon { rings: offset(&lot.rings, 0.5, 100) };
//! assert!((eaves.area() - 11.0 * 7.0).abs() < 1e-6);
//! assert!(eaves.contains(DVec2::new(-0.25, 3.0)));
//! ```

// Types.
mod face;
mod plane;
mod polygon;
mod rect;
mod ring;
mod solid;
mod span;
mod triangle;

// Algorithms.
mod boolean_ops;
mod clip;
mod distance;
mod offset;
mod plane_fit;
mod repair;
mod simplify;
mod triangulate;
mod validation;

#[cfg(test)]
mod tests;

pub use boolean_ops::{enclosed, intersection};
pub use clip::clip_convex;
pub use distance::{
    NearestPoint, distance_to_line, distance_to_segment, nearest_on_segment, rms_distance,
};
pub use face::Face;
pub use offset::offset;
pub use plane::Plane;
pub use plane_fit::Moments;
pub use polygon::Polygon;
pub use rect::Rect;
pub use repair::{RepairError, repair};
pub use ring::{Ring, edges, ring_contains, signed_area};
pub use simplify::{simplify, simplify_by};
pub use solid::Solid;
pub use span::{Coordinate, Span};
pub use triangle::{Triangle, volume};
pub use validation::{Flaw, check_solid};

/// These items are for Terrane's other crates, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::face::EPSILON;
}
