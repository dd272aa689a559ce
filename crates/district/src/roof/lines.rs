//! The lines where one facet of a roof may end and another begin.

use std::collections::BTreeMap;

use glam::DVec2;

use super::Roofscape;
use crate::strokes::{self, Stroke};

/// How far a ridge and a step are drawn past their points.
const EXTRA: [f64; 2] = [3.0, 2.0];
/// Steps that are nearer to each other's line are one, and one as near to a wall's continues it.
const ASIDE: f64 = 0.25;
const MOST_STEPS: usize = 500;

/// First where planes meet, in ridges, hips and valleys; then where one steps down to another.
pub fn lines(roof: &Roofscape) -> Vec<[DVec2; 2]> {
    let Roofscape { lot, tops, facets, owners, .. } = roof;
    let place = |cell: usize| tops.points[cell].map_or(tops.middle(cell), |at| at.truncate());
    let mut borders = BTreeMap::<_, Vec<_>>::new();
    for (cell, own) in owners.iter().enumerate().filter_map(|(cell, own)| Some((cell, (*own)?))) {
        for &other in &tops.beside(cell)[..2] {
            if let Some(next) = owners[other].filter(|&next| next != own) {
                let between = place(cell).midpoint(place(other));
                borders.entry([own.min(next), own.max(next)]).or_default().push(between);
            }
        }
    }
    let (mut ridges, mut steps, directions) = (Vec::new(), Vec::new(), lot.directions());
    for (pair, mut points) in borders {
        let [a, b] = pair.map(|facet| facets[facet].plane);
        let (across, rate) = (a.slope - b.slope).normalize_and_length();
        let offset = |at: DVec2| (a.at(at) - b.at(at)) / rate;
        let is_near = |at: &DVec2| rate > 0.05 && offset(*at).abs() < 1.5 * tops.cell + 0.1 / rate;
        let near: Vec<_> = points.iter().copied().filter(is_near).collect();
        if near.len() >= 2 {
            let through = near[0] - across * offset(near[0]);
            ridges.push(Stroke::spanning(through, across.perp(), &near));
            points.retain(|at| !is_near(at));
        }
        let slopes = [a, b].into_iter().filter(|plane| plane.slope.length() > 0.2);
        let own = slopes.map(|plane| plane.slope.normalize()).flat_map(|way| [way, way.perp()]);
        let is_new = |way: &DVec2| directions.iter().all(|it| it.perp_dot(*way).abs() > 0.1);
        let ways: Vec<_> = directions.iter().copied().chain(own.filter(is_new)).collect();
        steps.extend(strokes::through(&points, &ways, tops.cell));
    }
    for step in &mut steps {
        let mut walls = lot.sides().map(Stroke::between);
        if let Some(wall) = walls.find(|wall| wall.is_continued_by(step, ASIDE, 2.0 * EXTRA[1])) {
            let on_wall = Stroke::spanning(wall.through, wall.along, &step.ends(0.0));
            *step = Stroke { weight: step.weight, ..on_wall };
        }
    }
    let mut steps = strokes::merged(steps, ASIDE, 2.0 * EXTRA[1]);
    steps.truncate(MOST_STEPS);
    let ridges = ridges.iter().map(|ridge| ridge.ends(EXTRA[0]));
    ridges.chain(steps.iter().map(|step| step.ends(EXTRA[1]))).collect()
}
