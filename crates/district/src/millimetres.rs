//! The millimetre grid, on which all corners of a building lie. Whole numbers let faces share
//! their corners exactly.

use glam::{DVec2, DVec3, IVec3};

pub const MILLIMETRES_PER_M: f64 = 1e3;

/// Rounds a length in metres to whole millimetres.
pub fn millimetres(metres: f64) -> i32 {
    (metres * MILLIMETRES_PER_M).round() as i32
}

/// Converts a point from millimetres to metres.
pub fn metres(at: IVec3) -> DVec3 {
    at.as_dvec3() / MILLIMETRES_PER_M
}

/// Moves a point, which is in metres, to the nearest point of the grid.
pub fn snap(at: DVec2) -> DVec2 {
    // Adding 0 turns -0 into 0.
    (at * MILLIMETRES_PER_M).round() / MILLIMETRES_PER_M + 0.0
}
