//! Checks whether triangles bound a solid.

use std::collections::HashMap;

use glam::DVec3;

use crate::triangle::{Triangle, volume};

/// Triangles that overlap by less than this only touch.
const MIN_OVERLAP_M: f64 = 1e-7;

/// The reason why a set of triangles does not bound a solid.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Flaw {
    /// An edge is not shared by exactly two triangles that run along it in opposite directions.
    Open,
    /// A triangle has no area.
    Degenerate,
    /// Two triangles cut or cover each other.
    CutsItself,
    /// The triangles face inwards.
    InsideOut,
}

/// A triangle with the corners of its bounding box.
struct Bounded {
    min: DVec3,
    max: DVec3,
    triangle: Triangle,
}

fn edges(&[a, b, c]: &Triangle) -> impl Iterator<Item = [DVec3; 2]> {
    [[a, b], [b, c], [c, a]].into_iter()
}

/// Checks that the triangles bound a solid: each edge has one opposite edge, every triangle has
/// an area, no two cut or cover each other, and they face outwards. Returns the first flaw found.
pub fn check_solid(triangles: &[Triangle]) -> Result<(), Flaw> {
    if !is_closed(triangles) {
        Err(Flaw::Open)
    } else if triangles.iter().any(|[a, b, c]| (b - a).cross(c - a) == DVec3::ZERO) {
        Err(Flaw::Degenerate)
    } else if intersects_itself(triangles) {
        Err(Flaw::CutsItself)
    } else if volume(triangles) > 0.0 {
        Ok(())
    } else {
        Err(Flaw::InsideOut)
    }
}

/// Returns whether every directed edge occurs once, and so does its reverse.
fn is_closed(triangles: &[Triangle]) -> bool {
    let mut uses = HashMap::<_, usize>::new();
    for ends in triangles.iter().flat_map(edges) {
        // Adding 0 turns -0 into 0, so that equal points have equal bits.
        *uses.entry(ends.map(|at| (at + 0.0).to_array().map(f64::to_bits))).or_default() += 1;
    }
    uses.iter().all(|(&[a, b], &count)| count == 1 && uses.get(&[b, a]) == Some(&1))
}

/// Returns whether any two triangles intersect. A sweep along x finds the pairs to test.
fn intersects_itself(triangles: &[Triangle]) -> bool {
    let bound = |&[a, b, c]: &Triangle| Bounded {
        min: a.min(b).min(c),
        max: a.max(b).max(c),
        triangle: [a, b, c],
    };
    let mut boxes: Vec<_> = triangles.iter().map(bound).collect();
    boxes.sort_by(|a, b| a.min.x.total_cmp(&b.min.x));
    boxes.iter().enumerate().any(|(index, a)| {
        boxes[index + 1..].iter().take_while(|b| b.min.x <= a.max.x).any(|b| {
            (b.min.cmple(a.max) & b.max.cmpge(a.min)).all() && intersect(&a.triangle, &b.triangle)
        })
    })
}

/// Returns whether two triangles intersect, by the separating axis theorem. Triangles that only
/// touch do not intersect.
fn intersect(a: &Triangle, b: &Triangle) -> bool {
    let separates = |axis: DVec3| {
        let [[low_a, high_a], [low_b, high_b]] = [a, b].map(|corners| {
            let along = DVec3::from(corners.map(|at| at.dot(axis)));
            [along.min_element(), along.max_element()]
        });
        high_a <= low_b + MIN_OVERLAP_M || high_b <= low_a + MIN_OVERLAP_M
    };
    let [normal_a, normal_b] = [a, b].map(|[a, b, c]| (b - a).cross(c - a).normalize());
    let sides = |corners| edges(corners).map(|[from, to]: [DVec3; 2]| to - from);
    let are_coplanar = b.iter().all(|at| (at - a[0]).dot(normal_a).abs() < MIN_OVERLAP_M);
    if are_coplanar {
        return !sides(a).chain(sides(b)).any(|side| separates(side.cross(normal_a).normalize()));
    }
    let across = sides(a).flat_map(|s| sides(b).filter_map(move |t| s.cross(t).try_normalize()));
    ![normal_a, normal_b].into_iter().chain(across).any(separates)
}
