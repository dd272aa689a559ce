//! The exemplar of a transfer: a picture to take patches from, with its guides.

use glam::{Vec2, Vec3};
use ndarray::{Array2, s};
use serde::{Deserialize, Serialize};
use terrane_paint::transfer::EXCLUDED;
use terrane_raster::filter::{generate, resize, resize_nearest};

use super::region::Region;
use crate::Class;
use crate::colour::{bicubic_colour, from_bytes, to_ycbcr};

/// The gap between packed exemplars, which keeps interpolation from mixing one with the next.
const GUTTER_PX: usize = 4;
/// At most about this many pixels of a picture are sampled for statistics of its colours.
pub(super) const MAX_SAMPLES: usize = 60_000;

/// The guides that describe the form of the ground at one pixel, each from 0 to 255.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FormGuides {
    /// The altitude, from 0 for the lowest ground to 255 for the highest.
    pub altitude: u8,
    /// The direction of the fall line in the picture: 0 is left, 128 down and 255 right.
    pub fall_line: u8,
    /// The distance from the viewer, from 0 for the nearest ground to 255 for the farthest.
    pub distance: u8,
}

impl FormGuides {
    /// Zeroes the guides that mean nothing for `class`. The sky has none, and water only a
    /// distance.
    #[inline]
    pub fn for_class(self, class: Class) -> Self {
        match class {
            Class::Sky | Class::Cloud => Self::default(),
            Class::Water => Self { distance: self.distance, ..Self::default() },
            _ => self,
        }
    }
}

/// What is known about one pixel of an exemplar. It is stored as four bytes.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
#[serde(from = "[u8; 4]", into = "[u8; 4]")]
pub(crate) struct PixelGuides {
    /// The pixel's region and whether it lies in shadow, as [`Region::label`] encodes them.
    pub label: u8,
    pub form: FormGuides,
}

impl PixelGuides {
    /// The guides of a pixel that must not be used.
    pub const EXCLUDED: Self =
        Self { label: EXCLUDED, form: FormGuides { altitude: 0, fall_line: 0, distance: 0 } };
}

impl From<[u8; 4]> for PixelGuides {
    fn from([label, altitude, fall_line, distance]: [u8; 4]) -> Self {
        Self { label, form: FormGuides { altitude, fall_line, distance } }
    }
}

impl From<PixelGuides> for [u8; 4] {
    fn from(PixelGuides { label, form }: PixelGuides) -> Self {
        [label, form.altitude, form.fall_line, form.distance]
    }
}

/// The colours at one position of an exemplar, as sRGB from 0 to 255. Their difference is the
/// brushwork.
#[derive(Clone, Copy)]
pub(crate) struct PaintSample {
    pub paint: Vec3,
    pub underpainting: Vec3,
}

/// A picture and its guides on one grid. It may be one painting, a swatch made from a part of one,
/// or several of these side by side.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Exemplar {
    /// The picture in sRGB.
    pub painting: Array2<[u8; 3]>,
    /// The picture at twice the size, for large brushes. It is present if a painting's scan was at
    /// least a quarter larger than its exemplar.
    #[serde(rename = "fine")]
    pub double_size: Option<Array2<[u8; 3]>>,
    /// The picture without its brushwork. It gives the shading guide and the classes' colours.
    pub underpainting: Array2<[u8; 3]>,
    pub guides: Array2<PixelGuides>,
}

impl Exemplar {
    /// Interpolates the paint and the underpainting at a fractional pixel.
    #[inline]
    pub fn sample(&self, at: Vec2) -> PaintSample {
        let paint = match &self.double_size {
            Some(double_size) => bicubic_colour(double_size, 2.0 * at + 0.5),
            None => bicubic_colour(&self.painting, at),
        };
        PaintSample { paint, underpainting: bicubic_colour(&self.underpainting, at) }
    }

    /// Returns the label nearest to a fractional pixel, or [`EXCLUDED`] outside the picture.
    #[inline]
    pub fn label(&self, at: Vec2) -> u8 {
        let at = (at + 0.5).floor().as_ivec2();
        self.guides.get([at.y as usize, at.x as usize]).map_or(EXCLUDED, |guides| guides.label)
    }

