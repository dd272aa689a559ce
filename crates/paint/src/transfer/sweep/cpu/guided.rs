//! The guided cost on the CPU.

use terrane_raster::internal::prefetch;

use super::simd::{BoxWeights, InstructionSet, Window};
use super::tile::{Change, SimdCost, Tile, TileCache};
use crate::transfer::cost::Cost;
use crate::transfer::cost::guided::GuidedCost;
use crate::transfer::features::{COLOUR_MASK, VECTOR_WORDS};
use crate::transfer::position::Xy;
use crate::transfer::sweep::pass::{Pass, TILE};

impl SimdCost for GuidedCost {
    type PassData = BoxWeights;

    fn pass_data(&self, pass: &Pass) -> BoxWeights {
        BoxWeights::new(self, pass)
    }

    #[inline(always)]
    fn sweep(tile: &Tile<Self, impl InstructionSet>, box_weights: &BoxWeights) -> Vec<Change> {
        // Constant sizes let the compiler unroll the usual cases.
        match (tile.level.cost.radius(), tile.level.cost.target.words) {
            (2, 2) => tile.sweep(GuidedCache::gather(tile, box_weights, 2, 2)),
            (2, 3) => tile.sweep(GuidedCache::gather(tile, box_weights, 2, 3)),
            (radius, words) => tile.sweep(GuidedCache::gather(tile, box_weights, radius, words)),
        }
    }
}

/// A copy of the target's packed labels and guides in and around a tile, with the current colours
/// filled in.
struct GuidedCache<'a, L> {
    tile: &'a Tile<'a, GuidedCost, L>,
    box_weights: &'a BoxWeights,
    radius: usize,
    words: usize,
    /// The packed pixels, row by row, whichever way the pass runs.
    pixels: Vec<u32>,
}

/// Where a pixel's neighbourhood lies in [`GuidedCache::pixels`], in words.
struct Location {
    corner: usize,
    centre: usize,
    stride: usize,
}

impl<'a, L: InstructionSet> GuidedCache<'a, L> {
    /// Copies the tile and a margin of `radius` pixels out of the target.
    #[inline(always)]
    fn gather(
        tile: &'a Tile<GuidedCost, L>,
        box_weights: &'a BoxWeights,
        radius: usize,
        words: usize,
    ) -> Self {
        let (Tile { columns, rows, before, .. }, target) = (tile, &tile.level.cost.target);
        let span = TILE + 2 * radius;
        let mut pixels = vec![0; span * span * words + VECTOR_WORDS];
        for j in 0..rows.len() + 2 * radius {
            let start = (rows.start + j) * target.stride() + columns.start * words;
            let row = &mut pixels[j * span * words..][..(columns.len() + 2 * radius) * words];
            row.copy_from_slice(&target.data[start..start + row.len()]);
            let y = (rows.start + j).saturating_sub(radius).min(target.height - 1);
            let matches = &before[y * target.width..][..target.width];
            for (i, pixel) in row.chunks_exact_mut(words).enumerate() {
                pixel[0] |= matches
                    [(columns.start + i).saturating_sub(radius).min(target.width - 1)]
                .colour;
            }
        }
        Self { tile, box_weights, radius, words, pixels }
    }

    /// Returns where the neighbourhood of the target pixel at `x`, `y` lies in the cache.
    #[inline(always)]
    fn locate(&self, (x, y): Xy) -> Location {
        let stride = (TILE + 2 * self.radius) * self.words;
        let corner =
            (y - self.tile.rows.start) * stride + (x - self.tile.columns.start) * self.words;
        Location { corner, centre: corner + self.radius * (stride + self.words), stride }
    }
}

impl<L: InstructionSet> TileCache for GuidedCache<'_, L> {
    #[inline(always)]
    fn difference(&self, _: Xy, pixel: Xy, (x, y): Xy) -> Option<u32> {
        let (exemplar, Location { corner, centre, stride }) =
            (&self.tile.level.cost.exemplar, self.locate(pixel));
        if u32::from(exemplar.label(x, y)) != self.pixels[centre] >> 24 {
            return None;
        }
        let offered = Window {
            words: &exemplar.data[y * exemplar.stride() + x * self.words..],
            stride: exemplar.stride(),
        };
        let wanted = Window { words: &self.pixels[corner..], stride };
        Some(self.tile.simd.difference(self.box_weights, wanted, offered, self.radius, self.words))
    }

    #[inline(always)]
    fn colour(&self, source: Xy) -> u32 {
        self.tile.level.cost.colour(source)
    }

    #[inline(always)]
    fn paint(&mut self, (along, line): Xy, colour: u32) {
        let (x, y) = self.tile.pixel(along as isize, line as isize);
        let Location { centre, .. } = self.locate((x as usize, y as usize));
        self.pixels[centre] = self.pixels[centre] & !COLOUR_MASK | colour;
    }

    #[inline(always)]
    fn prefetch(&self, _: Xy, (x, y): Xy) {
        let exemplar = &self.tile.level.cost.exemplar;
        for row in y..y + 2 * self.radius + 1 {
            let start = row * exemplar.stride() + x * self.words;
            prefetch(&exemplar.data, start);
            prefetch(&exemplar.data, start + 2 * VECTOR_WORDS - 1);
        }
    }
}
