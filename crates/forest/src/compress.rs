//! Groups the pieces of plants into clusters of similar ones.
//!
//! Each piece is normalised (`frame`) and reduced to integers (`signature`, `field`). Many pieces
//! are first sorted into `buckets`. Within a bucket, a kernel computes the `distance` of every
//! pair, and `ward` clusters the resulting `table`.

pub(crate) mod buckets;
pub(crate) mod distance;
pub(crate) mod field;
pub(crate) mod frame;
pub(crate) mod metric;
pub(crate) mod options;
pub(crate) mod pieces;
pub(crate) mod signature;
pub(crate) mod table;
pub(crate) mod ward;

use std::collections::BTreeMap;

use glam::DQuat;
use rayon::prelude::*;
use terrane_base::parallel;
use terrane_compute::Device;

use crate::error::Error;
use distance::Kernel;
use metric::Metric;
use options::Options;
use pieces::Piece;
use signature::Signature;

/// Pieces that are so similar that one of them can be drawn in place of all.
pub(crate) struct Cluster {
    /// The index of the piece that is most like the others.
    pub medoid: usize,
    /// All pieces of the cluster, including the medoid.
    pub members: Vec<ClusterMember>,
}

pub(crate) struct ClusterMember {
    /// The index of the piece.
    pub piece: usize,
    /// The rotation about the piece's long axis that best lays the cluster's medoid on this piece,
    /// when both are normalised to lie along x.
    pub twist: DQuat,
}

/// Partitions `pieces` into clusters. The result depends on `seed` only if buckets are needed, and
/// never on the device.
pub(crate) fn cluster(
    pieces: &[Piece],
    options: &Options,
    device: &Device,
    seed: u32,
) -> Result<Vec<Cluster>, Error> {
    let metric = Metric::new(options);
    let signatures = parallel::map(pieces.iter(), |piece| Signature::new(piece, &metric));
    let mut classes = BTreeMap::<_, Vec<usize>>::new();
    for (index, piece) in pieces.iter().enumerate() {
        classes.entry(piece.class()).or_default().push(index);
    }
    let max_size =
        if pieces.len() > options.all_pairs as usize { options.bucket_size } else { u32::MAX };
    let split = |members| buckets::split(members, &signatures, max_size as usize, seed);
    let buckets: Vec<_> = classes.into_values().flat_map(split).collect();

    let kernel = Kernel::new(device)?;
    let cluster_bucket = |bucket: &Vec<usize>| {
        let inside: Vec<_> = bucket.iter().map(|&index| &signatures[index]).collect();
        let sizes: Vec<_> = bucket.iter().map(|&index| pieces[index].relative_size).collect();
        let table = kernel.table(&inside, &metric)?;
        let cluster = |members: Vec<usize>| {
            let medoid = ward::medoid(&table, &members, &sizes);
            let member = |&index: &usize| ClusterMember {
                piece: bucket[index],
                twist: DQuat::from_rotation_x(table.twist(index, medoid)),
            };
            Cluster { medoid: bucket[medoid], members: members.iter().map(member).collect() }
        };
        Ok(ward::clusters(&table, &sizes).into_iter().map(cluster).collect::<Vec<_>>())
    };
    let clusters: Result<Vec<_>, Error> = match kernel {
        Kernel::Cpu => buckets.par_iter().with_max_len(1).map(cluster_bucket).collect(),
        Kernel::Vulkan(..) => buckets.iter().map(cluster_bucket).collect(),
    };
    Ok(clusters?.into_iter().flatten().collect())
}
