//! The rules that make a grid, and that change its cells and terminals.

use terrane_base::Problem;
use terrane_facade::Class;
use terrane_facade::internal::text::{Arguments, parse_size};
use terrane_facade::internal::{
    Cell, CellOpening, ClassedCell, ClassedRect, Grid, GridKind, Limits, LocatedPart, Part, Rect,
    Rule, Scope, Terminal, anchor, check, class_named, enclose,
};

/// The default spacing of columns and of rows.
const DEFAULT_PITCH_CM: [i32; 2] = [300, 320];
/// The default width and height of a window.
pub const DEFAULT_WINDOW_CM: [i32; 2] = [120, 160];
/// An opening is taken to be on a grid's line if that line is this near.
pub const SNAP_CM: i32 = 60;
/// By default, the top of a new grid's row lies at this many fifths of its storey's height.
const LINTEL_FIFTHS: i32 = 4;
/// A window of default size fills at most this many tenths of the spacing of its grid's columns,
/// and of its rows.
const MAX_FILL_TENTHS: i32 = 7;

/// Returns a derivation of `scope` that has exactly these openings, or says why there is none.
pub fn enclose_checked(openings: &[ClassedRect], scope: &Scope) -> Result<Part, Problem> {
    for &ClassedRect { rect, class } in openings {
        check::terminal(Terminal { class, size: rect.size() })?;
    }
    enclose(openings, scope).ok_or_else(|| {
        let remedy =
            format!("keep it clear of the others, and within {}", check::describe(scope.rect));
        Problem::new(
            "the opening leaves its part, or no straight line parts it from another",
            remedy,
        )
    })
}

/// Returns a derivation of the grid `part` in which the opening of one cell is at `to`, and all other
/// openings are where they were.
pub fn move_one_opening(
    part: &Part,
    scope: &Scope,
    moved: usize,
    to: Rect,
) -> Result<Part, Problem> {
    let opening = |CellOpening { cell, rect }| ClassedRect {
        rect: if cell == moved { to } else { rect },
        class: part.classes[cell],
    };
    enclose_checked(&part.own_openings().map(opening).collect::<Vec<_>>(), scope)
}

/// Returns the commonest size among the openings of a class, if there are any.
pub fn commonest_size(openings: &[ClassedRect], class: Class) -> Option<[i32; 2]> {
    let of_class = openings.iter().filter(|opening| opening.class == class);
    let mut sizes: Vec<_> = of_class.map(|opening| opening.rect.size()).collect();
    sizes.sort_unstable();
    sizes.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map(|run| run[0])
}

/// Parses the name of a class, or returns `default` if there is no `word`.
pub fn parse_class(word: Option<String>, default: Class) -> Result<Class, Problem> {
    let (Some(word), known) = (word, ["window", "door", "shop", "doorway"]) else {
        return Ok(default);
    };
    class_named(&word)
        .ok_or_else(|| Problem::unknown(format!("`{word}` is no class"), &word, known))
}

fn set_cell(part: &mut Part, index: usize, ClassedCell { cell, class }: ClassedCell) {
    if let Rule::Grid(grid) = &mut part.rule {
        (grid.cells[index], part.classes[index]) = (cell, class);
    }
}

fn clear_cell(part: &mut Part, index: usize) {
    set_cell(part, index, ClassedCell::blank(Cell::Missing));
}

/// Puts the terminal `new` in each cell of a part's grid whose terminal passes `is_replaced`.
pub fn replace_terminals(part: &mut Part, is_replaced: impl Fn(Terminal) -> bool, new: Terminal) {
    for cell in 0..part.classes.len() {
        if part.terminal(cell).is_some_and(&is_replaced) {
            set_cell(part, cell, new.into());
        }
    }
}

/// Returns a new grid's column middles (`axis` 0) or row tops (`axis` 1), in rising centimetres.
/// They are the ones that `arguments` list; or else those of the `old` part, evened out for a
/// regular kind; or else spread over `region`.
fn lines_on(
    axis: usize,
    kind: GridKind,
    old: &Part,
    region: Rect,
    arguments: &Arguments,
) -> Result<Vec<i32>, Problem> {
    if let Some(mut given) = arguments.lengths(["x", "tops"][axis])? {
        given.sort_unstable();
        return Ok(given);
    }
    let count = arguments.count(["columns", "rows"][axis], Limits::EDITING.max_lines[axis])?;
    let old = old.grid().map(|grid| &grid.lines[axis]);
    let (first, pitch, count) = match old.filter(|old| count.is_none_or(|count| count == old.len()))
    {
        Some(old) if !kind.regular || old.len() < 3 => return Ok(old.clone()),
        Some(old) => {
            (old[0], (old[old.len() - 1] - old[0]) / (old.len() as i32 - 1), old.len() as i32)
        }
        None => {
            // The last bay or storey counts if two thirds of it fit.
            let (length, usual) = (region[axis].len(), DEFAULT_PITCH_CM[axis]);
            let count = count.map_or(((length + usual / 3) / usual).max(1), |count| count as i32);
            let pitch = length / count;
            (region[axis].start + [pitch / 2, pitch * LINTEL_FIFTHS / 5][axis], pitch, count)
        }
    };
    Ok((0..count).map(|index| first + index * pitch).collect())
}

