//! Finds the roof's rows, its hips and its chimneys.

use ndarray::Axis;

use super::search::{Scored, best};
use crate::canvas::{FLOOR_PX, floors_to_px};
use crate::evidence::Evidence;
use crate::filters::zip;
use crate::integral::IntegralImage;
use crate::layout::{Label, Roof};
use crate::mrf::{Chain, STEP_PX, floors_to_steps, steps_to_px};
use crate::region::{Rect, Span};

/// The least height of a roof that shows at all.
const MIN_ROOF_FLOORS: f32 = 0.15;
/// The greatest height of a roof, in floor heights.
const MAX_ROOF_FLOORS: f32 = 3.0;
/// The least height of the wall that is left under the roof.
const MIN_WALL_FLOORS: f32 = 0.5;
/// The greatest width of a hip, the sloping end of a roof, in floor heights. A hip also takes no
/// more than a third of the facade's width.
const MAX_HIP_FLOORS: f32 = 1.5;
/// The least and the greatest width of a chimney, in floor heights.
const CHIMNEY_WIDTHS_FLOORS: [f32; 2] = [0.1, 0.9];
/// The greatest height of a chimney above the roof's top.
const MAX_CHIMNEY_HEIGHT_FLOORS: f32 = 1.0;
/// The width of the strip on each side of a chimney that should be sky.
const CHIMNEY_CLEARANCE_FLOORS: f32 = 0.08;
/// The weight with which chimney evidence in the strips left and right of a chimney, which should
/// be sky, counts against the chimney.
const CROWDING_WEIGHT: f32 = 10.0;
/// A chimney is kept only if it gains more evidence over sky than this. The gain is summed over its
/// area, which is measured in square floor heights.
const CHIMNEY_COST: f32 = 0.01;

/// Returns the roof, without its dormers. Its rows are those that best divide the canvas into sky,
/// roof and wall.
pub fn find(evidence: &Evidence) -> Roof {
    let (rows, width) = evidence.of(Label::Wall).dim();
    // This gives for each row the evidence of all rows above it, where each pixel takes the best of
    // these labels.
    let above = |labels: &[Label]| {
        let channels = labels.iter().map(|&label| evidence.of(label).clone());
        let best = channels.reduce(|a, b| zip(&a, &b, f32::max)).expect("there is a label");
        let mut sums = vec![0.0];
        sums.extend(best.sum_axis(Axis(1)));
        (1..sums.len()).for_each(|y| sums[y] += sums[y - 1]);
        sums
    };
    let sky = above(&[Label::Sky, Label::Chimney]);
    let roof = above(&[Label::Roof, Label::Window]);
    let wall = above(&[Label::Wall, Label::Window, Label::Balcony]);
    let last = rows - floors_to_px(MIN_WALL_FLOORS).min(rows);
    let options = (0..=last).flat_map(|top| {
        let eaves = (top + floors_to_px(MIN_ROOF_FLOORS)
            ..=last.min(top + floors_to_px(MAX_ROOF_FLOORS)))
            .chain([top]);
        eaves.map(move |eaves| Span::new(top, eaves))
    });
    let score = |Span { start, end }| sky[start] + roof[end] - roof[start] - wall[end];
    let rows = best(options, score).unwrap_or_default().value;

    let sky_gain = IntegralImage::new(&(evidence.of(Label::Sky) - evidence.of(Label::Roof)));
    let hips = [0, 1].map(|side| {
        let cut_off = |hip: usize| {
            let row = |y: usize| {
                let cut = hip * (rows.end - y) / rows.len();
                let x = if side == 0 { Span::new(0, cut) } else { Span::new(width - cut, width) };
                sky_gain.sum(Rect { x, y: Span::new(y, y + 1) })
            };
            rows.range().map(row).sum()
        };
        best(0..=floors_to_px(MAX_HIP_FLOORS).min(width / 3), cut_off).unwrap_or_default().value
    });
    Roof { rows, hips, dormers: Vec::new(), chimneys: chimneys(evidence, rows.start) }
}

/// Returns the chimneys that stand on the row `foot`, which is the roof's top.
fn chimneys(evidence: &Evidence, foot: usize) -> Vec<Rect> {
    let gain = evidence.of(Label::Chimney) - evidence.of(Label::Sky);
    let (width, gain) = (gain.ncols(), IntegralImage::new(&gain));
    let best_rect = |span: Span| {
        let tops =
            (foot.saturating_sub(floors_to_px(MAX_CHIMNEY_HEIGHT_FLOORS))..foot).step_by(STEP_PX);
        let rects = tops.map(|top| Rect { x: steps_to_px(span, 0), y: Span::new(top, foot) });
        best(rects, |rect| gain.sum(rect)).unwrap_or_default()
    };
    let [narrowest, widest] = CHIMNEY_WIDTHS_FLOORS.map(floors_to_steps);
    let cost = |span| {
        // A chimney stands free. A shape that continues sideways is a gable, a tree or another
        // house.
        let Scored { value: rect, score: inside } = best_rect(span);
        let around = gain
            .sum(Rect { x: rect.x.grown(floors_to_px(CHIMNEY_CLEARANCE_FLOORS)), ..rect })
            - inside;
        CHIMNEY_COST - (inside - CROWDING_WEIGHT * around.max(0.0)) / (FLOOR_PX * FLOOR_PX)
    };
    let spans =
        Chain::independent(width / STEP_PX, narrowest..=widest, 1).solve(cost, |_, _| 0.0).spans;
    spans.into_iter().map(|span| best_rect(span).value).collect()
}
