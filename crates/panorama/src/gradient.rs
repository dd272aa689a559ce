//! The gradient of a grid of heights.

use glam::Vec2;
use ndarray::Array2;

/// Returns the rise per column and the rise per row at column `x` and row `y`, by central
/// differences. The grid's edges are repeated.
#[inline]
pub(crate) fn gradient(heights: &Array2<f32>, x: usize, y: usize) -> Vec2 {
    let (last_y, last_x) = (heights.nrows() - 1, heights.ncols() - 1);
    Vec2::new(
        heights[[y, (x + 1).min(last_x)]] - heights[[y, x.saturating_sub(1)]],
        heights[[(y + 1).min(last_y), x]] - heights[[y.saturating_sub(1), x]],
    ) / 2.0
}
