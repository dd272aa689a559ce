//! Tables of control points, and of their residuals.

use std::path::Path;

use miette::miette;
use terrane_engine::{Row, read_table, write_table};
use terrane_geo::Dem;
use terrane_panorama::{ControlPoint, Residual};

/// The names that the columns go by, in lower case and without spaces or underscores. QGIS's
/// georeferencer writes the last ones.
const X: [&str; 4] = ["x", "easting", "east", "mapx"];
const Y: [&str; 4] = ["y", "northing", "north", "mapy"];
const LONGITUDE: [&str; 4] = ["lon", "long", "lng", "longitude"];
const LATITUDE: [&str; 2] = ["lat", "latitude"];
const COLUMN: [&str; 7] = ["column", "col", "u", "px", "imagex", "pixelx", "sourcex"];
const ROW: [&str; 7] = ["row", "line", "v", "py", "imagey", "pixely", "sourcey"];
const NAME: [&str; 3] = ["name", "label", "id"];

fn cell<'a>(row: &'a Row, names: &[&str]) -> Option<&'a (String, String)> {
    names
        .iter()
        .find_map(|name| row.cells.iter().find(|cell| cell.0.replace([' ', '_'], "") == *name))
}

pub fn read(path: &Path, dem: &Dem) -> miette::Result<Vec<ControlPoint>> {
    let point = |row: &Row| {
        let place = format!("{}:{}", path.display(), row.line);
        let number = |names: &[&str]| {
            let remedy = "name the columns `x` and `y` (or `lon` and `lat`), `column` and `row` in the first line";
            let (name, text) = cell(row, names).ok_or_else(|| {
                miette!(help = remedy, "{}: it has no column `{}`", path.display(), names[0])
            })?;
            let number = text.parse::<f64>().ok().filter(|number| number.is_finite());
            number.ok_or_else(|| {
                miette!(help = "give a plain number", "{place}: `{name}` cannot be `{text}`")
            })
        };
        let ground = if cell(row, &X).is_none() && cell(row, &LONGITUDE).is_some() {
            let remedy = "give the DEM's with `--crs`, or `x` and `y` in its coordinates";
            let ground = dem.point_at_degrees([number(&LONGITUDE)?, number(&LATITUDE)?]);
            ground.ok_or_else(|| {
                miette!(
                    help = remedy,
                    "{}: it is in degrees, and the DEM has no CRS",
                    path.display()
                )
            })?
        } else {
            [number(&X)?, number(&Y)?]
        };
        let name = cell(row, &NAME).map(|cell| cell.1.clone()).filter(|name| !name.is_empty());
        Ok(ControlPoint {
            name: name.unwrap_or(format!("line {}", row.line)),
            ground,
            pixel: [number(&COLUMN)?, number(&ROW)?],
        })
    };
    let rows = read_table(path)?;
    let enabled = rows.iter().filter(|row| cell(row, &["enable"]).is_none_or(|cell| cell.1 != "0"));
    let mut points: Vec<_> = enabled.map(point).collect::<miette::Result<_>>()?;
    // QGIS counts rows downward as negative.
    if points.iter().all(|point| point.pixel[1] <= 0.0) {
        points.iter_mut().for_each(|point| point.pixel[1] = -point.pixel[1]);
    }
    Ok(points)
}

/// A table that [`read`] takes too.
pub fn table(residuals: &[Residual]) -> Vec<u8> {
    let header =
        ["name", "x", "y", "column", "row", "unbent_px", "bent_px", "left_out_px", "outlier"];
    let row = |residual: &Residual| {
        let ControlPoint { name, ground, pixel } = &residual.point;
        let places = ground.iter().chain(pixel).map(f64::to_string);
        let misses =
            [residual.unbent, residual.bent, residual.left_out()].map(|px| format!("{px:.1}"));
        let outlier = if residual.is_outlier { "yes" } else { "no" };
        let cells = [name.clone()].into_iter().chain(places).chain(misses).chain([outlier.into()]);
        cells.map(Into::into).collect()
    };
    write_table([header.map(Into::into).to_vec()].into_iter().chain(residuals.iter().map(row)))
}
