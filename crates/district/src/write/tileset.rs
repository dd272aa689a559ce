//! 3D Tiles 1.1.

use glam::{DAffine3, DMat3, DMat4, DVec3};
use serde_json::{Value, json};
use terrane_scene::{Profile, bounds, to_glb};

use super::scene::scene;
use crate::{Building, District, Error, Lod, Model};

/// The most buildings in a tile of full detail, and in one that shows only the largest.
const MOST: [usize; 2] = [250, 1000];
/// In a wider tile of full detail, quantising would move points by centimetres.
const WIDEST: f64 = 2000.0;
/// The geometric errors of blocks and of roofs without openings. With the usual 16 pixels, roofs
/// appear at about 700 m and openings at 250 m.
const ERRORS: [f64; 2] = [12.0, 4.0];
/// The error of leaving a building out, over its size: it appears when it is a few pixels wide.
const ABSENT: f64 = 4.0;
/// The polar radius of WGS 84 over the equatorial.
const FLATTENED: f64 = 1.0 - 1.0 / 298.257_223_563;

/// A building, and the transform from its model's origin to the tileset's frame.
type Placed<'a> = (&'a Building, &'a Model, DAffine3);

/// A district on the globe, in a tree of tiles.
pub struct Tileset<'a> {
    buildings: Vec<Placed<'a>>,
    /// From metres east, north and up at its middle, to those from the Earth's centre.
    frame: DAffine3,
}

fn corners((_, model, place): &Placed) -> [DVec3; 8] {
    let ends = model.bounds();
    std::array::from_fn(|at| {
        place.transform_point3(DVec3::new(ends[at & 1].x, ends[at >> 1 & 1].y, ends[at >> 2].z))
    })
}

impl<'a> Tileset<'a> {
    /// Each building is placed by itself, so the Earth's curve and the projection's scale are
    /// kept. Heights are above a level that lies `geoid_m` over the WGS 84 ellipsoid, by default
    /// sea level as EGM96 has it. It fails without a CRS.
    pub fn new(district: &'a District, geoid_m: Option<f64>) -> Result<Self, Error> {
        let crs = district.georeference.metric_crs().ok_or_else(|| {
            Error::new(
                "the buildings have no CRS, so their place on the globe is unknown",
                "give the scan's with `crs`",
            )
        })?;
        let probes = |(_, model): (_, &Model)| {
            let foot = model.foot() + model.origin.extend(0.0);
            [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z].map(|step| (foot + step).to_array())
        };
        let mut points: Vec<_> = district.models().flat_map(probes).collect();
        terrane_geo::to_earth(&mut points, crs, geoid_m)?;
        let [low, high] = bounds(points.iter().map(|&at| at.into())).unwrap_or_default();
        let middle = low.midpoint(high);
        let up = middle.with_z(middle.z / (FLATTENED * FLATTENED)).normalize();
        let east = DVec3::Z.cross(up).normalize_or(DVec3::X);
        let frame =
            DAffine3::from_mat3_translation(DMat3::from_cols(east, up.cross(east), up), middle);

        let mut buildings = Vec::new();
        for ((building, model), probes) in district.models().zip(points.as_chunks::<4>().0) {
            let [foot, x, y, z] = probes.map(DVec3::from);
            let on_globe = DAffine3::from_cols(x - foot, y - foot, z - foot, foot);
            buildings.push((
                building,
                model,
                frame.inverse() * on_globe * DAffine3::from_translation(-model.foot()),
            ));
        }
        Ok(Self { buildings, frame })
    }

    /// Whether [`write`](Self::write) could give a tile this file name.
    pub fn is_tile_name(name: &str) -> bool {
        let rest = name.trim_start_matches(['0', '1', '2', '3']);
        name.starts_with('0') && [".glb", ".lod1.glb", ".lod2.glb", ".lod3.glb"].contains(&rest)
    }

