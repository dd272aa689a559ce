//! The prior over the ways in which a painter may map the ground to a painting.
//!
//! Given its heading and the strength of its perspective, a camera with an upright picture plane is
//! linear in its other parameters. So is a bend, which consists of polynomials for what painters do
//! to a whole view, and a smooth random field for what they do to single mountains. A point's column
//! and row are therefore Gaussian processes, and this module gives their covariance.

use glam::DVec2;

use super::tie_point::TiePoint;

/// The hyperparameters of a [`Model`], indexed by constants such as `HEADING`. All but the first
/// two are natural logarithms. Standard deviations are in widths of the painting.
pub(super) type Hyperparameters = [f64; 8];
/// The index of the hyperparameter that is the direction of view, in radians clockwise from north.
pub(super) const HEADING: usize = 0;
/// The index of the hyperparameter that is the strength of perspective: the control points' radius,
/// from the [`Normalisation`], divided by the camera's distance.
pub(super) const PERSPECTIVE: usize = 1;
/// The index of the hyperparameter that is the log standard deviation of the tie points' own
/// errors, in widths of the painting.
pub(super) const LOG_NOISE: usize = 2;
/// The index of the hyperparameter that is the log standard deviation of the polynomials that bend
/// the whole view, in widths of the painting.
const LOG_POLYNOMIALS: usize = 3;
/// The index of the hyperparameter that is the log standard deviation of the random field that
/// moves ground sideways, in widths of the painting.
const LOG_FIELD_SIDEWAYS: usize = 4;
/// The index of the hyperparameter that is the log standard deviation of the random field that
/// moves ground up and down, in widths of the painting.
const LOG_FIELD_VERTICAL: usize = 5;
/// The index of the hyperparameter that is the log standard deviation of the random field that
/// exaggerates heights, in widths of the painting.
const LOG_FIELD_EXAGGERATION: usize = 6;
/// The index of the hyperparameter that is the log length scale of the random fields that deform
/// the ground, in radii of the control points, from the [`Normalisation`].
const LOG_FIELD_LENGTH: usize = 7;

/// The typical values of the hyperparameters, which are the means of the logarithms' priors.
pub(super) const TYPICAL: Hyperparameters = [0.0, 0.1, -6.9, -4.6, -5.8, -5.8, -6.2, -0.5];
/// The size of the first step that the pattern search takes in each hyperparameter.
pub(super) const SEARCH_STEPS: Hyperparameters = [0.08, 0.04, 0.5, 0.7, 0.7, 0.7, 0.7, 0.3];
/// The standard deviation of the prior of each logarithmic hyperparameter, as a multiple of its
/// entry in `SEARCH_STEPS`.
const PRIOR_SIGMA_STEPS: f64 = 2.0;

/// The standard deviation of the control points' heights counts as at least this share of their
/// radius on the ground.
const MIN_RELIEF_SHARE: f64 = 0.002;
/// For perspective, ground counts as at least this share as far from the camera as the control
/// points' centroid, which bounds its magnification.
const MIN_DISTANCE_SHARE: f64 = 0.1;
/// This variance, in squared widths of the painting, is added to the tie points' noise, so that
/// their covariance stays positive definite.
const MIN_NOISE_VARIANCE: f64 = 4e-8;

// The rest are prior variances or standard deviations of the projection's coefficients. The offsets,
// the column's coefficient of `across` and the row's coefficient of `along` have the variance 1.

