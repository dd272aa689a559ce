//! Scores rectangles as windows, and finds the windows of one floor or of the roof.

use ndarray::Array2;

use super::search::{adjust, best};
use crate::canvas::{Canvas, FLOOR_PX, floors_to_px};
use crate::evidence::Evidence;
use crate::filters::{box_blur, gradients};
use crate::integral::IntegralImage;
use crate::layout::Label;
use crate::mrf::{self, STEP_PX, steps_to_px};
use crate::region::{Rect, Span};

/// How far along an edge its gradient is averaged, in each direction.
const EDGE_RADIUS_PX: usize = 2;
/// The quantile of a picture's edge strengths that is scaled to 1.
const UNIT_EDGE_QUANTILE: f32 = 0.9;
/// The least value that a picture's edge strengths are divided by, in log colour a pixel, so that
/// the noise of a blank picture stays small.
const MIN_UNIT_EDGE: f32 = 0.01;
/// Edge strengths are capped at this, on the scale where the picture's upper decile is 1.
const MAX_EDGE: f32 = 1.5;

/// The area of a typical window. A rectangle's summed evidence is divided by it, so that a clear
/// window scores about 1.
const TYPICAL_AREA_PX: f32 = 0.2 * FLOOR_PX * FLOOR_PX;
/// The least height of a window, in floor heights.
const MIN_HEIGHT_FLOORS: f32 = 0.28;
/// The greatest height of a window, in floor heights.
const MAX_HEIGHT_FLOORS: f32 = 0.85;
/// How many pixels of evidence one pixel of edge along a window's side is worth.
const SIDE_EDGE_WEIGHT: f32 = 3.0;
/// How many pixels of evidence one pixel of edge along a window's head or sill is worth.
const END_EDGE_WEIGHT: f32 = 2.0;
/// The width of the strip on each side of a window that should be wall.
const SURROUND_PX: usize = 5;
/// The weight with which window evidence in the strips left and right of a window, which should be
/// wall, counts against the window.
const SURROUND_WEIGHT: f32 = 0.25;
/// The score that a rectangle must exceed to be taken for a window, before bonuses and extra costs.
/// A clear window scores about 1.
const WINDOW_COST: f32 = 0.4;
/// How much less a window must score if it lies exactly in one of the facade's columns of windows.
/// A clear window scores about 1.
const COLUMN_BONUS: f32 = 0.55;
/// The factor on a negative window score where a floor crosses a column of windows, so that one
/// missing window costs little.
const MISSING_WEIGHT: f32 = 0.3;
/// How far a window's head and sill may lie from those of the others on its floor.
const MAX_SHIFT_FLOORS: f32 = 0.1;
/// The bonus for a window that has exactly the head and sill that its floor's windows share. A
/// clear window scores about 1.
const SAME_ROWS_BONUS: f32 = 0.06;
/// A window's score gains this, times the intersection over union of its rows and the rows that its
/// floor's windows share. A clear window scores about 1.
const ALIGNMENT_BONUS: f32 = 0.3;

/// How much more a window must score on a roof than on a wall. A clear window scores about 1.
const DORMER_COST: f32 = 0.3;
/// The least height of roof above a dormer's window.
const MIN_ABOVE_DORMER_FLOORS: f32 = 0.08;
/// The width of the trial windows by which the dormers' rows are chosen.
const TRIAL_WIDTH_FLOORS: f32 = 0.3;
/// The horizontal spacing, in floor heights, of the trial windows by which the dormers' rows are
/// chosen.
const TRIAL_SPACING_FLOORS: f32 = 0.1;
/// How many of the trial windows for dormers cover each pixel column, which is their width over
/// their spacing. Their summed score is divided by it.
const TRIAL_OVERLAP: f32 = 3.0;

/// Summed-area tables of the strength of the vertical and of the horizontal edges at each pixel.
/// Each strength is shifted to a mean of 0.
pub struct Edges {
    pub vertical: IntegralImage,
    pub horizontal: IntegralImage,
}

impl Edges {
    pub fn new(canvas: &Canvas) -> Self {
        let ([across, down], hues) = (gradients(&canvas.light), gradients(&canvas.blue));
        let [vertical, horizontal] =
            [(across, &hues[0], [0, EDGE_RADIUS_PX]), (down, &hues[1], [EDGE_RADIUS_PX, 0])].map(
                |(light, hue, along)| {
                    let strength = box_blur(&light, along).abs() + box_blur(hue, along).abs();
                    let [strong] = canvas.quantiles(&strength, [UNIT_EDGE_QUANTILE]);
                    let strength = strength
                        .mapv_into(|value| (value / strong.max(MIN_UNIT_EDGE)).min(MAX_EDGE));
                    IntegralImage::new(&(&strength - strength.mean().unwrap_or_default()))
                },
            );
        Self { vertical, horizontal }
    }
}

/// Scores rectangles of one canvas as windows.
pub struct WindowScorer<'a> {
    /// The evidence that each pixel gains by being labelled as window.
    gain: IntegralImage,
    pub edges: &'a Edges,
    /// The canvas's width in pixels.
    pub width: usize,
}

impl<'a> WindowScorer<'a> {
    /// Prepares to score windows that would replace `labels`. Shops and doors are scored as wall,
    /// so that no window is found inside them.
    pub fn new(evidence: &Evidence, labels: &Array2<Label>, edges: &'a Edges) -> Self {
        let mut gain = evidence.gain(Label::Window, labels);
        gain.zip_mut_with(labels, |gain, label| {
            if matches!(label, Label::Shop | Label::Door) {
                *gain = -1.0;
            }
        });
        Self { gain: IntegralImage::new(&gain), edges, width: labels.ncols() }
    }

