//! Triangles in space.

use glam::DVec3;

/// A triangle in space. Its corners run anticlockwise when it is seen from the front.
pub type Triangle = [DVec3; 3];

/// Returns the volume that a closed surface of triangles encloses. It is negative if the
/// triangles face inwards.
pub fn volume(triangles: &[Triangle]) -> f64 {
    triangles.iter().map(|[a, b, c]| a.dot(b.cross(*c))).sum::<f64>() / 6.0
}
