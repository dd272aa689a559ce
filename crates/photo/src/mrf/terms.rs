//! The paper's measures between stripes of a picture: its SSD, gap symmetry and variance.
//!
//! A *line* is a row for floors and a column for windows. All three measures are sums over pairs
//! of lines, along a diagonal of the matrix of their distances or across one, so running sums
//! give each in constant time.

use ndarray::{Array2, Axis};

use crate::sums::Span;

/// Means for each pixel, in units of the picture's variance.
pub trait Terms {
    /// Between two stripes, laid start on start, over the shorter one. `a` starts first.
    fn ssd(&self, a: Span, b: Span) -> f32;
    /// Between a gap and its mirror image.
    fn asymmetry(&self, gap: Span) -> f32;
    fn variance(&self, gap: Span) -> f32;
}

/// Lines, one in each row of the array, with a mean of 0 and a variance of 1 overall. It
/// evaluates the terms pixel by pixel.
pub struct Lines(Array2<f32>);

impl Lines {
    pub fn new(lines: Array2<f32>) -> Self {
        let centred = &lines - lines.mean().unwrap_or_default();
        let deviation = centred.pow2().mean().unwrap_or_default().sqrt().max(1e-3);
        Self((centred / deviation).as_standard_layout().into_owned())
    }
}

#[cfg(any(test, feature = "bench"))]
mod direct {
    use super::*;

    impl Lines {
        #[cfg(feature = "bench")]
        pub fn count(&self) -> usize {
            self.0.nrows()
        }

        fn mean_distance(&self, pairs: impl ExactSizeIterator<Item = (usize, usize)>) -> f32 {
            let pixels = (pairs.len() * self.0.ncols()).max(1);
            let between = |(a, b)| {
                let (a, b) = (self.0.row(a), self.0.row(b));
                ndarray::Zip::from(a).and(b).fold(0.0, |sum, a, b| sum + (a - b) * (a - b))
            };
            pairs.map(between).sum::<f32>() / pixels as f32
        }
    }

    impl Terms for Lines {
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

/// The same terms from running sums.
pub struct Tables {
    /// At `[a, b]`, the sum of the distances at `[a - k, b - k]` for k from 1.
    along: Array2<f32>,
    /// At `[a, b]`, the sum of the distances between the lines from `a` up to `b` and their
    /// mirror images.
    across: Array2<f32>,
    /// Of the lines' means and mean squares.
    moments: Vec<[f64; 2]>,
}

impl Tables {
    pub fn new(Lines(lines): &Lines) -> Self {
        let (count, pixels) = (lines.nrows(), lines.ncols().max(1) as f32);
        let products = lines.dot(&lines.t()) / pixels;
        let distance = |a: usize, b: usize| {
            (products[(a, a)] + products[(b, b)] - 2.0 * products[(a, b)]).max(0.0)
        };
        let mut along = Array2::zeros((count + 1, count + 1));
        let mut across = along.clone();
        for (a, b) in (0..count).flat_map(|a| (a..count).map(move |b| (a, b))) {
            along[(a + 1, b + 1)] = along[(a, b)] + distance(a, b);
        }
        for (a, b) in (0..count).rev().flat_map(|a| (a + 1..count).map(move |b| (a, b))) {
            across[(a, b + 1)] = across[(a + 1, b)] + 2.0 * distance(a, b);
        }
        let mut moments = vec![[0.0; 2]];
        for (at, line) in lines.axis_iter(Axis(0)).enumerate() {
            let [sum, squares] = moments[at];
            moments.push([
                sum + f64::from(line.sum() / pixels),
                squares + f64::from(products[(at, at)]),
            ]);
        }
        Self { along, across, moments }
    }
}

impl Terms for Tables {
    #[inline]
    fn ssd(&self, a: Span, b: Span) -> f32 {
        let count = a.len().min(b.len());
        (self.along[(a.start + count, b.start + count)] - self.along[(a.start, b.start)])
            / count.max(1) as f32
    }

    #[inline]
    fn asymmetry(&self, gap: Span) -> f32 {
        self.across[(gap.start, gap.end)] / gap.len().max(1) as f32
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
