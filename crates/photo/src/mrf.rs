//! The paper's two chain MRFs: one splits a wall into floors, and the other finds its columns of
//! windows. Spans here are counted in steps of [`STEP_PX`] pixels. Energies are scaled so that one
//! clear window is worth about -1.

mod chain;
mod terms;
#[cfg(test)]
mod tests;

pub use chain::{Chain, Solution, Spacing};
pub use terms::{Scanlines, TermTables, Terms};

use crate::canvas::FLOOR_PX;
use crate::region::Span;

/// The spacing of the places at which a span may start or end, which is about 10 cm.
pub const STEP_PX: usize = 2;

/// The least and the greatest height that costs nothing for a floor between two others.
const USUAL_HEIGHTS_FLOORS: [f32; 2] = [0.68, 1.45];
/// The least and the greatest height of any floor.
const HEIGHT_LIMITS_FLOORS: [f32; 2] = [0.3, 1.9];
/// The energy for each floor's height by which an inner floor lies outside the usual heights.
const UNUSUAL_HEIGHT_COST: f32 = 5.0;
/// The energy for each floor's height by which the top or the ground floor is too tall.
const TALL_OUTER_FLOOR_COST: f32 = 2.0;
/// The weight of the squared difference (SSD) between neighbouring floors: the paper's α.
const FLOOR_SSD_WEIGHT: f32 = 0.15;
/// The weight of the difference in height between neighbouring floors: the paper's β.
const FLOOR_SIZE_WEIGHT: f32 = 0.5;
/// The share of that weight that applies next to the top or ground floor, which often differ.
const OUTER_FLOOR_SIZE_SHARE: f32 = 0.3;

/// The width of the narrowest window.
const MIN_WINDOW_FLOORS: f32 = 0.19;
/// The width of the widest window.
const MAX_WINDOW_FLOORS: f32 = 1.0;
/// The least width of the wall between two windows.
const MIN_PIER_FLOORS: f32 = 0.12;
/// Columns with a gap this wide or wider say nothing about each other.
const UNRELATED_GAP_FLOORS: f32 = 1.5;
/// The weight of the squared difference between neighbouring columns.
const COLUMN_SSD_WEIGHT: f32 = 0.08;
/// The weight of the difference in width between neighbouring columns.
const COLUMN_SIZE_WEIGHT: f32 = 0.3;
/// The weight of the asymmetry and of the variance of the gap between two columns.
const GAP_WEIGHT: f32 = 0.05;

/// Converts a length in floors to whole steps.
pub fn floors_to_steps(floors: f32) -> usize {
    (floors * FLOOR_PX / STEP_PX as f32).round() as usize
}

/// Converts a span of steps to pixels, where step 0 lies at the pixel `origin`.
pub fn steps_to_px(span: Span, origin: usize) -> Span {
    Span::new(origin + span.start * STEP_PX, origin + span.end * STEP_PX)
}

/// Returns the difference in length between two spans of steps, in floors.
fn size_difference(a: Span, b: Span) -> f32 {
    a.len().abs_diff(b.len()) as f32 * STEP_PX as f32 / FLOOR_PX
}

/// Splits `length` steps into floors, from the top down, by the paper's equations 5 to 7.
/// `boundary` gives the energy of starting a floor at a step, and `contents` that of what a floor
/// holds.
pub fn find_floors(
    length: usize,
    terms: &impl Terms,
    boundary: impl Fn(usize) -> f32,
    contents: impl Fn(Span) -> f32,
) -> Solution {
    let ([low, high], [lowest, highest]) =
        (USUAL_HEIGHTS_FLOORS.map(floors_to_steps), HEIGHT_LIMITS_FLOORS.map(floors_to_steps));
    let is_outer = |floor: Span| floor.start == 0 || floor.end == length;
    let unary = |floor: Span| {
        let excess =
            floor.len().abs_diff(floor.len().clamp(low, high)) as f32 * STEP_PX as f32 / FLOOR_PX;
        let height_cost = excess
            * if !is_outer(floor) {
                UNUSUAL_HEIGHT_COST
            } else if floor.len() > high {
                TALL_OUTER_FLOOR_COST
            } else {
                0.0
            };
        height_cost + contents(floor) + if floor.start == 0 { 0.0 } else { boundary(floor.start) }
    };
    let pairwise = |a: Span, b: Span| {
        let size_share = if is_outer(a) || is_outer(b) { OUTER_FLOOR_SIZE_SHARE } else { 1.0 };
        FLOOR_SSD_WEIGHT * terms.ssd(a, b) + FLOOR_SIZE_WEIGHT * size_share * size_difference(a, b)
    };
    let sizes = lowest.min(length).max(1)..=highest;
    Chain { length, sizes, spacing: Spacing::Abutting }.solve(unary, pairwise)
}

/// Returns the chain of windows in a row of `length` steps, with no energy between neighbours.
pub fn window_chain(length: usize) -> Chain {
    Chain::independent(
        length,
        floors_to_steps(MIN_WINDOW_FLOORS)..=floors_to_steps(MAX_WINDOW_FLOORS),
        floors_to_steps(MIN_PIER_FLOORS),
    )
}

/// Finds the columns of windows in `length` steps, from the left. `contents` gives the energy of
/// one column, and the paper's equation 8 that of the gap between two.
pub fn find_columns(length: usize, terms: &impl Terms, contents: impl Fn(Span) -> f32) -> Solution {
    let pairwise = |a: Span, b: Span| {
        let gap = Span::new(a.end, b.start);
        COLUMN_SSD_WEIGHT * terms.ssd(a, b)
            + COLUMN_SIZE_WEIGHT * size_difference(a, b)
            + GAP_WEIGHT * (terms.asymmetry(gap) + terms.variance(gap))
    };
    // This is the pairwise energy of unrelated content: the SSD and the asymmetry are twice the
    // variance, which is 1.
    let far_energy = 2.0 * COLUMN_SSD_WEIGHT + 3.0 * GAP_WEIGHT;
    let spacing = Spacing::Apart {
        min_gap: floors_to_steps(MIN_PIER_FLOORS),
        far_gap: floors_to_steps(UNRELATED_GAP_FLOORS),
        far_energy,
    };
    Chain { spacing, ..window_chain(length) }.solve(contents, pairwise)
}
