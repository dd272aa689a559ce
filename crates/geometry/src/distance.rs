//! Euclidean distances from points to lines, segments and triangles.

use glam::{DVec2, DVec3};

use crate::triangle::Triangle;

/// Returns the distance from the point `at` to the nearest point of the segment from `a` to `b`.
#[inline]
pub fn distance_to_segment(at: DVec2, [a, b]: [DVec2; 2]) -> f64 {
    let fraction = (at - a).dot(b - a) / (b - a).length_squared().max(f64::MIN_POSITIVE);
    at.distance(a.lerp(b, fraction.clamp(0.0, 1.0)))
}

/// Returns the distance from the point `at` to the infinite line through `a` and `b`, which must
/// differ.
#[inline]
pub fn distance_to_line(at: DVec2, [a, b]: [DVec2; 2]) -> f64 {
    (at - a).perp_dot((b - a).normalize()).abs()
}

/// The point of a segment that is nearest to some other point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NearestPoint {
    /// The point on the segment.
    pub point: DVec3,
    /// How far along the segment the point lies, from 0 at the start to 1 at the end.
    pub fraction: f64,
}

/// Returns the point of the segment from `a` to `b` that is nearest to the point `at`.
#[inline]
pub fn nearest_on_segment(at: DVec3, [a, b]: [DVec3; 2]) -> NearestPoint {
    let along = (at - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
    let fraction = along.clamp(0.0, 1.0);
    NearestPoint { point: a.lerp(b, fraction), fraction }
}

fn squared_distance_to_triangle(at: DVec3, &[a, b, c]: &Triangle) -> f64 {
    let (normal, edges) = ((b - a).cross(c - a), [[a, b], [b, c], [c, a]]);
    if edges.iter().all(|&[from, to]| (to - from).cross(at - from).dot(normal) > 0.0) {
        return (at - a).dot(normal).powi(2) / normal.length_squared();
    }
    let to_edge = |edge| at.distance_squared(nearest_on_segment(at, edge).point);
    edges.into_iter().map(to_edge).fold(f64::MAX, f64::min)
}

/// Returns the root mean square of the distances from `points` to the nearest of `triangles`, or
/// `None` if either list is empty. It is fastest when consecutive points are close together,
/// because each search starts from the triangle that the last one found.
pub fn rms_distance(points: &[DVec3], triangles: &[Triangle]) -> Option<f64> {
    let boxes: Vec<_> =
        triangles.iter().map(|&[a, b, c]| [a.min(b).min(c), a.max(b).max(c)]).collect();
    let (mut nearest, mut sum) = (triangles.first().filter(|_| !points.is_empty())?, 0.0);
    for &at in points {
        let mut least = squared_distance_to_triangle(at, nearest);
        for (triangle, &[low, high]) in triangles.iter().zip(&boxes) {
            if at.distance_squared(at.max(low).min(high)) < least {
                let squared = squared_distance_to_triangle(at, triangle);
                (least, nearest) =
                    if squared < least { (squared, triangle) } else { (least, nearest) };
            }
        }
        sum += least;
    }
    Some((sum / points.len() as f64).sqrt())
}
