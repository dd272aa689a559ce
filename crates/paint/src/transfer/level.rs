//! One level of the pyramid: its inputs, its first matches, and the repair of its last ones.

use std::sync::Arc;

use terrane_base::parallel;
use terrane_base::random::hash;

use super::cost::Cost;
use super::cuts::{Cuts, NEIGHBOURS};
use super::features::FeatureImage;
use super::matches::Match;
use super::position::{pack, unpack};
use super::table::BUCKET_SIZE;

/// Everything that a pass over one level reads, other than the current matches.
pub(crate) struct PyramidLevel<C> {
    pub cost: C,
    /// One word for each target pixel. Bits 0–7 mark the [`NEIGHBOURS`] that are in the target and
    /// not across a cut, bits 8–15 mark those across a cut, and bits 16–31 give the pixel's bucket
    /// in `table`.
    pub links: Vec<u32>,
    /// The packed exemplar positions of the lookup table, [`BUCKET_SIZE`] for each bucket.
    pub table: Arc<[u32]>,
    /// The previous frame's matches, moved along the flow, with their confidence. This is empty for
    /// a still picture and for the first frame of a scene.
    pub advected: Vec<Match>,
}

impl<C: Cost> PyramidLevel<C> {
    /// Makes a level from its cost, its lookup table, and the bucket of each target pixel.
    pub fn new(cost: C, table: Arc<[u32]>, buckets: Vec<u32>, cuts: Option<&Cuts>) -> Self {
        Self { links: build_links(buckets, cost.target(), cuts), cost, table, advected: Vec::new() }
    }

    /// Returns the target's width and height.
    #[inline(always)]
    pub fn size(&self) -> (usize, usize) {
        (self.cost.target().width, self.cost.target().height)
    }

    /// Returns the match that paints the target pixel at `position` from `source`. Both are packed.
    #[inline(always)]
    pub fn match_from(&self, position: u32, source: u32) -> Match {
        Match { offset: source.wrapping_sub(position), colour: self.cost.colour(unpack(source)) }
    }

    /// Returns a candidate from the lookup table, as a packed exemplar position. The top 16 bits of
    /// a pixel's `links` name the bucket, and the low bits of the random `noise` choose within it.
    #[inline(always)]
    pub fn look_up(&self, links: u32, noise: u32) -> u32 {
        self.table[(links >> 16) as usize * BUCKET_SIZE + noise as usize % BUCKET_SIZE]
    }

    /// Returns whether the packed position `source` lies in the exemplar.
    #[inline(always)]
    pub fn in_exemplar(&self, source: u32) -> bool {
        let ((x, y), (width, height)) = (unpack(source), self.cost.exemplar_size());
        (x < width) & (y < height)
    }

    /// Returns whether `source` lies in the exemplar and may paint the target pixel at `position`.
    #[inline(always)]
    pub fn allows(&self, position: u32, source: u32) -> bool {
        self.in_exemplar(source) && self.cost.allows(unpack(position), unpack(source))
    }

    /// Returns the matches that paint each target pixel from the packed position
    /// `source(x, y, links)`.
    fn build_matches(&self, source: impl Fn(usize, usize, u32) -> u32 + Sync) -> Vec<Match> {
        let (width, _) = self.size();
        let mut matches = bytemuck::zeroed_vec(self.links.len());
        parallel::for_each(matches.chunks_mut(width).enumerate(), |(y, row)| {
            for (x, slot) in row.iter_mut().enumerate() {
                *slot = self.match_from(pack(x, y), source(x, y, self.links[y * width + x]));
            }
        });
        matches
    }

    /// Returns a first match for each pixel, drawn at random from its bucket of the lookup table.
    pub fn initial_matches(&self, seed: u32) -> Vec<Match> {
        self.build_matches(|x, y, links| self.look_up(links, hash(seed, pack(x, y))))
    }

