use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, InputFile, Stage};
use terrane_forest::{self as forest, FoliageOptions, Plant, ReadOptions};

use crate::adapter::paths;
use crate::artifacts::Plants;

/// Reads and repairs plant graphs. A file or plant that cannot be read is left out.
#[derive(Deserialize, JsonSchema)]
pub(super) struct ReadPlants {
    /// Plant files of any known format, gzipped or not, or folders of them.
    #[schemars(length(min = 1))]
    files: Vec<InputFile>,
    #[serde(flatten)]
    reading: ReadOptions,
    /// Stand the plants in a square grid, instead of where their files put them.
    #[serde(default)]
    spread: bool,
    /// Put leaves on the twigs of the plants that have none.
    #[serde(default)]
    add_leaves: bool,
    #[serde(flatten)]
    foliage: FoliageOptions,
}

impl Stage for ReadPlants {
    const NAME: &str = "plants";
    type Output = Plants;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        Ok(self.files.iter().flat_map(|file| forest::files_read(file)).collect())
    }

    fn run(&self, context: &mut Context) -> miette::Result<Plants> {
        let reading = forest::read(&paths(&self.files), &self.reading)?;
        context.warnings().extend(reading.warnings);
        reading.failures.iter().for_each(|failure| context.fail_part(failure.in_full()));
        let mut plants = reading.plants;
        if self.spread {
            forest::spread(&mut plants);
        }
        if self.add_leaves {
            forest::add_leaves(&mut plants, &self.foliage, context.seed());
        }
        forest::warn_if_stacked(&plants, context.warnings());
        context.figure("plants", plants.len());
        context.figure("segments", plants.iter().map(Plant::segments).sum::<usize>());
        context.figure("leaves", plants.iter().map(Plant::leaves).sum::<usize>());
        context.figure("wood_m3", plants.iter().map(Plant::wood_m3).sum::<f64>());
        Ok(Plants(plants))
    }
}
