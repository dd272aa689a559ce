//! Writes buildings as 3D Tiles 1.1.

use std::cmp::Reverse;

use glam::{DAffine3, DMat3, DMat4, DVec3};
use serde_json::{Value, json};
use terrane_scene::{Profile, bounds, to_glb};

use super::scene::{PlacedBuilding, scene};
use crate::building::Model;
use crate::district::District;
use crate::error::Error;
use crate::millimetres::MILLIMETRES_PER_M;
use crate::options::Lod;

/// A leaf tile, which has all levels of detail, holds at most this many buildings.
const MAX_LEAF_BUILDINGS: usize = 250;
/// A leaf tile with more than one building is narrower than this. In a wider one, quantising would
/// move points by centimetres.
const MAX_LEAF_WIDTH_M: f64 = 2000.0;
/// A tile that is no leaf shows at most this many of its largest buildings, as blocks.
const MAX_OVERVIEW_BUILDINGS: usize = 1000;
/// The geometric error of a tile of LoD1 blocks. At the usual screen-space error of 16 pixels,
/// roofs replace them at about 700 m.
const BLOCK_ERROR_M: f64 = 12.0;
/// The geometric error of a tile of LoD2 buildings, which have roofs but no openings. Openings
/// appear at about 250 m.
const ROOF_ERROR_M: f64 = 4.0;
/// The geometric error of leaving a building out is this many times its size, so that it appears
/// when it is a few pixels wide.
const OMISSION_ERROR_FACTOR: f64 = 4.0;
/// A tile's geometric error is at least this many times that of any of its children.
const PARENT_ERROR_FACTOR: f64 = 1.5;
/// The whole tileset's geometric error is at least this many times that of its root.
const TILESET_ERROR_FACTOR: f64 = 2.0;
/// A bounding volume has this margin, plus one step of the quantisation that moves its points.
const VOLUME_MARGIN_M: f64 = 0.1;
/// Quantisation divides a tile's width into about this many steps.
const QUANTISATION_STEPS: f64 = 65_000.0;
/// The polar radius of WGS 84 over its equatorial radius.
const POLAR_RATIO: f64 = 1.0 - 1.0 / 298.257_223_563;

/// A district placed on the globe, ready to be written as a tree of tiles.
pub struct Tileset<'a> {
    /// The buildings, placed in the tileset's own frame.
    buildings: Vec<PlacedBuilding<'a>>,
    /// The transform from the tileset's own frame, which is metres east, north and up at the
    /// district's centre, to Earth-centred, Earth-fixed coordinates.
    frame: DAffine3,
}

impl<'a> Tileset<'a> {
    /// Places the buildings of `district` on the globe. Each is placed by itself, which accounts
    /// for the Earth's curvature and the projection's scale.
    ///
    /// The district's height 0 lies `geoid_m` above the WGS 84 ellipsoid, by default at sea level
    /// as EGM96 has it. It fails if the district has no CRS.
    pub fn new(district: &'a District, geoid_m: Option<f64>) -> Result<Self, Error> {
        let crs = district.georeference.metric_crs().ok_or_else(|| {
            Error::new(
                "the buildings have no CRS, so their place on the globe is unknown",
                "give the scan's with `crs`",
            )
        })?;
        // A point and one step along each axis give a building's local frame on the globe.
        let probes = |(_, model): (_, &Model)| {
            let base = model.base_centre() + model.origin.extend(0.0);
            [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z].map(|step| (base + step).to_array())
        };
        let mut points: Vec<_> = district.models().flat_map(probes).collect();
        terrane_geo::to_earth(&mut points, crs, geoid_m)?;
        let [low, high] = bounds(points.iter().map(|&at| at.into())).unwrap_or_default();
        let centre = low.midpoint(high);
        let up = centre.with_z(centre.z / (POLAR_RATIO * POLAR_RATIO)).normalize();
        let east = DVec3::Z.cross(up).normalize_or(DVec3::X);
        let frame =
            DAffine3::from_mat3_translation(DMat3::from_cols(east, up.cross(east), up), centre);

        let mut buildings = Vec::new();
        for ((building, model), probes) in district.models().zip(points.as_chunks::<4>().0) {
            let [base, x, y, z] = probes.map(DVec3::from);
            let on_globe = DAffine3::from_cols(x - base, y - base, z - base, base);
            let transform =
                frame.inverse() * on_globe * DAffine3::from_translation(-model.base_centre());
            buildings.push(PlacedBuilding { building, model, transform });
        }
        Ok(Self { buildings, frame })
    }

