//! Builds a derivation that has exactly some given openings.

use super::check;
use super::class::Class;
use super::grid::{Cell, Grid, anchor};
use super::limits::Limits;
use super::part::{ClassedRect, Part};
use super::rule::{Rule, Scope};
use crate::length::Rect;

/// Roughly the bits that it takes to write down an opening that needs a part of its own. It prices
/// openings that make no grid when a split is chosen.
const LONE_OPENING_BITS: f64 = 60.0;
/// The cost of openings that make no grid grows by this power of their number. A power above 1
/// favours even splits, which keep the tree shallow.
const UNEVEN_SPLIT_POWER: f64 = 1.1;
/// No split is tried if one grid has an opening in at least this many quarters of its cells.
const FULL_GRID_QUARTERS: usize = 3;

/// Returns the openings as one grid, with a column for each distinct middle and a row for each
/// distinct top. Returns `None` if that grid is not valid in `region` under `Limits::EDITING`.
fn as_grid(openings: &[ClassedRect], region: Rect) -> Option<Part> {
    let lines = [0, 1].map(|axis| {
        let mut lines: Vec<_> = openings.iter().map(|opening| anchor(opening.rect)[axis]).collect();
        lines.sort_unstable();
        lines.dedup();
        lines
    });
    check::shape(lines.each_ref().map(Vec::len)).ok()?;
    let count = lines[0].len() * lines[1].len();
    let (mut cells, mut classes) = (vec![Cell::Missing; count], vec![Class::Window; count]);
    for &ClassedRect { rect, class } in openings {
        let [column, row] =
            [0, 1].map(|axis| lines[axis].partition_point(|&line| line < anchor(rect)[axis]));
        let cell = row * lines[0].len() + column;
        (cells[cell] == Cell::Missing).then_some(())?;
        (cells[cell], classes[cell]) = (Cell::Opening(rect.size()), class);
    }
    let grid = Grid { lines, cells };
    grid.visit(region, &Limits::EDITING, |_| {})?;
    Some(Part::from_grid(grid, classes))
}

/// Returns the middle of each gap between `openings` on an axis, in rising order. A split there
/// cuts no opening.
pub fn gaps(openings: &[ClassedRect], axis: usize) -> Vec<i32> {
    let mut spans: Vec<_> = openings.iter().map(|opening| opening.rect[axis]).collect();
    spans.sort_unstable();
    let (mut middles, mut reach) = (Vec::new(), spans.first().map_or(0, |span| span.end));
    for span in spans {
        if span.start >= reach {
            middles.push((span.start + reach) / 2);
        }
        reach = reach.max(span.end);
    }
    middles
}

/// Returns a derivation of `scope` that has exactly these openings. It is one grid, or the split
/// whose halves make the best grids, whichever takes fewer bits.
///
/// Returns `None` if the openings overlap, leave the scope, or interlock so that no straight line
/// separates them.
pub fn enclose(openings: &[ClassedRect], scope: &Scope) -> Option<Part> {
    if openings.is_empty() {
        return Some(Part::wall());
    }
    let whole = as_grid(openings, scope.rect);
    let is_full = |grid: &Part| 4 * openings.len() >= FULL_GRID_QUARTERS * grid.classes.len();
    if whole.as_ref().is_some_and(is_full) {
        return whole;
    }
    let halves = |axis: usize, at: i32| -> [Vec<ClassedRect>; 2] {
        <(_, _)>::into(openings.iter().partition(|opening| opening.rect[axis].end <= at))
    };
    let bits = |part: &Part| part.to_node().complexity();
    let half_bits = |half: &Vec<_>| match as_grid(half, scope.rect) {
        Some(grid) => bits(&grid),
        None => LONE_OPENING_BITS * (half.len() as f64).powf(UNEVEN_SPLIT_POWER),
    };
    let splits = [1, 0]
        .into_iter()
        .flat_map(|axis| gaps(openings, axis).into_iter().map(move |at| (axis, at)));
    let best =
        splits.min_by_key(|&(axis, at)| halves(axis, at).iter().map(half_bits).sum::<f64>() as u64);
    let split = best.and_then(|(axis, at)| {
        let (rule, halves) = (Rule::Split { axis, at }, halves(axis, at));
        let child = |index: usize| {
            enclose(&halves[index], &rule.child_scope(scope, index, &Limits::EDITING)?)
        };
        let children = vec![child(0)?, child(1)?];
        Some(Part::new(rule, children))
    });
    whole.into_iter().chain(split).min_by(|a, b| bits(a).total_cmp(&bits(b)))
}
