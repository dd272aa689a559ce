//! The growth habit of each species: the shape of its crown, and the rules of its branches.

use terrane_base::random::Stream;

/// The shares by which a tree's size, the spread of its crown and the height of its first branch
/// differ at most from those of its species.
const SIZE_VARIATION: f32 = 0.2;
const SPREAD_VARIATION: f32 = 0.15;
const CROWN_BASE_VARIATION: f32 = 0.25;

/// The factors by which one tree differs from the usual tree of its species.
pub(super) struct Variation {
    size: f32,
    spread: f32,
    crown_base: f32,
}

impl Variation {
    pub fn draw(random: &mut Stream) -> Self {
        let [size, spread, crown_base] = [SIZE_VARIATION, SPREAD_VARIATION, CROWN_BASE_VARIATION]
            .map(|share| random.between(1.0 - share, 1.0 + share));
        Self { size, spread, crown_base }
    }
}

/// How one tree grows.
pub(super) struct Habit {
    /// The name of the species.
    pub name: &'static str,
    /// The height of the top of the crown.
    pub height_m: f32,
    /// The crown's greatest radius.
    pub crown_radius_m: f32,
    /// Gives the share of the crown's radius at each share of the way from the crown's bottom to
    /// its top.
    pub crown_profile: fn(f32) -> f32,
    /// How far the crown's outline bulges and falls in, as a share of its radius.
    pub lumpiness: f32,
    /// The crown has gaps where a noise from -1 to 1 is below this: -1 gives no gaps, and 0 empties
    /// half of the crown.
    pub gap_threshold: f32,
    /// The height of the first branch.
    pub crown_base_m: f32,
    /// The height at which the trunk ends.
    pub trunk_height_m: f32,
    /// The distance from one node to the next.
    pub internode_m: f32,
    /// How far a bud perceives free space.
    pub perception_m: f32,
    /// The radius within which a node uses up the free space.
    pub occupancy_m: f32,
    /// The radius of the trunk at its foot, without the flare of the roots.
    pub trunk_radius_m: f32,
    /// A branch's radius goes with this power of the length of wood that it carries.
    pub taper: f32,
    /// The size of a leaf, which is passed to [`terrane_forest::FoliageOptions`], as `leaf_density`
    /// is.
    pub leaf_size_m: f64,
    pub leaf_density: f64,
    /// The rules of each branching order, from the trunk on. The last hold for all higher orders.
    rules_by_order: Vec<AxisRules>,
}

/// How the axes of one branching order grow. The weights that turn a bud count against the weight 1
/// of going straight on.
#[derive(Clone, Copy)]
pub(super) struct AxisRules {
    /// How strongly a bud turns towards free space, where going straight on weighs 1.
    pub attraction: f32,
    /// The factor on the vertical part of the way to free space, and of the directions of new buds.
    /// Less than 1 keeps a bough flat.
    pub vertical_factor: f32,
    /// How strongly a bud turns upward, where going straight on weighs 1. It is negative for a
    /// branch that hangs.
    pub tropism: f32,
    /// How much the weight of the upward direction grows with each node of the axis.
    pub tropism_per_node: f32,
    /// How strongly a bud turns in a random direction at each node, where going straight on weighs
    /// 1.
    pub crookedness: f32,
    /// The number of nodes from one whorl of side buds to the next.
    pub whorl_interval: u32,
    /// The number of buds in a whorl.
    pub whorl_buds: u32,
    /// The angle between the axis and its side buds.
    pub branch_angle_rad: f32,
    /// The most steps for which a side bud lies dormant.
    pub max_dormant_steps: f32,
    /// The most nodes that a branch grows. The trunk ignores this, and ends at its height.
    pub max_nodes: u32,
}

/// The rules that hold where a species has no others.
const USUAL: AxisRules = AxisRules {
    attraction: 0.35,
    vertical_factor: 1.0,
    tropism: 0.04,
    tropism_per_node: 0.0,
    crookedness: 0.2,
    whorl_interval: 1,
    whorl_buds: 1,
    branch_angle_rad: 0.9,
    max_dormant_steps: 10.0,
    max_nodes: 200,
};

impl Habit {
    /// Returns the rules for the axes of a branching order.
    pub fn rules(&self, order: u32) -> &AxisRules {
        &self.rules_by_order[(order as usize).min(self.rules_by_order.len() - 1)]
    }