    /// Returns whether [`write`](Self::write) could give a tile this file name.
    pub fn is_tile_name(name: &str) -> bool {
        let rest = name.trim_start_matches(['0', '1', '2', '3']);
        name.starts_with('0') && [".glb", ".lod1.glb", ".lod2.glb", ".lod3.glb"].contains(&rest)
    }

    /// Hands the file name and the glTF of each tile to `write`, and returns the tileset's JSON,
    /// which looks for the tiles in `folder`. [`TileFolder`](crate::TileFolder) does this on disk.
    ///
    /// A tile for distant views has the largest buildings as blocks. Nearer tiles have all
    /// buildings, at each level of detail up to `most`.
    pub fn write<E: From<Error>>(
        mut self,
        folder: &str,
        (most, profile): (Lod, Profile),
        mut write: impl FnMut(&str, &[u8]) -> Result<(), E>,
    ) -> Result<Vec<u8>, E> {
        let folder = percent_encode(folder);
        let mut write_content = |name: String, buildings: &[PlacedBuilding], lod: Lod| {
            write(&format!("{name}.glb"), &glb(&name, buildings, lod, profile)?)?;
            Ok::<_, E>(json!({ "uri": format!("{folder}/{name}.glb") }))
        };
        let [low, high] = bounding_box(&self.buildings);
        let mut root = subtree("0", &mut self.buildings, most, &mut write_content)?;
        let root_error = root["geometricError"].as_f64().unwrap_or(0.0);
        let error =
            TILESET_ERROR_FACTOR * root_error.max(OMISSION_ERROR_FACTOR * low.distance(high));
        (root["transform"], root["refine"]) = (json!(DMat4::from(self.frame)), "REPLACE".into());
        let asset = json!({ "version": "1.1" });
        let tileset = json!({ "asset": asset, "geometricError": error.ceil(), "root": root });
        Ok(format!("{tileset}\n").into_bytes())
    }
}

