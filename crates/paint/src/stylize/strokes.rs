//! A painting's luma, parted into its strokes and the tones that they lie on.

use ndarray::{Array1, Array2, Zip};
use terrane_raster::filter::{blur, lerp};

use super::Options;

/// Strokes are what a blur of this many times the radius takes out.
const STROKES: f32 = 1.15;
/// Their mean contrast in levels, the reach over which it is evened out, and the most that it is
/// raised by. A glint is held below the peak.
const CONTRAST: f32 = 16.0;
const REACH: f32 = 8.0;
const GAIN: f32 = 6.0;
const PEAK: f32 = 50.0;
/// A painting whose tones deviate less than this cannot paint a picture's alone.
const VARIED: f32 = 25.0;

pub struct Strokes {
    ground: Array2<f32>,
    grain: Array2<f32>,
    ranks: [f32; 256],
    strength: f32,
    /// The share of a pixel's tone that is the picture's.
    pub relight: f32,
}

/// For each tone of the painting, the picture's tone that it paints: its rank, so that a dark
/// painting still has all its strokes for a bright picture.
fn ranks(tones: impl Iterator<Item = u8>) -> [f32; 256] {
    let mut counts = [0.0; 256];
    tones.for_each(|tone| counts[usize::from(tone)] += 1.0);
    let (all, mut below) = (counts.iter().sum::<f32>(), 0.0);
    std::array::from_fn(|tone| {
        below += counts[tone];
        lerp(tone as f32, 254.0 * (below - counts[tone] / 2.0) / all, 0.8).min(254.0)
    })
}

impl Strokes {
    /// `samples` are rows and columns all over the painting's opaque part.
    pub fn new(
        luma: &Array2<u8>,
        samples: &[(usize, usize)],
        options: &Options,
        zoom: f32,
    ) -> Self {
        let light = luma.mapv(f32::from);
        let ground = blur(&light, STROKES * options.radius as f32 * zoom);
        let sampled = |plane: &Array2<f32>| Array1::from_iter(samples.iter().map(|&at| plane[at]));
        // The contrast is evened out, within the painting and between paintings. Otherwise its
        // blankest parts would match best, and be used most.
        let mut grain = blur(&light, 0.6) - &ground;
        let contrast = blur(&grain.abs(), REACH * zoom);
        let usual = sampled(&contrast).mean().unwrap_or_default();
        Zip::from(&mut grain).and(&contrast).par_for_each(|grain, &contrast| {
            *grain *= (CONTRAST / lerp(contrast, usual, 0.15).max(1e-3)).min(GAIN);
            *grain /= (1.0 + (*grain / PEAK).powi(2)).sqrt();
        });
        let tones = sampled(&ground);
        Self {
            ranks: ranks(tones.iter().map(|&tone| tone as u8)),
            strength: options.strength as f32,
            relight: lerp(1.0, options.relight as f32, (tones.std(0.0) / VARIED).min(1.0)),
            ground,
            grain,
        }
    }

    /// The picture's tone that one of the painting's stands for.
    pub fn tone(&self, own: f32) -> f32 {
        let below = own.clamp(0.0, 254.0) as usize;
        lerp(self.ranks[below], self.ranks[below + 1], own - below as f32)
    }

    /// The luma whose texture is compared.
    pub fn evened(&self) -> Array2<u8> {
        Zip::from(&self.grain)
            .and(&self.ground)
            .par_map_collect(|grain, &ground| (grain + lerp(128.0, ground, 0.6)) as u8)
    }

    /// What a pixel adds to the picture's share of the tone.
    pub fn added(&self, at: (usize, usize)) -> f32 {
        let tone = self.tone(self.ground[at]);
        // In the dark, half of a strong stroke would be cut off, and the other half look grey.
        self.strength * self.grain[at] * (0.5 + tone / 140.0).min(1.0) + (1.0 - self.relight) * tone
    }
}
