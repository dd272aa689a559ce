//! Sums over rectangles of an image in constant time.

use ndarray::Array2;

use crate::region::Rect;

/// A summed-area table. Entry `[y, x]` is the sum of all pixels above row `y` and left of column
/// `x`.
pub struct IntegralImage(Array2<f64>);

impl IntegralImage {
    pub fn new(channel: &Array2<f32>) -> Self {
        let width = channel.ncols() + 1;
        let mut table = vec![0.0; (channel.nrows() + 1) * width];
        for (y, row) in channel.rows().into_iter().enumerate() {
            let (above, below) = table[y * width + 1..].split_at_mut(width);
            let mut sum = 0.0;
            for ((out, above), &value) in below.iter_mut().zip(above).zip(row) {
                sum += f64::from(value);
                *out = *above + sum;
            }
        }
        Self(Array2::from_shape_vec((channel.nrows() + 1, width), table).expect("it has that size"))
    }

    /// Returns the sum over a rectangle. Pixels outside the image count as 0.
    #[inline]
    pub fn sum(&self, Rect { x, y }: Rect) -> f32 {
        let (rows, columns) = self.0.dim();
        let at = |y: usize, x: usize| self.0[(y.min(rows - 1), x.min(columns - 1))];
        (at(y.end, x.end) - at(y.end, x.start) - at(y.start, x.end) + at(y.start, x.start)) as f32
    }

    /// Returns the mean over a rectangle, or 0 if it is empty. Pixels outside the image count as 0.
    #[inline]
    pub fn mean(&self, rect: Rect) -> f32 {
        self.sum(rect) / rect.area().max(1) as f32
    }
}
