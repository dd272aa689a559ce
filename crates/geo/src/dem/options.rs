//! The options for reading a DEM.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::units::HeightUnit;

/// How to read a DEM, where its file does not say or is wrong.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct DemOptions {
    /// The number of the band that holds the heights, from 1. Default: the first, with a warning if
    /// there are more.
    #[schemars(range(min = 1))]
    pub band: Option<u32>,
    /// A part of the name of the raster to read from an archive or a NetCDF or HDF file.
    pub layer: Option<String>,
    /// The CRS, such as `EPSG:32632`, to use in place of the file's own.
    pub crs: Option<String>,
    /// The unit of the heights. Default: the unit that the file states, or else the unit of its
    /// coordinates.
    pub height_unit: Option<HeightUnit>,
    /// The factor that all heights are multiplied by, such as the metres for each grey level of a
    /// height map.
    #[schemars(range(min = 0.000_001, max = 1000))]
    pub height_scale: f64,
    /// The value that marks voids, to use in place of the file's own.
    pub nodata: Option<f64>,
    /// The cell size in metres of a height map that has no position. Default: 30, with a warning.
    #[schemars(range(min = 0.001, max = 100_000))]
    pub cell_size: Option<f64>,
    /// The most cells on a side of the DEM. A larger DEM is averaged down to this size.
    #[schemars(range(min = 16, max = 16_384))]
    pub max_side: u32,
    /// The west, south, east and north edges of the part to read, in the DEM's coordinates. A small
    /// part of a large DEM keeps all its detail.
    pub bounds: Option<[f64; 4]>,
}

impl Default for DemOptions {
    fn default() -> Self {
        Self {
            band: None,
            layer: None,
            crs: None,
            height_unit: None,
            height_scale: 1.0,
            nodata: None,
            cell_size: None,
            max_side: 4096,
            bounds: None,
        }
    }
}
