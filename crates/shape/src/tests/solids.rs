//! A check of triangle meshes that knows nothing of skeletons.

use std::collections::HashMap;

use glam::DVec3;

use crate::plan::edges;

type Triangle = [DVec3; 3];

/// How deeply triangles must meet for it to count.
const DEPTH: f64 = 1e-7;

pub fn volume(triangles: &[Triangle]) -> f64 {
    triangles.iter().map(|[a, b, c]| a.dot(b.cross(*c))).sum::<f64>() / 6.0
}

/// Whether the triangles bound a solid: each edge has one opposite, no two cut or cover each
/// other, and they face outwards.
pub fn check(triangles: &[Triangle]) -> Result<(), &'static str> {
    let mut uses = HashMap::<_, usize>::new();
    for ends in triangles.iter().flat_map(|corners| edges(corners)) {
        *uses.entry(ends.map(|at| (at + 0.0).to_array().map(f64::to_bits))).or_default() += 1;
    }
    if uses.iter().any(|(&[a, b], &count)| count != 1 || uses.get(&[b, a]) != Some(&1)) {
        return Err("open");
    }
    if triangles.iter().any(|[a, b, c]| (b - a).cross(c - a) == DVec3::ZERO) {
        return Err("degenerate");
    }
    for (index, a) in triangles.iter().enumerate() {
        if triangles[..index].iter().any(|b| meet(a, b)) {
            return Err("cuts itself");
        }
    }
    if volume(triangles) > 0.0 { Ok(()) } else { Err("inside out") }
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

fn pyramid(shift: DVec3) -> Vec<Triangle> {
    let [o, x, y, z] = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z].map(|at| at + shift);
    vec![[o, y, x], [o, x, z], [o, z, y], [x, y, z]]
}

#[test]
fn the_check_tells_broken_solids_from_sound_ones() {
    let sound = pyramid(DVec3::ZERO);
    let with = |shift: [f64; 3]| check(&[sound.clone(), pyramid(shift.into())].concat());
    let flip = |&[a, b, c]: &Triangle| [c, b, a];
    assert_eq!(check(&sound), Ok(()));
    assert_eq!(with([2.0, 0.0, 0.0]), Ok(()));
    assert_eq!(with([0.2, 0.2, 0.2]), Err("cuts itself"));
    assert_eq!(with([0.33, 0.33, 0.3399]), Err("cuts itself"));
    assert_eq!(with([0.0; 3]), Err("open"));
    assert_eq!(check(&sound[1..]), Err("open"));
    assert_eq!(check(&[&sound[1..], &[flip(&sound[0])]].concat()), Err("open"));
    assert_eq!(check(&sound.iter().map(flip).collect::<Vec<_>>()), Err("inside out"));
    assert_eq!(check(&[sound[0], flip(&sound[0])]), Err("cuts itself"));
}
