//! A derivation in the paper's symbols and in metres, as facade files have it.

use std::fmt::{self, Display, Formatter};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_base::Problem;

use super::part::{ELEMENT, Kind, PART_NAMES, Spot};
use super::{Class, Hold, Part, Rect, Rule, Scope, check, metres};

/// A node of a derivation tree. Lengths are metres from the facade's lower left corner, seen from
/// outside.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema, PartialEq, Serialize)]
pub struct Symbol {
    /// `Facade`, `FacadeRow`, `PartFacade`, `RepeatedFacade`, `SymmetricFacadeSide`,
    /// `SymmetricFacadeMiddle`, `Grid`, `RegularGrid`, `IdenticalGrid`, `RegularIdenticalGrid`,
    /// `FacadeElement`, `Window`, `Door`, `Shop` or `Doorway`; or a symbol of a shape grammar.
    pub symbol: String,
    /// Of a part: its left, right, bottom and top.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub region: Option<[f64; 4]>,
    /// Of a repeated part: how often it stands.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub count: Option<u32>,
    /// Of a repeated part: the distance from one to the next.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pitch: Option<f64>,
    /// Of a symmetric side: where it is mirrored.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub axis: Option<f64>,
    /// Of a grid or element: the middle of each column.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<f64>,
    /// Of a grid or element: the top of each row, from the highest down.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rows: Vec<f64>,
    /// Of a grid: for each row, a word for each cell. That is the number of a child, from 0, or
    /// `.` for none, or `<` or `^` where the opening on the left or above spans the cell.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cells: Vec<String>,
    /// Of a terminal: its width and height.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub size: Option<[f64; 2]>,
    /// Of a part: what automatic completion leaves of it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hold: Option<Hold>,
    /// Of a part: a person's comments.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub note: String,
    /// What it is derived to. A part without any is blank wall.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub children: Vec<Symbol>,
}

impl Symbol {
    pub fn named(symbol: &str) -> Self {
        Self { symbol: symbol.into(), ..Self::default() }
    }

    pub fn of(tree: &Part, size: [i32; 2]) -> Self {
        Self::next(&mut tree.spots(Scope::whole(size)).into_iter())
    }

    /// Takes a part and all under it.
    fn next<'a>(spots: &mut impl Iterator<Item = Spot<'a>>) -> Self {
        let Spot { name, part, scope, .. } = spots.next().expect("each child has a spot");
        let mut children: Vec<_> = part.children.iter().map(|_| Self::next(spots)).collect();
        match &part.rule {
            &Rule::Repeat { pitch, count, .. } => {
                (children[0].count, children[0].pitch) = (Some(count as u32), Some(metres(pitch)));
            }
            &Rule::Mirror { axis, .. } => children[0].axis = Some(metres(axis)),
            Rule::Grid(grid) => {
                let terminal = |(class, size): (Class, [i32; 2])| Self {
                    size: Some(size.map(metres)),
                    ..Self::named(&format!("{class:?}"))
                };
                children.push(Self {
                    columns: grid.lines[0].iter().map(|&x| metres(x)).collect(),
                    rows: grid.lines[1].iter().rev().map(|&y| metres(y)).collect(),
                    cells: if grid.cells.len() == 1 { Vec::new() } else { part.words() },
                    children: part.terminals().into_iter().map(terminal).collect(),
                    ..Self::named(part.grid_name())
                });
            }
            Rule::Wall | Rule::Split { .. } => {}
        }
        let [[left, right], [bottom, top]] = scope.rect;
        Self {
            region: Some([left, right, bottom, top].map(metres)),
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

    pub fn rect(&self) -> Result<Rect, Problem> {
        let [left, right, bottom, top] =
            self.region.ok_or_else(|| self.malformed())?.map(check::centimetres);
        Ok([[left?, right?], [bottom?, top?]])
    }

    /// The way back from [`of`](Self::of). It is yet to be checked as a whole.
    pub fn part(&self, scope: &Scope) -> Result<Part, Problem> {
        let length =
            |value: Option<f64>| check::centimetres(value.ok_or_else(|| self.malformed())?);
        let (rect, names) = (self.rect()?, self.children.iter().map(|it| it.symbol.as_str()));
        let is_part = |name: &str| PART_NAMES.contains(&name);
        let rule = match (&self.children[..], &names.collect::<Vec<_>>()[..]) {
            ([first], ["RepeatedFacade"]) => Rule::Repeat {
                start: first.rect()?[0][0],
                pitch: length(first.pitch)?,
                count: first.count.unwrap_or(0).min(1000) as i32,
            },
            ([side, ..], ["SymmetricFacadeSide", ..]) => {
                let axis = length(side.axis)?;
                Rule::Mirror { axis, half: axis - side.rect()?[0][1] }
            }
            ([first, _], _) => {
                let axis = usize::from(first.rect()?[0] == rect[0]);
                Rule::Split { axis, at: first.rect()?[axis][1] }
            }
            _ => Rule::Wall,
        };
        let part = match &self.children[..] {
            _ if rect != scope.rect || !is_part(&self.symbol) => return Err(self.malformed()),
            [grid] if rule == Rule::Wall => grid.grid()?,
            children if children.len() == rule.arity() => {
                let child =
                    |index: usize| children[index].part(&check::inner(&rule, scope, index)?);
                let children = (0..children.len()).map(child).collect::<Result<_, _>>()?;
                Part::new(rule, children)
            }
            _ => return Err(self.malformed()),
        };
        Ok(Part { hold: self.hold.unwrap_or_default(), note: self.note.clone(), ..part })
    }

    fn grid(&self) -> Result<Part, Problem> {
        let kinds = Kind::ALL.into_iter().chain([(ELEMENT, Kind::ALL[3].1)]);
        let kind =
            kinds.into_iter().find(|it| it.0 == self.symbol).ok_or_else(|| self.malformed())?;
        let terminal = |it: &Self| {
            let (class, size) =
                Class::named(&it.symbol).zip(it.size).ok_or_else(|| it.malformed())?;
            check::terminal((class, [check::centimetres(size[0])?, check::centimetres(size[1])?]))
        };
        let terminals: Vec<_> = self.children.iter().map(terminal).collect::<Result<_, _>>()?;
        let lines =
            |all: &[f64]| all.iter().map(|&at| check::centimetres(at)).collect::<Result<_, _>>();
        let words =
            self.cells.iter().map(String::as_str).chain(self.cells.is_empty().then_some("0"));
        let rows = words.map(|words| check::row(words, self.columns.len(), &terminals));
        check::assemble(
            kind.1,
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

/// The symbols of a shape grammar, which have only regions.
impl Display for Symbol {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.write(out, 0)
    }
}
