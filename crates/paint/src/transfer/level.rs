//! One level of the pyramid, and the steps of a mapping into, between and out of levels.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::Cuts;
use super::cost::Cost;
use super::cuts::NEIGHBOURS;
use super::features::Features;
use super::table::SLOTS;
use terrane_base::random::hash;
use terrane_raster::internal::set_bits;

/// A target pixel's match: the packed exemplar position less its own (wrapping), and the packed
/// colour there. Pixels of one patch have one offset.
pub(crate) type State = [u32; 2];

#[inline(always)]
pub(crate) fn pack(x: usize, y: usize) -> u32 {
    (y << 16 | x) as u32
}

#[inline(always)]
pub(crate) fn unpack(position: u32) -> (usize, usize) {
    (position as usize & 0xffff, position as usize >> 16)
}

/// Calls `visit` with each range of states that have one offset, from the left.
#[inline(always)]
pub(crate) fn runs(states: &[State], mut visit: impl FnMut(Range<usize>)) {
    let mut start = 0;
    for (chunk, next) in states[1..].chunks(64).enumerate() {
        let mut differs = [0u8; 64];
        for ((differs, next), state) in differs.iter_mut().zip(next).zip(&states[64 * chunk..]) {
            *differs = u8::from(state[0] != next[0]);
        }
        // The product gathers a bit from each of eight bytes.
        let bits = |(i, eight): (usize, &[u8; 8])| {
            u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56 << (8 * i)
        };
        for last in set_bits(differs.as_chunks().0.iter().enumerate().map(bits).sum()) {
            visit(start..64 * chunk + last + 1);
            start = 64 * chunk + last + 1;
        }
    }
    visit(start..states.len());
}

/// All that a pass reads, other than the state.
pub(crate) struct Level<C> {
    pub cost: C,
    /// For each target pixel: bits 0–7 mark the neighbours joined to it, bits 8–15 those across
    /// a cut, and bits 16–31 give its bucket in `table`.
    pub links: Vec<u32>,
    pub table: Arc<[u32]>,
    /// The states that were carried here from the frame before, with the confidence of their
    /// motion in the colour's top byte. Empty for a picture on its own.
    pub past: Vec<State>,
}

impl<C: Cost> Level<C> {
    pub fn new(cost: C, table: Arc<[u32]>, buckets: Vec<u32>, cuts: Option<&Cuts>) -> Self {
        Self { links: link(buckets, cost.target(), cuts), cost, table, past: Vec::new() }
    }

    /// The target's width and height.
    #[inline(always)]
    pub fn size(&self) -> (usize, usize) {
        (self.cost.target().width, self.cost.target().height)
    }

    /// The state of the target pixel at `position` when painted from `source`.
    #[inline(always)]
    pub fn matched(&self, position: u32, source: u32) -> State {
        [source.wrapping_sub(position), self.cost.colour(unpack(source))]
    }

    /// An exemplar position from the bucket that `links` names.
    #[inline(always)]
    pub fn look_up(&self, links: u32, noise: u32) -> u32 {
        self.table[(links >> 16) as usize * SLOTS + noise as usize % SLOTS]
    }

    /// Whether `source` lies in the exemplar.
    #[inline(always)]
    pub fn holds(&self, source: u32) -> bool {
        let ((x, y), (width, height)) = (unpack(source), self.cost.exemplar_size());
        (x < width) & (y < height)
    }

    /// Whether `source` lies in the exemplar and may paint the pixel at `position`.
    #[inline(always)]
    pub fn offers(&self, position: u32, source: u32) -> bool {
        self.holds(source) && self.cost.offers(unpack(position), unpack(source))
    }

