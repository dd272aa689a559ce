//! A painting with its rough masks, and the guides that are estimated from the two.

use std::path::Path;

use glam::{Vec2, Vec3};
use ndarray::Array2;
use terrane_base::Warn;
use terrane_paint::transfer::EXCLUDED;
use terrane_raster::filter::{blur, generate, resize_nearest};
use terrane_raster::picture;

use super::exemplar::{Exemplar, FormGuides, PixelGuides, resized};
use super::region::Region;
use super::shadow::detect_shadow;
use super::skyline::detect_sky;
use crate::colour::{from_bytes, luma, to_bytes};
use crate::gradient::gradient;
use crate::{ByClass, Class, Colour, Error, Warning};

/// A larger painting is scaled down to this many pixels, so that a fine scan does not give strokes
/// as large as mountains.
pub(crate) const MAX_PIXELS: f32 = 2.2e6;
/// The shortest and the longest side that a painting may have once it is scaled down.
const MIN_SIDE_PX: usize = 16;
const MAX_SIDE_PX: usize = 16_000;
/// The sigma of the blur that separates a painting's forms from its brushwork.
const UNDERPAINTING_SIGMA_PX: f32 = 2.0;
/// The weight of transparent and excluded pixels in the blur that makes the underpainting, where
/// others weigh 1. It is not 0, so that large holes get a colour.
const UNUSABLE_WEIGHT: f32 = 1e-3;
/// How far a mask's colour may be from that of its class, as a distance in RGB.
const MASK_COLOUR_TOLERANCE: f32 = 40.0;
/// A painting's pixel with less alpha than this is transparent.
const MIN_OPAQUE_ALPHA: u8 = 250;
/// The sigma by which unusable pixels and silhouettes are dilated.
const UNUSABLE_SIGMA_PX: f32 = 1.5;
/// A mask is dilated by blurring it and setting the pixels above this value (0 to 1), which is
/// reached about two sigmas outside its edge.
const DILATION_THRESHOLD: f32 = 0.02;
/// The band that is left out along a detected skyline has a sigma of one pixel, and one more for
/// each so many columns of the painting.
const SKYLINE_BAND_COLUMNS: f32 = 300.0;
/// The sigma of the blur before gradients are taken for the structure tensor, which tells the
/// direction of a painting's strokes.
const GRADIENT_SIGMA_PX: f32 = 1.0;
/// The sigma of the window over which the structure tensor is averaged.
const TENSOR_SIGMA_PX: f32 = 5.0;

/// An 8-bit RGBA picture, indexed `[row, column]`.
type Picture = Array2<[u8; 4]>;

/// A painting that a style is made from.
#[non_exhaustive]
pub struct Painting {
    /// The name that messages give the painting, such as its path.
    pub name: String,
    /// The picture in RGBA, indexed `[row, column]`. Transparent pixels are not used.
    pub picture: Picture,
    /// The masks that tell what the picture shows.
    pub masks: Masks,
}

/// Rough RGBA masks over a painting. Each is stretched to the painting's size.
#[derive(Default)]
#[non_exhaustive]
pub struct Masks {
    /// A mask with each class in its colour. Other colours, and transparency, name no class.
    pub classes: Option<Picture>,
    /// The colour of each class in `classes`. If this is empty, each has [`Class::colour`].
    pub colours: Vec<(Class, [u8; 3])>,
    /// A mask that is light and opaque over what must not be used: lettering, frames, figures.
    pub exclude: Option<Picture>,
    /// A mask that is light over shadow. Default: the darkest and bluest part of each class.
    pub shadow: Option<Picture>,
    /// The altitude, from black for the lowest ground to white for the highest. Default: the
    /// height in the picture.
    pub altitude: Option<Picture>,
    /// The depth, from white for the nearest ground to black for the farthest. Default: the height
    /// in the picture.
    pub depth: Option<Picture>,
    /// A mask that is light along edges that hide what lies behind them. No patch is taken from
    /// across such an edge.
    pub silhouettes: Option<Picture>,
}

impl Painting {
    /// Makes a painting that has no masks.
    pub fn new(name: impl Into<String>, picture: Picture) -> Self {
        Self { name: name.into(), picture, masks: Masks::default() }
    }

    /// Reads a PNG, JPEG, TIFF or WebP file as a painting that has no masks.
    pub(crate) fn read(path: &Path) -> Result<Self, Error> {
        Ok(Self::new(path.display().to_string(), picture::read(path)?))
    }

    /// Returns the painting's rows and columns when it is scaled down to at most `max_pixels`.
    /// Fails if a side would be too short or too long.
    pub(crate) fn shape(&self, max_pixels: f32) -> Result<(usize, usize), Error> {
        let (rows, columns) = self.picture.dim();
        let scale = (max_pixels.min(MAX_PIXELS) / self.picture.len() as f32).sqrt().min(1.0);
        let [height, width] = [rows, columns].map(|side| (side as f32 * scale) as usize);
        if height.min(width) < MIN_SIDE_PX || height.max(width) > MAX_SIDE_PX {
            return Err(Error::input(
                format!("{}: the painting is {columns}×{rows} pixels", self.name),
                format!("give one of at least {MIN_SIDE_PX} a side, and better several hundred"),
            ));
        }
        Ok((height, width))
    }

