//! The tunable numbers of texture transfer.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_base::Error;

/// How the exemplar is searched.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Radius in pixels of the neighbourhood that is compared.
    #[schemars(range(min = 1, max = 5))]
    pub radius: u32,
    /// The most pyramid levels. More levels copy larger shapes from the painting.
    #[schemars(range(min = 1, max = 12))]
    pub levels: u32,
    /// Passes at full size, each turned a quarter from the last; the small levels get more.
    /// The last of several draws no new candidates, and only lets the patches settle.
    #[schemars(range(min = 1, max = 16))]
    pub passes: u32,
    /// Candidates drawn from the lookup table for each pixel in each pass.
    #[schemars(range(min = 0, max = 4))]
    pub lookups: u32,
    /// Probability of one more candidate from anywhere in the painting.
    #[schemars(range(min = 0, max = 1))]
    pub random: f64,
    /// Extra cost, as a share, for each neighbour whose patch a pixel does not continue. Higher
    /// values keep strokes whole; lower ones follow the guides more closely.
    #[schemars(range(min = 0, max = 0.5))]
    pub cohesion: f64,
    /// Weight of the previous pass's colours in the rest of the box, where the T-kernel's weigh 1.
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
    /// The kernels' integer costs and fixed arrays rely on these bounds.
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
