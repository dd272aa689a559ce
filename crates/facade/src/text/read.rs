//! Reads derivations from text, and checks them. Each fault is reported at its line.

use terrane_base::Problem;

use super::arguments::Arguments;
use super::lines::{self, LineFault, SourceLine};
use crate::grammar::check::GridFault;
use crate::grammar::{
    ELEMENT, GridKind, Hold, Limits, MAX_ROW_TOP_CM, PART_NAMES, Part, Rule, Scope, Terminal,
    check, class_named, enclose,
};
use crate::length::metres;

/// The greatest number that a facade may have.
const MAX_FACADE_NUMBER: usize = 1 << 30;
const HOLDS: [(&str, Hold); 2] = [("placed", Hold::Placed), ("pinned", Hold::Pinned)];
const TERMINALS: [&str; 4] = ["Window", "Door", "Shop", "Doorway"];

/// A text of derivations that has been split into lines.
pub struct DerivationText<'a> {
    name: &'a str,
    source: &'a str,
    /// The path of the facade file that the text belongs to, from its line `of`.
    pub of: Option<String>,
    /// The sizes of the openings before the text was edited, in centimetres. When openings clash,
    /// the error points at a terminal of a new size.
    pub known_sizes: Vec<[i32; 2]>,
    facades: Vec<SourceLine<'a>>,
}

/// One facade of a text, with its checked derivation.
pub struct ParsedFacade {
    /// The facade's number in its facade file, from 1.
    pub number: usize,
    /// The number of the line on which the facade starts, from 1.
    pub line: usize,
    /// The facade's width and height.
    pub size_cm: [i32; 2],
    /// The stamp (a short hash) of the derivation that the text was written from, if the text gives
    /// one. It tells an edit from a text that is only out of date.
    pub stamp: Option<String>,
    /// Whether the text marks the facade as corrected. Such a facade counts as a correction even if
    /// its facade file has been made anew.
    pub is_corrected: bool,
    /// The derivation.
    pub tree: Part,
}

/// Returns the error for a line that lacks the parameter `name`.
fn missing(line: &SourceLine, name: &str, example: &str) -> Problem {
    let symbol = line.symbol;
    Problem::new(format!("this {symbol} needs `{name}`"), format!("write `{symbol} ({example})`"))
}

/// Takes the words `placed` and `pinned` out of `arguments`, and returns the strongest hold that
/// they give, or `Hold::Free`.
fn take_hold(arguments: &Arguments) -> Hold {
    let given = HOLDS.into_iter().filter(|(word, _)| arguments.text(word).is_some());
    given.map(|(_, hold)| hold).max().unwrap_or_default()
}

fn grid_kind(line: &SourceLine) -> Option<GridKind> {
    GridKind::find(|name| line.is(name))
}

/// A value that was read from a line, with the hold that the line gives.
struct Held<T> {
    value: T,
    hold: Hold,
}

/// Returns the error for a line whose symbol is unknown, or cannot stand where it does. `parent`
/// says where that is, as in "under a Grid".
fn misplaced(line: &SourceLine, parent: &str, remedy: &str) -> Problem {
    let grids = GridKind::ALL.map(GridKind::name).into_iter().chain([ELEMENT]);
    let known: Vec<_> = PART_NAMES.into_iter().chain(grids).chain(TERMINALS).collect();
    match known.iter().any(|name| line.is(name)) || line.is("|") {
        true => Problem::new(format!("no rule puts this {} here, {parent}", line.symbol), remedy),
        false => Problem::unknown(format!("`{}` is no symbol", line.symbol), line.symbol, known),
    }
}

