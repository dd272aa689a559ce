//! Finds further tie points in the painting itself. The fitted terrain is shaded in the painting's
//! own light, and windows of that picture are searched for in the painting.

use glam::DVec2;
use ndarray::{Array2, s};
use terrane_base::parallel;
use terrane_raster::filter::{generate, resize, resize_nearest};

use super::outliers::{Inliers, agrees, predict_from_others, select};
use super::projection::Projection;
use super::render::{Hit, render};
use super::shading::{MatchTarget, band_pass, predict_light};
use super::tie_point::{TiePoint, painting_centre};
use super::window::{Window, WindowMatch};
use crate::colour::{from_bytes, luma};
use crate::{Painting, Terrain};

/// The painting is scaled down to this many pixels for matching. All distances in pixels in this
/// module are at that scale.
const MATCH_PIXELS: f32 = 640.0 * 400.0;

/// The sizes of one round of matching, in which windows of the shaded terrain are searched for in
/// the painting.
#[derive(Clone, Copy)]
struct Round {
    /// The distance from a window's centre to its sides.
    window_radius_px: usize,
    /// How far from its predicted position a window is searched for.
    search_radius_px: usize,
}

/// The rounds in which windows of the shaded terrain are searched for in the painting, from coarse
/// to fine. The projection is refitted after each one.
const ROUNDS: [Round; 5] = [
    Round { window_radius_px: 26, search_radius_px: 20 },
    Round { window_radius_px: 22, search_radius_px: 16 },
    Round { window_radius_px: 18, search_radius_px: 12 },
    Round { window_radius_px: 16, search_radius_px: 8 },
    Round { window_radius_px: 14, search_radius_px: 6 },
];
/// The distance between the centres of neighbouring windows of the shaded terrain that are searched
/// for in the scaled-down painting.
const WINDOW_SPACING_PX: usize = 24;
/// Ground that is nearer or farther than a window's centre by this share of the control points'
/// radius has half the weight in matching. This sets [`Window::depth_tolerance`].
const DEPTH_TOLERANCE_SHARE: f32 = 0.25;
/// A window that is found in the painting with no correlation would have a standard deviation of
/// this share of its radius. The share falls to 0 for a perfect correlation.
const UNCORRELATED_SIGMA_SHARE: f32 = 0.12;
/// The standard deviation of a match's position in the painting grows by this share of its distance
/// from the predicted position.
const SHIFT_SIGMA_SHARE: f32 = 0.1;
/// A match is dropped if all the other tie points miss it by this many standard deviations.
const MAX_MISS_SIGMAS: f64 = 3.0;
/// The number of times in each round that the matches beyond [`MAX_MISS_SIGMAS`] are dropped.
const PRUNING_PASSES: usize = 3;
/// The first round of matching must find at least this many matches for each one that it finds by
/// chance, which is to say in the painting's mirror image.
const CHANCE_FACTOR: usize = 2;
/// Matching is given up unless its first round finds this many matches beyond those that
/// [`CHANCE_FACTOR`] asks for.
const MIN_MATCHES: usize = 8;
/// The matches found in a painting are used only if they lower the mean natural logarithm of the
/// control points' leave-one-out errors by more than this.
const MIN_LOG_GAIN: f64 = 0.1;
/// This share of the painting's width is added to each leave-one-out error, so that the error's
/// logarithm has a lower bound.
const ERROR_FLOOR_SHARE: f64 = 0.001;

/// A projection that rests on control points and also on matches: spots of the shaded terrain that
/// were found in the painting.
pub(super) struct Refined {
    pub inliers: Inliers,
    /// The number of matches that the projection uses.
    pub matches: usize,
}

