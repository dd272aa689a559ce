//! The twin of `shaders/distance.wgsl`. A lane of a vector is a rotation.

use std::array::from_fn;
use std::sync::LazyLock;

use rayon::prelude::*;

use super::super::field::Field;
use super::super::signature::{JOINTS, Joint, Signature};
use super::{Blend, HAVERSINE, Metric, ROTATIONS, compare, row_start};

type Vector = [u16; ROTATIONS];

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

pub fn words_with(lanes: impl Lanes, branches: &[&Signature], metric: &Metric) -> Vec<u32> {
    let count = branches.len();
    let mut words = vec![0; row_start(count, count - 1)];
    let mut rest = &mut words[..];
    let rows: Vec<_> = (1..count).flat_map(|row| rest.split_off_mut(..count - row)).collect();
    rows.into_par_iter().enumerate().for_each(|(row, words)| {
        lanes.enable(
            #[inline(always)]
            || {
                for (word, b) in words.iter_mut().zip(&branches[row + 1..]) {
                    let a = branches[row];
                    *word = Pair { lanes, a, b, metric, turned: &TURNED }.word();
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

impl<L: Lanes> Pair<'_, L> {
    #[inline(always)]
    fn word(&self) -> u32 {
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
        let matched = self.sticks::<0, { JOINTS[0] }>(0, 0);
        let mut word = metric.far();
        for lane in 0..ROTATIONS {
            let distance = blend.distance(differences[lane], matched[lane].into());
            word = word.min(distance * ROTATIONS as u32 + lane as u32);
        }
        word
    }

    #[inline(always)]
    fn sticks<const DEPTH: usize, const COUNT: usize>(&self, a: usize, b: usize) -> Vector {
        let (lanes, mut best) = (self.lanes, [ZERO; COUNT]);
        let others = &self.b.joints[b..b + COUNT];
        for a in &self.a.joints[a..a + COUNT] {
            let (mut diagonal, mut left) = (ZERO, ZERO);
            for (b, best) in others.iter().zip(&mut best) {
                left = lanes.max(left, *best);
                if let Some(gain) = self.joints::<DEPTH>(a, b) {
                    left = lanes.max(left, lanes.add(diagonal, gain));
                }
                diagonal = std::mem::replace(best, left);
            }
        }
        best[COUNT - 1]
    }

    #[inline(always)]
    fn joints<const DEPTH: usize>(&self, a: &Joint, b: &Joint) -> Option<Vector> {
        let Self { lanes, metric, .. } = *self;
        let [least, swing, weight] = compare(a, b);
        if least >= metric.reach || a.leafy() != b.leafy() {
            return None;
        }
        let all = |value: u32| [value as u16; ROTATIONS];
        let turned = self.turned[usize::from(a.angle.wrapping_sub(b.angle))];
        let squared = lanes.add(all(least), lanes.high(all(swing), turned));
        let loss = lanes.high(all(weight), lanes.low(squared, all(metric.falloff)));
        let mut gain = lanes.subtract(all(weight), loss);
        if DEPTH + 1 < JOINTS.len() && a.children() > 0 && b.children() > 0 {
            let mut pairings = [ZERO; 2];
            for i in 0..a.children() {
                for j in 0..b.children() {
                    let (a, b) = (usize::from(a.first_child), usize::from(b.first_child));
                    let matched = match DEPTH {
                        0 => self.sticks::<1, { JOINTS[1] }>(a + i * JOINTS[1], b + j * JOINTS[1]),
                        _ => self.sticks::<2, { JOINTS[2] }>(a + i * JOINTS[2], b + j * JOINTS[2]),
                    };
                    pairings[(i ^ j) & 1] = lanes.add(pairings[(i ^ j) & 1], matched);
                }
            }
            gain = lanes.add(gain, lanes.max(pairings[0], pairings[1]));
        }
        Some(lanes.where_below(gain, squared, all(metric.reach)))
    }
}

/// An instruction set.
pub trait Lanes: Copy + Sync {
    /// Runs `work`, which must be inlined, with the instructions enabled.
    fn enable<R>(self, work: impl FnOnce() -> R) -> R;
    /// Σ|a − b| for each rotation of `b`.
    fn differences(self, a: &Field, b: &Field) -> [u32; ROTATIONS];
    /// `value` where `a` is below `b`, and 0 elsewhere.
    fn where_below(self, value: Vector, a: Vector, b: Vector) -> Vector;
    /// It saturates.
    fn add(self, a: Vector, b: Vector) -> Vector;
    /// It saturates.
    fn subtract(self, a: Vector, b: Vector) -> Vector;
    fn max(self, a: Vector, b: Vector) -> Vector;
    /// The upper half of the product.
    fn high(self, a: Vector, b: Vector) -> Vector;
    /// The lower half of the product.
    fn low(self, a: Vector, b: Vector) -> Vector;
}

macro_rules! lanewise {
    ($($name:ident = |$this:pat_param, $a:ident, $b:ident| $body:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $a: Vector, $b: Vector) -> Vector {
            let $this = self;
            $body
        }
    )*};
}

/// Loops that the compiler may vectorise for any CPU.
#[derive(Clone, Copy)]
pub struct Portable;

impl Lanes for Portable {
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn differences(self, a: &Field, b: &Field) -> [u32; ROTATIONS] {
        let (a, b) = (a.as_flattened(), b.as_flattened());
        let sum = |a: &[u8], b: &[u8]| {
            a.iter().zip(b).map(|(&a, &b)| u32::from(a.abs_diff(b))).sum::<u32>()
        };
        from_fn(|lane| {
            let shift = lane * a.len() / ROTATIONS;
            sum(&a[shift..], b) + sum(a, &b[a.len() - shift..])
        })
    }

    #[inline(always)]
    fn where_below(self, value: Vector, a: Vector, b: Vector) -> Vector {
        from_fn(|i| if a[i] < b[i] { value[i] } else { 0 })
    }

    lanewise! {
        add = |_, a, b| from_fn(|i| a[i].saturating_add(b[i]));
        subtract = |_, a, b| from_fn(|i| a[i].saturating_sub(b[i]));
        max = |_, a, b| from_fn(|i| a[i].max(b[i]));
        high = |_, a, b| from_fn(|i| ((u32::from(a[i]) * u32::from(b[i])) >> 16) as u16);
        low = |_, a, b| from_fn(|i| a[i].wrapping_mul(b[i]));
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use bytemuck::cast;

    use super::{Field, Lanes, ROTATIONS, Vector};

    impl Lanes for pulp::x86::V3 {
        #[inline(always)]
        fn enable<R>(self, work: impl FnOnce() -> R) -> R {
            self.vectorize(work)
        }

        #[inline(always)]
        fn differences(self, a: &Field, b: &Field) -> [u32; ROTATIONS] {
            let (x, twice) = (self.avx2, [*a, *a]);
            let mut differences = [[0; 4]; ROTATIONS / 4];
            // Four rotations at a time share their loads of `b`, and their last additions.
            for (group, four) in differences.iter_mut().enumerate() {
                let a = &twice.as_flattened()[4 * group..][..ROTATIONS + 3];
                let mut sums = [self.avx._mm256_setzero_si256(); 4];
                for (sector, &b) in b.iter().enumerate() {
                    for (sum, &a) in sums.iter_mut().zip(&a[sector..]) {
                        *sum = x._mm256_add_epi32(*sum, x._mm256_sad_epu8(cast(a), cast(b)));
                    }
                }
                let first = x._mm256_packus_epi32(sums[0], sums[1]);
                let second = x._mm256_packus_epi32(sums[2], sums[3]);
                let [low, high] = cast(x._mm256_hadd_epi32(first, second));
                *four = cast(self.sse2._mm_add_epi32(low, high));
            }
            cast(differences)
        }

        #[inline(always)]
        fn where_below(self, value: Vector, a: Vector, b: Vector) -> Vector {
            let beyond = self.avx2._mm256_cmpeq_epi16(cast(self.max(a, b)), cast(a));
            cast(self.avx2._mm256_andnot_si256(beyond, cast(value)))
        }

        lanewise! {
            add = |x, a, b| cast(x.avx2._mm256_adds_epu16(cast(a), cast(b)));
            subtract = |x, a, b| cast(x.avx2._mm256_subs_epu16(cast(a), cast(b)));
            max = |x, a, b| cast(x.avx2._mm256_max_epu16(cast(a), cast(b)));
            high = |x, a, b| cast(x.avx2._mm256_mulhi_epu16(cast(a), cast(b)));
            low = |x, a, b| cast(x.avx2._mm256_mullo_epi16(cast(a), cast(b)));
        }
    }
}
