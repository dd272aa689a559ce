//! Grids that suit some detections, from close to loose.

use super::summed::{Evidence, STEPS};
use crate::grammar::{Cell, Grid, Limits, Rect, middle, overlap, size};

/// Lines and sizes within so many centimetres are taken as one, and a line needs this share of
/// the detections of the fullest.
const RECIPES: [(i32, f64); 4] = [(20, 0.0), (40, 0.0), (35, 0.45), (70, 0.3)];
/// About the bits of a cell that differs from its line.
const ODD_CELL_BITS: f64 = 8.0;

pub fn grids(detections: &[Rect], evidence: &Evidence, limits: &Limits) -> Vec<Grid> {
    let mut grids: Vec<Grid> = Vec::new();
    if detections.is_empty() {
        return grids;
    }
    for (tolerance, support) in RECIPES {
        let mut grid = lay_out(detections, tolerance, support);
        let mut sizes: Vec<_> = group(detections.iter().map(size), tolerance)
            .into_iter()
            .map(|(size, _)| size)
            .collect();
        for _ in 0..2 {
            fill(&mut grid, &sizes, evidence, limits);
            polish(&mut grid, evidence, limits);
            sizes = grid.sizes();
        }
        fill(&mut grid, &sizes, evidence, limits);
        trim(&mut grid);
        if !grid.cells.is_empty() {
            let even = evened(&grid, evidence, limits);
            [grid, even]
                .into_iter()
                .for_each(|grid| grids.extend((!grids.contains(&grid)).then_some(grid)));
        }
    }
    grids
}

/// The medians and counts of groups of near values, the largest group first.
fn group<const N: usize>(
    values: impl Iterator<Item = [i32; N]>,
    tolerance: i32,
) -> Vec<([i32; N], usize)> {
    let (mut rest, mut groups): (Vec<_>, _) = (values.collect(), Vec::new());
    let near =
        |a: &[i32; N], b: &[i32; N]| a.iter().zip(b).all(|(a, b)| (a - b).abs() <= tolerance);
    while let Some(&centre) = rest.iter().max_by_key(|a| rest.iter().filter(|b| near(a, b)).count())
    {
        let mut members: Vec<_> = rest.extract_if(.., |value| near(&centre, value)).collect();
        let count = members.len();
        groups.push((
            std::array::from_fn(|axis| {
                members.select_nth_unstable_by_key(count / 2, |value| value[axis]).1[axis]
            }),
            count,
        ));
    }
    groups
}

fn lay_out(detections: &[Rect], tolerance: i32, support: f64) -> Grid {
    let lines = [0, 1].map(|axis| {
        let anchors = detections.iter().map(|rect| [[middle(rect)[0], rect[1][1]][axis]]);
        let (groups, mut lines) = (group(anchors, tolerance), Vec::<i32>::new());
        for &([at], _) in
            groups.iter().filter(|(_, count)| *count as f64 >= support * groups[0].1 as f64)
        {
            // A weaker line must not cut through the openings of a stronger one.
            let cuts = |line: &i32| {
                let anchor =
                    |rect: &&Rect| ([middle(rect)[0], rect[1][1]][axis] - line).abs() <= tolerance;
                let (inside, all) =
                    detections.iter().filter(anchor).fold((0, 0), |(inside, all), rect| {
                        (
                            inside
                                + i32::from(
                                    (rect[axis][0] - 10..rect[axis][1] + 50 * axis as i32)
                                        .contains(&at),
                                ),
                            all + 1,
                        )
                    });
                2 * inside > all || *line == at
            };
            lines.extend((!lines.iter().any(cuts)).then_some(at));
        }
        lines.sort_unstable();
        lines
    });
    Grid { cells: vec![Cell::Missing; lines[0].len() * lines[1].len()], lines }
}

/// Gives each cell the size that saves most, leaning to the best for its whole column or row.
fn fill(grid: &mut Grid, sizes: &[[i32; 2]], evidence: &Evidence, limits: &Limits) {
    let gain = |cell: usize, size: [i32; 2]| {
        let (rect, row) = (grid.rect(cell, size), grid.place(cell)[1]);
        let floor = if row == 0 { 0 } else { grid.lines[1][row - 1] + 2 * limits.margin };
        let fits = floor <= rect[1][0]
            && limits.margin <= rect[0][0]
            && rect[0][1] + limits.margin <= evidence.size[0];
        if fits { evidence.within(rect) } else { f64::NEG_INFINITY }
    };
    let gains: Vec<Vec<_>> = (0..grid.cells.len())
        .map(|cell| sizes.iter().map(|&size| gain(cell, size)).collect())
        .collect();
    // A cell's best choice and gain, given its line's size.
    let choose = |cell: usize, usual: usize| {
        let options = gains[cell].iter().enumerate().map(|(index, gain)| {
            (gain - if index == usual { 0.0 } else { ODD_CELL_BITS }, Cell::Opening(sizes[index]))
        });
        options.fold(
            (-ODD_CELL_BITS, Cell::Missing),
            |best, option| if option.0 > best.0 { option } else { best },
        )
    };
    let plans = [0, 1].map(|axis| {
        let mut plan = vec![(0.0, Cell::Missing); grid.cells.len()];
        for line in (0..grid.lines[axis].len()).map(|index| grid.line(axis, index)) {
            let total = |usual: usize| line.clone().map(|cell| choose(cell, usual).0).sum::<f64>();
            let usual = (0..sizes.len())
                .rev()
                .map(|usual| (total(usual), usual))
                .max_by(|a, b| a.0.total_cmp(&b.0));
            line.for_each(|cell| plan[cell] = choose(cell, usual.map_or(0, |best| best.1)));
        }
        plan
    });
    let total = |plan: &Vec<(f64, Cell)>| plan.iter().map(|choice| choice.0).sum::<f64>();
    let plan = &plans[usize::from(total(&plans[1]) > total(&plans[0]))];

    let mut order: Vec<_> = (0..plan.len()).collect();
    order.sort_by(|&a, &b| plan[b].0.total_cmp(&plan[a].0));
    grid.cells.fill(Cell::Missing);
    for cell in order {
        grid.cells[cell] = plan[cell].1;
        if collides(grid, cell, limits) {
            grid.cells[cell] = Cell::Missing;
        }
    }
}

