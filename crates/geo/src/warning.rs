//! The warnings of this crate's readers.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::crs::ProjectionError;
use crate::units::HeightUnit;

/// A guess that a reader made, or a part of a file that it left out.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// A DEM has several bands, and the first was read.
    #[error("{path}: taking the heights from band 1 of {bands}; the `band` option chooses another")]
    SeveralBands {
        /// The DEM's file.
        path: PathBuf,
        /// The number of bands in the file.
        bands: usize,
    },
    /// A DEM has a colour table, so it may be land cover.
    #[error("{path}: it has a colour table, as land cover has and heights seldom do")]
    ColourTable {
        /// The DEM's file.
        path: PathBuf,
    },
    /// A DEM declares no nodata value, and its lowest or highest value was taken as one.
    #[error("{path}: {value} is not declared as nodata, and is taken as that")]
    UndeclaredNodata {
        /// The DEM's file.
        path: PathBuf,
        /// The value that marks voids, before any scale or offset.
        value: f64,
    },
    /// A DEM has no geotransform, so its cell size was assumed.
    #[error(
        "{path}: it has no position; assuming cells of {cell_m} m (see the `cell_size` option)"
    )]
    DemWithoutPosition {
        /// The DEM's file.
        path: PathBuf,
        /// The assumed side of a cell, in metres.
        cell_m: f64,
    },
    /// A DEM has no CRS, so the unit of its coordinates was guessed.
    #[error(
        "{path}: it has no CRS; taking its coordinates as {} (see the `crs` option)",
        if *.in_degrees { "WGS 84 degrees" } else { "metres" }
    )]
    DemWithoutCrs {
        /// The DEM's file.
        path: PathBuf,
        /// Whether the coordinates were taken as WGS 84 degrees, and not as metres.
        in_degrees: bool,
    },
    /// The vertical axis of a DEM's CRS points down, which was ignored.
    #[error("{path}: its CRS has depths, but its values are taken as heights")]
    DepthsAsHeights {
        /// The DEM's file.
        path: PathBuf,
    },
    /// The unit of a DEM's heights was taken from the unit of its coordinates.
    #[error(
        "{path}: its height unit is {}; assuming {} (see the `height_unit` option)",
        .stated.as_deref().unwrap_or("not stated"),
        .assumed.name()
    )]
    UnknownHeightUnit {
        /// The DEM's file.
        path: PathBuf,
        /// The unit that the file names, in lower case, if it names one.
        stated: Option<String>,
        /// The unit that was used.
        assumed: HeightUnit,
    },
    /// Some cells of a DEM hold values that no ground has, and became voids.
    #[error("{path}: {cells} cells hold impossible heights and count as voids")]
    ImpossibleHeights {
        /// The DEM's first file.
        path: PathBuf,
        /// The number of cells that became voids.
        cells: usize,
    },
    /// A DEM is higher than any ground on Earth, so its unit or scale may be wrong.
    #[error(
        "{path}: it reaches {top_m:.0} m, above any peak on Earth; see the `height_unit`, `height_scale` and `nodata` options"
    )]
    AboveHighestPeak {
        /// The DEM's first file.
        path: PathBuf,
        /// The greatest height, in metres.
        top_m: f32,
    },
    /// One tile of a DEM covers the whole of an earlier tile.
    #[error("{upper} is read as heights too, and lies over all of {lower}")]
    TileHidden {
        /// The file of the later tile, whose heights are used.
        upper: PathBuf,
        /// The file of the tile that is covered.
        lower: PathBuf,
    },
    /// Only one of a raster of class codes and its DEM has a CRS, so both were taken to be in it.
    #[error(
        "{path}: {} has no CRS; assuming that it and the DEM share one",
        if *.dem_has_crs { "it" } else { "the DEM" }
    )]
    CategoriesShareCrs {
        /// The file of class codes.
        path: PathBuf,
        /// Whether the CRS is that of the DEM, and not that of the class codes.
        dem_has_crs: bool,
    },
    /// A raster of class codes has no geotransform, so it was stretched over the DEM.
    #[error("{path}: it has no position; stretching it over the DEM")]
    CategoriesWithoutPosition {
        /// The file of class codes.
        path: PathBuf,
    },
    /// Features have a CRS and the DEM has none, so the DEM was taken to be in the same CRS.
    #[error("{path}: it has a CRS and the ground has none; assuming that they share it")]
    FeaturesShareCrs {
        /// The vector file.
        path: PathBuf,
    },
    /// Features have no CRS, so one was guessed.
    #[error(
        "{path}: it has no CRS; taking its coordinates as {} (see the `crs` option)",
        if *.in_degrees { "WGS 84 degrees" } else { "the DEM's" }
    )]
    FeaturesWithoutCrs {
        /// The vector file.
        path: PathBuf,
        /// Whether the coordinates were taken as WGS 84 degrees, and not as those of the DEM.
        in_degrees: bool,
    },
    /// Features that have attributes but no geometry were left out.
    #[error("{path}: features that have no place are left out ({count}), among them {}", .examples.join(", "))]
    FeaturesWithoutGeometry {
        /// The vector file.
        path: PathBuf,
        /// The number of features that were left out for having no geometry.
        count: usize,
        /// The first few features that were left out, each as its name in backticks or as
        /// `number N`.
        examples: Vec<String>,
    },
    /// Features that do not touch the DEM were left out.
    #[error("{path}: features that lie outside the DEM are left out ({count}), among them {}", .examples.join(", "))]
    FeaturesOutsideDem {
        /// The vector file.
        path: PathBuf,
        /// The number of features that were left out for missing the DEM.
        count: usize,
        /// The first few features that were left out, each as its name in backticks or as
        /// `number N`.
        examples: Vec<String>,
    },
    /// GDAL failed on a part of a file of footprints. The rest was read.
    #[error("{path}: not all of it can be read: {gdal_message}")]
    FootprintsPartlyRead {
        /// The vector file.
        path: PathBuf,
        /// GDAL's last error.
        gdal_message: String,
    },
    /// A feature could not be used as a footprint.
    #[error("{path}: {} is left out: {}", .feature.name, .feature.reason)]
    FootprintSkipped {
        /// The vector file.
        path: PathBuf,
        /// The feature, and why it was left out.
        feature: SkippedFeature,
    },
    /// One file of a point cloud is doubtful.
    #[error("{path}: {doubt}")]
    Cloud {
        /// The cloud's file.
        path: PathBuf,
        /// What is doubtful about the cloud's file.
        doubt: CloudDoubt,
    },
    /// A cloud was thinned more than `spacing_m` asks, to stay within `max_points`.
    #[error("the cloud was thinned to {spacing_m:.3} m, to stay within `max_points`")]
    CloudThinned {
        /// The side of the cubes that each keep one point, in metres.
        spacing_m: f64,
    },
}

