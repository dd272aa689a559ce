//! The inverse search. Each patch of 8 × 8 pixels takes the best of its own and its neighbours'
//! steps, and improves that step by Gauss-Newton iteration with its own gradients.

use ndarray::Array2;
use terrane_raster::internal::by_bands;

use super::field::FlowField;
use super::luma_level::{F32x8, LumaLevel, f32x8, horizontal_sum};

/// The distance between the patches of the flow search, in pixels. A patch is twice this wide, and
/// the first starts this far outside the level.
pub const PATCH_STRIDE: usize = 4;
/// The number of rows of patches in a band. Patches try their neighbours' steps only within a band,
/// so bands are searched in parallel.
const BAND_ROWS: usize = 16;
/// This is added to the diagonal of a patch's Gauss-Newton Hessian, a sum of squared luma
/// gradients, so that a blank patch keeps the step that it was given.
const DAMPING: f32 = 60.0;
/// The most Gauss-Newton iterations for one patch.
const ITERATIONS: usize = 3;
/// A patch's Gauss-Newton iteration ends once its step changes by less than this, summed over both
/// axes.
const CONVERGED_PX: f32 = 0.1;
/// A patch tries a neighbour's step only if that differs from its own by more than this, summed
/// over both axes.
const MIN_DIFFERENCE_PX: f32 = 0.5;
/// A Gauss-Newton refinement that moves a patch's step this far has diverged, and is discarded.
const DIVERGED_PX: f32 = 4.0;

/// Returns the first pixel column of the patches in column `index` of the grid of patches, or
/// likewise the first pixel row. It is negative for index 0.
#[inline(always)]
pub fn origin(index: usize) -> isize {
    (index as isize - 1) * PATCH_STRIDE as isize
}

/// A patch of the first frame, to be found in the second.
struct Patch<'a> {
    /// The second frame's luma, at the same pyramid level as the patch.
    to: &'a LumaLevel,
    /// The x and y of the patch's upper left pixel.
    corner: [f32; 2],
    pixels: [F32x8; 8],
}

impl Patch<'_> {
    /// Calls `visit(y, differences)` for each row of the patch. The differences are the second
    /// frame's luma at the given step from the patch, less the patch's own.
    #[inline(always)]
    fn differences(&self, [right, down]: [f32; 2], mut visit: impl FnMut(usize, F32x8)) {
        self.to.window(self.corner[0] + right, self.corner[1] + down).rows(
            8,
            #[inline(always)]
            |y, row| visit(y, f32x8(|i| row[i] - self.pixels[y][i])),
        );
    }

    /// Returns the sum of the squared differences in luma between the patch and the second frame at
    /// `step`, after their mean is removed.
    #[inline(always)]
    fn error(&self, step: [f32; 2]) -> f32 {
        let (mut sum, mut squares) = ([0.0; 8], [0.0; 8]);
        self.differences(
            step,
            #[inline(always)]
            |_, d| {
                (sum, squares) = (f32x8(|i| sum[i] + d[i]), f32x8(|i| squares[i] + d[i] * d[i]));
            },
        );
        horizontal_sum(squares) - horizontal_sum(sum) * horizontal_sum(sum) / 64.0
    }

    /// Returns the step `start` improved by Gauss-Newton iteration. `gradients` are the patch's
    /// along x and y. Their mean is 0, so a change of brightness moves nothing.
    #[inline(always)]
    fn refine(&self, start: [f32; 2], gradients: &[[F32x8; 8]; 2]) -> [f32; 2] {
        let product = |a: &[F32x8; 8], b: &[F32x8; 8]| {
            horizontal_sum((0..8).fold([0.0; 8], |sum, y| f32x8(|i| sum[i] + a[y][i] * b[y][i])))
        };
        let [across, down] = gradients;
        let (xx, xy, yy) = (
            product(across, across) + DAMPING,
            product(across, down),
            product(down, down) + DAMPING,
        );
        let (scale, mut step) = (1.0 / (xx * yy - xy * xy), start);
        for _ in 0..ITERATIONS {
            let (mut bx, mut by) = ([0.0; 8], [0.0; 8]);
            self.differences(
                step,
                #[inline(always)]
                |y, d| {
                    (bx, by) = (
                        f32x8(|i| bx[i] + d[i] * across[y][i]),
                        f32x8(|i| by[i] + d[i] * down[y][i]),
                    );
                },
            );
            let (bx, by) = (horizontal_sum(bx), horizontal_sum(by));
            let change = [(yy * bx - xy * by) * scale, (xx * by - xy * bx) * scale];
            step = [step[0] - change[0], step[1] - change[1]];
            if change[0].abs() + change[1].abs() < CONVERGED_PX {
                break;
            }
        }
        if manhattan_distance(step, start) < DIVERGED_PX { step } else { start }
    }
}

