//! Smoothing, resampling and statistics of single-channel images.

use ndarray::parallel::prelude::*;
use ndarray::{Array2, Axis};
use terrane_base::parallel;

#[doc(no_inline)]
pub use crate::colour::luma;
use crate::rows::{by_bands, by_rows, row, vectorised};

/// The sigma of the blur that prevents aliasing when an image shrinks, in pixels of the result.
const ANTIALIAS_SIGMA_PX: f32 = 0.4;

/// Builds an image of the shape (rows, columns) by calling `pixel(x, y)` in parallel.
pub fn generate<T: Send + Sync + Clone + Default>(
    (height, width): (usize, usize),
    pixel: impl Fn(usize, usize) -> T + Sync,
) -> Array2<T> {
    fill_rows((height, width), &|y, row| {
        for (x, out) in row.iter_mut().enumerate() {
            *out = pixel(x, y);
        }
    })
}

/// Builds an image by calling `fill(y, row)` in parallel. It is compiled once for each type of
/// pixel, where [`generate`] is compiled once for each caller.
fn fill_rows<T: Send + Clone + Default>(
    (height, width): (usize, usize),
    fill: &(dyn Fn(usize, &mut [T]) + Sync),
) -> Array2<T> {
    let mut pixels = vec![T::default(); height * width];
    parallel::for_each(pixels.chunks_mut(width.max(1)).enumerate(), |(y, row)| fill(y, row));
    Array2::from_shape_vec((height, width), pixels).expect("there are height × width pixels")
}

/// Approximates a Gaussian blur of `sigma` pixels, at a cost that does not depend on `sigma`. Edge
/// pixels are repeated.
pub fn blur(image: &Array2<f32>, sigma: f32) -> Array2<f32> {
    // Two box filters each give half the variance. Their fractional ends make any sigma possible.
    let variance = sigma * sigma / 2.0;
    let radius = ((12.0 * variance + 1.0).sqrt() / 2.0 - 0.5).floor();
    let end = (2.0 * radius + 1.0) * (variance - radius * (radius + 1.0) / 3.0)
        / (2.0 * ((radius + 1.0).powi(2) - variance));
    let twice = |image: &Array2<f32>| {
        box_filter_columns(&box_filter_columns(image, radius as isize, end), radius as isize, end)
    };
    transposed(&twice(&transposed(&twice(image))))
}

