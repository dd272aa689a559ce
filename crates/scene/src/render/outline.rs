//! A few points that stand for an object when a camera is fitted.

use std::collections::HashMap;

use glam::DVec3;
use rayon::prelude::*;

use crate::{Geometry, Object, Scene};

/// For each object its outermost points, more or less, and last its position.
pub fn outlines(scene: &Scene, objects: &[&Object]) -> Vec<Vec<DVec3>> {
    let address = |geometry: &Geometry| std::ptr::from_ref(geometry).addr();
    let draws = objects.iter().flat_map(|object| scene.draws(object));
    let used: HashMap<_, _> = draws.map(|(geometry, ..)| (address(geometry), geometry)).collect();
    let hulls: HashMap<_, _> =
        used.into_par_iter().map(|(key, geometry)| (key, extremes(&geometry.positions))).collect();
    let outline = |object: &&Object| {
        let points = scene.draws(object).flat_map(|(geometry, _, transform)| {
            hulls[&address(geometry)].iter().map(move |&at| transform.transform_point3(at))
        });
        [extremes(&points.collect::<Vec<_>>()), vec![object.position]].concat()
    };
    objects.par_iter().map(outline).collect()
}

/// The farthest of `points` in each of 26 directions.
pub fn extremes(points: &[DVec3]) -> Vec<DVec3> {
    let Some(&first) = points.first() else { return Vec::new() };
    // The other thirteen are their opposites.
    let directions: [_; 13] = std::array::from_fn(|code| {
        DVec3::from([1, 3, 9].map(|digit| (code / digit % 3) as f64 - 1.0))
    });
    let mut ends = [[(f64::MIN, first); 2]; 13];
    for &point in points {
        for (direction, [ahead, behind]) in directions.iter().zip(&mut ends) {
            let reach = point.dot(*direction);
            if reach >= ahead.0 {
                *ahead = (reach, point);
            }
            if -reach >= behind.0 {
                *behind = (-reach, point);
            }
        }
    }
    ends.iter().map(|it| it[0].1).chain(ends.iter().rev().map(|it| it[1].1)).collect()
}
