//! Sweeps one tile on the CPU.
//!
//! The candidates of a line are found eight pixels at a time, and are then tried kind by kind. The
//! tries of one kind do not depend on each other, so their cache misses overlap. A pixel that is
//! inside its patch and draws no candidate is never visited.
//!
//! A *place* in a tile is the step along a line and the line's number, in the order of the pass.

use std::ops::Range;

use terrane_base::random::hash;
use terrane_raster::internal::{lanes, set_bits};

use super::simd::InstructionSet;
use crate::transfer::cost::Cost;
use crate::transfer::cuts::NEIGHBOURS;
use crate::transfer::level::PyramidLevel;
use crate::transfer::matches::Match;
use crate::transfer::position::{Xy, pack, unpack};
use crate::transfer::sweep::pass::{LOOKUP_BITS, Pass, TILE};

/// The number of words from one line to the next in a tile's array of match offsets. The lines have
/// a border of one pixel.
const SPAN: usize = TILE + 8;
/// The match offset that is given to pixels beyond the target's edge. It leads out of any exemplar.
const OUTSIDE: u32 = 0x8000_8000;
// The kinds of candidate are numbered in the order in which they are tried: the pixel's own match,
// its eight neighbours, its advected match, each of its lookups, and the random one.
const ADVECTED_KIND: usize = 9;
const FIRST_LOOKUP_KIND: usize = 10;

/// The match offsets of three lines of a tile: the one before the current line, the current one,
/// and the one after.
type OffsetLines = [u32; 3 * SPAN];

/// A new match for one pixel.
pub struct Change {
    /// The pixel's index in the target, row by row.
    pub index: u32,
    pub new: Match,
}

/// For each kind of candidate, a bit for each pixel of a line that has such a candidate to try.
struct CandidateMasks {
    /// For each of the eight neighbours, a bit for each pixel at which that neighbour's offset
    /// differs from the pixel's own and from those of the earlier neighbours.
    neighbour: [u64; 8],
    advected_differs: u64,
    lookup: u64,
    random: u64,
}

/// A cost that has a SIMD implementation.
pub trait SimdCost: Cost + Sized {
    /// Data that is computed once for a pass, and shared by all its tiles.
    type PassData: Sync;

    fn pass_data(&self, pass: &Pass) -> Self::PassData;
    /// Builds the tile's cache, and calls [`Tile::sweep`] with it. Implementations must be marked
    /// `#[inline(always)]`.
    fn sweep(tile: &Tile<Self, impl InstructionSet>, pass_data: &Self::PassData) -> Vec<Change>;
}

/// A private copy of the current colours in and around a tile, which is small enough to stay in the
/// CPU's cache.
pub trait TileCache {
    /// Returns [`Cost::difference`] between `source` and the target's `pixel`, which is at `place`
    /// in the tile. Returns `None` if the source is not allowed.
    fn difference(&self, place: Xy, pixel: Xy, source: Xy) -> Option<u32>;
    /// Returns the exemplar's [`Cost::colour`] at `source`, from the memory that `difference`
    /// reads.
    fn colour(&self, source: Xy) -> u32;
    /// Records the new colour of the pixel at `place`: its step along a line of the tile, and that
    /// line's number.
    fn paint(&mut self, place: Xy, colour: u32);
    /// Tells the CPU that `source` will soon be compared with `pixel`.
    fn prefetch(&self, pixel: Xy, source: Xy);
}

/// Where a pixel's [`NEIGHBOURS`] lie in [`OffsetLines`], for the direction of one pass.
pub struct Neighbours {
    /// For each neighbour, the index of its offset in `OffsetLines`, counted from the first of the
    /// 3 × 3 offsets around the pixel.
    steps: [usize; 8],
    /// Converts a mask over three lines of four offsets to a mask over the eight neighbours.
    bits: [u8; 1 << 12],
}

impl Neighbours {
    pub fn new(pass: &Pass) -> Self {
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
        Self {
            steps: places.map(|(along, line)| line * SPAN + along),
            bits: std::array::from_fn(bits),
        }
    }
}

