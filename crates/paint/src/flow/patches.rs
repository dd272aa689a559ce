//! The inverse search: each patch takes the best of its neighbours' steps, and improves on it by
//! Gauss-Newton with its own gradients.

use ndarray::Array2;
use terrane_raster::internal::by_bands;

use super::Field;
use super::plane::{Eight, Plane, each, total};

/// Patches are twice this wide, and the first starts this far outside the plane.
pub const STRIDE: usize = 4;
/// Rows of patches that hand steps to each other. Bands are searched in parallel.
const BAND: usize = 16;
/// Added to the Hessian, so that a blank patch keeps the step that it was given.
const DAMPING: f32 = 60.0;
const ITERATIONS: usize = 3;
/// In pixels: a change that ends the iteration, a neighbour's step that is not worth a try, and a
/// change that is refused.
const SETTLED: f32 = 0.1;
const NEAR: f32 = 0.5;
const ASTRAY: f32 = 4.0;

/// Where a patch starts.
#[inline(always)]
pub fn origin(index: usize) -> isize {
    (index as isize - 1) * STRIDE as isize
}

struct Patch<'a> {
    to: &'a Plane,
    corner: [f32; 2],
    pixels: [Eight; 8],
}

impl Patch<'_> {
    #[inline(always)]
    fn differences(&self, [right, down]: [f32; 2], mut visit: impl FnMut(usize, Eight)) {
        self.to.window(self.corner[0] + right, self.corner[1] + down).rows(
            8,
            #[inline(always)]
            |y, row| visit(y, each(|i| row[i] - self.pixels[y][i])),
        );
    }

    /// The sum of the squared differences, less their mean.
    #[inline(always)]
    fn error(&self, step: [f32; 2]) -> f32 {
        let (mut sum, mut squares) = ([0.0; 8], [0.0; 8]);
        self.differences(
            step,
            #[inline(always)]
            |_, d| {
                (sum, squares) = (each(|i| sum[i] + d[i]), each(|i| squares[i] + d[i] * d[i]));
            },
        );
        total(squares) - total(sum) * total(sum) / 64.0
    }

    /// `gradients` have a mean of 0, so a change of brightness moves nothing.
    #[inline(always)]
    fn refine(&self, start: [f32; 2], gradients: &[[Eight; 8]; 2]) -> [f32; 2] {
        let product = |a: &[Eight; 8], b: &[Eight; 8]| {
            total((0..8).fold([0.0; 8], |sum, y| each(|i| sum[i] + a[y][i] * b[y][i])))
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
                        each(|i| bx[i] + d[i] * across[y][i]),
                        each(|i| by[i] + d[i] * down[y][i]),
                    );
                },
            );
            let (bx, by) = (total(bx), total(by));
            let change = [(yy * bx - xy * by) * scale, (xx * by - xy * bx) * scale];
            step = [step[0] - change[0], step[1] - change[1]];
            if change[0].abs() + change[1].abs() < SETTLED {
                break;
            }
        }
        if apart(step, start) < ASTRAY { step } else { start }
    }
}

#[inline(always)]
fn apart(a: [f32; 2], b: [f32; 2]) -> f32 {
    (a[0] - b[0]).abs() + (a[1] - b[1]).abs()
}

#[inline(always)]
fn gradient(plane: &Plane, (x, y): (isize, isize), (dx, dy): (isize, isize)) -> [Eight; 8] {
    let (mut rows, mut sum) = ([[0.0; 8]; 8], [0.0; 8]);
    for (y, row) in (y..).zip(&mut rows) {
        let (ahead, behind) = (plane.eight(x + dx, y + dy), plane.eight(x - dx, y - dy));
        *row = each(|i| (ahead[i] - behind[i]) * 0.5);
        sum = each(|i| sum[i] + row[i]);
    }
    let mean = total(sum) / 64.0;
    for row in &mut rows {
        *row = each(|i| row[i] - mean);
    }
    rows
}

/// Each patch's step, starting from the flow at half the size.
pub fn search(from: &Plane, to: &Plane, coarser: Option<&Field>) -> Array2<[f32; 2]> {
    let shape @ (_, columns) = (from.height.div_ceil(STRIDE) + 1, from.width.div_ceil(STRIDE) + 1);
    by_bands(
        shape,
        BAND,
        #[inline(always)]
        |top, steps: &mut [[f32; 2]]| {
            if let Some(coarser) = coarser {
                for (j, steps) in (top..).zip(steps.chunks_exact_mut(columns)) {
                    let [right, down, _] = coarser.row(j * STRIDE / 2);
                    for (i, step) in steps.iter_mut().enumerate() {
                        let x = (i * STRIDE / 2).min(right.len() - 1);
                        *step = [2.0 * right[x], 2.0 * down[x]];
                    }
                }
            }
            // Down and to the right, then back.
            let (rows, count) = (steps.len() / columns, steps.len());
            for (turn, (j, i)) in (0..2).flat_map(|turn| {
                (0..rows).flat_map(move |j| (0..columns).map(move |i| (turn, (j, i))))
            }) {
                let (j, i, by) =
                    if turn == 0 { (j, i, -1) } else { (rows - 1 - j, columns - 1 - i, 1) };
                let (at, corner) = (j * columns + i, (origin(i), origin(top + j)));
                let beside =
                    i.checked_add_signed(by).filter(|&i| i < columns).map(|i| j * columns + i);
                let beyond = at.checked_add_signed(by * columns as isize).filter(|&at| at < count);
                let mut pixels = [[0.0; 8]; 8];
                for (y, row) in (corner.1..).zip(&mut pixels) {
                    *row = from.eight(corner.0, y);
                }
                let patch = Patch { to, corner: [corner.0 as f32, corner.1 as f32], pixels };
                let (own, mut least) = (steps[at], None);
                for other in [beside, beyond].into_iter().flatten() {
                    if apart(steps[other], steps[at]) > NEAR {
                        let known = least.unwrap_or_else(
                            #[inline(always)]
                            || patch.error(own),
                        );
                        let error = patch.error(steps[other]);
                        least = Some(known.min(error));
                        if error < known {
                            steps[at] = steps[other];
                        }
                    }
                }
                if turn == 0 || steps[at] != own {
                    let gradients =
                        [gradient(from, corner, (1, 0)), gradient(from, corner, (0, 1))];
                    steps[at] = patch.refine(steps[at], &gradients);
                }
            }
        },
    )
}
