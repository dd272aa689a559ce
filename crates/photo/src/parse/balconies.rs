//! Railings at the feet of windows: before one, before several, or along a whole floor.

use super::{adjust, best};
use crate::canvas::{FLOOR, floors};
use crate::layout::{Floor, Label};
use crate::mrf::STEP;
use crate::sums::{Rect, Span, Sums};

/// In floors: the heights of railings; how far their tops lie above and below the windows' feet;
/// how far their feet may hang into the floor below; how far they reach past their outer windows;
/// and how far one may stray from the others of its floor.
const HEIGHTS: [f32; 2] = [0.16, 0.4];
const ABOVE: f32 = 0.35;
const BELOW: f32 = 0.06;
const SAG: f32 = 0.15;
const OVERHANG: f32 = 0.3;
const STRAY: f32 = 0.06;
/// The greatest share of a window that a railing hides.
const HIDES: f32 = 0.6;
/// What a balcony must gain, in square floors, and what it loses by straying altogether.
const COST: f32 = 0.005;
const STRAY_COST: f32 = 0.06;

/// Gives each floor its balconies. Their windows then reach down to their feet.
pub fn add(storeys: &mut [Floor], gain: &Sums, width: usize) {
    for at in 0..storeys.len().saturating_sub(1) {
        let below = &storeys[at + 1];
        let limit = below
            .openings
            .iter()
            .map(|(_, rect)| rect.y.start)
            .min()
            .unwrap_or(below.rows.middle())
            .min(below.rows.start + floors(SAG));
        let floor = &mut storeys[at];
        floor.balconies = find(floor, limit.max(floor.rows.end), gain, width);
        for (_, window) in &mut floor.openings {
            if let Some(balcony) =
                floor.balconies.iter().find(|rect| rect.x.overlap(window.x) > 0.0)
            {
                window.y.end = window.y.end.max(balcony.y.end);
            }
        }
        let feet = floor.balconies.iter().map(|rect| rect.y.end);
        floor.rows.end = feet.fold(floor.rows.end, usize::max);
        storeys[at + 1].rows.start = storeys[at].rows.end;
    }
}

fn find(floor: &Floor, limit: usize, gain: &Sums, width: usize) -> Vec<Rect> {
    let windows: Vec<_> = floor
        .openings
        .iter()
        .filter(|opening| opening.0 == Label::Window)
        .map(|opening| opening.1)
        .collect();
    let Some(foot) =
        windows.iter().map(|rect| rect.y.end).sum::<usize>().checked_div(windows.len())
    else {
        return Vec::new();
    };
    let head = windows.iter().map(|rect| rect.y.start).sum::<usize>() / windows.len();
    let bounds = Span::new(head + floors(0.08), limit);
    let tops =
        (foot.saturating_sub(floors(ABOVE)).max(bounds.start)..=foot + floors(BELOW)).step_by(STEP);
    let bands = tops.flat_map(|top| {
        let feet = (top + floors(HEIGHTS[0])..=limit.min(top + floors(HEIGHTS[1]))).step_by(STEP);
        feet.filter(move |&end| {
            end + floors(0.05) >= foot && (end - top) as f32 <= HIDES * (end - head) as f32
        })
        .map(move |end| Span::new(top, end))
    });
    let along = |y| along(&windows, width, |x| gain.sum(Rect { x, y }) / (FLOOR * FLOOR));
    let Some((band, _)) = best(bands, |y| along(y).0) else { return Vec::new() };
    let fit = |x: Span| {
        let score =
            |y: Span| gain.sum(Rect { x, y }) / (FLOOR * FLOOR) + STRAY_COST * y.overlap(band);
        Rect { x, y: adjust(band, floors(STRAY), bounds, score) }
    };
    along(band).1.into_iter().map(fit).collect()
}

/// The best balconies and their gain. Each stands before a run of whole windows.
fn along(windows: &[Rect], width: usize, gain: impl Fn(Span) -> f32) -> (f32, Vec<Span>) {
    let reach = floors(OVERHANG);
    // Each window's span, widened on either side as far as that pays.
    let widened = |(at, &Rect { x, .. }): (usize, &Rect)| {
        let first = at.checked_sub(1).map_or(0, |at| {
            (windows[at].x.end.midpoint(x.start) + 1).max(x.start.saturating_sub(reach))
        });
        let last = windows
            .get(at + 1)
            .map_or(width, |next| x.end.midpoint(next.x.start).min(x.end + reach));
        let start = best((first..=x.start).rev(), |start| gain(Span::new(start, x.start)));
        let end = best(x.end..=last, |end| gain(Span::new(x.end, end)));
        Span::new(start.map_or(x.start, |best| best.0), end.map_or(x.end, |best| best.0))
    };
    let spans: Vec<_> = windows.iter().enumerate().map(widened).collect();
    // The best for the first so many windows.
    let mut upto = vec![(0.0, Vec::new())];
    for (last, span) in spans.iter().enumerate() {
        let run = |first: usize| Span::new(spans[first].start, span.end);
        let total = |first: usize| upto[first].0 + gain(run(first)) - COST;
        upto.push(match best(0..=last, total).filter(|best| best.1 > upto[last].0) {
            Some((first, total)) => (total, [&upto[first].1[..], &[run(first)]].concat()),
            None => upto[last].clone(),
        });
    }
    upto.pop().unwrap_or_default()
}
