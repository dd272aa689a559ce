//! Says why what a person derived is not in the language.

use terrane_base::Problem;

use super::part::{BLANKS, Kind, Part, Terminal};
use super::{Cell, Class, Grid, Limits, Rect, Rule, Scope, metres, overlap, size};

const LIMITS: Limits = Limits::WIDEST;
const MOST_OPENINGS: usize = 20_000;
/// In metres. It keeps all sums of centimetres within their type.
const FARTHEST: f64 = 2000.0;

pub fn centimetres(length: f64) -> Result<i32, Problem> {
    if length.abs() <= FARTHEST {
        return Ok((length * 100.0).round() as i32);
    }
    Err(Problem::new(
        format!("{length} is no length on a facade"),
        format!("give up to {FARTHEST} metres, from its lower left corner"),
    ))
}

pub fn describe(rect: Rect) -> String {
    let [[left, right], [bottom, top]] = rect.map(|span| span.map(metres));
    format!("x {left:.2} to {right:.2}, y {bottom:.2} to {top:.2}")
}

/// The scope of a rule's child.
pub fn inner(rule: &Rule, scope: &Scope, child: usize) -> Result<Scope, Problem> {
    rule.scope(scope, child, &LIMITS).ok_or_else(|| {
        let Limits { depth, copies, .. } = LIMITS;
        let cause = match *rule {
            _ if scope.depth >= depth => format!("parts lie at most {depth} deep"),
            Rule::Repeat { count: ..2, .. } => "a repeated part stands at least twice".into(),
            _ if rule.scope(scope, child, &Limits { copies: usize::MAX, ..LIMITS }).is_some() => {
                format!("a part has at most {copies} copies")
            }
            _ => {
                let what = match *rule {
                    Rule::Split { at, .. } => format!("a split at {:.2}", metres(at)),
                    Rule::Mirror { axis, half } => format!(
                        "an axis at {:.2} with a middle of {:.2}",
                        metres(axis),
                        metres(2 * half)
                    ),
                    _ => "the repetition".into(),
                };
                let remedy = format!("keep it within {}", describe(scope.rect));
                return Problem::new(format!("{what} does not fit its part"), remedy);
            }
        };
        Problem::new(cause, "model it with a grid instead")
    })
}

pub fn terminal((class, size): Terminal) -> Result<Terminal, Problem> {
    let ([width, height], [least, most]) = (size.map(metres), LIMITS.sizes[0].map(metres));
    LIMITS.allows(size).then_some((class, size)).ok_or_else(|| {
        Problem::new(
            format!("a {class:?} cannot be {width:.2} × {height:.2}"),
            format!("give a width and a height of {least} to {most} metres"),
        )
    })
}

/// The cells of a row of a grid, from their words.
pub fn row(words: &str, columns: usize, all: &[Terminal]) -> Result<Vec<(Cell, Class)>, Problem> {
    let remedy = || {
        let last = all.len().saturating_sub(1);
        format!("give each column a terminal's number from 0 to {last}, or `.`, `<` or `^`")
    };
    let cell = |word: &str| {
        let blank = BLANKS.iter().find(|it| it.0 == word).map(|it| (it.1, Class::Window));
        let terminal = word.parse().ok().and_then(|index: usize| all.get(index));
        let cell = blank.or(terminal.map(|&(class, size)| (Cell::Opening(size), class)));
        cell.ok_or_else(|| Problem::new(format!("`{word}` is no cell of this grid"), remedy()))
    };
    let cells: Vec<_> = words.split_whitespace().map(cell).collect::<Result<_, _>>()?;
    match cells.len() {
        count if count == columns => Ok(cells),
        count => Err(Problem::new(format!("a row has {count} cells, not {columns}"), remedy())),
    }
}

pub fn shape(shape: [usize; 2]) -> Result<(), Problem> {
    let ([columns, rows], [most_columns, most_rows]) = (shape, LIMITS.lines);
    if (1..=most_columns).contains(&columns) && (1..=most_rows).contains(&rows) {
        return Ok(());
    }
    Err(Problem::new(
        format!("a grid cannot have {columns} columns and {rows} rows"),
        format!("give 1 to {most_columns} columns, and 1 to {most_rows} rows"),
    ))
}

/// A grid that is yet to be checked. Its `tops` and `rows` go from the highest down.
pub fn assemble(
    kind: Kind,
    [columns, mut tops]: [Vec<i32>; 2],
    rows: Vec<Vec<(Cell, Class)>>,
) -> Result<Part, Problem> {
    shape([columns.len(), tops.len()])?;
    if rows.len() != tops.len() {
        return Err(Problem::new(
            format!("the grid has {} tops, but {} rows of cells", tops.len(), rows.len()),
            "give a row of cells for each top",
        ));
    }
    tops.reverse();
    let (cells, classes) = rows.into_iter().rev().flatten().unzip();
    Ok(Part { kind, ..Part::of_grid(Grid { lines: [columns, tops], cells }, classes) })
}

