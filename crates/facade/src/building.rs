//! What a shape grammar adds to the model of facades.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use terrane_shape::{Finish, Mark, Projection, Solid, Terminal, Wall};

use crate::description::rounded;
use crate::grammar::{Class, Symbol, metres};
use crate::outline::Outline;
use crate::record::Picture;
use crate::{Facade, Opening};

/// Symbols that lie deeper in a derivation are listed at this depth, since JSON readers have limits.
const DEEPEST: usize = 40;

/// All of a building but its facades. Its points are measured from its origin.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Building {
    pub name: String,
    pub origin: DVec3,
    pub solids: Vec<Solid>,
    pub projection: Option<Projection>,
}

/// What a facade has as part of a building.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Built {
    /// Its index.
    pub building: usize,
    /// It is on a dormer, a bay or the like.
    pub attached: bool,
    /// The finish of the wall, and the bounds of what is painted over it, in order.
    pub ground: Finish,
    pub patches: Vec<([f64; 4], Finish)>,
    /// One for each opening.
    pub reveals: Vec<Finish>,
    /// The derivation: each symbol with its bounds and its parent, which comes before it.
    steps: Vec<(String, [f64; 4], Option<usize>)>,
}

fn centimetres(length: f64) -> i32 {
    // The offset keeps rounding noise from parting lengths that end in half a centimetre.
    (length * 100.0 + 1e-3).round() as i32
}

/// Size is rounded apart from place, so that like openings stay alike.
fn opening(mark: &Mark) -> Option<Opening> {
    let ((terminal, depth), [left, right, bottom, top]) = (mark.opening?, mark.bounds);
    let class = match terminal {
        Terminal::Window => Class::Window,
        Terminal::Door => Class::Door,
        Terminal::Shop => Class::Shop,
        Terminal::Doorway => Class::Doorway,
    };
    let span = |low: f64, high: f64| [0, centimetres(high - low)].map(|end| centimetres(low) + end);
    Some(Opening { class, depth, inferred: false, rect: [span(left, right), span(bottom, top)] })
}

/// Cuts back by a centimetre each opening that rounding has pushed into its neighbour.
fn part(openings: &mut [Opening]) {
    for (index, axis) in (0..openings.len()).flat_map(|index| [(index, 0), (index, 1)]) {
        let own = openings[index].rect;
        let is_pushed_into = |other: &Opening| {
            let [low, high] = other.rect[1 - axis];
            other.rect[axis][0] == own[axis][1] - 1
                && other.rect != own
                && low < own[1 - axis][1]
                && own[1 - axis][0] < high
        };
        openings[index].rect[axis][1] -= i32::from(openings.iter().any(is_pushed_into));
    }
}

/// The finish that the wall starts with, and what covers it. Pieces that continue each other are
/// joined.
fn patches(marks: &[Mark], size: [f64; 2]) -> (Finish, Vec<([f64; 4], Finish)>) {
    let snap = |at: usize, length: f64| match (centimetres(length), size[at / 2]) {
        (rounded, end) if rounded >= centimetres(end) => end,
        (rounded, _) => metres(rounded.max(0)),
    };
    let ground = marks.iter().find(|mark| mark.opening.is_none()).unwrap_or(&marks[0]).finish;
    let mut patches: Vec<([f64; 4], Finish)> = Vec::new();
    for mark in marks {
        let mut bounds: [f64; 4] = std::array::from_fn(|at| snap(at, mark.bounds[at]));
        let overlaps = |(other, _): &([f64; 4], _)| {
            [0, 2].iter().all(|&at| other[at] < bounds[at + 1] && bounds[at] < other[at + 1])
        };
        let below = patches.iter().rfind(|patch| overlaps(patch));
        let covers = |other: &[f64; 4]| {
            [0, 2].iter().all(|&at| other[at] <= bounds[at] && bounds[at + 1] <= other[at + 1])
        };
        if below.map_or(mark.finish == ground, |(other, finish)| {
            *finish == mark.finish && covers(other)
        }) {
            continue;
        }
        while let Some(&(last, _)) = patches.last().filter(|last| last.1 == mark.finish)
            && let Some(at) = [0, 2].into_iter().find(|&at| {
                last[at + 1] == bounds[at] && last[2 - at..4 - at] == bounds[2 - at..4 - at]
            })
        {
            bounds[at] = last[at];
            patches.pop();
        }
        patches.push((bounds, mark.finish));
    }
    (ground, patches)
}