/// Runs a box filter down each column. Rows within `radius` have the weight 1, and the next row on
/// either side has the weight `end`.
fn box_filter_columns(image: &Array2<f32>, radius: isize, end: f32) -> Array2<f32> {
    const STRIP_COLUMNS: usize = 256;
    let (image, mut out) = (image.as_standard_layout(), Array2::zeros(image.dim()));
    let last = image.nrows() as isize - 1;
    let scale = 1.0 / (2.0 * (radius as f32 + end) + 1.0);
    let strips = out.axis_chunks_iter_mut(Axis(1), STRIP_COLUMNS).into_par_iter();
    strips.zip(image.axis_chunks_iter(Axis(1), STRIP_COLUMNS)).for_each(|(mut out, strip)| {
        let row = |y: isize| {
            strip.row(y.clamp(0, last) as usize).to_slice().expect("rows are contiguous")
        };
        let mut sums = vec![0.0; strip.ncols()];
        vectorised(
            #[inline(always)]
            || {
                for y in -radius - 1..radius {
                    sums.iter_mut().zip(row(y)).for_each(|(sum, &value)| *sum += f64::from(value));
                }
                for (y, out) in (0..).zip(out.rows_mut()) {
                    let out =
                        out.into_slice().expect("rows are contiguous").iter_mut().zip(&mut sums);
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

/// Returns `image` with its rows and columns swapped, in standard layout.
pub fn transposed<T: Copy + Send + Sync + bytemuck::Zeroable>(image: &Array2<T>) -> Array2<T> {
    // The pixels are copied in blocks that fit the cache.
    const BLOCK_COLUMNS: usize = 16;
    const BLOCK_ROWS: usize = 64;
    let ((rows, columns), image) = (image.dim(), image.as_standard_layout());
    let pixels = image.as_slice().expect("the layout is standard");
    by_bands(
        (columns, rows),
        BLOCK_COLUMNS,
        #[inline(always)]
        |left, band: &mut [T]| {
            for top in (0..rows).step_by(BLOCK_ROWS) {
                for (x, out) in (left..).zip(band.chunks_exact_mut(rows)) {
                    for (y, out) in (top..).zip(&mut out[top..rows.min(top + BLOCK_ROWS)]) {
                        *out = pixels[y * columns + x];
                    }
                }
            }
        },
    )
}

/// Interpolates `image` linearly at column `x` and row `y`. Pixel centres lie at whole numbers, and
/// edge pixels are repeated.
#[inline]
pub fn bilinear(image: &Array2<f32>, x: f32, y: f32) -> f32 {
    let (last_x, last_y) = (image.ncols() - 1, image.nrows() - 1);
    // 32-bit integers convert to floats far faster than 64-bit ones.
    let axis = |at: f32, last: usize| {
        let at = at.max(0.0).min(last as u32 as f32);
        let whole = at as u32;
        (whole as usize, (whole as usize + 1).min(last), at - whole as f32)
    };
    let ((x0, x1, s), (y0, y1, t)) = (axis(x, last_x), axis(y, last_y));
    let across = |y| lerp(image[[y, x0]], image[[y, x1]], s);
    lerp(across(y0), across(y1), t)
}

/// Returns the Catmull-Rom weights of four equally spaced samples, for a position that lies the
/// fraction `t` of the way from the second sample to the third.
#[inline(always)]
pub fn catmull_rom(t: f32) -> [f32; 4] {
    [
        t * (t * (2.0 - t) - 1.0) / 2.0,
        (t * t * (3.0 * t - 5.0) + 2.0) / 2.0,
        t * (t * (4.0 - 3.0 * t) + 1.0) / 2.0,
        t * t * (t - 1.0) / 2.0,
    ]
}

/// Returns the indices and the Catmull-Rom weights of the four samples around `position`, on a line
/// of `length` samples. The position and the indices are clamped to the line.
#[inline(always)]
pub fn taps(position: f32, length: usize) -> ([usize; 4], [f32; 4]) {
    let position = position.clamp(0.0, (length - 1) as f32);
    let whole = position as u32 as usize;
    (
        [0, 1, 2, 3].map(|i| (whole + i).saturating_sub(1).min(length - 1)),
        catmull_rom(position - whole as f32),
    )
}

/// Interpolates `image` as [`bilinear`] does, but with a continuous slope (Catmull-Rom).
#[inline]
pub fn bicubic(image: &Array2<f32>, x: f32, y: f32) -> f32 {
    let (xs, across) = taps(x, image.ncols());
    let (ys, down) = taps(y, image.nrows());
    let row = |y: usize| (0..4).map(|i| across[i] * image[[y, xs[i]]]).sum::<f32>();
    (0..4).map(|i| down[i] * row(ys[i])).sum()
}

/// Resamples `image` bicubically to `shape` (rows, columns). An image that gets narrower is blurred
/// first, against aliasing.
pub fn resize(image: &Array2<f32>, shape: (usize, usize)) -> Array2<f32> {
    let across = image.ncols() as f32 / shape.1 as f32;
    let down = image.nrows() as f32 / shape.0 as f32;
    let smooth =
        (across > 1.0).then(|| blur(image, ANTIALIAS_SIGMA_PX * (across * across - 1.0).sqrt()));
    let image = smooth.as_ref().unwrap_or(image);
    let columns: Vec<_> =
        (0..shape.1).map(|x| taps((x as f32 + 0.5) * across - 0.5, image.ncols())).collect();
    let wide = generate((image.nrows(), shape.1), |x, y| {
        let (xs, weights) = &columns[x];
        (0..4).map(|i| weights[i] * image[[y, xs[i]]]).sum::<f32>()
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

/// Resamples `image` to `shape` (rows, columns) by taking the nearest pixel, which suits labels.
pub fn resize_nearest<T: Copy>(image: &Array2<T>, shape: (usize, usize)) -> Array2<T> {
    let nearest = |i: usize, from: usize, to: usize| (2 * i + 1) * from / (2 * to);
    Array2::from_shape_fn(shape, |(y, x)| {
        image[[nearest(y, image.nrows(), shape.0), nearest(x, image.ncols(), shape.1)]]
    })
}

/// Returns, for each share from 0 to 1, the value below which that share of `values` lies. Returns
/// `None` if there are no values.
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

/// Interpolates linearly from `a` at `t` = 0 to `b` at `t` = 1.
#[inline]
pub fn lerp(a: f32, b: f32, t: f32) -> f32 {
    a + (b - a) * t
}

/// Returns 0 where `value` is at or before `from`, 1 at or beyond `to`, and a smooth cubic between.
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
    fn transposing_swaps_rows_and_columns_across_blocks() {
        for shape in [(0, 4), (4, 0), (1, 1), (70, 37)] {
            let image = Array2::from_shape_fn(shape, |(y, x)| 100 * y + x);
            assert_eq!(transposed(&image), image.t());
        }
    }

    #[test]
    fn interpolation_reproduces_a_ramp() {
        let ramp = generate((8, 8), |x, y| (2 * x + 3 * y) as f32);
        assert!((bilinear(&ramp, 2.25, 4.5) - 18.0).abs() < 1e-4);
        assert!((bicubic(&ramp, 2.25, 4.5) - 18.0).abs() < 1e-4);
    }
}
