//! Tells wrong control points from those on a mountain that the painter has moved.

use glam::DVec2;

use super::model::Bend;
use super::projection::{FULL_SEARCH_ROUNDS, Projection};
use super::tie_point::TiePoint;

/// A point agrees with a projection that misses it by less than this share of the painting's width.
const MAX_MISS_SHARE: f64 = 0.03;
/// A point agrees with a projection that misses it by fewer standard deviations than this, however
/// far off it is.
const MAX_MISS_SIGMAS: f64 = 4.0;
/// What it adds to [`Projection::cost`], a negative log probability, to call a control point wrong.
/// One point in a hundred is taken to be wrong, and may then lie anywhere.
const OUTLIER_COST: f64 = 2.3;
/// Up to one in this many control points is at first set aside as a suspected outlier.
const POINTS_PER_SUSPECT: usize = 4;
/// When suspected outliers are set aside, at least this many control points remain.
const MIN_TRUSTED_POINTS: usize = 6;
/// Between two fits, one suspected outlier is set aside for every so many control points, rounded
/// up.
const POINTS_PER_SUSPECT_PER_FIT: usize = 24;
/// When no suspected outlier agrees with the projection, a full refit is tried with each of the
/// best this many, to see whether a stronger bend explains one.
const MAX_RETRIED_SUSPECTS: usize = 3;

/// A bent projection, and the control points that it rests on.
pub(super) struct Inliers {
    /// The projection. Its first tie points are the control points that are used, in their order.
    pub projection: Projection,
    /// Whether each control point is used.
    pub is_used: Vec<bool>,
}

/// Returns those of `ties` for which `is_used` is set.
pub(super) fn select(ties: &[TiePoint], is_used: &[bool]) -> Vec<TiePoint> {
    ties.iter().zip(is_used).filter(|(_, is_used)| **is_used).map(|(tie, _)| *tie).collect()
}

/// Tells whether a `tie` lies near enough to where `projection`, which was fitted without it,
/// predicts it.
pub(super) fn agrees(projection: &Projection, tie: &TiePoint) -> bool {
    let miss = projection.miss(tie);
    miss.offset.length() < MAX_MISS_SHARE || miss.sigmas < MAX_MISS_SIGMAS
}

/// Returns, for each of the control points `ties`, the painting coordinates (widths of the painting
/// from its centre) at which all the other tie points of `inliers` put it.
pub(super) fn predict_from_others(inliers: &Inliers, ties: &[TiePoint]) -> Vec<DVec2> {
    let mut misses = inliers.projection.leave_one_out().into_iter();
    let predict = |(tie, &is_used): (&TiePoint, &bool)| match is_used.then(|| misses.next()) {
        Some(Some(miss)) => tie.pixel - miss.offset,
        _ => inliers.projection.project_tie(tie),
    };
    ties.iter().zip(&inliers.is_used).map(predict).collect()
}

/// Fits a bent projection to the control points `ties`, leaving out those that seem wrong.
///
/// Two wrong points can vouch for each other, so the worst quarter of the points are first set
/// aside. Those that agree with the rest are then taken back, and so are those that a stronger bend
/// explains.
pub(super) fn find_inliers(ties: &[TiePoint]) -> Inliers {
    let mut is_used = set_aside_suspects(ties);
    let mut projection = Projection::fit(&select(ties, &is_used), Bend::Free);
    loop {
        let cleared = cleared_suspects(&projection, ties, &is_used);
        if cleared.is_empty() {
            return Inliers { projection, is_used };
        }
        cleared.into_iter().for_each(|i| is_used[i] = true);
        projection = projection.refit(&select(ties, &is_used), FULL_SEARCH_ROUNDS);
    }
}

/// Removes the points with the worst leave-one-out errors, a few at a time. Returns for each of
/// `ties` whether it remains.
fn set_aside_suspects(ties: &[TiePoint]) -> Vec<bool> {
    let mut is_used = vec![true; ties.len()];
    let count =
        (ties.len() / POINTS_PER_SUSPECT).min(ties.len().saturating_sub(MIN_TRUSTED_POINTS));
    let per_fit = ties.len().div_ceil(POINTS_PER_SUSPECT_PER_FIT);
    let mut projection = Projection::fit(ties, Bend::Free);
    for _ in 0..count / per_fit {
        let used = (0..ties.len()).filter(|&i| is_used[i]);
        let mut misses: Vec<_> = used.zip(projection.leave_one_out()).collect();
        misses.sort_by(|(_, a), (_, b)| b.sigmas.total_cmp(&a.sigmas));
        misses[..per_fit].iter().for_each(|&(i, _)| is_used[i] = false);
        projection = projection.refit(&select(ties, &is_used), FULL_SEARCH_ROUNDS);
    }
    is_used
}

/// Returns the indices of the unused `ties` that agree with `projection`. If none does, returns the
/// first, if any, whose inclusion costs less than calling it wrong.
fn cleared_suspects(projection: &Projection, ties: &[TiePoint], is_used: &[bool]) -> Vec<usize> {
    let mut suspects: Vec<_> = (0..ties.len()).filter(|&i| !is_used[i]).collect();
    let agreeing: Vec<_> =
        suspects.iter().copied().filter(|&i| agrees(projection, &ties[i])).collect();
    if !agreeing.is_empty() {
        return agreeing;
    }
    let sigmas = |i: usize| projection.miss(&ties[i]).sigmas;
    suspects.sort_by(|&a, &b| sigmas(a).total_cmp(&sigmas(b)));
    let is_explained = |&i: &usize| {
        let with_suspect = [select(ties, is_used), vec![ties[i]]].concat();
        projection.refit(&with_suspect, FULL_SEARCH_ROUNDS).cost()
            < projection.cost() + OUTLIER_COST
    };
    suspects.into_iter().take(MAX_RETRIED_SUSPECTS).find(is_explained).into_iter().collect()
}
