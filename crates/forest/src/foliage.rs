//! Adds leaves to plants that were scanned without them.

use glam::DVec3;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::random::Stream;

use crate::plant::{AttachedLeaf, LeafCard, Plant};

/// By default, a card's side in metres is this times the square root of the plant's size.
const CARD_SIZE_FACTOR: f64 = 0.15;
/// Wood gets leaves where all the wood beyond it is together shorter than this many sides of a leaf
/// card.
const TWIG_LENGTH_CARDS: f64 = 4.0;
/// The most cards that a plant gets at a density of 1.
const MAX_CARDS: f64 = 8000.0;
/// The most that is added at random to each coordinate of a twig's unit direction, to vary its
/// cards.
const DIRECTION_JITTER: f32 = 0.5;
/// The least and the greatest random factor on a card's size.
const SIZE_FACTORS: [f32; 2] = [0.75, 1.25];

/// How leaves are added.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct FoliageOptions {
    /// The side in metres of an added leaf card, which shows a sprig. Default: it grows with the
    /// plant, from 0.15 on a plant of 1 m to 0.67 on one of 20 m.
    #[schemars(range(min = 0.005, max = 10))]
    pub leaf_size_m: Option<f64>,
    /// The density of added leaves, where 1 makes a full crown.
    #[schemars(range(min = 0.05, max = 10))]
    pub leaf_density: f64,
}

impl Default for FoliageOptions {
    fn default() -> Self {
        Self { leaf_size_m: None, leaf_density: 1.0 }
    }
}

/// Puts crossed leaf cards along the twigs of each plant that has no leaves.
pub fn add_leaves(plants: &mut [Plant], options: &FoliageOptions, seed: u32) {
    for (number, plant) in (0..).zip(plants).filter(|(_, plant)| plant.leaves.is_empty()) {
        let size = options.leaf_size_m.unwrap_or(CARD_SIZE_FACTOR * plant.size().sqrt());
        let mut random = Stream::new(seed, number);
        let length = |joint: usize| {
            plant.segment_vector(joint).length() * f64::from(plant.joints[joint].wood)
        };
        let carried = plant.subtree_sums(length);
        // The length at the far end of a segment that counts as twig.
        let twig_length = |joint: usize| {
            (TWIG_LENGTH_CARDS * size - (carried[joint] - length(joint))).clamp(0.0, length(joint))
        };
        let total: f64 = (0..carried.len()).map(twig_length).sum();
        let spacing = (size / 2.0).max(total / MAX_CARDS) / options.leaf_density;

        let (mut leaves, mut until_next) = (Vec::new(), spacing.min(total) / 2.0);
        for joint in 1..carried.len() {
            let end = plant.joints[joint].position;
            let direction = plant.segment_vector(joint).normalize_or_zero();
            while until_next < twig_length(joint) {
                let jitter = [(); 3]
                    .map(|()| f64::from(random.between(-DIRECTION_JITTER, DIRECTION_JITTER)));
                let size = size * f64::from(random.between(SIZE_FACTORS[0], SIZE_FACTORS[1]));
                let position = end - direction * until_next;
                let card = LeafCard::in_spiral(
                    position,
                    direction + DVec3::from(jitter),
                    leaves.len(),
                    size,
                );
                leaves.push(AttachedLeaf { joint, card });
                until_next += spacing;
            }
            until_next -= twig_length(joint);
        }
        (plant.leaves, plant.crossed_leaves) = (leaves, true);
    }
}
