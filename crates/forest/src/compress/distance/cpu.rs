//! The twin of `shaders/distance.wgsl`. A lane of a vector is a rotation.

mod lanes;

use std::array::from_fn;
use std::sync::LazyLock;

use rayon::prelude::*;

use super::super::signature::{JOINTS, Joint, Signature};
use super::{Blend, HAVERSINE, Metric, ROTATIONS, THICKNESS_COST, compare, row_start};
pub use lanes::Portable;
use lanes::{Lanes, Vector};

const MAIN: usize = JOINTS[0];
const HALF: usize = ROTATIONS / 2;
const ZERO: Vector = [0; ROTATIONS];

/// The haversine of each angle less each rotation.
static TURNED: LazyLock<[Vector; 256]> = LazyLock::new(|| {
    from_fn(|angle| from_fn(|lane| HAVERSINE[(angle + 256 - lane * 256 / ROTATIONS) % 256]))
});

/// With the widest instructions that this CPU has.
pub fn words(branches: &[&Signature], metric: &Metric) -> Vec<u32> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = pulp::x86::V3::try_new() {
        return words_with(avx2, branches, metric);
    }
    words_with(Portable, branches, metric)
}

/// The fields of a main stick's joints, each as a vector. Two joints of one stick are compared
/// with all of another at once, so a lane is here a pair of joints.
#[derive(Clone, Copy)]
struct Spread([Vector; 6]);

impl Spread {
    /// From the joint in each lane. A lane without one is far from all.
    fn new<'a>(joint: impl Fn(usize) -> Option<&'a Joint>) -> Self {
        let lanes: [_; ROTATIONS] = from_fn(|lane| {
            joint(lane).map_or([0, 0, 0, 0, 0, u16::MAX / 2], |joint| {
                let Joint { along, out, angle, thickness, weight, .. } = *joint;
                let leafy = u16::from(joint.leafy()) * u16::MAX;
                [along.into(), out.into(), angle.into(), thickness.into(), weight, leafy]
            })
        });
        Self(from_fn(|field| lanes.map(|lane| lane[field])))
    }
}

pub fn words_with(lanes: impl Lanes, branches: &[&Signature], metric: &Metric) -> Vec<u32> {
    let count = branches.len();
    let mut words = vec![0; row_start(count, count - 1)];
    let mut rest = &mut words[..];
    let rows: Vec<_> = (1..count).flat_map(|row| rest.split_off_mut(..count - row)).collect();
    let columns: Vec<_> =
        branches.iter().map(|b| Spread::new(|lane| b.joints[..MAIN].get(lane % HALF))).collect();
    rows.into_par_iter().enumerate().for_each(|(row, words)| {
        let (a, turned) = (branches[row], &*TURNED);
        let pairs = from_fn(|pair| Spread::new(|lane| a.joints.get(2 * pair + lane / HALF)));
        lanes.enable(
            #[inline(always)]
            || {
                for (word, column) in words.iter_mut().zip(row + 1..) {
                    let pair = Pair { lanes, a, b: branches[column], metric, turned };
                    *word = pair.word(&pairs, &columns[column]);
                }
            },
        );
    });
    words
}

struct Pair<'a, L> {
    lanes: L,
    a: &'a Signature,
    b: &'a Signature,
    metric: &'a Metric,
    turned: &'a [Vector; 256],
}

#[inline(always)]
fn all(value: u32) -> Vector {
    [value as u16; ROTATIONS]
}

