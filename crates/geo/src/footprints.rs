//! Reads the footprints of buildings from any vector format that GDAL reads.

#[cfg(test)]
mod tests;

use std::path::Path;

use gdal::Dataset;
use gdal::vector::{
    Feature, FieldValue, Geometry, Layer, LayerAccess, OGRwkbGeometryType, geometry_type_flatten,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_base::Warn;

use crate::error::Error;
use crate::georeference::{Georeference, StatedCrs};
use crate::globe::transform_points;
use crate::warning::{SkipReason, SkippedFeature, Warning};
use crate::{crs, ffi, source};

/// The attributes that name a building by default, in order of preference.
const NAME_ATTRIBUTES: [&str; 5] = ["name", "id", "gml_id", "osm_id", "identificatie"];
/// A footprint whose sides would all be shorter than this, if read as metres, must be in degrees.
const MIN_SIDE_M: f64 = 0.05;

/// How footprints are read.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct FootprintOptions {
    /// The CRS, such as `EPSG:28992`, to use in place of the file's own.
    pub crs: Option<String>,
    /// The name of the layer to read. It is needed if several layers hold polygons.
    pub layer: Option<String>,
    /// The attribute that names each building. Default: `name`, or else an identifier such as `id`.
    pub name: Option<String>,
}

/// The value of an attribute, with the type that its file gives it.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub enum Attribute {
    /// True or false.
    Flag(bool),
    /// A whole number.
    Integer(i64),
    /// A finite number that may have a fraction.
    Real(f64),
    /// Text. Dates and lists are given as text too.
    Text(String),
}

/// The outline of one building on the ground, in metres. The polygons are as the file has them, and
/// may be invalid.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Footprint {
    /// The building's name from its attributes, or else `building N`, where N counts features from
    /// 1.
    pub name: String,
    /// The polygons. Each is a list of rings: the outer ring, and then its holes.
    pub polygons: Vec<Vec<Vec<[f64; 2]>>>,
    /// The height of the lowest corner in metres, or 0 if the file has no heights.
    pub ground: f64,
    /// The name and value of each attribute that is a number, or is text that reads as a number.
    pub attributes: Vec<(String, f64)>,
    /// The name and value of every attribute that has a value.
    pub properties: Vec<(String, Attribute)>,
}

/// The footprints of a file.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Footprints {
    /// The footprints, in the file's order.
    pub footprints: Vec<Footprint>,
    /// The names of the attributes that are a number in at least one footprint.
    pub attributes: Vec<String>,
    /// The relation between the footprints' metres and the file's own coordinates.
    pub georeference: Georeference,
    /// The name of each feature that was left out, and the reason as text. This repeats
    /// [`skipped`](Self::skipped).
    pub left_out: Vec<(String, String)>,
    /// The features that could not be used as footprints, in the file's order.
    #[serde(default)]
    pub skipped: Vec<SkippedFeature>,
}

impl Footprints {
    /// Returns a copy of the footprints in the metres of a scan. Footprints without a CRS are taken
    /// to be in the scan's own coordinates. A corner that cannot be transformed becomes NaN; it is
    /// an error if none can.
    pub fn in_metres_of(&self, scan: &Georeference) -> Result<Self, Error> {
        let mut moved = Self { georeference: scan.clone(), ..self.clone() };
        let rings = moved.footprints.iter_mut().flat_map(|it| &mut it.polygons).flatten();
        let is_number = |at: &&mut [f64; 2]| at.iter().all(|value| value.is_finite());
        let corners: Vec<_> = rings.flatten().filter(is_number).collect();
        let own = || corners.iter().map(|at| [at[0], at[1], 0.0]).collect::<Vec<_>>();
        let mut points = own();
        let (from, to) = (self.georeference.metric_crs(), scan.metric_crs());
        let place = |points: &mut [[f64; 3]]| match from {
            Some(_) => transform_points(points, from, to),
            None => scan
                .project(points.iter_mut().collect())
                .map_err(|cause| Error::without_file(cause, "give their CRS with `crs`")),
        };
        if let Err(error) = place(&mut points) {
            // A stray corner spoils only its own footprint.
            points = own();
            let placed = points
                .chunks_mut(1)
                .filter_map(|at| place(at).inspect_err(|_| at[0] = [f64::NAN; 3]).ok());
            if placed.count() == 0 {
                return Err(error);
            }
        }
        corners.into_iter().zip(points).for_each(|(corner, [x, y, _])| *corner = [x, y]);
        Ok(moved)
    }
}

/// The rings of a polygon, with heights: the outer ring, and then its holes.
type Rings = Vec<Vec<[f64; 3]>>;

/// A feature as it was read, before it is converted to metres.
struct RawFootprint {
    /// The name and the attributes. The polygons and the ground's height are still unset.
    footprint: Footprint,
    /// The polygons, in the file's own coordinates.
    polygons: Vec<Rings>,
}

