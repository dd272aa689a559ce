//! Proposes small changes to a grid. A move that its opposite step undoes has a proposal ratio of 1.

use terrane_base::random::Stream;

use super::distributions::{
    CellDistribution, HintedRange, index_below, log_sum, symmetric_step, uniform,
};
use super::proposal::{Proposal, Proposer};
use crate::grammar::{Cell, Grid, GridLine, Scope, distinct_sizes};
use crate::length::Rect;

/// The share of newly inserted columns and rows that copy their neighbour's cells. The others draw
/// their cells at random.
const COPIED_SHARE: f64 = 0.6;
/// A likely opening suggests a size for a cell if its middle is within this distance of the cell's
/// column, and within [`CELL_REACH_DOWN_CM`] below the top of the cell's row.
const CELL_REACH_ACROSS_CM: i32 = 60;
const CELL_REACH_DOWN_CM: i32 = 250;

#[derive(Clone, Copy)]
enum Move {
    ShiftLine,
    /// Shifts all lines of an axis, which keeps a grid regular.
    ShiftAll,
    /// Changes the spacing of all lines of an axis by a centimetre, which keeps a grid regular.
    Stretch,
    Resize,
    RedrawCell,
    InsertLine,
    RemoveLine,
}

/// Draws a move. Inserting and removing a line reverse each other, and must be equally likely.
fn draw_move(random: &mut Stream) -> Move {
    match index_below(random, 20) {
        0..5 => Move::ShiftLine,
        5 => Move::ShiftAll,
        6 => Move::Stretch,
        7..12 => Move::Resize,
        12..16 => Move::RedrawCell,
        16..18 => Move::InsertLine,
        _ => Move::RemoveLine,
    }
}

/// Draws a changed copy of `grid`, which is not checked and may be invalid. Returns `None` if the
/// move that was drawn does not apply.
pub fn propose(
    grid: &Grid,
    scope: &Scope,
    proposer: &Proposer,
    random: &mut Stream,
) -> Option<Proposal<Grid>> {
    let (mut grid, axis, step) = (grid.clone(), index_below(random, 2), symmetric_step(random));
    let (count, cell) = (grid.lines[axis].len(), index_below(random, grid.cells.len()));
    let (index, mut log_ratio) = (grid.position(cell)[axis], 0.0);
    match draw_move(random) {
        Move::ShiftLine => grid.lines[axis][index] += step,
        Move::ShiftAll => grid.lines[axis].iter_mut().for_each(|line| *line += step),
        Move::Stretch => (0..count)
            .for_each(|at| grid.lines[axis][at] += (at as i32 - index as i32) * step.signum()),
        Move::Resize => resize(&mut grid, cell, axis, step, index_below(random, 3) as i32 - 1)?,
        Move::RedrawCell => {
            let distribution = cell_distribution(&grid, cell, proposer);
            let drawn = distribution.draw(random);
            log_ratio = distribution.log_probability(grid.cells[cell])
                - distribution.log_probability(drawn);
            grid.cells[cell] = drawn;
        }
        Move::InsertLine => {
            let at = line_positions(scope, proposer, axis).draw(random);
            let index = grid.lines[axis].partition_point(|&line| line < at);
            let distribution =
                CellDistribution { known_sizes: grid.sizes(), limits: proposer.limits };
            let is_copied = uniform(random) < COPIED_SHARE;
            let cells = neighbour_cells(&grid, axis, index)
                .map(|cell| if is_copied { cell } else { distribution.draw(random) });
            let line = GridLine { at, cells: cells.collect() };
            log_ratio = -log_birth(&grid, axis, &line, scope, proposer);
            grid.insert_line(axis, index, &line);
        }
        Move::RemoveLine if count > 1 => {
            let line = grid.remove_line(axis, index);
            log_ratio = log_birth(&grid, axis, &line, scope, proposer);
        }
        Move::RemoveLine => return None,
    }
    Some(Proposal { state: grid, log_ratio })
}

/// Returns the distribution that one cell is redrawn from. It favours the sizes of the other cells,
/// and those of the detections near the cell.
fn cell_distribution<'a>(
    grid: &Grid,
    cell: usize,
    proposer: &Proposer<'a>,
) -> CellDistribution<'a> {
    let others = grid.cells.iter().enumerate().filter(|&(at, _)| at != cell);
    let mut known_sizes = distinct_sizes(others.map(|(_, &other)| other));
    let [column, row] = grid.position(cell);
    let (x, top) = (grid.lines[0][column], grid.lines[1][row]);
    let near = Rect::new(
        [x - CELL_REACH_ACROSS_CM, x + CELL_REACH_ACROSS_CM],
        [top - CELL_REACH_DOWN_CM, top],
    );
    known_sizes
        .extend(proposer.detections_in(near).map(|found| [found.x.len(), top - found.y.start]));
    CellDistribution { known_sizes, limits: proposer.limits }
}

/// Adds `step` to the width (`axis` 0) or height (`axis` 1) of all openings that have the size of the
/// one in `cell`. Unless `follow` is 0, their lines move too, so that one of their edges stays.
/// Returns `None` if the cell has no opening, or other openings have the new size.
fn resize(grid: &mut Grid, cell: usize, axis: usize, step: i32, follow: i32) -> Option<()> {
    let old @ Cell::Opening(mut size) = grid.cells[cell] else { return None };
    size[axis] += step;
    // Two sizes that became one could not be separated again by this move.
    (!grid.cells.contains(&Cell::Opening(size))).then_some(())?;
    for index in 0..grid.lines[axis].len() {
        if grid.line(axis, index).any(|cell| grid.cells[cell] == old) {
            grid.lines[axis][index] += [follow * (step / 2), follow.abs() * step][axis];
        }
    }
    grid.cells.iter_mut().filter(|cell| **cell == old).for_each(|cell| *cell = Cell::Opening(size));
    Some(())
}

/// Returns the distribution of the place of a new column (`axis` 0) or row (`axis` 1). It favours
/// the middles or the tops of the likely openings in `scope`.
fn line_positions(scope: &Scope, proposer: &Proposer, axis: usize) -> HintedRange {
    let hints = proposer.detections_in(scope.rect).map(|rect| [rect.x.middle(), rect.y.end][axis]);
    HintedRange { range: scope.rect[axis].to_array(), hints: hints.collect() }
}

/// Returns the cells of the line before a new one at `index`, or those of the first line if there is
/// none before it.
fn neighbour_cells(grid: &Grid, axis: usize, index: usize) -> impl Iterator<Item = Cell> {
    grid.line(axis, index.saturating_sub(1)).map(|cell| grid.cells[cell])
}

/// Returns log₂ of the probability that `line` is inserted into `grid`, over that of its being
/// removed again.
fn log_birth(grid: &Grid, axis: usize, line: &GridLine, scope: &Scope, proposer: &Proposer) -> f64 {
    let index = grid.lines[axis].partition_point(|&other| other < line.at);
    let distribution = CellDistribution { known_sizes: grid.sizes(), limits: proposer.limits };
    let drawn: f64 = line.cells.iter().map(|&cell| distribution.log_probability(cell)).sum();
    let copied = f64::from(neighbour_cells(grid, axis, index).eq(line.cells.iter().copied()));
    line_positions(scope, proposer, axis).log_probability(line.at)
        + log_sum((COPIED_SHARE * copied).log2(), (1.0 - COPIED_SHARE).log2() + drawn)
        + (grid.lines[axis].len() as f64 + 1.0).log2()
}
