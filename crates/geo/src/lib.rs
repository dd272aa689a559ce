//! Reads and writes geodata: rasters, vectors, point clouds and their coordinate systems. This is
//! the only crate that uses GDAL or reads LAS.
//!
//! A reader fails with an [`Error`], and reports each guess and omission as a [`Warning`].
//!
//! ```
//! use ndarray::Array2;
//! use terrane_geo::{DemOptions, Grid, geotiff, read_dem};
//!
//! let grid = Grid::new([600_000.0, 5_200_000.0], [30.0, 30.0], Some("EPSG:32632"));
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("dem.tif");
//! std::fs::write(&path, geotiff(&Array2::from_elem((20, 40), 812.5_f32), &grid)?)?;
//!
//! let dem = read_dem(&[&path], &DemOptions::default(), &mut Vec::new())?;
//! assert_eq!((dem.heights.dim(), dem.heights[[3, 3]]), ((20, 40), 812.5));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod categories;
mod centre_cell;
mod cloud;
mod crs;
mod dem;
mod error;
mod features;
mod ffi;
mod footprints;
mod georeference;
mod globe;
mod grid;
mod info;
mod level_dem;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod units;
mod warning;
mod write;

pub use categories::{CategoryOptions, read_categories};
pub use cloud::{
    Cloud, CloudInfo, CloudOptions, Kind, Return, Spool, Tiling, cloud_info, is_cloud_file, laz,
    read_cloud,
};
pub use crs::check_crs;
pub use dem::{Dem, DemOptions, read_dem};
pub use error::Error;
pub use features::{Feature, FeatureOptions, read_features};
pub use footprints::{Attribute, Footprint, FootprintOptions, Footprints, read_footprints};
pub use georeference::Georeference;
pub use globe::{to_earth, transform_points};
pub use grid::Grid;
pub use info::{RasterInfo, gdal_version, raster_info};
pub use level_dem::level_dem;
pub use source::files_read;
pub use units::{HeightUnit, LengthUnit};
pub use warning::{CloudDoubt, SkipReason, SkippedFeature, Warning};
pub use write::geotiff;
