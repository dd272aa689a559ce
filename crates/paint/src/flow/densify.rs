//! Turns the steps of the patches into a step for each pixel.

use ndarray::Array2;
use terrane_raster::internal::{by_bands, lanes, row};

use super::field::FlowField;
use super::luma_level::{LumaLevel, f32x8};
use super::patches::{PATCH_STRIDE, origin};

/// Returns the dense flow from the `steps` of the patches. A pixel's step is the mean of the four
/// patches that cover it, each weighted by the inverse of the difference in luma that it leaves at
/// that pixel.
pub fn densify(from: &LumaLevel, to: &LumaLevel, steps: &Array2<[f32; 2]>) -> FlowField {
    let (width, span) = (from.width, (steps.ncols() + 1) * PATCH_STRIDE);
    let planar = by_bands(
        (from.height, 3 * width),
        PATCH_STRIDE,
        #[inline(always)]
        |top, band: &mut [f32]| {
            let mut sums = vec![0.0; PATCH_STRIDE * 3 * span];
            // Every second patch is taken in turn, so that no sum is read just after half of it was
            // written.
            for (j, first) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                for (i, &[right, down]) in
                    row(steps, top / PATCH_STRIDE + j).iter().enumerate().skip(first).step_by(2)
                {
                    let (x, y) = (origin(i), top as isize);
                    to.window(x as f32 + right, y as f32 + down).rows(
                        PATCH_STRIDE,
                        #[inline(always)]
                        |k, found| {
                            let own = from.load(x, y + k as isize);
                            let weights = f32x8(|i| {
                                let error = (found[i] - own[i]).abs();
                                1.0 / if error > 1.0 { error } else { 1.0 }
                            });
                            for (part, value) in [right, down, 1.0].into_iter().enumerate() {
                                let start = (3 * k + part) * span + i * PATCH_STRIDE;
                                let sum: [f32; 8] = lanes(&sums, start);
                                sums[start..start + 8]
                                    .copy_from_slice(&f32x8(|i| sum[i] + value * weights[i]));
                            }
                        },
                    );
                }
            }
            for (k, out) in band.chunks_exact_mut(width).enumerate() {
                let part =
                    |part: usize| &sums[(3 * (k / 3) + part) * span + PATCH_STRIDE..][..width];
                for ((out, &sum), weight) in out.iter_mut().zip(part(k % 3)).zip(part(2)) {
                    // The remaining difference is the harmonic mean of those of the four patches.
                    *out = if k % 3 == 2 { 4.0 } else { sum } / weight;
                }
            }
        },
    );
    FlowField { planar }
}
