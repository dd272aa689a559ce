//! The SIMD twin of `shaders/distance.wgsl`. Each lane of a vector holds one rotation.

mod lanes;

use std::array::from_fn;
use std::sync::LazyLock;

use super::terms::{Blend, HAVERSINE, JointPair, THICKNESS_COST};
use crate::compress::metric::{JOINTS, Metric, ROTATIONS};
use crate::compress::signature::{PackedJoint, Signature};
use crate::compress::table::row_start;
pub use lanes::Portable;
use lanes::{Lanes, Vector};
use terrane_base::parallel;

/// The number of joints on a branch's main stick.
const MAIN_JOINTS: usize = JOINTS[0];
/// The lanes in half a vector, which hold all joints of one main stick.
const HALF: usize = ROTATIONS / 2;
const ZERO: Vector = [0; ROTATIONS];

/// For each angle in 256ths of a turn, the haversine in 65,536ths of that angle less each of the 16
/// rotations at which branches are compared.
static ROTATED_HAVERSINE: LazyLock<[Vector; 256]> = LazyLock::new(|| {
    from_fn(|angle| from_fn(|lane| HAVERSINE[(angle + 256 - lane * 256 / ROTATIONS) % 256]))
});

/// Returns the distance and the best rotation of all pairs of `branches`, as the entries of a
/// `DistanceTable`. It uses AVX2 if the CPU has that.
pub fn entries(branches: &[&Signature], metric: &Metric) -> Vec<u32> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = pulp::x86::V3::try_new() {
        return entries_with(avx2, branches, metric);
    }
    entries_with(Portable, branches, metric)
}

/// Joints of a main stick, with a vector for each of their fields. Two joints of one stick are
/// compared with all joints of another at once, so here a lane holds a pair of joints.
#[derive(Clone, Copy)]
struct JointLanes {
    axial: Vector,
    radial: Vector,
    angle: Vector,
    thickness: Vector,
    weight: Vector,
    /// 0 for a bare joint, the greatest value for one with leaves, and half of that for an empty
    /// lane. The difference is added to the squared distance, so joints that differ in it never
    /// match.
    leaves: Vector,
}

impl JointLanes {
    /// Puts the joint that `joint` returns into each lane. A lane without a joint is far from all
    /// joints.
    fn new<'a>(joint: impl Fn(usize) -> Option<&'a PackedJoint>) -> Self {
        let lanes: [_; ROTATIONS] = from_fn(|lane| {
            joint(lane).map_or([0, 0, 0, 0, 0, u16::MAX / 2], |joint| {
                let PackedJoint { axial, radial, angle, thickness, weight, .. } = *joint;
                let leaves = u16::from(joint.has_leaves()) * u16::MAX;
                [axial.into(), radial.into(), angle.into(), thickness.into(), weight, leaves]
            })
        });
        let [axial, radial, angle, thickness, weight, leaves] =
            from_fn(|field| lanes.map(|lane| lane[field]));
        Self { axial, radial, angle, thickness, weight, leaves }
    }
}

/// Returns the distance and the best rotation of all pairs of `branches`, as the entries of a
/// `DistanceTable`. It uses the instruction set `lanes`.
pub fn entries_with(lanes: impl Lanes, branches: &[&Signature], metric: &Metric) -> Vec<u32> {
    let count = branches.len();
    let mut entries = vec![0; row_start(count, count - 1)];
    let mut rest = &mut entries[..];
    let rows: Vec<_> = (1..count).flat_map(|row| rest.split_off_mut(..count - row)).collect();
    let columns: Vec<_> = branches
        .iter()
        .map(|b| JointLanes::new(|lane| b.joints[..MAIN_JOINTS].get(lane % HALF)))
        .collect();
    parallel::for_each(rows.into_iter().enumerate(), |(row, entries)| {
        let (a, haversines) = (branches[row], &*ROTATED_HAVERSINE);
        let pairs = from_fn(|pair| JointLanes::new(|lane| a.joints.get(2 * pair + lane / HALF)));
        lanes.enable(
            #[inline(always)]
            || {
                for (entry, column) in entries.iter_mut().zip(row + 1..) {
                    let pair = BranchPair { lanes, a, b: branches[column], metric, haversines };
                    *entry = pair.entry(&pairs, &columns[column]);
                }
            },
        );
    });
    entries
}

