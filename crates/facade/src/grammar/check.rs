//! Checks a derivation that a person made, and says why it is not in the language.

use terrane_base::Problem;

use super::grid::{Cell, Grid};
use super::limits::Limits;
use super::part::{CellOpening, ClassedCell, GridKind, Part, Terminal};
use super::rule::{Rule, Scope};
use crate::length::{Rect, bounds_m, metres};

const LIMITS: Limits = Limits::EDITING;
const MAX_OPENINGS: usize = 20_000;

/// Why a grid is invalid, as when its openings overlap or break the limits of editing.
pub struct GridFault {
    /// The cause and the remedy.
    pub problem: Problem,
    /// The indices of the cells that cause the fault, if it lies in particular cells.
    pub cells: Vec<usize>,
}

/// Returns a rectangle's place in metres, as messages give it.
pub fn describe(rect: Rect) -> String {
    let [left, right, bottom, top] = bounds_m(rect);
    format!("x {left:.2} to {right:.2}, y {bottom:.2} to {top:.2}")
}

/// Returns the scope of a rule's child, or says why the rule cannot be applied in `scope`.
pub fn child_scope(rule: &Rule, scope: &Scope, child: usize) -> Result<Scope, Problem> {
    rule.child_scope(scope, child, &LIMITS).ok_or_else(|| {
        let Limits { max_depth, max_copies, .. } = LIMITS;
        let cause = match *rule {
            _ if scope.depth >= max_depth => format!("parts lie at most {max_depth} deep"),
            Rule::Repeat { count: ..2, .. } => "a repeated part stands at least twice".into(),
            _ if rule
                .child_scope(scope, child, &Limits { max_copies: usize::MAX, ..LIMITS })
                .is_some() =>
            {
                format!("a part has at most {max_copies} copies")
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

/// Returns the terminal if an opening may have its size.
pub fn terminal(terminal @ Terminal { class, size }: Terminal) -> Result<Terminal, Problem> {
    let ([width, height], [least, most]) = (size.map(metres), LIMITS.side_ranges_cm[0].map(metres));
    LIMITS.allows(size).then_some(terminal).ok_or_else(|| {
        Problem::new(
            format!("a {class:?} cannot be {width:.2} × {height:.2}"),
            format!("give a width and a height of {least} to {most} metres"),
        )
    })
}

/// Parses the text of one row of a grid. It has a word for each of the `columns`: an index into
/// `terminals`, or the word for a blank.
pub fn parse_row(
    text: &str,
    columns: usize,
    terminals: &[Terminal],
) -> Result<Vec<ClassedCell>, Problem> {
    let remedy = || {
        let last = terminals.len().saturating_sub(1);
        format!("give each column a terminal's number from 0 to {last}, or `.`, `<` or `^`")
    };
    let cell = |word: &str| {
        let terminal = word.parse().ok().and_then(|index: usize| terminals.get(index).copied());
        let cell = Cell::from_blank_word(word).map(ClassedCell::blank).or(terminal.map(Into::into));
        cell.ok_or_else(|| Problem::new(format!("`{word}` is no cell of this grid"), remedy()))
    };
    let cells: Vec<_> = text.split_whitespace().map(cell).collect::<Result<_, _>>()?;
    match cells.len() {
        count if count == columns => Ok(cells),
        count => Err(Problem::new(format!("a row has {count} cells, not {columns}"), remedy())),
    }
}

/// Checks that a grid may have these numbers of columns and rows.
pub fn shape(shape: [usize; 2]) -> Result<(), Problem> {
    let ([columns, rows], [most_columns, most_rows]) = (shape, LIMITS.max_lines);
    if (1..=most_columns).contains(&columns) && (1..=most_rows).contains(&rows) {
        return Ok(());
    }
    Err(Problem::new(
        format!("a grid cannot have {columns} columns and {rows} rows"),
        format!("give 1 to {most_columns} columns, and 1 to {most_rows} rows"),
    ))
}

/// Makes a part from a grid as people write it, with `tops` and `rows` from the highest down.
/// Checks only the grid's shape; [`grid`] checks the rest.
pub fn assemble_grid(
    kind: GridKind,
    [columns, mut tops]: [Vec<i32>; 2],
    rows: Vec<Vec<ClassedCell>>,
) -> Result<Part, Problem> {
    shape([columns.len(), tops.len()])?;
    if rows.len() != tops.len() {
        return Err(Problem::new(
            format!("the grid has {} tops, but {} rows of cells", tops.len(), rows.len()),
            "give a row of cells for each top",
        ));
    }
    tops.reverse();
    let (cells, classes) =
        rows.into_iter().rev().flatten().map(|ClassedCell { cell, class }| (cell, class)).unzip();
    Ok(Part { kind, ..Part::from_grid(Grid { lines: [columns, tops], cells }, classes) })
}

/// Returns the first fault that concerns a grid as a whole, and not single cells.
fn fault_of_lines_or_kind(part: &Part, grid: &Grid, region: Rect) -> Option<Problem> {
    let (name, strictest) = (part.grid_name(), part.strictest_kind());
    let renamed = Part { kind: part.kind.and(strictest), ..part.clone() }.grid_name();
    let rising = |axis: usize| grid.lines[axis].is_sorted_by(|a, b| a < b);
    let outlier = |axis: usize| {
        grid.lines[axis].iter().find(|at| !(region[axis].start..=region[axis].end).contains(at))
    };
    let (cause, remedy) = match outlier(0).or(outlier(1)) {
        Some(&at) => (
            format!("{:.2} lies outside the part of this {name}", metres(at)),
            format!("keep it within {}", describe(region)),
        ),
        _ if !(rising(0) && rising(1)) => (
            "its columns or its rows are out of order".into(),
            "give columns from the left and tops from the highest, each once".into(),
        ),
        _ if part.kind.regular && !strictest.regular => (
            format!("a {name} has evenly spaced columns and rows"),
            format!("space them evenly, or call it {renamed}"),
        ),
        _ if part.kind.identical && !strictest.identical => (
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

/// Checks the grid of a part that stands in `region`, if the part has one.
pub fn grid(part: &Part, region: Rect) -> Result<(), GridFault> {
    let Some(grid) = part.grid() else { return Ok(()) };
    let fault = |problem, cells: &[usize]| GridFault { problem, cells: cells.into() };
    if let Some(problem) = fault_of_lines_or_kind(part, grid, region) {
        return Err(fault(problem, &[]));
    }
    if grid.visit(region, &LIMITS, |_| {}).is_some() {
        return Ok(());
    }
    let name = |cell: usize| {
        let ([column, row], [_, rows]) = (grid.position(cell), grid.shape());
        format!("the {:?} in column {}, row {}", part.classes[cell], column + 1, rows - row)
    };
    let openings: Vec<_> = part.own_openings().collect();
    for &CellOpening { cell, rect } in &openings {
        terminal(Terminal { class: part.classes[cell], size: rect.size() })
            .map_err(|problem| fault(problem, &[cell]))?;
        let own = name(cell);
        if !region.contains(rect) {
            let remedy = format!("keep it within {}", describe(region));
            let cause = format!("{own} leaves its part: it has {}", describe(rect));
            return Err(fault(Problem::new(cause, remedy), &[cell]));
        }
        if let Some(other) =
            openings.iter().find(|other| other.cell != cell && other.rect.overlaps(rect, 0))
        {
            let cause = format!("{own} overlaps {}", name(other.cell));
            return Err(fault(
                Problem::new(cause, "move it, or make it smaller"),
                &[cell, other.cell],
            ));
        }
        let Cell::Opening(size) = grid.cells[cell] else { continue };
        let lowest = grid.position(cell)[1] - grid.extent(cell, size).below;
        if lowest > 0 && rect.y.start < grid.lines[1][lowest - 1] {
            let remedy = "make it lower, let it span that row with `^`, or split the part";
            let cause = format!("{own} hangs below the top of the next row");
            return Err(fault(Problem::new(cause, remedy), &[cell]));
        }
    }
    let remedy = "put `<` right of an opening, or `^` under one; an opening spans only one way";
    Err(fault(Problem::new("a cell is spanned by no opening", remedy), &[]))
}

/// Checks a whole derivation in `scope`, and that it has not too many openings.
pub fn tree(part: &Part, scope: &Scope) -> Result<(), Problem> {
    fn count(part: &Part, scope: &Scope) -> Result<usize, Problem> {
        grid(part, scope.rect).map_err(|fault| fault.problem)?;
        let below = part.children.iter().enumerate();
        let below =
            below.map(|(index, child)| count(child, &child_scope(&part.rule, scope, index)?));
        Ok(part.own_openings().count() * scope.copies.len() + below.sum::<Result<usize, _>>()?)
    }
    match count(part, scope)? {
        ..=MAX_OPENINGS => Ok(()),
        count => Err(Problem::new(
            format!("the facade has {count} openings"),
            format!("give it at most {MAX_OPENINGS}"),
        )),
    }
}
