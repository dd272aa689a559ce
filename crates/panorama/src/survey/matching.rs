//! Further points, from the painting itself. The fitted terrain is shaded in the painting's own
//! light, and windows of that picture are looked for in the painting.

use glam::{DVec2, Vec2};
use linfa_linalg::cholesky::SolveC;
use ndarray::{Array2, Zip, s};
use rayon::prelude::*;
use terrane_paint::filter::{blur, generate, resize, resize_nearest};

use super::centre;
use super::fit::{Fit, Tie};
use super::outliers::{agrees, chosen, expected};
use super::render::{Hit, render};
use crate::colour::{from_bytes, luma};
use crate::{Painting, Terrain};

/// The pixels that the painting is matched at.
const PIXELS: f32 = 640.0 * 400.0;
/// For each round, in those pixels: how far a window reaches from its middle, and how far it is
/// looked for.
const ROUNDS: [(usize, usize); 5] = [(26, 20), (22, 16), (18, 12), (16, 8), (14, 6)];
/// Pixels between windows.
const PITCH: usize = 24;
/// A match correlates by at least this, and by so much more than any other place.
const LIKENESS: f32 = 0.4;
const LEAD: f32 = 0.06;
/// The standard deviations by which the other ties may miss a match.
const STRAY: f64 = 3.0;

/// A fit to the control points and the matches, which points it uses, and how many matches. `None`
/// unless there are more matches than by chance, and they help to tell where the control points lie.
pub(super) fn refine(
    terrain: &Terrain,
    painting: &Painting,
    start: &Fit,
    points: &[Tie],
    used: &[bool],
) -> Option<(Fit, Vec<bool>, usize)> {
    let shape = painting.shape(PIXELS).ok()?;
    let usable = !resize_nearest(&painting.unusable(shape), shape);
    let light = painting.picture.mapv(|[r, g, b, _]| luma(from_bytes([r, g, b])));
    let light = forms(&resize(&light, shape), &usable);
    let (mut fit, mut taken, mut count) =
        (start.refitted(&chosen(points, used), 0), used.to_vec(), 0);
    for (round, search) in ROUNDS.into_iter().enumerate() {
        let hits = render(terrain, &fit, shape);
        let mut matches = matches(terrain, &fit, &hits, &light, &usable, search);
        if round == 0 {
            // Its mirror image shows how many would be found by chance.
            let (light, usable) = (light.slice(s![.., ..;-1]), usable.slice(s![.., ..;-1]));
            let (light, usable) = (generate(shape, |x, y| light[[y, x]]), usable.to_owned());
            let by_chance = self::matches(terrain, &fit, &hits, &light, &usable, search).len();
            if matches.len() < 2 * by_chance + 8 {
                return None;
            }
        }
        let own = chosen(points, &taken);
        for _ in 0..3 {
            fit = fit.refitted(&[&own[..], &matches].concat(), 0);
            let mut misses = fit.left_out().into_iter().skip(own.len());
            matches.retain(|_| misses.next().is_some_and(|miss| miss.1 < STRAY));
        }
        taken
            .iter_mut()
            .zip(points)
            .for_each(|(taken, point)| *taken = *taken || agrees(&fit, point));
        (fit, count) =
            (fit.refitted(&[chosen(points, &taken), matches.clone()].concat(), 1), matches.len());
    }
    let miss = |fit: &Fit, taken: &[bool]| -> f64 {
        let places = expected(fit, points, taken).into_iter().zip(points);
        places.map(|(place, point)| (place.distance(point.pixel) + 0.001).ln()).sum::<f64>()
    };
    (miss(&fit, &taken) < miss(start, used) - 0.1 * points.len() as f64)
        .then_some((fit, taken, count))
}

/// The spots of the terrain that are found in `light`, in one of the [`ROUNDS`].
fn matches(
    terrain: &Terrain,
    fit: &Fit,
    hits: &Array2<Hit>,
    light: &Array2<f32>,
    usable: &Array2<bool>,
    (side, reach): (usize, usize),
) -> Vec<Tie> {
    let Some(shaded) = shaded(terrain, fit, hits, light, usable) else { return Vec::new() };
    let ((rows, columns), layer) = (hits.dim(), 0.25 * fit.frame().radius as f32);
    let lines = |length: usize| (PITCH / 2..length).step_by(PITCH);
    let places = lines(rows).flat_map(|y| lines(columns).map(move |x| [y, x]));
    let places: Vec<_> = places.filter(|&at| usable[at] && !hits[at].depth.is_nan()).collect();
    let find = |&at: &[usize; 2]| {
        let (shift, likeness) = Window { at, side, hits, layer }.find(&shaded, light, reach)?;
        let pixel = DVec2::new(at[1] as f64, at[0] as f64) + 0.5 + shift.as_dvec2();
        let slack = 0.12 * side as f32 * (1.0 - likeness) + 0.1 * shift.length();
        Some(Tie {
            ground: hits[at].ground.as_dvec2(),
            height: hits[at].height.into(),
            pixel: (pixel - centre([columns, rows])) / columns as f64,
            slack: f64::from(slack) / columns as f64,
        })
    };
    places.par_iter().filter_map(find).collect()
}

/// The forms of a picture's light, without its brushwork and its broad tones. They are 0 where it
/// is not `usable`.
fn forms(light: &Array2<f32>, usable: &Array2<bool>) -> Array2<f32> {
    let weights = usable.mapv(|usable| if usable { 1.0 } else { 1e-4 });
    let around = |sigma: f32| blur(&(light * &weights), sigma) / blur(&weights, sigma);
    (around(1.0) - around(7.0)) * &weights
}

