//! The cells of the raster of roofs.

use glam::DVec2;

/// The side of one cell of the raster of roofs, in which the outlines of buildings are found.
pub const CELL_M: f64 = 0.5;

/// What covers one cell, as seen from above.
#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Cover {
    Unknown,
    Ground,
    Roof,
    /// The cell is behind a scanned wall whose roof was not seen, and is assumed to be built on.
    Assumed,
    /// The cell is built on, and already belongs to a patch: a connected group of built cells.
    Taken,
}

impl Cover {
    /// Returns whether the cell is built on and has not yet been taken into a connected patch.
    pub fn is_built(self) -> bool {
        matches!(self, Self::Roof | Self::Assumed)
    }
}

/// Returns the row and the column of the cell that holds `at`, which is in metres from the raster's
/// south-western corner. A position before that corner gives an index beyond any raster.
pub fn cell_at(at: DVec2) -> [usize; 2] {
    let cell = (at / CELL_M).floor().as_ivec2();
    [cell.y as usize, cell.x as usize]
}