/// The fault of a grid's lines or kind.
fn of_whole(part: &Part, grid: &Grid, region: Rect) -> Option<Problem> {
    let (name, plainest) = (part.grid_name(), part.plainest());
    let renamed = Part { kind: part.kind.and(plainest), ..part.clone() }.grid_name();
    let rising = |axis: usize| grid.lines[axis].is_sorted_by(|a, b| a < b);
    let stray = |axis: usize| {
        grid.lines[axis].iter().find(|at| !(region[axis][0]..=region[axis][1]).contains(at))
    };
    let (cause, remedy) = match stray(0).or(stray(1)) {
        Some(&at) => (
            format!("{:.2} lies outside the part of this {name}", metres(at)),
            format!("keep it within {}", describe(region)),
        ),
        _ if !(rising(0) && rising(1)) => (
            "its columns or its rows are out of order".into(),
            "give columns from the left and tops from the highest, each once".into(),
        ),
        _ if part.kind.regular && !plainest.regular => (
            format!("a {name} has evenly spaced columns and rows"),
            format!("space them evenly, or call it {renamed}"),
        ),
        _ if part.kind.identical && !plainest.identical => (
            format!("a {name} has windows of one size, and at most one other terminal"),
            format!("make them alike, or call it {renamed}"),
        ),
        _ if part.terminals().is_empty() => {
            ("the grid has no opening".into(), "leave it out, for blank wall".into())
        }
        _ => return None,
    };
    Some(Problem::new(cause, remedy))
}

/// Checks a part's own grid. A fault may come with the cells that cause it.
pub fn grid(part: &Part, region: Rect) -> Result<(), (Problem, Vec<usize>)> {
    let Some(grid) = part.grid() else { return Ok(()) };
    of_whole(part, grid, region).map_or(Ok(()), |problem| Err((problem, Vec::new())))?;
    if grid.visit(region, &LIMITS, |_| {}).is_some() {
        return Ok(());
    }
    let name = |cell: usize| {
        let ([column, row], rows) = (grid.place(cell), grid.shape()[1]);
        format!("the {:?} in column {}, row {}", part.classes[cell], column + 1, rows - row)
    };
    let all: Vec<_> = part.own_openings().collect();
    for &(cell, rect) in &all {
        terminal((part.classes[cell], size(&rect))).map_err(|problem| (problem, vec![cell]))?;
        let (own, place) = (name(cell), describe(rect));
        if !super::contains(&region, &rect) {
            let remedy = format!("keep it within {}", describe(region));
            let cause = format!("{own} leaves its part: it has {place}");
            return Err((Problem::new(cause, remedy), vec![cell]));
        }
        if let Some(&(other, _)) = all.iter().find(|it| it.0 != cell && overlap(&it.1, &rect, 0)) {
            let cause = format!("{own} overlaps {}", name(other));
            return Err((Problem::new(cause, "move it, or make it smaller"), vec![cell, other]));
        }
        let Cell::Opening(size) = grid.cells[cell] else { continue };
        let lowest = grid.place(cell)[1] - grid.extent(cell, size).1[1];
        if lowest > 0 && rect[1][0] < grid.lines[1][lowest - 1] {
            let remedy = "make it lower, let it span that row with `^`, or split the part";
            let cause = format!("{own} hangs below the top of the next row");
            return Err((Problem::new(cause, remedy), vec![cell]));
        }
    }
    let remedy = "put `<` right of an opening, or `^` under one; an opening spans only one way";
    Err((Problem::new("a cell is spanned by no opening", remedy), Vec::new()))
}

/// Checks a whole derivation.
pub fn tree(part: &Part, scope: &Scope) -> Result<(), Problem> {
    fn count(part: &Part, scope: &Scope) -> Result<usize, Problem> {
        grid(part, scope.rect).map_err(|(problem, _)| problem)?;
        let below = part.children.iter().enumerate();
        let below = below.map(|(index, child)| count(child, &inner(&part.rule, scope, index)?));
        Ok(part.own_openings().count() * scope.copies.len() + below.sum::<Result<usize, _>>()?)
    }
    match count(part, scope)? {
        ..=MOST_OPENINGS => Ok(()),
        count => Err(Problem::new(
            format!("the facade has {count} openings"),
            format!("give it at most {MOST_OPENINGS}"),
        )),
    }
}
