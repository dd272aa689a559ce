//! One tile's sweep. A line's candidates are found eight pixels at a time, and then tried kind by
//! kind. The tries of one kind do not depend on each other, so their cache misses overlap, and a
//! pixel that is inside its patch and draws nothing is never visited.

use std::ops::Range;

use super::super::super::cost::{Cost, Point};
use super::super::super::cuts::NEIGHBOURS;
use super::super::super::level::{Level, State, pack, unpack};
use super::super::{Pass, TILE};
use super::Canvas;
use super::lanes::Lanes;
use terrane_base::random::hash;
use terrane_raster::internal::set_bits;

/// From one line of offsets to the next. They have a border of one pixel.
const SPAN: usize = TILE + 8;
/// The offset of a pixel beyond the target. It leads out of any exemplar.
const OUTSIDE: u32 = 0x8000_8000;

/// The offsets of a line, and of those before and after it.
type Block = [u32; 3 * SPAN];

/// The index and the new state of each pixel that changed.
pub type Changes = Vec<(u32, State)>;

/// A pixel's neighbours, as a pass's lines have them.
pub struct Neighbours {
    /// From the first of the nine offsets around a pixel to each.
    steps: [usize; 8],
    /// Their bits, for those of three lines of four offsets.
    bits: [u8; 1 << 12],
}

pub fn neighbours(pass: &Pass) -> Neighbours {
    let places = NEIGHBOURS.map(|(dx, dy)| {
        let (along, line) = [(dx, dy), (dy, dx), (dx, -dy), (dy, -dx)][pass.direction as usize];
        ((along + 1) as usize, (line + 1) as usize)
    });
    let bits = |block: usize| {
        (0..)
            .zip(places)
            .map(|(i, (along, line))| ((block >> (4 * line + along)) as u8 & 1) << i)
            .sum()
    };
    Neighbours {
        steps: places.map(|(along, line)| line * SPAN + along),
        bits: std::array::from_fn(bits),
    }
}