#[inline(always)]
fn manhattan_distance(a: [f32; 2], b: [f32; 2]) -> f32 {
    (a[0] - b[0]).abs() + (a[1] - b[1]).abs()
}

/// Returns the central differences in the direction (`dx`, `dy`) of the patch whose corner is at
/// (`x`, `y`), less their mean.
#[inline(always)]
fn gradient(level: &LumaLevel, (x, y): (isize, isize), (dx, dy): (isize, isize)) -> [F32x8; 8] {
    let (mut rows, mut sum) = ([[0.0; 8]; 8], [0.0; 8]);
    for (y, row) in (y..).zip(&mut rows) {
        let (ahead, behind) = (level.load(x + dx, y + dy), level.load(x - dx, y - dy));
        *row = f32x8(|i| (ahead[i] - behind[i]) * 0.5);
        sum = f32x8(|i| sum[i] + row[i]);
    }
    let mean = horizontal_sum(sum) / 64.0;
    for row in &mut rows {
        *row = f32x8(|i| row[i] - mean);
    }
    rows
}

/// Returns the step of each patch of `from` into `to`, in pixels to the right and down. The search
/// starts from the flow of the `coarser` level, or from zero.
pub fn search(from: &LumaLevel, to: &LumaLevel, coarser: Option<&FlowField>) -> Array2<[f32; 2]> {
    let shape @ (_, columns) =
        (from.height.div_ceil(PATCH_STRIDE) + 1, from.width.div_ceil(PATCH_STRIDE) + 1);
    by_bands(
        shape,
        BAND_ROWS,
        #[inline(always)]
        |top, steps: &mut [[f32; 2]]| {
            if let Some(coarser) = coarser {
                for (j, steps) in (top..).zip(steps.chunks_exact_mut(columns)) {
                    let [right, down, _] = coarser.row(j * PATCH_STRIDE / 2);
                    for (i, step) in steps.iter_mut().enumerate() {
                        let x = (i * PATCH_STRIDE / 2).min(right.len() - 1);
                        *step = [2.0 * right[x], 2.0 * down[x]];
                    }
                }
            }
            // The first scan runs down and to the right, and the second runs back.
            let (rows, count) = (steps.len() / columns, steps.len());
            for (scan, (j, i)) in (0..2).flat_map(|scan| {
                (0..rows).flat_map(move |j| (0..columns).map(move |i| (scan, (j, i))))
            }) {
                let (j, i, by) =
                    if scan == 0 { (j, i, -1) } else { (rows - 1 - j, columns - 1 - i, 1) };
                let (at, corner @ (left, upper)) = (j * columns + i, (origin(i), origin(top + j)));
                let beside =
                    i.checked_add_signed(by).filter(|&i| i < columns).map(|i| j * columns + i);
                let beyond = at.checked_add_signed(by * columns as isize).filter(|&at| at < count);
                let mut pixels = [[0.0; 8]; 8];
                for (y, row) in (upper..).zip(&mut pixels) {
                    *row = from.load(left, y);
                }
                let patch = Patch { to, corner: [left as f32, upper as f32], pixels };
                let (own, mut least_error) = (steps[at], None);
                for other in [beside, beyond].into_iter().flatten() {
                    if manhattan_distance(steps[other], steps[at]) > MIN_DIFFERENCE_PX {
                        let known = least_error.unwrap_or_else(
                            #[inline(always)]
                            || patch.error(own),
                        );
                        let error = patch.error(steps[other]);
                        least_error = Some(known.min(error));
                        if error < known {
                            steps[at] = steps[other];
                        }
                    }
                }
                if scan == 0 || steps[at] != own {
                    let gradients =
                        [gradient(from, corner, (1, 0)), gradient(from, corner, (0, 1))];
                    steps[at] = patch.refine(steps[at], &gradients);
                }
            }
        },
    )
}
