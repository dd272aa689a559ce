//! From lines to checked derivations. Each fault is told at its line.

use terrane_base::Problem;

use super::lines::{self, Line};
use super::values::Values;
use crate::grammar::enclose::enclose;
use crate::grammar::part::{ELEMENT, HIGHEST_ROW, Kind, PART_NAMES, Terminal};
use crate::grammar::{Class, Hold, Part, Rule, Scope, check, metres};

const HOLDS: [(&str, Hold); 2] = [("placed", Hold::Placed), ("pinned", Hold::Pinned)];
const TERMINALS: [&str; 4] = ["Window", "Door", "Shop", "Doorway"];

/// A file of derivations.
pub struct Text<'a> {
    name: &'a str,
    source: &'a str,
    /// The facade file that it belongs to.
    pub of: Option<String>,
    /// The sizes of openings that were sound before. Others get the blame for a clash.
    pub usual: Vec<[i32; 2]>,
    facades: Vec<Line<'a>>,
}

/// One facade of a text.
pub struct Written {
    pub number: usize,
    pub line: usize,
    pub size: [i32; 2],
    pub stamp: Option<String>,
    /// It says so itself, and thus outlasts its facade file.
    pub is_corrected: bool,
    pub tree: Part,
}

fn missing(line: &Line, name: &str, example: &str) -> Problem {
    let symbol = line.symbol;
    Problem::new(format!("this {symbol} needs `{name}`"), format!("write `{symbol} ({example})`"))
}

fn hold(values: &Values) -> Hold {
    let given = HOLDS.into_iter().filter(|(word, _)| values.text(word).is_some());
    given.map(|it| it.1).max().unwrap_or_default()
}

fn grid_kind(line: &Line) -> Option<Kind> {
    let mut kinds = Kind::ALL.into_iter().chain([(ELEMENT, Kind::ALL[3].1)]);
    kinds.find(|it| line.is(it.0)).map(|it| it.1)
}

/// Why `line` cannot stand where it does.
fn misplaced(line: &Line, parent: &str, remedy: &str) -> Problem {
    let grids = Kind::ALL.map(|it| it.0).into_iter().chain([ELEMENT]);
    let known: Vec<_> = PART_NAMES.into_iter().chain(grids).chain(TERMINALS).collect();
    match known.iter().any(|name| line.is(name)) || line.is("|") {
        true => Problem::new(format!("no rule puts this {} here, {parent}", line.symbol), remedy),
        false => Problem::unknown(format!("`{}` is no symbol", line.symbol), line.symbol, known),
    }
}

impl<'a> Text<'a> {
    /// `name` is for errors.
    pub fn parse(name: &'a str, source: &'a str) -> Result<Self, Problem> {
        let (of, usual, facades) = Default::default();
        let mut text = Self { name, source, of, usual, facades };
        let (mut notes, all) = (Vec::new(), lines::parse(source));
        for mut line in all.map_err(|(number, problem)| text.at(number, problem))? {
            notes.append(&mut line.notes);
            let problem = match line.symbol.to_lowercase().as_str() {
                "facade" => {
                    line.notes = std::mem::take(&mut notes);
                    text.facades.push(line);
                    continue;
                }
                _ if !line.children.is_empty()
                    && ["version", "of"].iter().any(|it| line.is(it)) =>
                {
                    Problem::new("nothing stands under this line", "do not indent the next one")
                }
                "version" if line.rest == "1" => continue,
                "version" => Problem::new(
                    format!("`version` is {}, and this program reads version 1", line.rest),
                    "use the newer program that the file was made for",
                ),
                "of" => {
                    text.of = Some(serde_json::from_str(line.rest).unwrap_or(line.rest.into()));
                    continue;
                }
                _ => misplaced(&line, "outside a Facade", "indent it under one"),
            };
            return Err(text.at(line.number, problem));
        }
        Ok(text)
    }

    pub fn at(&self, line: usize, problem: Problem) -> Problem {
        problem.at_line(self.name, self.source, line)
    }

