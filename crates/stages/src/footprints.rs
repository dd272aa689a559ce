use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, InputFile, Stage};
use terrane_geo::{FootprintOptions, read_footprints};

use crate::adapter::check_geodata;
use crate::artifacts::Footprints;

/// Reads the footprints of buildings, in metres. A feature that is not a polygon is left out.
#[derive(Deserialize, JsonSchema)]
pub(super) struct ReadFootprints {
    /// The file of polygons, in any vector format that GDAL reads.
    file: InputFile,
    #[serde(flatten)]
    options: FootprintOptions,
}

impl Stage for ReadFootprints {
    const NAME: &str = "footprints";
    type Output = Footprints;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        check_geodata(std::slice::from_ref(&self.file), self.options.crs.as_deref())
    }

    fn run(&self, context: &mut Context) -> miette::Result<Footprints> {
        let mut failures = Vec::new();
        let all = read_footprints(&self.file, &self.options, &mut failures)?;
        failures.into_iter().for_each(|failure| context.fail_part(failure));
        context.figure("footprints", all.footprints.len());
        Ok(Footprints(all))
    }
}
