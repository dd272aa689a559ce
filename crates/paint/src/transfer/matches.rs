//! The nearest-neighbour field: for each target pixel, its match in the exemplar.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use terrane_raster::internal::set_bits;

/// The exemplar pixel that paints one target pixel. Neighbouring pixels with the same offset form
/// a patch. The layout is that of the shader's `vec2<u32>`.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Match {
    /// The packed exemplar position less the packed target position, wrapping.
    pub offset: u32,
    /// The exemplar's colour at the source as the cost compares it, in the low three bytes. A match
    /// that was advected from the previous frame has the confidence of its motion in the top byte.
    pub colour: u32,
}

impl Match {
    /// Returns the confidence of an advected match, from 0 to 255.
    #[inline(always)]
    pub fn confidence(self) -> u32 {
        self.colour >> 24
    }
}

/// Calls `visit` with each range of adjacent `matches` that share an offset, from left to right.
/// The slice must not be empty.
#[inline(always)]
pub(crate) fn for_each_run(matches: &[Match], mut visit: impl FnMut(Range<usize>)) {
    let mut start = 0;
    for (chunk, next) in matches[1..].chunks(64).enumerate() {
        let mut differs = [0u8; 64];
        for ((differs, next), current) in differs.iter_mut().zip(next).zip(&matches[64 * chunk..]) {
            *differs = u8::from(current.offset != next.offset);
        }
        // The multiplication gathers the lowest bit of each of eight bytes into the top byte.
        let bits = |(i, eight): (usize, &[u8; 8])| {
            u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56 << (8 * i)
        };
        for last in set_bits(differs.as_chunks().0.iter().enumerate().map(bits).sum()) {
            visit(start..64 * chunk + last + 1);
            start = 64 * chunk + last + 1;
        }
    }
    visit(start..matches.len());
}
