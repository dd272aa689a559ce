//! A derivation in the paper's symbols and in metres, as a facade file holds it.

use std::fmt::{self, Display, Formatter};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_base::Problem;

use super::check;
use super::class::class_named;
use super::part::{GridKind, Hold, LocatedPart, PART_NAMES, Part, Terminal};
use super::rule::{Rule, Scope};
use crate::length::{Rect, bounds_m, centimetres, metres, rect_from_bounds};

/// A repeated part's `count` is clamped to this when a file is read. It is still too many copies to
/// be accepted, and cannot overflow.
const MAX_READ_COUNT: u32 = 1000;

/// A node of a derivation tree. Lengths are metres from the facade's lower left corner, seen from
/// outside.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema, PartialEq, Serialize)]
pub struct Symbol {
    /// `Facade`, `FacadeRow`, `PartFacade`, `RepeatedFacade`, `SymmetricFacadeSide`,
    /// `SymmetricFacadeMiddle`, `Grid`, `RegularGrid`, `IdenticalGrid`, `RegularIdenticalGrid`,
    /// `FacadeElement`, `Window`, `Door`, `Shop` or `Doorway`; or a symbol of a shape grammar.
    pub symbol: String,
    /// A part's left, right, bottom and top.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub region: Option<[f64; 4]>,
    /// The number of times that a repeated part stands.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub count: Option<u32>,
    /// The distance from one copy of a repeated part to the next.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pitch: Option<f64>,
    /// The x at which a symmetric side is mirrored.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub axis: Option<f64>,
    /// The middle of each column of a grid or element, from the left.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<f64>,
    /// The top of each row of a grid or element, from the highest down.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rows: Vec<f64>,
    /// A text for each row of a grid, with a word for each cell. The word is the index of a child,
    /// from 0; or `.` for no opening; or `<` or `^` where the opening on the left or above spans
    /// the cell.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cells: Vec<String>,
    /// A terminal's width and height.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub size: Option<[f64; 2]>,
    /// How much of a part automatic completion must keep.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hold: Option<Hold>,
    /// A person's comments on a part.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub note: String,
    /// The symbols that this one derives to. A part without any is blank wall.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub children: Vec<Symbol>,
}

impl Symbol {
    /// Makes a symbol without parameters or children.
    pub fn named(symbol: &str) -> Self {
        Self { symbol: symbol.into(), ..Self::default() }
    }

    /// Converts a checked derivation of a facade of this size in centimetres.
    pub fn from_part(tree: &Part, size: [i32; 2]) -> Self {
        Self::from_walk(&mut tree.walk(Scope::whole(size)).into_iter())
    }

