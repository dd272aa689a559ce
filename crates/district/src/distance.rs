//! How far points lie from a surface.

use glam::DVec3;

fn squared_to_triangle(at: DVec3, &[a, b, c]: &[DVec3; 3]) -> f64 {
    let (normal, edges) = ((b - a).cross(c - a), [[a, b], [b, c], [c, a]]);
    if edges.iter().all(|&[from, to]| (to - from).cross(at - from).dot(normal) > 0.0) {
        return (at - a).dot(normal).powi(2) / normal.length_squared();
    }
    let to_edge = |[from, to]: [DVec3; 2]| {
        let share = (at - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
        at.distance_squared(from.lerp(to, share.clamp(0.0, 1.0)))
    };
    edges.into_iter().map(to_edge).fold(f64::MAX, f64::min)
}

/// The root mean square of the distances of points from the nearest of some triangles; `None`
/// without either. It is quickest if points follow their neighbours.
pub fn rms_distance(points: &[DVec3], triangles: &[[DVec3; 3]]) -> Option<f64> {
    let boxes: Vec<_> =
        triangles.iter().map(|&[a, b, c]| [a.min(b).min(c), a.max(b).max(c)]).collect();
    let (mut nearest, mut sum) = (triangles.first().filter(|_| !points.is_empty())?, 0.0);
    for &at in points {
        let mut least = squared_to_triangle(at, nearest);
        for (triangle, &[low, high]) in triangles.iter().zip(&boxes) {
            if at.distance_squared(at.max(low).min(high)) < least {
                let squared = squared_to_triangle(at, triangle);
                (least, nearest) =
                    if squared < least { (squared, triangle) } else { (least, nearest) };
            }
        }
        sum += least;
    }
    Some((sum / points.len() as f64).sqrt())
}
