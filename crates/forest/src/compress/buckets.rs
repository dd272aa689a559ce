//! Sorts many branches into buckets of roughly similar ones. The number of pairs to compare then
//! grows with the number of branches, and not with its square.

use linfa::DatasetBase;
use linfa::traits::{Fit, Predict};
use linfa_clustering::KMeans;
use ndarray::{Array1, Array2};
use rand_xoshiro::Xoshiro256Plus;
use rand_xoshiro::rand_core::SeedableRng;
use rayon::prelude::*;
use terrane_base::parallel;

use super::field::{SHELLS, SLICES};
use super::metric::JOINTS;
use super::signature::Signature;

/// The most parts that one run of k-means makes.
const MAX_PARTS: usize = 4;
/// About the most branches that k-means is fitted to. The others join the nearest centre.
const MAX_FITTED_BRANCHES: usize = 600;
/// The most iterations of k-means.
const MAX_ITERATIONS: u64 = 30;
/// k-means stops early when its centres move by less than this, in the space of the branches'
/// descriptors.
const CENTRE_TOLERANCE: f32 = 1e-3;

// These scales make each part of a descriptor count about as much as it does in the distance.
const PROFILE_FACTOR: f32 = 3.0;
const THICKNESS_DIVISOR: f32 = 90.0;
const LEAVES_DIVISOR: f32 = 6.0;

const DESCRIPTOR_LENGTH: usize = SHELLS * SLICES + JOINTS.len() + 2 * JOINTS[0];

type Descriptor = [f32; DESCRIPTOR_LENGTH];

/// Describes a branch by what no rotation about its axis changes: its density field summed around
/// the axis, the share of its joints' weight at each depth of branching, and the thickness and
/// leaves of its main stick.
fn describe(branch: &Signature) -> Descriptor {
    let around_axis =
        |cell: usize| branch.field.iter().map(|sector| f32::from(sector[cell])).sum::<f32>();
    let profile = (0..SHELLS * SLICES)
        .map(|cell| PROFILE_FACTOR * around_axis(cell) / branch.mass.max(1) as f32);
    let total = branch.weights.iter().sum::<u32>().max(1) as f32;
    let main = branch.joints[..JOINTS[0]].iter();
    let mut values = profile.chain(branch.weights.map(|weight| weight as f32 / total)).chain(
        main.flat_map(|joint| {
            [
                f32::from(joint.thickness) / THICKNESS_DIVISOR,
                f32::from(joint.has_leaves()) / LEAVES_DIVISOR,
            ]
        }),
    );
    std::array::from_fn(|_| values.next().expect("the parts add up to the descriptor's length"))
}

/// Divides `members`, which are indices of `branches`, into buckets of at most `max_size` by
/// hierarchical k-means.
pub fn split(
    members: Vec<usize>,
    branches: &[Signature],
    max_size: usize,
    seed: u32,
) -> Vec<Vec<usize>> {
    let described =
        members.into_par_iter().map(|index| (index, describe(&branches[index]))).collect();
    divide(described, max_size.max(2), seed)
}

/// Divides branches by k-means on their descriptors, again and again until no part is larger than
/// `max_size`. Returns the branches' indices in each part.
fn divide(members: Vec<(usize, Descriptor)>, max_size: usize, seed: u32) -> Vec<Vec<usize>> {
    if members.len() <= max_size {
        return vec![members.into_iter().map(|(index, _)| index).collect()];
    }
    let count = members.len().div_ceil(max_size).min(MAX_PARTS);
    let matrix = |step: usize| {
        Array2::from(
            members.iter().step_by(step).map(|&(_, descriptor)| descriptor).collect::<Vec<_>>(),
        )
    };
    let model = KMeans::params_with_rng(count, Xoshiro256Plus::seed_from_u64(seed.into()))
        .n_runs(1)
        .max_n_iterations(MAX_ITERATIONS)
        .tolerance(CENTRE_TOLERANCE)
        .fit(&DatasetBase::from(matrix(members.len().div_ceil(MAX_FITTED_BRANCHES))));
    let mut parts = vec![Vec::new(); count];
    if let Ok(model) = model {
        let labels: Array1<usize> = model.predict(&matrix(1));
        labels.iter().zip(&members).for_each(|(&label, &member)| parts[label].push(member));
    }
    parts.retain(|part| !part.is_empty());
    if parts.len() < 2 {
        // k-means cannot tell the branches apart, so any division will do.
        parts = members.chunks(max_size).map(<[_]>::to_vec).collect();
    }
    parallel::flat_map(parts, |part| divide(part, max_size, seed))
}
