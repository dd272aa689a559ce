//! Footprints from the points alone. A map of roofs is drawn block by block, on a grid that is the
//! same for any files, and each patch of roof gets a polygon.

mod map;
mod polygon;
mod walls;

use std::collections::{BTreeMap, BTreeSet};

use glam::{DVec2, I64Vec2};
use rayon::prelude::*;
use terrane_geo::{Footprint, Spool};

use crate::strokes::Stroke;
use crate::{Error, Options};
use map::{BLOCK, Block, CELL, Cover};

/// Neighbouring cells of roof, and the scanned walls beside them.
struct Patch {
    cells: Vec<I64Vec2>,
    walls: Vec<Stroke>,
    /// How many of its cells are only assumed.
    assumed: usize,
}

struct Map(BTreeMap<[i64; 2], Block>);

impl Map {
    fn split(cell: I64Vec2) -> ([i64; 2], [usize; 2]) {
        let [x, y] = cell.to_array();
        ([x, y].map(|at| at.div_euclid(BLOCK)), [y, x].map(|at| at.rem_euclid(BLOCK) as usize))
    }

    fn cover(&self, cell: I64Vec2) -> Cover {
        let (block, within) = Self::split(cell);
        self.0.get(&block).map_or(Cover::Unknown, |block| block.covers[within])
    }

    /// Marks a cell as taken, and returns what it was if that is built.
    fn take(&mut self, cell: I64Vec2) -> Option<Cover> {
        let (block, within) = Self::split(cell);
        let cover = &mut self.0.get_mut(&block)?.covers[within];
        cover.is_built().then(|| std::mem::replace(cover, Cover::Taken))
    }

    fn patch(&mut self, start: I64Vec2) -> Option<Patch> {
        let (mut cells, mut assumed, mut open) = (Vec::new(), 0, vec![start]);
        while let Some(cell) = open.pop() {
            if let Some(cover) = self.take(cell) {
                cells.push(cell);
                assumed += usize::from(cover == Cover::Assumed);
                open.extend(I64Vec2::AXES.iter().flat_map(|&step| [cell + step, cell - step]));
            }
        }
        cells.first()?;
        let blocks: BTreeSet<_> = cells.iter().map(|&cell| Self::split(cell).0).collect();
        let walls = blocks.iter().flat_map(|block| &self.0[block].walls).copied().collect();
        Some(Patch { cells, walls, assumed })
    }
}

/// Each footprint is named for its place, and comes with what was guessed of it.
pub fn find(
    points: &Spool,
    options: &Options,
    seed: u32,
) -> Result<Vec<(Footprint, Option<&'static str>)>, Error> {
    // An assumed building may reach into a block that has no points.
    let reach = options.depth_m + 16.0;
    let around = |corner: [f64; 2]| {
        let shifts = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]].map(DVec2::from);
        shifts.map(|shift| {
            Map::split(((DVec2::from(corner) + shift * reach) / CELL).floor().as_i64vec2()).0
        })
    };
    let blocks: BTreeSet<_> = points.squares().flat_map(around).collect();
    let blocks: Vec<_> = blocks.into_iter().collect();
    let draw = |&block: &[i64; 2]| Ok((block, Block::draw(block, points, options, seed)?));
    let mut map = Map(blocks.par_iter().with_max_len(1).map(draw).collect::<Result<_, Error>>()?);

    let mut patches = Vec::new();
    for block in blocks {
        let built = map.0[&block].covers.indexed_iter().filter(|(_, cover)| cover.is_built());
        let cell = |((y, x), _)| I64Vec2::from(block) * BLOCK + I64Vec2::new(x as i64, y as i64);
        for start in built.map(cell).collect::<Vec<_>>() {
            let is_large =
                |patch: &Patch| patch.cells.len() as f64 * CELL * CELL >= options.min_area_m2;
            patches.extend(map.patch(start).filter(is_large));
        }
    }
    let footprint = |patch: &Patch| {
        let mut footprint = Footprint::default();
        footprint.polygons = polygon::around(patch, |cell| map.cover(cell), options.min_area_m2)?;
        let middle = patch.cells.iter().sum::<I64Vec2>().as_dvec2() / patch.cells.len() as f64;
        let [x, y] = ((middle + 0.5) * CELL).round().as_i64vec2().to_array();
        footprint.name = format!("building {x} {y}");
        let guess = "only its walls were seen, so its depth is assumed";
        Some((footprint, (4 * patch.assumed > patch.cells.len()).then_some(guess)))
    };
    Ok(patches.par_iter().filter_map(footprint).collect())
}
