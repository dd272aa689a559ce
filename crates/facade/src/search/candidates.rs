//! Fits candidate grids to some detections, for proposals to draw from.

use super::summed::{MIN_STEP_GAIN_BITS, SummedEvidence};
use crate::grammar::{Cell, Grid, Limits};
use crate::length::Rect;

/// How closely a candidate grid follows the detections, which are the likely openings that it is
/// fitted to.
#[derive(Clone, Copy)]
struct Looseness {
    /// Lines or sizes that differ by at most this are taken as one.
    tolerance_cm: i32,
    /// A column or row is kept only if it has at least this share of the likely openings that the
    /// fullest one on its axis has.
    min_support_share: f64,
}

/// One candidate grid is fitted with each of these settings, which go from following the likely
/// openings closely to following them loosely.
const LOOSENESSES: [Looseness; 4] = [
    Looseness { tolerance_cm: 20, min_support_share: 0.0 },
    Looseness { tolerance_cm: 40, min_support_share: 0.0 },
    Looseness { tolerance_cm: 35, min_support_share: 0.45 },
    Looseness { tolerance_cm: 70, min_support_share: 0.3 },
];
/// How often a candidate grid's cells are chosen and its lines and sizes refined, in turn.
const ROUNDS: usize = 2;
/// Refining a candidate grid tries to change each line's place, and each size of opening, by each
/// of these steps in turn, both ways.
const REFINE_STEPS_CM: [i32; 4] = [16, 8, 4, 2];
/// Roughly the bits that it takes to write down a cell that differs from the rest of its column or
/// row.
const ODD_CELL_BITS: f64 = 8.0;
/// A column or row counts as cutting an opening from this far before the opening's left or bottom
/// edge on. A row also cuts it up to [`CUT_ABOVE_CM`] above its top, since the row's own openings
/// would hang into it.
const CUT_BEFORE_CM: i32 = 10;
const CUT_ABOVE_CM: i32 = 50;
/// When a grid's columns or rows are evened out, their median gap is taken to be at least this.
const MIN_PITCH_CM: f64 = 40.0;
/// A grid's columns or rows are evened out only if each misses its even place by less than the even
/// spacing divided by this.
const PITCH_OVER_MISS: i32 = 5;

/// Returns distinct grids that are fitted to `detections`, which are likely openings. The grids are
/// not checked, and may break the `limits`.
pub fn grids(detections: &[Rect], evidence: &SummedEvidence, limits: &Limits) -> Vec<Grid> {
    let mut grids: Vec<Grid> = Vec::new();
    if detections.is_empty() {
        return grids;
    }
    for looseness in LOOSENESSES {
        let lines = [0, 1].map(|axis| lines_through(detections, axis, looseness));
        let mut grid = Grid { cells: vec![Cell::Missing; lines[0].len() * lines[1].len()], lines };
        let groups = group(detections.iter().map(|rect| rect.size()), looseness.tolerance_cm);
        let mut sizes: Vec<_> = groups.into_iter().map(|group| group.median).collect();
        for _ in 0..ROUNDS {
            fill(&mut grid, &sizes, evidence, limits);
            refine(&mut grid, evidence, limits);
            sizes = grid.sizes();
        }
        fill(&mut grid, &sizes, evidence, limits);
        remove_empty_lines(&mut grid);
        if !grid.cells.is_empty() {
            let regular = regularised(&grid, evidence, limits);
            for grid in [grid, regular] {
                if !grids.contains(&grid) {
                    grids.push(grid);
                }
            }
        }
    }
    grids
}

/// Some values that lie close together.
struct Group<const N: usize> {
    /// The median of each coordinate.
    median: [i32; N],
    count: usize,
}

/// Groups values greedily around the one with most others within `tolerance` on every coordinate.
/// Returns the largest group first.
fn group<const N: usize>(values: impl Iterator<Item = [i32; N]>, tolerance: i32) -> Vec<Group<N>> {
    let (mut rest, mut groups): (Vec<_>, _) = (values.collect(), Vec::new());
    let near =
        |a: &[i32; N], b: &[i32; N]| a.iter().zip(b).all(|(a, b)| (a - b).abs() <= tolerance);
    while let Some(&centre) = rest.iter().max_by_key(|a| rest.iter().filter(|b| near(a, b)).count())
    {
        let mut members: Vec<_> = rest.extract_if(.., |value| near(&centre, value)).collect();
        let count = members.len();
        let median = std::array::from_fn(|axis| {
            let (_, middle, _) = members.select_nth_unstable_by_key(count / 2, |value| value[axis]);
            middle[axis]
        });
        groups.push(Group { median, count });
    }
    groups
}

