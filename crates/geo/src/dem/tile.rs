//! Settles what one file of a DEM leaves open: its band, nodata value, position, CRS and unit.

use std::cell::LazyCell;
use std::path::Path;
use std::rc::Rc;

use gdal::raster::{ColorInterpretation, RasterBand};
use gdal::spatial_ref::SpatialRef;
use gdal::{Dataset, GeoTransform};
use terrane_base::Warn;

use super::options::DemOptions;
use crate::error::Error;
use crate::ffi::{self, Raster};
use crate::units::{FOOT_M, HeightUnit};
use crate::warning::Warning;
use crate::{crs, source};

/// The cell size of a height map that has no position, unless the options give one.
const ASSUMED_CELL_M: f64 = 30.0;
/// The values that producers write into voids, and often fail to declare as nodata.
const COMMON_NODATA: [f64; 6] = [-32768.0, -32767.0, -9999.0, 9999.0, 32767.0, 65535.0];
/// If a band declares no nodata value, a lowest or highest raw value outside this range is taken as
/// nodata, such as -99999 or the largest float.
const RAW_HEIGHTS: std::ops::RangeInclusive<f64> = -90_000.0..=1e30;
/// The lowest and highest values of a band with more cells than this are estimated from a sample.
const MAX_CELLS_FOR_EXACT_RANGE: usize = 1 << 24;
/// A DEM without a CRS may be in degrees if its range of heights is more than this many times its
/// width in its own coordinates.
const MAX_RELIEF_TO_WIDTH: f64 = 5.0;
/// A DEM without a CRS may be in degrees if, read as metres, its cells are smaller than this.
const MIN_CELL_M: f64 = 1e-3;
/// A unit this close to the international foot counts as a foot, as the US survey foot does.
const FOOT_TOLERANCE_M: f64 = 1e-3;

/// Returns the band of heights of one tile, as a virtual raster with its scale applied and its
/// nodata value, position and CRS set, and the unit of those heights.
pub(super) fn prepare(
    dataset: Dataset,
    path: &Path,
    options: &DemOptions,
    warnings: &mut dyn Warn<Warning>,
) -> Result<(Rc<Raster>, HeightUnit), Error> {
    let (number, (columns, rows)) = (options.band.unwrap_or(1) as usize, dataset.raster_size());
    let mut arguments = Vec::<String>::new();
    let band = source::band(&dataset, number, path)?;
    if options.band.is_none() && band.color_interpretation() == ColorInterpretation::RedBand {
        return Err(Error::new(
            path,
            "this is a colour picture, not a DEM",
            "give a raster of heights; heights that are coded as colours must be decoded first",
        ));
    }
    let bands = dataset.raster_count();
    if options.band.is_none() && bands > 1 + usize::from(source::alpha_band(&dataset).is_some()) {
        warnings.warn(Warning::SeveralBands { path: path.into(), bands });
    }
    if band.color_table().is_some() {
        warnings.warn(Warning::ColourTable { path: path.into() });
    }

    // This reads the whole band, so it is done only where the file leaves something to guess.
    let range = LazyCell::new(|| {
        band.compute_raster_min_max(columns * rows > MAX_CELLS_FOR_EXACT_RANGE).ok()
    });
    let find_nodata =
        || range.iter().flat_map(|range| [range.min, range.max]).find(|&end| is_nodata(end));
    // A scaled height map is exempt, because its grey levels may well end at 65535.
    let must_guess =
        options.nodata.is_none() && band.no_data_value().is_none() && options.height_scale == 1.0;
    let undeclared = must_guess.then(find_nodata).flatten();
    if let Some(value) = undeclared {
        warnings.warn(Warning::UndeclaredNodata { path: path.into(), value });
    }
    // Unless NaN is declared as nodata, it spreads when cells are averaged.
    let nan = band.no_data_value().is_none().then_some(f64::NAN);
    if let Some(nodata) = options.nodata.or(undeclared).or(nan) {
        arguments.extend(["-a_nodata".into(), nodata.to_string()]);
    }

    let mut crs = match &options.crs {
        Some(definition) => Some(crs::parse(definition)?),
        None => dataset.spatial_ref().ok(),
    };
    match dataset.geo_transform() {
        Err(_) => {
            let cell_m = options.cell_size.unwrap_or(ASSUMED_CELL_M);
            if options.cell_size.is_none() {
                warnings.warn(Warning::DemWithoutPosition { path: path.into(), cell_m });
            }
            let corners = [0.0, rows as f64 * cell_m, columns as f64 * cell_m, 0.0];
            arguments.push("-a_ullr".into());
            arguments.extend(corners.map(|corner| corner.to_string()));
        }
        Ok(transform) if crs.is_none() => {
            let relief = range.as_ref().map_or(0.0, |range| range.max - range.min);
            let in_degrees = seems_in_degrees(&transform, columns, relief);
            crs = in_degrees.then(|| crs::parse(crs::WGS84)).transpose()?;
            warnings.warn(Warning::DemWithoutCrs { path: path.into(), in_degrees });
        }
        Ok(_) => {}
    }
    if let Some(crs) = &crs {
        arguments.extend(["-a_srs".into(), crs.to_wkt().map_err(Error::reading(path))?]);
    }
    let vertical_axis = crs.as_ref().and_then(|crs| crs.get_attr_value("VERT_CS|AXIS", 1).ok()?);
    if vertical_axis.is_some_and(|direction| direction == "DOWN") {
        warnings.warn(Warning::DepthsAsHeights { path: path.into() });
    }
    let unit =
        options.height_unit.unwrap_or_else(|| height_unit(&band, crs.as_ref(), path, warnings));

    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    // Nodata is a raw value, so it is set before the band's scale and offset are applied.
    let raw = source::select_band(dataset, number, &arguments, path)?;
    let tile = ffi::translate(&raw, &["-of", "VRT", "-unscale"]);
    Ok((tile.map_err(Error::reading(path))?, unit))
}

