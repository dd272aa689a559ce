//! The rules that make and change openings.

use terrane_base::Problem;

use super::{Level, Sketch};
use terrane_facade::grammar::enclose::enclose;
use terrane_facade::grammar::part::{BLANKS, Kind, Spot, Terminal};
use terrane_facade::grammar::{
    Cell, Class, Hold, Limits, Part, Rect, Scope, check, contains, middle, overlap, size,
};
use terrane_facade::text::values::{self, Values};

/// The usual spacing of columns and rows, and the usual window and door.
const PITCH: [i32; 2] = [300, 320];
const WINDOW: [i32; 2] = [120, 160];
const DOOR: [i32; 2] = [110, 220];
/// An opening is taken to be on a grid's line if that is as near.
const SNAP: i32 = 60;

pub fn enclosed(all: &[(Rect, Class)], scope: &Scope) -> Result<Part, Problem> {
    all.iter().try_for_each(|&(rect, class)| check::terminal((class, size(&rect))).map(drop))?;
    enclose(all, scope).ok_or_else(|| {
        let remedy =
            format!("keep it clear of the others, and within {}", check::describe(scope.rect));
        Problem::new(
            "the opening leaves its part, or no straight line parts it from another",
            remedy,
        )
    })
}

/// The part with the opening of one cell at `rect`, and all others where they were.
pub fn moved_alone(
    Spot { part, scope, .. }: &Spot,
    cell: usize,
    rect: Rect,
) -> Result<Part, Problem> {
    let opening = |(own, old)| (if own == cell { rect } else { old }, part.classes[own]);
    enclosed(&part.own_openings().map(opening).collect::<Vec<_>>(), scope)
}

fn commonest(sizes: impl Iterator<Item = [i32; 2]>) -> Option<[i32; 2]> {
    let mut sizes: Vec<_> = sizes.collect();
    sizes.sort_unstable();
    sizes.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map(|run| run[0])
}

fn usual(all: &[(Rect, Class)], class: Class) -> Option<[i32; 2]> {
    commonest(all.iter().filter(|it| it.1 == class).map(|it| size(&it.0)))
}

fn class(word: &str) -> Result<Class, Problem> {
    let known = ["window", "door", "shop", "doorway"];
    Class::named(word).ok_or_else(|| Problem::unknown(format!("`{word}` is no class"), word, known))
}

fn set(part: &mut Part, cell: usize, (fresh, class): (Cell, Class)) {
    if let terrane_facade::grammar::Rule::Grid(grid) = &mut part.rule {
        (grid.cells[cell], part.classes[cell]) = (fresh, class);
    }
}

/// Gives all the cells of one terminal another.
pub fn replace(part: &mut Part, old: impl Fn(Terminal) -> bool, (class, size): Terminal) {
    for cell in 0..part.classes.len() {
        if part.terminal(cell).is_some_and(&old) {
            set(part, cell, (Cell::Opening(size), class));
        }
    }
}

/// The lines on one axis, rising: as given, or as they are, or evenly over the part.
fn lines(
    axis: usize,
    kind: Kind,
    (old, region): (&Part, Rect),
    values: &Values,
) -> Result<Vec<i32>, Problem> {
    if let Some(mut given) = values.lengths(["x", "tops"][axis])? {
        given.sort_unstable();
        return Ok(given);
    }
    let count = values.count(["columns", "rows"][axis], Limits::WIDEST.lines[axis])?;
    let old = old.grid().map(|grid| &grid.lines[axis]);
    let [low, high] = region[axis];
    let (first, pitch, count) = match old.filter(|old| count.is_none_or(|count| count == old.len()))
    {
        Some(old) if !kind.regular || old.len() < 3 => return Ok(old.clone()),
        Some(old) => {
            (old[0], (old[old.len() - 1] - old[0]) / (old.len() as i32 - 1), old.len() as i32)
        }
        None => {
            let count =
                count.map_or(((high - low + PITCH[axis] / 3) / PITCH[axis]).max(1), |it| it as i32);
            let pitch = (high - low) / count;
            (low + [pitch / 2, pitch * 4 / 5][axis], pitch, count)
        }
    };
    Ok((0..count).map(|index| first + index * pitch).collect())
}