/// Returns a part that holds the openings as one grid, not yet checked, in which columns or rows
/// that are near each other become one. Returns `None` if there are no openings, or too many lines.
fn snap_to_grid(openings: &[ClassedRect]) -> Option<Part> {
    // On each axis, each run of near anchors gives its median as a line, and its greatest as a bound.
    let [(columns, column_ends), (rows, row_ends)] = [0, 1].map(|axis| {
        let mut places: Vec<_> =
            openings.iter().map(|opening| anchor(opening.rect)[axis]).collect();
        places.sort_unstable();
        let runs = places.chunk_by(|a, b| b - a < SNAP_CM);
        runs.map(|run| (run[run.len() / 2], run[run.len() - 1])).unzip::<_, _, Vec<_>, Vec<_>>()
    });
    check::shape([columns.len(), rows.len()]).ok()?;
    let count = columns.len() * rows.len();
    let (mut cells, mut classes) = (vec![Cell::Missing; count], vec![Class::Window; count]);
    for &ClassedRect { rect, class } in openings {
        let [x, top] = anchor(rect);
        let column = column_ends.partition_point(|&end| end < x);
        let cell = row_ends.partition_point(|&end| end < top) * columns.len() + column;
        (cells[cell], classes[cell]) = (Cell::Opening(rect.size()), class);
    }
    Some(Part::from_grid(Grid { lines: [columns, rows], cells }, classes))
}

/// What the arguments of a grid rule say of its cells.
struct GivenCells {
    /// The size of the windows, or one size for each row from the top, with `/` between them.
    windows: Option<String>,
    /// The size of a door in the middle of the lowest row.
    door: Option<[i32; 2]>,
    /// The grid's cells as text, with `/` between the rows. A row has a word for each cell: a
    /// terminal's index, or `.`, `<` or `^`.
    rows: Option<String>,
}

/// Shrinks a window's size to what the spacing of `lines`, and the edges of `region`, leave room for.
fn fit_window(size: [i32; 2], lines: &[Vec<i32>; 2], region: Rect) -> [i32; 2] {
    let [columns, rows] = lines;
    let to_edges = [
        2 * (columns[0] - region.x.start).min(region.x.end - columns[columns.len() - 1]),
        rows[0] - region.y.start,
    ];
    [0, 1].map(|axis| {
        let gaps = lines[axis].array_windows().map(|[a, b]| b - a);
        let pitch = gaps.min().unwrap_or(region[axis].len());
        size[axis].min(pitch * MAX_FILL_TENTHS / 10).min(to_edges[axis])
    })
}

/// Returns an unchecked grid on `lines` with the `given` cells. By default every cell has a window of
/// the size `window`. Unless the rows were given, openings for which `fits` fails are left out.
fn fill_grid(
    kind: GridKind,
    [columns, mut tops]: [Vec<i32>; 2],
    given: GivenCells,
    window: [i32; 2],
    fits: impl Fn(Rect) -> bool,
) -> Result<Part, Problem> {
    let sizes = given
        .windows
        .map_or(Ok(vec![window]), |sizes| sizes.split('/').map(parse_size).collect())?;
    let windows = sizes.iter().map(|&size| Terminal { class: Class::Window, size });
    let door = given.door.map(|size| Terminal { class: Class::Door, size });
    let terminals: Vec<_> = windows.chain(door).map(check::terminal).collect::<Result<_, _>>()?;
    let default_row = |row: usize| {
        let is_door =
            |column| door.is_some() && row + 1 == tops.len() && column == (columns.len() - 1) / 2;
        let terminal =
            |column| if is_door(column) { sizes.len() } else { row.min(sizes.len() - 1) };
        (0..columns.len()).map(|column| format!("{} ", terminal(column))).collect::<String>()
    };
    let texts: Vec<_> = match &given.rows {
        Some(rows) => rows.split('/').map(Into::into).collect(),
        None => (0..tops.len()).map(default_row).collect(),
    };
    let rows = texts.iter().map(|text| check::parse_row(text, columns.len(), &terminals));
    let rows = rows.collect::<Result<_, _>>()?;
    tops.reverse();
    let mut part = check::assemble_grid(kind, [columns, tops], rows)?;
    if given.rows.is_none() {
        let outside: Vec<_> = part.own_openings().filter(|opening| !fits(opening.rect)).collect();
        outside.into_iter().for_each(|opening| clear_cell(&mut part, opening.cell));
    }
    Ok(part)
}

