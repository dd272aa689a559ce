//! The result of a transfer, and painting through it.

use ndarray::Array2;
use terrane_raster::filter::{generate, taps};

use super::cost::Cost;
use super::cuts::NEIGHBOURS;
use super::level::{Level, pack, unpack};
use super::trail::Trail;

/// For each target pixel, the exemplar pixel that paints it.
#[derive(Debug, PartialEq)]
pub struct Mapping {
    /// The offset, the bits of the joined neighbours that lie in another patch, and the phase in
    /// 128ths of a pixel.
    pixels: Array2<(u32, u8, [i8; 2])>,
}

#[inline]
fn colour_at(painting: &Array2<[u8; 3]>, [y, x]: [usize; 2], phase: [i8; 2]) -> [f32; 3] {
    if phase == [0; 2] {
        return painting[[y, x]].map(f32::from);
    }
    let (xs, across) = taps(x as f32 + f32::from(phase[0]) / 128.0, painting.ncols());
    let (ys, down) = taps(y as f32 + f32::from(phase[1]) / 128.0, painting.nrows());
    let mut sum = [0.0; 4];
    for (y, down) in ys.into_iter().zip(down) {
        let row = painting.row(y);
        for (x, across) in xs.into_iter().zip(across) {
            let ([r, g, b], weight) = (row[x], down * across);
            let colour = [r, g, b, 0].map(f32::from);
            (0..4).for_each(|c| sum[c] += weight * colour[c]);
        }
    }
    [sum[0], sum[1], sum[2]]
}

impl Mapping {
    pub(super) fn new(level: &Level<impl Cost>, Trail { states, phases, .. }: &Trail) -> Self {
        let (width, height) = level.size();
        let pixels = generate((height, width), |x, y| {
            let index = y * width + x;
            let offset = states[index][0];
            let mut seams = 0;
            for (i, (dx, dy)) in NEIGHBOURS.into_iter().enumerate() {
                let other = states.get(index.wrapping_add_signed(dy * width as isize + dx));
                seams |= u8::from(other.is_some_and(|other| other[0] != offset)) << i;
            }
            let phase =
                phases.get(&offset).map_or([0; 2], |phase| phase.map(|part| (128.0 * part) as i8));
            (offset, seams & level.links[index] as u8, phase)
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
        let own = colour_at(painting, self.source(pixel), self.pixels[pixel].2);
        let (mut colour, mut seams) = (own, self.pixels[pixel].1);
        while seams != 0 {
            let i = seams.trailing_zeros() as usize;
            seams &= seams - 1;
            let (dx, dy) = NEIGHBOURS[i];
            let neighbour = [pixel[0].wrapping_add_signed(dy), pixel[1].wrapping_add_signed(dx)];
            let [y, x] = self.source(neighbour);
            let source = [y.wrapping_add_signed(-dy), x.wrapping_add_signed(-dx)];
            if painting.get(source).is_some() {
                let other = colour_at(painting, source, self.pixels[neighbour].2);
                for c in 0..3 {
                    colour[c] += blend * SHARES[i] * (other[c] - own[c]);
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
