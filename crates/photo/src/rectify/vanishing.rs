//! Finds vanishing points by random sampling (RANSAC) and robust least squares.
//!
//! Points are homogeneous, so a vanishing point at infinity needs no special case.

use glam::{DMat2, DVec2, DVec3, Vec3Swizzles};
use rayon::prelude::*;
use terrane_base::random::hash;

use super::segments::Segment;

/// The number of random pairs of line segments whose intersection is tried as a vanishing point.
const TRIALS: u32 = 600;
/// Candidates for a vanishing point are drawn from, and scored on, this many of the longest line
/// segments.
const MAX_SCORED_SEGMENTS: usize = 1200;
/// The number of reweighted least-squares steps that refine the best candidate for a vanishing
/// point.
const REFINEMENTS: usize = 10;
/// The angle by which a very long segment may miss its vanishing point.
const ANGLE_TOLERANCE_RAD: f64 = 0.015;
/// How far a line segment's end may be displaced sideways. It widens the angle by which a short
/// segment may miss its vanishing point.
const END_TOLERANCE_PX: f64 = 0.6;
/// A line segment's vote for a vanishing point is its length up to this, so that a frame or a wire
/// cannot outvote the windows.
const MAX_WEIGHT_PX: f64 = 120.0;
/// The distance that is scaled to 1 when a homogeneous point is refined on the unit sphere.
const SPHERE_RADIUS_PX: f64 = 1000.0;

/// Returns the angle by which `segment` misses `point`, as a multiple of the segment's tolerance.
/// Under 1, the segment aims at the point.
pub fn residual(segment: &Segment, point: DVec3) -> f64 {
    let towards = point.xy() - segment.middle * point.z;
    let sine = segment.direction.perp_dot(towards).abs() / towards.length();
    if sine.is_nan() { f64::INFINITY } else { sine / tolerance(segment) }
}

/// Returns the weight of a segment's vote for a vanishing point or a wall: its length in pixels, up
/// to `MAX_WEIGHT_PX`.
pub fn weight(segment: &Segment) -> f64 {
    segment.length.min(MAX_WEIGHT_PX)
}

/// Returns the angle in radians by which a segment may miss its vanishing point.
fn tolerance(segment: &Segment) -> f64 {
    ANGLE_TOLERANCE_RAD + END_TOLERANCE_PX / segment.length
}

/// Returns 1 for a segment that aims exactly at `point`, falling to 0 at its tolerance.
fn agreement(segment: &Segment, point: DVec3) -> f64 {
    (1.0 - residual(segment, point).powi(2)).max(0.0)
}

/// The intersection of two random segments, as a candidate for a vanishing point.
struct Trial {
    point: DVec3,
    score: f64,
    /// The trial's number, which breaks ties in the same way at any thread count.
    number: u32,
}

/// Returns the point that the greatest weight of `segments` aims at, among those that `plausible`
/// accepts.
pub fn strongest(segments: &[Segment], plausible: impl Fn(DVec3) -> bool + Sync) -> Option<DVec3> {
    let mut longest = segments.to_vec();
    longest.sort_by(|a, b| b.length.total_cmp(&a.length));
    longest.truncate(MAX_SCORED_SEGMENTS);
    let draw = |side: u32, trial: u32| {
        // Squaring favours the long segments.
        let share = f64::from(hash(side, trial)) / 2f64.powi(32);
        longest.get((share * share * longest.len() as f64) as usize).map(Segment::line)
    };
    let trials = (0..TRIALS).into_par_iter().filter_map(|trial| {
        let point = draw(0, trial)?.cross(draw(1, trial)?).try_normalize()?;
        let score = || longest.iter().map(|s| weight(s) * agreement(s, point)).sum::<f64>();
        plausible(point).then(|| Trial { score: score(), number: trial, point })
    });
    let Trial { point, .. } =
        trials.max_by(|a, b| a.score.total_cmp(&b.score).then(a.number.cmp(&b.number)))?;
    Some(Some(refine(segments, point)).filter(|&refined| plausible(refined)).unwrap_or(point))
}

/// Moves `point` to where the segments that aim near it agree best, by Tukey's biweight.
fn refine(segments: &[Segment], mut point: DVec3) -> DVec3 {
    let stretch = DVec3::new(SPHERE_RADIUS_PX, SPHERE_RADIUS_PX, 1.0);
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
