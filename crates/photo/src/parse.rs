//! From evidence to a layout, in the order of the grammar: roof, shops, floors and windows,
//! balconies. Each step takes what gains most over the labels of the steps before it.

mod balconies;
mod ground;
mod roof;
mod wall;
mod windows;

use crate::canvas::Canvas;
use crate::evidence::Evidence;
use crate::layout::{Floor, Label, Layout};
use crate::sums::{Span, Sums};
#[cfg(feature = "bench")]
pub use wall::Stripes;
use wall::Wall;
use windows::{Edges, Windows};

/// What stays the same from one parse of a canvas to the next.
pub struct Parser<'a> {
    canvas: &'a Canvas,
    edges: Edges,
}

impl<'a> Parser<'a> {
    pub fn new(canvas: &'a Canvas) -> Self {
        Self { canvas, edges: Edges::new(canvas) }
    }

    pub fn parse(&self, evidence: &Evidence) -> Layout {
        let shape = self.canvas.dim();
        let mut layout = Layout { shape, roof: roof::find(evidence), floors: Vec::new() };
        let rows = Span::new(layout.roof.rows.end, shape.0);
        let street = ground::find(evidence, rows);
        layout.floors = vec![Floor { rows, openings: street.clone(), balconies: Vec::new() }];

        let windows = Windows::new(evidence, &layout.labels(), &self.edges);
        let (floors, columns) = Wall::new(self.canvas, rows).split(&windows, &street);
        layout.floors = floors;
        layout.roof.dormers = windows.dormers(layout.roof.rows, &columns);
        ground::merge(&mut layout.floors, street);

        let railings = Sums::new(&evidence.gain(Label::Balcony, &layout.labels()));
        balconies::add(&mut layout.floors, &railings, shape.1);
        layout
    }
}

/// The best of `options` and its score.
fn best<T: Copy>(
    options: impl IntoIterator<Item = T>,
    score: impl Fn(T) -> f32,
) -> Option<(T, f32)> {
    let scored = options.into_iter().map(|option| (option, score(option)));
    scored.reduce(|best, next| if next.1 > best.1 { next } else { best })
}

/// The best span in `bounds` whose ends lie within `reach` of those of `span`, and which is at
/// least half as long.
fn adjust(span: Span, reach: usize, bounds: Span, score: impl Fn(Span) -> f32) -> Span {
    let near =
        |at: usize| at.saturating_sub(reach).max(bounds.start)..=(at + reach).min(bounds.end);
    let spans =
        near(span.start).flat_map(|start| near(span.end).map(move |end| Span::new(start, end)));
    best(spans.filter(|other| 2 * other.len() >= span.len()), score).map_or(span, |best| best.0)
}
