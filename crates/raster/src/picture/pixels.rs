//! The kinds of pixels that can be written.

use ndarray::Array2;

/// Pixels to be written.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Pixels<'a> {
    /// 8-bit colour.
    Rgb(&'a Array2<[u8; 3]>),
    /// 16-bit grey; JPEG keeps the upper 8 bits.
    Grey(&'a Array2<u16>),
    /// 8-bit colour and alpha; JPEG drops the alpha.
    Rgba(&'a Array2<[u8; 4]>),
}
