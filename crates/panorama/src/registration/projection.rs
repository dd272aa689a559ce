//! The mapping from the ground to a painting that is fitted to tie points.
//!
//! The mapping is the mean of the [`Model`]'s Gaussian processes, given the points. The heading, the
//! perspective and the size of each kind of bend are those that make the points most likely.

use std::f64::consts::TAU;

use glam::DVec2;
use ndarray::{Array1, Array2};
use terrane_base::parallel;

use super::gaussian_process::{GaussianProcess, LeaveOneOut};
use super::model::{
    Bend, HEADING, LOG_NOISE, Model, ModelPoint, Normalisation, PERSPECTIVE, SEARCH_STEPS, TYPICAL,
};
use super::tie_point::TiePoint;

/// The search for a projection starts from the best of this many evenly spaced directions of view.
const START_HEADINGS: usize = 24;
/// The search for a projection starts with this log standard deviation of the tie points' errors,
/// in widths of the painting. It is high enough to forgive a rough direction of view.
const START_LOG_NOISE: f64 = -4.0;
/// A full search for a projection's hyperparameters has at most this many rounds, which is enough
/// to converge.
pub(super) const FULL_SEARCH_ROUNDS: usize = 60;
/// The steps of the search for hyperparameters shrink after a round that lowers the cost, a
/// negative log probability, by no more than this amount.
const MIN_IMPROVEMENT: f64 = 0.01;
/// The factor by which the steps of the search for hyperparameters shrink after a round without
/// improvement.
const STEP_SHRINKAGE: f64 = 0.4;
/// The search for hyperparameters ends when its steps are smaller than this share of the first
/// ones.
const MIN_STEP_SHARE: f64 = 0.03;
/// A camera is impossible if its perspective magnifies a tie point by this much or more.
const MAX_MAGNIFICATION: f64 = 8.0;
/// This is added to a projection's cost, a negative log probability, if its camera is impossible,
/// such as one that mirrors the ground.
const IMPOSSIBLE_COST: f64 = 1e12;
/// Whether a projection is mirrored or upside down is measured to each side of the control points'
/// centroid, at this share of their radius.
const PROBE_RADII: f64 = 0.7;
/// The ground that the camera can show ends this share of the way from the control points' centroid
/// to the camera.
const MAX_FOREGROUND_SHARE: f64 = 0.88;
/// From this many tie points on, the Gaussian processes of the columns and of the rows are solved
/// on two threads.
const MIN_PARALLEL_TIES: usize = 64;

/// How far a tie point lies from where a projection predicts it.
#[derive(Clone, Copy)]
pub(super) struct Miss {
    /// The point's position minus the prediction, in widths of the painting to the right and down.
    pub offset: DVec2,
    /// The Mahalanobis length of the offset: how many standard deviations it amounts to.
    pub sigmas: f64,
}

/// Distances along the direction of view, in metres from the control points' centroid.
pub(super) struct DepthRange {
    /// The depth of the nearest tie point.
    pub nearest: f64,
    /// The depth of the farthest tie point.
    pub farthest: f64,
    /// The depth of the nearest ground that the camera can show.
    pub near_limit: f64,
}

/// A mapping from terrain coordinates (metres east and south) and heights to painting coordinates
/// (widths of the painting from its centre).
pub(super) struct Projection {
    model: Model,
    /// The tie points that the projection was fitted to.
    points: Vec<ModelPoint>,
    /// The Gaussian process that predicts a point's column in the painting, and the one for its
    /// row.
    processes: [GaussianProcess; 2],
}

