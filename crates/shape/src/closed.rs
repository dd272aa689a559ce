//! Whether triangles bound a solid.

use std::collections::HashMap;

use glam::DVec3;

pub type Triangle = [DVec3; 3];

/// Why triangles bound no solid.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Flaw {
    /// An edge lacks an opposite, or has several.
    Open,
    /// A triangle has no area.
    Degenerate,
    /// Two triangles cut or cover each other.
    CutsItself,
    /// The triangles face inwards.
    InsideOut,
}

/// How deeply triangles must meet for it to count.
const DEPTH: f64 = 1e-7;

fn edges(&[a, b, c]: &Triangle) -> impl Iterator<Item = [DVec3; 2]> {
    [[a, b], [b, c], [c, a]].into_iter()
}

/// What triangles enclose, if they are closed.
pub fn volume(triangles: &[Triangle]) -> f64 {
    triangles.iter().map(|[a, b, c]| a.dot(b.cross(*c))).sum::<f64>() / 6.0
}

/// Whether the triangles bound a solid: each edge has one opposite, no two cut or cover each
/// other, and they face outwards.
pub fn check_solid(triangles: &[Triangle]) -> Result<(), Flaw> {
    let mut uses = HashMap::<_, usize>::new();
    for ends in triangles.iter().flat_map(edges) {
        *uses.entry(ends.map(|at| (at + 0.0).to_array().map(f64::to_bits))).or_default() += 1;
    }
    if uses.iter().any(|(&[a, b], &count)| count != 1 || uses.get(&[b, a]) != Some(&1)) {
        return Err(Flaw::Open);
    }
    if triangles.iter().any(|[a, b, c]| (b - a).cross(c - a) == DVec3::ZERO) {
        return Err(Flaw::Degenerate);
    }
    let boxed = |corners @ &[a, b, c]: &Triangle| (a.min(b).min(c), a.max(b).max(c), *corners);
    let mut boxes: Vec<_> = triangles.iter().map(boxed).collect();
    boxes.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
    for (index, (low, high, a)) in boxes.iter().enumerate() {
        let mut later = boxes[index + 1..].iter().take_while(|other| other.0.x <= high.x);
        if later.any(|(from, to, b)| (from.cmple(*high) & to.cmpge(*low)).all() && meet(a, b)) {
            return Err(Flaw::CutsItself);
        }
    }
    if volume(triangles) > 0.0 { Ok(()) } else { Err(Flaw::InsideOut) }
}

/// By separating axes. Triangles that only touch do not meet.
fn meet(a: &Triangle, b: &Triangle) -> bool {
    let apart = |axis: DVec3| {
        let [[low_a, high_a], [low_b, high_b]] = [a, b].map(|corners| {
            let along = DVec3::from(corners.map(|at| at.dot(axis)));
            [along.min_element(), along.max_element()]
        });
        high_a <= low_b + DEPTH || high_b <= low_a + DEPTH
    };
    let [normal, other] = [a, b].map(|[a, b, c]| (b - a).cross(c - a).normalize());
    let sides = |corners| edges(corners).map(|[from, to]: [DVec3; 2]| to - from);
    if b.iter().all(|at| (at - a[0]).dot(normal).abs() < DEPTH) {
        return !sides(a).chain(sides(b)).any(|side| apart(side.cross(normal).normalize()));
    }
    let across = sides(a).flat_map(|s| sides(b).filter_map(move |t| s.cross(t).try_normalize()));
    ![normal, other].into_iter().chain(across).any(apart)
}
