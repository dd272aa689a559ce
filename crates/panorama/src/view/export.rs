//! The guides as pictures.

use ndarray::Array2;

use super::{Pixel, View};
use crate::colour;

/// One of a view's guides. All are anti-aliased, and all but the first are black in the sky.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Guide {
    /// Each class in its own colour.
    Landcover,
    /// From black for the lowest ground in view to white for the highest.
    Altitude,
    /// From white for the nearest ground in view to black for the farthest.
    Depth,
    /// From black, turned from the sun, to white.
    Shading,
    /// White in shadow.
    Shadow,
    /// White along edges that hide what lies behind them.
    Silhouettes,
}

/// A guide's pixels.
pub enum GuideImage {
    /// Land cover.
    Colour(Array2<[u8; 3]>),
    /// The others.
    Grey(Array2<u16>),
}

impl View {
    /// Draws one guide.
    pub fn guide(&self, guide: Guide) -> GuideImage {
        let grey = |value: &dyn Fn(&Pixel) -> f32| {
            GuideImage::Grey(self.pixels.map(|pixel| (65_535.0 * value(pixel) + 0.5) as u16))
        };
        let share = |byte: u8| f32::from(byte) / 255.0;
        match guide {
            Guide::Landcover => GuideImage::Colour(self.pixels.map(|pixel| {
                colour::to_bytes(
                    pixel
                        .classes
                        .iter()
                        .map(|class| colour::from_bytes(class.colour()) / 4.0)
                        .sum(),
                )
            })),
            Guide::Altitude => grey(&|pixel| self.height(pixel) * pixel.land()),
            Guide::Depth => grey(&|pixel| (1.0 - self.distance(pixel)) * pixel.land()),
            Guide::Shading => grey(&|pixel| share(pixel.shading) * pixel.land()),
            Guide::Shadow => grey(&|pixel| share(pixel.shadow) * pixel.land()),
            Guide::Silhouettes => grey(&|pixel| share(pixel.silhouette)),
        }
    }

    /// The metres that black and white stand for, in the guides that measure something.
    pub fn range(&self, guide: Guide) -> Option<[f32; 2]> {
        match guide {
            Guide::Altitude => Some(self.altitudes),
            Guide::Depth => Some([self.depths[1], self.depths[0]]),
            _ => None,
        }
    }
}
