//! What walls that were scanned from the side say of an outline.

use glam::DVec2;
use ndarray::Array2;
use rustc_hash::FxHashMap;
use terrane_city::parts::blank_walls;
use terrane_geo::{Cloud, Kind, Return};

use super::map::{CELL, Cover, cell};
use crate::strokes::Stroke;

/// Walls are looked for if so many columns of cells have so many cubes with so many points.
const COLUMNS: usize = 6;
const CUBES: usize = 4;
const POINTS: u32 = 4;
/// Eaves, balconies and canopies stand out up to this far, and pass a corner by this much.
const OVERHANG: f64 = 2.2;
const PAST: f64 = 1.0;
/// A wall has its roof if most of this much behind it has.
const BEHIND: f64 = 4.0;

fn has_walls(points: &[Return]) -> bool {
    let mut counts = FxHashMap::<_, u32>::default();
    for point in points.iter().filter(|it| matches!(it.kind, Kind::Building | Kind::Unknown)) {
        *counts.entry(point.position.map(|at| (at / CELL).floor() as i32)).or_default() += 1;
    }
    let mut full: Vec<_> = counts.into_iter().filter(|it| it.1 >= POINTS).map(|it| it.0).collect();
    full.sort_unstable();
    full.chunk_by(|a, b| a[..2] == b[..2]).filter(|column| column.len() >= CUBES).count() >= COLUMNS
}

/// From `from` to `to`, closely enough to meet every cell.
fn steps(from: f64, to: f64) -> impl Iterator<Item = f64> + Clone {
    (0..((to - from) / CELL * 2.0) as u32)
        .map(move |step| from + (f64::from(step) + 0.5) * CELL / 2.0)
}

/// Takes the roof back to each wall, and assumes a building behind one that has no roof. `covers`
/// starts at `corner`. Returns the walls, with the inside on their left.
pub fn draw(
    points: &[Return],
    corner: DVec2,
    covers: &mut Array2<Cover>,
    depth: f64,
    seed: u32,
) -> Vec<Stroke> {
    if !has_walls(points) {
        return Vec::new();
    }
    let cloud = Cloud::new(points.iter().map(|it| it.position).collect());
    let base = |facade: terrane_city::Facade| {
        Stroke::between([0.0, facade.size()[0]].map(|x| facade.point([x, 0.0]).truncate()))
    };
    let walls: Vec<_> =
        blank_walls(&cloud, &Default::default(), seed).into_iter().map(base).collect();
    let seen = covers.clone();
    let place = |wall: &Stroke, x: f64, back: f64| {
        cell(wall.through - corner + wall.along.rotate(DVec2::new(x, back)))
    };
    let is_roof = |cell: [usize; 2]| seen.get(cell) == Some(&Cover::Roof);
    for wall in &walls {
        for x in steps(-PAST, wall.span[1] + PAST) {
            let before = steps(CELL / 2.0, OVERHANG + CELL).map(|out| place(wall, x, -out));
            // A roof that goes on is a lower wing's.
            if before.clone().last().is_some_and(|cell| !is_roof(cell)) {
                before.filter(|&cell| is_roof(cell)).for_each(|cell| covers[cell] = Cover::Unknown);
            }
        }
    }
    for wall in &walls {
        let behind = |depth: f64| {
            let column = move |x| steps(CELL / 4.0, depth).map(move |back| place(wall, x, back));
            steps(0.0, wall.span[1]).flat_map(column)
        };
        // From the street, half a roof may show, with nothing at all behind it.
        let share = |depth: f64, cover: Cover| {
            behind(depth).filter(|&cell| seen.get(cell) == Some(&cover)).count() as f64
                / behind(depth).count() as f64
        };
        // A fence, a hoarding or a hedge has open ground behind it.
        if share(BEHIND, Cover::Ground) > 0.7 {
            continue;
        }
        let has_roof = share(BEHIND, Cover::Roof) > 0.5 && share(depth, Cover::Unknown) < 0.3;
        // The far side of the building bounds it, where that was seen.
        let backs =
            walls.iter().filter(|other| other.along.dot(wall.along) < -0.9).filter_map(|other| {
                let Stroke { span, .. } =
                    Stroke::spanning(wall.through, wall.along, &other.ends(0.0));
                let back = wall.along.perp_dot(other.through - wall.through);
                (span[0] < wall.span[1] - PAST && span[1] > PAST && back > OVERHANG).then_some(back)
            });
        let back = backs.reduce(f64::min).filter(|&back| back < 3.0 * depth);
        let (depth, cover) = match back {
            _ if has_roof => (PAST, Cover::Roof),
            Some(back) => (back - CELL / 2.0, Cover::Roof),
            None => (depth, Cover::Assumed),
        };
        for cell in behind(depth) {
            covers
                .get_mut(cell)
                .into_iter()
                .filter(|it| **it != Cover::Roof)
                .for_each(|it| *it = cover);
        }
    }
    walls
}
