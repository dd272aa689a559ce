//! The size of brush strokes that suits a picture.

/// The number of pixels at which the default brush size is 1.
const STANDARD_PIXELS: f32 = 2400.0 * 1500.0;
/// The brush grows with this power of the number of pixels, which is the square root of the width.
const GROWTH_EXPONENT: f32 = 0.25;
/// The default brush size is never smaller than this.
const MIN_BRUSH_SIZE: f32 = 0.6;

/// Returns the default brush size for a picture with the given rows and columns.
pub(crate) fn default_brush_size((rows, columns): (usize, usize)) -> f32 {
    ((rows * columns) as f32 / STANDARD_PIXELS).powf(GROWTH_EXPONENT).max(MIN_BRUSH_SIZE)
}
