//! The lookup table: exemplar positions sorted into buckets by label and by guide appearance.
//!
//! Each label has a balanced tree over the guides' values and slopes. A target pixel descends it
//! once; the kernels then draw candidates from that bucket.

use rayon::prelude::*;
use terrane_base::random::hash;

use super::EXCLUDED;
use super::features::Features;
use super::level::{pack, unpack};

/// Positions in a bucket.
pub(crate) const SLOTS: usize = 32;
/// With 127 labels the buckets still number under 65,536, as a pixel's links require.
const MAX_SAMPLES: usize = 1 << 15;
/// Samples that decide which probe a node splits on.
const TRIAL: usize = 24;

/// A guide's value, or its slope across or down the neighbourhood.
#[derive(Clone, Copy, Default)]
struct Probe {
    channel: u8,
    dx: u8,
    dy: u8,
}

/// A [`Probe`] as byte offsets from a pixel of one image: `ahead - behind × slope`.
#[derive(Clone, Copy)]
struct Offsets {
    ahead: i32,
    behind: i32,
    slope: i32,
}

impl Probe {
    fn offsets(self, image: &Features) -> Offsets {
        let step = 4 * (self.dx as usize * image.words + self.dy as usize * image.stride()) as i32;
        let byte = 4 + i32::from(self.channel);
        Offsets { ahead: byte + step, behind: byte - step, slope: i32::from(step != 0) }
    }
}

impl Offsets {
    #[inline(always)]
    fn read(self, bytes: &[u8], pixel: usize) -> i32 {
        let at = |offset: i32| i32::from(bytes[(4 * pixel).wrapping_add_signed(offset as isize)]);
        at(self.ahead) - at(self.behind) * self.slope
    }
}

/// The low byte of a key is random, so equal values spread over all the buckets that hold them.
#[inline(always)]
fn key(value: i32, noise: u32, depth: u32) -> i32 {
    value << 8 | (noise.rotate_right(5 * depth) & 0xff) as i32
}

#[derive(Clone, Default)]
struct Tree {
    depth: u32,
    first_bucket: usize,
    /// Probe and threshold; node `n` has the children `2n` and `2n + 1`, and the root is 1.
    nodes: Vec<(Probe, i32)>,
}

pub(crate) struct Table {
    trees: Vec<Tree>,
    /// [`SLOTS`] packed positions for each bucket.
    pub positions: Vec<u32>,
}

impl Table {
    /// A label that the exemplar lacks at this size gets bucket 0, whose candidates the kernels
    /// refuse; a finer level paints it.
    pub fn new(exemplar: &Features, channels: usize, seed: u32) -> Self {
        let mut by_label = vec![Vec::new(); EXCLUDED as usize + 1];
        for y in 0..exemplar.height {
            for x in 0..exemplar.width {
                by_label[exemplar.label(x, y) as usize].push(pack(x, y));
            }
        }
        by_label.pop();
        let usable: usize = by_label.iter().map(Vec::len).sum();
        let reach = exemplar.border.min(2) as u8;
        let probes: Vec<Probe> = (0..channels as u8)
            .flat_map(|channel| {
                [(0, 0), (reach, 0), (0, reach)].map(|(dx, dy)| Probe { channel, dx, dy })
            })
            .collect();
        let grow = |all: &Vec<u32>| {
            if all.is_empty() {
                return (Tree::default(), Vec::new());
            }
            let share = (MAX_SAMPLES * all.len() / usable).max(128 * SLOTS).min(all.len());
            let depth = (share / SLOTS).max(1).ilog2();
            let count = SLOTS << depth;
            // One from each of `count` equal runs, at random so that no lattice shows.
            let pick = |i: usize| {
                let jitter = hash(seed, i as u32) as usize % all.len();
                (0, all[(i * all.len() + jitter) / count])
            };
            let mut samples: Vec<(i32, u32)> = (0..count).map(pick).collect();
            let nodes = split(exemplar, &probes, &mut samples, depth, seed);
            (Tree { depth, first_bucket: 0, nodes }, samples)
        };
        let grown: Vec<_> = by_label.par_iter().map(grow).collect();
        let mut table = Self { trees: Vec::new(), positions: Vec::new() };
        for (mut tree, samples) in grown {
            if !samples.is_empty() {
                tree.first_bucket = table.positions.len() / SLOTS;
            }
            table.positions.extend(samples.iter().map(|sample| sample.1));
            table.trees.push(tree);
        }
        table.positions.resize(table.positions.len().max(SLOTS), 0);
        table
    }

