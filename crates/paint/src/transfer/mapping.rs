//! The result of a transfer, and painting through it.

use ndarray::Array2;

use super::cuts::NEIGHBOURS;
use super::level::{Level, State, pack, unpack};
use crate::filter::generate;

/// For each target pixel, the exemplar pixel that paints it.
#[derive(Debug, PartialEq)]
pub struct Mapping {
    /// The offset, and the bits of the joined neighbours that lie in another patch.
    pixels: Array2<(u32, u8)>,
}

impl Mapping {
    pub(super) fn new(level: &Level, states: &[State]) -> Self {
        let width = level.target.width;
        let pixels = generate((level.target.height, width), |x, y| {
            let index = y * width + x;
            let offset = states[index][0];
            let mut seams = 0;
            for (i, (dx, dy)) in NEIGHBOURS.into_iter().enumerate() {
                let other = states.get(index.wrapping_add_signed(dy * width as isize + dx));
                seams |= u8::from(other.is_some_and(|other| other[0] != offset)) << i;
            }
            (offset, seams & level.links[index] as u8)
        });
        Self { pixels }
    }

    /// The exemplar's `[row, column]` for the target's.
    #[inline]
    pub fn source(&self, [row, column]: [usize; 2]) -> [usize; 2] {
        let (x, y) = unpack(pack(column, row).wrapping_add(self.pixels[[row, column]].0));
        [y, x]
    }

    /// The share of pixels that lie inside a patch, not on its rim.
    pub fn coherence(&self) -> f64 {
        self.pixels.iter().filter(|pixel| pixel.1 == 0).count() as f64 / self.pixels.len() as f64
    }

    /// The colour that the target's pixel `[row, column]` gets from `painting`.
    ///
    /// On a patch's rim, `blend` (0 to 1) mixes in what the neighbouring patches would have put
    /// there. Insides of patches are copied exactly, and nothing is mixed across a cut.
    ///
    /// # Panics
    /// If `painting` is smaller than the exemplar.
    #[inline]
    pub fn sample(&self, painting: &Array2<[u8; 3]>, pixel: [usize; 2], blend: f32) -> [f32; 3] {
        const SHARES: [f32; 8] = [0.0625, 0.125, 0.0625, 0.125, 0.125, 0.0625, 0.125, 0.0625];
        let own = painting[self.source(pixel)].map(f32::from);
        let (mut colour, mut seams) = (own, self.pixels[pixel].1);
        while seams != 0 {
            let i = seams.trailing_zeros() as usize;
            seams &= seams - 1;
            let (dx, dy) = NEIGHBOURS[i];
            let [y, x] =
                self.source([pixel[0].wrapping_add_signed(dy), pixel[1].wrapping_add_signed(dx)]);
            if let Some(other) =
                painting.get([y.wrapping_add_signed(-dy), x.wrapping_add_signed(-dx)])
            {
                for c in 0..3 {
                    colour[c] += blend * SHARES[i] * (f32::from(other[c]) - own[c]);
                }
            }
        }
        colour
    }

    /// The whole target, by [`sample`](Self::sample).
    pub fn paint(&self, painting: &Array2<[u8; 3]>, blend: f32) -> Array2<[u8; 3]> {
        generate(self.pixels.dim(), |x, y| {
            self.sample(painting, [y, x], blend).map(|value| (value + 0.5) as u8)
        })
    }
}