/// One tile of a pass, with all that is needed to sweep it.
pub struct Tile<'a, C, L> {
    pub simd: L,
    pub level: &'a PyramidLevel<C>,
    pub pass: &'a Pass,
    pub neighbours: &'a Neighbours,
    /// The matches of the whole target before this pass.
    pub before: &'a [Match],
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl<C: Cost, L: InstructionSet> Tile<'_, C, L> {
    /// Returns whether the lines of this pass are rows, and not columns.
    #[inline(always)]
    pub fn by_rows(&self) -> bool {
        self.pass.direction.is_multiple_of(2)
    }

    /// Returns the length of the tile's lines, and their number.
    #[inline(always)]
    pub fn extent(&self) -> Xy {
        let (width, height) = (self.columns.len(), self.rows.len());
        if self.by_rows() { (width, height) } else { (height, width) }
    }

    /// Returns the target's x and y for the pixel at a step `along` a `line` of the tile. Lines are
    /// numbered in the order of the pass, and the pixel may lie beyond the tile.
    #[inline(always)]
    pub fn pixel(&self, along: isize, line: isize) -> (isize, isize) {
        let (_, lines) = self.extent();
        let line = if self.pass.direction < 2 { line } else { lines as isize - 1 - line };
        let (x, y) = if self.by_rows() { (along, line) } else { (line, along) };
        (self.columns.start as isize + x, self.rows.start as isize + y)
    }

    /// Fills `out` with `read(match, is_inside)` for the pixels of a line, starting `margin` pixels
    /// before the tile. Beyond the target, `read` gets the nearest match and `false`.
    #[inline(always)]
    pub fn gather<T: Copy>(
        &self,
        line: isize,
        margin: usize,
        out: &mut [T],
        read: impl Fn(Match, bool) -> T,
    ) {
        let ((width, height), (x, y)) = (self.level.size(), self.pixel(0, line));
        let ((first, length, step), (across, lines, stride)) = if self.by_rows() {
            ((x, width, 1), (y, height, width))
        } else {
            ((y, height, width), (x, width, 1))
        };
        let nearest = across.clamp(0, lines as isize - 1);
        let (matches, is_inside) = (&self.before[nearest as usize * stride..], nearest == across);
        let (skipped, first) =
            (margin.saturating_sub(first as usize), (first as usize).saturating_sub(margin));
        let (head, rest) = out.split_at_mut(skipped);
        let (inside, tail) = rest.split_at_mut(rest.len().min(length - first));
        head.fill(read(matches[0], false));
        tail.fill(read(matches[(length - 1) * step], false));
        if step == 1 {
            inside
                .iter_mut()
                .zip(&matches[first..])
                .for_each(|(out, &found)| *out = read(found, is_inside));
        } else {
            inside
                .iter_mut()
                .zip(matches[first * step..].chunks(step))
                .for_each(|(out, found)| *out = read(found[0], is_inside));
        }
    }

    /// Returns a bit for each pixel of a line at which `a` and `b` differ.
    #[inline(always)]
    fn unequal(&self, a: &[u32; TILE], b: &[u32; TILE]) -> u64 {
        let mut bits = 0;
        for (i, (a, b)) in a.as_chunks().0.iter().zip(b.as_chunks().0).enumerate() {
            bits |= u64::from(!self.simd.equal(*a, *b) as u8) << (8 * i);
        }
        bits
    }

    /// Finds which pixels of a line have a candidate of each kind, among those whose bit is set in
    /// `unfrozen`. The three arrays hold each pixel's own offset, its advected offset and its
    /// random number.
    #[inline(always)]
    fn candidates(
        &self,
        block: &OffsetLines,
        [own, advected_offsets, noise]: [&[u32; TILE]; 3],
        unfrozen: u64,
    ) -> CandidateMasks {
        let Self { simd, pass, neighbours, .. } = *self;
        let (mut neighbour, mut advected_differs, mut lookup, mut random) = ([0; 8], 0, 0, 0);
        for along in (0..TILE).step_by(8).filter(|along| (unfrozen >> along) as u8 != 0) {
            let eight = |words: &[u32]| {
                *words[along..].first_chunk::<8>().expect("lines are whole vectors")
            };
            let bits = |unset: u32| u64::from(!unset as u8) << along & unfrozen;
            let (own, noise) = (eight(own), eight(noise));
            let mut around = [[0; 8]; 8];
            for i in 0..8 {
                around[i] = eight(&block[neighbours.steps[i]..]);
                let mut known = simd.equal(around[i], own);
                for earlier in &around[..i] {
                    known |= simd.equal(around[i], *earlier);
                }
                neighbour[i] |= bits(known);
            }
            advected_differs |= bits(simd.equal(eight(advected_offsets), own));
            lookup |= bits(simd.equal(noise.map(|noise| pass.gets_lookups(noise).into()), [0; 8]));
            random |= bits(
                simd.equal(noise.map(|noise| (noise >> 24 < pass.random_chance).into()), [0; 8]),
            );
        }
        if pass.lookups == 0 {
            lookup = 0;
        }
        CandidateMasks { neighbour, advected_differs, lookup, random }
    }

    /// Returns a bit for each neighbour of the pixel at `along` whose offset is `offset`.
    #[inline(always)]
    fn neighbours_with(&self, block: &OffsetLines, along: usize, offset: u32) -> u32 {
        let four = |line: usize| -> [u32; 4] { lanes(block, line * SPAN + along) };
        let equal =
            |a: usize, b: usize| self.simd.equal(bytemuck::cast([four(a), four(b)]), [offset; 8]);
        self.neighbours.bits[(equal(0, 1) | equal(2, 2) << 8) as usize & 0xfff].into()
    }

    /// Sweeps the tile line by line, and returns the matches that changed.
    #[inline(always)]
    pub(super) fn sweep(&self, mut cache: impl TileCache) -> Vec<Change> {
        let Self { level, pass, neighbours, .. } = *self;
        let ((length, lines), (width, _)) = (self.extent(), level.size());
        let (exemplar_width, exemplar_height) = level.cost.exemplar_size();
        let mut offsets = [0; SPAN * (TILE + 2)];
        for (line, out) in (-1..=lines as isize).zip(offsets.chunks_exact_mut(SPAN)) {
            self.gather(line, 1, &mut out[..length + 2], |found, inside| {
                if inside { found.offset } else { OUTSIDE }
            });
        }
        let (step, stride) = if self.by_rows() { (1, 1) } else { (pack(0, 1), width) };
        let (mut changes, freeze_threshold) =
            (Vec::new(), pass.freeze_threshold(self.columns.start, self.rows.start));
        for line in 0..lines {
            let block: &OffsetLines =
                offsets[line * SPAN..].first_chunk().expect("lines have borders");
            let own: [u32; TILE] = *block[SPAN + 1..].first_chunk().expect("a line is shorter");
            let (x, y) = self.pixel(0, line as isize);
            let (start, first) = (pack(x as usize, y as usize), y as usize * width + x as usize);
            let position = |along: usize| start.wrapping_add(step.wrapping_mul(along as u32));
            let (links, advected) = (
                |along: usize| level.links[first + along * stride],
                |along: usize| level.advected.get(first + along * stride),
            );
            let (mut noise, mut advected_offsets, mut unfrozen) =
                ([0; TILE], own, u64::MAX >> (TILE - length));
            if !level.advected.is_empty() {
                let mut is_unfrozen = [0; TILE];
                for (along, advected) in level.advected[first..]
                    .iter()
                    .step_by(stride)
                    .take(length.min(TILE))
                    .enumerate()
                {
                    (advected_offsets[along], is_unfrozen[along]) =
                        (advected.offset, u32::from(advected.confidence() < freeze_threshold));
                }
                unfrozen = self.unequal(&is_unfrozen, &[0; TILE]);
                if unfrozen == 0 {
                    continue;
                }
            }
            for (along, noise) in noise.iter_mut().enumerate() {
                *noise = hash(pass.seed, position(along));
            }

            let CandidateMasks { neighbour, advected_differs, lookup, random } =
                self.candidates(block, [&own, &advected_offsets, &noise], unfrozen);
            for along in set_bits(lookup) {
                cache.prefetch(
                    unpack(position(along)),
                    unpack(level.look_up(links(along), noise[along])),
                );
            }
            let has_candidates =
                neighbour.iter().fold(advected_differs | lookup | random, |all, kind| all | kind);

            let (mut best, mut best_cost, mut drawn) = (own, [u32::MAX; TILE], [0; TILE]);
            for kind in 0..FIRST_LOOKUP_KIND + pass.lookups as usize + 1 {
                let (pixels, offsets_tried): (u64, &[u32]) = match kind {
                    0 => (has_candidates, &own),
                    1..ADVECTED_KIND => (neighbour[kind - 1], &block[neighbours.steps[kind - 1]..]),
                    ADVECTED_KIND => (advected_differs, &advected_offsets),
                    _ => {
                        let is_lookup = kind - FIRST_LOOKUP_KIND < pass.lookups as usize;
                        let pixels = if is_lookup { lookup } else { random };
                        for along in set_bits(pixels) {
                            let source = if is_lookup {
                                level.look_up(
                                    links(along),
                                    noise[along]
                                        >> (LOOKUP_BITS as usize * (kind - FIRST_LOOKUP_KIND)),
                                )
                            } else {
                                pass.random_candidate(level.cost.exemplar_size(), noise[along])
                                    .unwrap_or_default()
                            };
                            drawn[along] = source.wrapping_sub(position(along));
                        }
                        (pixels, &drawn)
                    }
                };
                for along in set_bits(pixels) {
                    let (offset, position) = (offsets_tried[along], position(along));
                    let source = position.wrapping_add(offset);
                    let (source_x, source_y) = unpack(source);
                    if source_x >= exemplar_width || source_y >= exemplar_height {
                        continue;
                    }
                    let Some(difference) =
                        cache.difference((along, line), unpack(position), unpack(source))
                    else {
                        continue;
                    };
                    let same = self.neighbours_with(block, along, offset);
                    let (links, advected) = (links(along), advected(along));
                    let colour = if advected.is_some() { cache.colour(unpack(source)) } else { 0 };
                    let cost = pass.cost(
                        difference,
                        (links & !same & 0xff).count_ones(),
                        Match { offset, colour },
                        advected,
                    );
                    let is_better = (cost < best_cost[along]) & (same & links >> 8 == 0);
                    (best[along], best_cost[along]) = std::hint::select_unpredictable(
                        is_better,
                        (offset, cost),
                        (best[along], best_cost[along]),
                    );
                }
            }

            for along in set_bits(self.unequal(&best, &own)) {
                let offset = best[along];
                let colour = cache.colour(unpack(position(along).wrapping_add(offset)));
                offsets[(line + 1) * SPAN + along + 1] = offset;
                cache.paint((along, line), colour);
                let index = (first + along * stride) as u32;
                changes.push(Change { index, new: Match { offset, colour } });
            }
        }
        changes
    }
}
