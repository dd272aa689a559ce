//! Closed lines in the plane.

use glam::DVec2;

/// A closed line whose first corner is not repeated at the end. The inside is on its left, so an
/// outer ring runs anticlockwise and a hole runs clockwise.
pub type Ring = Vec<DVec2>;

/// Returns each corner of a ring paired with the next, and the last paired with the first.
pub fn edges<T: Copy>(ring: &[T]) -> impl Iterator<Item = [T; 2]> + Clone {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&a, &b)| [a, b])
}

/// Returns the area of a ring by the shoelace formula: positive if the ring runs anticlockwise,
/// and negative if it runs clockwise, as a hole does.
#[inline]
pub fn signed_area(ring: &[DVec2]) -> f64 {
    edges(ring).map(|[a, b]| (a - ring[0]).perp_dot(b - ring[0])).sum::<f64>() / 2.0
}

/// Returns whether the point `at` lies within a ring, by the even-odd rule. The ring may run
/// either way.
#[inline]
pub fn ring_contains(ring: &[DVec2], at: DVec2) -> bool {
    let crosses = |[a, b]: &[DVec2; 2]| {
        (a.y > at.y) != (b.y > at.y) && at.x < a.x + (at.y - a.y) / (b.y - a.y) * (b.x - a.x)
    };
    edges(ring).filter(crosses).count() % 2 == 1
}
