//! Shades a registered terrain in a painting's own light, so that the two can be compared.

use glam::Vec2;
use linfa_linalg::cholesky::SolveC;
use ndarray::{Array2, Zip};
use terrane_raster::filter::{blur, generate};

use super::render::Hit;
use crate::Terrain;

/// The blur that removes brushwork from a painting before it is matched with the shaded terrain.
const FINE_SIGMA_PX: f32 = 1.0;
/// The blur that gives a picture's broad tones, which are subtracted before the painting is matched
/// with the shaded terrain.
const COARSE_SIGMA_PX: f32 = 7.0;
/// The weight in the band-pass filter of a pixel that must not be used, where others have 1. It is
/// not 0, so that a blur of the weights can be divided by.
const UNUSABLE_WEIGHT: f32 = 1e-4;
/// Slopes are measured over this many times the control points' radius, divided by the painting's
/// columns, to each side. That is about a pixel.
const SLOPE_STEP_RADII: f32 = 4.0;
/// As a predictor of shading, a pixel's height is divided by this many typical rises. The typical
/// rise is the root mean square of the differences in height from which slopes are measured.
const ALTITUDE_CUE_RISES: f32 = 20.0;
/// The least-squares fit is regularised by multiplying the diagonal of its matrix by this.
const RIDGE_FACTOR: f64 = 1.02;

/// The number of cues from which a pixel's shading is predicted: the three components of the
/// normal, the altitude, the depth, and whether it is sky.
const CUES: usize = 6;
/// The predictors of shading for a pixel that shows none of the terrain: an upright normal, no
/// altitude or depth, and the flag for sky.
const SKY_CUES: [f32; CUES] = [0.0, 0.0, 1.0, 0.0, 0.0, 1.0];

/// A painting, scaled down and filtered, in which windows of the shaded terrain are searched for.
pub(super) struct MatchTarget {
    /// The painting's luma, after [`band_pass`].
    pub light: Array2<f32>,
    /// Whether each pixel of the painting may be used for matching.
    pub usable: Array2<bool>,
}

/// Keeps the forms of a `picture`, and removes both its brushwork and its broad tones, with a
/// difference of Gaussians. The result is about 0 where the picture is not `usable`.
pub(super) fn band_pass(picture: &Array2<f32>, usable: &Array2<bool>) -> Array2<f32> {
    let weights = usable.mapv(|usable| if usable { 1.0 } else { UNUSABLE_WEIGHT });
    let mean = |sigma: f32| blur(&(picture * &weights), sigma) / blur(&weights, sigma);
    (mean(FINE_SIGMA_PX) - mean(COARSE_SIGMA_PX)) * &weights
}

/// Predicts the light of `target` from the terrain's `hits`, as the least-squares mix of their
/// band-passed slopes, altitude, depth and sky. `radius` is that of the control points, in metres.
/// Returns `None` if no mix can be found.
pub(super) fn predict_light(
    terrain: &Terrain,
    hits: &Array2<Hit>,
    radius: f32,
    target: &MatchTarget,
) -> Option<Array2<f32>> {
    let cues = cues(terrain, hits, radius)?;
    let cues: [_; CUES] =
        std::array::from_fn(|k| band_pass(&cues.mapv(|cues| cues[k]), &target.usable));
    let dot = |a: &Array2<f32>, b: &Array2<f32>| {
        Zip::from(a).and(b).fold(0.0, |sum, &a, &b| sum + f64::from(a * b))
    };
    let mut gram = Array2::from_shape_fn((CUES, CUES), |(i, j)| dot(&cues[i], &cues[j]));
    gram.diag_mut().mapv_inplace(|square| RIDGE_FACTOR * square + 1e-6);
    let moments = Array2::from_shape_fn((CUES, 1), |(i, _)| dot(&cues[i], &target.light));
    let mix = gram.solvec(&moments).ok()?;
    Some(generate(hits.dim(), |x, y| (0..CUES).map(|k| mix[[k, 0]] as f32 * cues[k][[y, x]]).sum()))
}

/// Returns the cues from which each pixel's shading is predicted: its normal, altitude and depth,
/// and whether it is sky. `radius` is that of the control points, in metres. Returns `None` if
/// `hits` is empty.
fn cues(terrain: &Terrain, hits: &Array2<Hit>, radius: f32) -> Option<Array2<[f32; CUES]>> {
    let step = (SLOPE_STEP_RADII * radius / hits.ncols() as f32)
        .max(0.5 * terrain.cell_size().min_element());
    let rises = generate(hits.dim(), |x, y| {
        let ground = hits[[y, x]].ground;
        let rise = |axis: Vec2| {
            terrain.height_at(ground + axis * step) - terrain.height_at(ground - axis * step)
        };
        if ground.is_nan() { Vec2::ZERO } else { Vec2::new(rise(Vec2::X), rise(Vec2::Y)) }
    });
    // Painters shade gentle hills as strongly as steep mountains, so slopes are normalised.
    let typical_rise = rises.mapv(Vec2::length_squared).mean()?.sqrt() + 1e-6;
    Some(Zip::from(hits).and(&rises).map_collect(|hit, rise| {
        if hit.depth.is_nan() {
            return SKY_CUES;
        }
        let normal = (*rise / typical_rise).extend(1.0).normalize();
        let altitude = hit.height / typical_rise / ALTITUDE_CUE_RISES;
        [normal.x, normal.y, normal.z, altitude, hit.depth / radius, 0.0]
    }))
}
