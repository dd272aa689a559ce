//! Finds a few points that stand for a whole object when a camera is fitted to it.

use std::collections::HashMap;

use glam::DVec3;
use terrane_base::parallel;

use crate::{Geometry, Object, Scene};

/// Returns for each object an approximation of its outermost points, followed by its position.
pub fn outlines(scene: &Scene, objects: &[&Object]) -> Vec<Vec<DVec3>> {
    let address = |geometry: &Geometry| std::ptr::from_ref(geometry).addr();
    let draws = objects.iter().flat_map(|object| scene.draws(object));
    let used: HashMap<_, _> = draws.map(|(geometry, ..)| (address(geometry), geometry)).collect();
    let hulls: HashMap<_, _> =
        parallel::map(used, |(key, geometry)| (key, extremes(&geometry.positions)))
            .into_iter()
            .collect();
    let outline = |object: &&Object| {
        let points = scene.draws(object).flat_map(|(geometry, _, transform)| {
            hulls[&address(geometry)].iter().map(move |&at| transform.transform_point3(at))
        });
        [extremes(&points.collect::<Vec<_>>()), vec![object.position]].concat()
    };
    parallel::map(objects.iter(), outline)
}

/// Returns the farthest of `points` in each of the 26 directions from a cube's centre to its faces,
/// edges and corners. The result is empty if there are no points.
pub fn extremes(points: &[DVec3]) -> Vec<DVec3> {
    let Some(&first) = points.first() else { return Vec::new() };
    // Thirteen directions are listed, and each is also used reversed.
    let directions: [_; 13] = std::array::from_fn(|code| {
        DVec3::from([1, 3, 9].map(|digit| (code / digit % 3) as f64 - 1.0))
    });
    let mut ends = [[Farthest { distance: f64::MIN, point: first }; 2]; 13];
    for &point in points {
        for (direction, [ahead, behind]) in directions.iter().zip(&mut ends) {
            let distance = point.dot(*direction);
            if distance >= ahead.distance {
                *ahead = Farthest { distance, point };
            }
            if -distance >= behind.distance {
                *behind = Farthest { distance: -distance, point };
            }
        }
    }
    let behind = ends.iter().rev().map(|[_, behind]| behind.point);
    ends.iter().map(|[ahead, _]| ahead.point).chain(behind).collect()
}

/// The point that lies farthest along one direction, and how far along it lies.
#[derive(Clone, Copy)]
struct Farthest {
    distance: f64,
    point: DVec3,
}
