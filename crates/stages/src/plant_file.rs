use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, Link, OutputFile, Stage};

use crate::artifacts::Plants;

/// Writes plants in Terrane's own JSON format.
#[derive(Deserialize, JsonSchema)]
pub(super) struct PlantFile {
    /// The plants to write.
    plants: Link<Plants>,
    /// The JSON file to write.
    file: OutputFile,
}

impl Stage for PlantFile {
    const NAME: &str = "plant_file";
    type Output = ();

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let text = terrane_forest::to_json(&context.input(&self.plants).0);
        context.write(&self.file, text.as_bytes())
    }
}
