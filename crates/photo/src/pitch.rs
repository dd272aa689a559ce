//! Measures the floor pitch, the distance from one floor to the next, by the autocorrelation of
//! vertical edges.

use ndarray::{Axis, Zip};
use terrane_raster::filter::blur;

use crate::canvas::Canvas;
use crate::filters::{Channel, box_blur, gradients};

/// The number of pixels that a picture should be scaled to for measuring the distance from one
/// floor to the next.
pub const WORKING_PIXELS: f64 = 150_000.0;
/// The longest side of the scaled picture in which the distance from one floor to the next is
/// measured.
pub const MAX_SIDE_PX: f64 = 1200.0;
/// The number of floors that a picture is taken to be high if nothing in it repeats: one floor and
/// a roof.
const FALLBACK_FLOORS: f32 = 1.5;
/// How far along an edge its gradient is averaged, in each direction.
const EDGE_RADIUS_PX: usize = 3;
/// The standard deviation of the blur of the edge strengths.
const EDGE_BLUR_PX: f32 = 2.0;
/// The standard deviation of the further blur that hides glazing bars when the bay width, the
/// distance from one column of windows to the next, is measured.
const BAY_BLUR_PX: f32 = 3.0;
/// The picture's height over the radius of the local mean that is removed before correlating.
const DETREND_DIVISOR: usize = 7;
/// The shortest distance between repeating floors, or columns of windows, that is looked for.
const MIN_PERIOD_PX: usize = 7;
/// A peak of the autocorrelation counts only if it rises at least this far above its valleys. The
/// autocorrelation is 1 at a shift of 0.
const MIN_PROMINENCE: f32 = 0.1;
/// A peak of the autocorrelation counts only if it has this share of the greatest peak's
/// prominence. The first peak that counts is one floor, and later ones are several.
const MIN_PROMINENCE_SHARE: f32 = 0.55;
/// A vertical period under this share of the distance between columns of windows is that of panes
/// or bricks, unless its peak in the autocorrelation has [`CLEAR_PROMINENCE`].
const MIN_PERIOD_SHARE_OF_BAY: f32 = 0.65;
/// A peak of the autocorrelation that rises this far above its valleys is not dismissed as panes or
/// bricks, however short its period. The autocorrelation is 1 at a shift of 0.
const CLEAR_PROMINENCE: f32 = 0.22;

/// A local maximum of the autocorrelation.
struct Peak {
    /// The shift, in rows, at which the autocorrelation has this peak.
    lag: usize,
    /// How far the peak rises above the higher of the valleys on its two sides.
    prominence: f32,
}

/// Returns how many floors would fill the canvas from top to bottom, which is at least 1.
pub fn count_floors(canvas: &Canvas) -> f32 {
    let [across, down] = gradients(&canvas.light);
    let lines = |gradient: &Channel, along| {
        let lines = blur(&box_blur(gradient, along).mapv(|g| g.abs().sqrt()), EDGE_BLUR_PX);
        let [median] = canvas.quantiles(&lines, [0.5]);
        Zip::from(&lines)
            .and(&canvas.visible)
            .map_collect(|&v, &visible| if visible { v } else { median })
    };
    let (vertical, horizontal) =
        (lines(&across, [0, EDGE_RADIUS_PX]), lines(&down, [EDGE_RADIUS_PX, 0]));
    let channels = [&vertical - &horizontal, vertical];
    // A bay is the distance from one column of windows to the next. If no floors repeat, it stands
    // in for the pitch.
    let bay =
        period(&channels.each_ref().map(|channel| blur(channel, BAY_BLUR_PX).reversed_axes()), 0.0);
    let pitch = period(&channels, MIN_PERIOD_SHARE_OF_BAY * bay.unwrap_or_default()).or(bay);
    pitch.map_or(FALLBACK_FLOORS, |pitch| canvas.rows() as f32 / pitch).max(1.0)
}

/// Returns the number of rows after which both channels repeat, or `None` if they do not. A period
/// under `shortest` needs a clear peak.
fn period(channels: &[Channel; 2], shortest: f32) -> Option<f32> {
    let rows = channels[0].nrows();
    let [first, second] = channels.each_ref().map(|channel| {
        let channel = channel
            - &box_blur(
                &box_blur(channel, [0, rows / DETREND_DIVISOR]),
                [0, rows / DETREND_DIVISOR],
            );
        let products = channel.dot(&channel.t());
        let at = |lag: usize| products.slice_axis(Axis(1), (lag..).into()).diag().sum();
        let whole = at(0).max(1e-9);
        (0..rows).map(|lag| at(lag) / whole).collect::<Vec<_>>()
    });
    let correlation: Vec<_> = first.iter().zip(second).map(|(a, b)| a.midpoint(b)).collect();
    let over = |from: usize, to: usize| correlation[from..to.min(rows)].iter().copied();
    // A peak is the highest value within a fifth of its lag, and its valleys lie within three
    // fifths.
    let is_peak = |&lag: &usize| over(lag * 4 / 5, lag * 6 / 5 + 1).all(|v| v <= correlation[lag]);
    let peak_at = |lag: usize| {
        let lowest = |from, to| over(from, to).fold(f32::MAX, f32::min);
        Peak {
            lag,
            prominence: correlation[lag] - lowest(lag * 2 / 5, lag).max(lowest(lag, lag * 8 / 5)),
        }
    };
    let peaks: Vec<_> = (MIN_PERIOD_PX..rows * 5 / 8)
        .filter(is_peak)
        .map(peak_at)
        .filter(|peak| peak.lag as f32 >= shortest || peak.prominence >= CLEAR_PROMINENCE)
        .collect();
    let best = peaks.iter().map(|peak| peak.prominence).fold(0.0, f32::max);
    let &Peak { lag, .. } = peaks
        .iter()
        .find(|peak| peak.prominence >= MIN_PROMINENCE.max(MIN_PROMINENCE_SHARE * best))?;
    Some(lag as f32)
}
