//! The options for reading point clouds.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::units::LengthUnit;

/// How a cloud is read.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct CloudOptions {
    /// The CRS, such as `EPSG:28992`, to use in place of the files' own.
    pub crs: Option<String>,
    /// The unit of all three coordinates, to use in place of the files' own. Default: metres, if
    /// the files state no unit.
    pub units: Option<LengthUnit>,
    /// The cloud is thinned to one point in each cube of this side, in metres.
    #[schemars(range(min = 0.001, max = 1))]
    pub spacing_m: f64,
    /// The most points to keep. The spacing grows as needed to stay within this number.
    #[schemars(range(min = 1000, max = 400_000_000))]
    pub max_points: u32,
}

impl Default for CloudOptions {
    fn default() -> Self {
        Self { crs: None, units: None, spacing_m: 0.03, max_points: 20_000_000 }
    }
}
