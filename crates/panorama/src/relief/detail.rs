//! The coordinates and the random streams of the detail that is invented for a relief.

use glam::Affine2;

/// The noise streams that displace the borders of land cover along its columns and its rows.
pub(super) const BORDER_STREAMS: [u32; 2] = [1, 2];
/// The number that is hashed with the seed to give the invented gullies noise of their own.
pub(super) const GULLY_STREAM: u32 = 3;
/// The number that is hashed with the seed to give the streaks down the slopes noise of their own.
pub(super) const STREAK_STREAM: u32 = 4;

/// The coordinate frame of the noise from which detail is invented. In a still picture its unit is
/// one cell of the relief. In a flight it is fixed to the ground, so that all frames agree.
#[derive(Clone, Copy)]
pub(super) struct DetailFrame {
    /// The transform from the relief's columns and rows to this frame.
    pub from_cells: Affine2,
    /// The width of one of the DEM's cells, in this frame's units.
    pub units_per_dem_cell: f32,
    /// The length of this frame's unit, in the relief's cells.
    pub cells_per_unit: f32,
}
