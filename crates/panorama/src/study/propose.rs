//! Proposes classes for a painting without scribbles. k-means gathers its pixels by colour and
//! texture, and each cluster is held against what the classes usually look like. Blue shade is like
//! none of them, and so takes the class of the light beside it.

use ndarray::{Array2, Zip};
use rayon::prelude::*;
use terrane_paint::clusters::Clusters;
use terrane_paint::filter::{generate, smoothstep};

use super::Costs;
use super::looks::{Look, Looks};
use crate::Class;
use crate::colour::from_ycbcr;

const CLUSTERS: usize = 24;
/// The classes that looks alone can tell apart.
const CLASSES: [Class; 5] = [Class::Water, Class::Snow, Class::Rock, Class::Forest, Class::Meadow];
/// A class with less of the land is taken for a mistake.
const LEAST_SHARE: f32 = 0.008;

pub(super) fn propose(looks: &Looks, sky: Option<Array2<bool>>, seed: u32) -> Costs {
    let land = sky.as_ref().map_or(looks.usable.clone(), |sky| !sky & &looks.usable);
    let on_land = || land.indexed_iter().filter(|pair| *pair.1).map(|pair| pair.0);
    let samples: Vec<_> = on_land().map(|at| looks.looks[at]).collect();
    let clusters = Clusters::fit(&samples, CLUSTERS, seed);
    let members = generate(looks.shape(), |x, y| clusters.of(looks.looks[[y, x]]));
    let usual = std::array::from_fn(|k| {
        samples.iter().map(|look| look[k]).sum::<f32>() / samples.len() as f32
    });
    let votes: Vec<_> = clusters.0.iter().map(|look| votes(looks, look, &usual)).collect();
    let costs = |(index, class): (usize, Class)| {
        let mut costs = Zip::from(&members)
            .and(&land)
            .map_collect(|&member, &land| -f32::from(land) * votes[member][index]);
        looks.smooth(&mut costs, 24.0);
        (class, costs)
    };
    let mut costs: Costs = CLASSES.into_par_iter().enumerate().map(costs).collect();
    let mut counts = [0; CLASSES.len()];
    for at in on_land() {
        counts[(0..costs.len())
            .min_by(|&a, &b| costs[a].1[at].total_cmp(&costs[b].1[at]))
            .unwrap_or(0)] += 1;
    }
    let mut counts = counts.into_iter();
    costs.retain(|_| {
        counts.next().is_some_and(|count| count as f32 >= LEAST_SHARE * samples.len() as f32)
    });
    let Some(sky) = sky else { return costs };
    // The skyline is rough, and is drawn to the painting's edges.
    let mut odds = sky.mapv(|sky| if sky { -20.0 } else { 20.0 });
    looks.smooth(&mut odds, 8.0);
    costs.push((Class::Sky, odds));
    costs
}

/// How much a look is like each of the [`CLASSES`], in a painting whose mean look is `usual`.
fn votes(looks: &Looks, look: &Look, usual: &Look) -> [f32; CLASSES.len()] {
    let (colour, step) = (looks.colour(look), smoothstep);
    let (light, rgb) = (colour.x, from_ycbcr(colour));
    let [green, blue] =
        [rgb.y - 0.7 * rgb.x - 0.3 * rgb.z, rgb.z - light].map(|hue| hue / (light + 25.0));
    let (strokes, upright, level) = (look[3] - usual[3], look[4] - usual[4], look[5] / 2.0);
    // Some paintings are dark throughout.
    let relative = light * (120.0 / looks.colour(usual).x).max(1.0).powf(0.4);

    // Water takes any colour that it mirrors, but it lies level and has few upright edges.
    let mirror = (step(0.2, 0.5, level) * step(0.3, -0.15, upright))
        .max(step(-0.35, -0.85, upright) * step(0.0, 0.2, level));
    let deep = step(0.22, 0.36, blue)
        * step(0.1, 0.2, green)
        * step(-0.25, -0.55, upright)
        * step(85.0, 105.0, light);
    let water = mirror.max(deep) * step(215.0, 195.0, light) * step(-0.3, -0.15, blue);
    let snow = step(180.0, 215.0, light) * step(-0.16, -0.08, blue) * (1.0 - water);
    let shade = step(0.08, 0.25, blue);
    let yellow = step(-0.25, -0.45, blue) * step(-0.06, 0.02, green);
    let plants = step(0.03, 0.11, green).max(yellow) * (1.0 - shade * step(55.0, 80.0, relative));
    let wooded = step(120.0, 80.0, relative - 100.0 * strokes);
    let thicket = step(70.0, 45.0, relative) * step(-0.1, 0.2, upright);
    let rest = 1.0 - water - snow;
    let (forest, meadow) =
        (rest * (plants * wooded).max(thicket), rest * plants * (1.0 - wooded) * (1.0 - thicket));
    [water, snow, 0.8 * (rest - forest - meadow) * (1.0 - 0.6 * shade), forest, meadow]
}
