//! Spans and rectangles of pixels.

use ndarray::{Array2, ArrayViewMut2, s};

/// A run of rows or columns, which does not include its `end`.
pub type Span = terrane_geometry::Span<usize>;
/// A rectangle of pixels. `x` counts columns from the left, and `y` counts rows from the top.
pub type Rect = terrane_geometry::Rect<usize>;

/// Returns the part of `image` that `rect` covers. The rectangle must lie inside the image.
pub fn region_mut<T>(image: &mut Array2<T>, rect: Rect) -> ArrayViewMut2<'_, T> {
    image.slice_mut(s![rect.y.range(), rect.x.range()])
}
