//! The image pyramid of one frame.

use ndarray::Array2;
use terrane_raster::internal::row;

use super::luma_level::LumaLevel;

/// No coarser pyramid level is made whose longer side would fall below this, or whose shorter side
/// would fall below half of this.
const MIN_SIDE_PX: usize = 16;
/// The greatest factor by which a frame is scaled down for the finest level of its pyramid.
const MAX_SCALE: u32 = 64;

/// A frame's luma at each of the sizes at which flow is found.
pub struct Pyramid {
    /// The levels, from the finest to the coarsest. Each has half the size of the one before.
    pub(super) levels: Vec<LumaLevel>,
    /// The finest level is the frame scaled down by 2 to this power.
    pub(super) log2_cell: u32,
}

impl Pyramid {
    /// Builds the pyramid of a frame. The finest level, on which the flow is found, is the frame
    /// scaled down by `scale`, which is clamped to 1 to 64 and rounded up to a power of 2.
    ///
    /// # Panics
    /// If the frame is empty.
    pub fn new(luma: &Array2<u8>, scale: u32) -> Self {
        let log2_cell = scale.clamp(1, MAX_SCALE).next_power_of_two().ilog2();
        let copy = (!luma.is_standard_layout()).then(|| luma.as_standard_layout().into_owned());
        let luma = copy.as_ref().unwrap_or(luma);
        let first = if log2_cell == 0 {
            LumaLevel::new(luma)
        } else {
            LumaLevel::half_of(luma.dim(), |y| row(luma, y))
        };
        let mut levels = vec![(1..log2_cell).fold(first, |level, _| level.halved())];
        while let Some(last) = levels.last()
            && last.width.max(last.height).min(2 * last.width.min(last.height)) >= 2 * MIN_SIDE_PX
        {
            levels.push(last.halved());
        }
        Self { levels, log2_cell }
    }
}
