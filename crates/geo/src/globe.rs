//! From a map to the globe.

use crate::cloud::reproject;
use crate::{Error, grid};

/// Takes the x and y of points from one CRS to another. They stay if either is unknown.
pub fn transform_points(
    points: &mut [[f64; 3]],
    from: Option<&str>,
    to: Option<&str>,
) -> Result<(), Error> {
    let [from, to] = [from, to].map(|crs| crs.map(String::from));
    reproject(&mut points.iter_mut().collect::<Vec<_>>(), &from, &to)
        .map_err(|cause| Error { cause, remedy: "give each file's true CRS with `crs`".into() })
}

/// Takes points of a CRS to metres from the Earth's centre (EPSG:4978). Their heights are above
/// a level that lies `geoid_m` over the WGS 84 ellipsoid, by default the EGM96 geoid.
pub fn to_earth(points: &mut [[f64; 3]], crs: &str, geoid_m: Option<f64>) -> Result<(), Error> {
    transform_points(points, Some(crs), Some("EPSG:4326"))?;
    let [mut xs, mut ys, mut zs] =
        [0, 1, 2].map(|axis| points.iter().map(|at| at[axis]).collect::<Vec<_>>());
    let mut convert = |from: &str, to: &str, zs: &mut [f64]| {
        let moved = grid::transform_heights(grid::crs(from)?, grid::crs(to)?, &mut xs, &mut ys, zs);
        moved.map_err(|error| Error {
            cause: format!("points cannot be put on the globe: {}", crate::message(error)),
            remedy: "check their CRS".into(),
        })
    };
    let mut lifts = vec![geoid_m.unwrap_or(0.0); zs.len()];
    if geoid_m.is_none() {
        convert("EPSG:4326+5773", "EPSG:4979", &mut lifts)?;
        // PROJ leaves heights as they are when it lacks the grid.
        if !lifts.is_empty() && lifts.iter().all(|&lift| lift == 0.0) {
            return Err(Error {
                cause: "PROJ has no EGM96 grid, so the height of sea level is unknown".into(),
                remedy: "install PROJ's data (proj-data), or give that height as `geoid_m`".into(),
            });
        }
    }
    zs.iter_mut().zip(lifts).for_each(|(z, lift)| *z += lift);
    convert("EPSG:4979", "EPSG:4978", &mut zs)?;
    (0..).zip(points).for_each(|(index, at)| *at = [xs[index], ys[index], zs[index]]);
    Ok(())
}
