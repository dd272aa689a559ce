//! Detects the cuts between the scenes of a video.

use super::motion::Motion;
use super::pyramid::Pyramid;

/// A scene cut is reported only if the mean confidence of the flow, from 0 to 1, is below this.
const MAX_CUT_CONFIDENCE: f64 = 0.3;
/// A scene cut is reported only if the correlation of the two frames' luma along the flow is below
/// this.
const MAX_CUT_CORRELATION: f64 = 0.8;
/// About this many pixels are sampled to test two frames for a scene cut.
const SAMPLES: usize = 4000;
/// No scene cut is reported if fewer sampled pixels than this lie outside black or white bars.
const MIN_SAMPLES: f64 = 16.0;
/// A pixel belongs to a black or white bar if its luma is outside this range and hardly changes.
const PICTURE_LUMA: std::ops::Range<f64> = 20.0..240.0;
const MAX_BAR_CHANGE: f64 = 2.0;
/// This is added to the variances and the covariance of two frames' luma, in squared 8-bit levels,
/// so that two blank frames correlate.
const NOISE_VARIANCE: f64 = 4.0;

/// Returns whether two frames show different scenes: the confidence of `motion` is low, and the
/// luma along it correlates poorly, which a mere change of exposure would not cause.
pub(crate) fn is_cut(from: &Pyramid, to: &Pyramid, motion: &Motion) -> bool {
    let (from, to, scale) = (&from.levels[0], &to.levels[0], (1 << motion.log2_cell) as f32);
    let step = (motion.cells.len() / SAMPLES).isqrt().max(1);
    let mut sums = [0.0; 7];
    for ((j, i), &[right, down, confidence]) in
        motion.cells.slice(ndarray::s![..;step, ..;step]).indexed_iter()
    {
        let (x, y) = (i * step, j * step);
        let [a, b] = [from.row(y)[x], to.at(x as f32 + right / scale, y as f32 + down / scale)]
            .map(f64::from);
        // Black or white bars stay through any cut, so they do not count.
        if (a - b).abs() < MAX_BAR_CHANGE && !PICTURE_LUMA.contains(&a) {
            continue;
        }
        let values = [1.0, confidence.into(), a, b, a * a, b * b, a * b];
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
    }
    let [_, confidence, a, b, aa, bb, ab] = sums.map(|sum| sum / sums[0]);
    let correlation = (ab - a * b + NOISE_VARIANCE)
        / ((aa - a * a + NOISE_VARIANCE) * (bb - b * b + NOISE_VARIANCE)).sqrt();
    sums[0] >= MIN_SAMPLES && confidence < MAX_CUT_CONFIDENCE && correlation < MAX_CUT_CORRELATION
}
