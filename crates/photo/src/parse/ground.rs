//! Finds shops and doors, which are the openings that reach down to the street.

use super::search::{Scored, best};
use crate::canvas::{FLOOR_PX, floors_to_px};
use crate::evidence::Evidence;
use crate::filters::zip;
use crate::integral::IntegralImage;
use crate::layout::{Floor, Label, Opening};
use crate::mrf::{Chain, STEP_PX, floors_to_steps, steps_to_px};
use crate::region::{Rect, Span, region_mut};

/// The least and the greatest height of a shop, in floor heights.
const SHOP_HEIGHTS_FLOORS: [f32; 2] = [0.9, 1.7];
/// A shop front that is narrower than this many floor heights is labelled as a door, unless it
/// adjoins a door.
const MIN_SHOP_WIDTH_FLOORS: f32 = 0.7;
/// The widest shop front that is tried as one span. Wider ones are joined from several.
const MAX_SHOP_WIDTH_FLOORS: f32 = 8.0;
/// How far a shop's top may lie from the lintel that all shops share.
const MAX_LINTEL_SHIFT_FLOORS: f32 = 0.2;
/// A shop front whose pixels have on average no more than this much more evidence for shop or door
/// than for wall is taken for a wall in shade, and is dropped.
const MIN_SHOP_GAIN: f32 = 0.15;
/// This is subtracted from a pixel's evidence for a window before that competes with a shop or a
/// door, since shops have windows too.
const WINDOW_DISCOUNT: f32 = 0.25;
/// A shop is kept only if it gains more evidence over wall than this. The gain is summed over its
/// area, which is measured in square floor heights.
const SHOP_COST: f32 = 0.15;
/// The spacing of the columns at which a shop may start or end. It is coarser than for windows.
const SHOP_STEP_PX: usize = 2 * STEP_PX;

/// The least and the greatest width of a door, in floor heights.
const DOOR_WIDTHS_FLOORS: [f32; 2] = [0.25, 0.9];
/// The least and the greatest height of a door, in floor heights.
const DOOR_HEIGHTS_FLOORS: [f32; 2] = [0.55, 1.4];
/// The least gap between two doors, in floor heights.
const MIN_DOOR_GAP_FLOORS: f32 = 0.1;
/// A window of a door's height that ends at most this far above the street is a door.
const MAX_DOORSTEP_FLOORS: f32 = 0.06;
/// A door is kept only if it gains more evidence than this over the wall or shop that it replaces.
/// The gain is summed over its area, which is measured in square floor heights.
const DOOR_COST: f32 = 0.03;

/// Returns the shops and doors of the wall in `rows`, which end at the street. Shops are found
/// first, and doors are then cut out of them or out of the wall.
pub fn find(evidence: &Evidence, rows: Span) -> Vec<Opening> {
    let wall = zip(evidence.of(Label::Wall), evidence.of(Label::Window), |wall, window| {
        wall.max(window - WINDOW_DISCOUNT)
    });
    let width = wall.ncols();
    let front = zip(evidence.of(Label::Shop), evidence.of(Label::Door), f32::max);
    let gain = IntegralImage::new(&(front - &wall));
    let mut shops = shops(&gain, rows, width);

    let mut under = wall;
    for &rect in &shops {
        region_mut(&mut under, rect)
            .assign(&evidence.of(Label::Shop).slice(ndarray::s![rect.y.range(), rect.x.range()]));
    }
    let doors = doors(&IntegralImage::new(&(evidence.of(Label::Door) - under)), rows, width);
    for door in &doors {
        let sides = [Span::new(0, door.x.start), Span::new(door.x.end, width)];
        let halves = shops
            .iter()
            .flat_map(|&shop| sides.map(|side| Rect { x: shop.x.intersection(side), ..shop }));
        shops = halves.filter(|shop| shop.x.len() >= floors_to_px(DOOR_WIDTHS_FLOORS[0])).collect();
    }
    shops.retain(|&shop| gain.mean(shop) > MIN_SHOP_GAIN);
    let beside_door = |shop: Rect| doors.iter().any(|door| door.x.grown(1).iou(shop.x) > 0.0);
    let label = |shop: Rect| {
        let is_door = shop.x.len() < floors_to_px(MIN_SHOP_WIDTH_FLOORS) && !beside_door(shop);
        Opening { label: if is_door { Label::Door } else { Label::Shop }, rect: shop }
    };
    shops
        .into_iter()
        .map(label)
        .chain(doors.iter().map(|&rect| Opening { label: Label::Door, rect }))
        .collect()
}

