//! The lookup table of candidates: exemplar positions, sorted into buckets by their label and by
//! the look of their guides.
//!
//! Each label has a balanced k-d tree over the guides' values and slopes. A target pixel descends
//! the tree once, and the kernels then draw candidates from the bucket that it reached.

use terrane_base::parallel;
use terrane_base::random::hash;

use super::features::FeatureImage;
use super::job::EXCLUDED;
use super::position::{pack, unpack};

/// The number of exemplar positions in each bucket of the lookup table of candidates.
pub(crate) const BUCKET_SIZE: usize = 32;
/// About this many exemplar pixels enter the lookup table, shared among the labels by their areas.
/// With 127 labels the buckets still number under 65,536, so a bucket's index fits 16 bits.
const MAX_SAMPLES: usize = 1 << 15;
/// The number of pixels from which a node of a k-d tree estimates which guide value or slope varies
/// most.
const SPREAD_SAMPLES: usize = 24;
/// A rare label still gets this many buckets in the lookup table, if it has the pixels to fill
/// them.
const MIN_BUCKETS_PER_LABEL: usize = 128;
/// A guide's slope is measured between the pixels this far to either side, if the image's border
/// allows.
const SLOPE_REACH_PX: usize = 2;

/// One dimension that a tree can split on: the value of a guide channel, or its slope along x or y.
#[derive(Clone, Copy, Default)]
struct Probe {
    channel: u8,
    /// A slope is the value at (`dx`, `dy`) from the pixel less the value opposite. If both are 0,
    /// the probe is the pixel's own value.
    dx: u8,
    dy: u8,
}

/// A [`Probe`] as byte offsets from a pixel of one image. Its value is the byte at `ahead`, less
/// `slope` (0 or 1) times the byte at `behind`.
#[derive(Clone, Copy)]
struct ProbeOffsets {
    ahead: i32,
    behind: i32,
    slope: i32,
}

impl Probe {
    /// Converts the probe to byte offsets within `image`.
    fn offsets(self, image: &FeatureImage) -> ProbeOffsets {
        let step = 4 * (self.dx as usize * image.words + self.dy as usize * image.stride()) as i32;
        let byte = 4 + i32::from(self.channel);
        ProbeOffsets { ahead: byte + step, behind: byte - step, slope: i32::from(step != 0) }
    }
}

impl ProbeOffsets {
    /// Returns the probe's value at the pixel whose first word has the index `pixel`.
    #[inline(always)]
    fn read(self, bytes: &[u8], pixel: usize) -> i32 {
        let at = |offset: i32| i32::from(bytes[(4 * pixel).wrapping_add_signed(offset as isize)]);
        at(self.ahead) - at(self.behind) * self.slope
    }
}

/// Returns the key that a probe's `value` is compared by at this `depth` of a tree. The low byte is
/// random, so equal values spread over all the buckets that hold them.
#[inline(always)]
fn key(value: i32, noise: u32, depth: u32) -> i32 {
    value << 8 | (noise.rotate_right(5 * depth) & 0xff) as i32
}

/// A branching of a k-d tree. A pixel whose key for the `probe` is below the threshold goes to the
/// first child.
#[derive(Clone, Copy, Default)]
struct Node<P = Probe> {
    probe: P,
    threshold: i32,
}

/// An exemplar pixel that is being sorted into a bucket.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
struct Sample {
    /// The value that the pixel is sorted by at the node that is being split, with a random low
    /// byte.
    key: i32,
    position: u32,
}

/// The k-d tree of one label. Its 2 ^ `depth` leaves are consecutive buckets.
#[derive(Clone, Default)]
struct Tree {
    depth: u32,
    first_bucket: usize,
    /// Node `n` has the children `2n` and `2n + 1`, and the root is node 1.
    nodes: Vec<Node>,
}

/// The buckets of candidates, and the trees that lead to them.
pub(crate) struct CandidateTable {
    /// The tree of each label.
    trees: Vec<Tree>,
    /// [`BUCKET_SIZE`] packed positions for each bucket.
    pub positions: Vec<u32>,
}