    /// The states that paint each pixel from `source(x, y, links)`.
    pub fn states(&self, source: impl Fn(usize, usize, u32) -> u32 + Sync) -> Vec<State> {
        let (width, _) = self.size();
        let mut states = vec![[0; 2]; self.links.len()];
        states.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
            for (x, state) in row.iter_mut().enumerate() {
                *state = self.matched(pack(x, y), source(x, y, self.links[y * width + x]));
            }
        });
        states
    }

    /// A first mapping, from the table.
    pub fn start(&self, seed: u32) -> Vec<State> {
        self.states(|x, y, links| self.look_up(links, hash(seed, pack(x, y))))
    }

    /// A first mapping of square patches, from the table. Each row of them is shifted, as bricks are.
    pub fn start_in_blocks(&self, side: usize, seed: u32) -> Vec<State> {
        let ((width, height), exemplar) = (self.size(), self.cost.exemplar_size());
        let side = side.min(exemplar.0).min(exemplar.1);
        let mut states = vec![[0; 2]; self.links.len()];
        states.par_chunks_mut(side * width).enumerate().for_each(|(course, states)| {
            let (top, shift) = (course * side, hash(seed, course as u32) as usize % side);
            for start in (0..width + shift).step_by(side) {
                let columns = start.saturating_sub(shift)..(start + side - shift).min(width);
                let (x, y) = (columns.start + columns.len() / 2, (top + side / 2).min(height - 1));
                let source =
                    unpack(self.look_up(self.links[y * width + x], hash(seed, pack(x, y))));
                let left = source.0.saturating_sub(x - columns.start).min(exemplar.0 - side);
                let up = source.1.saturating_sub(y - top).min(exemplar.1 - side);
                let offset = pack(left, up).wrapping_sub(pack(columns.start, top));
                for (y, row) in (up..).zip(states.chunks_exact_mut(width)) {
                    for (state, colour) in
                        row[columns.clone()].iter_mut().zip(self.cost.colours((left, y)))
                    {
                        *state = [offset, colour];
                    }
                }
            }
        });
        states
    }

    /// The coarser level's mapping at twice the size. A pixel that a cut parts from its parent
    /// takes the next parent instead.
    pub fn inherit(&self, coarser: &Self, states: &[State]) -> Vec<State> {
        const CUT_ABOVE: u32 = 1 << 9;
        const CUT_LEFT: u32 = 1 << 11;
        let (width, height) = coarser.size();
        let exemplar = self.cost.exemplar_size();
        self.states(|x, y, links| {
            let parent_x = ((x + usize::from(links & CUT_LEFT != 0)) / 2).min(width - 1);
            let parent_y = ((y + usize::from(links & CUT_ABOVE != 0)) / 2).min(height - 1);
            let offset = states[parent_y * width + parent_x][0];
            let (from_x, from_y) = unpack(pack(parent_x, parent_y).wrapping_add(offset));
            pack(
                (2 * from_x + x).saturating_sub(2 * parent_x).min(exemplar.0 - 1),
                (2 * from_y + y).saturating_sub(2 * parent_y).min(exemplar.1 - 1),
            )
        })
    }

    /// Mends the few pixels that passes leave wrong: those that found no candidate of their
    /// label, and pairs across a cut that took one patch at the same moment.
    pub fn repair(&self, states: &mut [State], seed: u32) {
        let (width, height) = self.size();
        for y in 0..height {
            for x in 0..width {
                let (index, position) = (y * width + x, pack(x, y));
                let links = self.links[index];
                let offsets = |bits: u32| {
                    let states = &*states;
                    let chosen = (0..8).filter(move |i| bits >> i & 1 != 0).map(|i| NEIGHBOURS[i]);
                    chosen.map(move |(dx, dy)| {
                        states[index.wrapping_add_signed(dy * width as isize + dx)][0]
                    })
                };
                let sound = |offset: &u32| {
                    self.offers(position, position.wrapping_add(*offset))
                        && (links & 0xff00 == 0
                            || offsets(links >> 8).all(|other| other != *offset))
                };
                if sound(&states[index][0]) {
                    continue;
                }
                let noise = hash(seed, position) >> 1;
                let drawn = |slot| self.look_up(links, noise + slot).wrapping_sub(position);
                let mut candidates = offsets(links).chain((0..SLOTS as u32).map(drawn));
                let offset = candidates.find(sound).unwrap_or(drawn(0));
                states[index] = self.matched(position, position.wrapping_add(offset));
            }
        }
    }
}

/// Turns each pixel's bucket into its links.
fn link(mut buckets: Vec<u32>, target: &Features, cuts: Option<&Cuts>) -> Vec<u32> {
    buckets.par_chunks_mut(target.width).enumerate().for_each(|(y, row)| {
        let unless = |at_edge: bool, bits: u32| if at_edge { !bits } else { !0 };
        let present =
            0xff & unless(y == 0, 0b0000_0111) & unless(y + 1 == target.height, 0b1110_0000);
        row.iter_mut().for_each(|links| *links = *links << 16 | present);
        row[0] &= !0b0010_1001;
        row[target.width - 1] &= !0b1001_0100;
        let Some(cuts) = cuts else { return };
        for (x, links) in row.iter_mut().enumerate() {
            let severed = u32::from(cuts.severed(x, y)) & *links;
            *links = *links & !severed | severed << 8;
        }
    });
    buckets
}
