//! Grows scribbles into masks. A cell goes to the class that it looks most like and is best
//! connected with, after Bai and Sapiro, "A geodesic framework for fast interactive image and video
//! segmentation and matting" (2007).

use ndarray::Array2;
use terrane_base::parallel;
use terrane_raster::clusters::Clusters;
use terrane_raster::filter::{blur, generate, resize_nearest};

use super::features::{ClassCosts, FeatureMap, distance};
use crate::colour::{from_bytes, hex};
use crate::{Class, Error, Painting};

/// In finding the scribbles' background, two opaque pixels have the same colour if their distance
/// in RGB (0 to 255) is below this.
const SAME_COLOUR_DISTANCE: f32 = 30.0;
/// The scribbles' background is whatever more than this share of their pixels show.
const BACKGROUND_SHARE: f32 = 0.5;
/// The plain backgrounds that are recognised: opaque white and opaque black.
const PLAIN_BACKGROUNDS: [[u8; 4]; 2] = [[255; 4], [0, 0, 0, 255]];
/// A scribbled pixel is dropped as a speck unless this many of the 3 × 3 pixels around it, itself
/// included, have its class.
const MIN_SOLID_PIXELS: usize = 6;

/// The scribbled cells of each class are summed up by this many clusters of features.
const CLUSTERS_PER_CLASS: usize = 8;
/// The sigma of the blur that tells the inside of a detected sky from its edge.
const SKY_SIGMA_CELLS: f32 = 4.0;
/// A cell lies well inside the detected sky where the blurred mask of the sky is above this.
const INSIDE_SKY_SHARE: f32 = 0.99;
/// A cell lies well outside the detected sky where the blurred mask of the sky is below this.
const OUTSIDE_SKY_SHARE: f32 = 0.01;
/// A cell of the detected sky becomes a seed of sky only if its features are farther than this from
/// those of every class that is scribbled in the sky. A distance of 1 is a large one.
const MIN_SKY_DISSIMILARITY: f32 = 1.0;
/// The cap on a cell's excess for a class: how much farther its features are from that class's
/// scribbles than from the most similar class's. A distance of 1 is a large one.
const MAX_EXCESS: f32 = 1.5;
/// The weight of the logarithm of the geodesic distance in a cell's cost for a class.
const GEODESIC_WEIGHT: f32 = 0.55;
/// The reach, in cells of the feature grid, over which the costs of each class are smoothed before
/// each cell takes its cheapest class.
const SMOOTHING_CELLS: f32 = 14.0;
/// The cost of a scribbled cell for its own class, which is below every other cost.
const SEED_COST: f32 = -1.0;

/// The geodesic length of a step of one cell on a path from a scribble. `EDGE_WEIGHT` adds to it
/// for the difference in colour that the step crosses, and `EXCESS_WEIGHT` for how much more its
/// cell looks like another class.
const STEP_LENGTH: f32 = 0.01;
const EDGE_WEIGHT: f32 = 0.5;
const EXCESS_WEIGHT: f32 = 0.25;
/// The length of a diagonal step, in cells.
const DIAGONAL_CELLS: f32 = 1.4;
/// The geodesic distance of a cell that no path has reached.
const UNREACHED: f32 = 1e6;

/// The class of each scribbled cell of a [`FeatureMap`].
type Seeds = Array2<Option<Class>>;

/// Reads the painting's class mask as scribbles, or returns `None` if it has no such mask. Fails if
/// no usable scribble has the colour of a class.
pub(super) fn seeds(painting: &Painting, features: &FeatureMap) -> Result<Option<Seeds>, Error> {
    let Some(scribbles) = &painting.masks.classes else { return Ok(None) };
    let strokes = without_specks(scribbled_classes(painting, scribbles));
    let ((rows, columns), mut seeds) = (features.shape(), Seeds::default(features.shape()));
    for ((y, x), class) in strokes.indexed_iter().filter(|(_, class)| class.is_some()) {
        let at = [y * rows / strokes.nrows(), x * columns / strokes.ncols()];
        seeds[at] = class.filter(|_| features.usable[at]);
    }
    if seeds.iter().all(Option::is_none) {
        let colours: Vec<_> = Class::iter()
            .map(|class| format!("{} {}", class.name(), hex(class.colour())))
            .collect();
        return Err(Error::input(
            format!("{}: its scribbles have no stroke in a class's colour", painting.name),
            format!(
                "draw them in these colours, or name yours with `colours`: {}",
                colours.join(", ")
            ),
        ));
    }
    Ok(Some(seeds))
}