/// Returns whether the lowest or highest raw value of a band looks like a marker of voids.
fn is_nodata(value: f64) -> bool {
    COMMON_NODATA.contains(&value) || value > *RAW_HEIGHTS.end() || value < *RAW_HEIGHTS.start()
}

/// Returns whether a DEM without a CRS seems to be in degrees. Read as metres, such a DEM would be
/// far taller than it is wide. `relief` is its highest value less its lowest.
fn seems_in_degrees(transform: &GeoTransform, columns: usize, relief: f64) -> bool {
    let cell = transform[1].abs();
    let width = cell * columns as f64;
    crs::could_be_degrees([transform[0], transform[3]])
        && (relief > MAX_RELIEF_TO_WIDTH * width || cell < MIN_CELL_M)
}

/// Returns the unit of heights that the band or the vertical CRS states, or else the unit of the
/// horizontal coordinates.
fn height_unit(
    band: &RasterBand,
    crs: Option<&SpatialRef>,
    path: &Path,
    warnings: &mut dyn Warn<Warning>,
) -> HeightUnit {
    let vertical = crs.and_then(|crs| crs.get_attr_value("VERT_CS|UNIT", 0).ok()?);
    let stated = Some(band.unit())
        .filter(|unit| !unit.is_empty())
        .or(vertical)
        .map(|unit| unit.to_lowercase());
    match stated.as_deref() {
        Some(unit) if ["ft", "foot", "feet"].iter().any(|word| unit.contains(word)) => {
            HeightUnit::Feet
        }
        Some(unit) if unit == "m" || unit.starts_with("met") => HeightUnit::Metres,
        _ => {
            let in_feet = crs.is_some_and(|crs| {
                !crs.is_geographic() && (crs.linear_units() - FOOT_M).abs() < FOOT_TOLERANCE_M
            });
            let assumed = if in_feet { HeightUnit::Feet } else { HeightUnit::Metres };
            if in_feet || stated.is_some() {
                warnings.warn(Warning::UnknownHeightUnit { path: path.into(), stated, assumed });
            }
            assumed
        }
    }
}
