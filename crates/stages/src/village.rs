use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, OutputFile, Stage};
use terrane_geo::{geotiff, laz};
use terrane_samples::{ScannedVillage, Shore, Town};

/// Generates a village on a wooded lake shore from the seed, and scans it.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Village {
    /// The GeoTIFF to write the heights to.
    dem: OutputFile,
    /// The GeoTIFF to write the land cover to, in NLCD's codes.
    landcover: OutputFile,
    /// The GeoJSON file to write the houses' footprints to.
    footprints: OutputFile,
    /// The LAZ file to write the classified points from the air to.
    airborne: OutputFile,
    /// The LAZ file to write the points on the houses' fronts to.
    fronts: OutputFile,
}

impl Stage for Village {
    const NAME: &str = "village";
    type Output = ();

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let ScannedVillage { town, shore, airborne, fronts, .. } =
            ScannedVillage::generate(context.seed());
        let Shore { dem, landcover, .. } = shore;
        context.write(&self.dem, &geotiff(&dem.heights, &dem.grid)?)?;
        context.write(&self.landcover, &geotiff(&landcover, &dem.grid)?)?;
        context.write(&self.footprints, format!("{}\n", town.footprints()).as_bytes())?;
        context.write(&self.airborne, &laz(&airborne, Some(Town::CRS))?)?;
        context.write(&self.fronts, &laz(&fronts, Some(Town::CRS))?)
    }
}
