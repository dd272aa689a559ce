//! Proposes classes for a painting that has no scribbles.
//!
//! k-means clusters the cells by colour and texture, and fuzzy rules compare each cluster with what
//! the classes usually look like. Blue shade resembles none of them, so after smoothing it takes
//! the class of the lit ground beside it.

use ndarray::{Array2, Zip};
use terrane_base::parallel;
use terrane_raster::clusters::Clusters;
use terrane_raster::filter::generate;

use super::features::{
    ClassCosts, FeatureMap, Features, LEVELNESS, LEVELNESS_SCALE, STROKE_CONTRAST, UPRIGHT_CONTRAST,
};
use crate::Class;
use crate::colour::from_ycbcr;
use crate::interval::Interval;

const CLUSTERS: usize = 24;
/// The classes that colour and texture alone can tell apart.
const CLASSES: [Class; 5] = [Class::Water, Class::Snow, Class::Rock, Class::Forest, Class::Meadow];
/// A class with less than this share of the land is taken for a mistake, and dropped.
const MIN_CLASS_SHARE: f32 = 0.008;
/// The reach, in cells of the feature grid, over which the costs of the land's classes are smoothed
/// before each cell takes its cheapest class.
const LAND_SMOOTHING_CELLS: f32 = 24.0;
/// The reach, in cells of the feature grid, over which the cost of the class sky is smoothed.
const SKY_SMOOTHING_CELLS: f32 = 8.0;
/// A cell's cost for the class sky is this outside the detected sky, and minus this inside it. That
/// outweighs the costs of the land's classes, which run from -1 to 0.
const SKY_COST: f32 = 20.0;

/// A colour's greenness is its green less a mix of its red and blue. This is the share of red in
/// the mix, and `BLUE_SHARE` is the rest.
const RED_SHARE: f32 = 0.7;
const BLUE_SHARE: f32 = 0.3;
/// A colour's greenness and blueness are divided by the sum of its luma (0 to 255) and this.
const LUMA_FLOOR: f32 = 25.0;
/// If the mean luma of a painting's land (0 to 255) is below this, the rules for plants see the
/// luma raised by the ratio of the two, to the power `BRIGHTENING_POWER`.
const USUAL_LUMA: f32 = 120.0;
const BRIGHTENING_POWER: f32 = 0.4;

// Each interval is a fuzzy condition, which is false at its first end and true at its second.

/// Water that mirrors has very level edges and few upright ones. The first condition goes from
/// false to true over this levelness, which is -1 for upright edges and 1 for level ones.
const MIRROR_LEVELNESS: Interval = Interval::new(0.2, 0.5);
const MIRROR_UPRIGHT: Interval = Interval::new(0.3, -0.15);
/// Calm water has hardly any upright edges, and slightly level ones. The first condition goes from
/// false to true over this log contrast of upright edges, relative to the land's mean.
const CALM_UPRIGHT: Interval = Interval::new(-0.35, -0.85);
const CALM_LEVELNESS: Interval = Interval::new(0.0, 0.2);
/// Deep water is a smooth, greenish blue that is lighter than shade. Its condition of being blue
/// goes from false to true over this blueness: blue less luma, relative to the luma.
const DEEP_BLUENESS: Interval = Interval::new(0.22, 0.36);
const DEEP_GREENNESS: Interval = Interval::new(0.1, 0.2);
const DEEP_UPRIGHT: Interval = Interval::new(-0.25, -0.55);
const DEEP_LUMA: Interval = Interval::new(85.0, 105.0);
/// Water is neither white nor yellow. The first condition goes from false to true as the luma (0 to
/// 255) falls through these values.
const WATER_LUMA: Interval = Interval::new(215.0, 195.0);
const WATER_BLUENESS: Interval = Interval::new(-0.3, -0.15);
/// Snow is light and not yellow. The first condition goes from false to true over this luma (0 to
/// 255).
const SNOW_LUMA: Interval = Interval::new(180.0, 215.0);
const SNOW_BLUENESS: Interval = Interval::new(-0.16, -0.08);
/// A colour comes to count as shade over this blueness: blue less luma, relative to the luma.
/// Unless shade is also very dark (`SHADE_LUMA`), its greenness says nothing about plants.
const SHADE_BLUENESS: Interval = Interval::new(0.08, 0.25);
const SHADE_LUMA: Interval = Interval::new(55.0, 80.0);
/// Plants are green, or a yellow that is not reddish. The first condition goes from false to true
/// over this greenness: green less a mix of red and blue, relative to the luma.
const PLANT_GREENNESS: Interval = Interval::new(0.03, 0.11);
const YELLOW_BLUENESS: Interval = Interval::new(-0.25, -0.45);
const YELLOW_GREENNESS: Interval = Interval::new(-0.06, 0.02);
/// Plants come to count as trees, which are dark, as their luma (0 to 255) falls through these
/// values.
const WOODED_LUMA: Interval = Interval::new(120.0, 80.0);
/// In telling trees from meadow, each unit of stroke contrast above the land's mean counts as this
/// much less luma (0 to 255).
const LUMA_PER_STROKE_CONTRAST: f32 = 100.0;
/// Dense forest of any hue is very dark and has upright edges. The first condition goes from false
/// to true as the luma (0 to 255) falls through these values.
const THICKET_LUMA: Interval = Interval::new(70.0, 45.0);
const THICKET_UPRIGHT: Interval = Interval::new(-0.1, 0.2);
/// A cluster's score for rock is this share of the score (0 to 1) that no other class claims.
const ROCK_SHARE: f32 = 0.8;
/// The share of its score for rock that a cluster loses in blue shade.
const ROCK_SHADE_LOSS: f32 = 0.6;

