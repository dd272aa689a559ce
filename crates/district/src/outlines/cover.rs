//! The cells of the raster of roofs.

use glam::DVec2;

/// The side of a cell.
pub const CELL_M: f64 = 0.5;

/// What covers one cell, as seen from above.
#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Cover {
    Unknown,
    Ground,
    Roof,
    /// The cell is behind a scanned wall whose roof was not seen, and is assumed to be built on.
    Assumed,
    /// The cell is built on, and already belongs to a patch.
    Taken,
}

impl Cover {
    /// Returns whether the cell is built on and belongs to no patch yet.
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
