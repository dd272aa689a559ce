//! The JSON file that tells an engine which level of detail to show at what distance.

use glam::DVec3;
use serde_json::json;

use super::level::Level;
use crate::stand::Stand;
use crate::stand::tiles::{Tile, tiles};

/// The version of the manifest's format.
const VERSION: u32 = 1;
/// Lengths are rounded to whole decimetres.
const DECIMETRES_PER_METRE: f64 = 10.0;

/// Returns the manifest's text. It has each level's file and range of distances, and each tile's
/// bounding box in glTF's frame, with Y up.
pub fn manifest(stand: &Stand, files: [&str; 4]) -> String {
    let height = stand.mean_height();
    let start_m = |index: usize| {
        let level = Level::ALL.get(index)?;
        Some(
            (level.distance_in_heights() * height * DECIMETRES_PER_METRE).round()
                / DECIMETRES_PER_METRE,
        )
    };
    let level = |index: usize| {
        json!({
            "name": Level::ALL[index].name(),
            "file": files[index],
            "from_m": start_m(index),
            "to_m": start_m(index + 1),
        })
    };
    let tile = |tile: Tile| {
        let corners = tile.bounds.map(|corner| corner - stand.origin);
        let [a, b] = corners.map(|DVec3 { x, y, z }| DVec3::new(x, z, -y) * DECIMETRES_PER_METRE);
        json!({
            "name": tile.name,
            "trees": tile.trees.len(),
            "min": a.min(b).floor() / DECIMETRES_PER_METRE,
            "max": a.max(b).ceil() / DECIMETRES_PER_METRE,
        })
    };
    let levels = [0, 1, 2, 3].map(level);
    let tiles: Vec<_> = tiles(stand).into_iter().map(tile).collect();
    json!({ "version": VERSION, "levels": levels, "tiles": tiles }).to_string() + "\n"
}