/// Two branches whose distance is being computed.
struct BranchPair<'a, L> {
    lanes: L,
    a: &'a Signature,
    b: &'a Signature,
    metric: &'a Metric,
    haversines: &'a [Vector; 256],
}

/// Returns a vector with `value` in every lane.
#[inline(always)]
fn splat(value: u32) -> Vector {
    [value as u16; ROTATIONS]
}

impl<L: Lanes> BranchPair<'_, L> {
    /// Returns the two branches' least distance times `ROTATIONS`, plus the number of the rotation
    /// that gives it. `rows` holds the main stick of `a`, two joints at a time, and `columns` that
    /// of `b`.
    #[inline(always)]
    fn entry(&self, rows: &[JointLanes; MAIN_JOINTS / 2], columns: &JointLanes) -> u32 {
        let Self { a, b, metric, .. } = *self;
        let blend = Blend::new(a, b, metric);
        // Two lower bounds end the work early for a pair that cannot be within `d_max`: one from
        // the sums of the fields, and one from their differences. Both assume that all joints
        // match.
        let max_matched =
            (0..JOINTS.len()).map(|depth| a.weights[depth].min(b.weights[depth])).sum();
        if blend.distance(a.mass.abs_diff(b.mass), max_matched) >= metric.d_max {
            return metric.far_entry();
        }
        let differences = self.lanes.differences(&a.field, &b.field);
        if blend.distance(differences.into_iter().fold(u32::MAX, u32::min), max_matched)
            >= metric.d_max
        {
            return metric.far_entry();
        }
        let matched = self.match_main_sticks(rows, columns);
        let mut entry = metric.far_entry();
        for lane in 0..ROTATIONS {
            let distance = blend.distance(differences[lane], matched[lane].into());
            entry = entry.min(distance * ROTATIONS as u32 + lane as u32);
        }
        entry
    }

    /// Returns, for each rotation, the weight of the best matching of the two main sticks' joints
    /// that keeps their order. Unlike [`match_sticks`](Self::match_sticks), it computes the
    /// [`JointPair`] terms in vectors, and visits only the pairs that some rotation may bring near.
    #[inline(always)]
    fn match_main_sticks(
        &self,
        rows: &[JointLanes; MAIN_JOINTS / 2],
        columns: &JointLanes,
    ) -> Vector {
        let (simd, mut near) = (self.lanes, 0_u128);
        let mut compared = [[ZERO; 4]; MAIN_JOINTS / 2];
        for (pair, a) in rows.iter().enumerate() {
            let b = columns;
            let (axial, radial) =
                (simd.abs_diff(a.axial, b.axial), simd.abs_diff(a.radial, b.radial));
            let min_squared = simd.add(
                simd.add(simd.mul_low(axial, axial), simd.mul_low(radial, radial)),
                simd.abs_diff(a.leaves, b.leaves),
            );
            let thickness_cost = simd.min(
                simd.mul_low(simd.abs_diff(a.thickness, b.thickness), splat(THICKNESS_COST)),
                splat(255),
            );
            let lighter = simd.min(a.weight, b.weight);
            compared[pair] = [
                min_squared,
                simd.mul_low(simd.mul_low(a.radial, b.radial), splat(4)),
                simd.subtract(
                    lighter,
                    simd.mul_high(lighter, simd.mul_low(thickness_cost, splat(256))),
                ),
                simd.subtract(simd.add(a.angle, splat(256)), b.angle),
            ];
            near |= u128::from(simd.below_mask(min_squared, splat(self.metric.delta_squared)))
                << (32 * pair);
        }
        let mut gains = [[ZERO; MAIN_JOINTS]; MAIN_JOINTS];
        while near != 0 {
            let cell = near.trailing_zeros() as usize / 2;
            near &= near - 1;
            let (i, j, lane) = (cell / HALF, cell % HALF, cell % ROTATIONS);
            let [min_squared, swing, weight, angle] = &compared[i / 2];
            let terms = JointPair {
                min_squared: min_squared[lane].into(),
                swing: swing[lane].into(),
                weight: weight[lane].into(),
            };
            gains[i][j] =
                self.gain::<0>(&self.a.joints[i], &self.b.joints[j], terms, angle[lane] as u8);
        }
        self.align(&gains)
    }

    /// Returns, for each rotation, the weight of the best matching of two sticks' joints that keeps
    /// their order. `a` and `b` are the indices of the sticks' first joints.
    #[inline(always)]
    fn match_sticks<const DEPTH: usize, const COUNT: usize>(&self, a: usize, b: usize) -> Vector {
        let mut gains = [[ZERO; COUNT]; COUNT];
        for (a, row) in self.a.joints[a..a + COUNT].iter().zip(&mut gains) {
            for (b, gain) in self.b.joints[b..b + COUNT].iter().zip(row) {
                let terms = JointPair::new(a, b);
                if terms.min_squared < self.metric.delta_squared && a.has_leaves() == b.has_leaves()
                {
                    *gain = self.gain::<DEPTH>(a, b, terms, a.angle.wrapping_sub(b.angle));
                }
            }
        }
        self.align(&gains)
    }

    /// Returns the greatest sum of gains that takes rows and columns in order, each at most once.
    /// This is sequence alignment by dynamic programming.
    #[inline(always)]
    fn align<const COUNT: usize>(&self, gains: &[[Vector; COUNT]; COUNT]) -> Vector {
        let (simd, mut best) = (self.lanes, [ZERO; COUNT]);
        for row in gains {
            let (mut diagonal, mut left) = (ZERO, ZERO);
            for (&gain, best) in row.iter().zip(&mut best) {
                left = simd.max(left, simd.max(*best, simd.add(diagonal, gain)));
                diagonal = std::mem::replace(best, left);
            }
        }
        best[COUNT - 1]
    }

    /// Returns, for each rotation, the weight of two joints as a pair plus that of the best pairing
    /// of their children. It is 0 at rotations that leave the joints too far apart. `angle` is that
    /// of `a` less that of `b`.
    #[inline(always)]
    fn gain<const DEPTH: usize>(
        &self,
        a: &PackedJoint,
        b: &PackedJoint,
        terms: JointPair,
        angle: u8,
    ) -> Vector {
        let (simd, JointPair { min_squared, swing, weight }) = (self.lanes, terms);
        let squared = simd.add(
            splat(min_squared),
            simd.mul_high(splat(swing), self.haversines[usize::from(angle)]),
        );
        let loss = simd.mul_high(splat(weight), simd.mul_low(squared, splat(self.metric.falloff)));
        let mut gain = simd.subtract(splat(weight), loss);
        if DEPTH + 1 < JOINTS.len() && a.children() * b.children() > 0 {
            let mut pairings = [ZERO; 2];
            for i in 0..a.children() {
                for j in 0..b.children() {
                    let (a, b) = (usize::from(a.first_child), usize::from(b.first_child));
                    let matched = match DEPTH {
                        0 => self
                            .match_sticks::<1, { JOINTS[1] }>(a + i * JOINTS[1], b + j * JOINTS[1]),
                        _ => self
                            .match_sticks::<2, { JOINTS[2] }>(a + i * JOINTS[2], b + j * JOINTS[2]),
                    };
                    pairings[(i ^ j) & 1] = simd.add(pairings[(i ^ j) & 1], matched);
                }
            }
            gain = simd.add(gain, simd.max(pairings[0], pairings[1]));
        }
        simd.where_below(gain, squared, splat(self.metric.delta_squared))
    }
}
