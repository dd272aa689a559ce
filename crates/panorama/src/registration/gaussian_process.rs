//! Gaussian process regression of one value.

use linfa_linalg::cholesky::Cholesky;
use linfa_linalg::triangular::{SolveTriangular, UPLO};
use ndarray::{Array1, Array2, Axis};

/// A Gaussian process with zero mean that has been conditioned on some samples.
pub(super) struct GaussianProcess {
    /// The lower Cholesky factor of the samples' covariance matrix.
    factor: Array2<f64>,
    /// The samples' values, multiplied by the inverse of their covariance matrix.
    weights: Array1<f64>,
    /// The negative logarithm of the values' marginal likelihood, up to a constant.
    pub negative_log_likelihood: f64,
}

/// How one sample differs from what all the other samples predict for it.
pub(super) struct LeaveOneOut {
    /// The sample's value minus the prediction.
    pub error: f64,
    /// The variance that the process expects of the difference between the value and the
    /// prediction.
    pub variance: f64,
}

impl GaussianProcess {
    /// Conditions a process on samples with these `values`. Only the lower triangle of their
    /// `covariance` is read. It must include the noise, which keeps it positive definite.
    pub fn new(covariance: &Array2<f64>, values: Array1<f64>) -> Self {
        let factor = covariance.cholesky().expect("noise keeps it positive definite");
        let whitened = solve_lower(&factor, &values.insert_axis(Axis(1)));
        let negative_log_likelihood = whitened.pow2().sum() / 2.0 + factor.diag().ln().sum();
        let weights =
            factor.t().solve_triangular(&whitened, UPLO::Upper).expect("the shapes agree");
        Self { factor, weights: weights.remove_axis(Axis(1)), negative_log_likelihood }
    }

    /// Predicts the value at a point that has these `covariances` with the samples.
    pub fn mean(&self, covariances: impl Iterator<Item = f64>) -> f64 {
        covariances.zip(&self.weights).map(|(covariance, weight)| covariance * weight).sum()
    }

    /// Returns by how much the samples reduce the variance at a point that has these `covariances`
    /// with them.
    pub fn explained_variance(&self, covariances: Array1<f64>) -> f64 {
        solve_lower(&self.factor, &covariances.insert_axis(Axis(1))).pow2().sum()
    }

    /// Returns the leave-one-out error of each sample, in their order.
    pub fn leave_one_out(&self) -> impl Iterator<Item = LeaveOneOut> {
        let precisions =
            solve_lower(&self.factor, &Array2::eye(self.weights.len())).pow2().sum_axis(Axis(0));
        self.weights.iter().zip(precisions).map(|(weight, precision)| LeaveOneOut {
            error: weight / precision,
            variance: 1.0 / precision,
        })
    }
}

/// Solves `factor * x = values` for a lower triangular `factor`.
fn solve_lower(factor: &Array2<f64>, values: &Array2<f64>) -> Array2<f64> {
    factor.solve_triangular(values, UPLO::Lower).expect("the shapes agree")
}