    /// Returns the habit of an oak, which has crooked limbs and a round crown.
    pub fn oak(Variation { size, spread, crown_base }: Variation) -> Self {
        Self {
            name: "oak",
            height_m: 18.0 * size,
            crown_radius_m: 8.5 * size * spread,
            crown_profile: |up| {
                (1.0 - (2.0 * up.powf(0.72) - 1.0).powi(2)).max(0.0).sqrt().max(0.5 - 2.0 * up)
            },
            lumpiness: 0.35,
            gap_threshold: 0.0,
            crown_base_m: 3.6 * size * crown_base,
            trunk_height_m: 11.0 * size,
            internode_m: 0.4,
            perception_m: 2.6,
            occupancy_m: 0.55,
            trunk_radius_m: 0.4 * size,
            taper: 0.45,
            leaf_size_m: 0.7,
            leaf_density: 0.9,
            rules_by_order: vec![
                AxisRules {
                    tropism: 0.2,
                    crookedness: 0.13,
                    whorl_interval: 2,
                    branch_angle_rad: 1.1,
                    max_dormant_steps: 3.0,
                    ..USUAL
                },
                AxisRules {
                    attraction: 0.25,
                    crookedness: 0.36,
                    tropism: 0.03,
                    whorl_interval: 2,
                    branch_angle_rad: 1.0,
                    ..USUAL
                },
                AxisRules {
                    crookedness: 0.4,
                    tropism: 0.02,
                    branch_angle_rad: 1.0,
                    max_nodes: 14,
                    ..USUAL
                },
                AxisRules { crookedness: 0.4, max_nodes: 6, ..USUAL },
            ],
        }
    }

    /// Returns the habit of a spruce, which has whorls of sweeping boughs in a cone.
    pub fn spruce(Variation { size, spread, crown_base }: Variation) -> Self {
        Self {
            name: "spruce",
            height_m: 23.0 * size,
            crown_radius_m: 4.0 * size * spread,
            crown_profile: |up| (1.06 - up).powf(0.9) * (0.75 + 3.0 * up).min(1.0),
            lumpiness: 0.15,
            gap_threshold: -1.0,
            crown_base_m: 2.6 * size * crown_base,
            trunk_height_m: 23.0 * size,
            internode_m: 0.3,
            perception_m: 1.2,
            occupancy_m: 0.36,
            trunk_radius_m: 0.27 * size,
            taper: 0.44,
            leaf_size_m: 0.62,
            leaf_density: 0.9,
            rules_by_order: vec![
                AxisRules {
                    tropism: 0.6,
                    crookedness: 0.025,
                    whorl_interval: 4,
                    whorl_buds: 5,
                    branch_angle_rad: 1.75,
                    max_dormant_steps: 1.0,
                    ..USUAL
                },
                AxisRules {
                    attraction: 0.1,
                    vertical_factor: 0.2,
                    tropism: -0.1,
                    tropism_per_node: 0.017,
                    max_nodes: 16,
                    crookedness: 0.05,
                    whorl_buds: 2,
                    branch_angle_rad: 0.95,
                    max_dormant_steps: 4.0,
                    ..USUAL
                },
                AxisRules {
                    attraction: 0.25,
                    vertical_factor: 0.6,
                    tropism: -0.1,
                    max_nodes: 4,
                    crookedness: 0.1,
                    whorl_interval: 2,
                    max_dormant_steps: 4.0,
                    ..USUAL
                },
            ],
        }
    }

    /// Returns the habit of a birch, which is slender and has hanging twigs.
    pub fn birch(Variation { size, spread, crown_base }: Variation) -> Self {
        Self {
            name: "birch",
            height_m: 19.0 * size,
            crown_radius_m: 3.9 * size * spread,
            crown_profile: |up| {
                (1.0 - (2.0 * up.powf(0.8) - 1.0).powi(2)).max(0.0).powf(0.6).max(0.4 - 2.0 * up)
            },
            lumpiness: 0.35,
            gap_threshold: -0.15,
            crown_base_m: 4.6 * size * crown_base,
            trunk_height_m: 18.0 * size,
            internode_m: 0.3,
            perception_m: 1.5,
            occupancy_m: 0.42,
            trunk_radius_m: 0.17 * size,
            taper: 0.46,
            leaf_size_m: 0.48,
            leaf_density: 0.8,
            rules_by_order: vec![
                AxisRules {
                    tropism: 0.12,
                    crookedness: 0.06,
                    whorl_interval: 2,
                    branch_angle_rad: 0.75,
                    max_dormant_steps: 2.0,
                    ..USUAL
                },
                AxisRules {
                    attraction: 0.12,
                    tropism: 0.07,
                    tropism_per_node: -0.009,
                    crookedness: 0.1,
                    branch_angle_rad: 0.8,
                    ..USUAL
                },
                AxisRules {
                    attraction: 0.25,
                    tropism: -0.05,
                    tropism_per_node: -0.07,
                    crookedness: 0.12,
                    whorl_interval: 2,
                    ..USUAL
                },
            ],
        }
    }
}
