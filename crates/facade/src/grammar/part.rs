//! A derivation with what the search does not know: classes, kinds of grids, pins and notes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Cell, Class, Grid, Limits, Node, Rect, Rule, Scope};

/// A part on the ground that is lower is a `FacadeRow`.
pub const HIGHEST_ROW: i32 = 650;
pub const PART_NAMES: [&str; 6] = [
    "Facade",
    "FacadeRow",
    "PartFacade",
    "RepeatedFacade",
    "SymmetricFacadeSide",
    "SymmetricFacadeMiddle",
];
pub const ELEMENT: &str = "FacadeElement";
/// The words for cells without an opening of their own.
pub const BLANKS: [(&str, Cell); 3] =
    [(".", Cell::Missing), ("<", Cell::FromLeft), ("^", Cell::FromAbove)];

/// What automatic completion must leave of a part.
#[derive(
    Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, Ord, PartialEq, PartialOrd, Serialize,
)]
#[serde(rename_all = "lowercase")]
pub enum Hold {
    /// Nothing.
    #[default]
    Free,
    /// Its region.
    Placed,
    /// Its region, and all that it derives to.
    Pinned,
}

/// What a grid promises.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Serialize)]
pub struct Kind {
    pub regular: bool,
    pub identical: bool,
}

impl Kind {
    pub const ALL: [(&str, Self); 4] = [
        ("Grid", Self { regular: false, identical: false }),
        ("RegularGrid", Self { regular: true, identical: false }),
        ("IdenticalGrid", Self { regular: false, identical: true }),
        ("RegularIdenticalGrid", Self { regular: true, identical: true }),
    ];

    pub fn and(self, other: Self) -> Self {
        Self { regular: self.regular & other.regular, identical: self.identical & other.identical }
    }
}

/// A class, with a width and a height.
pub type Terminal = (Class, [i32; 2]);

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Part {
    pub rule: Rule,
    pub children: Vec<Part>,
    /// One for each cell of its grid.
    pub classes: Vec<Class>,
    pub kind: Kind,
    pub hold: Hold,
    /// A person's comments.
    pub note: String,
}

/// A part in its tree.
pub struct Spot<'a> {
    /// The index of each child on the way from the root.
    pub path: Vec<usize>,
    pub name: &'static str,
    pub part: &'a Part,
    pub scope: Scope,
}

impl Rule {
    /// The symbol of the child that has the region `rect`.
    pub fn name(&self, child: usize, rect: Rect) -> &'static str {
        PART_NAMES[match (self, child) {
            (Self::Split { axis: 1, .. }, 0) if rect[1][0] == 0 && rect[1][1] < HIGHEST_ROW => 1,
            (Self::Repeat { .. }, _) => 3,
            (Self::Mirror { .. }, _) => 4 + child,
            _ => 2,
        }]
    }
}

impl Part {
    pub fn new(rule: Rule, children: Vec<Self>) -> Self {
        let (kind, hold, classes, note) = Default::default();
        Self { rule, children, classes, kind, hold, note }
    }

    pub fn wall() -> Self {
        Self::new(Rule::Wall, Vec::new())
    }

    /// A grid of the plainest kind that suits it.
    pub fn of_grid(grid: Grid, classes: Vec<Class>) -> Self {
        let part = Self { classes, ..Self::new(Rule::Grid(grid), Vec::new()) };
        Self { kind: part.plainest(), ..part }
    }

    /// `node` must be in the language. `class` tells what an opening is.
    pub fn of(node: &Node, class: &dyn Fn(Rect) -> Class) -> Self {
        let Rule::Grid(grid) = &node.rule else {
            let children = node.children.iter().map(|child| Self::of(child, class));
            return Self::new(node.rule.clone(), children.collect());
        };
        let classes = (0..grid.cells.len()).map(|cell| grid.opening(cell).map(class));
        Self::of_grid(grid.clone(), classes.map(|it| it.unwrap_or(Class::Window)).collect())
    }

    pub fn node(&self) -> Node {
        Node { rule: self.rule.clone(), children: self.children.iter().map(Self::node).collect() }
    }

    pub fn grid(&self) -> Option<&Grid> {
        if let Rule::Grid(grid) = &self.rule { Some(grid) } else { None }
    }

