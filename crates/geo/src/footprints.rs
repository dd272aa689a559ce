//! The footprints of buildings, from any vector format that GDAL reads.

#[cfg(test)]
mod tests;

use std::path::Path;

use gdal::Dataset;
use gdal::vector::{
    Feature, FieldValue, Geometry, Layer, LayerAccess, OGRwkbGeometryType as Kind,
    geometry_type_flatten,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::cloud::Stated;
use crate::{CloudOptions, Error, Georeference, ffi, source};

/// The attributes that name a building by default, from the most telling.
const NAMES: [&str; 5] = ["name", "id", "gml_id", "osm_id", "identificatie"];
/// Without a CRS, footprints that are all narrower than this are taken to be in degrees.
const NARROWEST: f64 = 0.05;

/// How footprints are read.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct FootprintOptions {
    /// The CRS, such as `EPSG:28992`, in place of the file's own.
    pub crs: Option<String>,
    /// The layer's name, where several hold polygons.
    pub layer: Option<String>,
    /// The attribute that names a building. The default is `name` or an identifier.
    pub name: Option<String>,
}

/// The value of an attribute, as its file has it.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[expect(missing_docs, reason = "each is what it names")]
pub enum Attribute {
    Flag(bool),
    Integer(i64),
    Real(f64),
    /// Also a date or a list.
    Text(String),
}

/// The ground of one building, in metres, as sound or unsound as its file has it.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Footprint {
    /// From its attributes, or else `building N`.
    pub name: String,
    /// Each is an outer ring, and then its holes.
    pub polygons: Vec<Vec<Vec<[f64; 2]>>>,
    /// The height of its lowest corner; 0 if the file has no heights.
    pub ground: f64,
    /// Those that are numbers, or text that reads as one.
    pub attributes: Vec<(String, f64)>,
    /// All attributes that have a value.
    pub properties: Vec<(String, Attribute)>,
}

/// The footprints of a file.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Footprints {
    /// In the file's order.
    pub footprints: Vec<Footprint>,
    /// The names of the attributes that are a number for any of them.
    pub attributes: Vec<String>,
    /// How their metres lie to the file's own coordinates.
    pub georeference: Georeference,
    /// The features that are no footprints: each one's name, and why.
    pub left_out: Vec<(String, String)>,
}

