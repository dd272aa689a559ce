//! A derivation tree with what the search does not know: classes, kinds of grids, holds and notes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::class::Class;
use super::grid::{Cell, Grid};
use super::limits::Limits;
use super::rule::{Node, Rule, Scope};
use crate::length::Rect;

/// A part on the ground whose top is lower than this is a `FacadeRow`.
pub const MAX_ROW_TOP_CM: i32 = 650;
const FACADE: &str = "Facade";
const ROW: &str = "FacadeRow";
const PART: &str = "PartFacade";
const REPEATED: &str = "RepeatedFacade";
const SIDE: &str = "SymmetricFacadeSide";
const MIDDLE: &str = "SymmetricFacadeMiddle";
/// The symbols that Ripperda and Brenner's grammar has for the parts of a facade.
pub const PART_NAMES: [&str; 6] = [FACADE, ROW, PART, REPEATED, SIDE, MIDDLE];
/// Ripperda and Brenner's symbol for a grid of one cell, which is a lone opening.
pub const ELEMENT: &str = "FacadeElement";

/// How much of a part automatic completion must keep.
#[derive(
    Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, Ord, PartialEq, PartialOrd, Serialize,
)]
#[serde(rename_all = "lowercase")]
pub enum Hold {
    /// Completion may replace the part.
    #[default]
    Free,
    /// Completion keeps the part's region, and may derive its content anew.
    Placed,
    /// Completion keeps the part's region, and all that it derives to.
    Pinned,
}

/// Which of Ripperda and Brenner's four kinds of grid a grid is declared to be: evenly spaced or
/// not, and with windows of one size or not.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Serialize)]
pub struct GridKind {
    /// The columns are evenly spaced, and so are the rows.
    pub regular: bool,
    /// All windows have one size.
    pub identical: bool,
}

impl GridKind {
    /// The grammar's `Grid`, which has any spacing and any openings.
    pub const ANY: Self = Self { regular: false, identical: false };
    /// The grammar's `RegularGrid`, whose columns and rows are evenly spaced.
    pub const REGULAR: Self = Self { regular: true, identical: false };
    /// The grammar's `IdenticalGrid`, whose windows have one size.
    pub const IDENTICAL: Self = Self { regular: false, identical: true };
    /// The grammar's `RegularIdenticalGrid`, which is evenly spaced and has windows of one size.
    pub const REGULAR_IDENTICAL: Self = Self { regular: true, identical: true };
    /// All four kinds.
    pub const ALL: [Self; 4] = [Self::ANY, Self::REGULAR, Self::IDENTICAL, Self::REGULAR_IDENTICAL];

    /// Returns the grammar's symbol for this kind of grid, such as `RegularGrid`.
    pub fn name(self) -> &'static str {
        match (self.regular, self.identical) {
            (false, false) => "Grid",
            (true, false) => "RegularGrid",
            (false, true) => "IdenticalGrid",
            (true, true) => "RegularIdenticalGrid",
        }
    }

    /// Returns the kind whose symbol passes `is_symbol`. A `FacadeElement` is regular and identical.
    pub fn find(is_symbol: impl Fn(&str) -> bool) -> Option<Self> {
        let named = Self::ALL.into_iter().find(|kind| is_symbol(kind.name()));
        named.or(is_symbol(ELEMENT).then_some(Self::REGULAR_IDENTICAL))
    }

    /// Returns the kind that has only the properties that both kinds have.
    pub fn and(self, other: Self) -> Self {
        Self { regular: self.regular & other.regular, identical: self.identical & other.identical }
    }
}

/// A terminal symbol of the grammar: the class and size of an opening, which many cells of a grid
/// may share.
#[derive(Clone, Copy, PartialEq)]
pub struct Terminal {
    /// The class of the opening.
    pub class: Class,
    /// The opening's width and height in centimetres.
    pub size: [i32; 2],
}

/// What one cell of a grid holds.
#[derive(Clone, Copy)]
pub struct ClassedCell {
    /// The cell's opening, or the lack of one.
    pub cell: Cell,
    /// The class of the opening. It means nothing for a cell without one.
    pub class: Class,
}