/// Whether a cell's opening touches its neighbour on either side.
fn collides(grid: &Grid, cell: usize, limits: &Limits) -> bool {
    let ([column, _], [columns, _]) = (grid.place(cell), grid.shape());
    let left = (1..=column).find_map(|step| grid.opening(cell - step));
    let right = (1..columns - column).find_map(|step| grid.opening(cell + step));
    grid.opening(cell).is_some_and(|rect| {
        [left, right].iter().flatten().any(|other| overlap(&rect, other, 2 * limits.margin))
    })
}

/// The bits that some cells save, or −∞ if one of them is out of place.
fn saved(grid: &Grid, cells: &[usize], evidence: &Evidence, limits: &Limits) -> f64 {
    let bits = |&cell: &usize| {
        let rect = grid.opening(cell)?;
        let ([[left, right], [bottom, top]], margin) = (rect, limits.margin);
        let inside = margin <= left
            && right + margin <= evidence.size[0]
            && 0 <= bottom
            && top + margin <= evidence.size[1];
        let allowed = limits.allows(size(&rect));
        Some(if inside && allowed && !collides(grid, cell, limits) {
            evidence.within(rect)
        } else {
            f64::NEG_INFINITY
        })
    };
    cells.iter().filter_map(bits).sum()
}

/// Keeps each step of `change` that saves bits in `cells`.
fn climb(
    grid: &mut Grid,
    cells: &[usize],
    evidence: &Evidence,
    limits: &Limits,
    change: impl Fn(&mut Grid, i32),
) {
    let mut best = saved(grid, cells, evidence, limits);
    for step in STEPS[1..].iter().chain(&[2]).flat_map(|&step| [step, -step]) {
        change(grid, step);
        match saved(grid, cells, evidence, limits) {
            bits if bits > best + 1e-9 => best = bits,
            _ => change(grid, -step),
        }
    }
}

fn polish(grid: &mut Grid, evidence: &Evidence, limits: &Limits) {
    for axis in 0..2 {
        for index in 0..grid.lines[axis].len() {
            let cells: Vec<_> = grid.line(axis, index).collect();
            climb(grid, &cells, evidence, limits, |grid, step| grid.lines[axis][index] += step);
        }
        for size in grid.sizes() {
            let cells: Vec<_> = (0..grid.cells.len())
                .filter(|&cell| grid.cells[cell] == Cell::Opening(size))
                .collect();
            climb(grid, &cells, evidence, limits, |grid, step| {
                for &cell in &cells {
                    if let Cell::Opening(size) = &mut grid.cells[cell] {
                        size[axis] += step;
                    }
                }
            });
        }
    }
}

/// Removes the lines without an opening.
fn trim(grid: &mut Grid) {
    for axis in 0..2 {
        for index in (0..grid.lines[axis].len()).rev() {
            if grid.line(axis, index).all(|cell| grid.cells[cell] == Cell::Missing) {
                grid.remove_line(axis, index);
            }
        }
    }
}

/// With even spacing on each axis where that is nearly so, and lines in the gaps that it leaves.
fn evened(grid: &Grid, evidence: &Evidence, limits: &Limits) -> Grid {
    let mut even = grid.clone();
    for (lines, old) in even.lines.iter_mut().zip(&grid.lines).filter(|(_, old)| old.len() > 2) {
        let mut gaps: Vec<_> = old.array_windows().map(|[a, b]| b - a).collect();
        let typical = f64::from(*gaps.select_nth_unstable((old.len() - 2) / 2).1).max(40.0);
        let span = f64::from(old[old.len() - 1] - old[0]);
        let count = (span / typical).round().max(1.0);
        let pitch = (span / count).round() as i32;
        let miss = |at: &i32| (at - old[0] + pitch / 2).rem_euclid(pitch.max(1)) - pitch / 2;
        if old.iter().all(|at| 5 * miss(at).abs() < pitch) {
            let first = old[0] + old.iter().map(miss).sum::<i32>() / old.len() as i32;
            *lines = (0..=count as i32).map(|index| first + index * pitch).collect();
        }
    }
    if even.lines != grid.lines {
        even.cells = vec![Cell::Missing; even.lines[0].len() * even.lines[1].len()];
        fill(&mut even, &grid.sizes(), evidence, limits);
    }
    even
}
