//! From the patches' steps to the pixels': the mean of the four that cover a pixel, weighted by
//! how well each explains it.

use ndarray::Array2;
use terrane_raster::internal::{by_bands, lanes, row};

use super::Field;
use super::patches::{STRIDE, origin};
use super::plane::{Plane, each};

pub fn densify(from: &Plane, to: &Plane, steps: &Array2<[f32; 2]>) -> Field {
    let (width, span) = (from.width, (steps.ncols() + 1) * STRIDE);
    Field(by_bands(
        (from.height, 3 * width),
        STRIDE,
        #[inline(always)]
        |top, band: &mut [f32]| {
            let mut sums = vec![0.0; STRIDE * 3 * span];
            // Every second patch in turn, so that no sum is read just after half of it was written.
            for (j, first) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                for (i, &[right, down]) in
                    row(steps, top / STRIDE + j).iter().enumerate().skip(first).step_by(2)
                {
                    let (x, y) = (origin(i), top as isize);
                    to.window(x as f32 + right, y as f32 + down).rows(
                        STRIDE,
                        #[inline(always)]
                        |k, found| {
                            let own = from.eight(x, y + k as isize);
                            let weights = each(|i| {
                                let error = (found[i] - own[i]).abs();
                                1.0 / if error > 1.0 { error } else { 1.0 }
                            });
                            for (part, value) in [right, down, 1.0].into_iter().enumerate() {
                                let start = (3 * k + part) * span + i * STRIDE;
                                let sum: [f32; 8] = lanes(&sums, start);
                                sums[start..start + 8]
                                    .copy_from_slice(&each(|i| sum[i] + value * weights[i]));
                            }
                        },
                    );
                }
            }
            for (k, out) in band.chunks_exact_mut(width).enumerate() {
                let part = |part: usize| &sums[(3 * (k / 3) + part) * span + STRIDE..][..width];
                for ((out, &sum), weight) in out.iter_mut().zip(part(k % 3)).zip(part(2)) {
                    // The error is the harmonic mean of the four.
                    *out = if k % 3 == 2 { 4.0 } else { sum } / weight;
                }
            }
        },
    ))
}