pub struct Tile<'a, C, L> {
    pub lanes: L,
    pub level: &'a Level<C>,
    pub pass: &'a Pass,
    pub neighbours: &'a Neighbours,
    /// The whole target's states.
    pub before: &'a [State],
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl<C: Cost, L: Lanes> Tile<'_, C, L> {
    #[inline(always)]
    pub fn by_rows(&self) -> bool {
        self.pass.direction.is_multiple_of(2)
    }

    /// The length of a line, and the number of lines.
    #[inline(always)]
    pub fn extent(&self) -> Point {
        let (width, height) = (self.columns.len(), self.rows.len());
        if self.by_rows() { (width, height) } else { (height, width) }
    }

    /// The pixel at a place, which may lie beyond the tile.
    #[inline(always)]
    pub fn pixel(&self, along: isize, line: isize) -> (isize, isize) {
        let line = if self.pass.direction < 2 { line } else { self.extent().1 as isize - 1 - line };
        let (x, y) = if self.by_rows() { (along, line) } else { (line, along) };
        (self.columns.start as isize + x, self.rows.start as isize + y)
    }

    /// Fills `out` from a line's states, from `margin` before its start. Beyond the target, `read`
    /// gets the nearest state and `false`.
    #[inline(always)]
    pub fn gather<T: Copy>(
        &self,
        line: isize,
        margin: usize,
        out: &mut [T],
        read: impl Fn(State, bool) -> T,
    ) {
        let ((width, height), (x, y)) = (self.level.size(), self.pixel(0, line));
        let ((first, length, step), (across, lines, stride)) = if self.by_rows() {
            ((x, width, 1), (y, height, width))
        } else {
            ((y, height, width), (x, width, 1))
        };
        let nearest = across.clamp(0, lines as isize - 1);
        let (states, is_inside) = (&self.before[nearest as usize * stride..], nearest == across);
        let (skipped, first) =
            (margin.saturating_sub(first as usize), (first as usize).saturating_sub(margin));
        let (head, rest) = out.split_at_mut(skipped);
        let (inside, tail) = rest.split_at_mut(rest.len().min(length - first));
        head.fill(read(states[0], false));
        tail.fill(read(states[(length - 1) * step], false));
        if step == 1 {
            inside
                .iter_mut()
                .zip(&states[first..])
                .for_each(|(out, &state)| *out = read(state, is_inside));
        } else {
            inside
                .iter_mut()
                .zip(states[first * step..].chunks(step))
                .for_each(|(out, state)| *out = read(state[0], is_inside));
        }
    }

    /// A bit for each pixel of a line at which the two differ.
    #[inline(always)]
    fn unequal(&self, a: &[u32; TILE], b: &[u32; TILE]) -> u64 {
        let mut bits = 0;
        for (i, (a, b)) in a.as_chunks().0.iter().zip(b.as_chunks().0).enumerate() {
            bits |= u64::from(!self.lanes.equal(*a, *b) as u8) << (8 * i);
        }
        bits
    }

    /// For each kind of candidate, the `awake` pixels of a line that have one which is new to them:
    /// each neighbour's, then the carried one, the lookups and the random one.
    #[inline(always)]
    fn candidates(
        &self,
        block: &Block,
        [own, carried, noise]: [&[u32; TILE]; 3],
        awake: u64,
    ) -> ([u64; 8], [u64; 3]) {
        let Self { lanes, pass, neighbours, .. } = *self;
        let (mut near, mut moved, mut looking, mut random) = ([0; 8], 0, 0, 0);
        for along in (0..TILE).step_by(8).filter(|along| (awake >> along) as u8 != 0) {
            let eight = |words: &[u32]| {
                *words[along..].first_chunk::<8>().expect("lines are whole vectors")
            };
            let bits = |unset: u32| u64::from(!unset as u8) << along & awake;
            let (own, noise) = (eight(own), eight(noise));
            let mut around = [[0; 8]; 8];
            for i in 0..8 {
                around[i] = eight(&block[neighbours.steps[i]..]);
                let mut known = lanes.equal(around[i], own);
                for earlier in &around[..i] {
                    known |= lanes.equal(around[i], *earlier);
                }
                near[i] |= bits(known);
            }
            moved |= bits(lanes.equal(eight(carried), own));
            looking |= bits(lanes.equal(noise.map(|noise| pass.looks_up(noise).into()), [0; 8]));
            random |= bits(
                lanes.equal(noise.map(|noise| (noise >> 24 < pass.random_below).into()), [0; 8]),
            );
        }
        if pass.lookups == 0 {
            looking = 0;
        }
        (near, [moved, looking, random])
    }

    /// A bit for each neighbour of a pixel that has this offset.
    #[inline(always)]
    fn sharing(&self, block: &Block, along: usize, offset: u32) -> u32 {
        let four = |line: usize| -> [u32; 4] {
            terrane_raster::internal::lanes(block, line * SPAN + along)
        };
        let equal =
            |a: usize, b: usize| self.lanes.equal(bytemuck::cast([four(a), four(b)]), [offset; 8]);
        self.neighbours.bits[(equal(0, 1) | equal(2, 2) << 8) as usize & 0xfff].into()
    }

    #[inline(always)]
    pub(super) fn sweep(&self, mut canvas: impl Canvas) -> Changes {
        let Self { level, pass, neighbours, .. } = *self;
        let ((length, lines), (width, _)) = (self.extent(), level.size());
        let exemplar = level.cost.exemplar_size();
        let mut offsets = [0; SPAN * (TILE + 2)];
        for (line, out) in (-1..=lines as isize).zip(offsets.chunks_exact_mut(SPAN)) {
            self.gather(
                line,
                1,
                &mut out[..length + 2],
                |state, inside| if inside { state[0] } else { OUTSIDE },
            );
        }
        let (step, stride) = if self.by_rows() { (1, 1) } else { (pack(0, 1), width) };
        let (mut changes, resting) =
            (Vec::new(), pass.resting(self.columns.start, self.rows.start));
        for line in 0..lines {
            let block: &Block = offsets[line * SPAN..].first_chunk().expect("lines have borders");
            let own: [u32; TILE] = *block[SPAN + 1..].first_chunk().expect("a line is shorter");
            let (x, y) = self.pixel(0, line as isize);
            let (start, first) = (pack(x as usize, y as usize), y as usize * width + x as usize);
            let position = |along: usize| start.wrapping_add(step.wrapping_mul(along as u32));
            let (links, past) = (
                |along: usize| level.links[first + along * stride],
                |along: usize| level.past.get(first + along * stride),
            );
            let (mut noise, mut carried, mut awake) = ([0; TILE], own, u64::MAX >> (TILE - length));
            if !level.past.is_empty() {
                let mut is_awake = [0; TILE];
                for (along, past) in
                    level.past[first..].iter().step_by(stride).take(length.min(TILE)).enumerate()
                {
                    (carried[along], is_awake[along]) =
                        (past[0], u32::from(past[1] >> 24 < resting));
                }
                awake = self.unequal(&is_awake, &[0; TILE]);
                if awake == 0 {
                    continue;
                }
            }
            for (along, noise) in noise.iter_mut().enumerate() {
                *noise = hash(pass.seed, position(along));
            }

            let (near, [moved, looking, random]) =
                self.candidates(block, [&own, &carried, &noise], awake);
            for along in set_bits(looking) {
                canvas.prefetch(
                    unpack(position(along)),
                    unpack(level.look_up(links(along), noise[along])),
                );
            }
            let busy = near.iter().fold(moved | looking | random, |all, kind| all | kind);

            let (mut best, mut least, mut drawn) = (own, [u32::MAX; TILE], [0; TILE]);
            for kind in 0..pass.lookups as usize + 11 {
                let (pixels, offered): (u64, &[u32]) = match kind {
                    0 => (busy, &own),
                    1..9 => (near[kind - 1], &block[neighbours.steps[kind - 1]..]),
                    9 => (moved, &carried),
                    _ => {
                        let is_lookup = kind - 10 < pass.lookups as usize;
                        let pixels = if is_lookup { looking } else { random };
                        for along in set_bits(pixels) {
                            let source = if is_lookup {
                                level.look_up(links(along), noise[along] >> (5 * (kind - 10)))
                            } else {
                                pass.anywhere(level.cost.exemplar_size(), noise[along])
                                    .unwrap_or_default()
                            };
                            drawn[along] = source.wrapping_sub(position(along));
                        }
                        (pixels, &drawn)
                    }
                };
                for along in set_bits(pixels) {
                    let (offset, position) = (offered[along], position(along));
                    let source = position.wrapping_add(offset);
                    if unpack(source).0 >= exemplar.0 || unpack(source).1 >= exemplar.1 {
                        continue;
                    }
                    let Some(difference) =
                        canvas.difference((along, line), unpack(position), unpack(source))
                    else {
                        continue;
                    };
                    let same = self.sharing(block, along, offset);
                    let (links, past) = (links(along), past(along));
                    let colour = if past.is_some() { canvas.colour(unpack(source)) } else { 0 };
                    let cost = pass.cost(
                        difference,
                        (links & !same & 0xff).count_ones(),
                        [offset, colour],
                        past,
                    );
                    let is_better = (cost < least[along]) & (same & links >> 8 == 0);
                    (best[along], least[along]) = std::hint::select_unpredictable(
                        is_better,
                        (offset, cost),
                        (best[along], least[along]),
                    );
                }
            }

            for along in set_bits(self.unequal(&best, &own)) {
                let state =
                    [best[along], canvas.colour(unpack(position(along).wrapping_add(best[along])))];
                offsets[(line + 1) * SPAN + along + 1] = state[0];
                canvas.paint((along, line), state[1]);
                changes.push(((first + along * stride) as u32, state));
            }
        }
        changes
    }
}
