//! The guided cost's canvas: the target's features, with the present colours filled in.

use terrane_raster::internal::prefetch;

use super::super::super::cost::guided::Guided;
use super::super::super::cost::{Cost, Point};
use super::super::super::features::{COLOUR_MASK, VECTOR};
use super::super::{Pass, TILE};
use super::lanes::{Lanes, Stencil};
use super::tile::{Changes, Tile};
use super::{Canvas, Tuned};

impl Tuned for Guided {
    type Stencil = Stencil;

    fn stencil(&self, pass: &Pass) -> Stencil {
        Stencil::new(self, pass)
    }

    #[inline(always)]
    fn sweep(tile: &Tile<Self, impl Lanes>, stencil: &Stencil) -> Changes {
        // Constant sizes let the compiler unroll the usual cases.
        match (tile.level.cost.radius(), tile.level.cost.target.words) {
            (2, 2) => tile.sweep(Boxes::gather(tile, stencil, 2, 2)),
            (2, 3) => tile.sweep(Boxes::gather(tile, stencil, 2, 3)),
            (radius, words) => tile.sweep(Boxes::gather(tile, stencil, radius, words)),
        }
    }
}

struct Boxes<'a, L> {
    tile: &'a Tile<'a, Guided, L>,
    stencil: &'a Stencil,
    radius: usize,
    words: usize,
    /// By the picture's rows, whichever way the pass runs.
    pixels: Vec<u32>,
}

impl<'a, L: Lanes> Boxes<'a, L> {
    #[inline(always)]
    fn gather(
        tile: &'a Tile<Guided, L>,
        stencil: &'a Stencil,
        radius: usize,
        words: usize,
    ) -> Self {
        let (Tile { columns, rows, before, .. }, target) = (tile, &tile.level.cost.target);
        let span = TILE + 2 * radius;
        let mut pixels = vec![0; span * span * words + VECTOR];
        for j in 0..rows.len() + 2 * radius {
            let start = (rows.start + j) * target.stride() + columns.start * words;
            let row = &mut pixels[j * span * words..][..(columns.len() + 2 * radius) * words];
            row.copy_from_slice(&target.data[start..start + row.len()]);
            let y = (rows.start + j).saturating_sub(radius).min(target.height - 1);
            let states = &before[y * target.width..][..target.width];
            for (i, pixel) in row.chunks_exact_mut(words).enumerate() {
                pixel[0] |=
                    states[(columns.start + i).saturating_sub(radius).min(target.width - 1)][1];
            }
        }
        Self { tile, stencil, radius, words, pixels }
    }

    /// Where a pixel's box starts, its own word, and the stride.
    #[inline(always)]
    fn find(&self, (x, y): Point) -> [usize; 3] {
        let stride = (TILE + 2 * self.radius) * self.words;
        let corner =
            (y - self.tile.rows.start) * stride + (x - self.tile.columns.start) * self.words;
        [corner, corner + self.radius * (stride + self.words), stride]
    }
}

impl<L: Lanes> Canvas for Boxes<'_, L> {
    #[inline(always)]
    fn difference(&self, _: Point, pixel: Point, (x, y): Point) -> Option<u32> {
        let (exemplar, [corner, centre, stride]) =
            (&self.tile.level.cost.exemplar, self.find(pixel));
        if u32::from(exemplar.label(x, y)) != self.pixels[centre] >> 24 {
            return None;
        }
        let offered = (&exemplar.data[y * exemplar.stride() + x * self.words..], exemplar.stride());
        let wanted = (&self.pixels[corner..], stride);
        Some(self.tile.lanes.difference(self.stencil, wanted, offered, self.radius, self.words))
    }

    #[inline(always)]
    fn colour(&self, source: Point) -> u32 {
        self.tile.level.cost.colour(source)
    }

    #[inline(always)]
    fn paint(&mut self, (along, line): Point, colour: u32) {
        let (x, y) = self.tile.pixel(along as isize, line as isize);
        let [_, centre, _] = self.find((x as usize, y as usize));
        self.pixels[centre] = self.pixels[centre] & !COLOUR_MASK | colour;
    }

    #[inline(always)]
    fn prefetch(&self, _: Point, (x, y): Point) {
        let exemplar = &self.tile.level.cost.exemplar;
        for row in y..y + 2 * self.radius + 1 {
            let start = row * exemplar.stride() + x * self.words;
            prefetch(&exemplar.data, start);
            prefetch(&exemplar.data, start + 2 * VECTOR - 1);
        }
    }
}