/// What is doubtful about one file of a point cloud.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CloudDoubt {
    /// The file holds no usable point.
    #[error("it holds no point")]
    Empty,
    /// Points whose coordinates are not finite, or are absurdly large, were left out.
    #[error("points without finite coordinates were left out ({count})")]
    NonFinitePoints {
        /// The number of points that were left out.
        count: u64,
    },
    /// Points lie far outside the bounding box that the file's header states.
    #[error("points lie outside its header's bounds, so it may be damaged ({count})")]
    PointsOutsideBounds {
        /// The number of points that lie far outside the header's bounds.
        count: usize,
    },
    /// The file states a CRS that GDAL does not understand.
    #[error("its CRS cannot be read, and is ignored; `crs` sets one")]
    UnreadableCrs,
    /// A text file has a header in which the coordinates were not recognised.
    #[error("its header names no x, y and z, so they are taken from column {x_column} on")]
    UnnamedAxes {
        /// The column that was taken as x, counted from 1.
        x_column: usize,
    },
    /// A text file has longitudes and latitudes, and cannot state their datum.
    #[error("its degrees are taken as WGS 84, unless `crs` is set")]
    AssumedWgs84,
}

/// A feature in a file of footprints that could not be used as one.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SkippedFeature {
    /// The name that the building would have had.
    pub name: String,
    /// Why the feature was left out.
    pub reason: SkipReason,
}

/// Why a feature could not be used as a footprint.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize, thiserror::Error)]
#[non_exhaustive]
pub enum SkipReason {
    /// The feature is a point or a line, or has no geometry.
    #[error("it is no polygon")]
    NotPolygon,
    /// A corner of the feature cannot be projected to metres.
    #[error("{}", ProjectionError { from: from.clone(), to: to.clone() })]
    Unprojectable {
        /// The CRS of the feature.
        from: String,
        /// The CRS of the footprints' metres.
        to: String,
    },
}

impl SkipReason {
    pub(crate) fn unprojectable(ProjectionError { from, to }: ProjectionError) -> Self {
        Self::Unprojectable { from, to }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_state_the_file_and_the_facts() {
        let path = PathBuf::from("a.tif");
        let unit = Warning::UnknownHeightUnit {
            path: path.clone(),
            stated: None,
            assumed: HeightUnit::Feet,
        };
        assert_eq!(
            unit.to_string(),
            "a.tif: its height unit is not stated; assuming feet (see the `height_unit` option)"
        );
        let reason = SkipReason::Unprojectable { from: "A".into(), to: "B".into() };
        let feature = SkippedFeature { name: "Mill".into(), reason };
        assert_eq!(
            Warning::FootprintSkipped { path, feature }.to_string(),
            "a.tif: Mill is left out: points cannot be taken from A to B"
        );
    }
}