/// Openings as one grid, in which lines that are near each other are one. It is yet to be checked.
fn snapped(all: &[(Rect, Class)]) -> Option<Part> {
    let anchor = |rect: &Rect| [rect[0][0] + size(rect)[0] / 2, rect[1][1]];
    let groups = [0, 1].map(|axis| {
        let mut places: Vec<_> = all.iter().map(|it| anchor(&it.0)[axis]).collect();
        places.sort_unstable();
        let runs = places.chunk_by(|a, b| b - a < SNAP);
        runs.map(|run| (run[run.len() / 2], run[run.len() - 1])).unzip::<_, _, Vec<_>, Vec<_>>()
    });
    let shape = groups.each_ref().map(|it| it.0.len());
    check::shape(shape).ok()?;
    let (mut cells, mut classes) =
        (vec![Cell::Missing; shape[0] * shape[1]], vec![Class::Window; shape[0] * shape[1]]);
    for (rect, class) in all {
        let [column, row] =
            [0, 1].map(|axis| groups[axis].1.partition_point(|&last| last < anchor(rect)[axis]));
        (cells[row * shape[0] + column], classes[row * shape[0] + column]) =
            (Cell::Opening(size(rect)), *class);
    }
    Some(Part::of_grid(
        terrane_facade::grammar::Grid { lines: groups.map(|it| it.0), cells },
        classes,
    ))
}

/// A part keeps as much of its openings as is not given. A new one that `fits` not is left out.
pub fn grid(
    kind: Kind,
    spot: &Spot,
    values: &Values,
    fits: impl Fn(Rect) -> bool,
) -> Result<Part, Problem> {
    let (region, all) = (spot.scope.rect, spot.part.openings(spot.scope.rect));
    let is_tidy = spot
        .part
        .grid()
        .is_some_and(|grid| grid.lines.iter().all(|it| it.is_sorted_by(|a, b| b - a >= SNAP)));
    let snapped = snapped(&all).filter(|_| !is_tidy);
    let old = snapped.as_ref().unwrap_or(spot.part);
    let lines = [lines(0, kind, (old, region), values)?, lines(1, kind, (old, region), values)?];
    let [columns, rows] = lines.each_ref().map(Vec::len);
    check::shape([columns, rows])?;
    let (windows, door, words) =
        (values.text("window"), values.size("door")?, values.text("cells"));
    let had = usual(&all, Class::Window);
    let is_kept = windows.is_none() && door.is_none() && words.is_none();
    let mut part = match old.grid().filter(|grid| is_kept && grid.shape() == [columns, rows]) {
        Some(grid) => {
            let grid = terrane_facade::grammar::Grid { lines, cells: grid.cells.clone() };
            Part::of_grid(grid, old.classes.clone())
        }
        None => {
            let room = |axis: usize| {
                let [low, high] = region[axis];
                let pitch =
                    lines[axis].array_windows().map(|[a, b]| b - a).min().unwrap_or(high - low);
                (pitch * 7 / 10).min(
                    [2 * (lines[0][0] - low).min(high - lines[0][columns - 1]), lines[1][0] - low]
                        [axis],
                )
            };
            let fitting = [0, 1].map(|axis| had.unwrap_or(WINDOW)[axis].min(room(axis)));
            let sizes = windows
                .map_or(Ok(vec![fitting]), |it| it.split('/').map(values::size).collect())?;
            let terminals = sizes
                .iter()
                .map(|&size| (Class::Window, size))
                .chain(door.map(|size| (Class::Door, size)));
            let terminals: Vec<_> = terminals.map(check::terminal).collect::<Result<_, _>>()?;
            let row = |row: usize| {
                let is_door =
                    |column| door.is_some() && row + 1 == rows && column == (columns - 1) / 2;
                let word =
                    |column| if is_door(column) { sizes.len() } else { row.min(sizes.len() - 1) };
                (0..columns).map(|column| format!("{} ", word(column))).collect::<String>()
            };
            let is_given = words.is_some();
            let words: Vec<_> = words.map_or_else(
                || (0..rows).map(row).collect(),
                |it| it.split('/').map(Into::into).collect(),
            );
            let cells = words.iter().map(|words| check::row(words, columns, &terminals));
            let [columns, mut tops] = lines;
            tops.reverse();
            let mut part =
                check::assemble(kind, [columns, tops], cells.collect::<Result<_, _>>()?)?;
            let outside: Vec<_> =
                part.own_openings().filter(|it| !is_given && !fits(it.1)).collect();
            outside
                .into_iter()
                .for_each(|(cell, _)| set(&mut part, cell, (Cell::Missing, Class::Window)));
            part
        }
    };
    if let Some(size) = had.filter(|_| kind.identical && is_kept && !part.plainest().identical) {
        replace(&mut part, |it| it.0 == Class::Window, (Class::Window, size));
    }
    part.kind = kind;
    check::grid(&part, region).map_err(|(problem, _)| problem)?;
    Ok(part)
}

