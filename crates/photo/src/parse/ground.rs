//! Shops and doors: what reaches down to the street.

use super::best;
use crate::canvas::{FLOOR, floors, zip};
use crate::evidence::Evidence;
use crate::layout::{Floor, Label};
use crate::mrf::{Chain, STEP, pixels, steps};
use crate::sums::{Rect, Span, Sums};

/// In floors. A narrower shop is a door, and so is a window that ends within a step of the street.
const SHOP_HEIGHTS: [f32; 2] = [0.9, 1.7];
const STEP_UP: f32 = 0.06;
const NARROWEST_SHOP: f32 = 0.7;
const DOOR_WIDTHS: [f32; 2] = [0.25, 0.9];
const DOOR_HEIGHTS: [f32; 2] = [0.55, 1.4];
/// The widest front that is tried as one; wider ones are joined from several.
const WIDEST_SHOP: f32 = 8.0;
/// A front that gains less for each pixel is a wall in shade.
const FAINTEST: f32 = 0.15;
/// Shops have windows too, so those count this much less against one.
const WINDOW_SLACK: f32 = 0.25;
/// What each must gain, in square floors.
const SHOP_COST: f32 = 0.15;
const DOOR_COST: f32 = 0.03;
/// Shop fronts are looked for on a coarser grid than windows.
const COARSE: usize = 2 * STEP;

pub type Openings = Vec<(Label, Rect)>;

/// Within `rows`, which end at the street.
pub fn find(evidence: &Evidence, rows: Span) -> Openings {
    let wall = zip(evidence.of(Label::Wall), evidence.of(Label::Window), |wall, window| {
        wall.max(window - WINDOW_SLACK)
    });
    let width = wall.ncols();
    let front = zip(evidence.of(Label::Shop), evidence.of(Label::Door), f32::max);
    let gain = Sums::new(&(front - &wall));
    let mut shops = shops(&gain, rows, width);

    let mut under = wall;
    for &rect in &shops {
        rect.of(&mut under)
            .assign(&evidence.of(Label::Shop).slice(ndarray::s![rect.y.range(), rect.x.range()]));
    }
    let doors = doors(&Sums::new(&(evidence.of(Label::Door) - under)), rows, width);
    for door in &doors {
        let sides = [Span::new(0, door.x.start), Span::new(door.x.end, width)];
        let halves = shops
            .iter()
            .flat_map(|&shop| sides.map(|side| Rect { x: shop.x.within(side), ..shop }));
        shops = halves.filter(|shop| shop.x.len() >= floors(DOOR_WIDTHS[0])).collect();
    }
    shops.retain(|&shop| gain.mean(shop) > FAINTEST);
    let beside_door = |shop: Rect| doors.iter().any(|door| door.x.grown(1).overlap(shop.x) > 0.0);
    let label = |shop: Rect| {
        let is_door = shop.x.len() < floors(NARROWEST_SHOP) && !beside_door(shop);
        (if is_door { Label::Door } else { Label::Shop }, shop)
    };
    shops.into_iter().map(label).chain(doors.iter().map(|&door| (Label::Door, door))).collect()
}

/// The rows from each of these heights down to the street.
fn heights(rows: Span, [low, high]: [f32; 2]) -> impl Iterator<Item = Span> {
    let heights = (floors(low)..=floors(high).min(rows.len())).step_by(STEP);
    heights.map(move |height| Span::new(rows.end - height, rows.end))
}

/// They are found under one lintel, and then each takes a height of its own near that.
fn shops(gain: &Sums, rows: Span, width: usize) -> Vec<Rect> {
    let columns =
        |span: Span| Span::new(span.start * COARSE, span.end * COARSE).within(Span::new(0, width));
    let sizes = floors(DOOR_WIDTHS[0]) / COARSE..=floors(WIDEST_SHOP) / COARSE;
    let chain = Chain::loose(width.div_ceil(COARSE), sizes, 0);
    let under = |y: Span| {
        let cost = |span| SHOP_COST - gain.sum(Rect { x: columns(span), y }) / (FLOOR * FLOOR);
        chain.solve(cost, |_, _| 0.0)
    };
    let options = || heights(rows, SHOP_HEIGHTS);
    let Some((lintel, _)) = best(options().step_by(2), |y| -under(y).0) else { return Vec::new() };
    let spans = under(lintel).1;
    let joined = spans.chunk_by(|a, b| a.end == b.start);
    let fit = |x: Span| {
        let near = options().filter(|y| y.start.abs_diff(lintel.start) <= floors(0.2));
        best(near.map(|y| Rect { x, y }), |rect| gain.sum(rect)).map(|best| best.0)
    };
    joined.filter_map(|run| fit(columns(Span::new(run[0].start, run[run.len() - 1].end)))).collect()
}

fn doors(gain: &Sums, rows: Span, width: usize) -> Vec<Rect> {
    let tallest = |span: Span| {
        let rects = heights(rows, DOOR_HEIGHTS).map(|y| Rect { x: pixels(span, 0), y });
        best(rects, |rect| gain.sum(rect)).unwrap_or_default()
    };
    let [narrowest, widest] = DOOR_WIDTHS.map(steps);
    let cost = |span| DOOR_COST - tallest(span).1 / (FLOOR * FLOOR);
    let (_, spans) =
        Chain::loose(width / STEP, narrowest..=widest, steps(0.1)).solve(cost, |_, _| 0.0);
    spans.into_iter().map(|span| tallest(span).0).collect()
}

/// Puts shops and doors into the lowest floor, in place of the windows in their columns.
pub fn merge(storeys: &mut [Floor], street: Openings) {
    let Some(lowest) = storeys.last_mut() else { return };
    lowest
        .openings
        .retain(|(_, window)| street.iter().all(|(_, other)| other.x.overlap(window.x) == 0.0));
    let rows = lowest.rows;
    for (label, rect) in &mut lowest.openings {
        if rows.end - rect.y.end <= floors(STEP_UP) && rect.y.len() >= floors(DOOR_HEIGHTS[0]) {
            (*label, rect.y.end) = (Label::Door, rows.end);
        }
    }
    lowest.openings.extend(
        street.into_iter().map(|(label, rect)| (label, Rect { y: rect.y.within(rows), ..rect })),
    );
    lowest.openings.sort_by_key(|(_, rect)| rect.x.start);
}
