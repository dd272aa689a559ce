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

/// The spacing of the rows and columns at which a floor or a window may start or end. It is called
/// a step, and is about 10 cm.
pub const STEP_PX: usize = 2;

/// The least and the greatest height that costs nothing for a floor between two others, as
/// multiples of the measured floor height.
const USUAL_HEIGHTS_FLOORS: [f32; 2] = [0.68, 1.45];
/// The least and the greatest height of any floor, as multiples of the measured floor height.
const HEIGHT_LIMITS_FLOORS: [f32; 2] = [0.3, 1.9];
/// The energy of a floor between two others, for each floor height by which it is lower or taller
/// than `USUAL_HEIGHTS_FLOORS`. One clear window is worth about -1.
const UNUSUAL_HEIGHT_COST: f32 = 5.0;
/// The energy of the top or the ground floor, for each floor height by which it is taller than
/// `USUAL_HEIGHTS_FLOORS`. One clear window is worth about -1.
const TALL_OUTER_FLOOR_COST: f32 = 2.0;
/// The weight, in the energy, of the mean squared difference (SSD) between the pixels of
/// neighbouring floors. It is α in Koutsourakis et al.
const FLOOR_SSD_WEIGHT: f32 = 0.15;
/// The weight, in the energy, of the difference in height between neighbouring floors. It is β in
/// Koutsourakis et al.
const FLOOR_SIZE_WEIGHT: f32 = 0.5;
/// The share of `FLOOR_SIZE_WEIGHT` that applies if one of two neighbouring floors is the top or
/// the ground floor, whose heights often differ from the rest.
const OUTER_FLOOR_SIZE_SHARE: f32 = 0.3;

/// The width of the narrowest window, in floor heights.
const MIN_WINDOW_FLOORS: f32 = 0.19;
/// The width of the widest window, in floor heights.
const MAX_WINDOW_FLOORS: f32 = 1.0;
/// The least width of the wall between two windows, in floor heights.
const MIN_PIER_FLOORS: f32 = 0.12;
/// Two columns of windows that are at least this many floor heights apart are not compared, and
/// have a fixed pairwise energy.
const UNRELATED_GAP_FLOORS: f32 = 1.5;
/// The weight, in the energy, of the mean squared difference between the pixels of neighbouring
/// columns of windows.
const COLUMN_SSD_WEIGHT: f32 = 0.08;
/// The energy for each floor height by which neighbouring columns of windows differ in width.
const COLUMN_SIZE_WEIGHT: f32 = 0.3;
/// The weight, in the energy, of the asymmetry and of the variance of the wall between two columns
/// of windows.
const GAP_WEIGHT: f32 = 0.05;

/// Converts a length in floor heights to whole steps of `STEP_PX` pixels.
pub fn floors_to_steps(floors: f32) -> usize {
    (floors * FLOOR_PX / STEP_PX as f32).round() as usize
}

/// Converts a span from steps of `STEP_PX` pixels to pixels. Step 0 lies at the pixel `origin`.
pub fn steps_to_px(span: Span, origin: usize) -> Span {
    Span::new(origin + span.start * STEP_PX, origin + span.end * STEP_PX)
}

/// Returns the difference in length, in floor heights, between two spans that are given in steps of
/// `STEP_PX` pixels.
fn size_difference(a: Span, b: Span) -> f32 {
    a.len().abs_diff(b.len()) as f32 * STEP_PX as f32 / FLOOR_PX
}

/// Splits a wall that is `length` steps of `STEP_PX` pixels high into floors, from the top down, by
/// equations 5 to 7 of Koutsourakis et al. `boundary` gives the energy of starting a floor at a
/// step, and `contents` that of what a floor holds.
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

/// Returns the chain MRF that places windows in a row of `length` steps of `STEP_PX` pixels. It
/// limits their widths and gaps, and has no energy between neighbours.
pub fn window_chain(length: usize) -> Chain {
    Chain::independent(
        length,
        floors_to_steps(MIN_WINDOW_FLOORS)..=floors_to_steps(MAX_WINDOW_FLOORS),
        floors_to_steps(MIN_PIER_FLOORS),
    )
}

/// Finds the columns of windows, from the left, in a wall that is `length` steps of `STEP_PX`
/// pixels wide. `contents` gives the energy of one column, and equation 8 of Koutsourakis et al.
/// that of the gap between two.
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
