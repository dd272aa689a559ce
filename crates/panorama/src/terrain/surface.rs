//! Tells a DEM's land from its sea and from ground that was not measured. NaN marks a void.

use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_raster::filter::quantiles;
use terrane_raster::regions::{self, neighbours};

/// A void is large when it takes more than this share of the DEM.
const LARGE_VOID_SHARE: f32 = 0.03;
/// A void at the DEM's edge already counts as large above this share of the DEM, because no heights
/// bound its far side.
const LARGE_EDGE_VOID_SHARE: f32 = 0.004;
/// No dry land is lower than this, so a DEM with lower ground must show the sea floor.
const LOWEST_LAND_M: f32 = -450.0;
/// A large void is sea if the median of its rim is at most this far from sea level. A coarse DEM is
/// allowed half a cell's width, up to `HIGHEST_SHORE_M`.
const LOW_SHORE_M: f32 = 6.0;
/// Every coast comes lower than this somewhere. A region of zeros whose rim stays higher than both
/// this and a cell's width is taken as an undeclared void.
const HIGHEST_SHORE_M: f32 = 50.0;
/// The quantile of a rim's heights that stands for its lowest part.
const LOWEST_RIM_QUANTILE: f32 = 0.05;
/// Unless a sea level is given, a measured region needs this many cells to be taken as sea. A
/// region of zeros needs as many to be taken as an undeclared void.
const MIN_SEA_CELLS: usize = 16;

/// The kind of a DEM's cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
pub(crate) enum Surface {
    /// Ground that was measured, or that lies in a small void.
    #[default]
    Land,
    /// Water at sea level.
    Sea,
    /// Ground in a large void, or outside a DEM that is not an island. Its height is only a smooth
    /// guess, so the default view avoids it.
    Unknown,
}

/// The numbers of void cells that were given each kind of [`Surface`].
#[derive(Default)]
pub(super) struct VoidCounts {
    pub land: usize,
    pub sea: usize,
    pub unknown: usize,
}

/// Turns regions of height 0 into voids where they lie far below all their neighbours, as the
/// collar around a reprojected DEM does. `cell_size` is in metres. Returns the number of cells.
pub(super) fn clear_false_zeros(heights: &mut Array2<f32>, cell_size: f32) -> usize {
    let mut false_zeros = Vec::new();
    regions::for_each(&heights.mapv(|height| height == 0.0), |region| {
        if region.len() >= MIN_SEA_CELLS
            && rim_height(heights, region, LOWEST_RIM_QUANTILE) > HIGHEST_SHORE_M.max(cell_size)
        {
            false_zeros.extend_from_slice(region);
        }
    });
    false_zeros.iter().for_each(|&cell| heights[cell] = f32::NAN);
    false_zeros.len()
}

/// Marks all measured cells at or below `sea_level` as sea. Without a sea level, a region at or
/// below 0 is sea only if most of it is exactly 0, or if it is deeper than any dry land.
///
/// Returns the number of cells at or below 0 that remain land.
pub(super) fn mark_sea(
    surface: &mut Array2<Surface>,
    heights: &Array2<f32>,
    sea_level: Option<f32>,
) -> usize {
    let (level, mut dry_cells) = (sea_level.unwrap_or(0.0), 0);
    regions::for_each(&heights.mapv(|height| height <= level), |region| {
        let level_cells = region.iter().filter(|&&cell| heights[cell] == level).count();
        let is_flat = level_cells >= MIN_SEA_CELLS && 2 * level_cells > region.len();
        let is_sea_floor = region.len() >= MIN_SEA_CELLS
            && region.iter().any(|&cell| heights[cell] < LOWEST_LAND_M);
        if sea_level.is_some() || is_flat || is_sea_floor {
            region.iter().for_each(|&cell| surface[cell] = Surface::Sea);
        } else {
            dry_cells += region.len();
        }
    });
    dry_cells
}

/// Gives each void a kind of surface. A void is sea if its rim is at sea level, or if it is large
/// and either its rim is low or `sea_level` was given. Other large voids are unknown, and small
/// ones are land. `cell_size` is in metres.
pub(super) fn mark_voids(
    surface: &mut Array2<Surface>,
    heights: &Array2<f32>,
    sea_level: Option<f32>,
    cell_size: f32,
) -> VoidCounts {
    let max_shore = match sea_level {
        Some(_) => f32::MAX,
        // A steep coast has already risen by the middle of its first cell.
        None => LOW_SHORE_M.max(0.5 * cell_size).min(HIGHEST_SHORE_M),
    };
    let mut counts = VoidCounts::default();
    regions::for_each(&heights.mapv(f32::is_nan), |region| {
        let at_edge = region.iter().any(|&cell| neighbours(cell, heights.dim()).count() < 4);
        let large_share = if at_edge { LARGE_EDGE_VOID_SHARE } else { LARGE_VOID_SHARE };
        let is_large = region.len() as f32 > heights.len() as f32 * large_share;
        let shore = (rim_height(heights, region, 0.5) - sea_level.unwrap_or(0.0)).abs();
        let (kind, count) = if shore == 0.0 || is_large && shore <= max_shore {
            (Surface::Sea, &mut counts.sea)
        } else if is_large {
            (Surface::Unknown, &mut counts.unknown)
        } else {
            (Surface::Land, &mut counts.land)
        };
        *count += region.len();
        region.iter().for_each(|&cell| surface[cell] = kind);
    });
    counts
}

/// Tells whether all the cells along the grid's four edges are sea.
pub(super) fn is_island(surface: &Array2<Surface>) -> bool {
    let (rows, columns) = surface.dim();
    let edges =
        [surface.row(0), surface.row(rows - 1), surface.column(0), surface.column(columns - 1)];
    edges.into_iter().flatten().all(|&kind| kind == Surface::Sea)
}

/// Returns a `quantile` of the measured heights that border on a level or void `region`, or NaN if
/// there are none.
fn rim_height(heights: &Array2<f32>, region: &[[usize; 2]], quantile: f32) -> f32 {
    let around = region.iter().flat_map(|&cell| neighbours(cell, heights.dim()));
    let rim = around
        .map(|cell| heights[cell])
        .filter(|&height| !height.is_nan() && height != heights[region[0]]);
    quantiles(rim, [quantile]).map_or(f32::NAN, |[height]| height)
}