impl Facade {
    /// A wall of the building with this index, name and origin.
    pub fn built(wall: Wall, (building, name): (usize, &str), origin: DVec3) -> Self {
        let Wall { along, top, marks, steps, attached, .. } = wall;
        let size = [top[top.len() - 1][0], top.iter().map(|at| at[1]).fold(0.0, f64::max)];
        let (ground, patches) = patches(&marks, size);
        let holes = || marks.iter().filter(|mark| mark.opening.is_some());
        let mut openings: Vec<_> = marks.iter().filter_map(opening).collect();
        part(&mut openings);
        let rounded = |bounds: [f64; 4]| bounds.map(|length| metres(centimetres(length)));
        let mut steps: Vec<_> =
            steps.into_iter().map(|it| (it.symbol, rounded(it.bounds), it.parent)).collect();
        let terminal =
            |(it, mark): (&Opening, &Mark)| (format!("{:?}", it.class), it.bounds(), mark.parent);
        steps.extend(openings.iter().zip(holes()).map(terminal));
        let reveals = holes().map(|mark| mark.finish).collect();
        let outline = Outline { top, ground: vec![[0.0, 0.0], [size[0], 0.0]] };
        Self {
            colour: Some(ground.colour),
            openings,
            built: Some(Built { building, attached, ground, patches, reveals, steps }),
            building: Some(name.into()),
            ..Self::blank(
                origin + wall.origin,
                along,
                size.map(|side| centimetres(side).max(1)),
                outline,
            )
        }
    }

    /// Keeps the picture that is projected onto it, if it stands square to that. The projection is
    /// measured from `origin`.
    pub fn keep_picture(&mut self, bytes: &[u8], projection: Projection, origin: DVec3) {
        let (corner, width) =
            (origin + projection.corner - self.origin, projection.across.length());
        if self.along.dot(projection.across) > 0.999 * width
            && self.built.as_ref().is_some_and(|it| !it.attached)
        {
            let (left, bottom) = (corner.truncate().dot(self.along), corner.z);
            let extent = [left, left + width, bottom, bottom + projection.height];
            self.record.photo = Some(Picture::of_file(bytes, extent.map(|it| rounded(it, 3))));
        }
    }
}

impl Built {
    /// Its derivation, under a root of this size.
    pub fn symbols(&self, [width, height]: [f64; 2]) -> Symbol {
        let symbol = |name: &str, bounds| Symbol { region: Some(bounds), ..Symbol::named(name) };
        let mut nodes = vec![(symbol("Facade", [0.0, width, 0.0, height]), 0, 0)];
        for (name, bounds, parent) in &self.steps {
            let parent = parent.map_or(0, |step| step + 1);
            let (parent, depth) = match nodes[parent] {
                (_, grandparent, DEEPEST) => (grandparent, DEEPEST),
                (_, _, depth) => (parent, depth + 1),
            };
            nodes.push((symbol(name, *bounds), parent, depth));
        }
        loop {
            let (mut node, parent, _) = nodes.pop().expect("the root is the last to go");
            node.children.reverse();
            match nodes.get_mut(parent) {
                Some((parent, ..)) => parent.children.push(node),
                // A grammar may have its own name for the whole.
                None if matches!(&node.children[..], [only] if only.region == node.region) => {
                    return node.children.remove(0);
                }
                None => return node,
            }
        }
    }
}
