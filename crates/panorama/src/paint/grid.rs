//! The grid that the search runs on.
//!
//! With a large brush, the grid is coarser than the picture by the brush's size, so that the
//! exemplar's strokes can be matched at their own size. Otherwise a cell is a pixel.

use glam::Vec2;

/// A grid of square cells over the pixels of a strip. The transfer finds one source for each cell.
#[derive(Clone, Copy)]
pub(super) struct SearchGrid {
    /// The rows and columns of cells.
    pub shape: (usize, usize),
    /// The side of a cell in pixels.
    pub cell_px: f32,
    last_row: usize,
    last_column: usize,
}

impl SearchGrid {
    /// Lays cells of `cell_px` over a strip with so many rows and columns of pixels.
    pub fn new((rows, columns): (usize, usize), cell_px: f32) -> Self {
        let cells = |pixels: usize| (pixels as f32 / cell_px).ceil() as usize;
        Self {
            shape: (cells(rows), cells(columns)),
            cell_px,
            last_row: rows - 1,
            last_column: columns - 1,
        }
    }

    /// Returns the pixel `[row, column]` at a position in cells, where (0.5, 0.5) is the centre of
    /// the first cell.
    #[inline]
    pub fn pixel_at(&self, x: f32, y: f32) -> [usize; 2] {
        [
            ((y * self.cell_px) as usize).min(self.last_row),
            ((x * self.cell_px) as usize).min(self.last_column),
        ]
    }

    /// Returns the pixel at the centre of a cell. Both are given as `[row, column]`.
    #[inline]
    pub fn centre(&self, [y, x]: [usize; 2]) -> [usize; 2] {
        self.pixel_at(x as f32 + 0.5, y as f32 + 0.5)
    }

    /// Returns the position of the pixel `[row, column]` in cells, where whole numbers are the
    /// centres of cells.
    #[inline]
    pub fn position(&self, [y, x]: [usize; 2]) -> Vec2 {
        (Vec2::new(x as f32, y as f32) + 0.5) / self.cell_px - 0.5
    }
}
