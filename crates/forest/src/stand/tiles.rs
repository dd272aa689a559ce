//! Squares of trees that an engine culls, and switches between levels of detail, as one.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3};

use super::Stand;
use crate::plant::bounds;

/// The most tiles on a side: by default, and if their size is given.
const MOST: [f64; 2] = [32.0, 256.0];
/// A default tile is at least this many trees tall on a side.
const HEIGHTS: f64 = 6.0;
/// It also has this many instances for each of its draw calls: if it is only culled, and if it is
/// switched between levels, so that few are drawn in full.
const BATCHES: [f64; 2] = [200.0, 12.0];

pub struct Tile {
    pub name: String,
    pub trees: Vec<usize>,
    /// Around its crowns.
    pub bounds: [DVec3; 2],
}

impl Stand {
    /// Puts the trees and the ground into square tiles, and returns their side. By default that
    /// suits the trees' size and number, and is smaller `for_levels` of detail. It is raised where
    /// there would be over 256 × 256 tiles.
    pub fn cut_into_tiles(&mut self, side: Option<f64>, for_levels: bool) -> f64 {
        let [low, high] = self.extent();
        let size = (high - low).max(DVec2::ONE);
        let usual = || {
            let (merged, parted): (Vec<_>, Vec<_>) =
                self.models.iter().partition(|model| model.is_merged);
            let instances =
                self.trees.len() + parted.iter().map(|model| model.parts.len()).sum::<usize>();
            let meshes = merged.len() + if parted.is_empty() { 0 } else { self.modules.len() };
            let side = (size.element_product() * BATCHES[usize::from(for_levels)] * meshes as f64
                / instances as f64)
                .sqrt();
            side.max(HEIGHTS * self.mean_height()).max(size.max_element() / MOST[0]).ceil()
        };
        *self.tile.insert(side.unwrap_or_else(usual).max(size.max_element() / MOST[1]))
    }

    /// Of the ground, or else of the feet.
    fn extent(&self) -> [DVec2; 2] {
        match &self.ground {
            Some(ground) => ground.extent(),
            None => bounds(self.trees.iter().map(|tree| tree.position)).map(DVec3::truncate),
        }
    }

    /// Named by their column from the west and their row from the north. Without tiles, one has all.
    pub(crate) fn tiles(&self) -> Vec<Tile> {
        let ([low, high], mut members) = (self.extent(), BTreeMap::<_, Vec<_>>::new());
        for (index, tree) in self.trees.iter().enumerate() {
            let key = [high.y - tree.position.y, tree.position.x - low.x];
            members
                .entry(key.map(|at| (at / self.tile.unwrap_or(f64::INFINITY)) as u32))
                .or_default()
                .push(index);
        }
        let tile = |([row, column], trees): ([u32; 2], Vec<usize>)| {
            let corners = trees.iter().map(|&index| &self.trees[index]).flat_map(|tree| {
                let measure = self.measure(tree);
                let reach = DVec2::splat(measure.reach);
                [(-reach).extend(0.0), reach.extend(measure.height)]
                    .map(|step| tree.position + step)
            });
            Tile { name: format!("trees_{column}_{row}"), bounds: bounds(corners), trees }
        };
        members.into_iter().map(tile).collect()
    }
}
