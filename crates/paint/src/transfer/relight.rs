//! Corrects the brightness of patches whose guides only nearly match those of the target.

use ndarray::{Array1, Array2};
use terrane_base::parallel;
use terrane_raster::filter::{generate, luma};

use super::job::{EXCLUDED, Guide, Job};
use super::mapping::Mapping;

/// The most pixels of the painting that are used to fit its brightness to its guides.
const SAMPLES: usize = 20_000;
/// The greatest correction of a pixel's brightness, in 8-bit levels, so that guides which the
/// painting cannot match do not wash it out.
const MAX_CORRECTION: f32 = 48.0;
/// The number of Gauss-Seidel iterations that fit the painting's brightness to its guides.
const ITERATIONS: usize = 100;
/// The ridge term of the fit of brightness to the guides, in squared 8-bit levels. It keeps the
/// gain of a guide that hardly varies near 0.
const RIDGE: f32 = 25.0;

/// Brightens or darkens each pixel of `picture` by `strength` (0 to 1) times the difference between
/// the brightness that its guides predict and the brightness that its source's guides predict.
///
/// The prediction is linear in the guides, and is fitted to the painting by least squares. A guide
/// that says nothing about brightness changes nothing. `mapping` must come from `job`, and
/// `picture` from `mapping`.
pub fn relight(picture: &mut Array2<[u8; 3]>, job: &Job, mapping: &Mapping, strength: f32) {
    let gains = fit_gains(job);
    let predicted = |side: fn(&Guide) -> &Array2<u8>| {
        let mut sum = Array2::<f32>::zeros(side(&job.guides[0]).dim());
        for (guide, gain) in job.guides.iter().zip(&gains) {
            sum.zip_mut_with(side(guide), |sum, &value| *sum += gain * f32::from(value));
        }
        sum
    };
    let (at_source, at_target) =
        (predicted(|guide| &guide.exemplar), predicted(|guide| &guide.target));
    let shortfall = generate(picture.dim(), |x, y| {
        (at_target[[y, x]] - at_source[mapping.source([y, x])])
            .clamp(-MAX_CORRECTION, MAX_CORRECTION)
    });
    // The correction is averaged over 3 × 3 pixels, so that a guide's own grain is not printed on
    // the strokes.
    let (last, scale) = (picture.nrows() - 1, strength / 9.0);
    parallel::for_each(picture.rows_mut().into_iter().enumerate(), |(y, mut row)| {
        let down = &shortfall.row(y.saturating_sub(1))
            + &shortfall.row(y)
            + shortfall.row((y + 1).min(last));
        for (x, pixel) in row.iter_mut().enumerate() {
            let sum = down[x.saturating_sub(1)] + down[x] + down[(x + 1).min(down.len() - 1)];
            // The cast rounds towards zero, so the value is made positive first.
            let shift = (sum * scale + 256.5) as i16 - 256;
            *pixel = pixel.map(|value| (i16::from(value) + shift).clamp(0, 255) as u8);
        }
    });
}

/// Returns, for each guide, the change in the painting's luma for a step of 1 in that guide.
fn fit_gains(job: &Job) -> Array1<f32> {
    let (columns, channels) = (job.painting.ncols(), job.guides.len());
    let pixels = (0..job.painting.len())
        .step_by(job.painting.len() / SAMPLES + 1)
        .map(|i| [i / columns, i % columns]);
    let usable = |pixel: &[usize; 2]| {
        job.labels.as_ref().is_none_or(|labels| labels.exemplar[*pixel] < EXCLUDED)
    };
    let pixels: Vec<_> = pixels.filter(usable).collect();
    let mut samples = Array2::from_shape_fn((channels + 1, pixels.len()), |(channel, i)| match job
        .guides
        .get(channel)
    {
        Some(guide) => f32::from(guide.exemplar[pixels[i]]),
        None => luma(job.painting[pixels[i]].map(f32::from)),
    });
    samples.rows_mut().into_iter().for_each(|mut row| row -= row.mean().unwrap_or(0.0));
    let covariance =
        |a: usize, b: usize| samples.row(a).dot(&samples.row(b)) / pixels.len().max(1) as f32;
    let covariance = Array2::from_shape_fn((channels, channels + 1), |(a, b)| covariance(a, b));
    // The normal equations are solved by Gauss-Seidel iteration.
    let mut gains = Array1::<f32>::zeros(channels);
    for i in (0..ITERATIONS).flat_map(|_| 0..channels) {
        let others: f32 =
            (0..channels).filter(|&j| j != i).map(|j| covariance[[i, j]] * gains[j]).sum();
        gains[i] = (covariance[[i, channels]] - others) / (covariance[[i, i]] + RIDGE);
    }
    gains
}
