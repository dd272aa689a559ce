//! Corrects the brightness of patches whose guides are only nearly what the target asked for.

use ndarray::{Array1, Array2, Zip};
use terrane_raster::filter::{generate, luma};

use super::{Guide, Job, Mapping};

/// Pixels of the painting that the fit looks at.
const SAMPLES: usize = 20_000;
/// The greatest correction, so that guides which the painting cannot match do not wash it out.
const LIMIT: f32 = 48.0;

/// Adds `strength` (0 to 1) times the brightness that each pixel lacks.
///
/// How brightness follows the guides is fitted to the painting by least squares. A guide that
/// says nothing about brightness changes nothing. `mapping` must come from `job`, and `picture`
/// from `mapping`.
pub fn relight(picture: &mut Array2<[u8; 3]>, job: &Job, mapping: &Mapping, strength: f32) {
    let gains = fit(job);
    let predicted = |side: fn(&Guide) -> &Array2<u8>| {
        let mut sum = Array2::<f32>::zeros(side(&job.guides[0]).dim());
        for (guide, gain) in job.guides.iter().zip(&gains) {
            sum.zip_mut_with(side(guide), |sum, &value| *sum += gain * f32::from(value));
        }
        sum
    };
    let (offered, wanted) = (predicted(|guide| &guide.exemplar), predicted(|guide| &guide.target));
    let lacking = generate(picture.dim(), |x, y| {
        (wanted[[y, x]] - offered[mapping.source([y, x])]).clamp(-LIMIT, LIMIT)
    });
    // Averaged over 3 × 3 pixels, so that a guide's own grain is not printed on the strokes.
    let (last, scale) = (picture.nrows() - 1, strength / 9.0);
    Zip::indexed(picture.rows_mut()).par_for_each(|y, mut row| {
        let down =
            &lacking.row(y.saturating_sub(1)) + &lacking.row(y) + lacking.row((y + 1).min(last));
        for (x, pixel) in row.iter_mut().enumerate() {
            let sum = down[x.saturating_sub(1)] + down[x] + down[(x + 1).min(down.len() - 1)];
            let shift = (sum * scale + 256.5) as i16 - 256;
            *pixel = pixel.map(|value| (i16::from(value) + shift).clamp(0, 255) as u8);
        }
    });
}

/// The change in the painting's luma for a step in each guide.
fn fit(job: &Job) -> Array1<f32> {
    let (columns, channels) = (job.painting.ncols(), job.guides.len());
    let pixels = (0..job.painting.len())
        .step_by(job.painting.len() / SAMPLES + 1)
        .map(|i| [i / columns, i % columns]);
    let usable = |pixel: &[usize; 2]| {
        job.labels.as_ref().is_none_or(|labels| labels.exemplar[*pixel] < super::EXCLUDED)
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
    // Gauss-Seidel on the normal equations. The ridge term quiets guides that hardly vary.
    let mut gains = Array1::<f32>::zeros(channels);
    for i in (0..100).flat_map(|_| 0..channels) {
        let others: f32 =
            (0..channels).filter(|&j| j != i).map(|j| covariance[[i, j]] * gains[j]).sum();
        gains[i] = (covariance[[i, channels]] - others) / (covariance[[i, i]] + 25.0);
    }
    gains
}
