//! Spans and rectangles of pixels, and sums over them in constant time.

use std::ops::Range;

use ndarray::{Array2, ArrayViewMut2, s};
use serde::{Deserialize, Serialize};

/// From `start` up to `end`.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// Empty, at `start`, if `end` comes first.
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end: end.max(start) }
    }

    pub fn len(self) -> usize {
        self.end - self.start
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    pub fn middle(self) -> usize {
        self.start.midpoint(self.end)
    }

    /// Its part that lies in `other`.
    pub fn within(self, other: Self) -> Self {
        let clamp = |at: usize| at.clamp(other.start, other.end);
        Self::new(clamp(self.start), clamp(self.end))
    }

    /// Longer by `by` at both ends, as far as 0.
    pub fn grown(self, by: usize) -> Self {
        Self::new(self.start.saturating_sub(by), self.end + by)
    }

    /// The intersection over the union.
    pub fn overlap(self, other: Self) -> f32 {
        let both = self.within(other).len();
        both as f32 / (self.len() + other.len() - both).max(1) as f32
    }
}

/// Columns, and rows from the top.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Rect {
    pub x: Span,
    pub y: Span,
}

impl Rect {
    pub fn area(self) -> usize {
        self.x.len() * self.y.len()
    }

    pub fn of<T>(self, image: &mut Array2<T>) -> ArrayViewMut2<'_, T> {
        image.slice_mut(s![self.y.range(), self.x.range()])
    }
}

/// A summed-area table.
pub struct Sums(Array2<f64>);

impl Sums {
    pub fn new(plane: &Array2<f32>) -> Self {
        let width = plane.ncols() + 1;
        let mut table = vec![0.0; (plane.nrows() + 1) * width];
        for (y, row) in plane.rows().into_iter().enumerate() {
            let (above, below) = table[y * width + 1..].split_at_mut(width);
            let mut sum = 0.0;
            for ((out, above), &value) in below.iter_mut().zip(above).zip(row) {
                sum += f64::from(value);
                *out = *above + sum;
            }
        }
        Self(Array2::from_shape_vec((plane.nrows() + 1, width), table).expect("it has that size"))
    }

    /// What lies outside the plane counts as 0.
    #[inline]
    pub fn sum(&self, Rect { x, y }: Rect) -> f32 {
        let (rows, columns) = self.0.dim();
        let at = |y: usize, x: usize| self.0[(y.min(rows - 1), x.min(columns - 1))];
        (at(y.end, x.end) - at(y.end, x.start) - at(y.start, x.end) + at(y.start, x.start)) as f32
    }

    #[inline]
    pub fn mean(&self, rect: Rect) -> f32 {
        self.sum(rect) / rect.area().max(1) as f32
    }
}