    /// Marks the transparent and the excluded pixels, with a small margin, on a grid of `shape`.
    pub(crate) fn unusable(&self, shape: (usize, usize)) -> Array2<bool> {
        let mut unusable = resize_nearest(&self.picture, shape).mapv(is_transparent);
        self.masks.exclude.iter().for_each(|exclude| unusable |= &binarised(exclude, shape));
        dilated(&unusable, UNUSABLE_SIGMA_PX)
    }

    /// Tells whether the sky has been cut away: more than a quarter of the top row is transparent.
    pub(crate) fn is_sky_cut_away(&self) -> bool {
        let top = self.picture.row(0);
        4 * top.iter().filter(|&&pixel| is_transparent(pixel)).count() > top.len()
    }

    /// Scales the painting down to at most `max_pixels`, and estimates the guides that its masks do
    /// not give.
    pub(super) fn exemplar(
        &self,
        max_pixels: f32,
        warnings: &mut dyn Warn<Warning>,
    ) -> Result<Exemplar, Error> {
        let (shape @ (rows, columns), masks) = (self.shape(max_pixels)?, &self.masks);
        let painting = resized(&self.picture, shape);
        let mut regions = self.named_regions(shape, warnings);
        let mut unusable = self.unusable(shape);
        let is_sky_known = self.is_sky_cut_away()
            || regions.iter().any(|&region| !region.is_land())
            || (regions.iter().zip(&unusable))
                .all(|(&region, &unusable)| unusable || region != Region::UnnamedLand);
        if !is_sky_known {
            name_sky(&painting, &mut regions, &mut unusable);
        }
        let underpainting = underpainting(&painting, &unusable);
        if let Some(silhouettes) = &masks.silhouettes {
            unusable |= &dilated(&binarised(silhouettes, shape), UNUSABLE_SIGMA_PX);
        }
        let shadow = match &masks.shadow {
            Some(shadow) => binarised(shadow, shape),
            None => detect_shadow(&underpainting, &regions, &unusable),
        };
        let directions = stroke_directions(&painting);
        let top_of_land = (0..rows)
            .find(|&y| (0..columns).any(|x| !unusable[[y, x]] && regions[[y, x]].is_land()))
            .unwrap_or(0);
        let [altitude, depth] = [&masks.altitude, &masks.depth]
            .map(|mask| mask.as_ref().map(|mask| resize_nearest(mask, shape)));
        let guides = generate(shape, |x, y| {
            let region = regions[[y, x]];
            let in_shadow = region.is_land() && shadow[[y, x]];
            let label = if unusable[[y, x]] { EXCLUDED } else { region.label(in_shadow) };
            // What is higher in the picture is taken to be higher on the mountain, and farther.
            let up = (255 * (rows - y) / (rows - top_of_land)).min(255) as u8;
            let form = FormGuides {
                altitude: altitude.as_ref().map_or(up, |altitude| altitude[[y, x]][1]),
                fall_line: directions[[y, x]],
                distance: depth.as_ref().map_or(up, |depth| 255 - depth[[y, x]][1]),
            };
            match region {
                Region::Of(class) => PixelGuides { label, form: form.for_class(class) },
                Region::UnnamedLand => PixelGuides { label, form },
            }
        });
        // A scan that is a quarter larger than the exemplar has detail for a large brush.
        let double_size = (4 * self.picture.nrows() >= 5 * rows)
            .then(|| resized(&self.picture, (2 * rows, 2 * columns)));
        Ok(Exemplar { painting, double_size, underpainting, guides })
    }

    /// Returns the region that the class mask gives each pixel of a grid of `shape`, and warns of
    /// colours that the mask lacks.
    fn named_regions(
        &self,
        shape: (usize, usize),
        warnings: &mut dyn Warn<Warning>,
    ) -> Array2<Region> {
        let Some(mask) = &self.masks.classes else {
            return Array2::from_elem(shape, Region::UnnamedLand);
        };
        let regions = resize_nearest(mask, shape)
            .mapv(|colour| self.masks.class_of(colour).map_or(Region::UnnamedLand, Region::Of));
        if regions.iter().all(|&region| region == Region::UnnamedLand) {
            warnings.warn(Warning::UnusedClassMask { painting: self.name.clone() });
            return regions;
        }
        for &(class, _) in &self.masks.colours {
            if regions.iter().all(|&region| region != Region::Of(class)) {
                warnings.warn(Warning::ClassNotInMask { painting: self.name.clone(), class });
            }
        }
        regions
    }
}

