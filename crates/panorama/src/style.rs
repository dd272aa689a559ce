//! A painting with what is known about each of its pixels.

mod brush;
mod brushwork;
mod painting;
mod skyline;
mod tones;

use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_paint::filter::{generate, resize, resize_nearest};
use terrane_paint::transfer::EXCLUDED;

use crate::Class;
pub use painting::Masks;
pub(crate) use tones::Tones;

/// A label needs this many pixels to paint from.
const MIN_PIXELS: usize = 150;

/// The part of a painting that a pixel belongs to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Region {
    Of(Class),
    /// Land that no mask names. It stands in for every class that has no region of its own.
    Land,
}

impl Region {
    /// The label of its lit or its shadowed pixels.
    pub fn label(self, shadow: bool) -> u8 {
        let index = match self {
            Self::Of(class) => class as u8,
            Self::Land => Class::COUNT as u8,
        };
        2 * index + u8::from(shadow)
    }
}

/// An exemplar for panoramas.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Style {
    pub(crate) painting: Array2<[u8; 3]>,
    /// The painting without its brushwork: the shading guide, and the classes' colours.
    pub(crate) underpainting: Array2<[u8; 3]>,
    /// For each pixel: its label, its altitude, and the direction of its fall line.
    pub(crate) guides: Array2<[u8; 3]>,
    pub(crate) tones: Tones,
    /// Whether the guides come from a rendering, and not from the painting's looks.
    pub(crate) exact: bool,
}

impl Style {
    /// For each label, whether there is enough of it to paint from.
    pub(crate) fn labels(&self) -> [bool; 256] {
        let mut counts = [0; 256];
        self.guides.iter().for_each(|guides| counts[guides[0] as usize] += 1);
        counts[EXCLUDED as usize] = 0;
        let enough = counts.iter().max().map_or(1, |most: &usize| (most / 8).clamp(1, MIN_PIXELS));
        counts.map(|count| count >= enough)
    }

    pub(crate) fn scaled(&self, scale: f32) -> Self {
        let side = |pixels: usize| ((pixels as f32 * scale).round() as usize).max(1);
        let shape = (side(self.painting.nrows()), side(self.painting.ncols()));
        Self {
            painting: resized(&self.painting, shape),
            underpainting: resized(&self.underpainting, shape),
            guides: resize_nearest(&self.guides, shape),
            tones: self.tones.clone(),
            exact: self.exact,
        }
    }
}

fn resized(picture: &Array2<[u8; 3]>, shape: (usize, usize)) -> Array2<[u8; 3]> {
    let channels = [0, 1, 2].map(|c| resize(&picture.mapv(|pixel| f32::from(pixel[c])), shape));
    generate(shape, |x, y| channels.each_ref().map(|channel| (channel[[y, x]] + 0.5) as u8))
}