/// Reads the polygons and multipolygons of a vector file as footprints. Feet become metres, and
/// degrees or Web Mercator are projected to UTM. Each feature that is left out is reported to
/// `failures`. It is an error if the file holds no polygon at all.
pub fn read_footprints(
    path: &Path,
    options: &FootprintOptions,
    failures: &mut impl Warn<Warning>,
) -> Result<Footprints, Error> {
    read(path, options, failures)
}

fn read(
    path: &Path,
    options: &FootprintOptions,
    failures: &mut dyn Warn<Warning>,
) -> Result<Footprints, Error> {
    let dataset = source::open_vectors(path, "footprints", &[])?;
    let mut layer = choose_layer(&dataset, options.layer.as_deref(), path)?;
    let fields: Vec<_> = layer.defn().fields().map(|field| field.name()).collect();
    let find = |name: &str| fields.iter().position(|field| field.eq_ignore_ascii_case(name));
    let name_fields: Vec<_> = match &options.name {
        Some(name) => vec![find(name).ok_or_else(|| {
            Error::new(
                path,
                format_args!("it has no attribute `{name}`"),
                format!("choose from: {}", fields.join(", ")),
            )
        })?],
        None => NAME_ATTRIBUTES.into_iter().filter_map(find).collect(),
    };
    let stated = layer.spatial_ref().map(StatedCrs::of).unwrap_or_default();
    let stated = stated.overridden(options.crs.as_deref(), None)?;

    let mut found = Vec::new();
    let damage = ffi::last_failure_in(|| {
        found.extend(
            (1..)
                .zip(layer.features())
                .map(|(number, it)| read_feature(&it, number, &fields, &name_fields)),
        );
    });
    if let Some(gdal_message) = damage {
        failures.warn(Warning::FootprintsPartlyRead { path: path.into(), gdal_message });
    }
    let starts = found.iter().filter_map(|raw| raw.polygons.iter().flatten().flatten().next());
    let mut starts: Vec<_> = starts.filter(|at| at.iter().all(|value| value.is_finite())).collect();
    // The median is not led astray by a footprint at 0, 0.
    starts.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let sample = **starts.get(starts.len() / 2).ok_or_else(|| no_polygons(path))?;
    check_units(&stated, sample, &found)
        .map_err(|cause| Error::new(path, cause, "give its true CRS with `crs`"))?;

    let mut all = Footprints {
        georeference: Georeference::new(&stated, sample, None),
        ..Footprints::default()
    };
    // Projecting all footprints at once is much faster. Only if that fails is each tried alone.
    let mut together: Vec<_> = found.iter().map(|raw| raw.polygons.clone()).collect();
    let moved = all
        .georeference
        .project(together.iter_mut().flatten().flatten().flatten().collect())
        .is_ok();
    for (RawFootprint { mut footprint, polygons: own }, projected) in
        found.into_iter().zip(together)
    {
        let mut polygons = if moved { projected } else { own };
        let corners: Vec<_> = polygons.iter_mut().flatten().flatten().collect();
        let result = match corners.is_empty() {
            true => Err(SkipReason::NotPolygon),
            false if moved => Ok(()),
            false => all.georeference.project(corners).map_err(SkipReason::unprojectable),
        };
        if let Err(reason) = result {
            all.left_out.push((footprint.name.clone(), reason.to_string()));
            let feature = SkippedFeature { name: footprint.name, reason };
            all.skipped.push(feature.clone());
            failures.warn(Warning::FootprintSkipped { path: path.into(), feature });
            continue;
        }
        let heights = polygons.iter().flatten().flatten().map(|at| at[2]);
        footprint.ground = heights.filter(|z| z.is_finite()).reduce(f64::min).unwrap_or_default();
        let flatten = |ring: &Vec<[f64; 3]>| ring.iter().map(|&[x, y, _]| [x, y]).collect();
        footprint.polygons =
            polygons.iter().map(|rings| rings.iter().map(flatten).collect()).collect();
        all.footprints.push(footprint);
    }
    let is_numeric = |field: &String| {
        all.footprints.iter().flat_map(|it| &it.attributes).any(|(name, _)| name == field)
    };
    all.attributes = fields.into_iter().filter(is_numeric).collect();
    Ok(all)
}

fn no_polygons(path: &Path) -> Error {
    Error::new(path, "it holds no polygon", "give footprints as polygons, not as points or lines")
}

/// Returns the layer with this name or, without a name, the only layer that holds polygons.
fn choose_layer<'a>(
    dataset: &'a Dataset,
    name: Option<&str>,
    path: &Path,
) -> Result<Layer<'a>, Error> {
    let is_wanted = |layer: &mut Layer| match name {
        Some(name) => layer.name().eq_ignore_ascii_case(name),
        None => {
            dataset.layer_count() == 1
                || layer.features().any(|feature| !polygons(&feature).is_empty())
        }
    };
    let mut layers: Vec<_> = dataset.layers().collect();
    layers.retain_mut(is_wanted);
    let choice = |layers: Vec<Layer>| {
        let names: Vec<_> = layers.iter().map(Layer::name).collect();
        format!("set the `layer` option to one of: {}", names.join(", "))
    };
    match (layers.len(), name) {
        (1, _) => Ok(layers.remove(0)),
        (0, None) => Err(no_polygons(path)),
        (0, Some(name)) => Err(Error::new(
            path,
            format_args!("it has no layer `{name}`"),
            choice(dataset.layers().collect()),
        )),
        _ => Err(Error::new(path, "several of its layers hold polygons", choice(layers))),
    }
}

