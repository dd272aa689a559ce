//! The settings for modelling buildings.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A level of detail.
#[derive(
    Clone, Copy, Debug, Deserialize, Eq, JsonSchema, Ord, PartialEq, PartialOrd, Serialize,
)]
#[serde(try_from = "u8", into = "u8")]
#[schemars(with = "u8", extend("minimum" = 1, "maximum" = 3))]
pub enum Lod {
    /// LoD1: a prism up to the height below which 70% of the roof lies.
    Block = 1,
    /// LoD2: walls under the fitted shape of the roof.
    Roof,
    /// LoD3: the same as LoD2, with windows and doors cut into the walls.
    Openings,
}

impl TryFrom<u8> for Lod {
    type Error = &'static str;

    fn try_from(level: u8) -> Result<Self, Self::Error> {
        let all = [Self::Block, Self::Roof, Self::Openings];
        all.into_iter().find(|&lod| lod as u8 == level).ok_or("a level of detail is 1, 2 or 3")
    }
}

impl From<Lod> for u8 {
    fn from(lod: Lod) -> Self {
        lod as u8
    }
}

/// The settings for modelling buildings.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// The highest level of detail: 1 for blocks, 2 for roofs, 3 for windows and doors.
    pub lod: Lod,
    /// Repeats each building's own rows and columns of windows on the walls that were not seen.
    pub infer: bool,
    /// How strongly roofs are simplified. A higher value gives fewer faces, which fit the points
    /// less closely.
    #[schemars(range(min = 0.1, max = 100))]
    pub smoothing: f64,
    /// The least area of a building that is found without footprints, in square metres.
    #[schemars(range(min = 2, max = 10_000))]
    pub min_area_m2: f64,
    /// The depth in metres that a building without a footprint is given when only one of its walls
    /// was scanned.
    #[schemars(range(min = 2, max = 30))]
    pub depth_m: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { lod: Lod::Openings, infer: false, smoothing: 1.0, min_area_m2: 10.0, depth_m: 10.0 }
    }
}
