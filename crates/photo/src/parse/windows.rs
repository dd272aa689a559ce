//! How much a rectangle is like a window, and the windows of one floor.

use ndarray::Array2;

use super::{adjust, best};
use crate::canvas::{Canvas, FLOOR, floors, gradients, smear};
use crate::evidence::Evidence;
use crate::layout::Label;
use crate::mrf::{self, STEP, pixels};
use crate::sums::{Rect, Span, Sums};

/// The area of a usual window, in pixels.
const AREA: f32 = 0.2 * FLOOR * FLOOR;
/// The heights of windows, in floors.
const HEIGHTS: [f32; 2] = [0.28, 0.85];
/// What an edge along a side and along the head or the sill weighs, in pixels of evidence.
const SIDE_EDGES: f32 = 3.0;
const END_EDGES: f32 = 2.0;
/// The pixels on each side that should be wall, and what they weigh.
const MARGIN: usize = 5;
const SURROUND: f32 = 0.25;
/// What a window must score; how much less in a column; and how much more on a roof.
const COST: f32 = 0.4;
const IN_COLUMN: f32 = 0.55;
const DORMER_COST: f32 = 0.3;
/// What a score below 0 weighs where a window is expected.
const MISSING: f32 = 0.3;
/// How far a window's head and sill may stray from those of its floor, in floors; what that
/// costs at all, and what for the overlap lost.
const STRAY: f32 = 0.1;
const STRAY_COSTS: [f32; 2] = [0.06, 0.3];
/// The least roof above a dormer's window, in floors.
const RIDGE: f32 = 0.08;

/// How strongly upright and level edges run through each pixel, about 0 on average.
pub struct Edges(pub [Sums; 2]);

impl Edges {
    pub fn new(canvas: &Canvas) -> Self {
        let ([across, down], hues) = (gradients(&canvas.light), gradients(&canvas.blue));
        Self([(across, &hues[0], [0, 2]), (down, &hues[1], [2, 0])].map(|(light, hue, along)| {
            let strength = smear(&light, along).abs() + smear(hue, along).abs();
            let [strong] = canvas.quantiles(&strength, [0.9]);
            let strength = strength.mapv_into(|value| (value / strong.max(0.01)).min(1.5));
            Sums::new(&(&strength - strength.mean().unwrap_or_default()))
        }))
    }
}

pub struct Windows<'a> {
    gain: Sums,
    pub edges: &'a Edges,
    pub width: usize,
}

impl<'a> Windows<'a> {
    /// Over these labels. Shops and doors have no windows in them.
    pub fn new(evidence: &Evidence, labels: &Array2<Label>, edges: &'a Edges) -> Self {
        let mut gain = evidence.gain(Label::Window, labels);
        gain.zip_mut_with(labels, |gain, label| {
            if matches!(label, Label::Shop | Label::Door) {
                *gain = -1.0;
            }
        });
        Self { gain: Sums::new(&gain), edges, width: labels.ncols() }
    }

    /// About 1 for a clear window, and below 0 for wall.
    pub fn score(&self, rect @ Rect { x, y }: Rect) -> f32 {
        let line = |at: usize| Span::new(at, at).grown(1);
        let [upright, level] = &self.edges.0;
        let sides =
            upright.sum(Rect { x: line(x.start), y }) + upright.sum(Rect { x: line(x.end), y });
        let ends = level.sum(Rect { x, y: line(y.start) }) + level.sum(Rect { x, y: line(y.end) });
        let inside = self.gain.sum(rect);
        // Wall beside a window is expected, so it is measured from a score of -0.5.
        let beside =
            self.gain.sum(Rect { x: x.grown(MARGIN), y }) - inside + (MARGIN * y.len()) as f32;
        (inside - SURROUND * beside + SIDE_EDGES * sides + END_EDGES * ends) / AREA
    }

    /// The mean gain of a pixel.
    pub fn density(&self, rect: Rect) -> f32 {
        self.gain.mean(rect)
    }

    /// The rows that a window may take within `rows`.
    pub fn bands(rows: Span) -> impl Iterator<Item = Span> {
        rows.range().step_by(STEP).flat_map(move |top| {
            let heights =
                (floors(HEIGHTS[0])..=floors(HEIGHTS[1]).min(rows.end - top)).step_by(STEP);
            heights.map(move |height| Span::new(top, top + height))
        })
    }

    /// The score of windows in these rows of these columns. A missing one costs little.
    pub fn row_score(&self, y: Span, columns: &[Span]) -> f32 {
        columns.iter().map(|&x| soft(self.score(Rect { x, y }))).sum()
    }

    fn across(&self, y: Span, columns: &[Span], extra_cost: f32) -> Vec<Span> {
        let cost = |span: Span| {
            let x = pixels(span, 0);
            let next = columns.partition_point(|column| column.middle() < x.middle());
            let near = columns[next.saturating_sub(1)..].iter().take(2);
            let overlap = near.map(|column| column.overlap(x)).fold(0.0, f32::max);
            COST + extra_cost - IN_COLUMN * overlap * overlap - self.score(Rect { x, y })
        };
        let (_, spans) = mrf::windows(self.width / STEP).solve(cost, |_, _| 0.0);
        spans.into_iter().map(|span| pixels(span, 0)).collect()
    }

    /// The windows within `rows`, starting from the rows `band`. They lean to the columns and to
    /// one height, but the evidence may overrule both.
    pub fn in_floor(&self, rows: Span, band: Span, columns: &[Span], extra_cost: f32) -> Vec<Rect> {
        let first = self.across(band, columns, extra_cost);
        let band = best(Self::bands(rows), |y| self.row_score(y, &first))
            .filter(|_| !first.is_empty())
            .map_or(band, |best| best.0);
        let spans = self.across(band, columns, extra_cost);
        let band = adjust(band, 1, rows, |y| self.row_score(y, &spans));
        let fit = |&x: &Span| {
            let y = adjust(band, floors(STRAY), rows, |y| {
                self.score(Rect { x, y })
                    + STRAY_COSTS[0] * f32::from(y == band)
                    + STRAY_COSTS[1] * y.overlap(band)
            });
            let x = adjust(x, 1, Span::new(0, self.width), |x| self.score(Rect { x, y }));
            Rect { x, y }
        };
        spans.iter().map(fit).collect()
    }

    pub fn dormers(&self, rows: Span, columns: &[Span]) -> Vec<Rect> {
        let rows = Span::new(rows.start + floors(RIDGE), rows.end);
        let anywhere = |y: Span| {
            let starts = (0..self.width).step_by(floors(0.1));
            let spans = starts.map(|start| Span::new(start, start + floors(0.3)));
            spans.map(|x| self.score(Rect { x, y }).max(0.0)).sum::<f32>() / 3.0
                + self.row_score(y, columns)
        };
        let band = best(Self::bands(rows), anywhere);
        band.map(|(band, _)| self.in_floor(rows, band, columns, DORMER_COST)).unwrap_or_default()
    }
}

/// A score, with little weight below 0.
pub fn soft(score: f32) -> f32 {
    score.max(MISSING * score)
}