/// Escapes a folder's name for use in a URI.
fn percent_encode(name: &str) -> String {
    let escaped = |byte: u8| match byte {
        b'-' | b'.' | b'_' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    name.bytes().map(escaped).collect()
}

/// Returns the least and the greatest corner of the box around `buildings`, in the tileset's frame.
fn bounding_box(buildings: &[PlacedBuilding]) -> [DVec3; 2] {
    let corners = buildings.iter().flat_map(|placed| {
        let ends = placed.model.bounds();
        (0..8).map(move |at| {
            let corner = DVec3::new(ends[at & 1].x, ends[at >> 1 & 1].y, ends[at >> 2].z);
            placed.transform.transform_point3(corner)
        })
    });
    bounds(corners).unwrap_or_default()
}

/// Returns the binary glTF of one tile, with its buildings batched into one object.
fn glb(
    name: &str,
    buildings: &[PlacedBuilding],
    lod: Lod,
    profile: Profile,
) -> Result<Vec<u8>, Error> {
    let [low, high] = bounding_box(buildings);
    let batched = scene(DVec3::ZERO, buildings, lod).batched(name, low.midpoint(high).round());
    Ok(to_glb(&batched, profile).map_err(Error::from_diagnostic)?.bytes)
}

/// Returns the greater of a building's height and the square root of its area, in millimetres.
fn size_mm(PlacedBuilding { model, .. }: &PlacedBuilding) -> u64 {
    (model.area_m2.sqrt().max(model.ridge_m - model.ground_m) * MILLIMETRES_PER_M) as u64
}

/// Returns the JSON of the tile `name`, which holds `buildings`, with all tiles under it. It calls
/// `write_content` for each glTF, which returns the JSON that refers to it.
///
/// A leaf of the quadtree is a chain of tiles, one for each level of detail up to `most`.
fn subtree<E>(
    name: &str,
    buildings: &mut [PlacedBuilding],
    most: Lod,
    write_content: &mut impl FnMut(String, &[PlacedBuilding], Lod) -> Result<Value, E>,
) -> Result<Value, E> {
    let [low, high] = bounding_box(buildings);
    let (centre, width) = (low.midpoint(high), (high - low).max_element());
    let half = (high - low) / 2.0 + VOLUME_MARGIN_M + width / QUANTISATION_STEPS;
    let volume =
        json!({ "box": [centre.x, centre.y, centre.z, half.x, 0, 0, 0, half.y, 0, 0, 0, half.z] });
    let mut tile = |suffix: &str, buildings: &[PlacedBuilding], lod, error: f64| {
        let content = write_content(format!("{name}{suffix}"), buildings, lod)?;
        Ok(json!({ "boundingVolume": volume, "geometricError": error, "content": content }))
    };
    if buildings.len() == 1 || buildings.len() <= MAX_LEAF_BUILDINGS && width < MAX_LEAF_WIDTH_M {
        let finest =
            buildings.iter().map(|placed| placed.model.lod()).max().unwrap_or(most).min(most);
        let mut chain = tile(&format!(".lod{}", finest as u8), buildings, finest, 0.0)?;
        for (lod, error) in [(Lod::Roof, ROOF_ERROR_M), (Lod::Block, BLOCK_ERROR_M)] {
            if lod < finest {
                let mut coarser = tile(&format!(".lod{}", lod as u8), buildings, lod, error)?;
                coarser["children"] = vec![chain].into();
                chain = coarser;
            }
        }
        return Ok(chain);
    }
    let mut largest = buildings.to_vec();
    largest.sort_by_key(|placed| Reverse(size_mm(placed)));
    let omission_error = largest
        .get(MAX_OVERVIEW_BUILDINGS)
        .map_or(0.0, |omitted| OMISSION_ERROR_FACTOR * size_mm(omitted) as f64 / MILLIMETRES_PER_M);
    largest.truncate(MAX_OVERVIEW_BUILDINGS);
    let mut overview = tile("", &largest, Lod::Block, omission_error)?;

    let mut children = Vec::new();
    for (number, quarter) in halves(buildings).into_iter().flat_map(halves).enumerate() {
        if !quarter.is_empty() {
            children.push(subtree(&format!("{name}{number}"), quarter, most, write_content)?);
        }
    }
    let errors = children.iter().filter_map(|child| child["geometricError"].as_f64());
    let errors = errors.map(|error| PARENT_ERROR_FACTOR * error);
    overview["geometricError"] = errors.fold(omission_error.max(BLOCK_ERROR_M), f64::max).into();
    overview["children"] = children.into();
    Ok(overview)
}

/// Splits `buildings` into two halves of equal number, across the longer axis of their extent.
fn halves<'a, 'b>(buildings: &'a mut [PlacedBuilding<'b>]) -> [&'a mut [PlacedBuilding<'b>]; 2] {
    let position = |placed: &PlacedBuilding| placed.transform.translation;
    let [low, high] = bounds(buildings.iter().map(position)).unwrap_or_default();
    let axis = usize::from(high.y - low.y > high.x - low.x);
    buildings.sort_by(|a, b| position(a)[axis].total_cmp(&position(b)[axis]));
    buildings.split_at_mut(buildings.len() / 2).into()
}
