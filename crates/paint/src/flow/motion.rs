//! The result of optical flow.

use ndarray::Array2;
use terrane_raster::internal::row;

/// Optical flow with its confidence: where each pixel of one frame lies in another frame, and how
/// sure that is.
pub struct Motion {
    /// For each square cell of pixels: its step to the right and its step down in pixels, and the
    /// confidence from 0 to 1.
    pub(crate) cells: Array2<[f32; 3]>,
    /// The side of a cell in pixels is 2 to this power.
    pub(crate) log2_cell: u32,
}

impl Motion {
    /// Makes a motion from each pixel's step to the right, its step down, and its confidence from 0
    /// to 1. The steps are in pixels.
    pub fn new(pixels: Array2<[f32; 3]>) -> Self {
        Self { cells: pixels.as_standard_layout().into_owned(), log2_cell: 0 }
    }

    /// Returns whether the motion is for frames with these rows and columns.
    pub(crate) fn fits(&self, (rows, columns): (usize, usize)) -> bool {
        self.cells.dim()
            == (rows.div_ceil(1 << self.log2_cell), columns.div_ceil(1 << self.log2_cell))
    }

    /// Returns the step of the pixel `[row, column]` to the right and down, in pixels, and its
    /// confidence from 0 to 1.
    ///
    /// # Panics
    /// If the pixel lies outside the frame.
    #[inline(always)]
    pub fn at(&self, [y, x]: [usize; 2]) -> ([f32; 2], f32) {
        let [right, down, confidence] = row(&self.cells, y >> self.log2_cell)[x >> self.log2_cell];
        ([right, down], confidence)
    }
}
