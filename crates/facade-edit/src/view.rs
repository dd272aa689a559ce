//! All that a page needs to draw a derivation, so that it need know nothing of the grammar.

use serde::Serialize;
use serde_json::{Value, json};

use super::drag::{Grip, Handle};
use super::{Description, Offer, Sketch};
use terrane_facade::grammar::part::Spot;
use terrane_facade::grammar::{Class, Hold, Rect, Rule, metres};
use terrane_facade::text;

/// Left, right, bottom and top, in metres.
type Bounds = [f64; 4];

#[derive(Serialize)]
pub struct View {
    text: String,
    nodes: Vec<Node>,
    openings: Vec<Opening>,
    lines: Vec<Line>,
    description: Description,
    bits: f64,
    /// The node that was asked for, or the nearest above it that is still there.
    selected: Vec<usize>,
    rules: Vec<Offer>,
}

#[derive(Serialize)]
struct Node {
    path: Vec<usize>,
    symbol: String,
    facts: String,
    hold: Hold,
    /// Of a part: each of its copies.
    places: Vec<Bounds>,
}

#[derive(Serialize)]
struct Opening {
    /// Of its terminal.
    path: Vec<usize>,
    /// As the rule `cell` counts them.
    column: usize,
    row: usize,
    class: Class,
    bounds: Bounds,
    handle: Handle,
}

#[derive(Serialize)]
struct Line {
    /// It has no width, or no height.
    bounds: Bounds,
    handle: Handle,
    is_of_grid: bool,
}

fn bounds([[left, right], [bottom, top]]: Rect) -> Bounds {
    [left, right, bottom, top].map(metres)
}

/// Where each copy of something lies, and its handle.
fn copies(spot: &Spot, rect: Rect, grip: Grip) -> impl Iterator<Item = (Bounds, Handle)> {
    spot.scope.places(rect).zip(&spot.scope.copies).map(move |(place, [_, sign])| {
        (bounds(place), Handle { path: spot.path.clone(), grip, is_mirrored: *sign < 0 })
    })
}

/// Each with its axis and its place on that.
fn grips(rule: &Rule) -> Vec<(usize, i32, Grip)> {
    match *rule {
        Rule::Wall => Vec::new(),
        Rule::Grid(ref grid) => {
            let lines = |axis: usize| {
                grid.lines[axis]
                    .iter()
                    .enumerate()
                    .map(move |(index, &at)| (axis, at, Grip::Line(axis, index)))
            };
            lines(0).chain(lines(1)).collect()
        }
        Rule::Split { axis, at } => vec![(axis, at, Grip::Divider)],
        Rule::Repeat { start, pitch, count } => {
            (0..count).map(|index| (0, start + index * pitch, Grip::Copy(index as u16))).collect()
        }
        Rule::Mirror { axis, half } => {
            let edges =
                [(0, axis - half, Grip::Middle(false)), (0, axis + half, Grip::Middle(true))];
            edges.into_iter().filter(|_| half > 0).chain([(0, axis, Grip::Divider)]).collect()
        }
    }
}

impl Sketch {
    /// What no edit changes: its size, its outline and its pictures.
    pub fn backdrop(&self) -> Value {
        let picture = |(name, it): (_, &terrane_facade::record::Picture)| json!({ "name": name, "extent": it.extent, "uri": it.uri });
        let pictures: Vec<_> = self.facade.record.pictures().map(picture).collect();
        json!({ "size": self.facade.size(), "outline": self.facade.outline.polygon(), "pictures": pictures })
    }

    /// With the rules at the node `selected`.
    pub fn view(&self, selected: &[usize]) -> View {
        let (spots, mut openings, mut lines) = (self.spots(), Vec::new(), Vec::new());
        for spot @ Spot { part, scope, .. } in &spots {
            for (axis, at, grip) in grips(&part.rule) {
                let (mut rect, is_of_grid) = (scope.rect, part.grid().is_some());
                rect[axis] = [at; 2];
                lines.extend(copies(spot, rect, grip).map(|(bounds, handle)| Line {
                    bounds,
                    handle,
                    is_of_grid,
                }));
            }
            let (Some(grid), terminals) = (part.grid(), part.terminals()) else { continue };
            for (cell, rect) in part.own_openings() {
                let index = terminals.iter().position(|&it| Some(it) == part.terminal(cell));
                let [column, row] = grid.place(cell);
                openings.extend(copies(spot, rect, Grip::Opening(cell)).map(|(bounds, handle)| {
                    Opening {
                        path: [&spot.path[..], &[0, index.unwrap_or(0)]].concat(),
                        column: column + 1,
                        row: grid.shape()[1] - row,
                        class: part.classes[cell],
                        bounds,
                        handle,
                    }
                }));
            }
        }
        let node = |text::Line { path, symbol, facts, hold, .. }| {
            let spot = spots.iter().filter(|spot| spot.path == path);
            let places = spot.flat_map(|it| it.scope.places(it.scope.rect)).map(bounds).collect();
            Node { path, symbol, facts: facts.join("; "), hold, places }
        };
        let mut above = (0..=selected.len().min(64)).rev().map(|length| &selected[..length]);
        let (selected, rules) = above
            .find_map(|path| Some((path.to_vec(), self.offers(path).ok()?)))
            .unwrap_or_default();
        let (nodes, description) = (text::lines(&self.tree, self.facade.size), self.description());
        let nodes = nodes.into_iter().map(node).collect();
        View {
            text: self.text(),
            nodes,
            openings,
            lines,
            bits: description.bits(),
            description,
            selected,
            rules,
        }
    }
}
