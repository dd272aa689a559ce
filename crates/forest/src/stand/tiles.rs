//! Square tiles of trees. An engine culls a tile, or switches its level of detail, as a whole.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3};
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::Warn;
use terrane_geometry::Rect;

use super::Stand;
use crate::bounds::bounds;
use crate::warning::Warning;

/// The most tiles along a side of the stand, whatever size was asked for.
const MAX_TILES_ACROSS: f64 = 256.0;
/// The most tiles along a side of the stand by default.
const MAX_DEFAULT_TILES_ACROSS: f64 = 32.0;
/// The least side of a default tile, in mean heights of the trees.
const MIN_SIDE_HEIGHTS: f64 = 6.0;
/// By default, a tile that an engine only culls, and shows at one level of detail, is sized to have
/// about this many instances for each of its draw calls.
const CULLED_INSTANCES_PER_DRAW: f64 = 200.0;
/// A default tile that switches between levels has about this many instances for each draw call. It
/// is small, so that few trees are drawn in full detail.
const SWITCHED_INSTANCES_PER_DRAW: f64 = 12.0;

/// Whether and how a stand is cut into tiles.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct TileOptions {
    /// Whether the trees are put in square tiles that an engine can cull. `true` also makes the
    /// tiles small enough for switching levels of detail. Default: if the trees stand on a terrain,
    /// or `tile_size` is given.
    pub tiles: Option<bool>,
    /// The side in metres of the square tiles that the trees are put in. Default: one that suits
    /// the trees' size and number.
    #[schemars(range(min = 1, max = 1_000_000))]
    pub tile_size: Option<f64>,
}

/// The trees of one square of a stand.
pub struct Tile {
    /// The tile's name, `trees_COLUMN_ROW`, with columns and rows counted from the north-west.
    pub name: String,
    /// The indices of the trees.
    pub trees: Vec<usize>,
    /// The lowest and the highest corner of the box around the trees' crowns.
    pub bounds: [DVec3; 2],
}

impl Stand {
    /// Cuts the stand into tiles if `options` call for them, and returns their side in metres. It
    /// warns if the tiles are larger than was asked for.
    pub fn apply_tiling(
        &mut self,
        options: &TileOptions,
        warnings: &mut impl Warn<Warning>,
    ) -> Option<f64> {
        if !options.tiles.unwrap_or(self.has_ground() || options.tile_size.is_some()) {
            return None;
        }
        let side_m = self.cut_into_tiles(options.tile_size, options.tiles.is_some());
        if options.tile_size.is_some_and(|wanted| wanted < side_m) {
            warnings.warn(Warning::TilesEnlarged { side_m });
        }
        Some(side_m)
    }

    /// Puts the trees and the ground into square tiles, and returns their side in metres. The
    /// default side suits the trees' size and number, and is smaller if the tiles are `for_levels`
    /// of detail. Any side is raised where there would be over 256 × 256 tiles.
    pub fn cut_into_tiles(&mut self, side: Option<f64>, for_levels: bool) -> f64 {
        let size = DVec2::from(extent(self).size()).max(DVec2::ONE);
        let side = side.unwrap_or_else(|| default_side(self, size, for_levels));
        *self.tile_side.insert(side.max(size.max_element() / MAX_TILES_ACROSS))
    }
}

/// Returns the side at which a tile of a stand of this `size` has enough instances for its draw
/// calls.
fn default_side(stand: &Stand, size: DVec2, for_levels: bool) -> f64 {
    let (merged, in_parts): (Vec<_>, Vec<_>) =
        stand.models.iter().partition(|model| model.is_merged);
    let instances =
        stand.trees.len() + in_parts.iter().map(|model| model.parts.len()).sum::<usize>();
    let meshes = merged.len() + if in_parts.is_empty() { 0 } else { stand.modules.len() };
    let per_draw = if for_levels { SWITCHED_INSTANCES_PER_DRAW } else { CULLED_INSTANCES_PER_DRAW };
    let side = (size.element_product() * per_draw * meshes as f64 / instances as f64).sqrt();
    side.max(MIN_SIDE_HEIGHTS * stand.mean_height())
        .max(size.max_element() / MAX_DEFAULT_TILES_ACROSS)
        .ceil()
}

/// Returns the rectangle that the stand's ground covers, or without a ground, the one around the
/// trees' feet.
fn extent(stand: &Stand) -> Rect<f64> {
    match &stand.ground {
        Some(ground) => ground.extent(),
        None => Rect::bounding(stand.trees.iter().map(|tree| tree.position.truncate())),
    }
}

/// Returns the tiles that hold any trees, row by row from the north-west. A stand that was not cut
/// into tiles has none.
pub fn tiles(stand: &Stand) -> Vec<Tile> {
    let Some(side) = stand.tile_side else { return Vec::new() };
    let ([low, high], mut members) = (extent(stand).min_max(), BTreeMap::<_, Vec<_>>::new());
    for (index, tree) in stand.trees.iter().enumerate() {
        let south_and_east = [high.y - tree.position.y, tree.position.x - low.x];
        members.entry(south_and_east.map(|metres| (metres / side) as u32)).or_default().push(index);
    }
    let tile = |([row, column], trees): ([u32; 2], Vec<usize>)| {
        let corners = trees.iter().map(|&index| &stand.trees[index]).flat_map(|tree| {
            let measure = stand.measure(tree);
            let reach = DVec2::splat(measure.reach);
            [(-reach).extend(0.0), reach.extend(measure.height)]
                .map(|offset| tree.position + offset)
        });
        Tile { name: format!("trees_{column}_{row}"), bounds: bounds(corners), trees }
    };
    members.into_iter().map(tile).collect()
}