impl Masks {
    /// Parses a table of colours that are written as `#rrggbb` into the form of
    /// [`colours`](Self::colours).
    ///
    /// ```
    /// use terrane_panorama::{ByClass, Class, Masks};
    ///
    /// let table = ByClass([(Class::Water, "#0000ff".to_string())].into());
    /// assert_eq!(Masks::parse_colours(&table)?, [(Class::Water, [0, 0, 255])]);
    /// # Ok::<(), terrane_panorama::Error>(())
    /// ```
    pub fn parse_colours(table: &ByClass<String>) -> Result<Vec<(Class, [u8; 3])>, Error> {
        let parse = |(&class, text): (&Class, &String)| match text.parse::<Colour>() {
            Ok(colour) => Ok((class, colour.rgb())),
            Err(_) => Err(Error::input(
                format!("`colours.{}` cannot be `{text}`", class.name()),
                "write it as \"#rrggbb\"",
            )),
        };
        table.0.iter().map(parse).collect()
    }

    /// Returns the class that a pixel of the class mask names, if it is opaque and near enough to
    /// the colour of one.
    pub(crate) fn class_of(&self, [r, g, b, a]: [u8; 4]) -> Option<Class> {
        let standard = Class::all().map(|class| (class, class.colour()));
        let colours = if self.colours.is_empty() { &standard[..] } else { &self.colours };
        let distances = colours
            .iter()
            .map(|&(class, colour)| (class, from_bytes(colour).distance(from_bytes([r, g, b]))));
        let (class, distance) = distances.min_by(|(_, a), (_, b)| a.total_cmp(b))?;
        (a >= 128 && distance < MASK_COLOUR_TOLERANCE).then_some(class)
    }
}

fn is_transparent([.., alpha]: [u8; 4]) -> bool {
    alpha < MIN_OPAQUE_ALPHA
}

/// Detects the sky of `painting`, and gives it the unnamed pixels that lie in it. The skyline is
/// rough, so a band along it becomes unusable.
fn name_sky(painting: &Array2<[u8; 3]>, regions: &mut Array2<Region>, unusable: &mut Array2<bool>) {
    let Some(sky) = detect_sky(&underpainting(painting, unusable), unusable) else { return };
    let sigma_px = 1.0 + painting.ncols() as f32 / SKYLINE_BAND_COLUMNS;
    let [near_sky, near_land] =
        [true, false].map(|side| dilated(&sky.mapv(|sky| sky == side), sigma_px));
    for (at, region) in regions.indexed_iter_mut() {
        if *region == Region::UnnamedLand {
            unusable[at] |= near_sky[at] && near_land[at];
            *region = if sky[at] { Region::Of(Class::Sky) } else { Region::UnnamedLand };
        }
    }
}

/// Marks where `mask` is light and opaque, on a grid of `shape`. A cell is set if any of its pixels
/// is, so that a thin line survives being scaled down.
pub(crate) fn binarised(mask: &Picture, shape: (usize, usize)) -> Array2<bool> {
    let (rows, columns) = mask.dim();
    let span = |at: usize, from: usize, to: usize| {
        at * from / to..((at + 1) * from / to).max(at * from / to + 1)
    };
    generate(shape, |x, y| {
        let part = mask.slice(ndarray::s![span(y, rows, shape.0), span(x, columns, shape.1)]);
        part.iter().any(|&[r, g, b, a]| a >= 128 && r.max(g).max(b) >= 128)
    })
}

/// Returns `mask` widened by about twice `sigma_px`.
pub(crate) fn dilated(mask: &Array2<bool>, sigma_px: f32) -> Array2<bool> {
    blur(&mask.mapv(f32::from), sigma_px).mapv(|share| share > DILATION_THRESHOLD)
}

/// Blurs the brushwork out of a painting. The colours of `unusable` pixels do not spread.
pub(crate) fn underpainting(
    painting: &Array2<[u8; 3]>,
    unusable: &Array2<bool>,
) -> Array2<[u8; 3]> {
    let weights = unusable.mapv(|unusable| if unusable { UNUSABLE_WEIGHT } else { 1.0 });
    let [r, g, b] = [0, 1, 2].map(|c| {
        blur(&(painting.mapv(|pixel| f32::from(pixel[c])) * &weights), UNDERPAINTING_SIGMA_PX)
    });
    let weights = blur(&weights, UNDERPAINTING_SIGMA_PX);
    generate(painting.dim(), |x, y| {
        to_bytes(Vec3::new(r[[y, x]], g[[y, x]], b[[y, x]]) / weights[[y, x]])
    })
}

/// Estimates from the structure tensor which way the strokes run at each pixel, and encodes that
/// like [`FormGuides::fall_line`].
fn stroke_directions(painting: &Array2<[u8; 3]>) -> Array2<u8> {
    let brightness = blur(&painting.mapv(|pixel| luma(from_bytes(pixel))), GRADIENT_SIGMA_PX);
    // With their angles doubled, opposite gradients add up and do not cancel.
    let doubled = generate(painting.dim(), |x, y| {
        let across = gradient(&brightness, x, y);
        Vec2::new(across.x * across.x - across.y * across.y, 2.0 * across.x * across.y)
    });
    let [cos, sin] = [0, 1].map(|axis| blur(&doubled.mapv(|vector| vector[axis]), TENSOR_SIGMA_PX));
    generate(painting.dim(), |x, y| {
        (128.0 - 127.0 * (sin[[y, x]].atan2(cos[[y, x]]) / 2.0).sin()) as u8
    })
}
