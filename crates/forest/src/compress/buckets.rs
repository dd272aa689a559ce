//! Sorts many branches into buckets of roughly like ones, so that the pairs to compare grow
//! with their count and not with its square.

use linfa::DatasetBase;
use linfa::traits::{Fit, Predict};
use linfa_clustering::KMeans;
use ndarray::{Array1, Array2};
use rand_xoshiro::Xoshiro256Plus;
use rand_xoshiro::rand_core::SeedableRng;
use rayon::prelude::*;

use super::field::{SHELLS, SLICES};
use super::signature::{JOINTS, Signature};

/// The parts that k-means makes at a time, at most.
const FAN: usize = 4;
/// The branches that it is fitted to, at most.
const SAMPLE: usize = 600;
const LENGTH: usize = SHELLS * SLICES + JOINTS.len() + 2 * JOINTS[0];

type Descriptor = [f32; LENGTH];

/// What no rotation changes: the field's profile, the shares of weight at each depth, and the
/// thickness and leaves of the main stick. Each counts about as much as it does in the distance.
fn describe(branch: &Signature) -> Descriptor {
    let ring = |cell: usize| branch.field.iter().map(|sector| f32::from(sector[cell])).sum::<f32>();
    let profile = (0..SHELLS * SLICES).map(|cell| 3.0 * ring(cell) / branch.mass.max(1) as f32);
    let total = branch.weights.iter().sum::<u32>().max(1) as f32;
    let main = branch.joints[..JOINTS[0]].iter();
    let mut values = profile.chain(branch.weights.map(|weight| weight as f32 / total)).chain(
        main.flat_map(|joint| [f32::from(joint.thickness) / 90.0, f32::from(joint.leafy()) / 6.0]),
    );
    std::array::from_fn(|_| values.next().expect("they are as many"))
}

/// Buckets of at most `size` members, by k-means on k-means.
pub fn split(
    members: Vec<usize>,
    branches: &[Signature],
    size: usize,
    seed: u32,
) -> Vec<Vec<usize>> {
    let described = members.into_par_iter().map(|at| (at, describe(&branches[at]))).collect();
    divide(described, size.max(2), seed)
}

fn divide(members: Vec<(usize, Descriptor)>, size: usize, seed: u32) -> Vec<Vec<usize>> {
    if members.len() <= size {
        return vec![members.into_iter().map(|(at, _)| at).collect()];
    }
    let count = members.len().div_ceil(size).min(FAN);
    let matrix = |step: usize| {
        Array2::from(members.iter().step_by(step).map(|member| member.1).collect::<Vec<_>>())
    };
    let model = KMeans::params_with_rng(count, Xoshiro256Plus::seed_from_u64(seed.into()))
        .n_runs(1)
        .max_n_iterations(30)
        .tolerance(1e-3)
        .fit(&DatasetBase::from(matrix(members.len().div_ceil(SAMPLE))));
    let mut parts = vec![Vec::new(); count];
    if let Ok(model) = model {
        let labels: Array1<usize> = model.predict(&matrix(1));
        labels.iter().zip(&members).for_each(|(&label, &member)| parts[label].push(member));
    }
    parts.retain(|part| !part.is_empty());
    if parts.len() < 2 {
        // They are all alike, so any cut will do.
        parts = members.chunks(size).map(<[_]>::to_vec).collect();
    }
    parts.into_par_iter().flat_map(|part| divide(part, size, seed)).collect()
}