/// Returns the costs of the classes that the painting seems to have. `sky` marks its sky, if any.
pub(super) fn propose(
    features: &FeatureMap,
    sky: Option<Array2<bool>>,
    seed: u32,
) -> Vec<ClassCosts> {
    let land = sky.as_ref().map_or(features.usable.clone(), |sky| !sky & &features.usable);
    let land_cells = || land.indexed_iter().filter_map(|(at, &is_land)| is_land.then_some(at));
    let samples: Vec<_> = land_cells().map(|at| features.cells[at]).collect();
    let clusters = Clusters::fit(&samples, CLUSTERS, seed);
    let cluster_of = generate(features.shape(), |x, y| clusters.of(features.cells[[y, x]]));
    let mean = std::array::from_fn(|k| {
        samples.iter().map(|sample| sample[k]).sum::<f32>() / samples.len() as f32
    });
    let Clusters(centres) = &clusters;
    let scores: Vec<_> = centres.iter().map(|centre| scores(features, centre, &mean)).collect();
    let class_costs = |(index, class): (usize, Class)| {
        let mut costs = Zip::from(&cluster_of)
            .and(&land)
            .map_collect(|&cluster, &land| -f32::from(land) * scores[cluster][index]);
        features.smooth(&mut costs, LAND_SMOOTHING_CELLS);
        ClassCosts { class, costs }
    };
    let mut all = parallel::map(CLASSES.into_iter().enumerate(), class_costs);

    let mut wins = [0; CLASSES.len()];
    for at in land_cells() {
        let cheapest =
            (0..all.len()).min_by(|&a, &b| all[a].costs[at].total_cmp(&all[b].costs[at]));
        wins[cheapest.unwrap_or(0)] += 1;
    }
    let mut wins = wins.into_iter();
    all.retain(|_| {
        wins.next().is_some_and(|count| count as f32 >= MIN_CLASS_SHARE * samples.len() as f32)
    });
    if let Some(sky) = sky {
        // The detected skyline is rough. Smoothing draws it to the edges in the painting.
        let mut costs = sky.mapv(|sky| if sky { -SKY_COST } else { SKY_COST });
        features.smooth(&mut costs, SKY_SMOOTHING_CELLS);
        all.push(ClassCosts { class: Class::Sky, costs });
    }
    all
}

/// Scores from 0 to 1 how much a `cluster` resembles each of the [`CLASSES`]. `mean` is the mean of
/// the features of the painting's land.
fn scores(features: &FeatureMap, cluster: &Features, mean: &Features) -> [f32; CLASSES.len()] {
    let colour = features.colour(cluster);
    let (luma, rgb) = (colour.x, from_ycbcr(colour));
    let [greenness, blueness] = [rgb.y - RED_SHARE * rgb.x - BLUE_SHARE * rgb.z, rgb.z - luma]
        .map(|hue| hue / (luma + LUMA_FLOOR));
    let strokes = cluster[STROKE_CONTRAST] - mean[STROKE_CONTRAST];
    let upright = cluster[UPRIGHT_CONTRAST] - mean[UPRIGHT_CONTRAST];
    let levelness = cluster[LEVELNESS] / LEVELNESS_SCALE;
    // Some paintings are dark throughout.
    let brightened = luma * (USUAL_LUMA / features.colour(mean).x).max(1.0).powf(BRIGHTENING_POWER);

    // Water takes any colour that it mirrors, but it lies level and has few upright edges.
    let mirror = (MIRROR_LEVELNESS.smoothstep(levelness) * MIRROR_UPRIGHT.smoothstep(upright))
        .max(CALM_UPRIGHT.smoothstep(upright) * CALM_LEVELNESS.smoothstep(levelness));
    let deep = DEEP_BLUENESS.smoothstep(blueness)
        * DEEP_GREENNESS.smoothstep(greenness)
        * DEEP_UPRIGHT.smoothstep(upright)
        * DEEP_LUMA.smoothstep(luma);
    let water =
        mirror.max(deep) * WATER_LUMA.smoothstep(luma) * WATER_BLUENESS.smoothstep(blueness);
    let snow = SNOW_LUMA.smoothstep(luma) * SNOW_BLUENESS.smoothstep(blueness) * (1.0 - water);
    let shade = SHADE_BLUENESS.smoothstep(blueness);
    let yellow = YELLOW_BLUENESS.smoothstep(blueness) * YELLOW_GREENNESS.smoothstep(greenness);
    let plants = PLANT_GREENNESS.smoothstep(greenness).max(yellow)
        * (1.0 - shade * SHADE_LUMA.smoothstep(brightened));
    let wooded = WOODED_LUMA.smoothstep(brightened - LUMA_PER_STROKE_CONTRAST * strokes);
    let thicket = THICKET_LUMA.smoothstep(brightened) * THICKET_UPRIGHT.smoothstep(upright);
    let rest = 1.0 - water - snow;
    let forest = rest * (plants * wooded).max(thicket);
    let meadow = rest * plants * (1.0 - wooded) * (1.0 - thicket);
    let rock = ROCK_SHARE * (rest - forest - meadow) * (1.0 - ROCK_SHADE_LOSS * shade);
    [water, snow, rock, forest, meadow]
}
