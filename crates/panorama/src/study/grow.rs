//! Grows scribbles into masks. A pixel goes to the class that it looks most like and is best
//! connected with, after Bai and Sapiro, "A geodesic framework for fast interactive image and video
//! segmentation and matting" (2007).

use ndarray::Array2;
use rayon::prelude::*;
use terrane_paint::clusters::Clusters;
use terrane_paint::filter::{blur, generate, resize_nearest};

use super::Costs;
use super::looks::{Looks, distance};
use crate::colour::from_bytes;
use crate::{Class, Error, Painting};

/// Each class is known by so many typical looks.
const LOOKS: usize = 8;

/// The class of each scribbled pixel; `None` without scribbles. They may be drawn on a clear
/// layer, on one plain colour, or on a copy of the painting.
pub(super) fn seeds(
    painting: &Painting,
    looks: &Looks,
) -> Result<Option<Array2<Option<Class>>>, Error> {
    let Some(scribbles) = &painting.masks.classes else { return Ok(None) };
    let beneath = resize_nearest(&painting.picture, scribbles.dim());
    let rgb = |[r, g, b, _]: [u8; 4]| from_bytes([r, g, b]);
    let is_like = |a: [u8; 4], b: [u8; 4]| a[3].min(b[3]) >= 128 && rgb(a).distance(rgb(b)) < 30.0;
    let share = |holds: &dyn Fn([u8; 4], [u8; 4]) -> bool| {
        scribbles.iter().zip(&beneath).filter(|(a, b)| holds(**a, **b)).count() as f32
            / scribbles.len() as f32
    };
    let is_copy = share(&is_like) > 0.5 * share(&|_, beneath| beneath[3] >= 128);
    let paper = [[255; 4], [0, 0, 0, 255]]
        .into_iter()
        .find(|&paper| share(&|own, _| is_like(own, paper)) > 0.5);
    let named = generate(scribbles.dim(), |x, y| {
        let own = scribbles[[y, x]];
        let is_ground = is_copy && is_like(own, beneath[[y, x]])
            || paper.is_some_and(|paper| is_like(own, paper));
        painting.masks.class_of(own).filter(|_| !is_ground)
    });
    // A soft brush's rim passes through the colours of other classes, in specks and thin lines.
    let count = |x: usize, y: usize| {
        let around = (0..9)
            .filter_map(|k| named.get([(y + k / 3).wrapping_sub(1), (x + k % 3).wrapping_sub(1)]));
        around.filter(|other| **other == named[[y, x]]).count()
    };
    let (shape, mut seeds) = (looks.shape(), Array2::default(looks.shape()));
    let solid = generate(named.dim(), |x, y| named[[y, x]].filter(|_| count(x, y) >= 6));
    let solid = if solid.iter().any(Option::is_some) { solid } else { named };
    for ((y, x), class) in solid.indexed_iter().filter(|(_, class)| class.is_some()) {
        let at = [y * shape.0 / solid.nrows(), x * shape.1 / solid.ncols()];
        seeds[at] = class.filter(|_| looks.usable[at]);
    }
    if seeds.iter().all(Option::is_none) {
        let colours: Vec<_> = Class::iter()
            .map(|class| format!("{} {}", class.name(), crate::colour::hex(class.colour())))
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

pub(super) fn grow(
    looks: &Looks,
    mut seeds: Array2<Option<Class>>,
    sky: Option<Array2<bool>>,
    seed: u32,
) -> Costs {
    let unlikeness = |seeds: &Array2<Option<Class>>, class: Class| {
        let own = looks.looks.iter().zip(seeds).filter(|pair| *pair.1 == Some(class));
        let own: Vec<_> = own.map(|pair| *pair.0).collect();
        let typical = (!own.is_empty()).then(|| Clusters::fit(&own, LOOKS, seed))?;
        Some(looks.looks.mapv(|look| distance(&look, &typical.0[typical.of(look)])))
    };
    // A sky that was found gives way to what looks like the scribbles in it, and is settled anew
    // along its edge.
    let sky = sky.map(|sky| {
        let share = blur(&sky.mapv(f32::from), 4.0);
        let within = generate(seeds.dim(), |x, y| seeds[[y, x]].filter(|_| sky[[y, x]]));
        let rivals: Vec<_> = Class::iter().filter_map(|class| unlikeness(&within, class)).collect();
        let inner = || {
            share
                .indexed_iter()
                .filter(|(at, share)| **share > 0.99 && looks.usable[*at])
                .map(|pair| pair.0)
        };
        let open: Vec<_> =
            inner().filter(|&at| rivals.iter().all(|unlike| unlike[at] > 1.0)).collect();
        if 3 * open.len() > inner().count() {
            open.into_iter().for_each(|at| seeds[at] = seeds[at].or(Some(Class::Sky)));
        }
        share
    });
    let (classes, unlike): (Vec<_>, Vec<_>) =
        Class::iter().filter_map(|class| Some((class, unlikeness(&seeds, class)?))).unzip();
    let least =
        generate(looks.shape(), |x, y| unlike.iter().map(|it| it[[y, x]]).fold(f32::MAX, f32::min));
    let costs = |(class, unlike): (Class, Array2<f32>)| {
        let excess = (unlike - &least).mapv(|excess| excess.min(1.5));
        let mut costs = &excess
            + 0.55
                * paths(looks, &seeds.mapv(|seed| seed == Some(class)), &excess).mapv(f32::ln_1p);
        looks.smooth(&mut costs, 14.0);
        if let Some(sky) = sky.as_ref().filter(|_| class == Class::Sky) {
            costs.zip_mut_with(sky, |cost, &share| *cost += f32::from(share < 0.01));
        }
        costs.zip_mut_with(&seeds, |cost, &seed| {
            *cost = if seed == Some(class) { -1.0 } else { *cost }
        });
        (class, costs)
    };
    classes.into_par_iter().zip(unlike).map(costs).collect()
}

/// The length of the easiest way from a seed to each pixel. Edges lengthen it, and so does ground
/// that looks more like another class.
fn paths(looks: &Looks, seeds: &Array2<bool>, excess: &Array2<f32>) -> Array2<f32> {
    let (rows, columns) = seeds.dim();
    let mut lengths = seeds.mapv(|seed| if seed { 0.0 } else { 1e6_f32 });
    for way in [1, -1, 1, -1] {
        for index in 0..rows * columns {
            let index = if way > 0 { index } else { rows * columns - 1 - index };
            let at = [index / columns, index % columns];
            for (dy, dx, step) in [(0, -1, 1.0), (-1, 0, 1.0), (-1, -1, 1.4), (-1, 1, 1.4)] {
                let from =
                    [at[0].wrapping_add_signed(way * dy), at[1].wrapping_add_signed(way * dx)];
                let Some(&before) = lengths.get(from) else { continue };
                let rough = if looks.usable[at] {
                    0.5 * looks.edge(from, at) + 0.25 * step * excess[at]
                } else {
                    0.0
                };
                lengths[at] = lengths[at].min(before + 0.01 * step + rough);
            }
        }
    }
    lengths
}
