//! k-means on a sample of pixels.

use linfa::DatasetBase;
use linfa::traits::Fit;
use linfa_clustering::KMeans;
use ndarray::Array2;
use rand_xoshiro::Xoshiro256Plus;
use rand_xoshiro::rand_core::SeedableRng;

const SAMPLE: usize = 1500;

/// The centres of clusters of pixels with `N` channels.
pub struct Clusters<const N: usize>(pub Vec<[f32; N]>);

impl<const N: usize> Clusters<N> {
    /// Up to `count` of them, and at least one.
    pub fn fit(values: &[[f32; N]], count: usize, seed: u32) -> Self {
        let some: Vec<_> = values.iter().step_by(values.len() / SAMPLE + 1).collect();
        let mut distinct: Vec<_> = some.iter().map(|value| value.map(f32::to_bits)).collect();
        distinct.sort_unstable();
        distinct.dedup();
        let matrix = Array2::from_shape_fn((some.len(), N), |(row, column)| some[row][column]);
        let search = KMeans::params_with_rng(count, Xoshiro256Plus::seed_from_u64(seed.into()))
            .n_runs(2)
            .max_n_iterations(25)
            .tolerance(1e-3);
        match (distinct.len() > count).then(|| search.fit(&DatasetBase::from(matrix))) {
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

    /// The index of the nearest centre.
    pub fn of(&self, value: [f32; N]) -> usize {
        let distance = |centre: &[f32; N]| {
            centre.iter().zip(value).map(|(a, b)| (a - b).powi(2)).sum::<f32>().to_bits()
        };
        (0..self.0.len()).min_by_key(|&at| distance(&self.0[at])).unwrap_or(0)
    }
}
