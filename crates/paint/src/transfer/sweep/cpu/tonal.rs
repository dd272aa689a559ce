//! The tonal cost's canvas: a byte of luma for each pixel, turned so that the pass runs down it.
//! Two lines of a T-kernel then fill a vector.

use terrane_raster::internal::{lanes, prefetch};

use super::super::super::cost::Point;
use super::super::super::cost::tonal::{MAX_RADIUS, Sheet, Tonal, UNIT, UNUSABLE};
use super::super::{Pass, TILE};
use super::lanes::{Lanes, Rows};
use super::tile::{Changes, Tile};
use super::{Canvas, Tuned};

const SPAN: usize = TILE + 16;
/// A patch goes on, so the exemplar is fetched this many lines ahead.
const AHEAD: isize = 4;

impl Tuned for Tonal {
    type Stencil = ();

    fn stencil(&self, _: &Pass) {}

    #[inline(always)]
    fn sweep(tile: &Tile<Self, impl Lanes>, (): &()) -> Changes {
        match tile.level.cost.radius {
            ..=3 => tile.sweep(Lines::<_, 2>::gather(tile)),
            4..=5 => tile.sweep(Lines::<_, 3>::gather(tile)),
            6.. => tile.sweep(Lines::<_, 4>::gather(tile)),
        }
    }
}

/// For kernels of up to `2 * N` lines.
struct Lines<'a, L, const N: usize> {
    lanes: L,
    cost: &'a Tonal,
    /// A pixel's kernel starts at its own place.
    luma: [u8; SPAN * (TILE + MAX_RADIUS + 1)],
    masks: [Rows; N],
    /// For a kernel of n pixels: 2⁴⁰ / n rounded up, which divides exactly, and the unit / n.
    reciprocal: u64,
    weight: u32,
    sheet: Sheet<'a>,
    by_rows: bool,
    /// 1 or -1, as the pass runs through the sheet's lines.
    sign: isize,
}

impl<'a, L: Lanes, const N: usize> Lines<'a, L, N> {
    #[inline(always)]
    fn gather(tile: &Tile<'a, Tonal, L>) -> Self {
        let (cost, (length, lines)) = (&tile.level.cost, tile.extent());
        let radius = cost.radius;
        let mut luma = [0; _];
        for (line, out) in (-(radius as isize)..lines as isize).zip(luma.chunks_exact_mut(SPAN)) {
            tile.gather(line, radius, &mut out[..length + 2 * radius], |state, _| state[1] as u8);
        }
        let mask = |line: usize| {
            let counts =
                |at: usize| (line < radius && at <= 2 * radius) || (line == radius && at == radius);
            std::array::from_fn(|at| if counts(at) { u8::MAX } else { 0 })
        };
        let count = (radius * (2 * radius + 1) + 1) as u32;
        Self {
            lanes: tile.lanes,
            cost,
            luma,
            masks: std::array::from_fn(|pair| [mask(2 * pair), mask(2 * pair + 1)]),
            reciprocal: (1u64 << 40).div_ceil(count.into()),
            weight: UNIT / count,
            sheet: cost.exemplar.sheet(tile.by_rows()),
            by_rows: tile.by_rows(),
            sign: if tile.pass.direction < 2 { 1 } else { -1 },
        }
    }

    /// In the sheet: where a source's kernel starts, the step to its next line, and its tone.
    /// Then the tone that the pixel wants.
    #[inline(always)]
    fn find(&self, pixel: Point, (x, y): Point) -> (usize, isize, usize, u8) {
        let (Tonal { target, radius, .. }, source) =
            (self.cost, if self.by_rows { (x, y) } else { (y, x) });
        let (wanted, size) =
            Tonal::wanted(target.data[(pixel.1 * target.width + pixel.0) * target.words]);
        let next = self.sign * self.sheet.stride as isize;
        let start =
            self.sheet.luma_index(source).wrapping_add_signed(-(next + 1) * *radius as isize);
        (start, next, self.sheet.tone_index(size, source), wanted)
    }
}

impl<L: Lanes, const N: usize> Canvas for Lines<'_, L, N> {
    #[inline(always)]
    fn difference(&self, (along, line): Point, pixel: Point, source: Point) -> Option<u32> {
        let ((start, next, tone, wanted), bytes) = (self.find(pixel, source), self.sheet.bytes);
        prefetch(bytes, start.wrapping_add_signed(next * (2 * N as isize - 1 + AHEAD)) + 8);
        prefetch(
            bytes,
            tone.wrapping_add_signed(self.sign * AHEAD / 2 * self.sheet.tone_stride() as isize),
        );
        let painted = |row: usize| lanes(&self.luma, (line % TILE + row) * SPAN + along % TILE);
        let offered = |row: usize| {
            lanes(bytes, start.wrapping_add_signed(next * row as isize) as u32 as usize)
        };
        let (sum, squares) = self.lanes.moments(
            &self.masks,
            |pair| [painted(2 * pair), painted(2 * pair + 1)],
            |pair| [offered(2 * pair), offered(2 * pair + 1)],
        );
        let texture = (squares - ((u64::from((sum * sum) as u32) * self.reciprocal) >> 40) as u32)
            * self.weight;
        let point = (i32::from(bytes[tone]) - i32::from(wanted)).pow(2) as u32
            + self.cost.traits(pixel, source);
        (bytes[tone] != UNUSABLE)
            .then_some(self.cost.floor + self.cost.tone_weight * point + texture)
    }

    #[inline(always)]
    fn colour(&self, (x, y): Point) -> u32 {
        self.sheet.bytes[self.sheet.luma_index(if self.by_rows { (x, y) } else { (y, x) })].into()
    }

    #[inline(always)]
    fn paint(&mut self, (along, line): Point, colour: u32) {
        self.luma[(line + self.cost.radius) * SPAN + along + self.cost.radius] = colour as u8;
    }

    #[inline(always)]
    fn prefetch(&self, pixel: Point, source: Point) {
        let (start, next, tone, _) = self.find(pixel, source);
        prefetch(self.sheet.bytes, tone);
        for row in 0..2 * N as isize {
            prefetch(self.sheet.bytes, start.wrapping_add_signed(next * row) + 8);
        }
    }
}