/// Returns the spans that end at the street, the end of `rows`, and are from `low` to `high` floors
/// tall.
fn heights(rows: Span, [low, high]: [f32; 2]) -> impl Iterator<Item = Span> {
    let heights = (floors_to_px(low)..=floors_to_px(high).min(rows.len())).step_by(STEP_PX);
    heights.map(move |height| Span::new(rows.end - height, rows.end))
}

/// Returns the shop fronts. They are found together under one lintel, and each then takes a height
/// of its own near that lintel.
fn shops(gain: &IntegralImage, rows: Span, width: usize) -> Vec<Rect> {
    let columns = |span: Span| {
        Span::new(span.start * SHOP_STEP_PX, span.end * SHOP_STEP_PX)
            .intersection(Span::new(0, width))
    };
    let sizes = floors_to_px(DOOR_WIDTHS_FLOORS[0]) / SHOP_STEP_PX
        ..=floors_to_px(MAX_SHOP_WIDTH_FLOORS) / SHOP_STEP_PX;
    let chain = Chain::independent(width.div_ceil(SHOP_STEP_PX), sizes, 0);
    let under = |y: Span| {
        let cost =
            |span| SHOP_COST - gain.sum(Rect { x: columns(span), y }) / (FLOOR_PX * FLOOR_PX);
        chain.solve(cost, |_, _| 0.0)
    };
    let options = || heights(rows, SHOP_HEIGHTS_FLOORS);
    let Some(Scored { value: lintel, .. }) = best(options().step_by(2), |y| -under(y).energy)
    else {
        return Vec::new();
    };
    let spans = under(lintel).spans;
    let joined = spans.chunk_by(|a, b| a.end == b.start);
    let fit = |x: Span| {
        let near = options()
            .filter(|y| y.start.abs_diff(lintel.start) <= floors_to_px(MAX_LINTEL_SHIFT_FLOORS));
        best(near.map(|y| Rect { x, y }), |rect| gain.sum(rect)).map(|best| best.value)
    };
    joined.filter_map(|run| fit(columns(Span::new(run[0].start, run[run.len() - 1].end)))).collect()
}

/// Returns the doors, each with the height that gains the most evidence.
fn doors(gain: &IntegralImage, rows: Span, width: usize) -> Vec<Rect> {
    let best_rect = |span: Span| {
        let rects = heights(rows, DOOR_HEIGHTS_FLOORS).map(|y| Rect { x: steps_to_px(span, 0), y });
        best(rects, |rect| gain.sum(rect)).unwrap_or_default()
    };
    let [narrowest, widest] = DOOR_WIDTHS_FLOORS.map(floors_to_steps);
    let cost = |span| DOOR_COST - best_rect(span).score / (FLOOR_PX * FLOOR_PX);
    let chain = Chain::independent(
        width / STEP_PX,
        narrowest..=widest,
        floors_to_steps(MIN_DOOR_GAP_FLOORS),
    );
    let spans = chain.solve(cost, |_, _| 0.0).spans;
    spans.into_iter().map(|span| best_rect(span).value).collect()
}

/// Puts shops and doors into the lowest floor, in place of the windows in their columns. A tall
/// window that reaches the street becomes a door.
pub fn merge(storeys: &mut [Floor], street: Vec<Opening>) {
    let Some(lowest) = storeys.last_mut() else { return };
    lowest
        .openings
        .retain(|window| street.iter().all(|other| other.rect.x.iou(window.rect.x) == 0.0));
    let rows = lowest.rows;
    for Opening { label, rect } in &mut lowest.openings {
        if rows.end - rect.y.end <= floors_to_px(MAX_DOORSTEP_FLOORS)
            && rect.y.len() >= floors_to_px(DOOR_HEIGHTS_FLOORS[0])
        {
            (*label, rect.y.end) = (Label::Door, rows.end);
        }
    }
    lowest.openings.extend(street.into_iter().map(|Opening { label, rect }| Opening {
        label,
        rect: Rect { y: rect.y.intersection(rows), ..rect },
    }));
    lowest.openings.sort_by_key(|opening| opening.rect.x.start);
}
