//! Parts of a stand that are small enough to be pictured.

use glam::{DVec2, DVec3};
use terrane_scene::Scene;

use super::scene::Builder;
use super::{Stand, Tree};
use crate::Looks;

/// The places that are tried for an excerpt's middle.
const TRIES: usize = 24;
/// Its greatest half width, in heights of trees.
const REACH: f64 = 14.0;

impl Stand {
    /// A well-stocked square of at most `count` trees, with its ground.
    pub fn excerpt(&self, looks: &Looks, count: usize) -> Scene {
        let away =
            |middle: DVec2, tree: &Tree| (tree.position.truncate() - middle).abs().max_element();
        let window = |middle: &Tree| {
            let middle = middle.position.truncate();
            let mut distances: Vec<_> = self.trees.iter().map(|tree| away(middle, tree)).collect();
            let rank = count.min(distances.len()) - 1;
            (middle, *distances.select_nth_unstable_by(rank, f64::total_cmp).1)
        };
        let windows = self.trees.iter().step_by(self.trees.len().div_ceil(TRIES)).map(window);
        let (middle, reach) =
            windows.min_by(|a, b| a.1.total_cmp(&b.1)).expect("a stand has a tree");
        let (height, mut builder) = (self.mean_height(), Builder::new(self, looks));
        let reach = reach.min(REACH * height);
        builder.add_trees(
            self.trees.iter().copied().enumerate().filter(|(_, tree)| away(middle, tree) <= reach),
            &[],
        );
        if let Some(ground) = self.ground.as_ref().filter(|ground| ground.is_shown) {
            let ([low, high], reach) = (ground.extent(), reach + height / 3.0);
            ground.add_patch(
                &mut builder.scene,
                self,
                [low.max(middle - reach), high.min(middle + reach)],
            );
        }
        builder.scene
    }

    /// Whether its scenes have a ground.
    pub fn has_ground(&self) -> bool {
        self.ground.as_ref().is_some_and(|ground| ground.is_shown)
    }

    /// A row of trees of these types, from west to east and `gap` apart. Those of one type run
    /// evenly from its smallest to its tallest.
    pub fn row(&self, looks: &Looks, kinds: &[&str], gap: f64) -> Scene {
        let pick = |(place, kind): (usize, &&str)| {
            let mut all: Vec<_> =
                self.trees().enumerate().filter(|(_, tree)| tree.0 == *kind).collect();
            let [before, count] = [place, kinds.len()]
                .map(|end| kinds[..end].iter().filter(|it| *it == kind).count());
            let rank = (2 * before + 1) * all.len() / (2 * count);
            all.get(rank)?;
            let index =
                all.select_nth_unstable_by(rank, |a, b| a.1.1.height.total_cmp(&b.1.1.height)).1.0;
            Some((
                index,
                Tree { position: self.origin + DVec3::X * gap * place as f64, ..self.trees[index] },
            ))
        };
        let (mut builder, trees): (_, Vec<_>) =
            (Builder::new(self, looks), kinds.iter().enumerate().filter_map(pick).collect());
        builder.add_trees(trees.into_iter(), &[]);
        builder.scene
    }
}
