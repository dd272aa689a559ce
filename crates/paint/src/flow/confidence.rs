//! How far the flow can be trusted, and whether it has met a cut.

use ndarray::Array2;
use terrane_raster::internal::{by_rows, round_to_i32};

use super::{Field, Motion, Pyramid};

/// The deviations of the Gaussians: of how far the way back misses, in cells, and of the
/// difference in luma.
const MISS: f32 = 1.5;
const DIFFERENCE: f32 = 18.0;
/// At a cut, the mean confidence and the correlation along the motion are both below these.
const SURE: f64 = 0.3;
const ALIKE: f64 = 0.8;

/// Close to `exp(-square / 2)`, and the same on any CPU.
#[inline(always)]
fn gaussian(square: f32) -> f32 {
    let root = (1.0 - square / 16.0).max(0.0);
    let half = (root * root) * (root * root);
    half * half
}

/// The cells of a [`Motion`]. `back` is at the size of `there`, halved so many times.
pub fn cells(there: &Field, (back, halvings): (&Field, usize), shift: u32) -> Array2<[f32; 3]> {
    let (height, width) = (there.0.nrows(), there.0.ncols() / 3);
    let (enlarged, scale) = ((1 << halvings) as f32, (1 << shift) as f32);
    let (stride, back) = (back.0.ncols(), back.0.as_slice().expect("the layout is standard"));
    by_rows(
        (height, width),
        #[inline(always)]
        |y, cells| {
            // Only the lookup of the way back cannot be vectorised, so it has a loop of its own.
            let ([right, down, error], mut returns) = (there.row(y), vec![[f32::MAX; 2]; width]);
            for (x, ((step, &right), &down)) in returns.iter_mut().zip(right).zip(down).enumerate()
            {
                let (i, j) = (
                    x.wrapping_add_signed(round_to_i32(right) as isize),
                    y.wrapping_add_signed(round_to_i32(down) as isize),
                );
                if i < width && j < height {
                    let at = (j >> halvings) * stride + (i >> halvings);
                    *step = [back[at], back[at + stride / 3]];
                }
            }
            for ((((cell, step), &right), &down), &error) in
                cells.iter_mut().zip(&returns).zip(right).zip(down).zip(error)
            {
                let miss = [right + enlarged * step[0], down + enlarged * step[1]];
                // Fast motion is blurred, and is allowed a larger miss.
                let allowed = MISS * MISS + 0.01 * (right * right + down * down);
                let square = (miss[0] * miss[0] + miss[1] * miss[1]) / allowed
                    + error * error / (DIFFERENCE * DIFFERENCE);
                *cell = [scale * right, scale * down, gaussian(square)];
            }
        },
    )
}

/// Whether the frames show different scenes: little of the motion is sure, and what it carries
/// over is unlike the new frame in more than its exposure.
pub(crate) fn is_cut(from: &Pyramid, to: &Pyramid, motion: &Motion) -> bool {
    let (from, to, scale) = (&from.planes[0], &to.planes[0], (1 << motion.shift) as f32);
    let step = (motion.cells.len() / 4000).isqrt().max(1);
    let mut sums = [0.0; 7];
    for ((j, i), &[right, down, confidence]) in
        motion.cells.slice(ndarray::s![..;step, ..;step]).indexed_iter()
    {
        let (x, y) = (i * step, j * step);
        let [a, b] = [from.row(y)[x], to.at(x as f32 + right / scale, y as f32 + down / scale)]
            .map(f64::from);
        // Black or white bars stay through any cut.
        if (a - b).abs() < 2.0 && !(20.0..240.0).contains(&a) {
            continue;
        }
        let values = [1.0, confidence.into(), a, b, a * a, b * b, a * b];
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
    }
    let [_, sure, a, b, aa, bb, ab] = sums.map(|sum| sum / sums[0]);
    let likeness = (ab - a * b + 4.0) / ((aa - a * a + 4.0) * (bb - b * b + 4.0)).sqrt();
    sums[0] >= 16.0 && sure < SURE && likeness < ALIKE
}
