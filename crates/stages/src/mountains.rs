use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, OutputFile, Stage};
use terrane_geo::geotiff;
use terrane_samples::MountainRange;

/// Generates 20 km of eroded mountains with lakes from the seed, as GeoTIFFs.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Mountains {
    /// The number of cells along a side of the square.
    #[serde(default = "default_side")]
    #[schemars(range(min = 32, max = 4096))]
    side: u32,
    /// The GeoTIFF to write the heights to.
    dem: OutputFile,
    /// The GeoTIFF to write the land cover to, in WorldCover's codes.
    landcover: Option<OutputFile>,
    /// The GeoJSON file to write invented summits, villages, trails and lifts to.
    landmarks: Option<OutputFile>,
}

fn default_side() -> u32 {
    512
}

impl Stage for Mountains {
    const NAME: &str = "mountains";
    type Output = ();

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let range = MountainRange::generate(self.side as usize, context.seed());
        self.landmarks
            .iter()
            .try_for_each(|file| context.write(file, range.landmarks().as_bytes()))?;
        let MountainRange { dem, landcover, .. } = range;
        context.write(&self.dem, &geotiff(&dem.heights, &dem.grid)?)?;
        self.landcover
            .iter()
            .try_for_each(|file| context.write(file, &geotiff(&landcover, &dem.grid)?))
    }
}
