//! What the editor page needs to draw a derivation, so that it need know nothing of the grammar.

use serde::Serialize;
use serde_json::{Value, json};

use terrane_facade::internal::text::{self, SymbolLine};
use terrane_facade::internal::{
    CellOpening, EmbeddedPicture, FacadeInternals, Hold, LocatedPart, Rect, Rule, bounds_m,
};
use terrane_facade::{Class, Description};

use crate::drag::{Grip, Handle};
use crate::rules::Offer;
use crate::sketch::Sketch;

/// The path of the selected node is cut to this many indices, which is more than any derivation's
/// depth.
const MAX_PATH_LENGTH: usize = 64;

/// A left, right, bottom and top, in metres from the facade's lower left corner.
type Bounds = [f64; 4];

/// A derivation as the editor page draws it: its text, nodes, openings, draggable lines and
/// description length, and the rules at the selected node. It is meant to be serialised as JSON.
#[derive(Serialize)]
pub struct View {
    text: String,
    nodes: Vec<NodeView>,
    openings: Vec<OpeningView>,
    lines: Vec<LineView>,
    description: Description,
    bits: f64,
    /// The path of the node that was asked for, or of the nearest one above it that exists.
    selected: Vec<usize>,
    rules: Vec<Offer>,
}

/// A part, a grid or a terminal in the page's tree.
#[derive(Serialize)]
struct NodeView {
    path: Vec<usize>,
    symbol: String,
    /// The symbol's parameters as text.
    facts: String,
    hold: Hold,
    /// The bounds of each copy of a part. Grids and terminals have none.
    places: Vec<Bounds>,
}

/// An opening as the editor page draws it. Each repeated or mirrored copy has its own.
#[derive(Serialize)]
struct OpeningView {
    /// The path of the opening's terminal.
    path: Vec<usize>,
    /// The opening's column from the left and its row from the top, each from 1, as the rule `cell`
    /// counts them.
    column: usize,
    row: usize,
    class: Class,
    bounds: Bounds,
    handle: Handle,
}

/// A line that can be dragged, as the editor page draws it. Each repeated or mirrored copy has its
/// own.
#[derive(Serialize)]
struct LineView {
    /// The line's bounds, which have no width or no height.
    bounds: Bounds,
    handle: Handle,
    is_of_grid: bool,
}

/// A line that can be dragged, which runs across its whole part.
struct GripLine {
    /// The axis that the line moves on, and its coordinate on that axis.
    axis: usize,
    at: i32,
    grip: Grip,
}

/// Returns the bounds and the handle of something at `rect`, in each copy of its part.
fn copies(located: &LocatedPart, rect: Rect, grip: Grip) -> impl Iterator<Item = (Bounds, Handle)> {
    located.scope.copies.iter().map(move |copy| {
        let handle = Handle { path: located.path.clone(), grip, is_mirrored: copy.sign < 0 };
        (bounds_m(copy.apply(rect)), handle)
    })
}

/// Returns the lines by which a rule's parameters can be dragged.
fn grip_lines(rule: &Rule) -> Vec<GripLine> {
    let upright = |at: i32, grip: Grip| GripLine { axis: 0, at, grip };
    match *rule {
        Rule::Wall => Vec::new(),
        Rule::Grid(ref grid) => {
            let lines = |axis: usize| {
                let lines = grid.lines[axis].iter().enumerate();
                lines.map(move |(index, &at)| GripLine { axis, at, grip: Grip::Line(axis, index) })
            };
            lines(0).chain(lines(1)).collect()
        }
        Rule::Split { axis, at } => vec![GripLine { axis, at, grip: Grip::Divider }],
        Rule::Repeat { start, pitch, count } => (0..count)
            .map(|index| upright(start + index * pitch, Grip::Copy(index as u16)))
            .collect(),
        Rule::Mirror { axis, half } => {
            let edges = [
                upright(axis - half, Grip::Middle(false)),
                upright(axis + half, Grip::Middle(true)),
            ];
            edges.into_iter().filter(|_| half > 0).chain([upright(axis, Grip::Divider)]).collect()
        }
    }
}

/// Returns the draggable lines of a part's own rule, in each repeated or mirrored copy of the part.
fn lines_of(located: &LocatedPart) -> Vec<LineView> {
    let (is_of_grid, mut lines) = (located.part.grid().is_some(), Vec::new());
    for GripLine { axis, at, grip } in grip_lines(&located.part.rule) {
        let mut rect = located.scope.rect;
        rect[axis] = [at; 2].into();
        lines.extend(copies(located, rect, grip).map(|(bounds, handle)| LineView {
            bounds,
            handle,
            is_of_grid,
        }));
    }
    lines
}

/// Returns the openings of a part's own grid, in all its copies.
fn openings_of(located: &LocatedPart) -> Vec<OpeningView> {
    let (part, mut openings) = (located.part, Vec::new());
    let (Some(grid), terminals) = (part.grid(), part.terminals()) else { return openings };
    for CellOpening { cell, rect } in part.own_openings() {
        let terminal = terminals.iter().position(|&other| Some(other) == part.terminal(cell));
        let ([column, row], [_, rows]) = (grid.position(cell), grid.shape());
        openings.extend(copies(located, rect, Grip::Opening(cell)).map(|(bounds, handle)| {
            OpeningView {
                path: [&located.path[..], &[0, terminal.unwrap_or(0)]].concat(),
                column: column + 1,
                row: rows - row,
                class: part.classes[cell],
                bounds,
                handle,
            }
        }));
    }
    openings
}

impl Sketch {
    /// Returns, as JSON for the editor page, what no edit changes: the facade's `size`, its `outline`
    /// and its `pictures`.
    pub fn backdrop(&self) -> Value {
        let picture = |(name, EmbeddedPicture { extent, uri }): (_, &_)| json!({ "name": name, "extent": extent, "uri": uri });
        let pictures: Vec<_> = self.facade.record().pictures().map(picture).collect();
        let outline = self.facade.outline().polygon();
        json!({ "size": self.facade.size(), "outline": outline, "pictures": pictures })
    }

    /// Returns what the editor page draws of the derivation, with the rules at the node `selected`. If
    /// there is no such node, the nearest one above it is selected.
    pub fn view(&self, selected: &[usize]) -> View {
        let parts = self.parts();
        let node = |SymbolLine { path, symbol, parameters, hold, .. }| {
            let scopes = parts.iter().filter(|part| part.path == path).map(|part| &part.scope);
            let places =
                scopes.flat_map(|scope| scope.copies_of(scope.rect)).map(bounds_m).collect();
            NodeView { path, symbol, facts: parameters.join("; "), hold, places }
        };
        let lengths = (0..=selected.len().min(MAX_PATH_LENGTH)).rev();
        let (selected, rules) = lengths
            .map(|length| &selected[..length])
            .find_map(|path| Some((path.to_vec(), self.offers(path).ok()?)))
            .unwrap_or_default();
        let description = self.description();
        View {
            text: self.text(),
            nodes: text::symbol_lines(&self.tree, self.facade.size_cm())
                .into_iter()
                .map(node)
                .collect(),
            openings: parts.iter().flat_map(openings_of).collect(),
            lines: parts.iter().flat_map(lines_of).collect(),
            bits: description.bits(),
            description,
            selected,
            rules,
        }
    }
}
