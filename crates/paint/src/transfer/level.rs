//! One level of the pyramid, and the steps of a mapping into, between and out of levels.

use rayon::prelude::*;
use terrane_compute::random::hash;

use super::cuts::NEIGHBOURS;
use super::features::{COLOUR_MASK, Features};
use super::table::{SLOTS, Table};
use super::{Cuts, Job, Options};

/// No level is made whose shorter side would fall below this.
const MIN_SIDE: usize = 20;
/// The heaviest integer weight; with it the largest neighbourhood's cost still fits 32 bits.
const FULL_WEIGHT: f32 = 64.0;

/// A target pixel's match: the packed exemplar position less its own (wrapping), and the packed
/// colour there. Pixels of one patch have one offset.
pub(super) type State = [u32; 2];

#[inline(always)]
pub(super) fn pack(x: usize, y: usize) -> u32 {
    (y << 16 | x) as u32
}

#[inline(always)]
pub(super) fn unpack(position: u32) -> (usize, usize) {
    (position as usize & 0xffff, position as usize >> 16)
}

/// The integer weights of the cost.
#[derive(Clone, Copy)]
pub(super) struct Weights {
    /// Colours and labels in the T-kernel.
    pub kernel: u32,
    /// Colours and labels in the rest of the box.
    pub prior: u32,
    pub guide: u32,
    /// The difference that two unequal labels count as.
    pub label_step: u32,
}

/// All that a pass reads, other than the state.
pub(super) struct Level {
    pub exemplar: Features,
    pub target: Features,
    /// For each target pixel: bits 0–7 mark the neighbours joined to it, bits 8–15 those across
    /// a cut, and bits 16–31 give its bucket in `table`.
    pub links: Vec<u32>,
    pub table: Vec<u32>,
    pub weights: Weights,
}

impl Level {
    /// The levels, finest first.
    pub fn pyramid(job: &Job, options: &Options, seed: u32) -> Vec<Self> {
        let heaviest = job.guides.iter().map(|guide| guide.weight).fold(1.0, f32::max);
        let colour = (FULL_WEIGHT / heaviest).max(1.0);
        let weights = Weights {
            kernel: colour.round() as u32,
            prior: (colour * options.prior as f32).round() as u32,
            guide: FULL_WEIGHT as u32,
            label_step: job.labels.as_ref().map_or(0.0, |l| 127.0 * l.weight.min(1.0).sqrt())
                as u32,
        };
        let mut images = Features::pack(job, options.radius as usize, heaviest);
        let mut cuts = job.cuts.clone();
        let mut levels = Vec::new();
        loop {
            let side = images.iter().map(|image| image.width.min(image.height)).min();
            let more = side >= Some(2 * MIN_SIDE) && levels.len() + 1 < options.levels as usize;
            let coarser = more.then(|| images.each_ref().map(Features::halved));
            let [exemplar, target] = images;
            let table = Table::new(&exemplar, job.guides.len(), seed);
            let links = link(table.buckets(&target, seed), &target, cuts.as_ref());
            levels.push(Self { exemplar, target, links, table: table.positions, weights });
            let Some(coarser) = coarser else { return levels };
            images = coarser;
            cuts = cuts.as_ref().map(Cuts::halved);
        }
    }

    pub fn radius(&self) -> usize {
        self.target.border
    }

    /// The state of the target pixel at `position` when painted from `source`.
    #[inline(always)]
    pub fn matched(&self, position: u32, source: u32) -> State {
        let (x, y) = unpack(source);
        [source.wrapping_sub(position), self.exemplar.data[self.exemplar.index(x, y)] & COLOUR_MASK]
    }

    /// An exemplar position from the bucket that `links` names.
    #[inline(always)]
    pub fn look_up(&self, links: u32, noise: u32) -> u32 {
        self.table[(links >> 16) as usize * SLOTS + noise as usize % SLOTS]
    }

    /// Whether `source` lies in the exemplar and has the label.
    #[inline(always)]
    pub fn offers(&self, source: u32, label: u8) -> bool {
        let (x, y) = unpack(source);
        x < self.exemplar.width && y < self.exemplar.height && self.exemplar.label(x, y) == label
    }

    fn states(&self, source: impl Fn(usize, usize, u32) -> u32 + Sync) -> Vec<State> {
        let width = self.target.width;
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

    /// The coarser level's mapping at twice the size. A pixel that a cut parts from its parent
    /// takes the next parent instead.
    pub fn inherit(&self, coarser: &Self, states: &[State]) -> Vec<State> {
        const CUT_ABOVE: u32 = 1 << 9;
        const CUT_LEFT: u32 = 1 << 11;
        let (width, height) = (coarser.target.width, coarser.target.height);
        self.states(|x, y, links| {
            let parent_x = ((x + usize::from(links & CUT_LEFT != 0)) / 2).min(width - 1);
            let parent_y = ((y + usize::from(links & CUT_ABOVE != 0)) / 2).min(height - 1);
            let offset = states[parent_y * width + parent_x][0];
            let (from_x, from_y) = unpack(pack(parent_x, parent_y).wrapping_add(offset));
            pack(
                (2 * from_x + x).saturating_sub(2 * parent_x).min(self.exemplar.width - 1),
                (2 * from_y + y).saturating_sub(2 * parent_y).min(self.exemplar.height - 1),
            )
        })
    }

    /// Mends the few pixels that passes leave wrong: those that found no candidate of their
    /// label, and pairs across a cut that took one patch at the same moment.
    pub fn repair(&self, states: &mut [State], seed: u32) {
        let width = self.target.width;
        for y in 0..self.target.height {
            for x in 0..width {
                let (index, position) = (y * width + x, pack(x, y));
                let (links, label) = (self.links[index], self.target.label(x, y));
                let offsets = |bits: u32| {
                    let states = &*states;
                    let chosen = (0..8).filter(move |i| bits >> i & 1 != 0).map(|i| NEIGHBOURS[i]);
                    chosen.map(move |(dx, dy)| {
                        states[index.wrapping_add_signed(dy * width as isize + dx)][0]
                    })
                };
                let sound = |offset: &u32| {
                    self.offers(position.wrapping_add(*offset), label)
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
        for (x, links) in row.iter_mut().enumerate() {
            let unless = |at_edge: bool, bits: u32| if at_edge { !bits } else { !0 };
            let present = 0xff
                & unless(y == 0, 0b0000_0111)
                & unless(y + 1 == target.height, 0b1110_0000)
                & unless(x == 0, 0b0010_1001)
                & unless(x + 1 == target.width, 0b1001_0100);
            let severed = cuts.map_or(0, |cuts| cuts.severed(x, y).into()) & present;
            *links = *links << 16 | severed << 8 | present & !severed;
        }
    });
    buckets
}
