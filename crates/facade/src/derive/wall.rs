//! Turns a wall that a shape grammar derived into a facade.

use glam::DVec3;
use terrane_shape::{Finish, Mark, Projection, Terminal, Wall};

use crate::building::{BuildingWall, DerivationStep, Patch};
use crate::facade::{Facade, FacadeInternals};
use crate::grammar::Class;
use crate::length::{Rect, metres, rounded};
use crate::opening::Opening;
use crate::outline::Outline;
use crate::record::EmbeddedPicture;

/// This is added to each length before it is rounded to centimetres, so that noise cannot round
/// equal lengths that end in half a centimetre differently.
const ROUNDING_BIAS_CM: f64 = 1e-3;
/// A wall stands square to a projected picture if the cosine between their directions in plan is
/// greater than this.
const SQUARE_COSINE: f64 = 0.999;
/// The decimals of a metre that a picture's extent is stored with.
const EXTENT_DECIMALS: i32 = 3;

fn round_to_cm(length: f64) -> i32 {
    (length * 100.0 + ROUNDING_BIAS_CM).round() as i32
}

/// Returns the opening for a mark, which is a rectangle that the shape grammar put on the wall, or
/// `None` if the mark is plain wall. The size is rounded separately from the place, so that equal
/// openings stay equal.
fn opening(mark: &Mark) -> Option<Opening> {
    let ((terminal, depth), [left, right, bottom, top]) = (mark.opening?, mark.bounds);
    let class = match terminal {
        Terminal::Window => Class::Window,
        Terminal::Door => Class::Door,
        Terminal::Shop => Class::Shop,
        Terminal::Doorway => Class::Doorway,
    };
    let span = |low: f64, high: f64| [0, round_to_cm(high - low)].map(|end| round_to_cm(low) + end);
    let rect = Rect::new(span(left, right), span(bottom, top));
    Some(Opening { class, depth, inferred: false, rect })
}

/// Cuts back by a centimetre each opening that rounding has pushed into its neighbour.
fn separate(openings: &mut [Opening]) {
    for (index, axis) in (0..openings.len()).flat_map(|index| [(index, 0), (index, 1)]) {
        let own = openings[index].rect;
        let is_pushed_into = |other: &Opening| {
            other.rect[axis].start == own[axis].end - 1
                && other.rect != own
                && other.rect[1 - axis].overlaps(own[1 - axis], 0)
        };
        openings[index].rect[axis].end -= i32::from(openings.iter().any(is_pushed_into));
    }
}

/// Returns the patches that the marks paint over the finish `base`, on a wall of this size in metres.
/// Marks that change nothing are left out, and patches that continue each other are joined.
fn patches(marks: &[Mark], base: Finish, size: [f64; 2]) -> Vec<Patch> {
    // In a list of bounds, the two ends on x start at the index 0, and those on y at 2.
    const AXES: [usize; 2] = [0, 2];
    let snap = |edge: usize, length: f64| match (round_to_cm(length), size[edge / 2]) {
        (rounded, end) if rounded >= round_to_cm(end) => end,
        (rounded, _) => metres(rounded.max(0)),
    };
    let mut patches: Vec<Patch> = Vec::new();
    for mark in marks {
        let mut bounds: [f64; 4] = std::array::from_fn(|edge| snap(edge, mark.bounds[edge]));
        let overlaps = |other: [f64; 4]| {
            AXES.iter().all(|&at| other[at] < bounds[at + 1] && bounds[at] < other[at + 1])
        };
        let covers = |other: [f64; 4]| {
            AXES.iter().all(|&at| other[at] <= bounds[at] && bounds[at + 1] <= other[at + 1])
        };
        let changes_nothing = match patches.iter().rfind(|patch| overlaps(patch.bounds)) {
            Some(below) => below.finish == mark.finish && covers(below.bounds),
            None => mark.finish == base,
        };
        if changes_nothing {
            continue;
        }
        while let Some(&Patch { bounds: last, .. }) =
            patches.last().filter(|last| last.finish == mark.finish)
            && let Some(at) = AXES.into_iter().find(|&at| {
                last[at + 1] == bounds[at] && last[2 - at..4 - at] == bounds[2 - at..4 - at]
            })
        {
            bounds[at] = last[at];
            patches.pop();
        }
        patches.push(Patch { bounds, finish: mark.finish });
    }
    patches
}

/// Returns the facade for a wall of the building with this index, name and origin.
pub fn to_facade(wall: Wall, building: usize, name: &str, origin: DVec3) -> Facade {
    let Wall { along, top, marks, steps, attached, .. } = wall;
    let size = [top[top.len() - 1][0], top.iter().map(|&[_, y]| y).fold(0.0, f64::max)];
    let base_finish = marks.iter().find(|mark| mark.opening.is_none()).unwrap_or(&marks[0]).finish;
    let patches = patches(&marks, base_finish, size);
    let opening_marks = || marks.iter().filter(|mark| mark.opening.is_some());
    let mut openings: Vec<_> = marks.iter().filter_map(opening).collect();
    separate(&mut openings);
    let rules = steps.into_iter().map(|step| DerivationStep {
        symbol: step.symbol,
        bounds: step.bounds.map(|length| metres(round_to_cm(length))),
        parent: step.parent,
    });
    let terminals = openings.iter().zip(opening_marks()).map(|(opening, mark)| DerivationStep {
        symbol: format!("{:?}", opening.class),
        bounds: opening.bounds(),
        parent: mark.parent,
    });
    let steps = rules.chain(terminals).collect();
    let reveals = opening_marks().map(|mark| mark.finish).collect();
    let outline = Outline { top, ground: vec![[0.0, 0.0], [size[0], 0.0]] };
    let size_cm = size.map(|side| round_to_cm(side).max(1));
    Facade {
        colour: Some(base_finish.colour),
        openings,
        building_wall: Some(BuildingWall {
            building,
            attached,
            base_finish,
            patches,
            reveals,
            steps,
        }),
        building: Some(name.into()),
        ..Facade::blank(origin + wall.origin, along, size_cm, outline)
    }
}

/// Puts the picture file `bytes` in a facade's record, if the facade is a main wall that stands
/// square to the picture's projection. The projection is measured from `origin`.
pub fn record_picture(facade: &mut Facade, bytes: &[u8], projection: Projection, origin: DVec3) {
    let (corner, width) = (origin + projection.corner - facade.origin, projection.across.length());
    if facade.along.dot(projection.across) > SQUARE_COSINE * width
        && facade.building_wall.as_ref().is_some_and(|wall| !wall.attached)
    {
        let (left, bottom) = (corner.truncate().dot(facade.along), corner.z);
        let extent = [left, left + width, bottom, bottom + projection.height];
        let extent = extent.map(|edge| rounded(edge, EXTENT_DECIMALS));
        facade.record.photo = Some(EmbeddedPicture::from_file(bytes, extent));
    }
}
