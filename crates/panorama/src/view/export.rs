//! The guides as pictures.

use ndarray::{Array2, Zip, s};
use terrane_paint::picture::Pixels;

use super::{Pixel, STRIP_PIXELS, View};
use crate::colour;

const PIXELS_AT_ONCE: usize = 160_000_000;
/// Columns at a strip's side whose silhouettes lack a neighbour.
const MARGIN: usize = 2;

fn cover_colour(pixel: &Pixel) -> [u8; 3] {
    let colours = pixel.classes.iter().map(|class| colour::from_bytes(class.colour()) / 4.0);
    colour::to_bytes(colours.sum())
}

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

impl GuideImage {
    /// For writing to a file.
    pub fn pixels(&self) -> Pixels<'_> {
        match self {
            Self::Colour(colours) => Pixels::Rgb(colours),
            Self::Grey(levels) => Pixels::Grey(levels),
        }
    }
}

impl View {
    /// Draws guides, in their order. As many are drawn together as a few hundred megabytes hold.
    pub fn guides(&self, guides: &[Guide]) -> impl Iterator<Item = GuideImage> {
        let together = (PIXELS_AT_ONCE / (self.shape.0 * self.shape.1)).max(1);
        guides.chunks(together).flat_map(|guides| {
            let blank = |guide: &Guide| match guide {
                Guide::Landcover => GuideImage::Colour(Array2::from_elem(self.shape, [0; 3])),
                _ => GuideImage::Grey(Array2::zeros(self.shape)),
            };
            let mut images: Vec<_> = guides.iter().map(blank).collect();
            for columns in self.strip_columns(STRIP_PIXELS, 2 * MARGIN) {
                let from = if columns.start == 0 { 0 } else { MARGIN };
                let (sheet, part) =
                    (self.render_strip(columns.clone()), s![.., columns.start + from..columns.end]);
                let pixels = sheet.pixels.slice(s![.., from..]);
                for (image, &guide) in images.iter_mut().zip(guides) {
                    match image {
                        GuideImage::Colour(image) => Zip::from(image.slice_mut(part))
                            .and(pixels)
                            .par_for_each(|out, pixel| *out = cover_colour(pixel)),
                        GuideImage::Grey(image) => Zip::from(image.slice_mut(part))
                            .and(pixels)
                            .par_for_each(|out, pixel| {
                                *out = (65_535.0 * self.grey(guide, pixel) + 0.5) as u16
                            }),
                    }
                }
            }
            images
        })
    }

    fn grey(&self, guide: Guide, pixel: &Pixel) -> f32 {
        let share = |byte: u8| f32::from(byte) / 255.0;
        match guide {
            Guide::Altitude => self.relative_altitude(pixel) * pixel.land_share(),
            Guide::Depth => (1.0 - self.relative_depth(pixel)) * pixel.land_share(),
            Guide::Shading => share(pixel.shading) * pixel.land_share(),
            Guide::Shadow => share(pixel.shadow) * pixel.land_share(),
            Guide::Silhouettes => share(pixel.silhouette),
            Guide::Landcover => pixel.land_share(),
        }
    }

    /// The metres that black and white stand for, in the guides that measure something.
    pub fn range(&self, guide: Guide) -> Option<[f32; 2]> {
        match guide {
            Guide::Altitude => Some(self.overview.altitudes),
            Guide::Depth => Some([self.overview.depths[1], self.overview.depths[0]]),
            _ => None,
        }
    }
}
