//! Finds balconies: railings at the sills of one window, of several, or of a whole floor.

use super::search::{Scored, adjust, best};
use crate::canvas::{FLOOR_PX, floors_to_px};
use crate::integral::IntegralImage;
use crate::layout::{Floor, Label, Opening};
use crate::mrf::STEP_PX;
use crate::region::{Rect, Span};

/// The least height of a balcony's railing, in floor heights.
const MIN_HEIGHT_FLOORS: f32 = 0.16;
/// The greatest height of a balcony's railing, in floor heights.
const MAX_HEIGHT_FLOORS: f32 = 0.4;
/// How far a railing's top may lie above the mean sill of its floor's windows, in floor heights.
const MAX_ABOVE_SILL_FLOORS: f32 = 0.35;
/// How far a railing's top may lie below the mean sill of its floor's windows, in floor heights.
const MAX_BELOW_SILL_FLOORS: f32 = 0.06;
/// How far a railing's foot may lie above the mean sill of its floor's windows, in floor heights.
const MAX_FOOT_GAP_FLOORS: f32 = 0.05;
/// How far a railing's top must lie below the mean head of its floor's windows.
const MIN_BELOW_HEAD_FLOORS: f32 = 0.08;
/// How far a railing's foot may hang into the floor below.
const MAX_SAG_FLOORS: f32 = 0.15;
/// How far a railing may reach beyond its window's side towards the next window, in floor heights.
const MAX_OVERHANG_FLOORS: f32 = 0.3;
/// How far a railing's top and foot may lie from those of the others on its floor.
const MAX_SHIFT_FLOORS: f32 = 0.06;
/// The greatest share of a window's height that a railing hides.
const MAX_HIDDEN_SHARE: f32 = 0.6;
/// A balcony is kept only if it gains more evidence than this. The gain is summed over its area,
/// which is measured in square floor heights.
const BALCONY_COST: f32 = 0.005;
/// The bonus for a railing that has exactly the rows of the others on its floor, in evidence times
/// square floor heights. A partial overlap earns a share of it.
const ALIGNMENT_BONUS: f32 = 0.06;

/// The pixel columns of some balconies on one floor, and how much more evidence their pixels have
/// as balconies than under their present labels.
#[derive(Clone, Default)]
struct BalconyRow {
    gain: f32,
    spans: Vec<Span>,
}

/// Finds the balconies of every floor but the lowest. A window behind a railing is extended down to
/// the railing's foot, and so is its floor. `gain` is the evidence gained by labelling a pixel as
/// balcony, and `width` is the canvas's.
pub fn add(storeys: &mut [Floor], gain: &IntegralImage, width: usize) {
    for at in 0..storeys.len().saturating_sub(1) {
        let below = &storeys[at + 1];
        let limit = below
            .openings
            .iter()
            .map(|opening| opening.rect.y.start)
            .min()
            .unwrap_or(below.rows.middle())
            .min(below.rows.start + floors_to_px(MAX_SAG_FLOORS));
        let floor = &mut storeys[at];
        floor.balconies = find(floor, limit.max(floor.rows.end), gain, width);
        for Opening { rect: window, .. } in &mut floor.openings {
            if let Some(balcony) = floor.balconies.iter().find(|rect| rect.x.iou(window.x) > 0.0) {
                window.y.end = window.y.end.max(balcony.y.end);
            }
        }
        let feet = floor.balconies.iter().map(|rect| rect.y.end);
        floor.rows.end = feet.fold(floor.rows.end, usize::max);
        storeys[at + 1].rows.start = storeys[at].rows.end;
    }
}

