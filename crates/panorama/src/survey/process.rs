//! Gaussian process regression of one value.

use linfa_linalg::cholesky::Cholesky;
use linfa_linalg::triangular::{SolveTriangular, UPLO};
use ndarray::{Array1, Array2, Axis};

pub(super) struct Process {
    /// The Cholesky factor of the samples' covariance.
    factor: Array2<f64>,
    /// The values, times the inverse of that covariance.
    weights: Array1<f64>,
    /// The negative logarithm of the values' likelihood, but for a constant.
    pub surprise: f64,
}

impl Process {
    /// `covariance` must include the noise, which keeps it positive definite.
    pub fn new(covariance: &Array2<f64>, values: Array1<f64>) -> Self {
        let factor = covariance.cholesky().expect("noise keeps it positive definite");
        let whitened = solve(&factor, &values.insert_axis(Axis(1)));
        let surprise = whitened.pow2().sum() / 2.0 + factor.diag().ln().sum();
        let weights =
            factor.t().solve_triangular(&whitened, UPLO::Upper).expect("the shapes agree");
        Self { factor, weights: weights.remove_axis(Axis(1)), surprise }
    }

    /// The value at a place with these covariances with the samples.
    pub fn mean(&self, covariances: impl Iterator<Item = f64>) -> f64 {
        covariances.zip(&self.weights).map(|(covariance, weight)| covariance * weight).sum()
    }

    /// How much of its variance the samples explain.
    pub fn explained(&self, covariances: Array1<f64>) -> f64 {
        solve(&self.factor, &covariances.insert_axis(Axis(1))).pow2().sum()
    }

    /// For each sample: by how much it misses what the others predict, and that miss's variance.
    pub fn left_out(&self) -> impl Iterator<Item = (f64, f64)> {
        let precisions =
            solve(&self.factor, &Array2::eye(self.weights.len())).pow2().sum_axis(Axis(0));
        self.weights
            .iter()
            .zip(precisions)
            .map(|(weight, precision)| (weight / precision, 1.0 / precision))
    }
}

fn solve(factor: &Array2<f64>, values: &Array2<f64>) -> Array2<f64> {
    factor.solve_triangular(values, UPLO::Lower).expect("the shapes agree")
}