impl Footprints {
    /// The same in the metres of a scan. Without a CRS they are taken to share its coordinates.
    pub fn in_metres_of(&self, scan: &Georeference) -> Result<Self, Error> {
        let mut moved = Self { georeference: scan.clone(), ..self.clone() };
        let rings = moved.footprints.iter_mut().flat_map(|it| &mut it.polygons).flatten();
        let is_number = |at: &&mut [f64; 2]| at.iter().all(|value| value.is_finite());
        let corners: Vec<_> = rings.flatten().filter(is_number).collect();
        let own = || corners.iter().map(|at| [at[0], at[1], 0.0]).collect::<Vec<_>>();
        let mut points = own();
        let (from, to) = (self.georeference.metric_crs(), scan.metric_crs());
        let place = |points: &mut [[f64; 3]]| match from {
            Some(_) => crate::transform_points(points, from, to),
            None => scan
                .project(points.iter_mut().collect())
                .map_err(|cause| Error { cause, remedy: "give their CRS with `crs`".into() }),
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

type Polygon = Vec<Vec<[f64; 3]>>;

/// Reads polygons and multipolygons. Feet become metres, and degrees or Web Mercator are
/// projected to UTM. What is left out is added to `failures`; it fails if that is everything.
pub fn read_footprints(
    path: &Path,
    options: &FootprintOptions,
    failures: &mut Vec<String>,
) -> Result<Footprints, Error> {
    let dataset = source::open_vectors(path, "footprints", &[])?;
    let mut layer = layer(&dataset, options.layer.as_deref(), path)?;
    let fields: Vec<_> = layer.defn().fields().map(|field| field.name()).collect();
    let find = |name: &str| fields.iter().position(|field| field.eq_ignore_ascii_case(name));
    let names: Vec<_> = match &options.name {
        Some(name) => vec![find(name).ok_or_else(|| {
            Error::new(
                path,
                format_args!("it has no attribute `{name}`"),
                format!("choose from: {}", fields.join(", ")),
            )
        })?],
        None => NAMES.into_iter().filter_map(find).collect(),
    };
    let stated = layer.spatial_ref().map(Stated::of).unwrap_or_default();
    let stated =
        stated.overridden(&CloudOptions { crs: options.crs.clone(), ..CloudOptions::default() })?;

    let mut found = Vec::new();
    let damage = ffi::failure_in(|| {
        found.extend(
            (1..).zip(layer.features()).map(|(number, it)| describe(&it, number, &fields, &names)),
        );
    });
    failures.extend(
        damage.map(|cause| format!("{}: not all of it can be read: {cause}", path.display())),
    );
    let starts =
        found.iter().filter_map(|(_, polygons)| polygons.iter().flatten().flatten().next());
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
    // All at once is much faster, and only if that fails is each tried alone.
    let mut together: Vec<_> = found.iter().map(|(_, polygons)| polygons.clone()).collect();
    let moved = all
        .georeference
        .project(together.iter_mut().flatten().flatten().flatten().collect())
        .is_ok();
    for ((mut footprint, own), projected) in found.into_iter().zip(together) {
        let mut polygons = if moved { projected } else { own };
        let corners: Vec<_> = polygons.iter_mut().flatten().flatten().collect();
        let result = match corners.is_empty() {
            true => Err("it is no polygon".into()),
            false if moved => Ok(()),
            false => all.georeference.project(corners),
        };
        if let Err(cause) = result {
            failures.push(format!("{}: {} is left out: {cause}", path.display(), footprint.name));
            all.left_out.push((footprint.name, cause));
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
        all.footprints.iter().flat_map(|it| &it.attributes).any(|it| it.0 == *field)
    };
    all.attributes = fields.into_iter().filter(is_numeric).collect();
    Ok(all)
}

fn no_polygons(path: &Path) -> Error {
    Error::new(path, "it holds no polygon", "give footprints as polygons, not as points or lines")
}

/// The layer of this name, or else the only one that holds polygons.
fn layer<'a>(dataset: &'a Dataset, name: Option<&str>, path: &Path) -> Result<Layer<'a>, Error> {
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

fn describe(
    feature: &Feature,
    number: usize,
    fields: &[String],
    names: &[usize],
) -> (Footprint, Vec<Polygon>) {
    let text = |field: usize| {
        feature.field_as_string(field).ok().flatten().filter(|text| !text.trim().is_empty())
    };
    let name =
        names.iter().find_map(|&field| text(field)).unwrap_or_else(|| format!("building {number}"));
    let attribute = |(field, name): (usize, &String)| {
        // OpenStreetMap writes heights as `12 m`.
        let value: f64 = text(field)?.trim().trim_end_matches('m').trim_end().parse().ok()?;
        value.is_finite().then(|| (name.clone(), value))
    };
    let attributes = fields.iter().enumerate().filter_map(attribute).collect();
    let property = |(field, name): (usize, &String)| {
        let value = match feature.field(field) {
            Ok(None) => return None,
            Ok(Some(FieldValue::IntegerValue(value))) if ffi::is_flag(feature, field) => {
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
    (Footprint { name, attributes, properties, ..Footprint::default() }, polygons(feature))
}

fn polygons(feature: &Feature) -> Vec<Polygon> {
    fn gather(geometry: &Geometry, polygons: &mut Vec<Polygon>) {
        let parts = (0..geometry.geometry_count()).map(|index| geometry.get_geometry(index));
        if geometry_type_flatten(geometry.geometry_type()) != Kind::wkbPolygon {
            return parts.for_each(|part| gather(&part, polygons));
        }
        let ring = |ring: &Geometry| {
            (0..ring.point_count() as i32).map(|at| ring.get_point(at).into()).collect()
        };
        polygons.push(parts.map(|part| ring(&part)).collect());
    }
    let mut polygons = Vec::new();
    feature.geometry().and_then(ffi::linear).inspect(|geometry| gather(geometry, &mut polygons));
    polygons
}

/// Catches metres that are called degrees, as in GeoJSON without a CRS, and the reverse.
fn check_units(
    stated: &Stated,
    [x, y, _]: [f64; 3],
    found: &[(Footprint, Vec<Polygon>)],
) -> Result<(), String> {
    let could_be_degrees = x.abs() <= 360.0 && y.abs() <= 90.0;
    let widest = |(_, polygons): &(Footprint, Vec<Polygon>)| {
        let sides = polygons.iter().flatten().flat_map(|ring| ring.array_windows());
        sides.map(|[a, b]| (a[0] - b[0]).hypot(a[1] - b[1])).fold(0.0, f64::max)
    };
    let is_tiny = |footprint| widest(footprint) < NARROWEST;
    let in_degrees = stated.units().0.is_none();
    if in_degrees && (!could_be_degrees || !found.iter().filter(|it| !it.1.is_empty()).any(is_tiny))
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