impl ClassedCell {
    /// Wraps a cell that has no opening of its own.
    pub fn blank(cell: Cell) -> Self {
        Self { cell, class: Class::Window }
    }
}

impl From<Terminal> for ClassedCell {
    fn from(Terminal { class, size }: Terminal) -> Self {
        Self { cell: Cell::Opening(size), class }
    }
}

/// An opening as a derivation places it on the facade.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub struct ClassedRect {
    /// The opening's place.
    pub rect: Rect,
    /// The opening's class.
    pub class: Class,
}

/// The opening of one cell of a grid.
#[derive(Clone, Copy)]
pub struct CellOpening {
    /// The cell's index in [`Grid::cells`].
    pub cell: usize,
    /// The opening's place, with the cells that it spans.
    pub rect: Rect,
}

/// A part of a facade, with the whole derivation tree under it.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Part {
    /// The rule that is applied to the part.
    pub rule: Rule,
    /// As many children as the rule's [`arity`](Rule::arity).
    pub children: Vec<Part>,
    /// A class for each cell, if the rule is a grid.
    pub classes: Vec<Class>,
    /// The kind that the part's grid is declared to be. It means nothing unless the rule is a grid.
    pub kind: GridKind,
    /// How much of the part automatic completion must keep.
    pub hold: Hold,
    /// A person's comments on the part.
    pub note: String,
}

/// A part together with its place in the tree and on the facade.
pub struct LocatedPart<'a> {
    /// The index of each child on the way from the root.
    pub path: Vec<usize>,
    /// The part's symbol, such as `FacadeRow`.
    pub name: &'static str,
    /// The part itself.
    pub part: &'a Part,
    /// The part's region and its copies.
    pub scope: Scope,
}

/// Returns the symbol of the child of `rule` that has this index and region.
fn child_name(rule: &Rule, child: usize, rect: Rect) -> &'static str {
    match (rule, child) {
        (Rule::Split { axis: 1, .. }, 0) if rect.y.start == 0 && rect.y.end < MAX_ROW_TOP_CM => ROW,
        (Rule::Repeat { .. }, _) => REPEATED,
        (Rule::Mirror { .. }, 0) => SIDE,
        (Rule::Mirror { .. }, _) => MIDDLE,
        _ => PART,
    }
}

impl Part {
    /// Makes a part that completion may replace, and that has no classes of openings and no note.
    pub fn new(rule: Rule, children: Vec<Self>) -> Self {
        let (kind, hold, classes, note) = Default::default();
        Self { rule, children, classes, kind, hold, note }
    }

    /// Makes a part that is blank wall.
    pub fn wall() -> Self {
        Self::new(Rule::Wall, Vec::new())
    }

    /// Makes a part that holds a grid with a class for each cell, of the strictest kind that fits it.
    pub fn from_grid(grid: Grid, classes: Vec<Class>) -> Self {
        let part = Self { classes, ..Self::new(Rule::Grid(grid), Vec::new()) };
        Self { kind: part.strictest_kind(), ..part }
    }

    /// Turns a tree of rules, which must be a valid derivation, into parts. `class` returns the
    /// class of the opening at a place.
    pub fn from_node(node: &Node, class: &dyn Fn(Rect) -> Class) -> Self {
        let Rule::Grid(grid) = &node.rule else {
            let children = node.children.iter().map(|child| Self::from_node(child, class));
            return Self::new(node.rule.clone(), children.collect());
        };
        let classes =
            (0..grid.cells.len()).map(|cell| grid.opening(cell).map_or(Class::Window, class));
        Self::from_grid(grid.clone(), classes.collect())
    }

    /// Returns the tree of rules alone.
    pub fn to_node(&self) -> Node {
        Node {
            rule: self.rule.clone(),
            children: self.children.iter().map(Self::to_node).collect(),
        }
    }

    /// Returns the part's grid, if its rule is one.
    pub fn grid(&self) -> Option<&Grid> {
        if let Rule::Grid(grid) = &self.rule { Some(grid) } else { None }
    }

    /// Returns the terminal in a cell of the part's grid, if the cell has an opening of its own.
    pub fn terminal(&self, cell: usize) -> Option<Terminal> {
        let Cell::Opening(size) = self.grid()?.cells[cell] else { return None };
        Some(Terminal { class: self.classes[cell], size })
    }

