//! Erosion and dilation of grids by a square.

use ndarray::{Array2, Axis};

/// Replaces each cell by what `pick` chooses among the cells within `radius` of it along both
/// axes. A `pick` that takes the lesser value erodes, and one that takes the greater dilates.
///
/// The window doubles in each pass, so the time grows with the logarithm of `radius`.
pub fn filter_square<T: Copy>(values: &mut Array2<T>, radius: usize, pick: impl Fn(T, T) -> T) {
    let mut before = Vec::new();
    for axis in [Axis(0), Axis(1)] {
        for mut lane in values.lanes_mut(axis) {
            let (last, mut reach) = (lane.len() - 1, 0);
            while reach < radius {
                let step = (reach + 1).min(radius - reach);
                before.clear();
                before.extend(lane.iter().copied());
                for (at, value) in lane.iter_mut().enumerate() {
                    let ends = pick(before[at.saturating_sub(step)], before[last.min(at + step)]);
                    *value = pick(*value, ends);
                }
                reach += step;
            }
        }
    }
}