    /// Refuses a facade that has not its wall's size.
    pub fn check_size(&self, written: &Written, size: [i32; 2]) -> Result<(), Problem> {
        let [width, height] = size.map(metres);
        let cause = format!("the wall of facade {} has another size", written.number);
        let problem = || {
            Problem::new(
                cause,
                format!("write `size {width:.2} x {height:.2}`, or another `number`"),
            )
        };
        (written.size == size).then_some(()).ok_or_else(|| self.at(written.line, problem()))
    }

    /// Does something with a line's values, which must take them all.
    fn read<T>(
        &self,
        line: &Line,
        known: &[&str],
        take: impl FnOnce(&Values) -> Result<T, Problem>,
    ) -> Result<(T, Hold), Problem> {
        let read = || {
            let values = line.values()?;
            let (hold, taken) = (hold(&values), take(&values));
            let known = [known, &HOLDS.map(|it| it.0)].concat();
            // A misspelt name is a better hint than the lack of the right one.
            match (values.finish(&format!("this {}", line.symbol), &known), taken) {
                (Err(stray), Ok(_)) => Err(stray),
                (Err(stray), Err(_)) if values.has_other_than(&known) => Err(stray),
                (_, taken) => Ok((taken?, hold)),
            }
        };
        read().map_err(|problem| self.at(line.number, problem))
    }

    /// A facade without a number follows the one before.
    pub fn facades(&self) -> Result<Vec<Written>, Problem> {
        let mut all: Vec<Written> = Vec::new();
        for line in &self.facades {
            let ((number, size, stamp, is_corrected), hold) =
                self.read(line, &["size", "number", "corrected", "stamp"], |values| {
                    let size =
                        values.size("size")?.filter(|size| size.iter().all(|&side| side > 0));
                    let size = size.ok_or_else(|| missing(line, "size", "size 12 x 9"))?;
                    Ok((
                        values.count("number", 1 << 30)?,
                        size,
                        values.text("stamp"),
                        values.text("corrected").is_some(),
                    ))
                })?;
            let number = number.unwrap_or(all.last().map_or(1, |last| last.number + 1));
            if all.last().is_some_and(|last| last.number >= number) {
                let cause = format!("facade {number} comes twice, or out of order");
                return Err(self.at(line.number, Problem::new(cause, "give rising numbers")));
            }
            let tree = self.part(line, hold, &Scope::whole(size))?;
            check::tree(&tree, &Scope::whole(size)).map_err(|it| self.at(line.number, it))?;
            all.push(Written { number, line: line.number, size, stamp, is_corrected, tree });
        }
        Ok(all)
    }

    fn part(&self, line: &Line, hold: Hold, scope: &Scope) -> Result<Part, Problem> {
        let mut notes = line.notes.clone();
        let part = match &line.children[..] {
            [] => Part::wall(),
            all @ [first, ..] if grid_kind(first).is_some() => {
                notes.extend(all.iter().flat_map(Line::all_notes));
                self.grids(line, scope)?
            }
            all => {
                let (rule, holds) = self.rule(line, scope)?;
                let child = |(index, child): (usize, &Line)| {
                    let inner = check::inner(&rule, scope, index);
                    // The width of a middle can be the fault of its side's scope.
                    let is_wide = matches!(rule, Rule::Mirror { axis, half: 1.. }
                        if check::inner(&Rule::Mirror { axis, half: 0 }, scope, 0).is_ok());
                    let inner =
                        inner.map_err(|it| self.at(all[usize::from(is_wide)].number, it))?;
                    self.part(child, holds[index], &inner)
                };
                let children = all.iter().enumerate().map(child).collect::<Result<_, _>>()?;
                Part::new(rule, children)
            }
        };
        Ok(Part { hold: hold.max(part.hold), note: notes.join("\n"), ..part })
    }