    /// The bucket of every target pixel, row by row. Two pixels side by side share one descent.
    pub fn buckets(&self, target: &Features, seed: u32) -> Vec<u32> {
        /// Pixels that descend side by side, which hides the latency of each step.
        const ABREAST: usize = 8;
        let bytes: &[u8] = bytemuck::cast_slice(&target.data);
        let place = |tree: &Tree| -> Vec<(Offsets, i32)> {
            tree.nodes.iter().map(|&(probe, limit)| (probe.offsets(target), limit)).collect()
        };
        let placed: Vec<_> = self.trees.iter().map(place).collect();
        let mut buckets = vec![0; target.width * target.height];
        buckets.par_chunks_mut(target.width).enumerate().for_each(|(y, row)| {
            let mut x = 0;
            while x < row.len() {
                let label = target.label(x, y);
                let end = (x + 2 * ABREAST).min(row.len());
                let end = (x..end).find(|&x| target.label(x, y) != label).unwrap_or(end);
                let (tree, nodes) = (&self.trees[label as usize], &placed[label as usize]);
                let (first, noise) = (target.index(x, y), hash(seed, pack(x, y)));
                let mut all = [1; ABREAST];
                let run = &mut all[..(end - x).div_ceil(2)];
                for depth in 0..tree.depth {
                    for (i, node) in run.iter_mut().enumerate() {
                        let (probe, limit) = nodes[*node as usize];
                        let value = probe.read(bytes, first + 2 * i * target.words);
                        *node = 2 * *node + u32::from(key(value, noise, depth) >= limit);
                    }
                }
                for (i, bucket) in row[x..end].iter_mut().enumerate() {
                    *bucket = run[i / 2] - (1 << tree.depth) + tree.first_bucket as u32;
                }
                x = end;
            }
        });
        buckets
    }
}

/// Halves `samples` (key, position) `depth` times, each time on the probe that varies most.
fn split(
    exemplar: &Features,
    probes: &[Probe],
    samples: &mut [(i32, u32)],
    depth: u32,
    seed: u32,
) -> Vec<(Probe, i32)> {
    let bytes: &[u8] = bytemuck::cast_slice(&exemplar.data);
    let pixel = |position| {
        let (x, y) = unpack(position);
        exemplar.index(x, y)
    };
    let mut nodes = vec![Default::default()];
    for level in 0..depth {
        for group in samples.chunks_mut(samples.len() >> level) {
            let trial: [usize; TRIAL] =
                std::array::from_fn(|i| pixel(group[i * group.len() / TRIAL].1));
            let spread = |probe: &&Probe| {
                let offsets = probe.offsets(exemplar);
                let values = trial.map(|pixel| offsets.read(bytes, pixel));
                let squares: i32 = values.iter().map(|v| v * v).sum();
                // A slope of d changes the neighbourhood less than a shift of d does.
                (squares * TRIAL as i32 - values.iter().sum::<i32>().pow(2)) >> (2 * offsets.slope)
            };
            let probe = *probes.iter().max_by_key(spread).expect("a job has a guide");
            let offsets = probe.offsets(exemplar);
            for (out, position) in group.iter_mut() {
                *out = key(offsets.read(bytes, pixel(*position)), hash(seed, *position), level);
            }
            nodes.push((probe, group.select_nth_unstable(group.len() / 2).1.0));
        }
    }
    nodes
}
