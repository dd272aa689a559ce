//! Bounding boxes in 3D.

use glam::DVec3;

/// Returns the lowest and the highest corner of the box around `points`. Without points, the
/// corners are +∞ and −∞.
pub(crate) fn bounds(points: impl IntoIterator<Item = DVec3>) -> [DVec3; 2] {
    terrane_scene::bounds(points).unwrap_or([DVec3::INFINITY, DVec3::NEG_INFINITY])
}
