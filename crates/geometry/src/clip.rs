//! Sutherland–Hodgman clipping of a convex polygon by a line or a plane.

use std::ops::{Add, Mul};

use crate::ring::edges;

/// Returns the corners of the part of a convex polygon where `signed_distance` is not negative.
/// The corners may be in the plane or in space, and `signed_distance` must be an affine function
/// of them.
pub fn clip_convex<P>(corners: &[P], signed_distance: impl Fn(P) -> f64) -> Vec<P>
where
    P: Copy + Add<Output = P> + Mul<f64, Output = P>,
{
    let mut kept = Vec::new();
    for [a, b] in edges(corners) {
        let (from, to) = (signed_distance(a), signed_distance(b));
        if from >= 0.0 {
            kept.push(a);
        }
        if from * to < 0.0 {
            let fraction = from / (from - to);
            kept.push(a * (1.0 - fraction) + b * fraction);
        }
    }
    kept
}
