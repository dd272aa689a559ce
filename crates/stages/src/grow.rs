use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, Stage};
use terrane_samples::{Species, grow_trees};

use crate::artifacts::Plants;

/// Grows trees from the seed by space colonisation, and stands them in a grid.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Grow {
    /// The species to grow. Default: all of them.
    #[schemars(length(min = 1))]
    species: Option<Vec<Species>>,
    /// The number of trees of each species.
    #[serde(default = "default_count")]
    #[schemars(range(min = 1, max = 1000))]
    count: u32,
}

fn default_count() -> u32 {
    8
}

impl Stage for Grow {
    const NAME: &str = "grow";
    type Output = Plants;

    fn run(&self, context: &mut Context) -> miette::Result<Plants> {
        let species = self.species.as_deref().unwrap_or(&Species::ALL);
        let plants = grow_trees(species, self.count, context.seed());
        context.figure("plants", plants.len());
        Ok(Plants(plants))
    }
}