impl Projection {
    /// Fits a projection to `ties`, with a full search for the hyperparameters.
    pub fn fit(ties: &[TiePoint], bend: Bend) -> Self {
        let start = |k: usize| {
            let mut hyperparameters = TYPICAL;
            hyperparameters[HEADING] = k as f64 * TAU / START_HEADINGS as f64;
            hyperparameters[LOG_NOISE] = START_LOG_NOISE;
            Self::conditioned(ties, Model::new(Normalisation::of(ties), hyperparameters, bend))
        };
        let best = (0..START_HEADINGS).map(start).min_by(|a, b| a.cost().total_cmp(&b.cost()));
        best.expect("some were tried").refit(ties, FULL_SEARCH_ROUNDS)
    }

    /// Fits a projection to other `ties`, with a pattern search of at most `rounds` rounds that
    /// starts from this projection's hyperparameters. With 0 rounds, those stay as they are.
    pub fn refit(&self, ties: &[TiePoint], rounds: usize) -> Self {
        let Model { normalisation, hyperparameters, bend, .. } = self.model;
        let fit_with = |values| Self::conditioned(ties, Model::new(normalisation, values, bend));
        let (mut best, mut step_share) = (fit_with(hyperparameters), 1.0);
        for _ in 0..rounds {
            let cost_before = best.cost();
            for (k, step) in SEARCH_STEPS.iter().enumerate().take(self.model.free_hyperparameters())
            {
                let try_step = |sign: f64| {
                    let mut values = best.model.hyperparameters;
                    values[k] += sign * step_share * step;
                    Some(fit_with(values)).filter(|tried| tried.cost() < best.cost())
                };
                best = try_step(1.0).or_else(|| try_step(-1.0)).unwrap_or(best);
            }
            let has_improved = best.cost() < cost_before - MIN_IMPROVEMENT;
            step_share *= if has_improved { 1.0 } else { STEP_SHRINKAGE };
            if step_share < MIN_STEP_SHARE {
                break;
            }
        }
        best
    }

    /// Makes the projection that `model` gives when its Gaussian processes are conditioned on
    /// `ties`. The hyperparameters stay as they are.
    fn conditioned(ties: &[TiePoint], model: Model) -> Self {
        let points: Vec<_> = ties.iter().map(|tie| model.point(tie.ground, tie.height)).collect();
        // Only the lower triangles are needed.
        let covariances = Array2::from_shape_fn((ties.len(), ties.len()), |(i, j)| {
            if j > i { [0.0; 2] } else { model.covariance(&points[i], &points[j]) }
        });
        let noise: Array1<f64> =
            ties.iter().map(|tie| model.noise_variance() + tie.extra_sigma.powi(2)).collect();
        let process = |axis: usize| {
            let covariance = covariances.mapv(|pair| pair[axis]) + Array2::from_diag(&noise);
            GaussianProcess::new(&covariance, ties.iter().map(|tie| tie.pixel[axis]).collect())
        };
        let processes = match ties.len() {
            ..MIN_PARALLEL_TIES => [0, 1].map(process),
            _ => parallel::join(|| process(0), || process(1)).into(),
        };
        Self { model, points, processes }
    }

    /// Returns how the position in the painting changes across the points' centroid, when the
    /// ground moves to the right, ahead, and up.
    fn central_differences(&self) -> [DVec2; 3] {
        let Normalisation { centre, radius, mean_height, height_sigma } = self.model.normalisation;
        let [right, forward] = self.model.axes();
        let difference = |step: DVec2, rise: f64| {
            self.project(centre + PROBE_RADII * step, mean_height + rise)
                - self.project(centre - PROBE_RADII * step, mean_height - rise)
        };
        [
            difference(right * radius, 0.0),
            difference(forward * radius, 0.0),
            difference(DVec2::ZERO, height_sigma),
        ]
    }

    /// Tells whether the projection is neither mirrored nor upside down. Ground to the right must
    /// appear to the right, and ground that is both farther and higher must appear higher.
    pub fn is_upright(&self) -> bool {
        let [right, ahead, up] = self.central_differences();
        right.x > 0.0 && ahead.y + up.y < 0.0
    }

