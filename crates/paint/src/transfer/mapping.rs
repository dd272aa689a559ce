//! The result of a transfer, and how a picture is painted from it.

use ndarray::Array2;
use terrane_raster::filter::{generate, taps};

use super::advect::TrackedMapping;
use super::cost::Cost;
use super::cuts::NEIGHBOURS;
use super::level::PyramidLevel;
use super::position::{pack, unpack};

/// A patch's subpixel shift is stored as a whole number of steps, with this many to a pixel.
const SUBPIXEL_STEPS: f32 = 128.0;
/// The weight of each of the [`NEIGHBOURS`] when seams are blended: a 3 × 3 binomial filter.
const BLEND_WEIGHTS: [f32; 8] = [0.0625, 0.125, 0.0625, 0.125, 0.125, 0.0625, 0.125, 0.0625];

/// A nearest-neighbour field: for each target pixel, the exemplar pixel that paints it.
#[derive(Debug, PartialEq)]
pub struct Mapping {
    pixels: Array2<MappedPixel>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct MappedPixel {
    /// The packed exemplar position less the packed target position, wrapping.
    offset: u32,
    /// A bit for each of the [`NEIGHBOURS`] that lies in another patch and not across a cut.
    seams: u8,
    /// How much further right and down the source lies, in 128ths of a pixel.
    subpixel: [i8; 2],
}

/// Returns the colour of `painting` at a pixel plus a subpixel shift, interpolated bicubically.
#[inline]
fn colour_at(painting: &Array2<[u8; 3]>, [y, x]: [usize; 2], subpixel: [i8; 2]) -> [f32; 3] {
    if subpixel == [0; 2] {
        return painting[[y, x]].map(f32::from);
    }
    let (xs, across) = taps(x as f32 + f32::from(subpixel[0]) / SUBPIXEL_STEPS, painting.ncols());
    let (ys, down) = taps(y as f32 + f32::from(subpixel[1]) / SUBPIXEL_STEPS, painting.nrows());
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
    /// Collects the matches of the finest level, and marks the seams between their patches.
    pub(super) fn new(
        level: &PyramidLevel<impl Cost>,
        TrackedMapping { matches, subpixels, .. }: &TrackedMapping,
    ) -> Self {
        let (width, height) = level.size();
        let pixels = generate((height, width), |x, y| {
            let index = y * width + x;
            let offset = matches[index].offset;
            let mut seams = 0;
            for (i, (dx, dy)) in NEIGHBOURS.into_iter().enumerate() {
                let other = matches.get(index.wrapping_add_signed(dy * width as isize + dx));
                seams |= u8::from(other.is_some_and(|other| other.offset != offset)) << i;
            }
            let subpixel = subpixels
                .get(&offset)
                .map_or([0; 2], |subpixel| subpixel.map(|part| (SUBPIXEL_STEPS * part) as i8));
            MappedPixel { offset, seams: seams & level.links[index] as u8, subpixel }
        });
        Self { pixels }
    }

    /// Returns the `[row, column]` of the exemplar pixel that paints the target pixel
    /// `[row, column]`.
    #[inline]
    pub fn source(&self, [row, column]: [usize; 2]) -> [usize; 2] {
        let (x, y) = unpack(pack(column, row).wrapping_add(self.pixels[[row, column]].offset));
        [y, x]
    }

    /// Returns the share of pixels that lie inside a patch, and not at a seam.
    pub fn coherence(&self) -> f64 {
        self.pixels.iter().filter(|pixel| pixel.seams == 0).count() as f64
            / self.pixels.len() as f64
    }

    /// Returns the colour that the target pixel `[row, column]` gets from `painting`.
    ///
    /// At a seam, `blend` (0 to 1) mixes in the colours that the neighbouring patches would have
    /// put there. Nothing is mixed inside a patch, or across a cut.
    ///
    /// # Panics
    /// If `painting` is smaller than the exemplar.
    #[inline]
    pub fn sample(&self, painting: &Array2<[u8; 3]>, pixel: [usize; 2], blend: f32) -> [f32; 3] {
        let own = colour_at(painting, self.source(pixel), self.pixels[pixel].subpixel);
        let (mut colour, mut seams) = (own, self.pixels[pixel].seams);
        while seams != 0 {
            let i = seams.trailing_zeros() as usize;
            seams &= seams - 1;
            let (dx, dy) = NEIGHBOURS[i];
            let neighbour = [pixel[0].wrapping_add_signed(dy), pixel[1].wrapping_add_signed(dx)];
            let [y, x] = self.source(neighbour);
            let source = [y.wrapping_add_signed(-dy), x.wrapping_add_signed(-dx)];
            if painting.get(source).is_some() {
                let other = colour_at(painting, source, self.pixels[neighbour].subpixel);
                for c in 0..3 {
                    colour[c] += blend * BLEND_WEIGHTS[i] * (other[c] - own[c]);
                }
            }
        }
        colour
    }

    /// Paints the whole target from `painting`, with [`sample`](Self::sample) for each pixel.
    pub fn paint(&self, painting: &Array2<[u8; 3]>, blend: f32) -> Array2<[u8; 3]> {
        generate(self.pixels.dim(), |x, y| {
            self.sample(painting, [y, x], blend).map(|value| (value + 0.5) as u8)
        })
    }
}
