//! The raster of roofs for a whole scan, and its connected components.
//!
//! The raster is sparse, since a scan may be a long thin strip. Its components cross blocks, and so
//! are found by a flood fill of their own.

use std::collections::{BTreeMap, BTreeSet};

use glam::I64Vec2;

use super::block::{BLOCK_CELLS, Block};
use super::cover::{CELL_M, Cover};
use crate::line_detection::LineSegment;

/// A 4-connected component of built cells.
pub struct Patch {
    /// The cells, counted from the map's origin.
    pub cells: Vec<I64Vec2>,
    /// The scanned walls of all blocks that the patch touches.
    pub walls: Vec<LineSegment>,
    /// The number of cells that are only assumed to be built on.
    pub assumed_count: usize,
}

/// The blocks of the raster that lie near any points.
pub struct RoofMask {
    /// The blocks, by their index along x and y.
    pub blocks: BTreeMap<[i64; 2], Block>,
}

/// Returns the index of the block that holds `cell`.
pub fn block_of(cell: I64Vec2) -> [i64; 2] {
    cell.to_array().map(|at| at.div_euclid(BLOCK_CELLS))
}

/// Returns the row and the column of `cell` within its block.
fn within_block(cell: I64Vec2) -> [usize; 2] {
    [cell.y, cell.x].map(|at| at.rem_euclid(BLOCK_CELLS) as usize)
}

impl RoofMask {
    /// Returns what covers `cell`, which is unknown outside all blocks.
    pub fn cover(&self, cell: I64Vec2) -> Cover {
        let block = self.blocks.get(&block_of(cell));
        block.map_or(Cover::Unknown, |block| block.covers[within_block(cell)])
    }

    /// Returns the connected patches of built cells that cover at least `min_area` square metres,
    /// and marks all built cells as taken.
    pub fn take_patches(&mut self, min_area: f64) -> Vec<Patch> {
        let is_large = |patch: &Patch| patch.cells.len() as f64 * CELL_M * CELL_M >= min_area;
        let mut patches = Vec::new();
        for index in self.blocks.keys().copied().collect::<Vec<_>>() {
            let first = I64Vec2::from(index) * BLOCK_CELLS;
            let built =
                self.blocks[&index].covers.indexed_iter().filter(|(_, cover)| cover.is_built());
            let cells = built.map(|((y, x), _)| first + I64Vec2::new(x as i64, y as i64));
            for start in cells.collect::<Vec<_>>() {
                patches.extend(self.take_patch(start).filter(is_large));
            }
        }
        patches
    }

    /// Returns the patch that holds `start`, and marks its cells as taken. Returns `None` if
    /// `start` is taken already.
    fn take_patch(&mut self, start: I64Vec2) -> Option<Patch> {
        let (mut cells, mut assumed_count, mut pending) = (Vec::new(), 0, vec![start]);
        while let Some(cell) = pending.pop() {
            if let Some(cover) = self.take_cell(cell) {
                cells.push(cell);
                assumed_count += usize::from(cover == Cover::Assumed);
                pending.extend(I64Vec2::AXES.iter().flat_map(|&step| [cell + step, cell - step]));
            }
        }
        cells.first()?;
        let touched: BTreeSet<_> = cells.iter().copied().map(block_of).collect();
        let walls = touched.iter().flat_map(|index| &self.blocks[index].walls).copied().collect();
        Some(Patch { cells, walls, assumed_count })
    }

    /// Marks a built cell as taken and returns its former cover. Returns `None` for any other cell.
    fn take_cell(&mut self, cell: I64Vec2) -> Option<Cover> {
        let cover = &mut self.blocks.get_mut(&block_of(cell))?.covers[within_block(cell)];
        cover.is_built().then(|| std::mem::replace(cover, Cover::Taken))
    }
}