/// The forms that the terrain would have in the painting: the mix of its slopes, its altitude, its
/// distance and its sky that comes nearest to `light`.
fn shaded(
    terrain: &Terrain,
    fit: &Fit,
    hits: &Array2<Hit>,
    light: &Array2<f32>,
    usable: &Array2<bool>,
) -> Option<Array2<f32>> {
    const CUES: usize = 6;
    let radius = fit.frame().radius as f32;
    let step = (4.0 * radius / hits.ncols() as f32).max(0.5 * terrain.cell().min_element());
    let slopes = generate(hits.dim(), |x, y| {
        let ground = hits[[y, x]].ground;
        let rise = |way: Vec2| {
            terrain.height_at(ground + way * step) - terrain.height_at(ground - way * step)
        };
        if ground.is_nan() { Vec2::ZERO } else { Vec2::new(rise(Vec2::X), rise(Vec2::Y)) }
    });
    // Painters shade gentle hills as strongly as steep mountains.
    let usual = slopes.mapv(Vec2::length_squared).mean()?.sqrt() + 1e-6;
    let cues = Zip::from(hits).and(&slopes).map_collect(|hit, slope| {
        let normal = (*slope / usual).extend(1.0).normalize();
        match hit.depth.is_nan() {
            true => [0.0, 0.0, 1.0, 0.0, 0.0, 1.0],
            false => {
                [normal.x, normal.y, normal.z, hit.height / usual / 20.0, hit.depth / radius, 0.0]
            }
        }
    });
    let cues: [_; CUES] = std::array::from_fn(|k| forms(&cues.mapv(|cues| cues[k]), usable));
    let product = |a: &Array2<f32>, b: &Array2<f32>| {
        Zip::from(a).and(b).fold(0.0, |sum, &a, &b| sum + f64::from(a * b))
    };
    let mut products = Array2::from_shape_fn((CUES, CUES), |(i, j)| product(&cues[i], &cues[j]));
    products.diag_mut().mapv_inplace(|square| 1.02 * square + 1e-6);
    let mix = products
        .solvec(&Array2::from_shape_fn((CUES, 1), |(i, _)| product(&cues[i], light)))
        .ok()?;
    Some(generate(hits.dim(), |x, y| (0..CUES).map(|k| mix[[k, 0]] as f32 * cues[k][[y, x]]).sum()))
}

/// The pixels around one, as far as they show the same mountain.
struct Window<'a> {
    at: [usize; 2],
    /// How far it reaches from its middle.
    side: usize,
    hits: &'a Array2<Hit>,
    /// Ground this much nearer or farther counts little: it may have been moved in another way.
    layer: f32,
}

impl Window<'_> {
    /// How far from its place in `shaded` it lies in `light`, and how well they correlate there.
    fn find(&self, shaded: &Array2<f32>, light: &Array2<f32>, reach: usize) -> Option<(Vec2, f32)> {
        let ([y, x], side) = (self.at, self.side);
        // The part of a picture around the window's middle, with 0 beyond its edges.
        let part = |half: usize, value: &dyn Fn([usize; 2]) -> Option<f32>| {
            Array2::from_shape_fn((2 * half + 1, 2 * half + 1), |(j, i)| {
                value([(y + j).wrapping_sub(half), (x + i).wrapping_sub(half)]).unwrap_or(0.0)
            })
        };
        let weights = part(side, &|at| {
            let behind = (self.hits.get(at)?.depth - self.hits[self.at].depth) / self.layer;
            let apart = Vec2::new(at[1] as f32 - x as f32, at[0] as f32 - y as f32) / side as f32;
            let layer = if behind.is_nan() { 0.5 } else { 1.0 / (1.0 + behind * behind) };
            Some(layer * (-1.5 * apart.length_squared()).exp())
        });
        let own = part(side, &|at| shaded.get(at).copied());
        let (weighted, field) = (&own * &weights, part(side + reach, &|at| light.get(at).copied()));
        let (norm, squares) = ((&weighted * &own).sum(), field.pow2());
        let likeness = Array2::from_shape_fn((2 * reach + 1, 2 * reach + 1), |(j, i)| {
            let product = |a: &Array2<f32>, b: &Array2<f32>| {
                let b = b.slice(s![j..j + a.nrows(), i..i + a.ncols()]);
                a.rows().into_iter().zip(b.rows()).map(|(a, b)| a.dot(&b)).sum::<f32>()
            };
            product(&weighted, &field) / (norm * product(&weights, &squares) + 1e-9).sqrt()
        });
        let ((j, i), &best) = likeness.indexed_iter().max_by(|a, b| a.1.total_cmp(b.1))?;
        let rivals =
            likeness.indexed_iter().filter(|((v, u), _)| v.abs_diff(j).max(u.abs_diff(i)) > 5);
        let rival = rivals.map(|pair| *pair.1).fold(0.0, f32::max);
        if best < LIKENESS.max(rival + LEAD) || [j, i].iter().any(|&k| k == 0 || k == 2 * reach) {
            return None;
        }
        let vertex = |a: f32, b: f32| (b - a) / (2.0 * (2.0 * best - a - b) + 1e-6);
        let fraction = Vec2::new(
            vertex(likeness[[j, i - 1]], likeness[[j, i + 1]]),
            vertex(likeness[[j - 1, i]], likeness[[j + 1, i]]),
        );
        Some((Vec2::new(i as f32, j as f32) + fraction - reach as f32, best))
    }
}