/// Improves the fit `start` to the control points `points`, with matches of the terrain's relief in
/// `painting`.
///
/// Returns `None` unless there are clearly more matches than by chance, and they help to predict
/// where the control points lie.
pub(super) fn refine(
    terrain: &Terrain,
    painting: &Painting,
    start: &Inliers,
    points: &[TiePoint],
) -> Option<Refined> {
    let target = match_target(painting)?;
    let (mut is_used, mut match_count) = (start.is_used.clone(), 0);
    let mut projection = start.projection.refit(&select(points, &is_used), 0);
    for (index, round) in ROUNDS.into_iter().enumerate() {
        let hits = render(terrain, &projection, target.light.dim());
        let mut matches = find_matches(terrain, &projection, &hits, &target, round);
        if index == 0 {
            // The painting's mirror image shows how many matches would be found by chance.
            let by_chance = find_matches(terrain, &projection, &hits, &mirrored(&target), round);
            if matches.len() < CHANCE_FACTOR * by_chance.len() + MIN_MATCHES {
                return None;
            }
        }
        let used = select(points, &is_used);
        for _ in 0..PRUNING_PASSES {
            projection = projection.refit(&[&used[..], &matches].concat(), 0);
            let mut misses = projection.leave_one_out().into_iter().skip(used.len());
            matches.retain(|_| misses.next().is_some_and(|miss| miss.sigmas < MAX_MISS_SIGMAS));
        }
        for (is_used, point) in is_used.iter_mut().zip(points) {
            *is_used = *is_used || agrees(&projection, point);
        }
        match_count = matches.len();
        projection = projection.refit(&[select(points, &is_used), matches].concat(), 1);
    }
    let inliers = Inliers { projection, is_used };
    let needed = log_errors(start, points) - MIN_LOG_GAIN * points.len() as f64;
    (log_errors(&inliers, points) < needed).then_some(Refined { inliers, matches: match_count })
}

/// Scales `painting` down and filters it for matching. Returns `None` if it would be too narrow.
fn match_target(painting: &Painting) -> Option<MatchTarget> {
    let shape = painting.shape(MATCH_PIXELS).ok()?;
    let usable = !resize_nearest(&painting.unusable(shape), shape);
    let light = painting.picture.mapv(|[r, g, b, _]| luma(from_bytes([r, g, b])));
    Some(MatchTarget { light: band_pass(&resize(&light, shape), &usable), usable })
}

/// Returns `target` with its left and right swapped.
fn mirrored(target: &MatchTarget) -> MatchTarget {
    let light = target.light.slice(s![.., ..;-1]);
    MatchTarget {
        light: generate(light.dim(), |x, y| light[[y, x]]),
        usable: target.usable.slice(s![.., ..;-1]).to_owned(),
    }
}

/// Sums the logarithms of the leave-one-out errors of the control points `points`.
fn log_errors(inliers: &Inliers, points: &[TiePoint]) -> f64 {
    let predictions = predict_from_others(inliers, points).into_iter().zip(points);
    predictions.map(|(at, point)| (at.distance(point.pixel) + ERROR_FLOOR_SHARE).ln()).sum()
}

/// Returns a tie point for each window of the terrain that is found in `target`. `hits` is the
/// terrain as `projection` renders it on the target's pixels.
fn find_matches(
    terrain: &Terrain,
    projection: &Projection,
    hits: &Array2<Hit>,
    target: &MatchTarget,
    Round { window_radius_px, search_radius_px }: Round,
) -> Vec<TiePoint> {
    let radius = projection.normalisation().radius as f32;
    let Some(predicted) = predict_light(terrain, hits, radius, target) else { return Vec::new() };
    let ((rows, columns), depth_tolerance) = (hits.dim(), DEPTH_TOLERANCE_SHARE * radius);
    let spaced = |length: usize| (WINDOW_SPACING_PX / 2..length).step_by(WINDOW_SPACING_PX);
    let centres = spaced(rows).flat_map(|y| spaced(columns).map(move |x| [y, x]));
    let centres: Vec<_> =
        centres.filter(|&at| target.usable[at] && !hits[at].depth.is_nan()).collect();
    let find = |&centre: &[usize; 2]| {
        let window = Window { centre, radius: window_radius_px, hits, depth_tolerance };
        let WindowMatch { shift, correlation } =
            window.find(&predicted, &target.light, search_radius_px)?;
        let pixel = DVec2::new(centre[1] as f64, centre[0] as f64) + 0.5 + shift.as_dvec2();
        let sigma_px = UNCORRELATED_SIGMA_SHARE * window_radius_px as f32 * (1.0 - correlation)
            + SHIFT_SIGMA_SHARE * shift.length();
        Some(TiePoint {
            ground: hits[centre].ground.as_dvec2(),
            height: hits[centre].height.into(),
            pixel: (pixel - painting_centre([columns, rows])) / columns as f64,
            extra_sigma: f64::from(sigma_px) / columns as f64,
        })
    };
    parallel::flat_map(centres.iter(), find)
}
