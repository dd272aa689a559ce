use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, OutputFile, Stage};
use terrane_geo::geotiff;

/// Generates a few hundred metres of wooded lake shore from the seed, as GeoTIFFs.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Shore {
    /// The GeoTIFF to write the heights to.
    dem: OutputFile,
    /// The GeoTIFF to write the land cover to, in NLCD's codes.
    landcover: OutputFile,
}

impl Stage for Shore {
    const NAME: &str = "shore";
    type Output = ();

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let terrane_samples::Shore { dem, landcover, .. } =
            terrane_samples::Shore::generate(context.seed());
        context.write(&self.dem, &geotiff(&dem.heights, &dem.grid)?)?;
        context.write(&self.landcover, &geotiff(&landcover, &dem.grid)?)
    }
}
