//! Splits a painting's luma into a smooth base layer of tones and a detail layer of strokes.

use ndarray::{Array1, Array2, Zip};
use terrane_raster::filter::{blur, lerp};

use super::options::Options;

/// The sigma of the blur that gives a painting's base layer of tones, as a multiple of the `radius`
/// option times the brush size.
const BASE_SIGMA_FACTOR: f32 = 1.15;
/// The sigma of the slight blur that takes noise out of the detail layer.
const DENOISE_SIGMA_PX: f32 = 0.6;

/// The mean contrast that the strokes are normalised to, in 8-bit levels.
const CONTRAST: f32 = 16.0;
/// The sigma of the blur over which the local contrast of strokes is measured, at a brush size of
/// 1.
const CONTRAST_SIGMA_PX: f32 = 8.0;
/// The share of the whole painting's contrast that is mixed into the local contrast by which
/// strokes are normalised.
const GLOBAL_CONTRAST_SHARE: f32 = 0.15;
/// A lower bound on the local contrast that strokes are divided by, in 8-bit levels, against
/// division by zero.
const MIN_CONTRAST: f32 = 1e-3;
/// The greatest factor by which the contrast of faint strokes is raised.
const MAX_GAIN: f32 = 6.0;
/// Strokes are softly limited to this many 8-bit levels above or below the base layer, which tames
/// glints.
const MAX_DETAIL: f32 = 50.0;

/// The brightest tone (local mean luma) of a prepared painting. The value 255 marks unusable
/// pixels.
const MAX_TONE: f32 = 254.0;
/// How far the painting's tones are moved towards an equalised histogram.
const EQUALISED_SHARE: f32 = 0.8;
/// If the standard deviation of a painting's tones is less than this, in levels, they cannot render
/// a picture alone, and more of the picture's own tone is used.
const MIN_TONE_SIGMA: f32 = 25.0;
/// The share of the base layer's contrast that stays in the luma whose texture the cost compares.
const COMPARED_BASE_SHARE: f32 = 0.6;
/// Strokes on black have this share of their strength. The share rises by 1 over `DARK_RAMP` levels
/// of tone, until it is 1.
const DARK_STRENGTH_SHARE: f32 = 0.5;
const DARK_RAMP: f32 = 140.0;

/// The two layers of a painting's luma, in 8-bit levels.
pub struct StrokeLayers {
    /// The blurred luma, on which the strokes lie.
    base: Array2<f32>,
    /// The strokes: the luma less the base layer, with its contrast normalised.
    detail: Array2<f32>,
    /// For each tone of the painting, the tone of a frame that it paints.
    tone_curve: [f32; 256],
    /// The factor for the contrast of the strokes.
    strength: f32,
    /// The share of a painted pixel's tone that comes from the frame, and not from the painting.
    pub relight: f32,
}

/// Returns the curve that partly equalises the histogram of `tones`, so that a dark painting still
/// has all its strokes for a bright picture.
fn tone_curve(tones: impl Iterator<Item = u8>) -> [f32; 256] {
    let mut counts = [0.0; 256];
    tones.for_each(|tone| counts[usize::from(tone)] += 1.0);
    let (all, mut below) = (counts.iter().sum::<f32>(), 0.0);
    std::array::from_fn(|tone| {
        below += counts[tone];
        lerp(tone as f32, MAX_TONE * (below - counts[tone] / 2.0) / all, EQUALISED_SHARE)
            .min(MAX_TONE)
    })
}

impl StrokeLayers {
    /// Splits the `luma` of a painting. Its statistics are taken at `samples`, which are (row,
    /// column) pairs spread over its opaque part.
    pub fn new(
        luma: &Array2<u8>,
        samples: &[(usize, usize)],
        options: &Options,
        brush_size: f32,
    ) -> Self {
        let light = luma.mapv(f32::from);
        let base = blur(&light, BASE_SIGMA_FACTOR * options.radius as f32 * brush_size);
        let sampled = |plane: &Array2<f32>| Array1::from_iter(samples.iter().map(|&at| plane[at]));
        // The contrast is normalised, within the painting and between paintings. Otherwise the
        // blankest parts would match best, and be used most.
        let mut detail = blur(&light, DENOISE_SIGMA_PX) - &base;
        let contrast = blur(&detail.abs(), CONTRAST_SIGMA_PX * brush_size);
        let mean_contrast = sampled(&contrast).mean().unwrap_or_default();
        Zip::from(&mut detail).and(&contrast).par_for_each(|detail, &contrast| {
            *detail *= (CONTRAST
                / lerp(contrast, mean_contrast, GLOBAL_CONTRAST_SHARE).max(MIN_CONTRAST))
            .min(MAX_GAIN);
            *detail /= (1.0 + (*detail / MAX_DETAIL).powi(2)).sqrt();
        });
        let tones = sampled(&base);
        Self {
            tone_curve: tone_curve(tones.iter().map(|&tone| tone as u8)),
            strength: options.strength as f32,
            relight: lerp(1.0, options.relight as f32, (tones.std(0.0) / MIN_TONE_SIGMA).min(1.0)),
            base,
            detail,
        }
    }

    /// Returns the tone of a frame that `painting_tone` is used to paint, by the curve that partly
    /// equalises the painting's histogram. Both are in 8-bit levels.
    pub fn frame_tone(&self, painting_tone: f32) -> f32 {
        let below = painting_tone.clamp(0.0, MAX_TONE) as usize;
        lerp(self.tone_curve[below], self.tone_curve[below + 1], painting_tone - below as f32)
    }

    /// Returns the luma whose texture the cost compares: the strokes on a flattened base layer.
    pub fn texture_luma(&self) -> Array2<u8> {
        Zip::from(&self.detail).and(&self.base).par_map_collect(|detail, &base| {
            (detail + lerp(128.0, base, COMPARED_BASE_SHARE)) as u8
        })
    }

    /// Returns the levels that the pixel at (row, column) adds to the frame's share of the tone:
    /// its stroke, and the painting's share of the tone.
    pub fn paint_value(&self, at: (usize, usize)) -> f32 {
        let tone = self.frame_tone(self.base[at]);
        // In the dark, the darker half of a strong stroke would be clipped, and the rest would look
        // grey.
        self.strength * self.detail[at] * (DARK_STRENGTH_SHARE + tone / DARK_RAMP).min(1.0)
            + (1.0 - self.relight) * tone
    }
}