    /// The rule that derives a part to other parts, and their holds.
    fn rule(&self, parent: &Line, scope: &Scope) -> Result<(Rule, Vec<Hold>), Problem> {
        let (first, second) = (&parent.children[0], parent.children.get(1));
        let [[left, right], [bottom, _]] = scope.rect;
        let stray = |line: &Line| {
            let remedy = "a part derives to a grid; to FacadeElements; to a FacadeRow or a PartFacade, and a PartFacade; to a RepeatedFacade; or to a SymmetricFacadeSide, and perhaps a SymmetricFacadeMiddle";
            self.at(line.number, misplaced(line, &format!("under a {}", parent.symbol), remedy))
        };
        let ((rule, hold), partner) = if first.is("RepeatedFacade") {
            let rule = self.read(first, &["count", "left", "pitch"], |values| {
                let count = values.count("count", crate::grammar::Limits::WIDEST.copies)?;
                let count =
                    count.ok_or_else(|| missing(first, "count", "count 3; pitch 4"))? as i32;
                let start = values.length("left")?.unwrap_or(left);
                let pitch = values.length("pitch")?.unwrap_or((right - start) / count);
                Ok(Rule::Repeat { start, pitch, count })
            })?;
            (rule, None)
        } else if first.is("SymmetricFacadeSide") {
            let (axis, hold) = self.read(first, &["axis"], |values| values.length("axis"))?;
            let rule = Rule::Mirror { axis: axis.unwrap_or((left + right) / 2), half: 0 };
            ((rule, hold), Some("SymmetricFacadeMiddle"))
        } else if first.is("FacadeRow") || first.is("PartFacade") {
            let rule = self.read(first, &["top", "right"], |values| {
                let rule = match values.length("top")? {
                    Some(at) => Rule::Split { axis: 1, at },
                    None => {
                        let at = values.length("right")?;
                        let lacks = || missing(first, "top` or `right", "top 3.5");
                        Rule::Split { axis: 0, at: at.ok_or_else(lacks)? }
                    }
                };
                let is_row =
                    bottom == 0 && matches!(rule, Rule::Split { axis: 1, at: ..HIGHEST_ROW });
                if first.is("FacadeRow") && !is_row {
                    let most = metres(HIGHEST_ROW);
                    let cause =
                        format!("a FacadeRow stands on the ground, with its `top` under {most}");
                    return Err(Problem::new(cause, "call it PartFacade"));
                }
                Ok(rule)
            })?;
            (rule, Some("PartFacade"))
        } else {
            return Err(stray(first));
        };
        let extra = second.filter(|it| !partner.is_some_and(|name| it.is(name)));
        extra.or(parent.children.get(2)).map_or(Ok(()), |line| Err(stray(line)))?;
        let (rule, last) = match (rule, second) {
            (Rule::Mirror { axis, .. }, Some(middle)) => {
                self.read(middle, &["width"], |values| {
                    let width = values.length("width")?.filter(|&width| width > 0);
                    let width = width.ok_or_else(|| missing(middle, "width", "width 2.5"))?;
                    Ok(Rule::Mirror { axis, half: (width + 1) / 2 })
                })?
            }
            (rule, Some(line)) => self.read(line, &[], |_| Ok(rule))?,
            (Rule::Split { .. }, None) => {
                let remedy = "add a line `PartFacade` for the rest, indented like this one";
                return Err(self.at(first.number, Problem::new("a split has two parts", remedy)));
            }
            (rule, None) => (rule, Hold::Free),
        };
        Ok((rule, vec![hold, last]))
    }

    /// One grid; or several elements, which become a grid or a split.
    fn grids(&self, parent: &Line, scope: &Scope) -> Result<Part, Problem> {
        let all = &parent.children;
        let mut whole = self.grid(&all[0], scope)?;
        let mut openings = whole.openings(scope.rect);
        for line in &all[1..] {
            if !(line.is(ELEMENT) && all[0].is(ELEMENT)) {
                let remedy = "a part has one grid, or only FacadeElements: split the part";
                let beside = format!("beside a {}", all[0].symbol);
                return Err(self.at(line.number, misplaced(line, &beside, remedy)));
            }
            let element = self.grid(line, scope)?;
            openings.extend(element.openings(scope.rect));
            let joined = enclose(&openings, scope).ok_or_else(|| {
                let cause = "this element overlaps another, or no straight line parts them";
                self.at(line.number, Problem::new(cause, "move it, or make it smaller"))
            })?;
            whole = Part { hold: whole.hold.max(element.hold), ..joined };
        }
        Ok(whole)
    }