impl CandidateTable {
    /// Builds the table of an exemplar that has this many guide `channels`. A label that the
    /// exemplar lacks at this pyramid level gets bucket 0, whose candidates the kernels refuse; a
    /// finer level paints that label.
    pub fn new(exemplar: &FeatureImage, channels: usize, seed: u32) -> Self {
        let mut by_label = vec![Vec::new(); EXCLUDED as usize + 1];
        for y in 0..exemplar.height {
            for x in 0..exemplar.width {
                by_label[exemplar.label(x, y) as usize].push(pack(x, y));
            }
        }
        by_label.pop();
        let usable: usize = by_label.iter().map(Vec::len).sum();
        let reach = exemplar.border.min(SLOPE_REACH_PX) as u8;
        let probes: Vec<Probe> = (0..channels as u8)
            .flat_map(|channel| {
                [(0, 0), (reach, 0), (0, reach)].map(|(dx, dy)| Probe { channel, dx, dy })
            })
            .collect();
        let build_tree = |positions: &Vec<u32>| {
            if positions.is_empty() {
                return (Tree::default(), Vec::new());
            }
            let share = (MAX_SAMPLES * positions.len() / usable)
                .max(MIN_BUCKETS_PER_LABEL * BUCKET_SIZE)
                .min(positions.len());
            let depth = (share / BUCKET_SIZE).max(1).ilog2();
            let count = BUCKET_SIZE << depth;
            // One pixel is taken from each of `count` equal runs, at random so that no lattice
            // shows.
            let pick = |i: usize| {
                let jitter = hash(seed, i as u32) as usize % positions.len();
                Sample { key: 0, position: positions[(i * positions.len() + jitter) / count] }
            };
            let mut samples: Vec<Sample> = (0..count).map(pick).collect();
            let nodes = split(exemplar, &probes, &mut samples, depth, seed);
            (Tree { depth, first_bucket: 0, nodes }, samples)
        };
        let built = parallel::map(by_label.iter(), build_tree);
        let mut table = Self { trees: Vec::new(), positions: Vec::new() };
        for (mut tree, samples) in built {
            if !samples.is_empty() {
                tree.first_bucket = table.positions.len() / BUCKET_SIZE;
            }
            table.positions.extend(samples.iter().map(|sample| sample.position));
            table.trees.push(tree);
        }
        table.positions.resize(table.positions.len().max(BUCKET_SIZE), 0);
        table
    }

    /// Returns the bucket of candidates of every target pixel, row by row. Two adjacent pixels with
    /// the same label share one descent of that label's k-d tree.
    pub fn buckets(&self, target: &FeatureImage, seed: u32) -> Vec<u32> {
        /// The number of descents that are interleaved, which hides the latency of each step.
        const INTERLEAVED: usize = 8;
        let bytes: &[u8] = bytemuck::cast_slice(&target.data);
        let locate = |tree: &Tree| -> Vec<Node<ProbeOffsets>> {
            tree.nodes
                .iter()
                .map(|&Node { probe, threshold }| Node { probe: probe.offsets(target), threshold })
                .collect()
        };
        let target_nodes: Vec<_> = self.trees.iter().map(locate).collect();
        let mut buckets = vec![0; target.width * target.height];
        parallel::for_each(buckets.chunks_mut(target.width).enumerate(), |(y, row)| {
            let mut x = 0;
            while x < row.len() {
                let label = target.label(x, y);
                let end = (x + 2 * INTERLEAVED).min(row.len());
                let end = (x..end).find(|&x| target.label(x, y) != label).unwrap_or(end);
                let (tree, nodes) = (&self.trees[label as usize], &target_nodes[label as usize]);
                let (first, noise) = (target.index(x, y), hash(seed, pack(x, y)));
                let mut descents = [1; INTERLEAVED];
                let run = &mut descents[..(end - x).div_ceil(2)];
                for depth in 0..tree.depth {
                    for (i, node) in run.iter_mut().enumerate() {
                        let Node { probe, threshold } = nodes[*node as usize];
                        let value = probe.read(bytes, first + 2 * i * target.words);
                        *node = 2 * *node + u32::from(key(value, noise, depth) >= threshold);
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

/// Halves `samples` `depth` times, each time at the median of the probe that varies most. Returns
/// the tree's nodes, and leaves the samples in the order of their buckets.
fn split(
    exemplar: &FeatureImage,
    probes: &[Probe],
    samples: &mut [Sample],
    depth: u32,
    seed: u32,
) -> Vec<Node> {
    let bytes: &[u8] = bytemuck::cast_slice(&exemplar.data);
    let pixel = |position| {
        let (x, y) = unpack(position);
        exemplar.index(x, y)
    };
    let mut nodes = vec![Default::default()];
    for level in 0..depth {
        for group in samples.chunks_mut(samples.len() >> level) {
            let pixels: [usize; SPREAD_SAMPLES] =
                std::array::from_fn(|i| pixel(group[i * group.len() / SPREAD_SAMPLES].position));
            let spread = |probe: &&Probe| {
                let offsets = probe.offsets(exemplar);
                let values = pixels.map(|pixel| offsets.read(bytes, pixel));
                let squares: i32 = values.iter().map(|v| v * v).sum();
                // A difference in slope changes the neighbourhood less than the same difference in
                // value does.
                (squares * SPREAD_SAMPLES as i32 - values.iter().sum::<i32>().pow(2))
                    >> (2 * offsets.slope)
            };
            let probe = *probes.iter().max_by_key(spread).expect("a job has a guide");
            let offsets = probe.offsets(exemplar);
            for Sample { key: out, position } in group.iter_mut() {
                *out = key(offsets.read(bytes, pixel(*position)), hash(seed, *position), level);
            }
            let (_, median, _) = group.select_nth_unstable(group.len() / 2);
            nodes.push(Node { probe, threshold: median.key });
        }
    }
    nodes
}
