//! A polygon with straight sides around a patch of cells.

use glam::{DVec2, I64Vec2};
use ndarray::Array2;
use terrane_shape::geometry::area;

use super::Patch;
use super::map::{CELL, Cover};
use crate::lot::Lot;
use crate::partition::{Partition, Seam, expand};
use crate::strokes::{self, Stroke};

/// Cells around the patch.
const RIM: i64 = 4;
/// A hole is a courtyard if it is this large, and ground was seen in this share of it.
const COURTYARD: (f64, f64) = (9.0, 0.2);
/// How far sides are drawn past their cells, and within how much they are one.
const EXTRA: f64 = 3.0;
const ASIDE: f64 = 0.4;
/// In square metres for a metre of outline that is on a line, and for one that is not.
const OUTLINE: [f64; 2] = [0.28, 0.8];
/// The cells between corners of triangles that no line makes.
const PEGS: usize = 6;
const MOST_LINES: usize = 800;

fn beside([row, column]: [usize; 2]) -> [[usize; 2]; 4] {
    [
        [row + 1, column],
        [row, column + 1],
        [row.wrapping_sub(1), column],
        [row, column.wrapping_sub(1)],
    ]
}

/// Fills the holes that are no courtyards: dark or glass roofs return no points.
fn fill_holes(inside: &mut Array2<bool>, is_ground: impl Fn([usize; 2]) -> bool) {
    let mut is_done = inside.clone();
    for start in ndarray::indices(inside.dim()).into_iter().map(<[usize; 2]>::from) {
        let (mut hole, mut open) = (Vec::new(), vec![start]);
        while let Some(cell) = open.pop() {
            if is_done.get_mut(cell).is_some_and(|done| !std::mem::replace(done, true)) {
                hole.push(cell);
                open.extend(beside(cell));
            }
        }
        let (size, ground) = (hole.len() as f64, hole.iter().filter(|&&it| is_ground(it)).count());
        let is_courtyard = size * CELL * CELL >= COURTYARD.0 && ground as f64 >= COURTYARD.1 * size;
        if start != [0; 2] && !is_courtyard {
            hole.into_iter().for_each(|cell| inside[cell] = true);
        }
    }
}

/// The direction along and across which the points line up best.
fn main_direction(points: &[DVec2], size: f64) -> DVec2 {
    let bins = (4.0 * size / CELL) as usize + 2;
    let sharpness = |degrees: f64| {
        let (way, mut counts) = (DVec2::from_angle(degrees.to_radians()), vec![[0.0_f64; 2]; bins]);
        for (axis, offset) in
            points.iter().flat_map(|at| [way.dot(*at), way.perp_dot(*at)].into_iter().enumerate())
        {
            // Shared between two bins, so that the grid's own axes gain nothing.
            let place = (offset + 2.0 * size) / CELL;
            counts[place as usize][axis] += 1.0 - place.fract();
            counts[place as usize + 1][axis] += place.fract();
        }
        let pairs = counts.array_windows().flat_map(|[a, b]| [a[0] + b[0], a[1] + b[1]]);
        pairs.map(|count| count * count).sum::<f64>()
    };
    let best = |middle: f64, step: f64, count: i32| {
        let tries = (-count..=count).map(|index| middle + f64::from(index) * step);
        tries
            .map(|it| (sharpness(it), it))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(middle, |it| it.1)
    };
    DVec2::from_angle(best(best(0.0, 1.5, 30), 0.15, 8).to_radians())
}

