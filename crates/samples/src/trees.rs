//! Trees that grow by competing for space, after Runions, Lane and Prusinkiewicz, "Modeling trees
//! with a space colonization algorithm" (2007), with the buds of Pałubicki et al., "Self-organizing
//! tree models for image synthesis" (2009).

mod habit;
mod space;

use std::f32::consts::TAU;

use glam::{Quat, Vec3};
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_compute::random::Stream;
use terrane_forest::{FoliageOptions, Graph, Plant, Segment, add_leaves};

use habit::Habit;
use space::Space;

/// The angle between successive buds of a spiral.
const GOLDEN_ANGLE: f32 = 2.399_963;
/// The steps for which a bud finds no space before it dies.
const PATIENCE: u8 = 3;

/// A tree that can be grown.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Species {
    /// A broadleaf with crooked limbs and a round crown.
    Oak,
    /// A conifer with whorls of sweeping boughs.
    Spruce,
    /// Slender, with hanging twigs.
    Birch,
}

struct Node {
    parent: usize,
    at: Vec3,
    order: u32,
}

struct Bud {
    node: usize,
    direction: Vec3,
    order: u32,
    /// The nodes of its axis so far.
    age: u32,
    /// Of the next bud about that axis.
    phase: f32,
    /// The steps until it may sprout, and those in a row that it has gone without space.
    asleep: u32,
    hungry: u8,
}

impl Species {
    /// All of them.
    pub const ALL: [Self; 3] = [Self::Oak, Self::Spruce, Self::Birch];

    /// Grows a tree with leaves at the origin. Each seed gives another.
    pub fn grow(self, seed: u32) -> Plant {
        let mut random = Stream::new(seed, self as u32);
        let habit = Habit::new(self, &mut random);
        let mut graph = wood(&habit, &colonise(&habit, &mut random));
        graph.kind = habit.name.into();
        let mut plants = [Plant::new(graph).expect("it grew in one piece")];
        let mut foliage = FoliageOptions::default();
        (foliage.leaf_size_m, foliage.leaf_density) = (Some(habit.leaf), habit.leaf_density);
        add_leaves(&mut plants, &foliage, seed);
        let [plant] = plants;
        plant
    }
}

fn jitter(random: &mut Stream) -> Vec3 {
    Vec3::from([(); 3].map(|()| random.between(-1.0, 1.0)))
}

/// In each step every point of free space draws the nearest bud that faces it, each bud that is
/// drawn grows a node with new buds, and the space around that is used up.
fn colonise(habit: &Habit, random: &mut Stream) -> Vec<Node> {
    let mut space = Space::new(habit, random);
    let mut nodes = vec![Node { parent: 0, at: Vec3::ZERO, order: 0 }];
    let mut buds = vec![Bud {
        node: 0,
        direction: Vec3::Z,
        order: 0,
        age: 0,
        phase: 0.0,
        asleep: 0,
        hungry: 0,
    }];
    while !buds.is_empty() {
        let eyes = buds.iter().map(|bud| {
            (bud.asleep == 0 && bud.order > 0).then_some((nodes[bud.node].at, bud.direction))
        });
        let (pulls, mut sprouts) =
            (space.pulls(&eyes.collect::<Vec<_>>(), habit.sight), Vec::new());
        for (bud, pull) in buds.iter_mut().zip(pulls) {
            let from = nodes[bud.node].at;
            let order = &habit.orders[(bud.order as usize).min(habit.orders.len() - 1)];
            // The leader needs no space, and ends at its height.
            let grows = if bud.order == 0 {
                from.z < habit.leader
            } else {
                pull != Vec3::ZERO && bud.age < order.nodes
            };
            bud.hungry = if grows || bud.asleep > 0 { 0 } else { bud.hungry + 1 };
            bud.asleep = bud.asleep.saturating_sub(1);
            if !grows {
                continue;
            }
            let pull = pull.normalize_or_zero() * Vec3::new(1.0, 1.0, order.climb) * order.pull;
            let tropism = Vec3::Z * (order.tropism + order.sweep * bud.age as f32);
            bud.direction =
                (bud.direction + pull + tropism + jitter(random) * order.crook).normalize();
            let at = from + bud.direction * habit.internode;
            nodes.push(Node { parent: bud.node, at, order: bud.order });
            (bud.node, bud.age) = (nodes.len() - 1, bud.age + 1);
            space.occupy(at, habit.occupied);
            if bud.age % order.interval != 0
                || at.z < habit.bole && bud.order == 0
                || order.whorl == 0
            {
                continue;
            }
            bud.phase += GOLDEN_ANGLE;
            for k in 0..order.whorl {
                let about = Quat::from_axis_angle(
                    bud.direction,
                    bud.phase + TAU * k as f32 / order.whorl as f32,
                );
                let side = about * bud.direction.any_orthonormal_vector() + 0.25 * jitter(random);
                let side = (side * Vec3::new(1.0, 1.0, order.climb))
                    .reject_from(bud.direction)
                    .normalize_or_zero();
                // Branches rise more steeply towards the top.
                let angle = order.angle * (1.0 - 0.45 * (at.z / habit.height).powi(3));
                let direction = (bud.direction * angle.cos() + side * angle.sin()).normalize();
                let asleep = random.between(0.0, order.sleep) as u32 + 1;
                sprouts.push(Bud {
                    direction,
                    order: bud.order + 1,
                    age: 0,
                    asleep,
                    hungry: 0,
                    ..*bud
                });
            }
        }
        buds.retain(|bud| bud.hungry < PATIENCE);
        buds.append(&mut sprouts);
    }
    nodes
}

/// Gives the nodes their girth by the pipe model, from the length of wood that each carries.
fn wood(habit: &Habit, nodes: &[Node]) -> Graph {
    let mut loads = vec![1.0_f32; nodes.len()];
    (1..nodes.len()).rev().for_each(|node| loads[nodes[node].parent] += loads[node]);
    let radius = |node: usize, load: f32| {
        let flare =
            if nodes[node].order == 0 { 1.0 + 0.45 * (-nodes[node].at.z / 0.6).exp() } else { 1.0 };
        Some(f64::from(habit.girth * flare * (load / loads[0]).powf(habit.taper)))
    };
    let segment = |(node, &Node { parent, order, .. }): (usize, &Node)| {
        let start = if nodes[parent].order == order {
            radius(parent, loads[node] + 1.0)
        } else {
            radius(node, loads[node] + 1.0)
        };
        Segment::new(parent as u32, node as u32, [start, radius(node, loads[node])], Some(order))
    };
    let joints = nodes.iter().map(|node| node.at.as_dvec3().into()).collect();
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
}
