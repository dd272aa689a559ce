//! Compares compressed and synthetic trees with their originals, in figures and in small scenes for
//! a preview.

use std::collections::BTreeMap;

use ndarray::Array1;
use serde::{Deserialize, Serialize};
use terrane_scene::Scene;

use crate::forest::Forest;
use crate::layout::central_group_of;
use crate::looks::Looks;
use crate::measure::Measure;
use crate::stand::Stand;

/// The most plants that a preview shows uncompressed, beside their compressed form.
const SAMPLE_PLANTS: usize = 3;
/// The number of trees in each of the two rows that compare original trees with new ones.
const ROW_TREES: usize = 6;
/// In a preview's row of trees, a tree needs a space of at least this many of its widths. The trees
/// are spaced by the mean of those needs.
const ROW_GAP_WIDTHS: f64 = 1.15;
/// In a preview's row of trees, a tree needs a space of at least this many of its heights. The
/// trees are spaced by the mean of those needs.
const ROW_GAP_HEIGHTS: f64 = 0.8;

/// A few plants of a compressed forest in their exact form, for a preview to compare it with.
#[derive(Deserialize, Serialize)]
pub struct ExactSample {
    /// The indices of the plants' objects in the compressed scene.
    pub objects: Vec<usize>,
    /// The sampled plants without instances, around the origin of the compressed scene.
    pub exact: Scene,
}

/// The statistics of one type's original trees and of its synthetic ones.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TypeComparison {
    /// The type of tree.
    #[serde(rename = "type")]
    pub kind: String,
    /// The statistics of the original trees.
    pub originals: TreeStatistics,
    /// The statistics of the synthetic trees.
    pub new: TreeStatistics,
}

/// The distributions of the [`Measure`]s of some trees.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct TreeStatistics {
    /// The number of trees.
    pub trees: usize,
    /// The trees' heights, in metres.
    pub height_m: Distribution,
    /// The widths of the crowns, in metres.
    pub width_m: Distribution,
    /// The numbers of branches that grow from the trunk.
    pub branches: Distribution,
    /// The numbers of branches of all orders, with the trunk.
    pub sticks: Distribution,
}

/// The mean and the standard deviation of some values.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Distribution {
    /// The mean.
    pub mean: f64,
    /// The population's standard deviation.
    pub spread: f64,
}

impl Forest<'_> {
    /// Returns the exact form of up to three plants that stand together near the middle of the
    /// forest.
    pub fn exact_sample(&self, looks: &Looks) -> ExactSample {
        let objects = central_group_of(&self.plants, SAMPLE_PLANTS);
        ExactSample { exact: self.exact_stand(&objects).scene(looks), objects }
    }
}

impl TreeStatistics {
    /// Computes the mean and the spread of each dimension of `trees`, which must not be empty.
    fn of(trees: &[Measure]) -> Self {
        let distribution = |value: fn(&Measure) -> f64| {
            let values = Array1::from_iter(trees.iter().map(value));
            Distribution { mean: values.mean().expect("there is a tree"), spread: values.std(0.0) }
        };
        Self {
            trees: trees.len(),
            height_m: distribution(|tree| tree.height),
            width_m: distribution(|tree| tree.width),
            branches: distribution(|tree| tree.branches as f64),
            sticks: distribution(|tree| tree.sticks as f64),
        }
    }
}

fn measures_by_type(stand: &Stand) -> BTreeMap<&str, Vec<Measure>> {
    let mut types = BTreeMap::<_, Vec<_>>::new();
    stand.trees().for_each(|(kind, measure)| types.entry(kind).or_default().push(measure));
    types
}

/// Returns the statistics of each type of tree that both stands have, in alphabetical order. They
/// show how well the `new` trees keep the sizes and the variety of the `originals`.
pub fn compare_types(originals: &Stand, new: &Stand) -> Vec<TypeComparison> {
    let originals = measures_by_type(originals);
    let compare = |(kind, new): (&str, Vec<_>)| {
        let originals = TreeStatistics::of(originals.get(kind)?);
        Some(TypeComparison { kind: kind.into(), originals, new: TreeStatistics::of(&new) })
    };
    measures_by_type(new).into_iter().filter_map(compare).collect()
}

/// Returns a row of original trees and a row of `new` ones, with the same types in the same places.
/// The `new` stand must have a tree, and the `originals` must have its types.
pub fn comparison_rows(originals: &Stand, new: &Stand, looks: &Looks) -> [Scene; 2] {
    let types: Vec<_> = measures_by_type(new).into_keys().collect();
    let kinds: Vec<_> =
        (0..ROW_TREES).map(|place| types[place * types.len() / ROW_TREES]).collect();
    let shown =
        || originals.trees().filter(|(kind, _)| kinds.contains(kind)).map(|(_, measure)| measure);
    let room = |tree: Measure| (ROW_GAP_WIDTHS * tree.width).max(ROW_GAP_HEIGHTS * tree.height);
    let gap = shown().map(room).sum::<f64>() / shown().count() as f64;
    [originals, new].map(|stand| stand.row(looks, &kinds, gap))
}
