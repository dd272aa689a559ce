//! Both MRFs of a photograph's wall, with their terms tuned and evaluated directly.

use terrane_paint::Error;

use crate::canvas::{Canvas, floors};
use crate::cues::Cues;
use crate::layout::Label;
use crate::mrf::{self, Tables, Terms, pixels};
use crate::parse::Stripes;
use crate::rectify::{View, rectify};
use crate::sums::{Rect, Span, Sums};
use crate::zones::Zones;
use crate::{Photo, analysis};

/// A wall's stripes, and its windows' evidence for the singleton potentials.
pub struct Mrfs {
    stripes: Stripes,
    windows: Sums,
    rows: Span,
    canvas: Canvas,
}

impl Mrfs {
    /// Of a rectified photograph.
    pub fn new(photo: &Photo) -> Result<Self, Error> {
        let (canvas, _) = analysis::canvas(&rectify(photo, View::Rectified)?, None)?;
        let zones = Zones::find(&canvas);
        let windows = Sums::new(Cues::new(&canvas).evidence(&canvas, &zones).of(Label::Window));
        let rows = Span::new(zones.roof.end, canvas.dim().0);
        Ok(Self { stripes: Stripes::new(&canvas, rows), windows, rows, canvas })
    }

    fn solve(&self, down: &impl Terms, across: &impl Terms) -> [f32; 2] {
        let x = Span::new(0, self.canvas.dim().1);
        let boundary = |step| {
            self.windows.mean(Rect { x, y: pixels(Span::new(step, step + 1), self.rows.start) })
        };
        let usual = self.windows.mean(Rect { x, y: self.rows });
        let column = |span: Span| {
            let x = pixels(span, 0);
            (usual - self.windows.mean(Rect { x, y: self.rows })) * x.len() as f32
                / floors(0.2) as f32
        };
        [
            mrf::floors(self.stripes.rows.count(), down, boundary, |_| 0.0).0,
            mrf::columns(self.stripes.columns.count(), across, column).0,
        ]
    }

    /// The least energies of floors and columns, with the tables built first.
    pub fn tuned(&self) -> [f32; 2] {
        self.solve(&Tables::new(&self.stripes.rows), &Tables::new(&self.stripes.columns))
    }

    /// The same by the same solver, with each term summed over its pixels.
    pub fn direct(&self) -> [f32; 2] {
        self.solve(&self.stripes.rows, &self.stripes.columns)
    }
}
