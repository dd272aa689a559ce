//! Pixel positions, and their packed form in one word.

/// The x and y of a pixel, or the width and height of an image.
pub(crate) type Xy = (usize, usize);

/// Packs a position into one word, with x in the low 16 bits and y in the high 16.
///
/// An offset is the wrapping difference of two packed positions, so one addition moves both axes.
/// A position that is moved out of an image unpacks to a coordinate that is too large.
#[inline(always)]
pub(crate) fn pack(x: usize, y: usize) -> u32 {
    (y << 16 | x) as u32
}

/// Returns the x and y of a packed position.
#[inline(always)]
pub(crate) fn unpack(position: u32) -> Xy {
    (position as usize & 0xffff, position as usize >> 16)
}
