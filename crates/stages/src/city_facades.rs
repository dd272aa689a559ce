use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, Link, Stage};

use crate::artifacts::{Buildings, Facades};

/// Gives the walls of buildings that were scanned, photographed or corrected, for `facade_files`.
#[derive(Deserialize, JsonSchema)]
pub(super) struct CityFacades {
    /// The buildings.
    buildings: Link<Buildings>,
}

impl Stage for CityFacades {
    const NAME: &str = "city_facades";
    type Output = Facades;

    fn run(&self, context: &mut Context) -> miette::Result<Facades> {
        let all = context.input(&self.buildings).0.facades();
        context.figure("facades", all.facades.len());
        Ok(Facades(all))
    }
}
