use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{Context, OutputFile, Stage};
use terrane_geo::{geotiff, laz};
use terrane_samples::Town;

/// How far apart the points are from the air, and on the walls.
const SPACINGS: [f64; 2] = [0.33, 0.08];

/// Generates a village on a wooded lake shore from the seed, and scans it.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Village {
    /// The heights, as GeoTIFF.
    dem: OutputFile,
    /// The land cover, in NLCD's codes.
    landcover: OutputFile,
    /// The houses' outlines, as GeoJSON.
    footprints: OutputFile,
    /// Classified points from above, as LAZ.
    airborne: OutputFile,
    /// Points on the houses' fronts, as LAZ.
    fronts: OutputFile,
}

impl Stage for Village {
    const NAME: &str = "village";
    type Output = ();

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let (town, terrane_samples::Shore { dem, landcover, .. }) = Town::village(context.seed());
        let (rows, columns) = dem.heights.dim();
        let corners = [[0.0, rows as f64], [columns as f64, 0.0]].map(|cells| dem.point(cells));
        let (above, fronts) =
            (town.scan_from_above(corners, SPACINGS[0]), town.scan_fronts(SPACINGS[1]));
        context.write(&self.dem, &geotiff(&dem.heights, &dem.grid)?)?;
        context.write(&self.landcover, &geotiff(&landcover, &dem.grid)?)?;
        context.write(&self.footprints, format!("{}\n", town.footprints()).as_bytes())?;
        context.write(&self.airborne, &laz(&above, Some(Town::CRS))?)?;
        context.write(&self.fronts, &laz(&fronts, Some(Town::CRS))?)
    }
}
