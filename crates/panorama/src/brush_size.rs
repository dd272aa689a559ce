//! The size of brush strokes that suits a picture.

/// A picture with this many pixels has the default brush size 1, a factor on the size of strokes.
const STANDARD_PIXELS: f32 = 2400.0 * 1500.0;
/// The default brush size grows with this power of the picture's number of pixels, and so with the
/// square root of its width.
const GROWTH_EXPONENT: f32 = 0.25;
/// The default brush size, which is 1 for a picture of 2400 × 1500, is never smaller than this.
const MIN_BRUSH_SIZE: f32 = 0.6;

/// Returns the default factor on the size of brush strokes, for a picture with the given rows and
/// columns. It is 1 at 2400 × 1500 pixels.
pub(crate) fn default_brush_size((rows, columns): (usize, usize)) -> f32 {
    ((rows * columns) as f32 / STANDARD_PIXELS).powf(GROWTH_EXPONENT).max(MIN_BRUSH_SIZE)
}