impl<'a> DerivationText<'a> {
    /// Splits `source` into lines, and reads its header. Errors call the text `name`.
    pub fn parse(name: &'a str, source: &'a str) -> Result<Self, Problem> {
        let (of, known_sizes, facades) = Default::default();
        let mut text = Self { name, source, of, known_sizes, facades };
        let (mut notes, roots) = (Vec::new(), lines::parse(source));
        for mut line in roots.map_err(|LineFault { number, problem }| text.at(number, problem))? {
            notes.append(&mut line.notes);
            let problem = match line.symbol.to_lowercase().as_str() {
                "facade" => {
                    line.notes = std::mem::take(&mut notes);
                    text.facades.push(line);
                    continue;
                }
                _ if !line.children.is_empty()
                    && ["version", "of"].iter().any(|word| line.is(word)) =>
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

    /// Places a problem at the line with this number.
    pub fn at(&self, line: usize, problem: Problem) -> Problem {
        problem.at_line(self.name, self.source, line)
    }

    /// Refuses a facade whose size is not `size`, which is that of its wall in centimetres.
    pub fn check_size(&self, parsed: &ParsedFacade, size: [i32; 2]) -> Result<(), Problem> {
        let [width, height] = size.map(metres);
        let cause = format!("the wall of facade {} has another size", parsed.number);
        let problem = || {
            Problem::new(
                cause,
                format!("write `size {width:.2} x {height:.2}`, or another `number`"),
            )
        };
        (parsed.size_cm == size).then_some(()).ok_or_else(|| self.at(parsed.line, problem()))
    }

    /// Calls `take` with a line's parameters, and refuses any that it leaves. `known` are the names
    /// that it accepts.
    fn read<T>(
        &self,
        line: &SourceLine,
        known: &[&str],
        take: impl FnOnce(&Arguments) -> Result<T, Problem>,
    ) -> Result<Held<T>, Problem> {
        let read = || {
            let arguments = line.arguments()?;
            let (hold, taken) = (take_hold(&arguments), take(&arguments));
            let known = [known, &HOLDS.map(|(word, _)| word)].concat();
            // A misspelt name is a better hint than the lack of the right one.
            match (arguments.finish(&format!("this {}", line.symbol), &known), taken) {
                (Err(unexpected), Ok(_)) => Err(unexpected),
                (Err(unexpected), Err(_)) if arguments.has_other_than(&known) => Err(unexpected),
                (_, taken) => Ok(Held { value: taken?, hold }),
            }
        };
        read().map_err(|problem| self.at(line.number, problem))
    }

    /// Reads and checks each facade. One without a number gets the number after the last one's.
    pub fn facades(&self) -> Result<Vec<ParsedFacade>, Problem> {
        let mut facades: Vec<ParsedFacade> = Vec::new();
        for line in &self.facades {
            let previous = facades.last().map_or(0, |last| last.number);
            let known = ["size", "number", "corrected", "stamp"];
            let Held { value: mut facade, hold } = self.read(line, &known, |arguments| {
                let size = arguments.size("size")?.filter(|size| size.iter().all(|&side| side > 0));
                Ok(ParsedFacade {
                    size_cm: size.ok_or_else(|| missing(line, "size", "size 12 x 9"))?,
                    number: arguments.count("number", MAX_FACADE_NUMBER)?.unwrap_or(previous + 1),
                    line: line.number,
                    stamp: arguments.text("stamp"),
                    is_corrected: arguments.text("corrected").is_some(),
                    tree: Part::wall(),
                })
            })?;
            if previous >= facade.number {
                let cause = format!("facade {} comes twice, or out of order", facade.number);
                return Err(self.at(line.number, Problem::new(cause, "give rising numbers")));
            }
            let whole = Scope::whole(facade.size_cm);
            facade.tree = self.part(line, hold, &whole)?;
            check::tree(&facade.tree, &whole).map_err(|problem| self.at(line.number, problem))?;
            facades.push(facade);
        }
        Ok(facades)
    }

    /// Reads the part on `line`, which has this hold and scope, with all that it derives to.
    fn part(&self, line: &SourceLine, hold: Hold, scope: &Scope) -> Result<Part, Problem> {
        let mut notes = line.notes.clone();
        let part = match &line.children[..] {
            [] => Part::wall(),
            lines_below @ [first, ..] if grid_kind(first).is_some() => {
                notes.extend(lines_below.iter().flat_map(SourceLine::all_notes));
                self.grids(line, scope)?
            }
            lines_below => {
                let (rule, holds) = self.rule(line, scope)?;
                let child = |(index, child): (usize, &SourceLine)| {
                    let child_scope = check::child_scope(&rule, scope, index);
                    // If only a middle's width leaves its side no room, the middle's line is blamed.
                    let is_middle_too_wide = matches!(rule, Rule::Mirror { axis, half: 1.. }
                        if check::child_scope(&Rule::Mirror { axis, half: 0 }, scope, 0).is_ok());
                    let child_scope = child_scope.map_err(|problem| {
                        self.at(lines_below[usize::from(is_middle_too_wide)].number, problem)
                    })?;
                    self.part(child, holds[index], &child_scope)
                };
                let children =
                    lines_below.iter().enumerate().map(child).collect::<Result<_, _>>()?;
                Part::new(rule, children)
            }
        };
        Ok(Part { hold: hold.max(part.hold), note: notes.join("\n"), ..part })
    }

    /// Reads the rule that divides `parent` into other parts, and the holds of those parts.
    fn rule(&self, parent: &SourceLine, scope: &Scope) -> Result<(Rule, Vec<Hold>), Problem> {
        let (first, second) = (&parent.children[0], parent.children.get(1));
        let [[left, right], [bottom, _]] = scope.rect.to_array();
        let unexpected = |line: &SourceLine| {
            let remedy = "a part derives to a grid; to FacadeElements; to a FacadeRow or a PartFacade, and a PartFacade; to a RepeatedFacade; or to a SymmetricFacadeSide, and perhaps a SymmetricFacadeMiddle";
            self.at(line.number, misplaced(line, &format!("under a {}", parent.symbol), remedy))
        };
        let (Held { value: rule, hold }, partner) = if first.is("RepeatedFacade") {
            let rule = self.read(first, &["count", "left", "pitch"], |arguments| {
                let count = arguments.count("count", Limits::EDITING.max_copies)?;
                let count =
                    count.ok_or_else(|| missing(first, "count", "count 3; pitch 4"))? as i32;
                let start = arguments.length("left")?.unwrap_or(left);
                let pitch = arguments.length("pitch")?.unwrap_or((right - start) / count);
                Ok(Rule::Repeat { start, pitch, count })
            })?;
            (rule, None)
        } else if first.is("SymmetricFacadeSide") {
            let Held { value: axis, hold } =
                self.read(first, &["axis"], |arguments| arguments.length("axis"))?;
            let rule = Rule::Mirror { axis: axis.unwrap_or((left + right) / 2), half: 0 };
            (Held { value: rule, hold }, Some("SymmetricFacadeMiddle"))
        } else if first.is("FacadeRow") || first.is("PartFacade") {
            let rule = self.read(first, &["top", "right"], |arguments| {
                let rule = match arguments.length("top")? {
                    Some(at) => Rule::Split { axis: 1, at },
                    None => {
                        let at = arguments.length("right")?;
                        let lacks = || missing(first, "top` or `right", "top 3.5");
                        Rule::Split { axis: 0, at: at.ok_or_else(lacks)? }
                    }
                };
                let is_row =
                    bottom == 0 && matches!(rule, Rule::Split { axis: 1, at: ..MAX_ROW_TOP_CM });
                if first.is("FacadeRow") && !is_row {
                    let most = metres(MAX_ROW_TOP_CM);
                    let cause =
                        format!("a FacadeRow stands on the ground, with its `top` under {most}");
                    return Err(Problem::new(cause, "call it PartFacade"));
                }
                Ok(rule)
            })?;
            (rule, Some("PartFacade"))
        } else {
            return Err(unexpected(first));
        };
        let extra = second.filter(|line| !partner.is_some_and(|name| line.is(name)));
        extra.or(parent.children.get(2)).map_or(Ok(()), |line| Err(unexpected(line)))?;
        let Held { value: rule, hold: second_hold } = match (rule, second) {
            (Rule::Mirror { axis, .. }, Some(middle)) => {
                self.read(middle, &["width"], |arguments| {
                    let width = arguments.length("width")?.filter(|&width| width > 0);
                    let width = width.ok_or_else(|| missing(middle, "width", "width 2.5"))?;
                    Ok(Rule::Mirror { axis, half: (width + 1) / 2 })
                })?
            }
            (rule, Some(line)) => self.read(line, &[], |_| Ok(rule))?,
            (Rule::Split { .. }, None) => {
                let remedy = "add a line `PartFacade` for the rest, indented like this one";
                return Err(self.at(first.number, Problem::new("a split has two parts", remedy)));
            }
            (value, None) => Held { value, hold: Hold::Free },
        };
        Ok((rule, vec![hold, second_hold]))
    }

    /// Reads the one grid under `parent`. Several elements are accepted too, and become a grid or a
    /// split.
    fn grids(&self, parent: &SourceLine, scope: &Scope) -> Result<Part, Problem> {
        let lines_below = &parent.children;
        let mut whole = self.grid(&lines_below[0], scope)?;
        let mut openings = whole.openings(scope.rect);
        for line in &lines_below[1..] {
            if !(line.is(ELEMENT) && lines_below[0].is(ELEMENT)) {
                let remedy = "a part has one grid, or only FacadeElements: split the part";
                let beside = format!("beside a {}", lines_below[0].symbol);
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

    /// Reads the terminal on `line`, which stands under the grid on `parent`.
    fn terminal(&self, line: &SourceLine, parent: &SourceLine) -> Result<Held<Terminal>, Problem> {
        let unexpected = |line: &SourceLine, parent: &SourceLine| {
            let remedy = format!(
                "a grid derives to terminals, which end the tree: {}",
                TERMINALS.join(", ")
            );
            self.at(line.number, misplaced(line, &format!("under a {}", parent.symbol), &remedy))
        };
        let class = class_named(line.symbol).ok_or_else(|| unexpected(line, parent))?;
        line.children.first().map_or(Ok(()), |child| Err(unexpected(child, line)))?;
        self.read(line, &["size"], |arguments| {
            let size = arguments.size("size")?.ok_or_else(|| missing(line, "size", "1.2 x 1.6"))?;
            check::terminal(Terminal { class, size })
        })
    }

    /// Reads and checks the grid or element on `line`.
    fn grid(&self, line: &SourceLine, scope: &Scope) -> Result<Part, Problem> {
        let here = |problem| self.at(line.number, problem);
        let Held { value: lines, hold } =
            self.read(line, &["columns", "tops", "column", "top"], |arguments| {
                let list = |name: &str| {
                    let given = arguments
                        .lengths(name)?
                        .map(Ok)
                        .or_else(|| arguments.lengths(&name[..name.len() - 1]).transpose());
                    given.unwrap_or_else(|| Err(missing(line, name, "columns 1.5 4.5; tops 6 3")))
                };
                Ok([list("columns")?, list("tops")?])
            })?;
        let shape = lines.each_ref().map(Vec::len);
        check::shape(shape).map_err(here)?;
        if line.is(ELEMENT) && shape != [1, 1] {
            return Err(here(Problem::new("a FacadeElement is one opening", "call it Grid")));
        }
        let (rows, terminal_lines): (Vec<_>, Vec<_>) =
            line.children.iter().partition(|child| child.is("|"));
        if let Some(unexpected) = rows.iter().find_map(|row| row.children.first()) {
            let problem =
                Problem::new("nothing stands under a row of cells", "indent it like the row");
            return Err(self.at(unexpected.number, problem));
        }
        let terminals = terminal_lines
            .iter()
            .map(|child| self.terminal(child, line).map(|Held { value, hold }| (value, hold)));
        let (terminals, holds): (Vec<_>, Vec<_>) = terminals.collect::<Result<_, _>>()?;
        if terminals.is_empty() {
            let remedy = "add a line such as `Window (1.2 x 1.6)` under it";
            return Err(here(Problem::new("the grid has no terminal", remedy)));
        }
        let row = |row: &&SourceLine| {
            check::parse_row(row.rest, shape[0], &terminals)
                .map_err(|problem| self.at(row.number, problem))
        };
        let cells = match rows.is_empty() {
            true => vec![check::parse_row(&"0 ".repeat(shape[0]), shape[0], &terminals)?; shape[1]],
            false => rows.iter().map(row).collect::<Result<_, _>>()?,
        };
        let part = check::assemble_grid(grid_kind(line).unwrap_or_default(), lines, cells)
            .map_err(here)?;
        let used = part.terminals();
        if let Some(index) = terminals.iter().position(|terminal| !used.contains(terminal)) {
            let remedy =
                format!("put `{index}` in a row of cells, as in `| 0 {index} 0`, or leave it out");
            return Err(self.at(
                terminal_lines[index].number,
                Problem::new("no cell has this terminal", remedy),
            ));
        }
        check::grid(&part, scope.rect).map_err(|GridFault { problem, cells }| {
            let mut suspects = cells.iter().filter_map(|&cell| part.terminal(cell));
            let is_new = |size| !self.known_sizes.is_empty() && !self.known_sizes.contains(&size);
            let changed = suspects.find(|terminal| is_new(terminal.size));
            let index = terminals.iter().position(|&terminal| Some(terminal) == changed);
            self.at(index.map_or(line.number, |index| terminal_lines[index].number), problem)
        })?;
        Ok(Part { hold: holds.into_iter().fold(hold, Hold::max), ..part })
    }
}