    /// Scores a rectangle by the evidence inside it, the wall beside it and the edges around it. A
    /// clear window scores about 1, and wall scores below 0.
    pub fn score(&self, rect @ Rect { x, y }: Rect) -> f32 {
        let line = |at: usize| Span::new(at, at).grown(1);
        let Edges { vertical, horizontal } = self.edges;
        let sides =
            vertical.sum(Rect { x: line(x.start), y }) + vertical.sum(Rect { x: line(x.end), y });
        let ends = horizontal.sum(Rect { x, y: line(y.start) })
            + horizontal.sum(Rect { x, y: line(y.end) });
        let inside = self.gain.sum(rect);
        // Wall is expected beside a window, so the strips are measured against a gain of -0.5.
        let surround = self.gain.sum(Rect { x: x.grown(SURROUND_PX), y }) - inside
            + (SURROUND_PX * y.len()) as f32;
        (inside - SURROUND_WEIGHT * surround + SIDE_EDGE_WEIGHT * sides + END_EDGE_WEIGHT * ends)
            / TYPICAL_AREA_PX
    }

    /// Returns the mean evidence that a rectangle's pixels gain by being labelled as window.
    pub fn mean_gain(&self, rect: Rect) -> f32 {
        self.gain.mean(rect)
    }

    /// Returns every span of rows that a window could take within `rows`.
    pub fn bands(rows: Span) -> impl Iterator<Item = Span> {
        rows.range().step_by(STEP_PX).flat_map(move |top| {
            let heights = (floors_to_px(MIN_HEIGHT_FLOORS)
                ..=floors_to_px(MAX_HEIGHT_FLOORS).min(rows.end - top))
                .step_by(STEP_PX);
            heights.map(move |height| Span::new(top, top + height))
        })
    }

    /// Returns the total score of a window in the rows `y` of each column. A missing window costs
    /// little.
    pub fn row_score(&self, y: Span, columns: &[Span]) -> f32 {
        columns.iter().map(|&x| discount_missing(self.score(Rect { x, y }))).sum()
    }

    /// Returns the pixel columns of the windows in the rows `y`. Each must score `extra_cost` more
    /// than usual, and less if it lies in one of `columns`.
    fn in_band(&self, y: Span, columns: &[Span], extra_cost: f32) -> Vec<Span> {
        let cost = |span: Span| {
            let x = steps_to_px(span, 0);
            let next = columns.partition_point(|column| column.middle() < x.middle());
            let near = columns[next.saturating_sub(1)..].iter().take(2);
            let overlap = near.map(|column| column.iou(x)).fold(0.0, f32::max);
            WINDOW_COST + extra_cost - COLUMN_BONUS * overlap * overlap - self.score(Rect { x, y })
        };
        let spans = mrf::window_chain(self.width / STEP_PX).solve(cost, |_, _| 0.0).spans;
        spans.into_iter().map(|span| steps_to_px(span, 0)).collect()
    }

    /// Returns the windows within `rows`, searching from the rows `band`. They are drawn towards
    /// the `columns` and towards one common height, but strong evidence overrules both.
    pub fn in_floor(&self, rows: Span, band: Span, columns: &[Span], extra_cost: f32) -> Vec<Rect> {
        let first = self.in_band(band, columns, extra_cost);
        let band = best(Self::bands(rows), |y| self.row_score(y, &first))
            .filter(|_| !first.is_empty())
            .map_or(band, |best| best.value);
        let spans = self.in_band(band, columns, extra_cost);
        let band = adjust(band, 1, rows, |y| self.row_score(y, &spans));
        let fit = |&x: &Span| {
            let y = adjust(band, floors_to_px(MAX_SHIFT_FLOORS), rows, |y| {
                self.score(Rect { x, y })
                    + SAME_ROWS_BONUS * f32::from(y == band)
                    + ALIGNMENT_BONUS * y.iou(band)
            });
            let x = adjust(x, 1, Span::new(0, self.width), |x| self.score(Rect { x, y }));
            Rect { x, y }
        };
        spans.iter().map(fit).collect()
    }

    /// Returns the windows of the dormers in a roof with these `rows`. They all lie in about one
    /// band.
    pub fn dormers(&self, rows: Span, columns: &[Span]) -> Vec<Rect> {
        let rows = Span::new(rows.start + floors_to_px(MIN_ABOVE_DORMER_FLOORS), rows.end);
        let band_score = |y: Span| {
            let starts = (0..self.width).step_by(floors_to_px(TRIAL_SPACING_FLOORS));
            let spans =
                starts.map(|start| Span::new(start, start + floors_to_px(TRIAL_WIDTH_FLOORS)));
            spans.map(|x| self.score(Rect { x, y }).max(0.0)).sum::<f32>() / TRIAL_OVERLAP
                + self.row_score(y, columns)
        };
        let band = best(Self::bands(rows), band_score);
        band.map(|band| self.in_floor(rows, band.value, columns, DORMER_COST)).unwrap_or_default()
    }
}

/// Returns a window's score as it is if it is positive, and scales it down if it is negative, so
/// that one missing window costs its row or column little.
pub fn discount_missing(score: f32) -> f32 {
    score.max(MISSING_WEIGHT * score)
}
