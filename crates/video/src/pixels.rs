//! The pixels of a frame.

use ndarray::Array2;

/// An upright picture in 8-bit sRGB with alpha, indexed `[row, column]`.
pub type Pixels = Array2<[u8; 4]>;

/// Returns whether no pixel is transparent, even in part.
pub fn is_opaque(pixels: &Pixels) -> bool {
    pixels.fold(u8::MAX, |all, pixel| all & pixel[3]) == u8::MAX
}
