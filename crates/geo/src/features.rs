//! Reads points, lines and areas with their attributes from any vector format that GDAL reads, and
//! places them on a DEM.

#[cfg(test)]
mod tests;

use std::path::Path;

use gdal::spatial_ref::{CoordTransform, SpatialRef};
use gdal::vector::{Geometry, Layer, LayerAccess, OGRwkbGeometryType, geometry_type_flatten};
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::Warn;

use crate::dem::Dem;
use crate::error::{Error, gdal_message};
use crate::warning::Warning;
use crate::{crs, ffi, table};

/// The layers in which GDAL lists every vertex of a GPX file's lines again. They are skipped.
const GPX_VERTEX_LAYERS: [&str; 2] = ["route_points", "track_points"];
/// How many of the features that were left out a warning names.
const MAX_EXAMPLES: usize = 5;
/// A feature's point, line or ring is left out if it has a vertex this many cells, or more, from
/// the DEM's north-west corner on either axis.
const MAX_DISTANCE_CELLS: f64 = 1e9;

/// How features are read.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct FeatureOptions {
    /// The CRS, such as `EPSG:32632`, to use in place of the file's own.
    pub crs: Option<String>,
    /// The name of the one layer to read. Default: all layers.
    pub layer: Option<String>,
}

/// A point, line or area of a vector file, placed on a DEM.
#[derive(Clone, Debug, Default)]
pub struct Feature {
    /// The name of the layer that holds the feature.
    pub layer: String,
    /// The name, in lower case, and the value of each attribute that is not empty.
    pub attributes: Vec<(String, String)>,
    /// The feature's points, lines or rings, each as a list of vertices in fractional (columns,
    /// rows) from the DEM's north-west corner. A point has one vertex, and no part is empty.
    pub parts: Vec<Vec<[f64; 2]>>,
    /// Whether the parts are the rings of polygons.
    pub is_area: bool,
}

impl Feature {
    /// Returns the value of the attribute with this name, in any letter case.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let name = name.to_lowercase();
        self.attributes.iter().find(|(key, _)| *key == name).map(|(_, value)| value.as_str())
    }
}

/// Reads the features of a vector file that touch `dem`, and fails if none does. Features that are
/// left out, and a CRS that was guessed, are reported to `warnings`.
pub fn read_features(
    path: &Path,
    options: &FeatureOptions,
    dem: &Dem,
    warnings: &mut impl Warn<Warning>,
) -> Result<Vec<Feature>, Error> {
    read(path, options, dem, warnings)
}

fn read(
    path: &Path,
    options: &FeatureOptions,
    dem: &Dem,
    warnings: &mut dyn Warn<Warning>,
) -> Result<Vec<Feature>, Error> {
    let file = table::open(path)?;
    let dataset = &file.dataset;
    let names: Vec<_> = dataset.layers().map(|layer| layer.name()).collect();
    let wanted = |name: &String| match &options.layer {
        Some(wanted) => name.eq_ignore_ascii_case(wanted),
        None => !GPX_VERTEX_LAYERS.contains(&name.as_str()),
    };
    if let Some(name) = options.layer.as_ref().filter(|_| !names.iter().any(wanted)) {
        let remedy = format!("set the `layer` option to one of: {}", names.join(", "));
        return Err(Error::new(path, format_args!("it has no layer `{name}`"), remedy));
    }
    let mut reader = FeatureReader {
        path,
        options,
        dem,
        features: Vec::new(),
        first_vertex: None,
        without_geometry: Vec::new(),
        outside: Vec::new(),
        crs_guess: None,
    };
    let mut outcome = Ok(());
    let damage = ffi::last_failure_in(|| {
        outcome = dataset
            .layers()
            .filter(|layer| wanted(&layer.name()))
            .try_for_each(|layer| reader.read_layer(layer));
    });
    outcome?;
    if let Some(cause) = damage {
        return Err(Error::new(
            path,
            format_args!("not all of it can be read: {cause}"),
            "give a complete file",
        ));
    }
    let Some([x, y]) = reader.first_vertex else {
        let remedy = "give points, lines or polygons; a table needs the columns `x` and `y`, or `lon` and `lat`";
        return Err(Error::new(path, "it holds no feature with a place", remedy));
    };
    if reader.features.is_empty() {
        let corner = dem.point([0.0; 2]);
        let degrees = crs::could_be_degrees([x, y]).then(|| dem.degrees(corner)).flatten();
        let [west, north] = degrees.unwrap_or(corner);
        let cause = format!(
            "its features miss the DEM: the first is at {x:.4}, {y:.4}, and the DEM starts at {west:.4}, {north:.4}"
        );
        let remedy = "give features of the same region, check that x is the longitude or easting, or correct a wrong or missing CRS with the `crs` option (`--crs` for the DEM)";
        return Err(Error::new(path, cause, remedy));
    }
    reader.crs_guess.into_iter().for_each(|guess| warnings.warn(guess));
    let summary = |labels: &[String]| {
        let examples = labels.iter().take(MAX_EXAMPLES).cloned().collect();
        (!labels.is_empty()).then_some((labels.len(), examples))
    };
    if let Some((count, examples)) = summary(&reader.without_geometry) {
        warnings.warn(Warning::FeaturesWithoutGeometry { path: path.into(), count, examples });
    }
    if let Some((count, examples)) = summary(&reader.outside) {
        warnings.warn(Warning::FeaturesOutsideDem { path: path.into(), count, examples });
    }
    Ok(reader.features)
}

