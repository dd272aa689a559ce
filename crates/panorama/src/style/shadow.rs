//! Tells shadow from light in a painting. Painters make their light bright and warm, and their
//! shadow dark and blue.

use glam::Vec3;
use ndarray::Array2;
use terrane_raster::filter::{generate, quantiles};

use super::exemplar::MAX_SAMPLES;
use super::region::Region;
use crate::colour::{from_bytes, to_ycbcr};

/// The weights of Y, Cb and Cr in a colour's sunniness, which is high for bright, warm colours. A
/// region's least sunny pixels are its shadow.
const SUNNINESS: Vec3 = Vec3::new(1.0, -1.5, 0.0);
/// The least and the greatest share of a region's pixels that may count as shadow.
const MIN_SHADOW_SHARE: f32 = 0.3;
const MAX_SHADOW_SHARE: f32 = 0.6;
/// The number of thresholds that are tried, from the least share of shadow to the greatest.
const THRESHOLDS: usize = 16;

/// Marks the land that lies in shadow. Each region gets a threshold of its own, from its usable
/// pixels.
pub(crate) fn detect_shadow(
    underpainting: &Array2<[u8; 3]>,
    regions: &Array2<Region>,
    unusable: &Array2<bool>,
) -> Array2<bool> {
    let sunniness = underpainting.mapv(|colour| to_ycbcr(from_bytes(colour)).dot(SUNNINESS));
    let mut samples = vec![Vec::new(); Region::COUNT];
    let pixels = sunniness.iter().zip(regions).zip(unusable);
    for ((&value, region), &unusable) in pixels.step_by(regions.len() / MAX_SAMPLES + 1) {
        if !unusable {
            samples[region.index()].push(value);
        }
    }
    let thresholds: Vec<f32> = samples.iter().map(|values| otsu_threshold(values)).collect();
    generate(regions.dim(), |x, y| {
        regions[[y, x]].is_land() && sunniness[[y, x]] < thresholds[regions[[y, x]].index()]
    })
}

/// Returns the threshold at which the values below and above differ most (Otsu's method), among
/// those that leave from `MIN_SHADOW_SHARE` to `MAX_SHADOW_SHARE` of the values below.
fn otsu_threshold(values: &[f32]) -> f32 {
    let shares: [f32; THRESHOLDS] = std::array::from_fn(|k| {
        MIN_SHADOW_SHARE
            + (MAX_SHADOW_SHARE - MIN_SHADOW_SHARE) * k as f32 / (THRESHOLDS - 1) as f32
    });
    let mean = values.iter().sum::<f32>() / values.len() as f32;
    let separation = |&(share, threshold): &(f32, f32)| {
        let below: f32 =
            values.iter().filter(|&&value| value < threshold).map(|value| value - mean).sum();
        below * below / (share * (1.0 - share))
    };
    let thresholds = quantiles(values.iter().copied(), shares).unwrap_or_default();
    (shares.into_iter().zip(thresholds))
        .max_by(|a, b| separation(a).total_cmp(&separation(b)))
        .map_or(0.0, |(_, threshold)| threshold)
}
