//! Small changes to a grid. Each returns log₂ of its proposal ratio, which is 0 where it is
//! undone by itself with the opposite step.

use terrane_base::random::Stream;

use super::distributions::{Cells, Hinted, below, log_sum, nudge, unit};
use super::proposal::Proposer;
use crate::grammar::{Cell, Grid, Scope, distinct_sizes, middle, size};

/// How often a new line has the cells of its neighbour.
const COPIED: f64 = 0.6;

pub fn propose(
    grid: &Grid,
    scope: &Scope,
    proposer: &Proposer,
    random: &mut Stream,
) -> Option<(Grid, f64)> {
    let (mut grid, axis, step) = (grid.clone(), below(random, 2), nudge(random));
    let (count, cell) = (grid.lines[axis].len(), below(random, grid.cells.len()));
    let (index, mut ratio) = (grid.place(cell)[axis], 0.0);
    match below(random, 20) {
        0..5 => grid.lines[axis][index] += step,
        // These two keep a grid regular.
        5 => grid.lines[axis].iter_mut().for_each(|line| *line += step),
        6 => (0..count)
            .for_each(|at| grid.lines[axis][at] += (at as i32 - index as i32) * step.signum()),
        7..12 => resize(&mut grid, cell, axis, step, below(random, 3) as i32 - 1)?,
        12..16 => {
            let others = grid
                .cells
                .iter()
                .enumerate()
                .filter(|&(at, _)| at != cell)
                .map(|(_, &other)| other);
            let [[x, _], [y, _]] = grid.rect(cell, [0, 0]);
            let mut odds = Cells { known: distinct_sizes(others), limits: proposer.limits };
            odds.known.extend(
                proposer
                    .detections([[x - 60, x + 60], [y - 250, y]])
                    .map(|found| [size(found)[0], y - found[1][0]]),
            );
            let fresh = odds.draw(random);
            ratio = odds.log_probability(grid.cells[cell]) - odds.log_probability(fresh);
            grid.cells[cell] = fresh;
        }
        16..18 => {
            let at = positions(scope, proposer, axis).draw(random);
            let index = grid.lines[axis].partition_point(|&line| line < at);
            let odds = Cells { known: grid.sizes(), limits: proposer.limits };
            let copied = unit(random) < COPIED;
            let cells: Vec<_> = neighbour(&grid, axis, index)
                .map(|cell| if copied { cell } else { odds.draw(random) })
                .collect();
            ratio = -log_birth(&grid, axis, (at, &cells), scope, proposer);
            grid.insert_line(axis, index, at, &cells);
        }
        _ if count > 1 => {
            let (at, cells) = grid.remove_line(axis, index);
            ratio = log_birth(&grid, axis, (at, &cells), scope, proposer);
        }
        _ => return None,
    }
    Some((grid, ratio))
}

/// Changes one side of all openings of a cell's size. Their lines follow in the direction
/// `follow`, so that one edge stays.
fn resize(grid: &mut Grid, cell: usize, axis: usize, step: i32, follow: i32) -> Option<()> {
    let old @ Cell::Opening(mut size) = grid.cells[cell] else { return None };
    size[axis] += step;
    // Two sizes that became one could not be parted again by this move.
    (!grid.cells.contains(&Cell::Opening(size))).then_some(())?;
    for index in 0..grid.lines[axis].len() {
        if grid.line(axis, index).any(|cell| grid.cells[cell] == old) {
            grid.lines[axis][index] += [follow * (step / 2), follow.abs() * step][axis];
        }
    }
    grid.cells.iter_mut().filter(|cell| **cell == old).for_each(|cell| *cell = Cell::Opening(size));
    Some(())
}

fn positions(scope: &Scope, proposer: &Proposer, axis: usize) -> Hinted {
    let hints = proposer.detections(scope.rect).map(|rect| [middle(rect)[0], rect[1][1]][axis]);
    Hinted { range: scope.rect[axis], hints: hints.collect() }
}

/// The cells of the line before a new one at `index`, or else of the first.
fn neighbour(grid: &Grid, axis: usize, index: usize) -> impl Iterator<Item = Cell> {
    grid.line(axis, index.saturating_sub(1)).map(|cell| grid.cells[cell])
}

/// log₂ of the probability that `grid` gets this line, over that of its losing it again.
fn log_birth(
    grid: &Grid,
    axis: usize,
    (at, cells): (i32, &[Cell]),
    scope: &Scope,
    proposer: &Proposer,
) -> f64 {
    let index = grid.lines[axis].partition_point(|&line| line < at);
    let odds = Cells { known: grid.sizes(), limits: proposer.limits };
    let drawn: f64 = cells.iter().map(|&cell| odds.log_probability(cell)).sum();
    let copied = f64::from(neighbour(grid, axis, index).eq(cells.iter().copied()));
    positions(scope, proposer, axis).log_probability(at)
        + log_sum((COPIED * copied).log2(), (1.0 - COPIED).log2() + drawn)
        + (grid.lines[axis].len() as f64 + 1.0).log2()
}
