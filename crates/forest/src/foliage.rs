//! Leaves for plants that were scanned without them.

use glam::DVec3;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_compute::random::Stream;

use crate::Plant;
use crate::plant::Card;

/// A twig carries less wood than this many leaf cards are long.
const TWIG_CARDS: f64 = 4.0;
/// At a density of 1.
const MOST_CARDS: f64 = 8000.0;

/// How leaves are added.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct FoliageOptions {
    /// The side of an added leaf card, which shows a sprig. The default grows with the plant:
    /// 0.15 m on one of 1 m, and 0.67 m on one of 20 m.
    #[schemars(range(min = 0.005, max = 10))]
    pub leaf_size_m: Option<f64>,
    /// How thickly leaves are added: 1 makes a full crown.
    #[schemars(range(min = 0.05, max = 10))]
    pub leaf_density: f64,
}

impl Default for FoliageOptions {
    fn default() -> Self {
        Self { leaf_size_m: None, leaf_density: 1.0 }
    }
}

/// Puts leaves along the twigs of each plant that has none.
pub fn add_leaves(plants: &mut [Plant], options: &FoliageOptions, seed: u32) {
    for (number, plant) in (0..).zip(plants).filter(|(_, plant)| plant.leaves.is_empty()) {
        let size = options.leaf_size_m.unwrap_or(0.15 * plant.size().sqrt());
        let mut random = Stream::new(seed, number);
        let length =
            |joint: usize| plant.step(joint).length() * f64::from(plant.joints[joint].wood);
        let load = plant.carried(length);
        // The length at the far end of a segment that counts as twig.
        let leafy = |joint: usize| {
            (TWIG_CARDS * size - (load[joint] - length(joint))).clamp(0.0, length(joint))
        };
        let total: f64 = (0..load.len()).map(leafy).sum();
        let spacing = (size / 2.0).max(total / MOST_CARDS) / options.leaf_density;

        let (mut leaves, mut due) = (Vec::new(), spacing.min(total) / 2.0);
        for joint in 1..load.len() {
            let (end, direction) =
                (plant.joints[joint].position, plant.step(joint).normalize_or_zero());
            while due < leafy(joint) {
                let sway = DVec3::from([(); 3].map(|()| f64::from(random.between(-0.5, 0.5))));
                let (at, size) =
                    (end - direction * due, size * f64::from(random.between(0.75, 1.25)));
                leaves.push((joint, Card::slanting(at, direction + sway, leaves.len(), size)));
                due += spacing;
            }
            due -= leafy(joint);
        }
        (plant.leaves, plant.crossed_leaves) = (leaves, true);
    }
}
