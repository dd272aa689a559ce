//! The dense flow on one level of a pyramid.

use ndarray::Array2;
use terrane_raster::internal::row;

/// For each pixel of a level: its step to the right, its step down, and the difference in luma that
/// remains after that step.
pub struct FlowField {
    /// Each row holds all its steps to the right, then all its steps down, then all its
    /// differences.
    pub planar: Array2<f32>,
}

impl FlowField {
    /// Returns the steps to the right, the steps down and the differences of row `y`, or of the
    /// last row if `y` is beyond the bottom.
    #[inline(always)]
    pub fn row(&self, y: usize) -> [&[f32]; 3] {
        let (row, width) = (row(&self.planar, y), self.planar.ncols() / 3);
        [&row[..width], &row[width..2 * width], &row[2 * width..]]
    }
}
