//! Finds lakes in a DEM.
//!
//! The producers of DEMs level their lakes. A plain that is stored in whole metres is level in
//! patches too, but it steps down to the next patch, whereas a lake's shore rises nearly all round.

use ndarray::Array2;
use terrane_raster::filter::generate;
use terrane_raster::regions::{self, neighbours};

use crate::terrain::Surface;
use crate::{Class, Terrain};

/// A lake has at least this many cells that are level with all their neighbours.
const MIN_LAKE_CELLS: usize = 12;
/// A shore cell counts as rising if it is more than this above the water.
const MIN_SHORE_RISE_M: f32 = 1.0;
/// A lake has more than this many rising shore cells for each one that lies below the water.
const MIN_RISING_PER_FALLING: usize = 3;

/// Sets `classes`, which has the DEM's shape, to water wherever `terrain` has a lake.
pub(super) fn mark_lakes(terrain: &Terrain, classes: &mut Array2<Class>) {
    let heights = &terrain.dem().heights;
    let shape = heights.dim();
    let is_level = generate(shape, |x, y| {
        terrain.surface[[y, x]] == Surface::Land
            && neighbours([y, x], shape).all(|neighbour| heights[neighbour] == heights[[y, x]])
    });
    regions::for_each(&is_level, |region| {
        if region.len() < MIN_LAKE_CELLS {
            return;
        }
        // The region lacks the lake's outermost cells, since those touch the shore.
        let lake = || region.iter().flat_map(|&cell| neighbours(cell, shape));
        let (mut rising, mut falling) = (0, 0);
        for cell in lake().flat_map(|cell| neighbours(cell, shape)) {
            let rise = heights[cell] - heights[region[0]];
            rising += usize::from(rise > MIN_SHORE_RISE_M);
            falling += usize::from(rise < 0.0);
        }
        if rising > MIN_RISING_PER_FALLING * falling {
            lake().for_each(|cell| classes[cell] = Class::Water);
        }
    });
}
