use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::toml::InputFile;
use terrane_engine::{BadOption, Context, Stage};
use terrane_geo::{DemOptions, read_dem};
use terrane_panorama::TerrainOptions;

use crate::adapter::{check_geodata, paths};
use crate::artifacts::Terrain;

/// Reads an elevation model, fills its voids and levels its sea.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Dem {
    /// Elevation rasters that GDAL reads, or zip or tar archives of them. Later tiles cover earlier
    /// ones.
    #[schemars(length(min = 1))]
    files: Vec<InputFile>,
    #[serde(flatten)]
    reading: DemOptions,
    #[serde(flatten)]
    repair: TerrainOptions,
}

impl Stage for Dem {
    const NAME: &str = "dem";
    type Output = Terrain;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        check_geodata(&self.files, self.reading.crs.as_deref())
    }

    fn run(&self, context: &mut Context) -> miette::Result<Terrain> {
        let dem = read_dem(&paths(&self.files), &self.reading, context.warnings())?;
        context.figure("cells", [dem.heights.ncols(), dem.heights.nrows()]);
        context.figure("cell_m", dem.cell);
        context.figure(
            "heights_m",
            [f32::min, f32::max].map(|pick| dem.heights.fold(f32::NAN, |a, &b| pick(a, b))),
        );
        Ok(Terrain(terrane_panorama::Terrain::new(dem, &self.repair, context.warnings())))
    }
}