/// The picture's centre need not be the camera's, which shears the columns with depth. The shear's
/// prior standard deviation grows by this much for each unit of the hyperparameter `PERSPECTIVE`.
const SHEAR_SIGMA_PER_PERSPECTIVE: f64 = 0.2;
/// The prior standard deviation of the shear of columns with depth, for a view without perspective,
/// in widths of the painting per radius of the control points.
const MIN_SHEAR_SIGMA: f64 = 0.005;
/// The prior variance of how far normalised height moves a point sideways, in widths of the
/// painting. It allows for a scan that is askew.
const LEAN_VARIANCE: f64 = 4e-6;
/// The prior variance of how far normalised distance to the right moves a point up or down, in
/// widths of the painting. It allows for a scan that is askew.
const TILT_VARIANCE: f64 = 2.5e-5;
/// The prior variance of how far normalised height moves a point up or down, in widths of the
/// painting.
const HEIGHT_VARIANCE: f64 = 0.01;
/// The prior variances of the terms in depth² and depth³ that bend the ground towards the horizon,
/// relative to the common variance of the model's polynomials.
const BEND_VARIANCES: [f64; 2] = [4.0, 0.5];
/// The prior variances of the terms that curve the horizon, relative to the common variance of the
/// model's polynomials. The terms are `across`² and `across`² × `along`, for right and ahead.
const CURVE_VARIANCES: [f64; 2] = [0.5, 0.2];
/// The prior variance of the term that exaggerates heights more with distance, relative to the
/// common variance of the model's polynomials.
const FAR_EXAGGERATION_VARIANCE: f64 = 0.25;

/// Whether a model lets the terrain be deformed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bend {
    /// The model is a camera alone.
    None,
    /// The model is a camera, with polynomials that bend the whole view and random fields that move
    /// single mountains.
    Free,
}

/// The centroid and the spread of the control points, by which positions are normalised.
#[derive(Clone, Copy)]
pub(super) struct Normalisation {
    /// The points' centroid, in terrain coordinates (metres east and south).
    pub centre: DVec2,
    /// The root mean square of the points' distances from the centroid, in metres.
    pub radius: f64,
    /// The points' mean height, in metres.
    pub mean_height: f64,
    /// The standard deviation of the points' heights, in metres.
    pub height_sigma: f64,
}

impl Normalisation {
    /// Measures the centroid and the spread of `ties`.
    pub fn of(ties: &[TiePoint]) -> Self {
        let mean = |value: &dyn Fn(&TiePoint) -> f64| {
            ties.iter().map(value).sum::<f64>() / ties.len() as f64
        };
        let centre = DVec2::new(mean(&|tie| tie.ground.x), mean(&|tie| tie.ground.y));
        let mean_height = mean(&|tie| tie.height);
        let radius = mean(&|tie| tie.ground.distance_squared(centre)).sqrt().max(1e-3);
        let height_sigma =
            mean(&|tie| (tie.height - mean_height).powi(2)).sqrt().max(MIN_RELIEF_SHARE * radius);
        Self { centre, radius, mean_height, height_sigma }
    }
}

/// A point of the ground relative to the control points' centroid, in the units of the
/// [`Normalisation`], on axes that are aligned with the view.
#[derive(Clone, Copy)]
pub(super) struct ModelPoint {
    /// The distance to the right of the control points' centroid, in radii of those points.
    across: f64,
    /// The distance ahead of the control points' centroid, in radii of those points.
    pub along: f64,
    /// The height above the control points' mean, in standard deviations of their heights.
    up: f64,
    /// The magnification that perspective gives the point, which is 1 at the centroid's depth.
    pub scale: f64,
}

/// A prior over projections, for one choice of the hyperparameters.
#[derive(Clone, Copy)]
pub(super) struct Model {
    pub normalisation: Normalisation,
    pub hyperparameters: Hyperparameters,
    pub bend: Bend,
    // These are the exponentials of the hyperparameters of the same names. Without a bend, the
    // standard deviations of the polynomials and the fields are 0.
    noise: f64,
    polynomials: f64,
    field_sideways: f64,
    field_vertical: f64,
    field_exaggeration: f64,
    field_length: f64,
}