    /// Returns the distinct terminals of the part's grid, in reading order from the top left.
    pub fn terminals(&self) -> Vec<Terminal> {
        let mut distinct = Vec::new();
        for terminal in self.rows().flatten().filter_map(|cell| self.terminal(cell)) {
            if !distinct.contains(&terminal) {
                distinct.push(terminal);
            }
        }
        distinct
    }

    /// Returns the indices of the cells in each row of the part's grid, from the top row down.
    fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = usize>> {
        let rows = |grid| (0..Grid::shape(grid)[1]).rev().map(move |row| grid.line(1, row));
        self.grid().into_iter().flat_map(rows)
    }

    /// Returns the text of each row of the part's grid, from the top. A row has a word for each
    /// cell: the index of its terminal in [`terminals`](Self::terminals), or the word for a blank.
    pub fn row_texts(&self) -> Vec<String> {
        let terminals = self.terminals();
        let word = |cell: usize| {
            let index = terminals.iter().position(|&other| Some(other) == self.terminal(cell));
            let blank = self.grid().and_then(|grid| grid.cells[cell].blank_word());
            blank.map_or(index.unwrap_or(0).to_string(), Into::into)
        };
        self.rows().map(|row| row.map(word).collect::<Vec<_>>().join(" ")).collect()
    }

    /// Returns the strictest kind that the part's grid keeps to. As in Ripperda and Brenner's
    /// paper, a grid with windows of one size and a door is still `identical`.
    pub fn strictest_kind(&self) -> GridKind {
        let terminals = self.terminals();
        let windows = terminals.iter().filter(|terminal| terminal.class == Class::Window).count();
        GridKind {
            regular: self.grid().is_some_and(|grid| grid.is_regular(0) && grid.is_regular(1)),
            identical: windows <= 1 && terminals.len() <= 2,
        }
    }

    /// Returns the symbol of the part's grid.
    pub fn grid_name(&self) -> &'static str {
        if self.classes.len() > 1 { self.kind.name() } else { ELEMENT }
    }

    /// Returns this part in `scope` and all the parts under it, each parent before its children.
    /// Panics unless the tree has passed [`check::tree`](super::check::tree).
    pub fn walk(&self, scope: Scope) -> Vec<LocatedPart<'_>> {
        let root = LocatedPart { path: Vec::new(), name: FACADE, part: self, scope };
        let (mut pending, mut all) = (vec![root], Vec::new());
        while let Some(parent) = pending.pop() {
            let rule = &parent.part.rule;
            for (index, part) in parent.part.children.iter().enumerate().rev() {
                let scope = rule.child_scope(&parent.scope, index, &Limits::EDITING);
                let scope = scope.expect("the tree was checked");
                let path = [&parent.path[..], &[index]].concat();
                let name = child_name(rule, index, scope.rect);
                pending.push(LocatedPart { path, name, part, scope });
            }
            all.push(parent);
        }
        all
    }

    /// Returns the openings of the part's own grid, column by column, without their copies.
    pub fn own_openings(&self) -> impl Iterator<Item = CellOpening> {
        self.grid().into_iter().flat_map(|grid| {
            let cells = (0..grid.shape()[0]).flat_map(|column| grid.line(0, column));
            cells.filter_map(|cell| Some(CellOpening { cell, rect: grid.opening(cell)? }))
        })
    }

    /// Returns all openings that the part derives to when it stands in `region`. They include the
    /// copies that its own rules make, but not those made by rules above it.
    pub fn openings(&self, region: Rect) -> Vec<ClassedRect> {
        let mut all = Vec::new();
        for LocatedPart { part, scope, .. } in self.walk(Scope::alone(region)) {
            for CellOpening { cell, rect } in part.own_openings() {
                let class = part.classes[cell];
                all.extend(scope.copies_of(rect).map(|rect| ClassedRect { rect, class }));
            }
        }
        all
    }

    /// Returns the part that is reached by taking the child with each index of `path` in turn.
    pub fn descendant_mut(&mut self, path: &[usize]) -> &mut Self {
        path.iter().fold(self, |part, &index| &mut part.children[index])
    }

    /// Moves all that the part derives to, by so many centimetres to the right and up.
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
