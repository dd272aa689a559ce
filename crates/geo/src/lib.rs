//! Rasters, vectors, point clouds and coordinate systems. This is the only crate that touches GDAL or LAS.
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
mod cloud;
mod dem;
mod features;
mod ffi;
mod footprints;
mod globe;
mod grid;
mod info;
mod layout;
mod level;
mod source;
#[cfg(test)]
mod tests;
mod write;

use std::path::Path;

pub use categories::{CategoryOptions, read_categories};
pub use cloud::{
    Cloud, CloudInfo, CloudOptions, Georeference, Kind, LengthUnit, Return, Spool, Tiling,
    cloud_info, is_cloud_file, laz, read_cloud,
};
pub use dem::{Dem, DemOptions, HeightUnit, read_dem};
pub use features::{Feature, FeatureOptions, read_features};
pub use footprints::{Attribute, Footprint, FootprintOptions, Footprints, read_footprints};
pub use globe::{to_earth, transform_points};
pub use grid::{Grid, check_crs};
pub use info::{RasterInfo, gdal_version, raster_info};
pub use level::level_dem;
pub use source::files_read;
pub use write::geotiff;

/// Why geodata could not be read or written.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{cause}")]
pub struct Error {
    cause: String,
    #[help]
    remedy: String,
}

impl Error {
    fn new(path: &Path, cause: impl std::fmt::Display, remedy: impl Into<String>) -> Self {
        Self { cause: format!("{}: {cause}", path.display()), remedy: remedy.into() }
    }

    /// An adapter for `map_err` around reading `path`.
    fn reading(path: &Path) -> impl Fn(gdal::errors::GdalError) -> Self {
        move |error| {
            let cause = message(error);
            let remedy = "give a complete raster in a format that GDAL reads, such as GeoTIFF";
            Self::new(path, format_args!("cannot read the raster: {cause}"), remedy)
        }
    }
}

/// What GDAL says, without the name of the call.
fn message(error: gdal::errors::GdalError) -> String {
    use gdal::errors::GdalError::{CplError, NullPointer};
    match error {
        CplError { msg, .. } | NullPointer { msg, .. } => msg,
        other => other.to_string(),
    }
}
