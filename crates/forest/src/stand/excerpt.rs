//! Scenes of a few of a stand's trees, which are small enough to be rendered as previews.

use glam::{DVec2, DVec3};
use terrane_geometry::Rect;
use terrane_scene::Scene;

use super::ground_mesh::add_ground_patch;
use super::scene::SceneBuilder;
use super::{Stand, Tree};
use crate::looks::Looks;

/// The most trees that are tried as the middle of an excerpt, the square of a stand that a preview
/// shows.
const MAX_CANDIDATES: usize = 24;
/// The greatest half width of an excerpt, in mean heights of the trees.
const MAX_REACH_HEIGHTS: f64 = 14.0;
/// An excerpt's ground reaches beyond its trees by their mean height divided by this.
const MARGIN_DIVISOR: f64 = 3.0;

impl Stand {
    /// Returns a scene of a densely planted square of the stand, with at most about `count` trees
    /// and the ground under them. The stand must have a tree, and `count` must be at least 1.
    pub fn excerpt(&self, looks: &Looks, count: usize) -> Scene {
        let distance =
            |middle: DVec2, tree: &Tree| (tree.position.truncate() - middle).abs().max_element();
        // The half width of the square around a tree that holds `count` trees.
        let square_around = |tree: &Tree| {
            let middle = tree.position.truncate();
            let mut distances: Vec<_> =
                self.trees.iter().map(|tree| distance(middle, tree)).collect();
            let rank = count.min(distances.len()) - 1;
            let (_, &mut reach, _) = distances.select_nth_unstable_by(rank, f64::total_cmp);
            (middle, reach)
        };
        let candidates = self.trees.iter().step_by(self.trees.len().div_ceil(MAX_CANDIDATES));
        let smallest = candidates.map(square_around).min_by(|(_, a), (_, b)| a.total_cmp(b));
        let (middle, reach) = smallest.expect("a stand has a tree");
        let (height, mut builder) = (self.mean_height(), SceneBuilder::new(self, looks));
        let reach = reach.min(MAX_REACH_HEIGHTS * height);
        let trees = self.trees.iter().copied().enumerate();
        builder.add_trees(trees.filter(|(_, tree)| distance(middle, tree) <= reach), &[]);
        if let Some(ground) = self.shown_ground() {
            let ([low, high], reach) = (ground.extent().min_max(), reach + height / MARGIN_DIVISOR);
            let window = Rect::from_corners(low.max(middle - reach), high.min(middle + reach));
            add_ground_patch(&mut builder.scene, ground, self, window);
        }
        builder.scene
    }

    /// Returns a scene with one tree for each of `kinds`, in a row from west to east and `gap`
    /// metres apart. The trees of one type are chosen evenly from its smallest to its tallest. A
    /// type that the stand lacks leaves its place empty.
    pub fn row(&self, looks: &Looks, kinds: &[&str], gap: f64) -> Scene {
        let pick = |(place, kind): (usize, &&str)| {
            let mut of_kind: Vec<_> =
                self.trees().enumerate().filter(|(_, (own, _))| own == kind).collect();
            let [before, count] = [place, kinds.len()]
                .map(|end| kinds[..end].iter().filter(|other| *other == kind).count());
            let rank = (2 * before + 1) * of_kind.len() / (2 * count);
            of_kind.get(rank)?;
            let (_, &mut (index, _), _) = of_kind
                .select_nth_unstable_by(rank, |(_, (_, a)), (_, (_, b))| {
                    a.height.total_cmp(&b.height)
                });
            let position = self.origin + DVec3::X * gap * place as f64;
            Some((index, Tree { position, ..self.trees[index] }))
        };
        let trees: Vec<_> = kinds.iter().enumerate().filter_map(pick).collect();
        let mut builder = SceneBuilder::new(self, looks);
        builder.add_trees(trees.into_iter(), &[]);
        builder.scene
    }
}
