//! Points, lines and areas with their attributes, from any vector format that GDAL reads, placed on
//! a DEM.

pub(crate) mod table;

use std::path::Path;

use gdal::spatial_ref::{AxisMappingStrategy, CoordTransform, SpatialRef};
use gdal::vector::{
    Geometry, Layer, LayerAccess, OGRwkbGeometryType as Kind, geometry_type_flatten,
};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::grid::crs;
use crate::{Dem, Error, ffi};

/// GPX files list every vertex of their lines again in these.
const REPEATS: [&str; 2] = ["route_points", "track_points"];

/// How features are read.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct FeatureOptions {
    /// The CRS, such as `EPSG:32632`, in place of the file's own.
    pub crs: Option<String>,
    /// The name of the one layer to read. Default: all.
    pub layer: Option<String>,
}

/// Something on a map.
#[derive(Clone, Debug, Default)]
pub struct Feature {
    /// The name of its layer.
    pub layer: String,
    /// Those that are not empty, with their names in lower case.
    pub attributes: Vec<(String, String)>,
    /// Its points, lines or rings, as (columns, rows) from the DEM's north-west corner. A point has
    /// one corner, and none has fewer.
    pub parts: Vec<Vec<[f64; 2]>>,
    /// Whether its parts are rings.
    pub is_area: bool,
}

impl Feature {
    /// The attribute of this name, in any letter case.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let name = name.to_lowercase();
        self.attributes.iter().find(|pair| pair.0 == name).map(|pair| pair.1.as_str())
    }
}

/// Reads the features that touch `dem`. It is an error if none does.
pub fn read_features(
    path: &Path,
    options: &FeatureOptions,
    dem: &Dem,
    warnings: &mut Vec<String>,
) -> Result<Vec<Feature>, Error> {
    let (dataset, _folder) = table::open(path)?;
    let names: Vec<_> = dataset.layers().map(|layer| layer.name()).collect();
    let wanted = |name: &String| match &options.layer {
        Some(wanted) => name.eq_ignore_ascii_case(wanted),
        None => !REPEATS.contains(&name.as_str()),
    };
    if let Some(name) = options.layer.as_ref().filter(|_| !names.iter().any(wanted)) {
        let remedy = format!("set the `layer` option to one of: {}", names.join(", "));
        return Err(Error::new(path, format_args!("it has no layer `{name}`"), remedy));
    }
    let mut reading = Reading {
        path,
        options,
        dem,
        features: Vec::new(),
        first: None,
        shapeless: Vec::new(),
        outside: Vec::new(),
        guess: None,
    };
    let mut outcome = Ok(());
    let damage = ffi::failure_in(|| {
        outcome = dataset
            .layers()
            .filter(|layer| wanted(&layer.name()))
            .try_for_each(|layer| reading.layer(layer));
    });
    outcome?;
    if let Some(cause) = damage {
        return Err(Error::new(
            path,
            format_args!("not all of it can be read: {cause}"),
            "give a complete file",
        ));
    }
    let Some([x, y]) = reading.first else {
        let remedy = "give points, lines or polygons; a table needs the columns `x` and `y`, or `lon` and `lat`";
        return Err(Error::new(path, "it holds no feature with a place", remedy));
    };
    if reading.features.is_empty() {
        let corner = dem.point([0.0; 2]);
        let degrees = (x.abs() <= 360.0 && y.abs() <= 90.0).then(|| dem.degrees(corner)).flatten();
        let [west, north] = degrees.unwrap_or(corner);
        let cause = format!(
            "its features miss the DEM: the first is at {x:.4}, {y:.4}, and the DEM starts at {west:.4}, {north:.4}"
        );
        let remedy = "give features of the same region, check that x is the longitude or easting, or correct a wrong or missing CRS with the `crs` option (`--crs` for the DEM)";
        return Err(Error::new(path, cause, remedy));
    }
    let lost = [(&reading.shapeless, "have no place"), (&reading.outside, "lie outside the DEM")];
    let lost = lost.into_iter().filter(|(names, _)| !names.is_empty()).map(|(names, cause)| {
        let some = names[..names.len().min(5)].join(", ");
        format!("features that {cause} are left out ({}), among them {some}", names.len())
    });
    warnings.extend(
        reading.guess.into_iter().chain(lost).map(|text| format!("{}: {text}", path.display())),
    );
    Ok(reading.features)
}

struct Reading<'a> {
    path: &'a Path,
    options: &'a FeatureOptions,
    dem: &'a Dem,
    features: Vec<Feature>,
    /// The first corner, as the file has it.
    first: Option<[f64; 2]>,
    /// What to call the features that have no place, and those that miss the DEM.
    shapeless: Vec<String>,
    outside: Vec<String>,
    guess: Option<String>,
}

