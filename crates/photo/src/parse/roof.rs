//! The roof's rows, its hips and its chimneys.

use ndarray::Axis;

use super::best;
use crate::canvas::{FLOOR, floors, zip};
use crate::evidence::Evidence;
use crate::layout::{Label, Roof};
use crate::mrf::{Chain, STEP, pixels, steps};
use crate::sums::{Rect, Span, Sums};

/// In floors.
const LOWEST: f32 = 0.15;
const WIDEST_HIP: f32 = 1.5;
const CHIMNEY_WIDTHS: [f32; 2] = [0.1, 0.9];
const TALLEST_CHIMNEY: f32 = 1.0;
/// How much it counts against a chimney that no sky is beside it.
const CROWDING: f32 = 10.0;
/// What a chimney must gain, in square floors.
const CHIMNEY_COST: f32 = 0.01;

pub fn find(evidence: &Evidence) -> Roof {
    let (rows, width) = evidence.of(Label::Wall).dim();
    // The sum over the rows above each one, if each pixel takes the best of these labels.
    let above = |labels: &[Label]| {
        let planes = labels.iter().map(|&label| evidence.of(label).clone());
        let best = planes.reduce(|a, b| zip(&a, &b, f32::max)).expect("there is a label");
        let mut sums = vec![0.0];
        sums.extend(best.sum_axis(Axis(1)));
        (1..sums.len()).for_each(|y| sums[y] += sums[y - 1]);
        sums
    };
    let sky = above(&[Label::Sky, Label::Chimney]);
    let roof = above(&[Label::Roof, Label::Window]);
    let wall = above(&[Label::Wall, Label::Window, Label::Balcony]);
    let last = rows - floors(0.5).min(rows);
    let options = (0..=last).flat_map(|top| {
        let eaves = (top + floors(LOWEST)..=last.min(top + floors(3.0))).chain([top]);
        eaves.map(move |eaves| Span::new(top, eaves))
    });
    let score = |Span { start, end }| sky[start] + roof[end] - roof[start] - wall[end];
    let rows = best(options, score).unwrap_or_default().0;

    let open = Sums::new(&(evidence.of(Label::Sky) - evidence.of(Label::Roof)));
    let hips = [0, 1].map(|side| {
        let cut_off = |hip: usize| {
            let row = |y: usize| {
                let cut = hip * (rows.end - y) / rows.len();
                let x = if side == 0 { Span::new(0, cut) } else { Span::new(width - cut, width) };
                open.sum(Rect { x, y: Span::new(y, y + 1) })
            };
            rows.range().map(row).sum()
        };
        best(0..=floors(WIDEST_HIP).min(width / 3), cut_off).unwrap_or_default().0
    });
    Roof { rows, hips, dormers: Vec::new(), chimneys: chimneys(evidence, rows.start) }
}

fn chimneys(evidence: &Evidence, foot: usize) -> Vec<Rect> {
    let gain = evidence.of(Label::Chimney) - evidence.of(Label::Sky);
    let (width, gain) = (gain.ncols(), Sums::new(&gain));
    let tallest = |span: Span| {
        let tops = (foot.saturating_sub(floors(TALLEST_CHIMNEY))..foot).step_by(STEP);
        let rects = tops.map(|top| Rect { x: pixels(span, 0), y: Span::new(top, foot) });
        best(rects, |rect| gain.sum(rect)).unwrap_or_default()
    };
    let [narrowest, widest] = CHIMNEY_WIDTHS.map(steps);
    let cost = |span| {
        // A chimney stands free. What goes on to its sides is a gable, a tree or another house.
        let (rect, inside) = tallest(span);
        let around = gain.sum(Rect { x: rect.x.grown(floors(0.08)), ..rect }) - inside;
        CHIMNEY_COST - (inside - CROWDING * around.max(0.0)) / (FLOOR * FLOOR)
    };
    let (_, spans) = Chain::loose(width / STEP, narrowest..=widest, 1).solve(cost, |_, _| 0.0);
    spans.into_iter().map(|span| tallest(span).0).collect()
}
