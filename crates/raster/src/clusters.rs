//! k-means clustering of pixels.

use linfa::DatasetBase;
use linfa::traits::Fit;
use linfa_clustering::KMeans;
use ndarray::Array2;
use rand_xoshiro::Xoshiro256Plus;
use rand_xoshiro::rand_core::SeedableRng;

/// The most pixels that the centres are fitted to.
const MAX_SAMPLES: usize = 1500;
/// How many times k-means starts afresh. The best run is kept.
const RUNS: usize = 2;
/// A run of k-means ends after this many iterations.
const MAX_ITERATIONS: u64 = 25;
/// A run of k-means ends early when the centres move less than this, in the pixels' own unit.
const TOLERANCE: f32 = 1e-3;

/// The centres of clusters of pixels with `N` channels.
pub struct Clusters<const N: usize>(pub Vec<[f32; N]>);

impl<const N: usize> Clusters<N> {
    /// Fits up to `count` centres to an evenly spaced sample of `values`. If the sample has no more
    /// than `count` distinct values, those are the centres. Without values, there is one centre at
    /// zero.
    pub fn fit(values: &[[f32; N]], count: usize, seed: u32) -> Self {
        let sample: Vec<_> = values.iter().step_by(values.len() / MAX_SAMPLES + 1).collect();
        let mut distinct: Vec<_> = sample.iter().map(|value| value.map(f32::to_bits)).collect();
        distinct.sort_unstable();
        distinct.dedup();
        let matrix = Array2::from_shape_fn((sample.len(), N), |(row, column)| sample[row][column]);
        let k_means = KMeans::params_with_rng(count, Xoshiro256Plus::seed_from_u64(seed.into()))
            .n_runs(RUNS)
            .max_n_iterations(MAX_ITERATIONS)
            .tolerance(TOLERANCE);
        match (distinct.len() > count).then(|| k_means.fit(&DatasetBase::from(matrix))) {
            Some(Ok(model)) => Self(
                model
                    .centroids()
                    .rows()
                    .into_iter()
                    .map(|row| std::array::from_fn(|at| row[at]))
                    .collect(),
            ),
            _ if distinct.is_empty() => Self(vec![[0.0; N]]),
            _ => Self(distinct.iter().take(count).map(|bits| bits.map(f32::from_bits)).collect()),
        }
    }

    /// Returns the index of the centre that is nearest to `value`.
    pub fn of(&self, value: [f32; N]) -> usize {
        let distance = |centre: &[f32; N]| {
            centre.iter().zip(value).map(|(a, b)| (a - b).powi(2)).sum::<f32>().to_bits()
        };
        (0..self.0.len()).min_by_key(|&at| distance(&self.0[at])).unwrap_or(0)
    }
}
