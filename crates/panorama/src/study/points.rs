//! Reads tables of control points, and writes tables of their residuals.

use std::path::Path;

use terrane_base::Problem;
use terrane_base::table::{self, Row};
use terrane_geo::Dem;

use crate::{ControlPoint, Residual};

/// The names that each column goes by, in lower case and without spaces or underscores. QGIS's
/// georeferencer writes `mapx`, `mapy`, `sourcex` and `sourcey`.
const X: [&str; 4] = ["x", "easting", "east", "mapx"];
const Y: [&str; 4] = ["y", "northing", "north", "mapy"];
const LONGITUDE: [&str; 4] = ["lon", "long", "lng", "longitude"];
const LATITUDE: [&str; 2] = ["lat", "latitude"];
const COLUMN: [&str; 7] = ["column", "col", "u", "px", "imagex", "pixelx", "sourcex"];
const ROW: [&str; 7] = ["row", "line", "v", "py", "imagey", "pixely", "sourcey"];
const NAME: [&str; 3] = ["name", "label", "id"];

/// Reads a CSV table of control points, or a `.points` file of QGIS's georeferencer.
///
/// Each row has `x` and `y` in the CRS of `dem`, or `lon` and `lat`; the `column` and `row` of its
/// pixel in the painting; and optionally a `name`. Rows whose `enable` is 0 are left out.
pub fn read_control_points(path: &Path, dem: &Dem) -> Result<Vec<ControlPoint>, Problem> {
    let rows = table::read(path)?;
    let enabled = rows.iter().filter(|row| text(row, &["enable"]) != Some("0"));
    let mut points: Vec<_> =
        enabled.map(|row| control_point(row, path, dem)).collect::<Result<_, _>>()?;
    // QGIS counts rows downward as negative.
    if points.iter().all(|point| point.pixel[1] <= 0.0) {
        points.iter_mut().for_each(|point| point.pixel[1] = -point.pixel[1]);
    }
    Ok(points)
}

/// Returns the header and the text of the row's cell under the first of `names` that it has.
fn cell<'a>(row: &'a Row, names: &[&str]) -> Option<&'a (String, String)> {
    let under =
        |name: &&str| row.cells.iter().find(|(header, _)| header.replace([' ', '_'], "") == *name);
    names.iter().find_map(under)
}

fn text<'a>(row: &'a Row, names: &[&str]) -> Option<&'a str> {
    cell(row, names).map(|(_, text)| text.as_str())
}

/// Parses one row of the table at `path`.
fn control_point(row: &Row, path: &Path, dem: &Dem) -> Result<ControlPoint, Problem> {
    let file = path.display();
    let number = |names: &[&str]| {
        let (header, text) = cell(row, names).ok_or_else(|| {
            Problem::new(
                format!("{file}: it has no column `{}`", names[0]),
                "name the columns `x` and `y` (or `lon` and `lat`), `column` and `row` in the first line",
            )
        })?;
        text.parse::<f64>().ok().filter(|number| number.is_finite()).ok_or_else(|| {
            let cause = format!("{file}:{}: `{header}` cannot be `{text}`", row.line);
            Problem::new(cause, "give a plain number")
        })
    };
    let ground = if cell(row, &X).is_none() && cell(row, &LONGITUDE).is_some() {
        dem.point_at_degrees([number(&LONGITUDE)?, number(&LATITUDE)?]).ok_or_else(|| {
            Problem::new(
                format!("{file}: it is in degrees, and the DEM has no CRS"),
                "give the DEM's with `--crs`, or `x` and `y` in its coordinates",
            )
        })?
    } else {
        [number(&X)?, number(&Y)?]
    };
    let name = text(row, &NAME).filter(|name| !name.is_empty());
    Ok(ControlPoint {
        name: name.map_or_else(|| format!("line {}", row.line), String::from),
        ground,
        pixel: [number(&COLUMN)?, number(&ROW)?],
    })
}

/// Writes control points with their residuals as CSV, which [`read_control_points`] reads back.
pub(super) fn residual_table(residuals: &[Residual]) -> Vec<u8> {
    let header =
        ["name", "x", "y", "column", "row", "unbent_px", "bent_px", "left_out_px", "outlier"];
    let row = |residual: &Residual| {
        let ControlPoint { name, ground, pixel } = &residual.point;
        let coordinates = ground.iter().chain(pixel).map(f64::to_string);
        let distances =
            [residual.unbent, residual.bent, residual.left_out()].map(|px| format!("{px:.1}"));
        let outlier = if residual.is_outlier { "yes" } else { "no" };
        let cells =
            [name.clone()].into_iter().chain(coordinates).chain(distances).chain([outlier.into()]);
        cells.map(Into::into).collect()
    };
    table::write([header.map(Into::into).to_vec()].into_iter().chain(residuals.iter().map(row)))
}