    pub fn terminal(&self, cell: usize) -> Option<Terminal> {
        let Cell::Opening(size) = self.grid()?.cells[cell] else { return None };
        Some((self.classes[cell], size))
    }

    /// Those of its grid, as they first appear from the top left.
    pub fn terminals(&self) -> Vec<Terminal> {
        let mut all = Vec::new();
        for terminal in self.rows().flatten().filter_map(|cell| self.terminal(cell)) {
            all.extend((!all.contains(&terminal)).then_some(terminal));
        }
        all
    }

    /// The cells of its grid's rows, from the top.
    fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = usize>> {
        let rows = |grid| (0..Grid::shape(grid)[1]).rev().map(move |row| grid.line(1, row));
        self.grid().into_iter().flat_map(rows)
    }

    /// For each row from the top, a word for each cell.
    pub fn words(&self) -> Vec<String> {
        let (terminals, cells) = (self.terminals(), self.grid().map(|grid| &grid.cells));
        let word = |cell: usize| {
            let number = terminals.iter().position(|&it| Some(it) == self.terminal(cell));
            let blank = BLANKS.iter().find(|it| cells.is_some_and(|cells| cells[cell] == it.1));
            blank.map_or(number.unwrap_or(0).to_string(), |it| it.0.into())
        };
        self.rows().map(|row| row.map(word).collect::<Vec<_>>().join(" ")).collect()
    }

    /// As in the paper, a door does not make a grid's windows differ.
    pub fn plainest(&self) -> Kind {
        let terminals = self.terminals();
        let windows = terminals.iter().filter(|(class, _)| *class == Class::Window).count();
        Kind {
            regular: self.grid().is_some_and(|grid| grid.is_regular(0) && grid.is_regular(1)),
            identical: windows <= 1 && terminals.len() <= 2,
        }
    }

    pub fn grid_name(&self) -> &'static str {
        let named = Kind::ALL.iter().find(|it| it.1 == self.kind && self.classes.len() > 1);
        named.map_or(ELEMENT, |it| it.0)
    }

    /// It and all under it, parents first. It must have been checked.
    pub fn spots(&self, scope: Scope) -> Vec<Spot<'_>> {
        let root = Spot { path: Vec::new(), name: PART_NAMES[0], part: self, scope };
        let (mut open, mut all) = (vec![root], Vec::new());
        while let Some(spot) = open.pop() {
            for (index, part) in spot.part.children.iter().enumerate().rev() {
                let rule = &spot.part.rule;
                let scope =
                    rule.scope(&spot.scope, index, &Limits::WIDEST).expect("it was checked");
                let (path, name) =
                    ([&spot.path[..], &[index]].concat(), rule.name(index, scope.rect));
                open.push(Spot { path, name, part, scope });
            }
            all.push(spot);
        }
        all
    }

    /// The openings of its own grid with their cells, column by column.
    pub fn own_openings(&self) -> impl Iterator<Item = (usize, Rect)> {
        self.grid().into_iter().flat_map(|grid| {
            let cells = (0..grid.shape()[0]).flat_map(|column| grid.line(0, column));
            cells.filter_map(|cell| Some((cell, grid.opening(cell)?)))
        })
    }

    /// All openings within `region`, with the copies that it makes itself.
    pub fn openings(&self, region: Rect) -> Vec<(Rect, Class)> {
        let mut all = Vec::new();
        for Spot { part, scope, .. } in self.spots(Scope::alone(region)) {
            for (cell, rect) in part.own_openings() {
                all.extend(scope.places(rect).map(|place| (place, part.classes[cell])));
            }
        }
        all
    }

    pub fn at(&mut self, path: &[usize]) -> &mut Self {
        path.iter().fold(self, |part, &index| &mut part.children[index])
    }

    /// Moves all that it derives to.
    pub fn shift(&mut self, by: [i32; 2]) {
        match &mut self.rule {
            Rule::Wall => {}
            Rule::Grid(grid) => {
                for (lines, by) in grid.lines.iter_mut().zip(by) {
                    lines.iter_mut().for_each(|line| *line += by);
                }
            }
            Rule::Split { axis, at } => *at += by[*axis],
            Rule::Repeat { start: x, .. } | Rule::Mirror { axis: x, .. } => *x += by[0],
        }
        self.children.iter_mut().for_each(|child| child.shift(by));
    }
}
