//! Smoothing, resampling and statistics of single-channel images.

use ndarray::parallel::prelude::*;
use ndarray::{Array2, Axis};
use rayon::slice::ParallelSliceMut;

use crate::rows::{by_rows, row, vectorised};

/// Builds an image by calling `pixel(x, y)` in parallel.
pub fn generate<T: Send + Sync + Clone + Default>(
    (height, width): (usize, usize),
    pixel: impl Fn(usize, usize) -> T + Sync,
) -> Array2<T> {
    let mut image = Array2::from_elem((height, width), T::default());
    image.axis_iter_mut(Axis(0)).into_par_iter().enumerate().for_each(|(y, mut row)| {
        row.iter_mut().enumerate().for_each(|(x, out)| *out = pixel(x, y));
    });
    image
}

/// Close to a Gaussian blur, at a cost that does not depend on `sigma`. Edges are repeated.
pub fn blur(image: &Array2<f32>, sigma: f32) -> Array2<f32> {
    // Two boxes, each with half the variance; their fractional ends make any sigma possible.
    let variance = sigma * sigma / 2.0;
    let radius = ((12.0 * variance + 1.0).sqrt() / 2.0 - 0.5).floor();
    let end = (2.0 * radius + 1.0) * (variance - radius * (radius + 1.0) / 3.0)
        / (2.0 * ((radius + 1.0).powi(2) - variance));
    let twice = |image: &Array2<f32>| {
        box_down(&box_down(image, radius as isize, end), radius as isize, end)
    };
    transposed(&twice(&transposed(&twice(image))))
}

/// A running box filter down the columns, whose two outermost rows weigh `end`.
fn box_down(image: &Array2<f32>, radius: isize, end: f32) -> Array2<f32> {
    const STRIP: usize = 256;
    let (image, mut out) = (image.as_standard_layout(), Array2::zeros(image.dim()));
    let last = image.nrows() as isize - 1;
    let scale = 1.0 / (2.0 * (radius as f32 + end) + 1.0);
    let strips = out.axis_chunks_iter_mut(Axis(1), STRIP).into_par_iter();
    strips.zip(image.axis_chunks_iter(Axis(1), STRIP)).for_each(|(mut out, strip)| {
        let row =
            |y: isize| strip.row(y.clamp(0, last) as usize).to_slice().expect("rows are whole");
        let mut sums = vec![0.0; strip.ncols()];
        vectorised(
            #[inline(always)]
            || {
                for y in -radius - 1..radius {
                    sums.iter_mut().zip(row(y)).for_each(|(sum, &value)| *sum += f64::from(value));
                }
                for (y, out) in (0..).zip(out.rows_mut()) {
                    let out = out.into_slice().expect("rows are whole").iter_mut().zip(&mut sums);
                    let rows =
                        row(y - radius - 1).iter().zip(row(y + radius)).zip(row(y + radius + 1));
                    for ((out, sum), ((&leaving, &entering), &next)) in out.zip(rows) {
                        *sum += f64::from(entering) - f64::from(leaving);
                        *out = (*sum as f32 + end * (leaving + next)) * scale;
                    }
                }
            },
        );
    });
    out
}

pub(crate) fn transposed<T: Copy + Default + Send + Sync>(image: &Array2<T>) -> Array2<T> {
    const BLOCK: usize = 16;
    let ((rows, columns), image) = (image.dim(), image.as_standard_layout());
    let pixels = image.as_slice().expect("the layout is standard");
    let mut out = vec![T::default(); pixels.len()];
    out.par_chunks_mut((BLOCK * rows).max(1)).enumerate().for_each(|(block, out)| {
        for top in (0..rows).step_by(4 * BLOCK) {
            for (x, out) in (block * BLOCK..).zip(out.chunks_exact_mut(rows)) {
                for (y, out) in (top..).zip(&mut out[top..rows.min(top + 4 * BLOCK)]) {
                    *out = pixels[y * columns + x];
                }
            }
        }
    });
    Array2::from_shape_vec((columns, rows), out).expect("they are as many")
}

/// The value at a fractional position, where pixel centres are whole numbers. Edges are repeated.
#[inline]
pub fn bilinear(image: &Array2<f32>, x: f32, y: f32) -> f32 {
    let (last_x, last_y) = (image.ncols() - 1, image.nrows() - 1);
    // Whole numbers of 32 bits turn into floats far faster than those of 64.
    let axis = |at: f32, last: usize| {
        let at = at.max(0.0).min(last as u32 as f32);
        let whole = at as u32;
        (whole as usize, (whole as usize + 1).min(last), at - whole as f32)
    };
    let ((x0, x1, s), (y0, y1, t)) = (axis(x, last_x), axis(y, last_y));
    let across = |y| lerp(image[[y, x0]], image[[y, x1]], s);
    lerp(across(y0), across(y1), t)
}