impl Model {
    pub fn new(normalisation: Normalisation, hyperparameters: Hyperparameters, bend: Bend) -> Self {
        let if_bent = |k: usize| if bend == Bend::Free { hyperparameters[k].exp() } else { 0.0 };
        Self {
            normalisation,
            hyperparameters,
            bend,
            noise: hyperparameters[LOG_NOISE].exp(),
            polynomials: if_bent(LOG_POLYNOMIALS),
            field_sideways: if_bent(LOG_FIELD_SIDEWAYS),
            field_vertical: if_bent(LOG_FIELD_VERTICAL),
            field_exaggeration: if_bent(LOG_FIELD_EXAGGERATION),
            field_length: hyperparameters[LOG_FIELD_LENGTH].exp(),
        }
    }

    /// Returns how many of the hyperparameters, from the first on, have an effect on this model.
    pub fn free_hyperparameters(&self) -> usize {
        match self.bend {
            Bend::None => LOG_NOISE + 1,
            Bend::Free => self.hyperparameters.len(),
        }
    }

    /// Returns the negative logarithm of the hyperparameters' prior, up to a constant.
    pub fn negative_log_prior(&self) -> f64 {
        let sigmas = |k: usize| {
            (self.hyperparameters[k] - TYPICAL[k]) / (PRIOR_SIGMA_STEPS * SEARCH_STEPS[k])
        };
        (LOG_NOISE..TYPICAL.len()).map(|k| sigmas(k).powi(2) / 2.0).sum()
    }

    /// Returns the unit vectors to the right and forward, in terrain coordinates (east, south).
    pub fn axes(&self) -> [DVec2; 2] {
        let right = DVec2::from_angle(self.hyperparameters[HEADING]);
        [right, -right.perp()]
    }

    /// Normalises a position on the `ground`, in terrain coordinates (metres east and south), and
    /// its `height` in metres.
    pub fn point(&self, ground: DVec2, height: f64) -> ModelPoint {
        let Normalisation { centre, radius, mean_height, height_sigma } = self.normalisation;
        let [across, along] = self.axes().map(|axis| axis.dot(ground - centre) / radius);
        let scale = 1.0 / (1.0 + self.hyperparameters[PERSPECTIVE] * along).max(MIN_DISTANCE_SHARE);
        ModelPoint { across, along, up: (height - mean_height) / height_sigma, scale }
    }

    /// Returns the variance of the error that every tie point has, in squared widths of the
    /// painting.
    pub fn noise_variance(&self) -> f64 {
        self.noise.powi(2) + MIN_NOISE_VARIANCE
    }

    /// Returns the covariance of the columns at which two points appear, and that of their rows.
    pub fn covariance(&self, p: &ModelPoint, q: &ModelPoint) -> [f64; 2] {
        let (across, along, up) = (p.across * q.across, p.along * q.along, p.up * q.up);
        // The Matérn kernel of order 3/2 is smooth, but free to change fast at one mountain.
        let distance =
            3f64.sqrt() * (p.across - q.across).hypot(p.along - q.along) / self.field_length;
        let field = (1.0 + distance) * (-distance).exp();
        let shear =
            SHEAR_SIGMA_PER_PERSPECTIVE * self.hyperparameters[PERSPECTIVE] + MIN_SHEAR_SIGMA;
        let column = 1.0
            + across
            + shear * shear * along
            + LEAN_VARIANCE * up
            + self.field_sideways * self.field_sideways * field;
        let polynomials = along * along * (BEND_VARIANCES[0] + BEND_VARIANCES[1] * along)
            + across * across * (CURVE_VARIANCES[0] + CURVE_VARIANCES[1] * along)
            + FAR_EXAGGERATION_VARIANCE * up * along;
        let field_variance = self.field_vertical * self.field_vertical
            + self.field_exaggeration * self.field_exaggeration * up;
        let row = 1.0
            + along
            + HEIGHT_VARIANCE * up
            + TILT_VARIANCE * across
            + self.polynomials * self.polynomials * polynomials
            + field_variance * field;
        [column, row].map(|covariance| covariance * p.scale * q.scale)
    }
}
