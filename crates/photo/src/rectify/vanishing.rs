//! Vanishing points, by random sampling and robust least squares.
//!
//! A point is homogeneous, so that one at infinity is nothing special.

use glam::{DMat2, DVec2, DVec3, Vec3Swizzles};
use rayon::prelude::*;
use terrane_compute::random::hash;

use super::segments::Segment;

/// How many pairs of segments are tried.
const TRIALS: u32 = 600;
/// The trials are judged by this many of the longest segments.
const JUDGES: usize = 1200;
const REFINEMENTS: usize = 10;
/// The angle, in radians, by which a very long segment may miss its vanishing point.
const ANGLE_TOLERANCE: f64 = 0.015;
/// A segment may miss it by this many pixels over its own length as well.
const END_TOLERANCE: f64 = 0.6;
/// Longer segments weigh no more than this: a frame or a wire must not outvote the windows.
const MAX_WEIGHT: f64 = 120.0;
/// The distance in pixels that counts as 1 when a point is moved on the unit sphere.
const SPHERE_RADIUS: f64 = 1000.0;

/// The angle by which `segment` misses `point`, as a share of what it may.
pub fn miss(segment: &Segment, point: DVec3) -> f64 {
    let towards = point.xy() - segment.middle * point.z;
    let sine = segment.direction.perp_dot(towards).abs() / towards.length();
    if sine.is_nan() { f64::INFINITY } else { sine / tolerance(segment) }
}

/// How much a segment counts as evidence.
pub fn weight(segment: &Segment) -> f64 {
    segment.length.min(MAX_WEIGHT)
}

fn tolerance(segment: &Segment) -> f64 {
    ANGLE_TOLERANCE + END_TOLERANCE / segment.length
}

fn agreement(segment: &Segment, point: DVec3) -> f64 {
    (1.0 - miss(segment, point).powi(2)).max(0.0)
}

/// The `plausible` point that most of `segments` aim at.
pub fn strongest(segments: &[Segment], plausible: impl Fn(DVec3) -> bool + Sync) -> Option<DVec3> {
    let mut judges = segments.to_vec();
    judges.sort_by(|a, b| b.length.total_cmp(&a.length));
    judges.truncate(JUDGES);
    let draw = |side: u32, trial: u32| {
        // Squaring favours the long segments.
        let share = f64::from(hash(side, trial)) / 2f64.powi(32);
        judges.get((share * share * judges.len() as f64) as usize).map(Segment::line)
    };
    let trials = (0..TRIALS).into_par_iter().filter_map(|trial| {
        let point = draw(0, trial)?.cross(draw(1, trial)?).try_normalize()?;
        let score = || judges.iter().map(|s| weight(s) * agreement(s, point)).sum::<f64>();
        plausible(point).then(|| (score(), trial, point))
    });
    let (_, _, point) = trials.max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))?;
    Some(Some(refine(segments, point)).filter(|&refined| plausible(refined)).unwrap_or(point))
}

/// Moves `point` to where the segments that aim near it agree best, by Tukey's biweight.
fn refine(segments: &[Segment], mut point: DVec3) -> DVec3 {
    let stretch = DVec3::new(SPHERE_RADIUS, SPHERE_RADIUS, 1.0);
    for _ in 0..REFINEMENTS {
        let unit = (point / stretch).normalize();
        let (first, second) = unit.any_orthonormal_pair();
        point = unit * stretch;
        let (mut normal, mut right) = (DMat2::ZERO, DVec2::ZERO);
        for segment in segments {
            let agreement = agreement(segment, point);
            if agreement > 0.0 {
                let distance = (point.xy() - segment.middle * point.z).length();
                let line = segment.line() * stretch / (distance * tolerance(segment));
                let slope = DVec2::new(line.dot(first), line.dot(second));
                let weighted = slope * (weight(segment) * agreement * agreement);
                normal += DMat2::from_cols(weighted * slope.x, weighted * slope.y);
                right -= weighted * line.dot(unit);
            }
        }
        let step = normal.inverse() * right;
        let Some(moved) = (unit + first * step.x + second * step.y).try_normalize() else { break };
        point = moved * stretch;
    }
    point
}
