//! From the ground to a painting's pixels.
//!
//! Given its heading and the strength of its perspective, a camera with an upright picture plane is
//! linear in its other parameters. So is a bend: polynomials for what painters do to a whole view,
//! and a smooth random field for what they do to single mountains. Column and row are therefore
//! Gaussian processes, and heading, perspective and the size of each kind of bend are those that
//! make the points most likely.

use std::f64::consts::TAU;

use glam::DVec2;
use ndarray::{Array1, Array2};

use super::process::Process;

/// A control point, or a spot that was matched. Pixels are in widths of the painting from its
/// centre.
#[derive(Clone, Copy)]
pub(super) struct Tie {
    /// Metres east and south.
    pub ground: DVec2,
    pub height: f64,
    pub pixel: DVec2,
    /// How far off it may be, beyond the noise of all.
    pub slack: f64,
}

/// The heading in radians and the perspective; then the logarithms of the noise, of the
/// polynomials, of the field across and down, of its effect on heights, and of its reach.
type Settings = [f64; 8];

/// Their usual values, and the first steps of the search. A logarithm is expected within two.
const USUAL: Settings = [0.0, 0.1, -6.9, -4.6, -5.8, -5.8, -6.2, -0.5];
const STEPS: Settings = [0.08, 0.04, 0.5, 0.7, 0.7, 0.7, 0.7, 0.3];

/// Rounds in which a search settles.
pub(super) const THOROUGH: usize = 60;

/// Ground to the right, ahead and up, in units of the points' own spread.
#[derive(Clone, Copy)]
struct Spot {
    across: f64,
    along: f64,
    up: f64,
    /// The scale that perspective gives it.
    scale: f64,
}

/// The points' middle and spread.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub centre: DVec2,
    pub radius: f64,
    height: f64,
    relief: f64,
}

impl Frame {
    fn of(ties: &[Tie]) -> Self {
        let mean =
            |value: &dyn Fn(&Tie) -> f64| ties.iter().map(value).sum::<f64>() / ties.len() as f64;
        let (centre, height) = (
            DVec2::new(mean(&|tie| tie.ground.x), mean(&|tie| tie.ground.y)),
            mean(&|tie| tie.height),
        );
        let radius = mean(&|tie| tie.ground.distance_squared(centre)).sqrt().max(1e-3);
        let relief = mean(&|tie| (tie.height - height).powi(2)).sqrt().max(0.002 * radius);
        Self { centre, radius, height, relief }
    }
}

#[derive(Clone, Copy)]
struct Model {
    frame: Frame,
    settings: Settings,
    bend: bool,
    /// The settings from the noise on, not as logarithms. Without a bend its sizes are 0.
    sizes: [f64; 6],
}

impl Model {
    fn new(frame: Frame, settings: Settings, bend: bool) -> Self {
        let sizes =
            std::array::from_fn(
                |k| if bend || k == 0 || k == 5 { settings[k + 2].exp() } else { 0.0 },
            );
        Self { frame, settings, bend, sizes }
    }

    fn axes(&self) -> [DVec2; 2] {
        let right = DVec2::from_angle(self.settings[0]);
        [right, -right.perp()]
    }

    fn spot(&self, ground: DVec2, height: f64) -> Spot {
        let [across, along] =
            self.axes().map(|axis| axis.dot(ground - self.frame.centre) / self.frame.radius);
        let scale = 1.0 / (1.0 + self.settings[1] * along).max(0.1);
        Spot { across, along, up: (height - self.frame.height) / self.frame.relief, scale }
    }

    fn noise(&self) -> f64 {
        self.sizes[0].powi(2) + 4e-8
    }

    /// Of two spots' columns, and of their rows.
    fn covariance(&self, p: &Spot, q: &Spot) -> [f64; 2] {
        let [_, whole, sideways, upward, taller, reach] = self.sizes;
        let (across, along, up) = (p.across * q.across, p.along * q.along, p.up * q.up);
        // Matérn's kernel: smooth, but free to change fast at one mountain.
        let apart = 3f64.sqrt() * (p.across - q.across).hypot(p.along - q.along) / reach;
        let field = (1.0 + apart) * (-apart).exp();
        // The picture's centre need not be the camera's, and a scan may be a little askew.
        let shear = 0.2 * self.settings[1] + 0.005;
        let column = 1.0 + across + shear * shear * along + 4e-6 * up + sideways * sideways * field;
        // The progressive bend, the curved horizon, and exaggeration that grows with distance.
        let polynomials = along * along * (4.0 + 0.5 * along)
            + across * across * (0.5 + 0.2 * along)
            + 0.25 * up * along;
        let row = 1.0
            + along
            + 0.01 * up
            + 2.5e-5 * across
            + whole * whole * polynomials
            + (upward * upward + taller * taller * up) * field;
        [column, row].map(|covariance| covariance * p.scale * q.scale)
    }
}

pub(super) struct Fit {
    model: Model,
    spots: Vec<Spot>,
    axes: [Process; 2],
}

impl Fit {
    fn with(ties: &[Tie], model: Model) -> Self {
        let spots: Vec<_> = ties.iter().map(|tie| model.spot(tie.ground, tie.height)).collect();
        let both = Array2::from_shape_fn((ties.len(), ties.len()), |(i, j)| {
            if j > i { [0.0; 2] } else { model.covariance(&spots[i], &spots[j]) }
        });
        let noise: Array1<f64> = ties.iter().map(|tie| model.noise() + tie.slack.powi(2)).collect();
        let process = |axis: usize| {
            let covariance = both.mapv(|pair| pair[axis]) + Array2::from_diag(&noise);
            Process::new(&covariance, ties.iter().map(|tie| tie.pixel[axis]).collect())
        };
        let axes = match ties.len() {
            ..64 => [0, 1].map(process),
            _ => rayon::join(|| process(0), || process(1)).into(),
        };
        Self { model, spots, axes }
    }

