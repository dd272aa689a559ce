//! Writes buildings as CityJSON 2.0.

use glam::{DVec3, I64Vec3, IVec3};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};
use terrane_facade::Class;

use super::attributes::attributes;
use crate::building::Model;
use crate::district::District;
use crate::millimetres::MILLIMETRES_PER_M;
use crate::options::Lod;
use crate::shell::{Shell, Surface};

/// The size of one step of the file's integer coordinates.
const SCALE_M: f64 = 1e-3;

/// The file's list of vertices, in which each position comes once.
struct Vertices {
    /// The position, in the district's metres, from which the vertices are measured.
    origin: DVec3,
    /// The vertices, in millimetres.
    all: Vec<I64Vec3>,
    /// The index in `all` of each vertex.
    indices: FxHashMap<I64Vec3, usize>,
}

/// The CRS in which a file is written.
struct ReferenceSystem {
    /// The OGC address of the CRS.
    address: String,
    /// The length in metres of the CRS's unit on each axis.
    units_m: DVec3,
}

/// Returns the `semantics` of a shell: its semantic surfaces, and each face's index among them. A
/// wall and its reveals are one surface, and its openings are that surface's children.
fn semantics(shell: &Shell) -> Value {
    let (mut surfaces, mut values) = (Vec::<Value>::new(), Vec::new());
    for face in &shell.faces {
        let own = surfaces.len();
        values.push(if let Surface::Reveal { wall } = face.surface { values[wall] } else { own });
        surfaces.push(match face.surface {
            Surface::Reveal { .. } => continue,
            Surface::Ground => json!({ "type": "GroundSurface" }),
            Surface::Roof => json!({ "type": "RoofSurface" }),
            Surface::Wall => json!({ "type": "WallSurface" }),
            Surface::Opening { wall, class, inferred } => {
                let kind = if matches!(class, Class::Door | Class::Doorway) { "Door" } else { "Window" };
                json!({ "type": kind, "parent": values[wall], "class": class, "inferred": inferred })
            }
        });
        if let Surface::Opening { wall, .. } = face.surface {
            match &mut surfaces[values[wall]]["children"] {
                Value::Array(children) => children.push(own.into()),
                none => *none = json!([own]),
            }
        }
    }
    json!({ "surfaces": surfaces, "values": [values] })
}

impl Vertices {
    /// Returns the index of a vertex, and adds the vertex if it is new.
    fn index(&mut self, at: I64Vec3) -> usize {
        *self.indices.entry(at).or_insert_with(|| {
            self.all.push(at);
            self.all.len() - 1
        })
    }

    /// Returns the geometries of the solid on one `lot` of `model`, from the highest level of
    /// detail down, and adds their vertices. With `only`, there is just that level, or the model's
    /// highest if that is lower.
    fn geometries(&mut self, model: &Model, lot: usize, only: Option<Lod>) -> Value {
        let shift = (model.origin.extend(0.0) - self.origin) * MILLIMETRES_PER_M;
        let shift = shift.round().as_i64vec3();
        let only = only.map(|lod| lod.min(model.lod()) as usize - 1);
        let levels =
            (0..model.levels.len()).rev().filter(|&level| only.is_none_or(|only| level == only));
        let geometry = |level: usize| {
            let shell = &model.levels[level][lot];
            let mut ring = |ring: &Vec<IVec3>| {
                ring.iter().map(|at| self.index(at.as_i64vec3() + shift)).collect::<Value>()
            };
            let faces = shell.faces.iter();
            let faces: Value =
                faces.map(|face| face.rings.iter().map(&mut ring).collect::<Value>()).collect();
            let mut geometry = json!({ "type": "Solid", "lod": (level + 1).to_string() });
            (geometry["boundaries"], geometry["semantics"]) =
                (vec![faces].into(), semantics(shell));
            geometry
        };
        levels.map(geometry).collect()
    }
}

impl District {
    /// Returns the scan's own CRS if it has an EPSG code and the scan was not reprojected, or else
    /// the district's metric CRS if that has a code.
    fn reference_system(&self) -> Option<ReferenceSystem> {
        let own = self.georeference.own_crs().zip(self.georeference.units_m());
        let metric = self.georeference.metric_crs().map(|crs| (crs, [1.0; 3]));
        own.into_iter().chain(metric).find_map(|(crs, units_m)| {
            let code = crs.strip_prefix("EPSG:")?;
            let address = format!("https://www.opengis.net/def/crs/EPSG/0/{code}");
            Some(ReferenceSystem { address, units_m: units_m.into() })
        })
    }

    /// Returns whether [`to_cityjson`](Self::to_cityjson) can name its CRS, which needs an EPSG
    /// code.
    pub fn has_epsg_code(&self) -> bool {
        self.reference_system().is_some()
    }

    /// Returns a CityJSON file with a `Building` for each model. A footprint of several polygons
    /// has a `BuildingPart` for each.
    ///
    /// A building has all its levels of detail, or with `only` just that level, or its highest if
    /// that is lower. The file is in the scan's own CRS and units, unless the scan was projected to
    /// UTM or its CRS has no EPSG code. It is then in the district's metres.
    pub fn to_cityjson(&self, only: Option<Lod>) -> Vec<u8> {
        let corners = self
            .models()
            .flat_map(|(_, model)| model.bounds().map(|at| at + model.origin.extend(0.0)));
        let [low, high] = terrane_scene::bounds(corners).unwrap_or_default();
        let system = self.reference_system();
        let units = system.as_ref().map_or(DVec3::ONE, |system| system.units_m);
        let mut vertices =
            Vertices { origin: low.floor(), all: Vec::new(), indices: FxHashMap::default() };
        let extent = [low, high]
            .map(|at| ((at * MILLIMETRES_PER_M).round() / MILLIMETRES_PER_M / units).to_array());
        let mut metadata = json!({ "geographicalExtent": extent.as_flattened() });
        system.into_iter().for_each(|system| metadata["referenceSystem"] = system.address.into());
        let transform = json!({ "scale": SCALE_M / units, "translate": vertices.origin / units });

        // Objects are appended as text, so that a city never has to be held as one JSON tree.
        let mut text = format!(
            r#"{{"type":"CityJSON","version":"2.0","transform":{transform},"metadata":{metadata},"CityObjects":{{"#
        );
        let mut ids: FxHashSet<_> =
            self.buildings.iter().map(|building| building.name.clone()).collect();
        let mut add = |id: &str, object: Value| {
            let comma = if text.ends_with('{') { "" } else { "," };
            text += &format!("{comma}\n{}:{object}", json!(id));
        };
        for (building, model) in self.models() {
            let mut object = json!({ "type": "Building", "attributes": attributes(building) });
            let (count, mut children) = (model.levels[0].len(), Vec::new());
            for lot in 0..count {
                let geometry = vertices.geometries(model, lot, only);
                if count == 1 {
                    object["geometry"] = geometry;
                    continue;
                }
                let mut id = format!("{}-{}", building.name, lot + 1);
                while !ids.insert(id.clone()) {
                    id.push('_');
                }
                add(
                    &id,
                    json!({ "type": "BuildingPart", "parents": [building.name], "geometry": geometry }),
                );
                children.push(id);
                object["children"] = json!(children);
            }
            add(&building.name, object);
        }
        let mut bytes = (text + "\n},\n\"vertices\":").into_bytes();
        serde_json::to_writer(&mut bytes, &vertices.all)
            .expect("writing numbers to memory cannot fail");
        bytes.extend(b"}\n");
        bytes
    }
}