impl Reading<'_> {
    fn layer(&mut self, mut layer: Layer) -> Result<(), Error> {
        let (name, stated) = (layer.name(), layer.spatial_ref());
        let fields: Vec<_> =
            layer.defn().fields().map(|field| field.name().to_lowercase()).collect();
        let mut transform = None;
        for (number, found) in (1..).zip(layer.features()) {
            let mut feature = Feature { layer: name.clone(), ..Feature::default() };
            found
                .geometry()
                .and_then(ffi::linear)
                .inspect(|geometry| gather(geometry, &mut feature));
            let text = |field: usize| {
                Some(found.field_as_string(field).ok()??.trim().to_owned())
                    .filter(|text| !text.is_empty())
            };
            feature.attributes = fields
                .iter()
                .enumerate()
                .filter_map(|(at, name)| Some((name.clone(), text(at)?)))
                .collect();
            let title = |feature: &Feature| {
                feature
                    .attribute("name")
                    .map_or(format!("number {number}"), |name| format!("`{name}`"))
            };
            let Some(&corner) = feature.parts.iter().flatten().next() else {
                self.shapeless.extend((!feature.attributes.is_empty()).then(|| title(&feature)));
                continue;
            };
            self.first.get_or_insert(corner);
            if transform.is_none() {
                // A table that calls its columns so needs no guess.
                let named =
                    fields.iter().any(|field| ["lat", "latitude"].contains(&field.as_str()));
                let degrees = named.then(|| crs("EPSG:4326")).transpose()?;
                transform = Some(self.transform(stated.clone().or(degrees), corner)?);
            }
            if self.place(&mut feature, transform.as_ref().and_then(Option::as_ref)) {
                if let Some((_, text)) =
                    feature.attributes.iter().find(|pair| pair.1.contains('\u{fffd}'))
                {
                    return Err(Error::new(
                        self.path,
                        format_args!("`{text}` is not UTF-8 text"),
                        "save the file as UTF-8",
                    ));
                }
                unpack_tags(&mut feature.attributes);
                self.features.push(feature);
            } else {
                self.outside.push(title(&feature));
            }
        }
        Ok(())
    }

    /// To the DEM's grid, for a layer that has this corner.
    fn transform(
        &mut self,
        stated: Option<SpatialRef>,
        [x, y]: [f64; 2],
    ) -> Result<Option<CoordTransform>, Error> {
        let could_be_degrees = x.abs() <= 360.0 && y.abs() <= 90.0;
        // GeoJSON claims degrees whatever it holds.
        let stated =
            stated.filter(|own| own.is_projected() || own.is_geographic() && could_be_degrees);
        let stated = self.options.crs.as_deref().map(crs).transpose()?.or(stated);
        let (Some(own), Some(grid)) = (self.dem.crs(), &self.dem.grid.crs) else {
            if stated.as_ref().is_some_and(|stated| stated.is_geographic())
                && !self.touches(&[self.dem.grid.cells([x, y])])
            {
                return Err(Error::new(
                    self.path,
                    "it is in degrees, and the DEM has no CRS",
                    "give the DEM's with `--crs`",
                ));
            }
            self.guess = stated.map(|_| {
                "it has a CRS and the ground has none; assuming that they share it".into()
            });
            return Ok(None);
        };
        let own = crs(own)?;
        let mut from = match stated {
            Some(stated) => stated,
            None => {
                let degrees = could_be_degrees && !own.is_geographic();
                let taken = if degrees { "WGS 84 degrees" } else { "the DEM's" };
                self.guess = Some(format!(
                    "it has no CRS; taking its coordinates as {taken} (see the `crs` option)"
                ));
                if degrees { crs("EPSG:4326")? } else { own }
            }
        };
        let mut to = crs(grid)?;
        [&mut from, &mut to].into_iter().for_each(|crs| {
            crs.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder)
        });
        CoordTransform::new(&from, &to).map(Some).map_err(|error| {
            let cause = format!("cannot bring it into the DEM's CRS: {}", crate::message(error));
            Error::new(self.path, cause, "give its true CRS with the `crs` option")
        })
    }

    /// Moves a feature into the DEM's cells, and says whether it touches them.
    fn place(&self, feature: &mut Feature, transform: Option<&CoordTransform>) -> bool {
        feature.parts.retain_mut(|part| {
            let (mut xs, mut ys): (Vec<_>, Vec<_>) = part.iter().map(|&[x, y]| (x, y)).unzip();
            let moved = transform.is_none_or(|transform| {
                ffi::quietly(|| transform.transform_coords(&mut xs, &mut ys, &mut [])).is_ok()
            });
            *part = xs.into_iter().zip(ys).map(|(x, y)| self.dem.grid.cells([x, y])).collect();
            moved && part.iter().flatten().all(|value| value.abs() < 1e9) && self.touches(part)
        });
        !feature.parts.is_empty()
    }

    /// Whether the box around some cells overlaps the DEM.
    fn touches(&self, cells: &[[f64; 2]]) -> bool {
        let (rows, columns) = self.dem.heights.dim();
        [columns, rows].into_iter().enumerate().all(|(axis, size)| {
            cells.iter().any(|at| at[axis] >= 0.0) && cells.iter().any(|at| at[axis] <= size as f64)
        })
    }
}

fn gather(geometry: &Geometry, feature: &mut Feature) {
    feature.is_area |= geometry_type_flatten(geometry.geometry_type()) == Kind::wkbPolygon;
    (0..geometry.geometry_count()).for_each(|index| gather(&geometry.get_geometry(index), feature));
    if geometry.geometry_count() == 0 && !geometry.is_empty() {
        let corner = |at: i32| {
            let (x, y, _) = geometry.get_point(at);
            [x, y]
        };
        feature.parts.push((0..geometry.point_count() as i32).map(corner).collect());
    }
}

/// GDAL packs most of OpenStreetMap's tags into one attribute, as `"key"=>"value",...`.
fn unpack_tags(attributes: &mut Vec<(String, String)>) {
    let Some(at) = attributes.iter().position(|pair| pair.0 == "other_tags") else { return };
    let packed = attributes.remove(at).1;
    let tags = packed.trim_matches('"').split("\",\"").filter_map(|tag| tag.split_once("\"=>\""));
    attributes.extend(tags.map(|(key, value)| (key.to_lowercase(), value.replace("\\\"", "\""))));
}

#[cfg(test)]
mod tests;
