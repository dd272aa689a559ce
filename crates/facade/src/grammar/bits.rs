//! The bits that it takes to write a derivation down, which are its complexity.

use super::limits::Limits;

/// The bits that a derivation pays for each symbol, of which the grammar has 16.
pub const SYMBOL_BITS: f64 = 4.0;
/// The bits of a coordinate on the facade.
pub const POSITION_BITS: f64 = 9.0;
/// The bits of the distance between two lines or copies.
pub const SPACING_BITS: f64 = 7.0;
/// The bits of an opening's width or height.
pub const SIZE_BITS: f64 = 6.0;
/// The bits of a number of lines or copies.
pub const COUNT_BITS: f64 = 4.0;

/// Returns the bits of the most complex derivation of a facade of this size. That derivation has a
/// lone element, with a split of its own, wherever the smallest opening fits.
pub fn greatest_complexity(size: [i32; 2], limits: &Limits) -> f64 {
    let count: i32 = size
        .iter()
        .zip(limits.side_ranges_cm)
        .map(|(side, [least, _])| side / (least + 2 * limits.margin_cm))
        .product();
    SYMBOL_BITS + f64::from(count) * (4.0 * SYMBOL_BITS + 3.0 * POSITION_BITS + 2.0 * SIZE_BITS)
}
