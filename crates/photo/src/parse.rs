//! Fits a layout to evidence, in the order of the grammar: the roof, then shops and doors, then
//! floors and windows, and last balconies. Each step chooses what gains the most evidence over the
//! labels that the steps before it gave.

mod balconies;
mod ground;
mod roof;
mod search;
mod wall;
mod windows;

use crate::canvas::Canvas;
use crate::evidence::Evidence;
use crate::integral::IntegralImage;
use crate::layout::{Floor, Label, Layout};
use crate::region::Span;
#[cfg(feature = "bench")]
pub use wall::Stripes;
use wall::{WallGrid, WallSplitter};
use windows::{Edges, WindowScorer};

/// Fits layouts of roof, floors and openings to one rectified picture. It holds the picture's edge
/// strengths, which are computed once and serve several parses.
pub struct Parser<'a> {
    canvas: &'a Canvas,
    edges: Edges,
}

impl<'a> Parser<'a> {
    pub fn new(canvas: &'a Canvas) -> Self {
        Self { canvas, edges: Edges::new(canvas) }
    }

    /// Returns the layout that fits `evidence` best.
    pub fn parse(&self, evidence: &Evidence) -> Layout {
        let shape = self.canvas.dim();
        let mut layout = Layout { shape, roof: roof::find(evidence), floors: Vec::new() };
        let rows = Span::new(layout.roof.rows.end, layout.height());
        let street = ground::find(evidence, rows);
        layout.floors = vec![Floor { rows, openings: street.clone(), balconies: Vec::new() }];

        let windows = WindowScorer::new(evidence, &layout.labels(), &self.edges);
        let WallGrid { floors, columns } =
            WallSplitter::new(self.canvas, rows).split(&windows, &street);
        layout.floors = floors;
        layout.roof.dormers = windows.dormers(layout.roof.rows, &columns);
        ground::merge(&mut layout.floors, street);

        let railings = IntegralImage::new(&evidence.gain(Label::Balcony, &layout.labels()));
        let width = layout.width();
        balconies::add(&mut layout.floors, &railings, width);
        layout
    }
}
