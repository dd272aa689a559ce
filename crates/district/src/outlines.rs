//! Finds footprints in the points alone. A raster of roofs is made block by block, on a grid that
//! does not depend on the input files, and each connected patch of roof gets a polygon.

mod block;
mod cover;
mod mask;
mod polygon;
mod walls;

use std::collections::BTreeSet;

use glam::{DVec2, I64Vec2};
use rayon::prelude::*;
use terrane_base::parallel;
use terrane_geo::{Footprint, Spool};

use crate::error::Error;
use crate::options::Options;
use block::Block;
use cover::CELL_M;
use mask::{Patch, RoofMask, block_of};

/// The raster of roofs is made up to this far from the corner of each square of the spool that has
/// points, plus `depth_m`: a building that is assumed behind a wall may reach where no points are.
const BLOCK_REACH_M: f64 = 16.0;
/// An outline's depth counts as assumed if more than one in this many of its cells were not seen as
/// roof, but only assumed behind a scanned wall.
const MAX_CELLS_PER_ASSUMED_CELL: usize = 4;

/// An outline that was found in the points.
pub struct FoundFootprint {
    /// The polygons, named after the map position of their centre.
    pub footprint: Footprint,
    /// Whether much of the outline was only assumed behind a scanned wall.
    pub is_depth_assumed: bool,
}

/// Returns the outline of each building in `points` that covers at least `options.min_area_m2`.
pub fn find(points: &Spool, options: &Options, seed: u32) -> Result<Vec<FoundFootprint>, Error> {
    let reach = options.depth_m + BLOCK_REACH_M;
    let blocks_around = |square: [f64; 2]| {
        let shifts = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]].map(DVec2::from);
        let corners = shifts.map(|shift| DVec2::from(square) + shift * reach);
        corners.map(|corner| block_of((corner / CELL_M).floor().as_i64vec2()))
    };
    let indices: BTreeSet<_> = points.squares().flat_map(blocks_around).collect();
    let indices: Vec<_> = indices.into_iter().collect();
    let block = |&index: &[i64; 2]| Ok((index, Block::new(index, points, options.depth_m, seed)?));
    let blocks = indices.par_iter().with_max_len(1).map(block).collect::<Result<_, Error>>()?;
    let mut mask = RoofMask { blocks };
    let patches = mask.take_patches(options.min_area_m2);

    let found = |patch: &Patch| {
        let mut footprint = Footprint::default();
        footprint.polygons = polygon::trace(patch, &mask, options.min_area_m2)?;
        let centre = patch.cells.iter().sum::<I64Vec2>().as_dvec2() / patch.cells.len() as f64;
        let [x, y] = ((centre + 0.5) * CELL_M).round().as_i64vec2().to_array();
        footprint.name = format!("building {x} {y}");
        let is_depth_assumed = MAX_CELLS_PER_ASSUMED_CELL * patch.assumed_count > patch.cells.len();
        Some(FoundFootprint { footprint, is_depth_assumed })
    };
    Ok(parallel::flat_map(patches.iter(), found))
}
