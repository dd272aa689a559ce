//! What a parse finds, in the pixels of the canvas, and its label image.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use crate::sums::{Rect, Span};

/// What a pixel shows.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub enum Label {
    Window,
    #[default]
    Wall,
    Balcony,
    Door,
    Roof,
    Sky,
    Shop,
    Chimney,
}

impl Label {
    pub const ALL: [Self; 8] = {
        use Label::*;
        [Window, Wall, Balcony, Door, Roof, Sky, Shop, Chimney]
    };

    /// The colour of the ECP data set's labels.
    pub fn colour(self) -> [u8; 3] {
        match self {
            Self::Window => [255, 0, 0],
            Self::Wall => [255, 255, 0],
            Self::Balcony => [128, 0, 255],
            Self::Door => [255, 128, 0],
            Self::Roof => [0, 0, 255],
            Self::Sky => [128, 255, 255],
            Self::Shop => [0, 255, 0],
            Self::Chimney => [128, 128, 128],
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Floor {
    pub rows: Span,
    /// Windows, doors and shops from the left. They lie within the rows, and share no column.
    pub openings: Vec<(Label, Rect)>,
    /// Their railings, which hide what is behind them.
    pub balconies: Vec<Rect>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Roof {
    /// From its top to the eaves; empty if no roof shows.
    pub rows: Span,
    /// How far its top is set in on the left and on the right.
    pub hips: [usize; 2],
    /// Their windows.
    pub dormers: Vec<Rect>,
    pub chimneys: Vec<Rect>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Layout {
    /// Rows and columns.
    pub shape: (usize, usize),
    pub roof: Roof,
    /// From the eaves down to the last row.
    pub floors: Vec<Floor>,
}

impl Roof {
    /// The columns that it covers in row `y`.
    pub fn columns(&self, y: usize, width: usize) -> Span {
        let [left, right] = self.hips.map(|hip| hip * (self.rows.end - y) / self.rows.len());
        Span::new(left, width - right)
    }
}

impl Layout {
    pub fn labels(&self) -> Array2<Label> {
        let (mut labels, width) = (Array2::from_elem(self.shape, Label::Wall), self.shape.1);
        let mut paint = |label, rect: Rect| rect.of(&mut labels).fill(label);
        paint(Label::Sky, Rect { x: Span::new(0, width), y: Span::new(0, self.roof.rows.end) });
        for y in self.roof.rows.range() {
            paint(Label::Roof, Rect { x: self.roof.columns(y, width), y: Span::new(y, y + 1) });
        }
        self.roof.chimneys.iter().for_each(|&rect| paint(Label::Chimney, rect));
        self.roof.dormers.iter().for_each(|&rect| paint(Label::Window, rect));
        let floors = || self.floors.iter();
        floors().flat_map(|floor| &floor.openings).for_each(|&(label, rect)| paint(label, rect));
        floors().flat_map(|floor| &floor.balconies).for_each(|&rect| paint(Label::Balcony, rect));
        labels
    }
}
