//! Styles: the exemplars that panoramas take their brushwork and colours from.
//!
//! A style is derived from paintings and their masks (`painting`), or painted stroke by stroke over
//! a view (`brushwork`). Either way it holds one exemplar with its guides, and a ramp of tones for
//! each class.

mod brush;
mod brushwork;
mod error;
mod exemplar;
mod file;
mod harmony;
mod layers;
mod options;
pub(crate) mod painting;
mod region;
pub(crate) mod shadow;
pub(crate) mod skyline;
mod swatches;
mod tones;

use serde::{Deserialize, Serialize};
use terrane_base::Warn;
use terrane_paint::transfer::EXCLUDED;

use crate::{Error, Warning};
pub use error::StyleError;
pub(crate) use exemplar::{Exemplar, FormGuides, PaintSample, resized};
pub use file::StyleFile;
pub use options::{Season, StyleOptions};
pub use painting::{Masks, Painting};
pub(crate) use region::{Region, region_index};
pub(crate) use swatches::{Demand, with_swatches};
pub(crate) use tones::{Tones, moments};

/// The lit or the shaded part of a region is painted from only if it has this many pixels, or at
/// least the pixels of the largest such part divided by [`SMALL_STYLE_DIVISOR`].
const MIN_LABEL_PIXELS: usize = 150;
const SMALL_STYLE_DIVISOR: usize = 8;
/// Two regions count as adjacent if their border is at least this long.
const MIN_BORDER_PX: usize = 40;
/// The paintings of a style are scaled down to at most this many pixels together.
const MAX_TOTAL_PIXELS: f32 = 6.6e6;
/// A style is refused if it has fewer colour samples of land than this.
const MIN_LAND_SAMPLES: usize = 64;

/// The brushwork and the colours that a panorama is painted with.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Style {
    /// All the style's paintings, packed side by side, with their guides.
    #[serde(rename = "panel")]
    pub(crate) exemplar: Exemplar,
    pub(crate) tones: Tones,
    /// Whether the guides were rendered, as for a built-in style, and not estimated from paintings.
    #[serde(rename = "exact")]
    pub(crate) has_exact_guides: bool,
    pub(crate) season: Season,
}

impl Style {
    /// Derives a style from paintings. Transparent pixels are never used. The sky is detected in
    /// each painting, unless it has been cut away, or a mask names it or all usable pixels.
    ///
    /// Fails if a painting is too small, or if next to none of the land can be used.
    pub fn from_paintings(
        paintings: &[Painting],
        options: &StyleOptions,
        warnings: &mut impl Warn<Warning>,
    ) -> Result<Self, Error> {
        Self::derive(paintings, options, warnings)
    }

    fn derive(
        paintings: &[Painting],
        options: &StyleOptions,
        warnings: &mut dyn Warn<Warning>,
    ) -> Result<Self, Error> {
        let max_pixels = MAX_TOTAL_PIXELS / paintings.len() as f32;
        let mut parts: Vec<_> = paintings
            .iter()
            .map(|painting| painting.exemplar(max_pixels, warnings))
            .collect::<Result<_, _>>()?;
        harmony::harmonise(&mut parts, options.harmonise as f32);
        let first = parts.first().map(Exemplar::samples).unwrap_or_default();
        let exemplar = Exemplar::pack(parts);
        let samples = exemplar.samples();
        let land = exemplar::land_samples(&samples);
        if land.len() < MIN_LAND_SAMPLES {
            let names: Vec<_> = paintings.iter().map(|painting| painting.name.as_str()).collect();
            return Err(Error::input(
                format!("{}: next to none of the painting's land can be used", names.join(", ")),
                "leave more of it opaque and outside the masks for sky and exclusion",
            ));
        }
        let mut tones = Tones::from_samples(&land, options.season, |class| {
            class
                .with_substitute()
                .map(|class| &samples[class as usize][..])
                .find(|own| !own.is_empty())
        });
        harmony::share_shade(&mut tones, &first, &samples, options.harmonise as f32);
        Ok(Self { exemplar, tones, has_exact_guides: false, season: options.season })
    }

    /// Tells for each label, which encodes a region and whether it is lit, whether the exemplar has
    /// enough of it to paint from.
    pub(crate) fn usable_labels(&self) -> [bool; 256] {
        let mut counts = [0; 256];
        self.exemplar.guides.iter().for_each(|guides| counts[guides.label as usize] += 1);
        counts[EXCLUDED as usize] = 0;
        let enough = (counts.iter().max())
            .map_or(1, |most: &usize| (most / SMALL_STYLE_DIVISOR).clamp(1, MIN_LABEL_PIXELS));
        counts.map(|count| count >= enough)
    }

    /// Tells for each pair of regions, by their indices, whether a painting shows their border.
    pub(crate) fn adjacent_regions(&self) -> [[bool; Region::COUNT]; Region::COUNT] {
        let mut borders = [[0; Region::COUNT]; Region::COUNT];
        for (rows, columns) in [(1, 2), (2, 1)] {
            for pair in self.exemplar.guides.windows((rows, columns)) {
                let labels = [(0, 0), (rows - 1, columns - 1)].map(|at| pair[at].label);
                let [a, b] = labels.map(region_index);
                if a != b && !labels.contains(&EXCLUDED) {
                    borders[a][b] += 1;
                    borders[b][a] += 1;
                }
            }
        }
        std::array::from_fn(|a| std::array::from_fn(|b| a == b || borders[a][b] >= MIN_BORDER_PX))
    }
}
