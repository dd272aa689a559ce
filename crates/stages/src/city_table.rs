use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, Link, OutputFile, Stage};

use crate::artifacts::Buildings;

/// Writes a table with a row for each footprint: its status and the reason for that, its heights,
/// its roof and its fit.
#[derive(Deserialize, JsonSchema)]
pub(super) struct CityTable {
    /// The buildings to list.
    buildings: Link<Buildings>,
    /// The CSV file to write.
    file: OutputFile,
}

impl Stage for CityTable {
    const NAME: &str = "city_table";
    type Output = ();

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        context.write(&self.file, &context.input(&self.buildings).0.table())
    }
}
