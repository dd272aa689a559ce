//! Offsetting of polygons.

use crate::boolean_ops::buffer;
use crate::repair::repair;
use crate::ring::Ring;

/// Returns the region of `rings` grown by `distance` metres with mitred corners, or shrunk if
/// `distance` is negative. The result is cleaned by [`repair`](fn@repair), unless that fails or
/// leaves more than `max_corners` corners.
pub fn offset(rings: &[Ring], distance: f64, max_corners: usize) -> Vec<Ring> {
    let grown = buffer(rings, distance);
    match repair(&grown, max_corners) {
        Ok(polygons) => polygons.into_iter().flat_map(|polygon| polygon.rings).collect(),
        Err(_) => grown,
    }
}
