//! What it costs to paint a pixel from a place in the exemplar. The sweeps take either cost.

pub(crate) mod guided;
pub(crate) mod tonal;

use super::features::Features;

/// A pixel's x and y.
pub(crate) type Point = (usize, usize);

/// An exemplar, a target, and a measure between their neighbourhoods.
pub(crate) trait Cost: Sync {
    /// The exemplar's width and height.
    fn exemplar_size(&self) -> Point;
    fn target(&self) -> &Features;
    fn radius(&self) -> usize;
    /// The exemplar's colour as it is compared: three bytes of 7 bits.
    fn colour(&self, source: Point) -> u32;
    /// The colours from `source` to the right, at least to the exemplar's edge.
    fn colours(&self, source: Point) -> impl Iterator<Item = u32>;
    /// Whether `source`, which lies in the exemplar, may paint `pixel`.
    fn offers(&self, pixel: Point, source: Point) -> bool;
    /// The measure, written to be read. `kernel` has the steps to the pixels that are painted
    /// already, and `painted` gives the present colour at any step within the radius.
    fn difference(
        &self,
        pixel: Point,
        source: Point,
        kernel: &[(isize, isize)],
        painted: impl Fn(isize, isize) -> u32,
    ) -> u32;
    /// The exemplar as the shader reads it.
    fn exemplar_words(&self) -> &[u32];
    /// The shader's constants from `kernel_weight` to `traits_start`.
    fn constants(&self) -> [u32; 6];
}
