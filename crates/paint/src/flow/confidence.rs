//! Estimates how far the flow can be trusted, from its forward-backward consistency and from the
//! difference in luma that it leaves.

use ndarray::Array2;
use terrane_raster::internal::{by_rows, round_to_i32};

use super::field::FlowField;

/// The standard deviation of the distance by which the backward flow misses a pixel's start, in
/// pixels of the finest level.
const MISS_SIGMA_PX: f32 = 1.5;
/// Fast motion is blurred, so the backward flow may miss a pixel's start by more: the variance
/// allowed for the miss grows by this share of the pixel's squared step.
const MISS_VARIANCE_SHARE: f32 = 0.01;
/// The standard deviation, in 8-bit levels, that the confidence allows for the difference in luma
/// between a pixel and the place that its flow leads to.
const LUMA_SIGMA: f32 = 18.0;
/// Approximates `exp(-square / 2)` by `(1 - square / 16)⁸`, which is the same on any CPU.
#[inline(always)]
fn gaussian(square: f32) -> f32 {
    let root = (1.0 - square / 16.0).max(0.0);
    let half = (root * root) * (root * root);
    half * half
}

/// Returns the cells of a [`Motion`](super::Motion): the `forward` flow in pixels of the frame, and
/// its confidence. `backward` has the size of `forward` halved `halvings` times, and a cell's side
/// is 2 to the power `log2_cell`.
pub fn motion_cells(
    forward: &FlowField,
    backward: &FlowField,
    halvings: usize,
    log2_cell: u32,
) -> Array2<[f32; 3]> {
    let (height, width) = (forward.planar.nrows(), forward.planar.ncols() / 3);
    let (enlarged, scale) = ((1 << halvings) as f32, (1 << log2_cell) as f32);
    let (stride, backward) =
        (backward.planar.ncols(), backward.planar.as_slice().expect("the layout is standard"));
    by_rows(
        (height, width),
        #[inline(always)]
        |y, cells| {
            // Only the lookup of the backward flow cannot be vectorised, so it has a loop of its
            // own.
            let ([right, down, error], mut backward_steps) =
                (forward.row(y), vec![[f32::MAX; 2]; width]);
            for (x, ((step, &right), &down)) in
                backward_steps.iter_mut().zip(right).zip(down).enumerate()
            {
                let (i, j) = (
                    x.wrapping_add_signed(round_to_i32(right) as isize),
                    y.wrapping_add_signed(round_to_i32(down) as isize),
                );
                if i < width && j < height {
                    let at = (j >> halvings) * stride + (i >> halvings);
                    *step = [backward[at], backward[at + stride / 3]];
                }
            }
            for ((((cell, step), &right), &down), &error) in
                cells.iter_mut().zip(&backward_steps).zip(right).zip(down).zip(error)
            {
                let miss = [right + enlarged * step[0], down + enlarged * step[1]];
                let allowed = MISS_SIGMA_PX * MISS_SIGMA_PX
                    + MISS_VARIANCE_SHARE * (right * right + down * down);
                let square = (miss[0] * miss[0] + miss[1] * miss[1]) / allowed
                    + error * error / (LUMA_SIGMA * LUMA_SIGMA);
                *cell = [scale * right, scale * down, gaussian(square)];
            }
        },
    )
}