    /// Converts the next part of a [`Part::walk`] and all the parts under it.
    fn from_walk<'a>(walk: &mut impl Iterator<Item = LocatedPart<'a>>) -> Self {
        let LocatedPart { name, part, scope, .. } = walk.next().expect("the walk has each child");
        let mut children: Vec<_> = part.children.iter().map(|_| Self::from_walk(walk)).collect();
        match &part.rule {
            &Rule::Repeat { pitch, count, .. } => {
                (children[0].count, children[0].pitch) = (Some(count as u32), Some(metres(pitch)));
            }
            &Rule::Mirror { axis, .. } => children[0].axis = Some(metres(axis)),
            Rule::Grid(grid) => {
                let terminal = |Terminal { class, size }| Self {
                    size: Some(size.map(metres)),
                    ..Self::named(&format!("{class:?}"))
                };
                children.push(Self {
                    columns: grid.lines[0].iter().map(|&x| metres(x)).collect(),
                    rows: grid.lines[1].iter().rev().map(|&y| metres(y)).collect(),
                    cells: if grid.cells.len() == 1 { Vec::new() } else { part.row_texts() },
                    children: part.terminals().into_iter().map(terminal).collect(),
                    ..Self::named(part.grid_name())
                });
            }
            Rule::Wall | Rule::Split { .. } => {}
        }

        Self {
            region: Some(bounds_m(scope.rect)),
            hold: Some(part.hold).filter(|&hold| hold != Hold::Free),
            note: part.note.clone(),
            children,
            ..Self::named(name)
        }
    }

    fn malformed(&self) -> Problem {
        Problem::new(
            format!("a {} lacks a key, or has the wrong region or children", self.symbol),
            "undo that change; derivations are edited in the text file, or with `terrane edit`",
        )
    }

    /// Returns the symbol's region in centimetres. Fails if it has none.
    pub fn rect(&self) -> Result<Rect, Problem> {
        rect_from_bounds(self.region.ok_or_else(|| self.malformed())?)
    }

    /// Converts a part's symbol in `scope` back to a derivation, which still needs [`check::tree`].
    pub fn to_part(&self, scope: &Scope) -> Result<Part, Problem> {
        let length = |value: Option<f64>| centimetres(value.ok_or_else(|| self.malformed())?);
        let (rect, names) = (self.rect()?, self.children.iter().map(|child| child.symbol.as_str()));
        let is_part = |name: &str| PART_NAMES.contains(&name);
        let rule = match (&self.children[..], &names.collect::<Vec<_>>()[..]) {
            ([first], ["RepeatedFacade"]) => Rule::Repeat {
                start: first.rect()?.x.start,
                pitch: length(first.pitch)?,
                count: first.count.unwrap_or(0).min(MAX_READ_COUNT) as i32,
            },
            ([side, ..], ["SymmetricFacadeSide", ..]) => {
                let axis = length(side.axis)?;
                Rule::Mirror { axis, half: axis - side.rect()?.x.end }
            }
            ([first, _], _) => {
                let axis = usize::from(first.rect()?.x == rect.x);
                Rule::Split { axis, at: first.rect()?[axis].end }
            }
            _ => Rule::Wall,
        };
        let part = match &self.children[..] {
            _ if rect != scope.rect || !is_part(&self.symbol) => return Err(self.malformed()),
            [grid] if rule == Rule::Wall => grid.to_grid()?,
            children if children.len() == rule.arity() => {
                let child = |index: usize| {
                    children[index].to_part(&check::child_scope(&rule, scope, index)?)
                };
                let children = (0..children.len()).map(child).collect::<Result<_, _>>()?;
                Part::new(rule, children)
            }
            _ => return Err(self.malformed()),
        };
        Ok(Part { hold: self.hold.unwrap_or_default(), note: self.note.clone(), ..part })
    }

    /// Converts a grid's symbol to the part that holds the grid.
    fn to_grid(&self) -> Result<Part, Problem> {
        let kind = GridKind::find(|name| name == self.symbol).ok_or_else(|| self.malformed())?;
        let terminal = |child: &Self| {
            let (class, [width, height]) =
                class_named(&child.symbol).zip(child.size).ok_or_else(|| child.malformed())?;
            check::terminal(Terminal { class, size: [centimetres(width)?, centimetres(height)?] })
        };
        let terminals: Vec<_> = self.children.iter().map(terminal).collect::<Result<_, _>>()?;
        let lines =
            |lines: &[f64]| lines.iter().map(|&at| centimetres(at)).collect::<Result<_, _>>();
        let words =
            self.cells.iter().map(String::as_str).chain(self.cells.is_empty().then_some("0"));
        let rows = words.map(|words| check::parse_row(words, self.columns.len(), &terminals));
        check::assemble_grid(
            kind,
            [lines(&self.columns)?, lines(&self.rows)?],
            rows.collect::<Result<_, _>>()?,
        )
    }

    fn write(&self, out: &mut Formatter, depth: usize) -> fmt::Result {
        let [left, right, bottom, top] = self.region.unwrap_or_default();
        let (indent, symbol) = ("  ".repeat(depth), &self.symbol);
        writeln!(out, "{indent}{symbol} (x {left:.2} to {right:.2}, y {bottom:.2} to {top:.2})")?;
        self.children.iter().try_for_each(|child| child.write(out, depth + 1))
    }
}

/// Lists the tree with only each symbol's region, which is all that a shape grammar's symbols have.
impl Display for Symbol {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.write(out, 0)
    }
}