/// Returns a part that fills the located part's region with one grid of this kind. Whatever
/// `arguments` do not give is taken from the part's old openings, as far as it can be. A new
/// default opening for which `fits` fails is left out.
pub fn derive_grid(
    kind: GridKind,
    LocatedPart { part, scope, .. }: &LocatedPart,
    arguments: &Arguments,
    fits: impl Fn(Rect) -> bool,
) -> Result<Part, Problem> {
    let (region, openings) = (scope.rect, part.openings(scope.rect));
    let has_distinct_lines = part.grid().is_some_and(|grid| {
        grid.lines.iter().all(|lines| lines.is_sorted_by(|a, b| b - a >= SNAP_CM))
    });
    let snapped = snap_to_grid(&openings).filter(|_| !has_distinct_lines);
    let old = snapped.as_ref().unwrap_or(part);
    let lines =
        [lines_on(0, kind, old, region, arguments)?, lines_on(1, kind, old, region, arguments)?];
    let shape = lines.each_ref().map(Vec::len);
    check::shape(shape)?;
    let given = GivenCells {
        windows: arguments.text("window"),
        door: arguments.size("door")?,
        rows: arguments.text("cells"),
    };
    let old_window = commonest_size(&openings, Class::Window);
    let keeps_cells = given.windows.is_none() && given.door.is_none() && given.rows.is_none();
    let mut part = match old.grid().filter(|grid| keeps_cells && grid.shape() == shape) {
        Some(grid) => {
            Part::from_grid(Grid { lines, cells: grid.cells.clone() }, old.classes.clone())
        }
        None => {
            let window = fit_window(old_window.unwrap_or(DEFAULT_WINDOW_CM), &lines, region);
            fill_grid(kind, lines, given, window, fits)?
        }
    };
    if let Some(size) = old_window
        && kind.identical
        && keeps_cells
        && !part.strictest_kind().identical
    {
        let class = Class::Window;
        replace_terminals(&mut part, |old| old.class == class, Terminal { class, size });
    }
    part.kind = kind;
    check::grid(&part, region).map_err(|fault| fault.problem)?;
    Ok(part)
}

/// Returns a copy of `part` in which the terminal with this index, which is one class and size of
/// opening, has the class or size that `arguments` give, in all its cells.
pub fn change_terminal(part: &Part, index: usize, arguments: &Arguments) -> Result<Part, Problem> {
    let (mut part, old) = (part.clone(), part.terminals()[index]);
    let class = parse_class(arguments.text("class"), old.class)?;
    let size = arguments.size("size")?.unwrap_or(old.size);
    replace_terminals(&mut part, |other| other == old, check::terminal(Terminal { class, size })?);
    Ok(part)
}

/// Returns the part with the one cell of its grid that `arguments` name changed, emptied or moved.
pub fn change_cell(located: &LocatedPart, arguments: &Arguments) -> Result<Part, Problem> {
    let mut part = located.part.clone();
    let Some(grid) = located.part.grid() else { return Ok(part) };
    let [columns, rows] = grid.shape();
    let number = |name: &str, count: usize| {
        let missing =
            || Problem::new(format!("`{name}` is missing"), format!("give one from 1 to {count}"));
        arguments.count(name, count)?.or((count == 1).then_some(1)).ok_or_else(missing)
    };
    let cell = (rows - number("row", rows)?) * columns + number("column", columns)? - 1;
    let (old, word) = (part.terminal(cell), arguments.text("class"));
    let blank = word.as_deref().and_then(|word| {
        Cell::from_blank_word(word).or(word.eq_ignore_ascii_case("none").then_some(Cell::Missing))
    });
    if let Some(blank) = blank {
        // The cells that the old opening spanned go with it.
        if let Some(old) = old {
            let extent = grid.extent(cell, old.size);
            (1..=extent.across).for_each(|step| clear_cell(&mut part, cell + step));
            (1..=extent.below).for_each(|step| clear_cell(&mut part, cell - step * columns));
        }
        set_cell(&mut part, cell, ClassedCell::blank(blank));
    } else {
        let class = parse_class(word, old.map_or(Class::Window, |old| old.class))?;
        let size = arguments.size("size")?.or(old.map(|old| old.size)).unwrap_or_else(|| {
            commonest_size(&part.openings(located.scope.rect), class).unwrap_or(DEFAULT_WINDOW_CM)
        });
        set_cell(&mut part, cell, check::terminal(Terminal { class, size })?.into());
    }
    let rect = part.grid().and_then(|grid| grid.opening(cell));
    match (arguments.lengths("move")?.as_deref(), rect) {
        (None, _) if part.terminals().is_empty() => Ok(Part::wall()),
        (None, _) => Ok(part),
        (Some(&[x, y]), Some(rect)) => {
            let moved = Rect { x: rect.x.map(|at| at + x), y: rect.y.map(|at| at + y) };
            move_one_opening(&part, &located.scope, cell, moved)
        }
        _ => Err(Problem::new(
            "`move` takes an opening and two lengths",
            "give it as in move=\"0.2 -0.1\"",
        )),
    }
}
