//! The paper's two chain MRFs: one splits a wall into floors, the other finds its columns of
//! windows. Spans are in steps, and energies in windows: a clear one is worth about -1.

mod chain;
mod terms;
#[cfg(test)]
mod tests;

pub use chain::{Chain, Spacing};
pub use terms::{Lines, Tables, Terms};

use crate::canvas::FLOOR;
use crate::sums::Span;

/// The pixels from one label to the next: about 10 cm.
pub const STEP: usize = 2;
/// The usual heights of floors between others, and the limits for all, in floors.
const USUAL_HEIGHTS: [f32; 2] = [0.68, 1.45];
const HEIGHTS: [f32; 2] = [0.3, 1.9];
/// The cost of each floor by which an inner height is unusual, and by which an outer one is tall.
const ODD_HEIGHT: f32 = 5.0;
const TALL: f32 = 2.0;
/// The paper's α and β for floors.
const FLOOR_SSD: f32 = 0.15;
const FLOOR_CHANGE: f32 = 0.5;
/// The widths of windows, and the least wall between them, in floors.
const NARROWEST: f32 = 0.19;
const WIDEST: f32 = 1.0;
const PIER: f32 = 0.12;
/// Columns further apart than this many floors say nothing about each other.
const REACH: f32 = 1.5;
/// The weights of the SSD, the change of width, and the gap's asymmetry and variance.
const COLUMN_SSD: f32 = 0.08;
const COLUMN_CHANGE: f32 = 0.3;
const GAP: f32 = 0.05;

/// A number of floors in steps.
pub fn steps(floors: f32) -> usize {
    (floors * FLOOR / STEP as f32).round() as usize
}

/// A span of steps from the pixel `origin`, in pixels.
pub fn pixels(span: Span, origin: usize) -> Span {
    Span::new(origin + span.start * STEP, origin + span.end * STEP)
}

fn change(a: Span, b: Span) -> f32 {
    a.len().abs_diff(b.len()) as f32 * STEP as f32 / FLOOR
}

/// Floors from the top down that fill `length` steps: the paper's equations 5 to 7. `boundary`
/// is the cost of starting one at a step, and `contents` that of what it holds.
pub fn floors(
    length: usize,
    terms: &impl Terms,
    boundary: impl Fn(usize) -> f32,
    contents: impl Fn(Span) -> f32,
) -> (f32, Vec<Span>) {
    let ([low, high], [lowest, highest]) = (USUAL_HEIGHTS.map(steps), HEIGHTS.map(steps));
    let is_outer = |floor: Span| floor.start == 0 || floor.end == length;
    let single = |floor: Span| {
        let excess =
            floor.len().abs_diff(floor.len().clamp(low, high)) as f32 * STEP as f32 / FLOOR;
        let odd = excess
            * if !is_outer(floor) {
                ODD_HEIGHT
            } else if floor.len() > high {
                TALL
            } else {
                0.0
            };
        odd + contents(floor) + if floor.start == 0 { 0.0 } else { boundary(floor.start) }
    };
    let pair = |a: Span, b: Span| {
        // An attic or a ground floor is often unlike the rest.
        let alike = if is_outer(a) || is_outer(b) { 0.3 } else { 1.0 };
        FLOOR_SSD * terms.ssd(a, b) + FLOOR_CHANGE * alike * change(a, b)
    };
    let sizes = lowest.min(length).max(1)..=highest;
    Chain { length, sizes, spacing: Spacing::Abutting }.solve(single, pair)
}

/// The spans of windows side by side, with nothing between them but a gap.
pub fn windows(length: usize) -> Chain {
    Chain::loose(length, steps(NARROWEST)..=steps(WIDEST), steps(PIER))
}

/// Columns of windows from the left, with the paper's equation 8 for the gaps between them.
pub fn columns(
    length: usize,
    terms: &impl Terms,
    contents: impl Fn(Span) -> f32,
) -> (f32, Vec<Span>) {
    let pair = |a: Span, b: Span| {
        let gap = Span::new(a.end, b.start);
        COLUMN_SSD * terms.ssd(a, b)
            + COLUMN_CHANGE * change(a, b)
            + GAP * (terms.asymmetry(gap) + terms.variance(gap))
    };
    // Unrelated lines differ by twice the variance.
    let far = 2.0 * COLUMN_SSD + 3.0 * GAP;
    let spacing = Spacing::Apart { least: steps(PIER), reach: steps(REACH), far };
    Chain { spacing, ..windows(length) }.solve(contents, pair)
}
