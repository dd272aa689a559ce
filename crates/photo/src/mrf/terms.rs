//! The paper's measures on stripes of a picture: the sum of squared differences (SSD) between two
//! stripes, and the asymmetry and variance of a gap.
//!
//! A *scanline* is a row when floors are sought, and a column when windows are. The SSD and the
//! asymmetry are sums along and across the diagonals of the matrix of distances between scanlines,
//! so running sums give each in constant time.

use ndarray::{Array2, Axis};

use crate::region::Span;

/// The least standard deviation that a wall's pixels are divided by when they are normalised, so
/// that a blank wall stays blank.
const MIN_DEVIATION: f32 = 1e-3;

/// The measures on stripes of a picture from which the energies of floors and of columns of windows
/// are made. Each is a mean over pixels, in units of the picture's variance.
pub trait Terms {
    /// Returns the mean squared difference between two stripes that are aligned at their starts,
    /// over the length of the shorter. `a` must not start after `b`.
    fn ssd(&self, a: Span, b: Span) -> f32;
    /// Returns the mean squared difference between the stripe of the picture that `gap` spans and
    /// that stripe's mirror image.
    fn asymmetry(&self, gap: Span) -> f32;
    /// Returns the variance of the pixels in the stripe of the picture that `gap` spans.
    fn variance(&self, gap: Span) -> f32;
}

/// A picture with one scanline (a row or a column of a wall) in each row, normalised to a mean of 0
/// and a variance of 1. For tests and benchmarks, it evaluates the `Terms` pixel by pixel.
pub struct Scanlines(Array2<f32>);

impl Scanlines {
    pub fn new(lines: Array2<f32>) -> Self {
        let centred = &lines - lines.mean().unwrap_or_default();
        let deviation = centred.pow2().mean().unwrap_or_default().sqrt().max(MIN_DEVIATION);
        Self((centred / deviation).as_standard_layout().into_owned())
    }
}

#[cfg(any(test, feature = "bench"))]
mod direct {
    use super::*;

    impl Scanlines {
        #[cfg(feature = "bench")]
        pub fn count(&self) -> usize {
            self.0.nrows()
        }

        /// Returns the mean squared difference of the pixels over these pairs of scanlines.
        fn mean_distance(&self, pairs: impl ExactSizeIterator<Item = (usize, usize)>) -> f32 {
            let pixels = (pairs.len() * self.0.ncols()).max(1);
            let between = |(a, b)| {
                let (a, b) = (self.0.row(a), self.0.row(b));
                ndarray::Zip::from(a).and(b).fold(0.0, |sum, a, b| sum + (a - b) * (a - b))
            };
            pairs.map(between).sum::<f32>() / pixels as f32
        }
    }

    impl Terms for Scanlines {
        fn ssd(&self, a: Span, b: Span) -> f32 {
            self.mean_distance(a.range().zip(b.range()))
        }

        fn asymmetry(&self, gap: Span) -> f32 {
            self.mean_distance(gap.range().zip(gap.range().rev()))
        }

        fn variance(&self, gap: Span) -> f32 {
            let pixels = self.0.slice_axis(Axis(0), gap.range().into());
            let mean = pixels.mean().unwrap_or_default();
            pixels.fold(0.0, |sum, v| sum + (v - mean) * (v - mean)) / pixels.len().max(1) as f32
        }
    }
}

/// Running sums over a picture's scanlines (its rows or its columns), from which each of the
/// `Terms` is read in constant time. The distance between two scanlines is the mean squared
/// difference of their pixels.
pub struct TermTables {
    /// Entry `[a, b]` is the sum of the distances between scanlines `a - k` and `b - k`, for all k
    /// from 1.
    diagonal_sums: Array2<f32>,
    /// Entry `[a, b]` is the sum of the distances between the scanlines from `a` up to `b` and the
    /// same scanlines in reverse order.
    mirror_sums: Array2<f32>,
    /// Entry `n` holds the sums of the means and of the mean squares of the first `n` scanlines.
    moments: Vec<[f64; 2]>,
}

impl TermTables {
    pub fn new(Scanlines(lines): &Scanlines) -> Self {
        let (count, pixels) = (lines.nrows(), lines.ncols().max(1) as f32);
        let products = lines.dot(&lines.t()) / pixels;
        let distance = |a: usize, b: usize| {
            (products[(a, a)] + products[(b, b)] - 2.0 * products[(a, b)]).max(0.0)
        };
        let mut diagonal_sums = Array2::zeros((count + 1, count + 1));
        let mut mirror_sums = diagonal_sums.clone();
        for (a, b) in (0..count).flat_map(|a| (a..count).map(move |b| (a, b))) {
            diagonal_sums[(a + 1, b + 1)] = diagonal_sums[(a, b)] + distance(a, b);
        }
        for (a, b) in (0..count).rev().flat_map(|a| (a + 1..count).map(move |b| (a, b))) {
            mirror_sums[(a, b + 1)] = mirror_sums[(a + 1, b)] + 2.0 * distance(a, b);
        }
        let mut moments = vec![[0.0; 2]];
        for (at, line) in lines.axis_iter(Axis(0)).enumerate() {
            let [sum, squares] = moments[at];
            moments.push([
                sum + f64::from(line.sum() / pixels),
                squares + f64::from(products[(at, at)]),
            ]);
        }
        Self { diagonal_sums, mirror_sums, moments }
    }
}

impl Terms for TermTables {
    #[inline]
    fn ssd(&self, a: Span, b: Span) -> f32 {
        let count = a.len().min(b.len());
        (self.diagonal_sums[(a.start + count, b.start + count)]
            - self.diagonal_sums[(a.start, b.start)])
            / count.max(1) as f32
    }

    #[inline]
    fn asymmetry(&self, gap: Span) -> f32 {
        self.mirror_sums[(gap.start, gap.end)] / gap.len().max(1) as f32
    }

    #[inline]
    fn variance(&self, gap: Span) -> f32 {
        let [mean, square] = [0, 1].map(|moment| {
            (self.moments[gap.end][moment] - self.moments[gap.start][moment])
                / gap.len().max(1) as f64
        });
        (square - mean * mean).max(0.0) as f32
    }
}
