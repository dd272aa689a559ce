//! Tells wrong control points from those on a mountain that the painter has moved.

use glam::DVec2;

use super::fit::{Fit, THOROUGH, Tie};

/// A point is taken if the others miss it by less than this share of the width, or by less than so
/// many times what they would expect to.
const FAR_OFF: f64 = 0.03;
const UNEXPECTED: f64 = 4.0;
/// What it costs to call a point wrong: one in a hundred is, and may then lie anywhere.
const WRONG: f64 = 2.3;

pub(super) fn chosen(ties: &[Tie], used: &[bool]) -> Vec<Tie> {
    ties.iter().zip(used).filter(|pair| *pair.1).map(|pair| *pair.0).collect()
}

pub(super) fn agrees(fit: &Fit, tie: &Tie) -> bool {
    let (miss, unexpected) = fit.miss(tie);
    miss < FAR_OFF || unexpected < UNEXPECTED
}

/// For each of `ties`, where the others put it. Those that are `used` must be the fit's first.
pub(super) fn expected(fit: &Fit, ties: &[Tie], used: &[bool]) -> Vec<DVec2> {
    let mut misses = fit.left_out().into_iter();
    let place = |(tie, &used): (&Tie, &bool)| match used.then(|| misses.next()).flatten() {
        Some((miss, _)) => tie.pixel - miss,
        None => fit.project(tie),
    };
    ties.iter().zip(used).map(place).collect()
}

/// A bent fit, and which points it uses. Two wrong points can vouch for each other, so a quarter of
/// all are set aside. Those that the rest agree with are taken back, and so are those that a
/// stronger bend explains.
pub(super) fn sift(ties: &[Tie]) -> (Fit, Vec<bool>) {
    let mut used = vec![true; ties.len()];
    let indices = |used: &[bool], side: bool| -> Vec<_> {
        (0..ties.len()).filter(|&i| used[i] == side).collect()
    };
    let (mut fit, at_once) = (Fit::new(ties, true), ties.len().div_ceil(24));
    for _ in 0..(ties.len() / 4).min(ties.len().saturating_sub(6)) / at_once {
        let mut suspects: Vec<_> = indices(&used, true).into_iter().zip(fit.left_out()).collect();
        suspects.sort_by(|a, b| b.1.1.total_cmp(&a.1.1));
        suspects[..at_once].iter().for_each(|suspect| used[suspect.0] = false);
        fit = fit.refitted(&chosen(ties, &used), THOROUGH);
    }
    fit = Fit::new(&chosen(ties, &used), true);
    loop {
        let mut aside = indices(&used, false);
        let mut back: Vec<_> = aside.iter().copied().filter(|&i| agrees(&fit, &ties[i])).collect();
        if back.is_empty() {
            aside.sort_by(|&a, &b| fit.miss(&ties[a]).1.total_cmp(&fit.miss(&ties[b]).1));
            back.extend(aside.into_iter().take(3).find(|&i| {
                let with = [chosen(ties, &used), vec![ties[i]]].concat();
                fit.refitted(&with, THOROUGH).cost() < fit.cost() + WRONG
            }));
        }
        if back.is_empty() {
            return (fit, used);
        }
        back.into_iter().for_each(|i| used[i] = true);
        fit = fit.refitted(&chosen(ties, &used), THOROUGH);
    }
}