/// Returns the class that each pixel of `scribbles` names. They may be drawn on a clear layer, on
/// plain white or black, or on a copy of the painting, and that background names no class.
fn scribbled_classes(painting: &Painting, scribbles: &Array2<[u8; 4]>) -> Array2<Option<Class>> {
    let beneath = resize_nearest(&painting.picture, scribbles.dim());
    let rgb = |[r, g, b, _]: [u8; 4]| from_bytes([r, g, b]);
    let is_same = |a: [u8; 4], b: [u8; 4]| {
        a[3].min(b[3]) >= 128 && rgb(a).distance(rgb(b)) < SAME_COLOUR_DISTANCE
    };
    let share = |holds: &dyn Fn([u8; 4], [u8; 4]) -> bool| {
        scribbles.iter().zip(&beneath).filter(|(a, b)| holds(**a, **b)).count() as f32
            / scribbles.len() as f32
    };
    let is_on_copy = share(&is_same) > BACKGROUND_SHARE * share(&|_, beneath| beneath[3] >= 128);
    let plain = (PLAIN_BACKGROUNDS.into_iter())
        .find(|&plain| share(&|own, _| is_same(own, plain)) > BACKGROUND_SHARE);
    generate(scribbles.dim(), |x, y| {
        let own = scribbles[[y, x]];
        let is_background = is_on_copy && is_same(own, beneath[[y, x]])
            || plain.is_some_and(|plain| is_same(own, plain));
        painting.masks.class_of(own).filter(|_| !is_background)
    })
}

/// Drops specks and thin lines, which arise where the rim of a soft brush passes through the
/// colours of other classes. If nothing else is left, they are kept.
fn without_specks(classes: Array2<Option<Class>>) -> Array2<Option<Class>> {
    let alike = |x: usize, y: usize| {
        let around = (0..9).filter_map(|k| {
            classes.get([(y + k / 3).wrapping_sub(1), (x + k % 3).wrapping_sub(1)])
        });
        around.filter(|other| **other == classes[[y, x]]).count()
    };
    let solid =
        generate(classes.dim(), |x, y| classes[[y, x]].filter(|_| alike(x, y) >= MIN_SOLID_PIXELS));
    if solid.iter().any(Option::is_some) { solid } else { classes }
}

/// Grows the scribbled cells `seeds` over the painting. Returns each cell's cost for every
/// scribbled class, and for the detected `sky` if there is one. A cell belongs to its cheapest
/// class.
pub(super) fn grow(
    features: &FeatureMap,
    mut seeds: Seeds,
    sky: Option<Array2<bool>>,
    seed: u32,
) -> Vec<ClassCosts> {
    let sky_share = sky.map(|sky| seed_sky(features, &mut seeds, &sky, seed));
    let (classes, dissimilarities): (Vec<_>, Vec<_>) = Class::iter()
        .filter_map(|class| Some((class, dissimilarity(features, &seeds, class, seed)?)))
        .unzip();
    let least = generate(features.shape(), |x, y| {
        dissimilarities.iter().map(|own| own[[y, x]]).fold(f32::MAX, f32::min)
    });
    let class_costs = |(class, dissimilarity): (Class, Array2<f32>)| {
        let excess = (dissimilarity - &least).mapv(|excess| excess.min(MAX_EXCESS));
        let is_seed = seeds.mapv(|seed| seed == Some(class));
        let distances = geodesic_distances(features, &is_seed, &excess);
        let mut costs = &excess + GEODESIC_WEIGHT * distances.mapv(f32::ln_1p);
        features.smooth(&mut costs, SMOOTHING_CELLS);
        if let Some(sky) = sky_share.as_ref().filter(|_| class == Class::Sky) {
            costs.zip_mut_with(sky, |cost, &share| *cost += f32::from(share < OUTSIDE_SKY_SHARE));
        }
        costs.zip_mut_with(&is_seed, |cost, &is_seed| {
            *cost = if is_seed { SEED_COST } else { *cost }
        });
        ClassCosts { class, costs }
    };
    parallel::map(classes.into_iter().zip(dissimilarities), class_costs)
}

