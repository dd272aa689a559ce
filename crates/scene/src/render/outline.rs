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
    let farthest = |code: i32| {
        let direction = DVec3::from([1, 3, 9].map(|digit| f64::from(code / digit % 3 - 1)));
        points.iter().copied().max_by(|a, b| a.dot(direction).total_cmp(&b.dot(direction)))
    };
    (0..27).filter(|&code| code != 13).filter_map(farthest).collect()
}