/// Collects the features of a file, layer by layer.
struct FeatureReader<'a> {
    path: &'a Path,
    options: &'a FeatureOptions,
    dem: &'a Dem,
    features: Vec<Feature>,
    /// The first vertex that was read, in the file's own coordinates.
    first_vertex: Option<[f64; 2]>,
    /// The names or numbers of the features that have attributes but no geometry.
    without_geometry: Vec<String>,
    /// The names or numbers of the features that miss the DEM.
    outside: Vec<String>,
    /// The last guess that was made about a layer's CRS.
    crs_guess: Option<Warning>,
}

impl FeatureReader<'_> {
    /// Reads the features of one layer, and keeps those that touch the DEM.
    fn read_layer(&mut self, mut layer: Layer) -> Result<(), Error> {
        let (name, stated) = (layer.name(), layer.spatial_ref());
        let fields: Vec<_> =
            layer.defn().fields().map(|field| field.name().to_lowercase()).collect();
        let mut transform = None;
        for (number, found) in (1..).zip(layer.features()) {
            let mut feature = Feature { layer: name.clone(), ..Feature::default() };
            found
                .geometry()
                .and_then(ffi::linearised)
                .inspect(|geometry| collect_parts(geometry, &mut feature));
            let text = |field: usize| {
                Some(found.field_as_string(field).ok()??.trim().to_owned())
                    .filter(|text| !text.is_empty())
            };
            feature.attributes = fields
                .iter()
                .enumerate()
                .filter_map(|(at, name)| Some((name.clone(), text(at)?)))
                .collect();
            let label = |feature: &Feature| {
                feature
                    .attribute("name")
                    .map_or(format!("number {number}"), |name| format!("`{name}`"))
            };
            let Some(&corner) = feature.parts.iter().flatten().next() else {
                self.without_geometry
                    .extend((!feature.attributes.is_empty()).then(|| label(&feature)));
                continue;
            };
            self.first_vertex.get_or_insert(corner);
            if transform.is_none() {
                // A table with a column of latitudes is in degrees, without any guess.
                let has_latitude =
                    fields.iter().any(|field| ["lat", "latitude"].contains(&field.as_str()));
                let degrees = has_latitude.then(|| crs::parse(crs::WGS84)).transpose()?;
                transform = Some(self.transform_to_grid(stated.clone().or(degrees), corner)?);
            }
            if self.place(&mut feature, transform.as_ref().and_then(Option::as_ref)) {
                if let Some((_, text)) =
                    feature.attributes.iter().find(|(_, text)| text.contains('\u{fffd}'))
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
                self.outside.push(label(&feature));
            }
        }
        Ok(())
    }

    /// Returns the transformation from a layer's CRS to that of the DEM's grid, or `None` if the
    /// DEM has no CRS. The layer's vertex `[x, y]` helps to guess a CRS that is missing or wrong.
    fn transform_to_grid(
        &mut self,
        stated: Option<SpatialRef>,
        [x, y]: [f64; 2],
    ) -> Result<Option<CoordTransform>, Error> {
        let stated = stated.filter(|own| crs::is_credible(own, [x, y]));
        let stated = self.options.crs.as_deref().map(crs::parse).transpose()?.or(stated);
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
            self.crs_guess = stated.map(|_| Warning::FeaturesShareCrs { path: self.path.into() });
            return Ok(None);
        };
        let own = crs::parse(own)?;
        let from = match stated {
            Some(stated) => stated,
            None => {
                let in_degrees = crs::could_be_degrees([x, y]) && !own.is_geographic();
                self.crs_guess =
                    Some(Warning::FeaturesWithoutCrs { path: self.path.into(), in_degrees });
                if in_degrees { crs::parse(crs::WGS84)? } else { own }
            }
        };
        crs::transformer(from, crs::parse(grid)?).map(Some).map_err(|error| {
            let cause = format!("cannot bring it into the DEM's CRS: {}", gdal_message(error));
            Error::new(self.path, cause, "give its true CRS with the `crs` option")
        })
    }

    /// Converts a feature's vertices to the DEM's cells, and drops the parts that miss the DEM.
    /// Returns whether any part is left.
    fn place(&self, feature: &mut Feature, transform: Option<&CoordTransform>) -> bool {
        feature.parts.retain_mut(|part| {
            let (mut xs, mut ys): (Vec<_>, Vec<_>) = part.iter().map(|&[x, y]| (x, y)).unzip();
            let moved = transform.is_none_or(|transform| {
                ffi::ignoring_failure(|| transform.transform_coords(&mut xs, &mut ys, &mut []))
                    .is_ok()
            });
            *part = xs.into_iter().zip(ys).map(|(x, y)| self.dem.grid.cells([x, y])).collect();
            moved
                && part.iter().flatten().all(|value| value.abs() < MAX_DISTANCE_CELLS)
                && self.touches(part)
        });
        !feature.parts.is_empty()
    }

    /// Returns whether the bounding box of some positions, in (columns, rows), overlaps the DEM.
    fn touches(&self, cells: &[[f64; 2]]) -> bool {
        let (rows, columns) = self.dem.heights.dim();
        [columns, rows].into_iter().enumerate().all(|(axis, size)| {
            cells.iter().any(|at| at[axis] >= 0.0) && cells.iter().any(|at| at[axis] <= size as f64)
        })
    }
}