impl<L: Lanes> Pair<'_, L> {
    #[inline(always)]
    fn word(&self, rows: &[Spread; MAIN / 2], columns: &Spread) -> u32 {
        let Self { a, b, metric, .. } = *self;
        let blend = Blend::new(a, b, metric);
        // Twice it stops if even the best that the rest could add leaves the pair too far apart.
        let most = (0..JOINTS.len()).map(|depth| a.weights[depth].min(b.weights[depth])).sum();
        if blend.distance(a.mass.abs_diff(b.mass), most) >= metric.limit {
            return metric.far();
        }
        let differences = self.lanes.differences(&a.field, &b.field);
        if blend.distance(differences.into_iter().fold(u32::MAX, u32::min), most) >= metric.limit {
            return metric.far();
        }
        let matched = self.main_sticks(rows, columns);
        let mut word = metric.far();
        for lane in 0..ROTATIONS {
            let distance = blend.distance(differences[lane], matched[lane].into());
            word = word.min(distance * ROTATIONS as u32 + lane as u32);
        }
        word
    }

    /// As [`sticks`](Self::sticks), but it does [`compare`] in vectors, and visits only the
    /// pairs of joints that some rotation may bring near.
    #[inline(always)]
    fn main_sticks(&self, rows: &[Spread; MAIN / 2], columns: &Spread) -> Vector {
        let (x, mut near) = (self.lanes, 0_u128);
        let mut compared = [[ZERO; 4]; MAIN / 2];
        for (pair, Spread(a)) in rows.iter().enumerate() {
            let b = &columns.0;
            let (along, out) = (x.gap(a[0], b[0]), x.gap(a[1], b[1]));
            let least = x.add(x.add(x.low(along, along), x.low(out, out)), x.gap(a[5], b[5]));
            let unlikeness = x.min(x.low(x.gap(a[3], b[3]), all(THICKNESS_COST)), all(255));
            let lighter = x.min(a[4], b[4]);
            compared[pair] = [
                least,
                x.low(x.low(a[1], b[1]), all(4)),
                x.subtract(lighter, x.high(lighter, x.low(unlikeness, all(256)))),
                x.subtract(x.add(a[2], all(256)), b[2]),
            ];
            near |= u128::from(x.below(least, all(self.metric.reach))) << (32 * pair);
        }
        let mut gains = [[ZERO; MAIN]; MAIN];
        while near != 0 {
            let cell = near.trailing_zeros() as usize / 2;
            near &= near - 1;
            let (i, j, lane) = (cell / HALF, cell % HALF, cell % ROTATIONS);
            let [least, swing, weight, angle] = &compared[i / 2];
            let facts = [least[lane].into(), swing[lane].into(), weight[lane].into()];
            gains[i][j] =
                self.gain::<0>(&self.a.joints[i], &self.b.joints[j], facts, angle[lane] as u8);
        }
        self.align(&gains)
    }

    #[inline(always)]
    fn sticks<const DEPTH: usize, const COUNT: usize>(&self, a: usize, b: usize) -> Vector {
        let mut gains = [[ZERO; COUNT]; COUNT];
        for (a, row) in self.a.joints[a..a + COUNT].iter().zip(&mut gains) {
            for (b, gain) in self.b.joints[b..b + COUNT].iter().zip(row) {
                let facts = compare(a, b);
                if facts[0] < self.metric.reach && a.leafy() == b.leafy() {
                    *gain = self.gain::<DEPTH>(a, b, facts, a.angle.wrapping_sub(b.angle));
                }
            }
        }
        self.align(&gains)
    }

    /// The greatest sum of gains that takes rows and columns in order, each at most once.
    #[inline(always)]
    fn align<const COUNT: usize>(&self, gains: &[[Vector; COUNT]; COUNT]) -> Vector {
        let (x, mut best) = (self.lanes, [ZERO; COUNT]);
        for row in gains {
            let (mut diagonal, mut left) = (ZERO, ZERO);
            for (&gain, best) in row.iter().zip(&mut best) {
                left = x.max(left, x.max(*best, x.add(diagonal, gain)));
                diagonal = std::mem::replace(best, left);
            }
        }
        best[COUNT - 1]
    }

    #[inline(always)]
    fn gain<const DEPTH: usize>(&self, a: &Joint, b: &Joint, facts: [u32; 3], angle: u8) -> Vector {
        let (x, [least, swing, weight]) = (self.lanes, facts);
        let squared = x.add(all(least), x.high(all(swing), self.turned[usize::from(angle)]));
        let loss = x.high(all(weight), x.low(squared, all(self.metric.falloff)));
        let mut gain = x.subtract(all(weight), loss);
        if DEPTH + 1 < JOINTS.len() && a.children() * b.children() > 0 {
            let mut pairings = [ZERO; 2];
            for i in 0..a.children() {
                for j in 0..b.children() {
                    let (a, b) = (usize::from(a.first_child), usize::from(b.first_child));
                    let matched = match DEPTH {
                        0 => self.sticks::<1, { JOINTS[1] }>(a + i * JOINTS[1], b + j * JOINTS[1]),
                        _ => self.sticks::<2, { JOINTS[2] }>(a + i * JOINTS[2], b + j * JOINTS[2]),
                    };
                    pairings[(i ^ j) & 1] = x.add(pairings[(i ^ j) & 1], matched);
                }
            }
            gain = x.add(gain, x.max(pairings[0], pairings[1]));
        }
        x.where_below(gain, squared, all(self.metric.reach))
    }
}