/// In the world, as a footprint has them; `None` if none has the least area.
pub fn around(
    patch: &Patch,
    cover: impl Fn(I64Vec2) -> Cover,
    least_area: f64,
) -> Option<Vec<Vec<Vec<[f64; 2]>>>> {
    let low = patch.cells.iter().copied().reduce(I64Vec2::min)? - RIM;
    let counts = patch.cells.iter().copied().reduce(I64Vec2::max)? + RIM + 1 - low;
    let (origin, size) = (low.as_dvec2() * CELL, counts.as_dvec2() * CELL);
    let mut inside = Array2::from_elem((counts.y as usize, counts.x as usize), false);
    patch
        .cells
        .iter()
        .map(|cell| cell - low)
        .for_each(|at| inside[[at.y as usize, at.x as usize]] = true);
    fill_holes(&mut inside, |[y, x]| {
        cover(low + I64Vec2::new(x as i64, y as i64)) == Cover::Ground
    });

    let middle = |[row, column]: [usize; 2]| (DVec2::new(column as f64, row as f64) + 0.5) * CELL;
    let mut border = Vec::new();
    for (cell, _) in inside.indexed_iter().filter(|(_, inside)| **inside) {
        let outer = beside(cell.into()).into_iter().filter(|&other| !inside[other]);
        border.extend(outer.map(|other| middle(cell.into()).midpoint(middle(other))));
    }
    let local =
        |wall: &Stroke| Stroke { through: wall.through - origin, weight: wall.span[1], ..*wall };
    let is_own = |wall: &Stroke| border.iter().filter(|&&at| wall.is_near(at, CELL)).count() > 4;
    let walls =
        strokes::merged(patch.walls.iter().map(local).filter(is_own).collect(), ASIDE / 3.0, EXTRA);
    let along =
        walls.first().map_or_else(|| main_direction(&border, size.max_element()), |it| it.along);
    border.retain(|&at| !walls.iter().any(|wall| wall.is_near(at, 1.5 * CELL)));
    let rest =
        strokes::merged(strokes::through(&border, &[along, along.perp()], CELL), ASIDE, EXTRA);
    let lines: Vec<_> =
        walls.iter().chain(&rest).take(MOST_LINES).map(|it| it.ends(EXTRA)).collect();

    let frame = Lot { rings: vec![vec![DVec2::ZERO, size.with_y(0.0), size, size.with_x(0.0)]] };
    // Where lines are missing, the outline can then still follow the cells.
    let is_peg = |cell: &[usize; 2]| cell.iter().all(|at| at % PEGS == RIM as usize / 2);
    let cells = ndarray::indices(inside.dim()).into_iter().map(<[usize; 2]>::from);
    let pegs: Vec<_> = cells.filter(is_peg).map(|cell| middle(cell) + 0.4 * CELL).collect();
    let partition = Partition::new(&frame, &lines, &pegs)?;
    let mut costs = Array2::zeros((2, partition.triangles.len()));
    for (cell, &is_inside) in inside.indexed_iter() {
        if let Some(triangle) = partition.locate(middle(cell.into())) {
            costs[[usize::from(!is_inside), triangle]] += (CELL * CELL) as f32;
        }
    }
    let is_on_frame = |&point: &usize| frame.distance(partition.points[point]) < CELL;
    for (triangle, corners) in partition.triangles.iter().enumerate() {
        if corners.iter().any(is_on_frame) {
            costs[[1, triangle]] = f32::INFINITY;
        }
    }
    let parting = |seam: &Seam, _| OUTLINE[usize::from(!seam.is_drawn)] * partition.length(seam);
    let mut mosaic = partition.mosaic(&frame, &expand(&costs, &partition.seams, parting));
    mosaic.untangle(|_, labels| labels.iter().map(|&label| i32::from(label == 1)).collect());

    let places = |ring: &Vec<usize>| ring.iter().map(|&it| mosaic.points[it]).collect::<Vec<_>>();
    let placed = |ring: Vec<DVec2>| ring.into_iter().map(|at| (at + origin).to_array()).collect();
    let regions = mosaic.regions()?.into_iter();
    let built =
        regions.filter(|(label, rings)| *label == 1 && area(&places(&rings[0])) >= least_area);
    let polygons: Vec<_> =
        built.map(|(_, rings)| rings.iter().map(places).map(placed).collect()).collect();
    Some(polygons).filter(|polygons| !polygons.is_empty())
}
