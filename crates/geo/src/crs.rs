//! Parses and names coordinate reference systems, and transforms coordinates between them.
//!
//! A CRS travels through this crate as text that PROJ understands. Coordinates are always in the
//! order x, y (longitude, latitude), whatever order the CRS prescribes.

use gdal::spatial_ref::{AxisMappingStrategy, CoordTransform, SpatialRef};

use crate::error::Error;
use crate::ffi;

/// Longitude and latitude in degrees.
pub(crate) const WGS84: &str = "EPSG:4326";

/// Points could not be transformed from one CRS to another.
#[derive(Debug, thiserror::Error)]
#[error("points cannot be taken from {from} to {to}")]
pub(crate) struct ProjectionError {
    pub from: String,
    pub to: String,
}

/// Checks that `definition` is a CRS that PROJ knows: an authority code, a PROJ string or WKT.
pub fn check_crs(definition: &str) -> Result<(), Error> {
    parse(definition).map(drop)
}

/// Parses an authority code, a PROJ string or WKT.
pub(crate) fn parse(definition: &str) -> Result<SpatialRef, Error> {
    ffi::configure_gdal();
    // GDAL would fetch a definition that looks like a web address.
    let known = (!definition.trim_start().starts_with("http"))
        .then(|| SpatialRef::from_definition(definition));
    known.and_then(Result::ok).ok_or_else(|| {
        Error::without_file(
            format_args!("`{definition}` is not a known CRS"),
            "give a code such as EPSG:32632, a PROJ string or WKT",
        )
    })
}

/// Returns the authority code of a CRS, or else its PROJ string, or else its name in words.
pub(crate) fn short_name(crs: Option<SpatialRef>) -> Option<String> {
    let crs = crs?;
    let proj = || crs.to_proj4().ok().filter(|text| !text.is_empty());
    // A compound CRS often has codes only for its horizontal and vertical parts.
    let horizontal = |_| ffi::horizontal(&crs).authority();
    crs.authority().or_else(horizontal).ok().or_else(proj).or_else(|| crs.name())
}

/// Returns whether a point lies in the range of longitudes and latitudes.
pub(crate) fn could_be_degrees([x, y]: [f64; 2]) -> bool {
    x.abs() <= 360.0 && y.abs() <= 90.0
}

/// Returns whether a vector layer's own CRS can be believed, given one of its points. GeoJSON
/// claims to be in degrees whatever it holds.
pub(crate) fn is_credible(crs: &SpatialRef, point: [f64; 2]) -> bool {
    crs.is_projected() || crs.is_geographic() && could_be_degrees(point)
}

/// Returns `point` in the CRS `to`, or NaN if it has no place there. The point is returned
/// unchanged if either CRS is unknown.
pub(crate) fn reproject_point(point: [f64; 2], from: Option<&str>, to: Option<&str>) -> [f64; 2] {
    let (Some(from), Some(to)) = (from, to) else { return point };
    let (mut x, mut y) = ([point[0]], [point[1]]);
    let moved = parse(from)
        .ok()
        .zip(parse(to).ok())
        .and_then(|(from, to)| transform(from, to, &mut x, &mut y).ok());
    moved.map_or([f64::NAN; 2], |()| [x[0], y[0]])
}

/// Transforms the x and y of all points, and leaves their heights. No point changes if either CRS
/// is unknown, or if any point fails.
pub(crate) fn reproject_points(
    points: &mut [&mut [f64; 3]],
    from: Option<&str>,
    to: Option<&str>,
) -> Result<(), ProjectionError> {
    let Some((from, to)) = from.zip(to).filter(|(from, to)| from != to && !points.is_empty())
    else {
        return Ok(());
    };
    let [mut xs, mut ys] = [0, 1].map(|axis| points.iter().map(|at| at[axis]).collect::<Vec<_>>());
    let parsed = parse(from).ok().zip(parse(to).ok());
    let moved = parsed.is_some_and(|(from, to)| transform(from, to, &mut xs, &mut ys).is_ok());
    if !moved || !xs.iter().chain(&ys).all(|value| value.is_finite()) {
        return Err(ProjectionError { from: from.into(), to: to.into() });
    }
    points.iter_mut().zip(xs.into_iter().zip(ys)).for_each(|(at, (x, y))| (at[0], at[1]) = (x, y));
    Ok(())
}

/// Transforms horizontal coordinates in place.
pub(crate) fn transform(
    from: SpatialRef,
    to: SpatialRef,
    xs: &mut [f64],
    ys: &mut [f64],
) -> gdal::errors::Result<()> {
    transformer(from, to)?.transform_coords(xs, ys, &mut [])
}

/// Returns the transformation between two CRSs, with x before y on both sides.
pub(crate) fn transformer(
    mut from: SpatialRef,
    mut to: SpatialRef,
) -> gdal::errors::Result<CoordTransform> {
    from.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);
    to.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);
    CoordTransform::new(&from, &to)
}