/// Adds the inside of a detected sky to `seeds`, except where it looks like the scribbles that lie
/// in it, and adds nothing if two thirds of it do. Its edge is left for the growing to settle.
/// Returns the blurred mask of the sky.
fn seed_sky(
    features: &FeatureMap,
    seeds: &mut Seeds,
    sky: &Array2<bool>,
    seed: u32,
) -> Array2<f32> {
    let share = blur(&sky.mapv(f32::from), SKY_SIGMA_CELLS);
    let in_sky = generate(seeds.dim(), |x, y| seeds[[y, x]].filter(|_| sky[[y, x]]));
    let scribbled: Vec<_> =
        Class::iter().filter_map(|class| dissimilarity(features, &in_sky, class, seed)).collect();
    let inside = || {
        (share.indexed_iter())
            .filter(|&(at, &share)| share > INSIDE_SKY_SHARE && features.usable[at])
            .map(|(at, _)| at)
    };
    let open: Vec<_> = inside()
        .filter(|&at| scribbled.iter().all(|other| other[at] > MIN_SKY_DISSIMILARITY))
        .collect();
    // If the scribbles claim two thirds of it, it was no sky.
    if 3 * open.len() > inside().count() {
        open.into_iter().for_each(|at| seeds[at] = seeds[at].or(Some(Class::Sky)));
    }
    share
}

/// Returns each cell's distance in features from the nearest cluster of the seeds of `class`, or
/// `None` if the class has no seeds.
fn dissimilarity(
    features: &FeatureMap,
    seeds: &Seeds,
    class: Class,
    seed: u32,
) -> Option<Array2<f32>> {
    let own: Vec<_> = (features.cells.iter().zip(seeds))
        .filter_map(|(&cell, &seed)| (seed == Some(class)).then_some(cell))
        .collect();
    let clusters = (!own.is_empty()).then(|| Clusters::fit(&own, CLUSTERS_PER_CLASS, seed))?;
    let Clusters(centres) = &clusters;
    Some(features.cells.mapv(|cell| distance(&cell, &centres[clusters.of(cell)])))
}

/// Returns the length of the shortest path from a seed to each cell, by two forward and two
/// backward sweeps. Edges lengthen a path, and so does the `excess` by which a cell looks more like
/// another class.
fn geodesic_distances(
    features: &FeatureMap,
    is_seed: &Array2<bool>,
    excess: &Array2<f32>,
) -> Array2<f32> {
    const STEPS: [(isize, isize, f32); 4] =
        [(0, -1, 1.0), (-1, 0, 1.0), (-1, -1, DIAGONAL_CELLS), (-1, 1, DIAGONAL_CELLS)];
    let (rows, columns) = is_seed.dim();
    let mut lengths = is_seed.mapv(|is_seed| if is_seed { 0.0 } else { UNREACHED });
    for sweep in [1, -1, 1, -1] {
        for index in 0..rows * columns {
            let index = if sweep > 0 { index } else { rows * columns - 1 - index };
            let at = [index / columns, index % columns];
            for (dy, dx, step) in STEPS {
                let from =
                    [at[0].wrapping_add_signed(sweep * dy), at[1].wrapping_add_signed(sweep * dx)];
                let Some(&before) = lengths.get(from) else { continue };
                let resistance = if features.usable[at] {
                    EDGE_WEIGHT * features.colour_difference(from, at)
                        + EXCESS_WEIGHT * step * excess[at]
                } else {
                    0.0
                };
                lengths[at] = lengths[at].min(before + STEP_LENGTH * step + resistance);
            }
        }
    }
    lengths
}
