//! Paintings, with what is known about each of their pixels.

mod brush;
mod brushwork;
mod harmony;
pub(crate) mod painting;
pub(crate) mod panel;
pub(crate) mod skyline;
mod tones;
mod variants;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_paint::transfer::EXCLUDED;

use crate::{Class, Error};
pub use painting::{Masks, Painting};
pub(crate) use panel::Exemplar;
pub(crate) use tones::{Tones, moments};
pub(crate) use variants::Need;

/// A label needs this many pixels to paint from.
const MIN_PIXELS: usize = 150;
/// Two regions meet if their border is this many pixels long.
const MIN_BORDER: usize = 40;
/// All the paintings of a style are scaled down to this many pixels together.
const MAX_PIXELS: f32 = 6.6e6;

/// The part of a painting that a pixel belongs to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Region {
    Of(Class),
    /// Land that no mask names. It stands in for every class that has no region of its own.
    Land,
}

impl Region {
    pub const COUNT: usize = Class::COUNT + 1;

    pub fn index(self) -> usize {
        match self {
            Self::Of(class) => class as usize,
            Self::Land => Class::COUNT,
        }
    }

    /// The label of its lit or its shadowed pixels.
    pub fn label(self, shadow: bool) -> u8 {
        2 * self.index() as u8 + u8::from(shadow)
    }

    /// `None` for [`EXCLUDED`].
    pub fn of(label: u8) -> Option<Self> {
        let class = Class::all().get(usize::from(label / 2)).copied();
        (label != EXCLUDED).then(|| class.map_or(Self::Land, Self::Of))
    }

    pub fn is_land(self) -> bool {
        !matches!(self, Self::Of(class) if !class.is_land())
    }
}

/// The time of year that a style shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Season {
    /// Snow lies where the land cover has it.
    #[default]
    Summer,
    /// Snow lies on all but the deepest valleys.
    Winter,
}

/// How paintings become one style.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct StyleOptions {
    /// How far the colours of the later paintings are moved to those of the first.
    #[schemars(range(min = 0, max = 1))]
    pub harmonise: f64,
    /// In `winter`, snow lies on all but the deepest valleys.
    pub season: Season,
}

impl Default for StyleOptions {
    fn default() -> Self {
        Self { harmonise: 0.8, season: Season::Summer }
    }
}

/// An exemplar for panoramas.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Style {
    /// All its paintings, side by side.
    #[serde(rename = "panel")]
    pub(crate) exemplar: Exemplar,
    pub(crate) tones: Tones,
    /// Whether the guides come from a rendering, and not from the paintings' looks.
    pub(crate) exact: bool,
    pub(crate) season: Season,
}

impl Style {
    /// Derives a style from paintings. Transparent pixels are never used. In a painting without
    /// them or a mask that names it, the sky is looked for.
    pub fn from_paintings(
        paintings: &[Painting],
        options: &StyleOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let room = MAX_PIXELS / paintings.len() as f32;
        let mut panels: Vec<_> = paintings
            .iter()
            .map(|painting| painting.panel(room, warnings))
            .collect::<Result<_, _>>()?;
        harmony::harmonise(&mut panels, options.harmonise as f32);
        let first = panels.first().map(Exemplar::samples).unwrap_or_default();
        let panel = Exemplar::pack(panels);
        let samples = panel.samples();
        let land = samples[Class::Water as usize..].concat();
        if land.len() < 64 {
            let names: Vec<_> = paintings.iter().map(|painting| painting.name.as_str()).collect();
            return Err(Error::input(
                format!("{}: next to none of the painting's land can be used", names.join(", ")),
                "leave more of it opaque and outside the masks for sky and exclusion",
            ));
        }
        let mut tones = Tones::borrowed(&land, options.season, |class| {
            class
                .with_substitute()
                .map(|class| &samples[class as usize][..])
                .find(|own| !own.is_empty())
        });
        harmony::share_shade(&mut tones, &first, &samples, options.harmonise as f32);
        Ok(Self { exemplar: panel, tones, exact: false, season: options.season })
    }

    /// For each label, whether there is enough of it to paint from.
    pub(crate) fn labels(&self) -> [bool; 256] {
        let mut counts = [0; 256];
        self.exemplar.guides.iter().for_each(|guides| counts[guides[0] as usize] += 1);
        counts[EXCLUDED as usize] = 0;
        let enough = counts.iter().max().map_or(1, |most: &usize| (most / 8).clamp(1, MIN_PIXELS));
        counts.map(|count| count >= enough)
    }

    /// For each two regions, whether a painting shows how they border on each other.
    pub(crate) fn meetings(&self) -> [[bool; Region::COUNT]; Region::COUNT] {
        let mut borders = [[0; Region::COUNT]; Region::COUNT];
        for shape in [(1, 2), (2, 1)] {
            for pair in self.exemplar.guides.windows(shape) {
                let [a, b] = [(0, 0), (shape.0 - 1, shape.1 - 1)].map(|at| pair[at][0]);
                if a / 2 != b / 2 && a.max(b) != EXCLUDED {
                    let [a, b] = [a, b].map(|label| usize::from(label / 2));
                    borders[a][b] += 1;
                    borders[b][a] += 1;
                }
            }
        }
        std::array::from_fn(|a| std::array::from_fn(|b| a == b || borders[a][b] >= MIN_BORDER))
    }
}
