//! CityJSON 2.0.

use glam::{DVec3, I64Vec3};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};
use terrane_city::Class;

use crate::solid::{Solid, Surface};
use crate::{District, Lod, Model};

/// In millimetres from `origin`, each once.
struct Vertices {
    origin: DVec3,
    all: Vec<I64Vec3>,
    indices: FxHashMap<I64Vec3, usize>,
}

/// The semantic objects of a solid, and each face's index among them. A wall and its reveals are
/// one, and its openings are its children.
fn semantics(solid: &Solid) -> Value {
    let (mut surfaces, mut values) = (Vec::<Value>::new(), Vec::new());
    for face in &solid.faces {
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
    /// The geometries of one of a model's solids, from the highest level.
    fn geometries(&mut self, model: &Model, part: usize, only: Option<Lod>) -> Value {
        let shift = ((model.origin.extend(0.0) - self.origin) * 1e3).round().as_i64vec3();
        let only = only.map(|lod| lod.min(model.lod()) as usize - 1);
        let levels = (0..model.levels.len()).rev().filter(|&it| only.is_none_or(|only| it == only));
        let geometry = |level: usize| {
            let solid = &model.levels[level][part];
            let mut index = |at: &glam::IVec3| {
                let at = at.as_i64vec3() + shift;
                *self.indices.entry(at).or_insert_with(|| {
                    self.all.push(at);
                    self.all.len() - 1
                })
            };
            let mut ring = |ring: &Vec<_>| ring.iter().map(&mut index).collect::<Value>();
            let shell: Value = solid
                .faces
                .iter()
                .map(|face| face.rings.iter().map(&mut ring).collect::<Value>())
                .collect();
            let mut geometry = json!({ "type": "Solid", "lod": (level + 1).to_string() });
            (geometry["boundaries"], geometry["semantics"]) =
                (vec![shell].into(), semantics(solid));
            geometry
        };
        levels.map(geometry).collect()
    }
}

impl District {
    /// The address of the CRS that CityJSON is written in, and the metres in its units. It has
    /// to have an EPSG code.
    fn reference_system(&self) -> Option<(String, [f64; 3])> {
        let own = self.georeference.own_crs().zip(self.georeference.units_m());
        let metric = self.georeference.metric_crs().map(|crs| (crs, [1.0; 3]));
        own.into_iter().chain(metric).find_map(|(crs, units)| {
            let code = crs.strip_prefix("EPSG:")?;
            Some((format!("https://www.opengis.net/def/crs/EPSG/0/{code}"), units))
        })
    }

    /// Whether [`to_cityjson`](Self::to_cityjson) can name its CRS.
    pub fn has_epsg_code(&self) -> bool {
        self.reference_system().is_some()
    }

    /// A `Building` for each model, with a `BuildingPart` for each polygon if its footprint has
    /// several. It has all its levels, or `only` one or its highest below that. It is in the
    /// scan's own CRS and units, unless those were projected to UTM.
    pub fn to_cityjson(&self, only: Option<Lod>) -> Vec<u8> {
        let corners =
            self.models().flat_map(|(_, it)| it.bounds().map(|at| at + it.origin.extend(0.0)));
        let [low, high] = terrane_scene::bounds(corners).unwrap_or_default();
        let system = self.reference_system();
        let units = system.as_ref().map_or(DVec3::ONE, |it| it.1.into());
        let mut vertices =
            Vertices { origin: low.floor(), all: Vec::new(), indices: FxHashMap::default() };
        let extent = [low, high].map(|at| ((at * 1e3).round() / 1e3 / units).to_array());
        let mut metadata = json!({ "geographicalExtent": extent.as_flattened() });
        system.into_iter().for_each(|(address, _)| metadata["referenceSystem"] = address.into());
        let transform = json!({ "scale": 1e-3 / units, "translate": vertices.origin / units });

        let mut text = format!(
            r#"{{"type":"CityJSON","version":"2.0","transform":{transform},"metadata":{metadata},"CityObjects":{{"#
        );
        let mut ids: FxHashSet<_> = self.buildings.iter().map(|it| it.name.clone()).collect();
        let mut add = |id: &str, object: Value| {
            let comma = if text.ends_with('{') { "" } else { "," };
            text += &format!("{comma}\n{}:{object}", json!(id));
        };
        for (building, model) in self.models() {
            let mut object = json!({ "type": "Building", "attributes": building.described() });
            let (count, mut children) = (model.levels[0].len(), Vec::new());
            for part in 0..count {
                let geometry = vertices.geometries(model, part, only);
                if count == 1 {
                    object["geometry"] = geometry;
                    continue;
                }
                let mut id = format!("{}-{}", building.name, part + 1);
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
        serde_json::to_writer(&mut bytes, &vertices.all).expect("they are numbers, in memory");
        bytes.extend(b"}\n");
        bytes
    }
}
