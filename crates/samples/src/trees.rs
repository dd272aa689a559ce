//! Grows trees whose buds compete for space, after Runions, Lane and Prusinkiewicz, "Modeling trees
//! with a space colonization algorithm" (2007), with the buds of Pałubicki et al., "Self-organizing
//! tree models for image synthesis" (2009).

mod growth;
mod habit;
mod space;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::parallel;
use terrane_base::random::{Stream, hash};
use terrane_forest::{FoliageOptions, Graph, Plant, Segment, add_leaves};

use growth::{Node, colonise};
use habit::{Habit, Variation};

/// A trunk's radius is greater by this share at the ground. The excess falls by a factor of e over
/// `ROOT_FLARE_HEIGHT_M`.
const ROOT_FLARE_SHARE: f32 = 0.45;
const ROOT_FLARE_HEIGHT_M: f32 = 0.6;

/// A kind of tree that can be grown.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Species {
    /// A broadleaf with crooked limbs and a round crown.
    Oak,
    /// A conifer with whorls of sweeping boughs.
    Spruce,
    /// A slender broadleaf with hanging twigs.
    Birch,
}

impl Species {
    /// Every species.
    pub const ALL: [Self; 3] = [Self::Oak, Self::Spruce, Self::Birch];

    /// Grows a tree with leaves, which stands at the origin. Each seed gives a different tree.
    pub fn grow(self, seed: u32) -> Plant {
        let mut random = Stream::new(seed, self as u32);
        let variation = Variation::draw(&mut random);
        let habit = match self {
            Self::Oak => Habit::oak(variation),
            Self::Spruce => Habit::spruce(variation),
            Self::Birch => Habit::birch(variation),
        };
        let mut graph = skeleton(&habit, &colonise(&habit, &mut random));
        graph.kind = habit.name.into();
        let mut plants = [Plant::new(graph).expect("it grew in one piece")];
        let mut foliage = FoliageOptions::default();
        foliage.leaf_size_m = Some(habit.leaf_size_m);
        foliage.leaf_density = habit.leaf_density;
        add_leaves(&mut plants, &foliage, seed);
        let [plant] = plants;
        plant
    }
}

/// Grows `count` different trees of each of `species`, in that order, and stands them in a grid.
pub fn grow_trees(species: &[Species], count: u32, seed: u32) -> Vec<Plant> {
    let grow = |number: u32| species[(number / count) as usize].grow(hash(seed, number));
    let mut plants = parallel::map(0..count * species.len() as u32, grow);
    terrane_forest::spread(&mut plants);
    plants
}

/// Joins `nodes` into a skeleton. Its radii follow the pipe model: each depends on the length of
/// wood that its node carries.
fn skeleton(habit: &Habit, nodes: &[Node]) -> Graph {
    let mut loads = vec![1.0_f32; nodes.len()];
    (1..nodes.len()).rev().for_each(|node| loads[nodes[node].parent] += loads[node]);
    let radius = |node: usize, load: f32| {
        let flare = match nodes[node] {
            Node { order: 0, position, .. } => {
                1.0 + ROOT_FLARE_SHARE * (-position.z / ROOT_FLARE_HEIGHT_M).exp()
            }
            _ => 1.0,
        };
        Some(f64::from(habit.trunk_radius_m * flare * (load / loads[0]).powf(habit.taper)))
    };
    let segment = |(node, &Node { parent, order, .. }): (usize, &Node)| {
        // A branch does not take on the flare of the trunk that it starts from.
        let start = if nodes[parent].order == order { parent } else { node };
        let radii = [radius(start, loads[node] + 1.0), radius(node, loads[node])];
        Segment::new(parent as u32, node as u32, radii, Some(order))
    };
    let joints = nodes.iter().map(|node| node.position.as_dvec3().into()).collect();
    Graph::new(joints, nodes.iter().enumerate().skip(1).map(segment).collect())
}

#[cfg(test)]
mod tests {
    use terrane_forest::Forest;

    use super::*;

    #[test]
    fn each_species_has_its_form_and_each_seed_its_tree() {
        let plants = Species::ALL.map(|species| species.grow(1));
        let stand = Forest::exact(&plants).stand();
        let [oak, spruce, birch] = [0, 1, 2].map(|index| stand.trees().nth(index).unwrap().1);
        assert!(oak.width > 0.65 * oak.height && spruce.width < 0.5 * spruce.height);
        assert!(birch.width < 0.6 * birch.height && spruce.branches > 2 * oak.branches);
        assert!(plants.iter().all(|plant| plant.segments() > 1000 && plant.leaves() > 1000));
        assert!(plants[0] == Species::Oak.grow(1) && plants[0] != Species::Oak.grow(2));
    }

    #[test]
    fn each_species_is_grown_as_often_as_asked() {
        let plants = grow_trees(&[Species::Birch, Species::Oak], 2, 5);
        assert_eq!(plants.len(), 4);
        assert_eq!(plants[2].segments(), Species::Oak.grow(hash(5, 2)).segments());
    }
}
