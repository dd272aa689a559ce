//! A derivation in the paper's symbols and in metres, as files and people have it.

use std::fmt::{self, Display, Formatter};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Cell, Class, Grid, Limits, Node, Rect, Rule, Scope};

const MISSING: &str = ".";
const FROM_LEFT: &str = "<";
const FROM_ABOVE: &str = "^";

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
    /// What it is derived to. A part without any is blank wall.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub children: Vec<Symbol>,
}

pub fn metres(centimetres: i32) -> f64 {
    f64::from(centimetres) / 100.0
}

impl Symbol {
    pub(crate) fn named(symbol: &str) -> Self {
        Self { symbol: symbol.into(), ..Self::default() }
    }

    /// A part called `name`, derived by `node`, which must be in the language. `class` tells
    /// what an opening is.
    pub(crate) fn of(
        name: &str,
        node: &Node,
        scope: &Scope,
        class: &dyn Fn(Rect) -> Class,
    ) -> Self {
        let [[left, right], [bottom, top]] = scope.rect;
        let mut part =
            Self { region: Some([left, right, bottom, top].map(metres)), ..Self::named(name) };
        if let Rule::Grid(grid) = &node.rule {
            part.children.push(Self::of_grid(grid, scope, class));
        }
        for (index, child) in node.children.iter().enumerate() {
            let inner =
                node.rule.scope(scope, index, &Limits::default()).expect("it is in the language");
            let derive = |name| Self::of(name, child, &inner, class);
            part.children.push(match (&node.rule, index) {
                (Rule::Split { axis: 1, .. }, 0) if bottom == 0 && inner.rect[1][1] < 650 => {
                    derive("FacadeRow")
                }
                (&Rule::Repeat { pitch, count, .. }, _) => Self {
                    count: Some(count as u32),
                    pitch: Some(metres(pitch)),
                    ..derive("RepeatedFacade")
                },
                (&Rule::Mirror { axis, .. }, 0) => {
                    Self { axis: Some(metres(axis)), ..derive("SymmetricFacadeSide") }
                }
                (Rule::Mirror { .. }, _) => derive("SymmetricFacadeMiddle"),
                _ => derive("PartFacade"),
            });
        }
        part
    }

    fn of_grid(grid: &Grid, scope: &Scope, class: &dyn Fn(Rect) -> Class) -> Self {
        let mut rects = Vec::new();
        grid.visit(scope.rect, &Limits::default(), |rect| rects.push(rect));
        let mut terminals: Vec<(Class, [i32; 2])> = Vec::new();
        let mut word = |cell: usize| match grid.cells[cell] {
            Cell::Missing => MISSING.into(),
            Cell::FromLeft => FROM_LEFT.into(),
            Cell::FromAbove => FROM_ABOVE.into(),
            Cell::Opening(size) => {
                let [[left, _], [_, top]] = grid.rect(cell, size);
                let whole = rects.iter().find(|rect| (rect[0][0], rect[1][1]) == (left, top));
                let terminal = (class(*whole.expect("each was visited")), size);
                terminals.extend((!terminals.contains(&terminal)).then_some(terminal));
                terminals.iter().take_while(|&&known| known != terminal).count().to_string()
            }
        };
        let rows = (0..grid.shape()[1]).rev();
        let cells: Vec<_> = rows
            .map(|row| grid.line(1, row).map(&mut word).collect::<Vec<_>>().join(" "))
            .collect();
        // As in the paper, a door does not make a grid's windows differ.
        let windows = terminals.iter().filter(|(class, _)| *class == Class::Window).count();
        let regular = if grid.is_regular(0) && grid.is_regular(1) { "Regular" } else { "" };
        let identical = if windows <= 1 && terminals.len() <= 2 { "Identical" } else { "" };
        let terminal = |&(class, size): &(Class, [i32; 2])| Self {
            size: Some(size.map(metres)),
            ..Self::named(&format!("{class:?}"))
        };
        let single = grid.cells.len() == 1;
        Self {
            columns: grid.lines[0].iter().map(|&x| metres(x)).collect(),
            rows: grid.lines[1].iter().rev().map(|&y| metres(y)).collect(),
            cells: if single { Vec::new() } else { cells },
            children: terminals.iter().map(terminal).collect(),
            ..Self::named(&if single {
                "FacadeElement".into()
            } else {
                format!("{regular}{identical}Grid")
            })
        }
    }

    fn write(&self, out: &mut Formatter, depth: usize) -> fmt::Result {
        let list = |values: &[f64]| {
            values.iter().map(|value| format!("{value:.2}")).collect::<Vec<_>>().join(" ")
        };
        let indent = "  ".repeat(depth);
        let facts = [
            self.region.map(|[left, right, bottom, top]| {
                format!("x {left:.2} to {right:.2}, y {bottom:.2} to {top:.2}")
            }),
            self.count
                .zip(self.pitch)
                .map(|(count, pitch)| format!("{count} times, every {pitch:.2}")),
            self.axis.map(|axis| format!("mirrored at {axis:.2}")),
            (!self.rows.is_empty()).then(|| {
                format!("columns at {}; tops at {}", list(&self.columns), list(&self.rows))
            }),
            self.size.map(|[width, height]| format!("{width:.2} × {height:.2}")),
        ];
        writeln!(
            out,
            "{indent}{} ({})",
            self.symbol,
            facts.into_iter().flatten().collect::<Vec<_>>().join("; ")
        )?;
        if self.cells.iter().any(|row| row.split(' ').any(|word| word != "0")) {
            self.cells.iter().try_for_each(|row| writeln!(out, "{indent}  | {row}"))?;
        }
        self.children.iter().try_for_each(|child| child.write(out, depth + 1))
    }
}

impl Display for Symbol {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.write(out, 0)
    }
}
