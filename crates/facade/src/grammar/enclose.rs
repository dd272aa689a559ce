//! A derivation that has exactly some given openings.

use super::{Cell, Class, Grid, Limits, Part, Rect, Rule, Scope, size};

/// About the bits of an opening that needs a part of its own.
const LONE_BITS: f64 = 60.0;

type Openings<'a> = &'a [(Rect, Class)];

/// With a column for each middle and a row for each top, if that is in the language.
fn as_grid(all: Openings, region: Rect) -> Option<Part> {
    let anchor = |rect: &Rect| [rect[0][0] + size(rect)[0] / 2, rect[1][1]];
    let lines = [0, 1].map(|axis| {
        let mut lines: Vec<_> = all.iter().map(|it| anchor(&it.0)[axis]).collect();
        lines.sort_unstable();
        lines.dedup();
        lines
    });
    super::check::shape(lines.each_ref().map(Vec::len)).ok()?;
    let count = lines[0].len() * lines[1].len();
    let (mut cells, mut classes) = (vec![Cell::Missing; count], vec![Class::Window; count]);
    for (rect, class) in all {
        let [column, row] =
            [0, 1].map(|axis| lines[axis].partition_point(|&it| it < anchor(rect)[axis]));
        let cell = row * lines[0].len() + column;
        (cells[cell] == Cell::Missing).then_some(())?;
        (cells[cell], classes[cell]) = (Cell::Opening(size(rect)), *class);
    }
    let grid = Grid { lines, cells };
    grid.visit(region, &Limits::WIDEST, |_| {})?;
    Some(Part::of_grid(grid, classes))
}

/// The middles of the gaps on an axis that no opening crosses.
pub fn gaps(all: Openings, axis: usize) -> Vec<i32> {
    let mut spans: Vec<_> = all.iter().map(|it| it.0[axis]).collect();
    spans.sort_unstable();
    let mut reach = spans.first().map_or(0, |span| span[1]);
    let gap = |[low, high]: [i32; 2]| {
        let before = std::mem::replace(&mut reach, high);
        reach = reach.max(before);
        (low >= before).then_some((low + before) / 2)
    };
    spans.into_iter().filter_map(gap).collect()
}

/// The plainer of one grid, and the split whose halves make the best grids. `None` if openings
/// overlap, leave the scope, or interlock so that no straight line parts them.
pub fn enclose(all: Openings, scope: &Scope) -> Option<Part> {
    if all.is_empty() {
        return Some(Part::wall());
    }
    let whole = as_grid(all, scope.rect);
    if whole.as_ref().is_some_and(|grid| 4 * all.len() >= 3 * grid.classes.len()) {
        return whole;
    }
    let halves = |(axis, at): (usize, i32)| -> [Vec<_>; 2] {
        <(_, _)>::into(all.iter().partition(|it| it.0[axis][1] <= at))
    };
    let bits = |part: &Part| part.node().complexity();
    let cost = |&split: &(usize, i32)| {
        // The power favours even halves, which keep the tree shallow.
        let lone = |half: Openings| LONE_BITS * (half.len() as f64).powf(1.1);
        let own = |half: &Vec<_>| as_grid(half, scope.rect).map_or(lone(half), |it| bits(&it));
        halves(split).iter().map(own).sum::<f64>() as u64
    };
    let splits =
        [1, 0].into_iter().flat_map(|axis| gaps(all, axis).into_iter().map(move |at| (axis, at)));
    let split = splits.min_by_key(cost).and_then(|(axis, at)| {
        let (rule, halves) = (Rule::Split { axis, at }, halves((axis, at)));
        let half =
            |index: usize| enclose(&halves[index], &rule.scope(scope, index, &Limits::WIDEST)?);
        let children = vec![half(0)?, half(1)?];
        Some(Part::new(rule, children))
    });
    whole.into_iter().chain(split).min_by(|a, b| bits(a).total_cmp(&bits(b)))
}