/// Returns rising columns through the middles of the detections (`axis` 0), or rows through their
/// tops (`axis` 1). A weaker line is left out if it cuts most openings of a stronger one.
fn lines_through(detections: &[Rect], axis: usize, looseness: Looseness) -> Vec<i32> {
    let Looseness { tolerance_cm, min_support_share } = looseness;
    let anchor = |rect: &Rect| [rect.x.middle(), rect.y.end][axis];
    let cuts = |at: i32, stronger: i32| {
        let on_line =
            || detections.iter().filter(|rect| (anchor(rect) - stronger).abs() <= tolerance_cm);
        let is_cut = |rect: &&Rect| {
            (rect[axis].start - CUT_BEFORE_CM..rect[axis].end + [0, CUT_ABOVE_CM][axis])
                .contains(&at)
        };
        2 * on_line().filter(is_cut).count() > on_line().count() || stronger == at
    };
    let groups = group(detections.iter().map(|rect| [anchor(rect)]), tolerance_cm);
    let mut lines = Vec::new();
    for &Group { median: [at], count } in &groups {
        if count as f64 >= min_support_share * groups[0].count as f64
            && !lines.iter().any(|&stronger| cuts(at, stronger))
        {
            lines.push(at);
        }
    }
    lines.sort_unstable();
    lines
}

/// What to put in a cell, and the bits that this saves.
#[derive(Clone, Copy)]
struct Choice {
    cell: Cell,
    gain: f64,
}

/// Gives each cell an opening of the one of `sizes` that saves most bits, or none. A cell pays for
/// differing from the best size for its whole column, or for its whole row if that does better
/// overall.
fn fill(grid: &mut Grid, sizes: &[[i32; 2]], evidence: &SummedEvidence, limits: &Limits) {
    let region = evidence.usable_region(limits);
    let gain = |cell: usize, size: [i32; 2]| {
        let (rect, [_, row]) = (grid.rect(cell, size), grid.position(cell));
        let floor = if row == 0 { 0 } else { grid.lines[1][row - 1] + 2 * limits.margin_cm };
        let fits = floor <= rect.y.start && region.x.contains(rect.x);
        if fits { evidence.saved_by(rect) } else { f64::NEG_INFINITY }
    };
    let gains: Vec<Vec<_>> = (0..grid.cells.len())
        .map(|cell| sizes.iter().map(|&size| gain(cell, size)).collect())
        .collect();
    // This is a cell's best choice when its line has the size with the index `usual`.
    let choose = |cell: usize, usual: usize| {
        let options = gains[cell].iter().enumerate().map(|(index, gain)| Choice {
            cell: Cell::Opening(sizes[index]),
            gain: gain - if index == usual { 0.0 } else { ODD_CELL_BITS },
        });
        let missing = Choice { cell: Cell::Missing, gain: -ODD_CELL_BITS };
        options.fold(missing, |best, option| if option.gain > best.gain { option } else { best })
    };
    let [by_columns, by_rows] = [0, 1].map(|axis| {
        let mut plan = vec![Choice { cell: Cell::Missing, gain: 0.0 }; grid.cells.len()];
        for line in (0..grid.lines[axis].len()).map(|index| grid.line(axis, index)) {
            let total =
                |usual: usize| line.clone().map(|cell| choose(cell, usual).gain).sum::<f64>();
            let totals = (0..sizes.len()).rev().map(|usual| (total(usual), usual));
            let usual =
                totals.max_by(|(a, _), (b, _)| a.total_cmp(b)).map_or(0, |(_, usual)| usual);
            line.for_each(|cell| plan[cell] = choose(cell, usual));
        }
        plan
    });
    let total = |plan: &[Choice]| plan.iter().map(|choice| choice.gain).sum::<f64>();
    let plan = if total(&by_rows) > total(&by_columns) { by_rows } else { by_columns };

    // Of two openings that collide, the one that saves more stays.
    let mut order: Vec<_> = (0..plan.len()).collect();
    order.sort_by(|&a, &b| plan[b].gain.total_cmp(&plan[a].gain));
    grid.cells.fill(Cell::Missing);
    for cell in order {
        grid.cells[cell] = plan[cell].cell;
        if collides(grid, cell, limits) {
            grid.cells[cell] = Cell::Missing;
        }
    }
}

