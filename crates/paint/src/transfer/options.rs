//! The options of texture transfer.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_base::Error;

/// How the painting is searched for matching patches.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// The radius of the neighbourhood that is compared, in pixels.
    #[schemars(range(min = 1, max = 5))]
    pub radius: u32,
    /// The most pyramid levels to use. More levels copy larger shapes from the painting.
    #[schemars(range(min = 1, max = 12))]
    pub levels: u32,
    /// The number of passes at full size, each turned a quarter from the last; coarse levels get
    /// more. If there are several, the last draws no new candidates and only lets the patches
    /// settle.
    #[schemars(range(min = 1, max = 16))]
    pub passes: u32,
    /// The number of candidates that each pixel draws from the lookup table in each pass.
    #[schemars(range(min = 0, max = 4))]
    pub lookups: u32,
    /// The probability that a pixel tries one more candidate from anywhere in the painting.
    #[schemars(range(min = 0, max = 1))]
    pub random: f64,
    /// The share by which a candidate's cost grows for each neighbour whose patch it does not
    /// continue. Higher values keep strokes whole; lower ones follow the guides more closely.
    #[schemars(range(min = 0, max = 0.5))]
    pub cohesion: f64,
    /// The weight of the previous pass's colours in the comparison, where the colours of the
    /// current pass have the weight 1.
    #[schemars(range(min = 0, max = 1))]
    pub prior: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            radius: 2,
            levels: 5,
            passes: 2,
            lookups: 1,
            random: 0.05,
            cohesion: 0.08,
            prior: 0.25,
        }
    }
}

impl Options {
    /// Checks that each option is in its range. The kernels' integer costs and fixed arrays rely on
    /// these bounds.
    pub(super) fn check(&self) -> Result<(), Error> {
        crate::bounds::check_bounds([
            ("radius", self.radius.into(), 1.0, 5.0),
            ("levels", self.levels.into(), 1.0, 12.0),
            ("passes", self.passes.into(), 1.0, 16.0),
            ("lookups", self.lookups.into(), 0.0, 4.0),
            ("random", self.random, 0.0, 1.0),
            ("cohesion", self.cohesion, 0.0, 0.5),
            ("prior", self.prior, 0.0, 1.0),
        ])
    }
}
