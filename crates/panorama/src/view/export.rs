//! Turns a view's guides into pictures.

use ndarray::{Array2, Zip, s};
use terrane_raster::picture::Pixels;

use super::pixel::Pixel;
use super::{STRIP_PIXELS, View};
use crate::colour;

/// The guides that are drawn in one pass have at most this many pixels together, unless one alone
/// has more.
const MAX_PIXELS_PER_PASS: usize = 160_000_000;
/// This many columns at each side of a strip are not used, because their silhouettes lack a
/// neighbour.
const STRIP_MARGIN_PX: usize = 2;

/// One of a view's guides. All are anti-aliased, and all but the land cover are black in the sky.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Guide {
    /// The land cover, with each class in its own colour.
    Landcover,
    /// The height, from black for the lowest ground in view to white for the highest.
    Altitude,
    /// The distance, from white for the nearest ground in view to black for the farthest.
    Depth,
    /// The relief shading, from black for slopes that face away from the sun to white for lit ones.
    Shading,
    /// The shadows, in white.
    Shadow,
    /// The edges that hide the ground behind them, in white.
    Silhouettes,
}

/// The pixels of a [`Guide`], indexed `[row, column]`.
pub enum GuideImage {
    /// The sRGB colours of the land cover.
    Colour(Array2<[u8; 3]>),
    /// The 16-bit grey levels of any other guide.
    Grey(Array2<u16>),
}

impl GuideImage {
    /// Borrows the pixels in the form that picture files are encoded from.
    pub fn pixels(&self) -> Pixels<'_> {
        match self {
            Self::Colour(colours) => Pixels::Rgb(colours),
            Self::Grey(levels) => Pixels::Grey(levels),
        }
    }
}

impl View {
    /// Draws `guides` as pictures, in the given order. As many as fit in a few hundred megabytes
    /// are drawn in one pass, when the iterator reaches the first of them.
    pub fn guides(&self, guides: &[Guide]) -> impl Iterator<Item = GuideImage> {
        let per_pass = (MAX_PIXELS_PER_PASS / (self.shape.0 * self.shape.1)).max(1);
        guides.chunks(per_pass).flat_map(|guides| self.draw_guides(guides))
    }

    /// Draws all of `guides` in one pass over the picture's strips.
    fn draw_guides(&self, guides: &[Guide]) -> Vec<GuideImage> {
        let blank = |guide: &Guide| match guide {
            Guide::Landcover => GuideImage::Colour(Array2::from_elem(self.shape, [0; 3])),
            _ => GuideImage::Grey(Array2::zeros(self.shape)),
        };
        let mut images: Vec<_> = guides.iter().map(blank).collect();
        for columns in self.strip_columns(STRIP_PIXELS, 2 * STRIP_MARGIN_PX) {
            // The strip's right margin is written too, but the next strip overwrites it.
            let margin = if columns.start == 0 { 0 } else { STRIP_MARGIN_PX };
            let part = s![.., columns.start + margin..columns.end];
            let strip = self.render_strip(columns);
            let pixels = strip.pixels.slice(s![.., margin..]);
            for (image, &guide) in images.iter_mut().zip(guides) {
                match image {
                    GuideImage::Colour(image) => Zip::from(image.slice_mut(part))
                        .and(pixels)
                        .par_for_each(|out, pixel| *out = cover_colour(pixel)),
                    GuideImage::Grey(image) => {
                        Zip::from(image.slice_mut(part)).and(pixels).par_for_each(|out, pixel| {
                            *out = (65_535.0 * self.grey_level(guide, pixel) + 0.5) as u16
                        })
                    }
                }
            }
        }
        images
    }

    /// Returns the brightness of a `pixel` in a grey `guide`, from 0 to 1.
    fn grey_level(&self, guide: Guide, pixel: &Pixel) -> f32 {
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

    /// Returns the metres that black and white stand for in the altitude guide or the depth guide,
    /// and `None` for any other guide.
    pub fn range(&self, guide: Guide) -> Option<[f32; 2]> {
        match guide {
            Guide::Altitude => Some(self.overview.altitudes),
            Guide::Depth => Some([self.overview.depths[1], self.overview.depths[0]]),
            _ => None,
        }
    }
}

/// Returns the mean colour of the classes of a pixel's samples.
fn cover_colour(pixel: &Pixel) -> [u8; 3] {
    let colours = pixel.classes.iter().map(|class| colour::from_bytes(class.colour()) / 4.0);
    colour::to_bytes(colours.sum())
}
