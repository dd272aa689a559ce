//! Ward's hierarchical clustering, constrained so that no cluster holds two branches that are
//! `d_max` apart.

use kodama::{Method, linkage};

use super::metric::{ONE, ROTATIONS};
use super::table::DistanceTable;

/// This replaces the distance of two branches that are `d_max` or more apart, and so must not share
/// a cluster. Ward's distance between clusters of n branches with one such pair is at least this
/// over √n, and otherwise at most √n. All allowed merges therefore come first, just as if the
/// others had been forbidden.
const FORBIDDEN_DISTANCE: f32 = 1e6;
/// Clusters stop merging at this Ward distance. It is above that of any allowed merge, and below
/// that of one which would join two branches that are `d_max` apart.
const MAX_MERGE_DISTANCE: f32 = 1e3;
/// Above this size, a piece's distances to others are scaled up with its size, so that a long limb
/// strays by no more metres than a twig. It is a share of the length above which branches are
/// split.
const LARGE_PIECE_SIZE: f64 = 0.8;

/// Clusters the branches of `table`, and returns each cluster's members in rising order. `sizes`
/// has each one's `Piece::relative_size`; a large piece must be more like the others in its
/// cluster.
pub fn clusters(table: &DistanceTable, sizes: &[f64]) -> Vec<Vec<usize>> {
    let strictness: Vec<_> =
        sizes.iter().map(|size| (size / LARGE_PIECE_SIZE).max(1.0) as f32).collect();
    let limit = (table.far_entry / ROTATIONS as u32) as f32;
    let (mut distances, mut rest) = (Vec::with_capacity(table.entries.len()), &table.entries[..]);
    for (row, &a) in strictness.iter().enumerate() {
        let others = &strictness[row + 1..];
        let entries = rest.split_off(..others.len()).expect("each pair has an entry");
        distances.extend(entries.iter().zip(others).map(|(&entry, &b)| {
            let distance = (entry / ROTATIONS as u32) as f32 * a.max(b);
            if distance < limit { distance / ONE as f32 } else { FORBIDDEN_DISTANCE }
        }));
    }
    let dendrogram = linkage(&mut distances, table.count, Method::Ward);
    let mut clusters: Vec<_> = (0..table.count).map(|branch| vec![branch]).collect();
    for step in dendrogram.steps().iter().take_while(|step| step.dissimilarity < MAX_MERGE_DISTANCE)
    {
        let parts =
            [step.cluster1, step.cluster2].map(|index| std::mem::take(&mut clusters[index]));
        clusters.push(parts.concat());
    }
    clusters.retain(|members| !members.is_empty());
    clusters.iter_mut().for_each(|members| members.sort_unstable());
    clusters
}

/// Returns the member with the least sum of distances to the others. Each distance is weighted by
/// the square of the other member's size.
pub fn medoid(table: &DistanceTable, members: &[usize], sizes: &[f64]) -> usize {
    let misfit = |a: usize, b: usize| f64::from(table.distance(a, b)) * sizes[b].powi(2);
    let sums = members.iter().map(|&a| (members.iter().map(|&b| misfit(a, b)).sum::<f64>(), a));
    let (_, medoid) = sums.min_by(|(a, _), (b, _)| a.total_cmp(b)).expect("a cluster has a member");
    medoid
}