    fn terminal(&self, line: &Line, parent: &Line) -> Result<(Terminal, Hold), Problem> {
        let stray = |line: &Line, parent: &Line| {
            let remedy = format!(
                "a grid derives to terminals, which end the tree: {}",
                TERMINALS.join(", ")
            );
            self.at(line.number, misplaced(line, &format!("under a {}", parent.symbol), &remedy))
        };
        let class = Class::named(line.symbol).ok_or_else(|| stray(line, parent))?;
        line.children.first().map_or(Ok(()), |child| Err(stray(child, line)))?;
        self.read(line, &["size"], |values| {
            let size = values.size("size")?.ok_or_else(|| missing(line, "size", "1.2 x 1.6"))?;
            check::terminal((class, size))
        })
    }

    fn grid(&self, line: &Line, scope: &Scope) -> Result<Part, Problem> {
        let here = |problem| self.at(line.number, problem);
        let (lines, hold) = self.read(line, &["columns", "tops", "column", "top"], |values| {
            let list = |name: &str| {
                let given = values
                    .lengths(name)?
                    .map(Ok)
                    .or_else(|| values.lengths(&name[..name.len() - 1]).transpose());
                given.unwrap_or_else(|| Err(missing(line, name, "columns 1.5 4.5; tops 6 3")))
            };
            Ok([list("columns")?, list("tops")?])
        })?;
        let shape = lines.each_ref().map(Vec::len);
        check::shape(shape).map_err(here)?;
        if line.is(ELEMENT) && shape != [1, 1] {
            return Err(here(Problem::new("a FacadeElement is one opening", "call it Grid")));
        }
        let (rows, ends): (Vec<_>, Vec<_>) = line.children.iter().partition(|it| it.is("|"));
        if let Some(stray) = rows.iter().find_map(|row| row.children.first()) {
            let problem =
                Problem::new("nothing stands under a row of cells", "indent it like the row");
            return Err(self.at(stray.number, problem));
        }
        let terminals = ends.iter().map(|end| self.terminal(end, line));
        let (terminals, holds): (Vec<_>, Vec<_>) = terminals.collect::<Result<_, _>>()?;
        if terminals.is_empty() {
            let remedy = "add a line such as `Window (1.2 x 1.6)` under it";
            return Err(here(Problem::new("the grid has no terminal", remedy)));
        }
        let row = |it: &&Line| {
            check::row(it.rest, shape[0], &terminals).map_err(|problem| self.at(it.number, problem))
        };
        let cells = match rows.is_empty() {
            true => vec![check::row(&"0 ".repeat(shape[0]), shape[0], &terminals)?; shape[1]],
            false => rows.iter().map(row).collect::<Result<_, _>>()?,
        };
        let part =
            check::assemble(grid_kind(line).unwrap_or_default(), lines, cells).map_err(here)?;
        let used = part.terminals();
        if let Some(index) = terminals.iter().position(|it| !used.contains(it)) {
            let remedy =
                format!("put `{index}` in a row of cells, as in `| 0 {index} 0`, or leave it out");
            return Err(
                self.at(ends[index].number, Problem::new("no cell has this terminal", remedy))
            );
        }
        check::grid(&part, scope.rect).map_err(|(problem, cells)| {
            let suspects = cells.iter().filter_map(|&cell| part.terminal(cell));
            let changed = suspects
                .into_iter()
                .find(|it| !self.usual.is_empty() && !self.usual.contains(&it.1));
            let index = terminals.iter().position(|&it| Some(it) == changed);
            self.at(index.map_or(line.number, |index| ends[index].number), problem)
        })?;
        Ok(Part { hold: holds.into_iter().fold(hold, Hold::max), ..part })
    }
}