    /// Returns the negative logarithm of the joint probability of the tie points and the
    /// hyperparameters, up to a constant. An impossible camera gets a prohibitive cost.
    pub fn cost(&self) -> f64 {
        let is_possible = self.model.hyperparameters[PERSPECTIVE] >= 0.0
            && self.points.iter().all(|point| point.scale < MAX_MAGNIFICATION)
            && self.central_differences()[0].x > 0.0;
        let [columns, rows] = &self.processes;
        columns.negative_log_likelihood
            + rows.negative_log_likelihood
            + self.model.negative_log_prior()
            + if is_possible { 0.0 } else { IMPOSSIBLE_COST }
    }

    /// Returns by how much the projection misses a `tie` that it was not fitted to.
    pub fn miss(&self, tie: &TiePoint) -> Miss {
        let point = self.model.point(tie.ground, tie.height);
        let offset = tie.pixel - self.project_tie(tie);
        let variance = |axis: usize| {
            let covariances: Array1<f64> =
                self.points.iter().map(|own| self.model.covariance(&point, own)[axis]).collect();
            let prior = self.model.covariance(&point, &point)[axis];
            let explained = self.processes[axis].explained_variance(covariances);
            (prior - explained).max(0.0) + self.model.noise_variance()
        };
        let sigmas = (offset * offset / DVec2::new(variance(0), variance(1))).element_sum().sqrt();
        Miss { offset, sigmas }
    }

    /// Returns, for each tie point that the projection was fitted to, by how much a fit to all the
    /// others would miss that point.
    pub fn leave_one_out(&self) -> Vec<Miss> {
        let squared_sigmas = |it: &LeaveOneOut| it.error * it.error / it.variance;
        let miss = |(x, y): (LeaveOneOut, LeaveOneOut)| Miss {
            offset: DVec2::new(x.error, y.error),
            sigmas: (squared_sigmas(&x) + squared_sigmas(&y)).sqrt(),
        };
        let [columns, rows] = &self.processes;
        columns.leave_one_out().zip(rows.leave_one_out()).map(miss).collect()
    }

    /// Returns the painting coordinates (widths of the painting from its centre) of a position on
    /// the `ground`, in terrain coordinates (metres east and south), at a `height` in metres. The
    /// result is linear in the height.
    pub fn project(&self, ground: DVec2, height: f64) -> DVec2 {
        let point = self.model.point(ground, height);
        let covariances: Vec<_> =
            self.points.iter().map(|own| self.model.covariance(&point, own)).collect();
        let mean = |axis: usize| self.processes[axis].mean(covariances.iter().map(|it| it[axis]));
        DVec2::new(mean(0), mean(1))
    }

    /// Returns the painting coordinates (widths of the painting from its centre) at which the
    /// projection shows the ground of a `tie`.
    pub fn project_tie(&self, tie: &TiePoint) -> DVec2 {
        self.project(tie.ground, tie.height)
    }

    /// Returns the direction of view, in degrees clockwise from north.
    pub fn azimuth(&self) -> f64 {
        self.model.hyperparameters[HEADING].to_degrees().rem_euclid(360.0)
    }

    /// Returns the centroid and the spread of the control points.
    pub fn normalisation(&self) -> Normalisation {
        self.model.normalisation
    }

    /// Returns the unit vectors to the right and forward, in terrain coordinates (east, south).
    pub fn axes(&self) -> [DVec2; 2] {
        self.model.axes()
    }

    /// Returns the depths between which the tie points lie, and how near the camera can see.
    pub fn depth_range(&self) -> DepthRange {
        let radius = self.model.normalisation.radius;
        let depths = || self.points.iter().map(|point| point.along);
        let perspective = self.model.hyperparameters[PERSPECTIVE].max(1e-6);
        DepthRange {
            nearest: depths().fold(0.0, f64::min) * radius,
            farthest: depths().fold(0.0, f64::max) * radius,
            near_limit: -MAX_FOREGROUND_SHARE / perspective * radius,
        }
    }
}
