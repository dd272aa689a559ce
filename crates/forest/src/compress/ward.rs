//! Ward's clustering, never joining two branches that are `d_max` apart.

use kodama::{Method, linkage};

use super::distance::{ONE, ROTATIONS, Table};

/// Stands for `d_max` and beyond. Ward's distance between clusters of n branches with one such
/// pair is at least this over √n, and otherwise at most √n. So all allowed merges come first,
/// just as if the others had been forbidden.
const FORBIDDEN: f32 = 1e6;
const LAST_ALLOWED: f32 = 1e3;
/// Above this size, a piece's distances grow with it, so that a long limb strays by no more
/// metres than a twig.
const LARGE: f64 = 0.8;

/// Each cluster's members, in rising order. `sizes` are those of the pieces.
pub fn clusters(table: &Table, sizes: &[f64]) -> Vec<Vec<usize>> {
    let strictness: Vec<_> = sizes.iter().map(|size| (size / LARGE).max(1.0) as f32).collect();
    let limit = (table.far / ROTATIONS as u32) as f32;
    let (mut distances, mut rest) = (Vec::with_capacity(table.words.len()), &table.words[..]);
    for (row, &a) in strictness.iter().enumerate() {
        let others = &strictness[row + 1..];
        let words = rest.split_off(..others.len()).expect("a word for each pair");
        distances.extend(words.iter().zip(others).map(|(&word, &b)| {
            let distance = (word / ROTATIONS as u32) as f32 * a.max(b);
            if distance < limit { distance / ONE as f32 } else { FORBIDDEN }
        }));
    }
    let dendrogram = linkage(&mut distances, table.count, Method::Ward);
    let mut clusters: Vec<_> = (0..table.count).map(|branch| vec![branch]).collect();
    for step in dendrogram.steps().iter().take_while(|step| step.dissimilarity < LAST_ALLOWED) {
        let parts = [step.cluster1, step.cluster2].map(|at| std::mem::take(&mut clusters[at]));
        clusters.push(parts.concat());
    }
    clusters.retain(|members| !members.is_empty());
    clusters.iter_mut().for_each(|members| members.sort_unstable());
    clusters
}

/// The member with the least sum of distances to the others, each counted by its area.
pub fn medoid(table: &Table, members: &[usize], sizes: &[f64]) -> usize {
    let misfit = |a: usize, b: usize| f64::from(table.distance(a, b)) * sizes[b].powi(2);
    let sums = members.iter().map(|&a| (members.iter().map(|&b| misfit(a, b)).sum::<f64>(), a));
    sums.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a cluster has a member").1
}