    /// How the picture moves for a step to the right, ahead and up, from the middle.
    fn slopes(&self) -> [DVec2; 3] {
        let (Frame { centre, radius, height, relief }, [right, forward]) =
            (self.model.frame, self.model.axes());
        [(right * radius, 0.0), (forward * radius, 0.0), (DVec2::ZERO, relief)].map(|(step, up)| {
            self.at(centre + 0.7 * step, height + up) - self.at(centre - 0.7 * step, height - up)
        })
    }

    /// Whether the distance or the heights rise in the picture, as they must.
    pub fn is_upright(&self) -> bool {
        let [right, ahead, up] = self.slopes();
        right.x > 0.0 && ahead.y + up.y < 0.0
    }

    /// The negative logarithm of how likely the ties and the settings are, but for a constant.
    pub fn cost(&self) -> f64 {
        let settings = self.model.settings;
        let unusual: f64 =
            (2..8).map(|k| ((settings[k] - USUAL[k]) / (2.0 * STEPS[k])).powi(2) / 2.0).sum();
        let possible = settings[1] >= 0.0
            && self.spots.iter().all(|spot| spot.scale < 8.0)
            && self.slopes()[0].x > 0.0;
        self.axes[0].surprise + self.axes[1].surprise + unusual + if possible { 0.0 } else { 1e12 }
    }

    /// Fits other ties, with a pattern search of at most so many `rounds` from these settings.
    pub fn refitted(&self, ties: &[Tie], rounds: usize) -> Self {
        let Model { frame, settings, bend, .. } = self.model;
        let fit = |settings| Self::with(ties, Model::new(frame, settings, bend));
        let (mut best, mut stride) = (fit(settings), 1.0);
        for _ in 0..rounds {
            let before = best.cost();
            for k in 0..if bend { 8 } else { 3 } {
                let step = |way: f64| {
                    let mut settings = best.model.settings;
                    settings[k] += way * stride * STEPS[k];
                    Some(fit(settings)).filter(|tried| tried.cost() < best.cost())
                };
                best = step(1.0).or_else(|| step(-1.0)).unwrap_or(best);
            }
            stride *= if best.cost() < before - 0.01 { 1.0 } else { 0.4 };
            if stride < 0.03 {
                break;
            }
        }
        best
    }

    pub fn new(ties: &[Tie], bend: bool) -> Self {
        let start = |k: usize| {
            let mut settings = USUAL;
            (settings[0], settings[2]) = (k as f64 * TAU / 24.0, -4.0);
            Self::with(ties, Model::new(Frame::of(ties), settings, bend))
        };
        let best = (0..24).map(start).min_by(|a, b| a.cost().total_cmp(&b.cost()));
        best.expect("some were tried").refitted(ties, THOROUGH)
    }

    /// How far it misses another point, and that in standard deviations.
    pub fn miss(&self, tie: &Tie) -> (f64, f64) {
        let (spot, miss) = (self.model.spot(tie.ground, tie.height), tie.pixel - self.project(tie));
        let variance = |axis: usize| {
            let covariances: Array1<f64> =
                self.spots.iter().map(|own| self.model.covariance(&spot, own)[axis]).collect();
            (self.model.covariance(&spot, &spot)[axis] - self.axes[axis].explained(covariances))
                .max(0.0)
                + self.model.noise()
        };
        (miss.length(), (miss * miss / DVec2::new(variance(0), variance(1))).element_sum().sqrt())
    }

    /// For each point: by how much it misses what the others predict, and that in standard
    /// deviations.
    pub fn left_out(&self) -> Vec<(DVec2, f64)> {
        let both = self.axes[0].left_out().zip(self.axes[1].left_out());
        both.map(|(x, y)| (DVec2::new(x.0, y.0), (x.0 * x.0 / x.1 + y.0 * y.0 / y.1).sqrt()))
            .collect()
    }

    /// Where ground shows. It is linear in the height.
    pub fn at(&self, ground: DVec2, height: f64) -> DVec2 {
        let spot = self.model.spot(ground, height);
        let covariances: Vec<_> =
            self.spots.iter().map(|own| self.model.covariance(&spot, own)).collect();
        [0, 1].map(|axis| self.axes[axis].mean(covariances.iter().map(|pair| pair[axis]))).into()
    }

    pub fn project(&self, tie: &Tie) -> DVec2 {
        self.at(tie.ground, tie.height)
    }

    pub fn azimuth(&self) -> f64 {
        self.model.settings[0].to_degrees().rem_euclid(360.0)
    }

    pub fn frame(&self) -> Frame {
        self.model.frame
    }

    /// The directions right and forward, in metres east and south.
    pub fn directions(&self) -> [DVec2; 2] {
        self.model.axes()
    }

    /// In metres from the frame's centre: the nearest point, the farthest, and the nearest ground
    /// that the camera can show.
    pub fn depths(&self) -> [f64; 3] {
        let alongs = || self.spots.iter().map(|spot| spot.along);
        [
            alongs().fold(0.0, f64::min),
            alongs().fold(0.0, f64::max),
            -0.88 / self.model.settings[1].max(1e-6),
        ]
        .map(|along| along * self.model.frame.radius)
    }
}