pub fn terminal(part: &Part, level: Level, values: &Values) -> Result<Part, Problem> {
    let (mut part, Level::Terminal(index)) = (part.clone(), level) else { return Ok(part.clone()) };
    let old = part.terminals()[index];
    let class = values.text("class").map_or(Ok(old.0), |word| class(&word))?;
    replace(
        &mut part,
        |it| it == old,
        check::terminal((class, values.size("size")?.unwrap_or(old.1)))?,
    );
    Ok(part)
}

pub fn cell(spot: &Spot, values: &Values) -> Result<Part, Problem> {
    let (mut part, Some(grid)) = (spot.part.clone(), spot.part.grid()) else {
        return Ok(spot.part.clone());
    };
    let [columns, rows] = grid.shape();
    let index = |name: &str, count: usize| {
        let lacks =
            || Problem::new(format!("`{name}` is missing"), format!("give one from 1 to {count}"));
        values.count(name, count)?.or((count == 1).then_some(1)).ok_or_else(lacks)
    };
    let cell = (rows - index("row", rows)?) * columns + index("column", columns)? - 1;
    let (old, word) = (part.terminal(cell), values.text("class"));
    let blanks = BLANKS.into_iter().chain([("none", Cell::Missing)]);
    let fresh = match blanks
        .into_iter()
        .find(|it| word.as_ref().is_some_and(|word| word.eq_ignore_ascii_case(it.0)))
    {
        Some((_, blank)) => (blank, Class::Window),
        None => {
            let class =
                word.map_or(Ok(old.map_or(Class::Window, |it| it.0)), |word| class(&word))?;
            let like = || usual(&part.openings(spot.scope.rect), class).unwrap_or(WINDOW);
            let size = values.size("size")?.or(old.map(|it| it.1)).unwrap_or_else(like);
            (Cell::Opening(check::terminal((class, size))?.1), class)
        }
    };
    // What it spanned goes with it.
    if let Some((_, size)) = old.filter(|_| !matches!(fresh.0, Cell::Opening(_))) {
        let [across, below] = grid.extent(cell, size).1;
        let spanned = (1..=across)
            .map(|step| cell + step)
            .chain((1..=below).map(|step| cell - step * columns));
        spanned.for_each(|cell| set(&mut part, cell, (Cell::Missing, Class::Window)));
    }
    set(&mut part, cell, fresh);
    let rect = part.grid().and_then(|grid| grid.opening(cell));
    match (values.lengths("move")?.as_deref(), rect) {
        (None, _) if part.terminals().is_empty() => Ok(Part::wall()),
        (None, _) => Ok(part),
        (Some(&[x, y]), Some([across, up])) => {
            let spot =
                Spot { part: &part, path: Vec::new(), name: spot.name, scope: spot.scope.clone() };
            moved_alone(&spot, cell, [across.map(|at| at + x), up.map(|at| at + y)])
        }
        _ => Err(Problem::new(
            "`move` takes an opening and two lengths",
            "give it as in move=\"0.2 -0.1\"",
        )),
    }
}

