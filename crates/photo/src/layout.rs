//! The structure that parsing finds, in the pixels of the canvas.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use crate::region::{Rect, Span, region_mut};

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
    /// All labels, in the order of their discriminants and of a classifier's outputs.
    pub const ALL: [Self; 8] = {
        use Label::*;
        [Window, Wall, Balcony, Door, Roof, Sky, Shop, Chimney]
    };

    /// Returns the label's sRGB colour in the ECP data set of Paris facades.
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

/// A window, a door or a shop, with its rectangle in the rectified picture. It is serialised as the
/// pair of the two.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(from = "(Label, Rect)", into = "(Label, Rect)")]
pub struct Opening {
    pub label: Label,
    pub rect: Rect,
}

impl From<(Label, Rect)> for Opening {
    fn from((label, rect): (Label, Rect)) -> Self {
        Self { label, rect }
    }
}

impl From<Opening> for (Label, Rect) {
    fn from(Opening { label, rect }: Opening) -> Self {
        (label, rect)
    }
}

/// One storey of the wall, across the whole width of the canvas.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Floor {
    pub rows: Span,
    /// The floor's openings from left to right. They lie within its rows, and no two share a
    /// column.
    pub openings: Vec<Opening>,
    /// The railings of the floor's balconies, which hide what is behind them.
    pub balconies: Vec<Rect>,
}

/// The roof as it appears from the front: a trapezium on top of the wall.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Roof {
    /// The rows from the roof's top to the eaves. If no roof shows, the span is empty and lies at
    /// the wall's top.
    pub rows: Span,
    /// How many pixels the roof's top edge is set in on the left and on the right.
    pub hips: [usize; 2],
    /// The windows of the dormers.
    pub dormers: Vec<Rect>,
    pub chimneys: Vec<Rect>,
}

/// The roof and the floors of a facade, in pixels of the canvas: the rectified and scaled picture
/// that is parsed.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Layout {
    /// The number of rows and columns of the rectified picture that was parsed.
    pub shape: (usize, usize),
    pub roof: Roof,
    /// The floors from the eaves down to the canvas's last row, without gaps.
    pub floors: Vec<Floor>,
}

impl Roof {
    /// Returns the columns that the roof covers in row `y` of a canvas that is `width` pixels wide.
    pub fn columns(&self, y: usize, width: usize) -> Span {
        let [left, right] = self.hips.map(|hip| hip * (self.rows.end - y) / self.rows.len());
        Span::new(left, width - right)
    }
}

impl Layout {
    /// Returns the number of the canvas's columns.
    pub fn width(&self) -> usize {
        self.shape.1
    }

    /// Returns the number of the canvas's rows.
    pub fn height(&self) -> usize {
        self.shape.0
    }

    /// Paints the layout, and returns the label of each pixel.
    pub fn labels(&self) -> Array2<Label> {
        let (mut labels, width) = (Array2::from_elem(self.shape, Label::Wall), self.width());
        let mut paint = |label, rect: Rect| region_mut(&mut labels, rect).fill(label);
        paint(Label::Sky, Rect { x: Span::new(0, width), y: Span::new(0, self.roof.rows.end) });
        for y in self.roof.rows.range() {
            paint(Label::Roof, Rect { x: self.roof.columns(y, width), y: Span::new(y, y + 1) });
        }
        self.roof.chimneys.iter().for_each(|&rect| paint(Label::Chimney, rect));
        self.roof.dormers.iter().for_each(|&rect| paint(Label::Window, rect));
        let floors = || self.floors.iter();
        floors()
            .flat_map(|floor| &floor.openings)
            .for_each(|&Opening { label, rect }| paint(label, rect));
        floors().flat_map(|floor| &floor.balconies).for_each(|&rect| paint(Label::Balcony, rect));
        labels
    }
}
