//! The options of a style.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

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
    /// How far the colours of the later paintings are moved to those of the first, from 0 to 1.
    #[schemars(range(min = 0, max = 1))]
    pub harmonise: f64,
    /// The season that the style shows. In `winter`, snow lies on all but the deepest valleys.
    pub season: Season,
}

impl Default for StyleOptions {
    fn default() -> Self {
        Self { harmonise: 0.8, season: Season::Summer }
    }
}
