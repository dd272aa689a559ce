//! The tonal cost on the CPU. A tile is held as one byte of luma a pixel, turned so that the pass
//! runs down it. Two lines of a T-kernel then fill a vector.

use terrane_raster::internal::{lanes, prefetch};

use super::simd::{InstructionSet, RowPair};
use super::tile::{Change, SimdCost, Tile, TileCache};
use crate::transfer::cost::tonal::{
    ExemplarBytes, MAX_RADIUS, TonalCost, UNUSABLE_TONE, VARIANCE_COST,
};
use crate::transfer::position::Xy;
use crate::transfer::sweep::pass::{Pass, TILE};

/// The number of bytes from one line to the next in a tile's copy of the current luma.
const SPAN: usize = TILE + 16;
/// The next lines of the target will probably continue the same patch, so the exemplar is
/// prefetched this many lines ahead.
const PREFETCH_LINES: isize = 4;

impl SimdCost for TonalCost {
    type PassData = ();

    fn pass_data(&self, _: &Pass) {}

    #[inline(always)]
    fn sweep(tile: &Tile<Self, impl InstructionSet>, (): &()) -> Vec<Change> {
        match tile.level.cost.radius {
            ..=3 => tile.sweep(TonalCache::<_, 2>::gather(tile)),
            4..=5 => tile.sweep(TonalCache::<_, 3>::gather(tile)),
            6.. => tile.sweep(TonalCache::<_, 4>::gather(tile)),
        }
    }
}

/// The current luma in and around a tile, for kernels of up to `2 * N` lines.
struct TonalCache<'a, L, const N: usize> {
    simd: L,
    cost: &'a TonalCost,
    /// The tile's luma, with a margin of the radius. The kernel of the pixel at a step `along` a
    /// `line` therefore starts at the index `line * SPAN + along`.
    luma: [u8; SPAN * (TILE + MAX_RADIUS + 1)],
    /// The bytes of each pair of lines that belong to the T-kernel.
    masks: [RowPair; N],
    /// 2⁴⁰ / n rounded up, for a kernel of n pixels. Multiplying by it and shifting divides by n
    /// exactly.
    reciprocal: u64,
    /// The cost of a squared difference of 1 in the luma of one of the kernel's n pixels:
    /// [`VARIANCE_COST`] / n.
    texture_weight: u32,
    exemplar: ExemplarBytes<'a>,
    by_rows: bool,
    /// 1 if the pass runs forwards through the exemplar's lines, and -1 if backwards.
    sign: isize,
}

/// Where the kernel and the tone of one source lie in the exemplar's bytes, and the tone of the
/// target pixel that the source is compared with.
struct Location {
    /// The index in the exemplar's bytes of the start of the source's kernel.
    start: usize,
    /// The step in bytes from one line of the source's kernel to the next. It is negative if the
    /// pass runs backwards.
    next: isize,
    /// The index in the exemplar's bytes of the source's tone.
    tone: usize,
    /// The tone of the target pixel.
    wanted: u8,
}

impl<'a, L: InstructionSet, const N: usize> TonalCache<'a, L, N> {
    /// Copies the current luma of the tile and of a margin of the radius.
    #[inline(always)]
    fn gather(tile: &Tile<'a, TonalCost, L>) -> Self {
        let (cost, (length, lines)) = (&tile.level.cost, tile.extent());
        let radius = cost.radius;
        let mut luma = [0; _];
        for (line, out) in (-(radius as isize)..lines as isize).zip(luma.chunks_exact_mut(SPAN)) {
            tile.gather(line, radius, &mut out[..length + 2 * radius], |found, _| {
                found.colour as u8
            });
        }
        let mask = |line: usize| {
            let counts =
                |at: usize| (line < radius && at <= 2 * radius) || (line == radius && at == radius);
            std::array::from_fn(|at| if counts(at) { u8::MAX } else { 0 })
        };
        let count = (radius * (2 * radius + 1) + 1) as u32;
        Self {
            simd: tile.simd,
            cost,
            luma,
            masks: std::array::from_fn(|pair| [mask(2 * pair), mask(2 * pair + 1)]),
            reciprocal: (1u64 << 40).div_ceil(count.into()),
            texture_weight: VARIANCE_COST / count,
            exemplar: cost.exemplar.bytes_view(tile.by_rows()),
            by_rows: tile.by_rows(),
            sign: if tile.pass.direction < 2 { 1 } else { -1 },
        }
    }

    /// Finds the kernel and the tone of the source at `x`, `y`, and the tone of the target pixel.
    #[inline(always)]
    fn locate(&self, (pixel_x, pixel_y): Xy, (x, y): Xy) -> Location {
        let (TonalCost { target, radius, .. }, source) =
            (self.cost, if self.by_rows { (x, y) } else { (y, x) });
        let (wanted, size) =
            TonalCost::tone_and_box(target.data[(pixel_y * target.width + pixel_x) * target.words]);
        let next = self.sign * self.exemplar.stride as isize;
        let start =
            self.exemplar.luma_index(source).wrapping_add_signed(-(next + 1) * *radius as isize);
        Location { start, next, tone: self.exemplar.tone_index(size, source), wanted }
    }
}

impl<L: InstructionSet, const N: usize> TileCache for TonalCache<'_, L, N> {
    #[inline(always)]
    fn difference(&self, (along, line): Xy, pixel: Xy, source: Xy) -> Option<u32> {
        let (Location { start, next, tone, wanted }, bytes) =
            (self.locate(pixel, source), self.exemplar.bytes);
        prefetch(
            bytes,
            start.wrapping_add_signed(next * (2 * N as isize - 1 + PREFETCH_LINES)) + 8,
        );
        prefetch(
            bytes,
            tone.wrapping_add_signed(
                self.sign * PREFETCH_LINES / 2 * self.exemplar.tone_stride() as isize,
            ),
        );
        let painted = |row: usize| lanes(&self.luma, (line % TILE + row) * SPAN + along % TILE);
        let offered = |row: usize| {
            lanes(bytes, start.wrapping_add_signed(next * row as isize) as u32 as usize)
        };
        let (sum, squares) = self.simd.moments(
            &self.masks,
            |pair| [painted(2 * pair), painted(2 * pair + 1)],
            |pair| [offered(2 * pair), offered(2 * pair + 1)],
        );
        let texture = (squares - ((u64::from((sum * sum) as u32) * self.reciprocal) >> 40) as u32)
            * self.texture_weight;
        let mismatch = (i32::from(bytes[tone]) - i32::from(wanted)).pow(2) as u32
            + self.cost.descriptor_distance(pixel, source);
        (bytes[tone] != UNUSABLE_TONE)
            .then_some(self.cost.floor + self.cost.tone_weight * mismatch + texture)
    }

    #[inline(always)]
    fn colour(&self, (x, y): Xy) -> u32 {
        self.exemplar.bytes[self.exemplar.luma_index(if self.by_rows { (x, y) } else { (y, x) })]
            .into()
    }

    #[inline(always)]
    fn paint(&mut self, (along, line): Xy, colour: u32) {
        self.luma[(line + self.cost.radius) * SPAN + along + self.cost.radius] = colour as u8;
    }

    #[inline(always)]
    fn prefetch(&self, pixel: Xy, source: Xy) {
        let Location { start, next, tone, .. } = self.locate(pixel, source);
        prefetch(self.exemplar.bytes, tone);
        for row in 0..2 * N as isize {
            prefetch(self.exemplar.bytes, start.wrapping_add_signed(next * row) + 8);
        }
    }
}
