use rayon::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_compute::random::hash;
use terrane_engine::{Context, Stage};
use terrane_samples::Species;

use crate::artifacts::Plants;

/// Grows trees from the seed by space colonisation, and stands them in a grid.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Grow {
    /// Default: all.
    #[schemars(length(min = 1))]
    species: Option<Vec<Species>>,
    /// How many of each.
    #[serde(default = "usual_count")]
    #[schemars(range(min = 1, max = 1000))]
    count: u32,
}

fn usual_count() -> u32 {
    8
}

impl Stage for Grow {
    const NAME: &str = "grow";
    type Output = Plants;

    fn run(&self, context: &mut Context) -> miette::Result<Plants> {
        let (species, seed) = (self.species.as_deref().unwrap_or(&Species::ALL), context.seed());
        let grow = |number: u32| species[(number / self.count) as usize].grow(hash(seed, number));
        let mut plants: Vec<_> =
            (0..self.count * species.len() as u32).into_par_iter().map(grow).collect();
        terrane_forest::spread(&mut plants);
        context.figure("plants", plants.len());
        Ok(Plants(plants))
    }
}