/// Reads the name, attributes and polygons of the feature with this `number`, counted from 1. The
/// name is the first value found in the fields whose indices are in `name_fields`.
fn read_feature(
    feature: &Feature,
    number: usize,
    fields: &[String],
    name_fields: &[usize],
) -> RawFootprint {
    let text = |field: usize| {
        feature.field_as_string(field).ok().flatten().filter(|text| !text.trim().is_empty())
    };
    let name = name_fields
        .iter()
        .find_map(|&field| text(field))
        .unwrap_or_else(|| format!("building {number}"));
    let attribute = |(field, name): (usize, &String)| {
        // OpenStreetMap writes heights as `12 m`.
        let value: f64 = text(field)?.trim().trim_end_matches('m').trim_end().parse().ok()?;
        value.is_finite().then(|| (name.clone(), value))
    };
    let attributes = fields.iter().enumerate().filter_map(attribute).collect();
    let property = |(field, name): (usize, &String)| {
        let value = match feature.field(field) {
            Ok(None) => return None,
            Ok(Some(FieldValue::IntegerValue(value))) if ffi::is_boolean_field(feature, field) => {
                Attribute::Flag(value != 0)
            }
            Ok(Some(FieldValue::IntegerValue(value))) => Attribute::Integer(value.into()),
            Ok(Some(FieldValue::Integer64Value(value))) => Attribute::Integer(value),
            Ok(Some(FieldValue::RealValue(value))) => {
                Attribute::Real(Some(value).filter(|value| value.is_finite())?)
            }
            Ok(Some(FieldValue::DateValue(date))) => Attribute::Text(date.to_string()),
            Ok(Some(FieldValue::DateTimeValue(_))) => {
                Attribute::Text(text(field)?.replace('/', "-").replacen(' ', "T", 1))
            }
            _ => Attribute::Text(text(field)?),
        };
        Some((name.clone(), value))
    };
    let properties = fields.iter().enumerate().filter_map(property).collect();
    let footprint = Footprint { name, attributes, properties, ..Footprint::default() };
    RawFootprint { footprint, polygons: polygons(feature) }
}

/// Returns all polygons in a feature's geometry, with arcs replaced by straight edges.
fn polygons(feature: &Feature) -> Vec<Rings> {
    fn collect(geometry: &Geometry, polygons: &mut Vec<Rings>) {
        let parts = (0..geometry.geometry_count()).map(|index| geometry.get_geometry(index));
        if geometry_type_flatten(geometry.geometry_type()) != OGRwkbGeometryType::wkbPolygon {
            return parts.for_each(|part| collect(&part, polygons));
        }
        let ring = |ring: &Geometry| {
            (0..ring.point_count() as i32).map(|at| ring.get_point(at).into()).collect()
        };
        polygons.push(parts.map(|part| ring(&part)).collect());
    }
    let mut polygons = Vec::new();
    feature
        .geometry()
        .and_then(ffi::linearised)
        .inspect(|geometry| collect(geometry, &mut polygons));
    polygons
}

/// Checks that the size of the footprints suits their CRS. This catches metres that are called
/// degrees, as in GeoJSON without a CRS, and the reverse. `[x, y, _]` is a typical corner. The
/// error is the cause, as text.
fn check_units(
    stated: &StatedCrs,
    [x, y, _]: [f64; 3],
    found: &[RawFootprint],
) -> Result<(), String> {
    let could_be_degrees = crs::could_be_degrees([x, y]);
    let longest_side = |RawFootprint { polygons, .. }: &RawFootprint| {
        let sides = polygons.iter().flatten().flat_map(|ring| ring.array_windows());
        sides.map(|[a, b]| (a[0] - b[0]).hypot(a[1] - b[1])).fold(0.0, f64::max)
    };
    let is_tiny = |footprint| longest_side(footprint) < MIN_SIDE_M;
    let in_degrees = stated.horizontal_unit_m().is_none();
    if in_degrees
        && (!could_be_degrees || !found.iter().filter(|it| !it.polygons.is_empty()).any(is_tiny))
    {
        return Err(format!("its CRS is in degrees, but its footprints, as at {x}, {y}, are not"));
    }
    if !in_degrees && could_be_degrees && found.iter().all(is_tiny) {
        return Err(format!(
            "its footprints, as at {x}, {y}, seem to be in degrees, which its CRS is not"
        ));
    }
    Ok(())
}