/// Returns the railings of one floor, which end no lower than the row `limit`. It chooses one band
/// of rows for all of them, and then fits each railing near that band.
fn find(floor: &Floor, limit: usize, gain: &IntegralImage, width: usize) -> Vec<Rect> {
    let windows: Vec<_> = floor
        .openings
        .iter()
        .filter(|opening| opening.label == Label::Window)
        .map(|opening| opening.rect)
        .collect();
    let Some(sill) =
        windows.iter().map(|rect| rect.y.end).sum::<usize>().checked_div(windows.len())
    else {
        return Vec::new();
    };
    let head = windows.iter().map(|rect| rect.y.start).sum::<usize>() / windows.len();
    let bounds = Span::new(head + floors_to_px(MIN_BELOW_HEAD_FLOORS), limit);
    let tops = (sill.saturating_sub(floors_to_px(MAX_ABOVE_SILL_FLOORS)).max(bounds.start)
        ..=sill + floors_to_px(MAX_BELOW_SILL_FLOORS))
        .step_by(STEP_PX);
    let bands = tops.flat_map(|top| {
        let feet = (top + floors_to_px(MIN_HEIGHT_FLOORS)
            ..=limit.min(top + floors_to_px(MAX_HEIGHT_FLOORS)))
            .step_by(STEP_PX);
        feet.filter(move |&end| {
            end + floors_to_px(MAX_FOOT_GAP_FLOORS) >= sill
                && (end - top) as f32 <= MAX_HIDDEN_SHARE * (end - head) as f32
        })
        .map(move |end| Span::new(top, end))
    });
    let row_at = |y| best_row(&windows, width, |x| gain.sum(Rect { x, y }) / (FLOOR_PX * FLOOR_PX));
    let Some(Scored { value: band, .. }) = best(bands, |y| row_at(y).gain) else {
        return Vec::new();
    };
    let fit = |x: Span| {
        let score = |y: Span| {
            gain.sum(Rect { x, y }) / (FLOOR_PX * FLOOR_PX) + ALIGNMENT_BONUS * y.iou(band)
        };
        Rect { x, y: adjust(band, floors_to_px(MAX_SHIFT_FLOORS), bounds, score) }
    };
    row_at(band).spans.into_iter().map(fit).collect()
}

/// Chooses the columns of a floor's balconies by dynamic programming. Each balcony spans a run of
/// whole windows, and `gain` gives the evidence for one.
fn best_row(windows: &[Rect], width: usize, gain: impl Fn(Span) -> f32) -> BalconyRow {
    let overhang = floors_to_px(MAX_OVERHANG_FLOORS);
    // Each window's span is widened on either side as far as that gains evidence.
    let widened = |(at, &Rect { x, .. }): (usize, &Rect)| {
        let first = at.checked_sub(1).map_or(0, |at| {
            (windows[at].x.end.midpoint(x.start) + 1).max(x.start.saturating_sub(overhang))
        });
        let last = windows
            .get(at + 1)
            .map_or(width, |next| x.end.midpoint(next.x.start).min(x.end + overhang));
        let start = best((first..=x.start).rev(), |start| gain(Span::new(start, x.start)));
        let end = best(x.end..=last, |end| gain(Span::new(x.end, end)));
        Span::new(start.map_or(x.start, |best| best.value), end.map_or(x.end, |best| best.value))
    };
    let spans: Vec<_> = windows.iter().enumerate().map(widened).collect();
    // Entry `n` is the best choice for the first `n` windows.
    let mut best_prefix = vec![BalconyRow::default()];
    for (last, span) in spans.iter().enumerate() {
        let run = |first: usize| Span::new(spans[first].start, span.end);
        let total = |first: usize| best_prefix[first].gain + gain(run(first)) - BALCONY_COST;
        best_prefix.push(
            match best(0..=last, total).filter(|best| best.score > best_prefix[last].gain) {
                Some(Scored { value: first, score }) => BalconyRow {
                    gain: score,
                    spans: [&best_prefix[first].spans[..], &[run(first)]].concat(),
                },
                None => best_prefix[last].clone(),
            },
        );
    }
    best_prefix.pop().unwrap_or_default()
}
