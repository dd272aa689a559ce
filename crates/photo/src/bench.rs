//! A benchmark of the two MRFs of a wall, with their terms taken from tables or summed directly.

use terrane_base::Error;

use crate::canvas::{Canvas, floors_to_px};
use crate::cues::Cues;
use crate::integral::IntegralImage;
use crate::layout::Label;
use crate::mrf::{self, TermTables, Terms, steps_to_px};
use crate::parse::Stripes;
use crate::rectify::{View, rectify};
use crate::region::{Rect, Span};
use crate::zones::Zones;
use crate::{Photo, analysis};

/// The benchmark's unary energy of a column of windows is the wall's mean window evidence minus the
/// column's, times the column's width divided by this many floor heights.
const UNIT_WIDTH_FLOORS: f32 = 0.2;

/// The inputs of the two Markov random fields that split a wall into floors and into columns of
/// windows: the wall's scanlines, and the window evidence for the unary energies.
pub struct Mrfs {
    stripes: Stripes,
    windows: IntegralImage,
    rows: Span,
    canvas: Canvas,
}

impl Mrfs {
    /// Prepares the MRFs of a photograph that is already rectified.
    pub fn new(photo: &Photo) -> Result<Self, Error> {
        let canvas = analysis::make_canvas(&rectify(photo, View::Rectified)?, None)?.canvas;
        let zones = Zones::find(&canvas);
        let windows =
            IntegralImage::new(Cues::new(&canvas).evidence(&canvas, &zones).of(Label::Window));
        let rows = Span::new(zones.roof.end, canvas.rows());
        Ok(Self { stripes: Stripes::new(&canvas, rows), windows, rows, canvas })
    }

    fn solve(&self, down: &impl Terms, across: &impl Terms) -> [f32; 2] {
        let x = Span::new(0, self.canvas.light.ncols());
        let boundary = |step| {
            self.windows
                .mean(Rect { x, y: steps_to_px(Span::new(step, step + 1), self.rows.start) })
        };
        let usual = self.windows.mean(Rect { x, y: self.rows });
        let column = |span: Span| {
            let x = steps_to_px(span, 0);
            (usual - self.windows.mean(Rect { x, y: self.rows })) * x.len() as f32
                / floors_to_px(UNIT_WIDTH_FLOORS) as f32
        };
        [
            mrf::find_floors(self.stripes.rows.count(), down, boundary, |_| 0.0).energy,
            mrf::find_columns(self.stripes.columns.count(), across, column).energy,
        ]
    }

    /// Solves the MRFs of the floors and of the columns with their image terms read from running
    /// sums, which it builds first. Returns the least energy of each.
    pub fn tuned(&self) -> [f32; 2] {
        self.solve(&TermTables::new(&self.stripes.rows), &TermTables::new(&self.stripes.columns))
    }

    /// Solves the MRFs of the floors and of the columns with each image term summed over its
    /// pixels. Returns the least energy of each, as the faster [`Self::tuned`] does.
    pub fn direct(&self) -> [f32; 2] {
        self.solve(&self.stripes.rows, &self.stripes.columns)
    }
}