/// Returns whether a cell's opening is too near the next opening on either side.
fn collides(grid: &Grid, cell: usize, limits: &Limits) -> bool {
    let ([column, _], [columns, _]) = (grid.position(cell), grid.shape());
    let left = (1..=column).find_map(|step| grid.opening(cell - step));
    let right = (1..columns - column).find_map(|step| grid.opening(cell + step));
    grid.opening(cell).is_some_and(|rect| {
        [left, right].iter().flatten().any(|&other| rect.overlaps(other, 2 * limits.margin_cm))
    })
}

/// Returns the bits that the openings of some cells save, or −∞ if one of them breaks the limits.
fn saved(grid: &Grid, cells: &[usize], evidence: &SummedEvidence, limits: &Limits) -> f64 {
    let bits = |&cell: &usize| {
        let rect = grid.opening(cell)?;
        let is_allowed = evidence.usable_region(limits).contains(rect)
            && limits.allows(rect.size())
            && !collides(grid, cell, limits);
        Some(if is_allowed { evidence.saved_by(rect) } else { f64::NEG_INFINITY })
    };
    cells.iter().filter_map(bits).sum()
}

/// Tries `change` with each step in both directions, and keeps the steps that save bits in `cells`.
/// The opposite step must undo a change.
fn hill_climb(
    grid: &mut Grid,
    cells: &[usize],
    evidence: &SummedEvidence,
    limits: &Limits,
    change: impl Fn(&mut Grid, i32),
) {
    let mut best = saved(grid, cells, evidence, limits);
    for step in REFINE_STEPS_CM.iter().flat_map(|&step| [step, -step]) {
        change(grid, step);
        match saved(grid, cells, evidence, limits) {
            bits if bits > best + MIN_STEP_GAIN_BITS => best = bits,
            _ => change(grid, -step),
        }
    }
}

/// Fits each line and each size of a grid to the evidence, one at a time.
fn refine(grid: &mut Grid, evidence: &SummedEvidence, limits: &Limits) {
    for axis in 0..2 {
        for index in 0..grid.lines[axis].len() {
            let cells: Vec<_> = grid.line(axis, index).collect();
            hill_climb(grid, &cells, evidence, limits, |grid, step| {
                grid.lines[axis][index] += step
            });
        }
        for size in grid.sizes() {
            let cells: Vec<_> = (0..grid.cells.len())
                .filter(|&cell| grid.cells[cell] == Cell::Opening(size))
                .collect();
            hill_climb(grid, &cells, evidence, limits, |grid, step| {
                for &cell in &cells {
                    if let Cell::Opening(size) = &mut grid.cells[cell] {
                        size[axis] += step;
                    }
                }
            });
        }
    }
}

fn remove_empty_lines(grid: &mut Grid) {
    for axis in 0..2 {
        for index in (0..grid.lines[axis].len()).rev() {
            if grid.line(axis, index).all(|cell| grid.cells[cell] == Cell::Missing) {
                grid.remove_line(axis, index);
            }
        }
    }
}

/// Returns the grid with even spacing on each axis whose spacing is nearly even. Gaps of several
/// pitches get new lines, and the cells are chosen anew.
fn regularised(grid: &Grid, evidence: &SummedEvidence, limits: &Limits) -> Grid {
    let mut regular = grid.clone();
    for (lines, old) in regular.lines.iter_mut().zip(&grid.lines).filter(|(_, old)| old.len() > 2) {
        let mut gaps: Vec<_> = old.array_windows().map(|[a, b]| b - a).collect();
        let (_, &mut median, _) = gaps.select_nth_unstable((old.len() - 2) / 2);
        let span = f64::from(old[old.len() - 1] - old[0]);
        let count = (span / f64::from(median).max(MIN_PITCH_CM)).round().max(1.0);
        let pitch = (span / count).round() as i32;
        let miss = |at: &i32| (at - old[0] + pitch / 2).rem_euclid(pitch.max(1)) - pitch / 2;
        if old.iter().all(|at| PITCH_OVER_MISS * miss(at).abs() < pitch) {
            let first = old[0] + old.iter().map(miss).sum::<i32>() / old.len() as i32;
            *lines = (0..=count as i32).map(|index| first + index * pitch).collect();
        }
    }
    if regular.lines != grid.lines {
        regular.cells = vec![Cell::Missing; regular.lines[0].len() * regular.lines[1].len()];
        fill(&mut regular, &grid.sizes(), evidence, limits);
    }
    regular
}