impl Sketch {
    /// The tree with one more opening, in whichever part under `path` has that place. In a copy, it
    /// is added to all of them.
    pub(super) fn add(&self, path: &[usize], values: &Values) -> Result<Part, Problem> {
        let (whole, region) =
            (self.tree.openings(self.whole().rect), self.find(path)?.0.scope.rect);
        let class = values.text("class").map_or(Ok(Class::Window), |word| class(&word))?;
        let like =
            usual(&whole, class).unwrap_or(if class == Class::Window { WINDOW } else { DOOR });
        let own = values
            .size("size")?
            .unwrap_or([0, 1].map(|axis| like[axis].min(size(&region)[axis] * 9 / 10)));
        let lowest = if class == Class::Window {
            middle(&region)[1] + own[1] / 2
        } else {
            region[1][0] + own[1]
        };
        let (x, top) = (
            values.length("x")?.unwrap_or(middle(&region)[0]),
            values.length("top")?.unwrap_or(lowest),
        );
        self.with_opening(
            path,
            [[x - own[0] / 2, x - own[0] / 2 + own[0]], [top - own[1], top]],
            class,
            0,
        )
    }

    /// Adds a window like the others around a point, and in an empty cell if one is there.
    pub fn add_window(&mut self, at: [f64; 2]) -> Result<(), Problem> {
        let own = usual(&self.tree.openings(self.whole().rect), Class::Window).unwrap_or(WINDOW);
        let span = |axis: usize| {
            check::centimetres(at[axis])
                .map(|at| [0, own[axis]].map(|end| at - own[axis] / 2 + end))
        };
        self.tree = self.with_opening(&[], [span(0)?, span(1)?], Class::Window, SNAP)?;
        Ok(())
    }

    fn with_opening(
        &self,
        path: &[usize],
        rect: Rect,
        class: Class,
        snap: i32,
    ) -> Result<Part, Problem> {
        let spots = self.spots();
        let leaves =
            spots.iter().filter(|it| it.path.starts_with(path) && it.part.children.is_empty());
        let copies = leaves.flat_map(|spot| spot.scope.copies.iter().map(move |copy| (spot, copy)));
        let modelled = |(spot, &[offset, sign]): (_, &[i32; 2])| {
            let [a, b] = rect[0].map(|x| sign * (x - offset));
            (spot, [[a.min(b), a.max(b)], rect[1]])
        };
        let point = |rect: &Rect| middle(rect).map(|at| [at; 2]);
        let (spot, mut rect): (&Spot, _) = copies
            .map(modelled)
            .find(|(spot, rect): &(&Spot, _)| contains(&spot.scope.rect, &point(rect)))
            .ok_or_else(|| {
                Problem::new(
                    format!("no part of {} has that place", self.name(path)),
                    "choose a place within one",
                )
            })?;
        for (axis, lines) in spot.part.grid().iter().flat_map(|grid| grid.lines.iter().enumerate())
        {
            let own = [rect[0][0] + size(&rect)[0] / 2, rect[1][1]][axis];
            let by = lines.iter().map(|line| line - own).min_by_key(|by| by.abs());
            rect[axis] = rect[axis].map(|at| at + by.filter(|by| by.abs() <= snap).unwrap_or(0));
        }
        let mut all = spot.part.openings(spot.scope.rect);
        if let Some((other, class)) = all.iter().find(|it| overlap(&it.0, &rect, 0)) {
            let cause = format!("it would overlap the {class:?} at {}", check::describe(*other));
            return Err(Problem::new(cause, "give it another place, or a smaller size"));
        }
        all.push((rect, class));
        self.with(&spot.path, Part { hold: Hold::Pinned, ..enclosed(&all, &spot.scope)? })
    }
}
