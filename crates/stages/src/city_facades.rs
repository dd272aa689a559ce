use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, Link, Stage};

use crate::artifacts::{Buildings, Facades};

/// Extracts the facades of the walls that were scanned, photographed or corrected, so that
/// `facade_files` can write them.
#[derive(Deserialize, JsonSchema)]
pub(super) struct CityFacades {
    /// The buildings whose facades are extracted.
    buildings: Link<Buildings>,
}

impl Stage for CityFacades {
    const NAME: &str = "city_facades";
    type Output = Facades;

    fn run(&self, context: &mut Context) -> miette::Result<Facades> {
        let reconstruction = context.input(&self.buildings).0.facades();
        context.figure("facades", reconstruction.facades.len());
        Ok(Facades(reconstruction))
    }
}