/// Adds the points, lines and rings of `geometry` to the feature's parts, at any depth of nesting.
fn collect_parts(geometry: &Geometry, feature: &mut Feature) {
    feature.is_area |=
        geometry_type_flatten(geometry.geometry_type()) == OGRwkbGeometryType::wkbPolygon;
    (0..geometry.geometry_count())
        .for_each(|index| collect_parts(&geometry.get_geometry(index), feature));
    if geometry.geometry_count() == 0 && !geometry.is_empty() {
        let corner = |at: i32| {
            let (x, y, _) = geometry.get_point(at);
            [x, y]
        };
        feature.parts.push((0..geometry.point_count() as i32).map(corner).collect());
    }
}

/// Replaces the attribute `other_tags` by the tags in it. GDAL packs most of OpenStreetMap's tags
/// into that attribute, as `"key"=>"value",...`.
fn unpack_tags(attributes: &mut Vec<(String, String)>) {
    let Some(at) = attributes.iter().position(|(key, _)| key == "other_tags") else { return };
    let (_, packed) = attributes.remove(at);
    let tags = packed.trim_matches('"').split("\",\"").filter_map(|tag| tag.split_once("\"=>\""));
    attributes.extend(tags.map(|(key, value)| (key.to_lowercase(), value.replace("\\\"", "\""))));
}
