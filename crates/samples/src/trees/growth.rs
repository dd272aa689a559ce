//! Grows the branches of one tree by space colonisation. Lengths are metres, and z is up.

use std::f32::consts::TAU;

use glam::{Quat, Vec3};
use terrane_base::random::Stream;

use super::habit::{AxisRules, Habit};
use super::space::{FreeSpace, Viewpoint};

/// The angle between successive buds of a spiral.
const GOLDEN_ANGLE_RAD: f32 = 2.399_963;
/// A bud dies when it has not grown for this many steps in a row while it was awake.
const MAX_STARVED_STEPS: u8 = 3;
/// A side bud's unit direction away from its parent branch gets a random offset of up to this along
/// each of x, y and z.
const SIDE_JITTER: f32 = 0.25;
/// At the top of a tree, the angle of branching is smaller by this share, so branches rise steeply.
const TOP_NARROWING_SHARE: f32 = 0.45;

/// A joint of the skeleton.
#[derive(Clone, Copy)]
pub(super) struct Node {
    /// The index of the node that this one grew from. The root is its own parent.
    pub parent: usize,
    pub position: Vec3,
    /// The branching order: 0 on the trunk, 1 on the trunk's branches, and so on.
    pub order: u32,
}

/// The growing tip of an axis, which is the trunk or a branch.
#[derive(Clone, Copy, Default)]
struct Bud {
    /// The index of the node that the bud sits on.
    node: usize,
    direction: Vec3,
    /// The branching order of the bud's axis.
    order: u32,
    /// The number of nodes that the bud's axis has grown.
    age: u32,
    /// The angle about the axis at which the last side buds were set, in radians.
    phase: f32,
    /// The steps until the bud may sprout.
    dormant_steps: u32,
    /// The steps in a row in which the bud was awake and did not grow.
    starved_steps: u8,
}

/// Grows a tree until all its buds have died, and returns its nodes, each after its parent.
///
/// In each step, every point of free space attracts the nearest bud that faces it. Each attracted
/// bud grows one node, which may bear new buds, and uses up the space around that node.
pub(super) fn colonise(habit: &Habit, random: &mut Stream) -> Vec<Node> {
    let mut space = FreeSpace::new(habit, random);
    let mut nodes = vec![Node { parent: 0, position: Vec3::ZERO, order: 0 }];
    let mut buds = vec![Bud { direction: Vec3::Z, ..Bud::default() }];
    while !buds.is_empty() {
        let viewpoint = |bud: &Bud| {
            (bud.dormant_steps == 0 && bud.order > 0).then_some(Viewpoint {
                position: nodes[bud.node].position,
                direction: bud.direction,
            })
        };
        let viewpoints: Vec<_> = buds.iter().map(viewpoint).collect();
        let attractions = space.attractions(&viewpoints, habit.perception_m);
        let mut new_buds = Vec::new();
        for (bud, attraction) in buds.iter_mut().zip(attractions) {
            let (from, rules) = (nodes[bud.node].position, habit.rules(bud.order));
            // The trunk needs no space, and ends at its height.
            let grows = if bud.order == 0 {
                from.z < habit.trunk_height_m
            } else {
                attraction != Vec3::ZERO && bud.age < rules.max_nodes
            };
            let is_starved = !grows && bud.dormant_steps == 0;
            bud.starved_steps = if is_starved { bud.starved_steps + 1 } else { 0 };
            bud.dormant_steps = bud.dormant_steps.saturating_sub(1);
            if !grows {
                continue;
            }
            bud.steer(attraction, rules, random);
            let position = from + bud.direction * habit.internode_m;
            nodes.push(Node { parent: bud.node, position, order: bud.order });
            (bud.node, bud.age) = (nodes.len() - 1, bud.age + 1);
            space.occupy(position, habit.occupancy_m);
            let is_bare_trunk = bud.order == 0 && position.z < habit.crown_base_m;
            if bud.age % rules.whorl_interval != 0 || is_bare_trunk || rules.whorl_buds == 0 {
                continue;
            }
            bud.phase += GOLDEN_ANGLE_RAD;
            let height_share = position.z / habit.height_m;
            for k in 0..rules.whorl_buds {
                new_buds.push(bud.side_bud(k, rules, height_share, random));
            }
        }
        buds.retain(|bud| bud.starved_steps < MAX_STARVED_STEPS);
        buds.append(&mut new_buds);
    }
    nodes
}

impl Bud {
    /// Turns the bud by the `attraction` of free space, by its tropism and at random.
    fn steer(&mut self, attraction: Vec3, rules: &AxisRules, random: &mut Stream) {
        let attraction = attraction.normalize_or_zero()
            * Vec3::new(1.0, 1.0, rules.vertical_factor)
            * rules.attraction;
        let tropism = Vec3::Z * (rules.tropism + rules.tropism_per_node * self.age as f32);
        self.direction =
            (self.direction + attraction + tropism + jitter(random) * rules.crookedness)
                .normalize();
    }

    /// Makes bud number `k` of the whorl at this bud's node, which lies at `height_share` of the
    /// tree's height.
    fn side_bud(&self, k: u32, rules: &AxisRules, height_share: f32, random: &mut Stream) -> Self {
        let around = self.phase + TAU * k as f32 / rules.whorl_buds as f32;
        let turn = Quat::from_axis_angle(self.direction, around);
        let side = turn * self.direction.any_orthonormal_vector() + SIDE_JITTER * jitter(random);
        let side = (side * Vec3::new(1.0, 1.0, rules.vertical_factor))
            .reject_from(self.direction)
            .normalize_or_zero();
        let angle = rules.branch_angle_rad * (1.0 - TOP_NARROWING_SHARE * height_share.powi(3));
        Self {
            direction: (self.direction * angle.cos() + side * angle.sin()).normalize(),
            order: self.order + 1,
            age: 0,
            dormant_steps: random.between(0.0, rules.max_dormant_steps) as u32 + 1,
            starved_steps: 0,
            ..*self
        }
    }
}

/// Returns a random vector whose components lie between -1 and 1.
fn jitter(random: &mut Stream) -> Vec3 {
    Vec3::from([(); 3].map(|()| random.between(-1.0, 1.0)))
}