    /// Returns first matches in square patches of `side` pixels, each drawn from the bucket of its
    /// middle pixel. Each row of patches is shifted sideways at random, like a course of bricks.
    pub fn initial_blocks(&self, side: usize, seed: u32) -> Vec<Match> {
        let ((width, height), (exemplar_width, exemplar_height)) =
            (self.size(), self.cost.exemplar_size());
        let side = side.min(exemplar_width).min(exemplar_height);
        let mut matches = bytemuck::zeroed_vec(self.links.len());
        parallel::for_each(matches.chunks_mut(side * width).enumerate(), |(course, matches)| {
            let (top, shift) = (course * side, hash(seed, course as u32) as usize % side);
            for start in (0..width + shift).step_by(side) {
                let columns = start.saturating_sub(shift)..(start + side - shift).min(width);
                let (x, y) = (columns.start + columns.len() / 2, (top + side / 2).min(height - 1));
                let (source_x, source_y) =
                    unpack(self.look_up(self.links[y * width + x], hash(seed, pack(x, y))));
                let left = source_x.saturating_sub(x - columns.start).min(exemplar_width - side);
                let up = source_y.saturating_sub(y - top).min(exemplar_height - side);
                let offset = pack(left, up).wrapping_sub(pack(columns.start, top));
                for (y, row) in (up..).zip(matches.chunks_exact_mut(width)) {
                    for (slot, colour) in
                        row[columns.clone()].iter_mut().zip(self.cost.colours((left, y)))
                    {
                        *slot = Match { offset, colour };
                    }
                }
            }
        });
        matches
    }

    /// Returns first matches for this level from the `matches` of the `coarser` level, at twice the
    /// size. A pixel that a cut separates from its parent takes the next parent instead.
    pub fn upsample(&self, coarser: &Self, matches: &[Match]) -> Vec<Match> {
        const CUT_ABOVE: u32 = 1 << 9;
        const CUT_LEFT: u32 = 1 << 11;
        let (width, height) = coarser.size();
        let (exemplar_width, exemplar_height) = self.cost.exemplar_size();
        self.build_matches(|x, y, links| {
            let parent_x = ((x + usize::from(links & CUT_LEFT != 0)) / 2).min(width - 1);
            let parent_y = ((y + usize::from(links & CUT_ABOVE != 0)) / 2).min(height - 1);
            let offset = matches[parent_y * width + parent_x].offset;
            let (from_x, from_y) = unpack(pack(parent_x, parent_y).wrapping_add(offset));
            pack(
                (2 * from_x + x).saturating_sub(2 * parent_x).min(exemplar_width - 1),
                (2 * from_y + y).saturating_sub(2 * parent_y).min(exemplar_height - 1),
            )
        })
    }

    /// Corrects the few matches that the passes leave invalid: pixels that found no candidate with
    /// their label, and pairs across a cut that took the same patch at the same moment.
    pub fn repair(&self, matches: &mut [Match], seed: u32) {
        let (width, height) = self.size();
        for y in 0..height {
            for x in 0..width {
                let (index, position) = (y * width + x, pack(x, y));
                let links = self.links[index];
                let offsets = |bits: u32| {
                    let matches = &*matches;
                    let chosen = (0..8).filter(move |i| bits >> i & 1 != 0).map(|i| NEIGHBOURS[i]);
                    chosen.map(move |(dx, dy)| {
                        matches[index.wrapping_add_signed(dy * width as isize + dx)].offset
                    })
                };
                let is_valid = |offset: &u32| {
                    self.allows(position, position.wrapping_add(*offset))
                        && (links & 0xff00 == 0
                            || offsets(links >> 8).all(|other| other != *offset))
                };
                if is_valid(&matches[index].offset) {
                    continue;
                }
                let noise = hash(seed, position) >> 1;
                let drawn = |slot| self.look_up(links, noise + slot).wrapping_sub(position);
                let mut candidates = offsets(links).chain((0..BUCKET_SIZE as u32).map(drawn));
                let offset = candidates.find(is_valid).unwrap_or(drawn(0));
                matches[index] = self.match_from(position, position.wrapping_add(offset));
            }
        }
    }
}

/// Turns each target pixel's bucket into its [`links`](PyramidLevel::links), in place: a word that
/// also marks which neighbours are joined to the pixel, and which lie across a cut.
fn build_links(mut buckets: Vec<u32>, target: &FeatureImage, cuts: Option<&Cuts>) -> Vec<u32> {
    parallel::for_each(buckets.chunks_mut(target.width).enumerate(), |(y, row)| {
        // The masks are the neighbours above, below, to the left and to the right.
        let clear_if = |at_edge: bool, bits: u32| if at_edge { !bits } else { !0 };
        let inside =
            0xff & clear_if(y == 0, 0b0000_0111) & clear_if(y + 1 == target.height, 0b1110_0000);
        row.iter_mut().for_each(|links| *links = *links << 16 | inside);
        row[0] &= !0b0010_1001;
        row[target.width - 1] &= !0b1001_0100;
        let Some(cuts) = cuts else { return };
        for (x, links) in row.iter_mut().enumerate() {
            let across_cut = u32::from(cuts.across_cut(x, y)) & *links;
            *links = *links & !across_cut | across_cut << 8;
        }
    });
    buckets
}
