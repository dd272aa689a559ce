//! The distance from floor to floor, by the autocorrelation of upright edges.

use ndarray::{Axis, Zip};
use terrane_paint::filter::blur;

use crate::canvas::{Canvas, Plane, gradients, smear};

/// The pixels of the picture that the pitch is best looked for in.
pub const PIXELS: f64 = 150_000.0;
/// And its longest side.
pub const SIDE: f64 = 1200.0;
/// Where nothing repeats, one floor with its roof is taken to fill the picture.
const LONE_FLOOR: f32 = 1.5;
const SHORTEST: usize = 7;
/// A peak counts if it stands out this far, and this share as far as the best one. The first that
/// counts is one floor, and the later ones are several.
const LEAST_PEAK: f32 = 0.1;
const SHARE_OF_BEST: f32 = 0.55;
/// A rhythm that is faster than this share of the columns' is that of panes or bricks, unless its
/// peak is clear.
const FASTEST: f32 = 0.65;
const CLEAR_PEAK: f32 = 0.22;

/// How many floors would fill the canvas from top to bottom; at least 1.
pub fn floors(canvas: &Canvas) -> f32 {
    let [across, down] = gradients(&canvas.light);
    let lines = |gradient: &Plane, along| {
        let lines = blur(&smear(gradient, along).mapv(|g| g.abs().sqrt()), 2.0);
        let [usual] = canvas.quantiles(&lines, [0.5]);
        Zip::from(&lines).and(&canvas.seen).map_collect(|&v, &seen| if seen { v } else { usual })
    };
    let (upright, level) = (lines(&across, [0, 3]), lines(&down, [3, 0]));
    let planes = [&upright - &level, upright];
    // Blurring hides the windows' own bars. Where no floors repeat, a bay stands for one.
    let bay = period(&planes.each_ref().map(|plane| blur(plane, 3.0).reversed_axes()), 0.0);
    let pitch = period(&planes, FASTEST * bay.unwrap_or_default()).or(bay);
    pitch.map_or(LONE_FLOOR, |pitch| canvas.dim().0 as f32 / pitch).max(1.0)
}

/// The rows after which both planes repeat, if they do.
fn period(planes: &[Plane; 2], shortest: f32) -> Option<f32> {
    let rows = planes[0].nrows();
    let [first, second] = planes.each_ref().map(|plane| {
        let plane = plane - &smear(&smear(plane, [0, rows / 7]), [0, rows / 7]);
        let products = plane.dot(&plane.t());
        let at = |lag: usize| products.slice_axis(Axis(1), (lag..).into()).diag().sum();
        let whole = at(0).max(1e-9);
        (0..rows).map(|lag| at(lag) / whole).collect::<Vec<_>>()
    });
    let likeness: Vec<_> = first.iter().zip(second).map(|(a, b)| a.midpoint(b)).collect();
    let over = |from: usize, to: usize| likeness[from..to.min(rows)].iter().copied();
    let is_peak = |&lag: &usize| over(lag * 4 / 5, lag * 6 / 5 + 1).all(|v| v <= likeness[lag]);
    let prominence = |lag: usize| {
        let lowest = |from, to| over(from, to).fold(f32::MAX, f32::min);
        (lag, likeness[lag] - lowest(lag * 2 / 5, lag).max(lowest(lag, lag * 8 / 5)))
    };
    let peaks: Vec<_> = (SHORTEST..rows * 5 / 8)
        .filter(is_peak)
        .map(prominence)
        .filter(|&(lag, peak)| lag as f32 >= shortest || peak >= CLEAR_PEAK)
        .collect();
    let best = peaks.iter().map(|peak| peak.1).fold(0.0, f32::max);
    let &(lag, _) = peaks.iter().find(|peak| peak.1 >= LEAST_PEAK.max(SHARE_OF_BEST * best))?;
    Some(lag as f32)
}