    /// Returns a copy whose sides are `scale` times as long.
    pub fn scaled(&self, scale: f32) -> Self {
        let side = |pixels: usize| ((pixels as f32 * scale).round() as usize).max(1);
        let shape = (side(self.painting.nrows()), side(self.painting.ncols()));
        let sharpest = self.double_size.as_ref().filter(|_| scale > 1.0).unwrap_or(&self.painting);
        Self {
            painting: resized(sharpest, shape),
            double_size: None,
            underpainting: resized(&self.underpainting, shape),
            guides: resize_nearest(&self.guides, shape),
        }
    }

    /// Samples the underpainting evenly, and returns the YCbCr colours in one list for each
    /// [`Region::index`].
    pub fn samples(&self) -> Vec<Vec<Vec3>> {
        let mut samples = vec![Vec::new(); Region::COUNT];
        let pixels = self.guides.iter().zip(&self.underpainting);
        for (guides, &colour) in pixels.step_by(self.guides.len() / MAX_SAMPLES + 1) {
            if let Some(region) = Region::from_label(guides.label) {
                samples[region.index()].push(to_ycbcr(from_bytes(colour)));
            }
        }
        samples
    }

    /// Packs `parts` into one exemplar, in rows and in their order. The first keeps the positions
    /// of its pixels, and the space between them is excluded.
    pub fn pack(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let widest = parts.iter().map(|part| part.guides.ncols()).max().unwrap_or(1);
        let width = widest.max(parts.iter().map(|part| part.guides.len()).sum::<usize>().isqrt());
        let (mut corners, mut left, mut top, mut bottom) = (Vec::new(), 0, 0, 0);
        for (rows, columns) in parts.iter().map(|part| part.guides.dim()) {
            if left + columns > width {
                (left, top) = (0, bottom + GUTTER_PX);
            }
            corners.push([top, left]);
            (left, bottom) = (left + columns + GUTTER_PX, bottom.max(top + rows));
        }
        let blank = |scale: usize| Array2::from_elem((scale * bottom, scale * width), [0; 3]);
        let mut all = Self {
            painting: blank(1),
            double_size: parts.iter().any(|part| part.double_size.is_some()).then(|| blank(2)),
            underpainting: blank(1),
            guides: Array2::from_elem((bottom, width), PixelGuides::EXCLUDED),
        };
        for (part, [top, left]) in parts.into_iter().zip(corners) {
            let (rows, columns) = part.guides.dim();
            all.guides.slice_mut(s![top..top + rows, left..left + columns]).assign(&part.guides);
            if let Some(all) = &mut all.double_size {
                let enlarged = || resized(&part.painting, (2 * rows, 2 * columns));
                let double_size = part.double_size.unwrap_or_else(enlarged);
                paste(all, &double_size, [2 * top, 2 * left], GUTTER_PX);
            }
            paste(&mut all.painting, &part.painting, [top, left], GUTTER_PX / 2);
            paste(&mut all.underpainting, &part.underpainting, [top, left], GUTTER_PX / 2);
        }
        all
    }
}

/// Joins the lists of [`Exemplar::samples`] that are of land or water, and not of sky or cloud.
pub(super) fn land_samples(samples: &[Vec<Vec3>]) -> Vec<Vec3> {
    samples[Class::Water as usize..].concat()
}

/// Copies `picture` into `atlas` with its corner at `[top, left]`, and repeats its edges outward
/// for `bleed_px`.
fn paste(
    atlas: &mut Array2<[u8; 3]>,
    picture: &Array2<[u8; 3]>,
    [top, left]: [usize; 2],
    bleed_px: usize,
) {
    let (rows, columns) = picture.dim();
    for y in top.saturating_sub(bleed_px)..(top + rows + bleed_px).min(atlas.nrows()) {
        for x in left.saturating_sub(bleed_px)..(left + columns + bleed_px).min(atlas.ncols()) {
            atlas[[y, x]] = picture
                [[y.saturating_sub(top).min(rows - 1), x.saturating_sub(left).min(columns - 1)]];
        }
    }
}

/// Resamples an RGB or RGBA picture to so many rows and columns, and drops any alpha.
pub(crate) fn resized<const N: usize>(
    picture: &Array2<[u8; N]>,
    shape: (usize, usize),
) -> Array2<[u8; 3]> {
    let channels = [0, 1, 2].map(|c| resize(&picture.mapv(|pixel| f32::from(pixel[c])), shape));
    generate(shape, |x, y| channels.each_ref().map(|channel| (channel[[y, x]] + 0.5) as u8))
}
