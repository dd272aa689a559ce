use schemars::JsonSchema;
use serde::Deserialize;
use terrane_district::District;
use terrane_engine::{Context, Each, Stage};

use crate::artifacts::Buildings;

/// Gathers the buildings of all items of a batch into one city.
#[derive(Deserialize, JsonSchema)]
pub(super) struct MergeCities {
    /// The stage that gives each item's buildings, usually a `city` with a `tile`.
    parts: Each<Buildings>,
}

impl Stage for MergeCities {
    const NAME: &str = "merge_cities";
    type Output = Buildings;

    fn run(&self, context: &mut Context) -> miette::Result<Buildings> {
        let district = District::merge(context.each(&self.parts).iter().map(|part| &part.0))?;
        super::city::report(&district, context);
        Ok(Buildings(district))
    }
}
