//! From skeletons to clusters of like pieces.

pub(crate) mod buckets;
pub(crate) mod distance;
pub(crate) mod field;
pub(crate) mod frame;
pub(crate) mod pieces;
pub(crate) mod signature;
pub(crate) mod ward;

use std::collections::BTreeMap;

use glam::DQuat;
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_compute::Device;

use crate::Error;
use distance::{Kernel, Metric};
use pieces::Piece;
use signature::Signature;

/// How a forest is compressed.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// Branches this far apart are never in one cluster. Lower is truer, higher is smaller.
    #[schemars(range(min = 0, max = 1))]
    pub d_max: f64,
    /// A branch that reaches farther than this share of its plant's size, or more under large
    /// leaves, is split into its main
    /// stick and the branches on that. Higher gives fewer and larger instances; 2 splits only
    /// trunks, as the paper does.
    #[schemars(range(min = 0.01, max = 2))]
    pub piece_size: f64,
    /// The share of the distance that comes from density fields; the rest is from structure.
    #[schemars(range(min = 0, max = 1))]
    pub spatial_weight: f64,
    /// How near two joints must be to match, in sizes of their branches.
    #[schemars(range(min = 0.05, max = 1))]
    pub delta: f64,
    /// The importance of a joint on a branch's main stick, on its children, and on theirs.
    #[schemars(inner(range(min = 0, max = 1_000_000)))]
    pub level_weights: [f64; 3],
    /// Up to this many branches are all compared with each other. More are sorted into buckets.
    #[schemars(range(min = 2, max = 12_000))]
    pub all_pairs: u32,
    /// The most branches in a bucket. Time grows in proportion to it.
    #[schemars(range(min = 2, max = 12_000))]
    pub bucket_size: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            d_max: 0.7,
            piece_size: 0.1,
            spatial_weight: 0.4,
            delta: 0.3,
            level_weights: [5000.0, 800.0, 40.0],
            all_pairs: 3000,
            bucket_size: 1000,
        }
    }
}

/// Pieces that one of them stands for.
pub(crate) struct Cluster {
    pub basic: usize,
    /// All of them, each with the turn about the normalised axis that lays the basic one on it.
    pub members: Vec<(usize, DQuat)>,
}

pub(crate) fn cluster(
    pieces: &[Piece],
    options: &Options,
    device: &Device,
    seed: u32,
) -> Result<Vec<Cluster>, Error> {
    let metric = Metric::new(options);
    let signatures: Vec<_> =
        pieces.par_iter().map(|piece| Signature::new(piece, &metric)).collect();
    let mut sorts = BTreeMap::<_, Vec<usize>>::new();
    for (index, piece) in pieces.iter().enumerate() {
        sorts.entry(piece.sort()).or_default().push(index);
    }
    let size =
        if pieces.len() > options.all_pairs as usize { options.bucket_size } else { u32::MAX };
    let split = |members| buckets::split(members, &signatures, size as usize, seed);
    let buckets: Vec<_> = sorts.into_values().flat_map(split).collect();

    let kernel = Kernel::new(device)?;
    let cluster_bucket = |bucket: &Vec<usize>| {
        let inside: Vec<_> = bucket.iter().map(|&index| &signatures[index]).collect();
        let sizes: Vec<_> = bucket.iter().map(|&index| pieces[index].size).collect();
        let table = kernel.table(&inside, &metric)?;
        let cluster = |members: Vec<usize>| {
            let basic = ward::medoid(&table, &members, &sizes);
            let member = |&at: &usize| (bucket[at], DQuat::from_rotation_x(table.turn(at, basic)));
            Cluster { basic: bucket[basic], members: members.iter().map(member).collect() }
        };
        Ok(ward::clusters(&table, &sizes).into_iter().map(cluster).collect::<Vec<_>>())
    };
    let clusters: Result<Vec<_>, Error> = match kernel {
        Kernel::Cpu => buckets.par_iter().with_max_len(1).map(cluster_bucket).collect(),
        Kernel::Vulkan(..) => buckets.iter().map(cluster_bucket).collect(),
    };
    Ok(clusters?.into_iter().flatten().collect())
}