/// The weights of four samples, for a place `t` of the way from the second to the third.
#[inline(always)]
pub(crate) fn catmull_rom(t: f32) -> [f32; 4] {
    [
        t * (t * (2.0 - t) - 1.0) / 2.0,
        (t * t * (3.0 * t - 5.0) + 2.0) / 2.0,
        t * (t * (4.0 - 3.0 * t) + 1.0) / 2.0,
        t * t * (t - 1.0) / 2.0,
    ]
}

/// The four samples around a position on a line, and their weights.
#[inline(always)]
pub fn taps(position: f32, length: usize) -> ([usize; 4], [f32; 4]) {
    let position = position.clamp(0.0, (length - 1) as f32);
    let whole = position as u32 as usize;
    (
        [0, 1, 2, 3].map(|i| (whole + i).saturating_sub(1).min(length - 1)),
        catmull_rom(position - whole as f32),
    )
}

/// Like [`bilinear`], with a continuous slope (Catmull-Rom).
#[inline]
pub fn bicubic(image: &Array2<f32>, x: f32, y: f32) -> f32 {
    let (xs, across) = taps(x, image.ncols());
    let (ys, down) = taps(y, image.nrows());
    let row = |y: usize| (0..4).map(|i| across[i] * image[[y, xs[i]]]).sum::<f32>();
    (0..4).map(|i| down[i] * row(ys[i])).sum()
}

/// Resamples to `shape` (rows, columns), smoothing first when it shrinks.
pub fn resize(image: &Array2<f32>, shape: (usize, usize)) -> Array2<f32> {
    let across = image.ncols() as f32 / shape.1 as f32;
    let down = image.nrows() as f32 / shape.0 as f32;
    let smooth = (across > 1.0).then(|| blur(image, 0.4 * (across * across - 1.0).sqrt()));
    let image = smooth.as_ref().unwrap_or(image);
    let columns: Vec<_> =
        (0..shape.1).map(|x| taps((x as f32 + 0.5) * across - 0.5, image.ncols())).collect();
    let wide = generate((image.nrows(), shape.1), |x, y| {
        (0..4).map(|i| columns[x].1[i] * image[[y, columns[x].0[i]]]).sum::<f32>()
    });
    by_rows(
        shape,
        #[inline(always)]
        |y, out| {
            let (rows, weights) = taps((y as f32 + 0.5) * down - 0.5, image.nrows());
            for (y, weight) in rows.into_iter().zip(weights) {
                out.iter_mut().zip(row(&wide, y)).for_each(|(out, value)| *out += weight * value);
            }
        },
    )
}

/// Resamples to `shape` by the nearest pixel, as labels need.
pub fn resize_nearest<T: Copy>(image: &Array2<T>, shape: (usize, usize)) -> Array2<T> {
    let nearest = |i: usize, from: usize, to: usize| (2 * i + 1) * from / (2 * to);
    Array2::from_shape_fn(shape, |(y, x)| {
        image[[nearest(y, image.nrows(), shape.0), nearest(x, image.ncols(), shape.1)]]
    })
}

/// The values below which the given shares of `values` lie; `None` if there are no values.
pub fn quantiles<const N: usize>(
    values: impl IntoIterator<Item = f32>,
    shares: [f32; N],
) -> Option<[f32; N]> {
    let mut values: Vec<f32> = values.into_iter().collect();
    let last = values.len().checked_sub(1)?;
    Some(shares.map(|share| {
        let rank = ((last as f32 * share).round() as usize).min(last);
        *values.select_nth_unstable_by(rank, f32::total_cmp).1
    }))
}

/// The brightness of an sRGB colour, on the scale of its channels.
#[inline]
pub fn luma([r, g, b]: [f32; 3]) -> f32 {
    0.299 * r + 0.587 * g + 0.114 * b
}

/// `a` at `t` = 0, `b` at `t` = 1.
#[inline]
pub fn lerp(a: f32, b: f32, t: f32) -> f32 {
    a + (b - a) * t
}

/// Eases from 0 at `from` to 1 at `to`.
#[inline]
pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blur_keeps_the_sum_and_has_the_variance_asked_for() {
        for sigma in [0.5, 1.3, 4.0] {
            let mut spike = Array2::zeros((41, 301));
            spike[[20, 255]] = 1.0;
            let blurred = blur(&spike, sigma);
            let moment = |f: &dyn Fn(f32, f32) -> f32| -> f32 {
                blurred.indexed_iter().map(|((y, x), v)| v * f(x as f32, y as f32)).sum()
            };
            assert!((blurred.sum() - 1.0).abs() < 1e-4);
            assert!((moment(&|x, _| (x - 255.0).powi(2)) - sigma * sigma).abs() < 0.01);
            assert!((moment(&|_, y| (y - 20.0).powi(2)) - sigma * sigma).abs() < 0.01);
        }
    }

    #[test]
    fn interpolation_reproduces_a_ramp() {
        let ramp = generate((8, 8), |x, y| (2 * x + 3 * y) as f32);
        assert!((bilinear(&ramp, 2.25, 4.5) - 18.0).abs() < 1e-4);
        assert!((bicubic(&ramp, 2.25, 4.5) - 18.0).abs() < 1e-4);
    }
}
