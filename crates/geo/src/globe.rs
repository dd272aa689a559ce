//! Transforms points between map coordinates, and to geocentric ones.

use crate::crs;
use crate::error::{Error, gdal_message};

/// Longitude, latitude, and height above the EGM96 geoid.
const WGS84_EGM96: &str = "EPSG:4326+5773";
/// Longitude, latitude, and height above the WGS 84 ellipsoid.
const WGS84_3D: &str = "EPSG:4979";
/// Metres from the Earth's centre.
const GEOCENTRIC: &str = "EPSG:4978";

/// Transforms the x and y of `points` from one CRS to another, and leaves their heights. The points
/// do not change if either CRS is `None`.
pub fn transform_points(
    points: &mut [[f64; 3]],
    from: Option<&str>,
    to: Option<&str>,
) -> Result<(), Error> {
    crs::reproject_points(&mut points.iter_mut().collect::<Vec<_>>(), from, to)
        .map_err(|cause| Error::without_file(cause, "give each file's true CRS with `crs`"))
}

/// Transforms `points` from `crs` to metres from the Earth's centre (EPSG:4978). Their heights are
/// taken as metres above a sea level that lies `geoid_m` above the WGS 84 ellipsoid, or by default
/// above the EGM96 geoid.
pub fn to_earth(points: &mut [[f64; 3]], crs: &str, geoid_m: Option<f64>) -> Result<(), Error> {
    transform_points(points, Some(crs), Some(crs::WGS84))?;
    let [mut xs, mut ys, mut zs] =
        [0, 1, 2].map(|axis| points.iter().map(|at| at[axis]).collect::<Vec<_>>());
    let mut convert = |from: &str, to: &str, zs: &mut [f64]| {
        let transformer = crs::transformer(crs::parse(from)?, crs::parse(to)?);
        transformer.and_then(|it| it.transform_coords(&mut xs, &mut ys, zs)).map_err(|error| {
            let cause = format!("points cannot be put on the globe: {}", gdal_message(error));
            Error::without_file(cause, "check their CRS")
        })
    };
    let mut undulations = vec![geoid_m.unwrap_or(0.0); zs.len()];
    if geoid_m.is_none() {
        convert(WGS84_EGM96, WGS84_3D, &mut undulations)?;
        // PROJ leaves heights as they are when it lacks the grid.
        if !undulations.is_empty() && undulations.iter().all(|&undulation| undulation == 0.0) {
            return Err(Error::without_file(
                "PROJ has no EGM96 grid, so the height of sea level is unknown",
                "install PROJ's data (proj-data), or give that height as `geoid_m`",
            ));
        }
    }
    zs.iter_mut().zip(undulations).for_each(|(z, undulation)| *z += undulation);
    convert(WGS84_3D, GEOCENTRIC, &mut zs)?;
    (0..).zip(points).for_each(|(index, at)| *at = [xs[index], ys[index], zs[index]]);
    Ok(())
}