    /// Hands each tile's glTF to `write` with its file name, and returns the tileset's JSON. `folder`
    /// is where that finds them. A far tile has the largest buildings as blocks, and nearer ones
    /// have all of them at each level up to `most`.
    pub fn write<E: From<Error>>(
        mut self,
        folder: &str,
        (most, profile): (Lod, Profile),
        mut write: impl FnMut(&str, &[u8]) -> Result<(), E>,
    ) -> Result<Vec<u8>, E> {
        let escaped = |byte: u8| match byte {
            b'-' | b'.' | b'_' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => {
                char::from(byte).to_string()
            }
            _ => format!("%{byte:02X}"),
        };
        let folder: String = folder.bytes().map(escaped).collect();
        let mut content = |name: String, buildings: &[Placed], lod: Lod| {
            let [low, high] = bounds(buildings.iter().flat_map(corners)).unwrap_or_default();
            let batched =
                scene(DVec3::ZERO, buildings, lod).batched(&name, low.midpoint(high).round());
            write(&format!("{name}.glb"), &to_glb(&batched, profile).map_err(Error::of)?.bytes)?;
            Ok::<_, E>(json!({ "uri": format!("{folder}/{name}.glb") }))
        };
        let [low, high] = bounds(self.buildings.iter().flat_map(corners)).unwrap_or_default();
        let mut root = tile("0", &mut self.buildings, most, &mut content)?;
        let error =
            2.0 * root["geometricError"].as_f64().unwrap_or(0.0).max(ABSENT * low.distance(high));
        (root["transform"], root["refine"]) = (json!(DMat4::from(self.frame)), "REPLACE".into());
        let asset = json!({ "version": "1.1" });
        let tileset = json!({ "asset": asset, "geometricError": error.ceil(), "root": root });
        Ok(format!("{tileset}\n").into_bytes())
    }
}

/// The tile of some buildings, with all that are under it.
fn tile<E>(
    name: &str,
    buildings: &mut [Placed],
    most: Lod,
    content: &mut impl FnMut(String, &[Placed], Lod) -> Result<Value, E>,
) -> Result<Value, E> {
    let [low, high] = bounds(buildings.iter().flat_map(corners)).unwrap_or_default();
    // Quantising moves points a little.
    let width = (high - low).max_element();
    let (middle, half) = (low.midpoint(high), (high - low) / 2.0 + 0.1 + width / 65_000.0);
    let volume =
        json!({ "box": [middle.x, middle.y, middle.z, half.x, 0, 0, 0, half.y, 0, 0, 0, half.z] });
    let mut node = |suffix: &str, buildings: &[Placed], lod, error: f64, children: Vec<Value>| {
        let content = content(format!("{name}{suffix}"), buildings, lod)?;
        let mut node =
            json!({ "boundingVolume": volume, "geometricError": error, "content": content });
        if !children.is_empty() {
            node["children"] = children.into();
        }
        Ok(node)
    };
    if buildings.len() == 1 || buildings.len() <= MOST[0] && width < WIDEST {
        let finest = buildings.iter().map(|it| it.1.lod()).max().unwrap_or(most).min(most);
        let mut below = node(&format!(".lod{}", finest as u8), buildings, finest, 0.0, Vec::new())?;
        for lod in [Lod::Roof, Lod::Block].into_iter().filter(|&lod| lod < finest) {
            below = node(
                &format!(".lod{}", lod as u8),
                buildings,
                lod,
                ERRORS[lod as usize - 1],
                vec![below],
            )?;
        }
        return Ok(below);
    }
    let mut largest = buildings.to_vec();
    let size = |(_, model, _): &Placed| {
        (model.area_m2.sqrt().max(model.ridge_m - model.ground_m) * 1e3) as u64
    };
    largest.sort_by_key(|it| std::cmp::Reverse(size(it)));
    let absent = largest.get(MOST[1]).map_or(0.0, |it| ABSENT * size(it) as f64 / 1e3);
    largest.truncate(MOST[1]);
    let mut own = node("", &largest, Lod::Block, absent, Vec::new())?;

    let mut children = Vec::new();
    for (number, quarter) in halves(buildings).into_iter().flat_map(halves).enumerate() {
        if !quarter.is_empty() {
            children.push(tile(&format!("{name}{number}"), quarter, most, content)?);
        }
    }
    let errors = children.iter().filter_map(|child| child["geometricError"].as_f64());
    own["geometricError"] =
        errors.map(|error| 1.5 * error).fold(absent.max(ERRORS[0]), f64::max).into();
    own["children"] = children.into();
    Ok(own)
}

/// As many on one side as on the other of a line across their longer extent.
fn halves<'a, 'b>(buildings: &'a mut [Placed<'b>]) -> [&'a mut [Placed<'b>]; 2] {
    let [low, high] = bounds(buildings.iter().map(|it| it.2.translation)).unwrap_or_default();
    let axis = usize::from(high.y - low.y > high.x - low.x);
    buildings.sort_by(|a, b| a.2.translation[axis].total_cmp(&b.2.translation[axis]));
    buildings.split_at_mut(buildings.len() / 2).into()
}
