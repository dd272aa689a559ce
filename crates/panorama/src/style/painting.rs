//! A painting's guides, derived from its looks and from rough masks.

use glam::{Vec2, Vec3};
use ndarray::Array2;
use terrane_paint::filter::{blur, generate, quantiles, resize_nearest};
use terrane_paint::transfer::EXCLUDED;

use super::panel::resized;
use super::{Exemplar, Region, skyline};
use crate::colour::{from_bytes, luma, to_bytes, to_ycbcr};
use crate::gradient::gradient;
use crate::{Class, Error};

/// A larger painting is scaled down to this many pixels, so that a fine scan does not give strokes
/// as large as mountains.
pub(crate) const MAX_PIXELS: f32 = 2.2e6;
const MIN_SIDE: usize = 16;
/// The blur in pixels that parts forms from brushwork.
const FORM_SIZE: f32 = 2.0;
/// The least and the greatest share of a region's pixels that count as shadow.
const SHADOW_SHARES: [f32; 2] = [0.3, 0.6];
/// How far a mask's colour may be from its class's, as a distance in RGB.
const MASK_TOLERANCE: f32 = 40.0;

type Picture = Array2<[u8; 4]>;

/// A painting for a style.
#[non_exhaustive]
pub struct Painting {
    /// What messages call it.
    pub name: String,
    /// In RGBA.
    pub picture: Picture,
    /// What is known about it.
    pub masks: Masks,
}

/// Rough masks over a painting. They are stretched to its size.
#[derive(Default)]
#[non_exhaustive]
pub struct Masks {
    /// Each class in its colour. Other colours, and transparency, leave a pixel unnamed.
    pub classes: Option<Picture>,
    /// The colours of `classes`. If empty, each class has [`Class::colour`].
    pub colours: Vec<(Class, [u8; 3])>,
    /// Light, opaque pixels mark what must not be used: lettering, frames, figures.
    pub exclude: Option<Picture>,
    /// Light in shadow. Default: the darkest and bluest part of each class.
    pub shadow: Option<Picture>,
    /// From black for the lowest ground to white. Default: the height in the picture.
    pub altitude: Option<Picture>,
    /// From white for the nearest ground to black. Default: the height in the picture.
    pub depth: Option<Picture>,
    /// Light along edges that hide what lies behind them. No patch is taken from across one.
    pub silhouettes: Option<Picture>,
}

impl Painting {
    /// Without masks.
    pub fn new(name: impl Into<String>, picture: Picture) -> Self {
        Self { name: name.into(), picture, masks: Masks::default() }
    }

    /// Its rows and columns when it is scaled down to `room` pixels.
    pub(crate) fn shape(&self, room: f32) -> Result<(usize, usize), Error> {
        let (rows, columns) = self.picture.dim();
        let scale = (room.min(MAX_PIXELS) / self.picture.len() as f32).sqrt().min(1.0);
        let shape = ((rows as f32 * scale) as usize, (columns as f32 * scale) as usize);
        if shape.0.min(shape.1) < MIN_SIDE || shape.0.max(shape.1) > 1000 * MIN_SIDE {
            return Err(Error::input(
                format!("{}: the painting is {columns}×{rows} pixels", self.name),
                format!("give one of at least {MIN_SIDE} a side, and better several hundred"),
            ));
        }
        Ok(shape)
    }

    /// Where it is transparent.
    pub(crate) fn cut_out(&self, shape: (usize, usize)) -> Array2<bool> {
        resize_nearest(&self.picture, shape).mapv(|pixel| pixel[3] < 250)
    }

    /// Where it is transparent or excluded, and a little around that.
    pub(crate) fn unusable(&self, shape: (usize, usize)) -> Array2<bool> {
        let mut unusable = self.cut_out(shape);
        self.masks.exclude.iter().for_each(|exclude| unusable |= &marked(exclude, shape));
        grown(&unusable, 1.5)
    }

    /// Whether its sky has been cut away.
    pub(crate) fn lacks_sky(&self) -> bool {
        let top = self.picture.row(0);
        4 * top.iter().filter(|pixel| pixel[3] < 250).count() > top.len()
    }

    pub(crate) fn panel(&self, room: f32, warnings: &mut Vec<String>) -> Result<Exemplar, Error> {
        let (shape, masks) = (self.shape(room)?, &self.masks);
        let painting = resized(&self.picture, shape);
        let mut regions = self.named_regions(shape, warnings);
        let mut unusable = self.unusable(shape);
        let sky_known = self.lacks_sky()
            || regions.iter().any(|&region| !region.is_land())
            || regions
                .iter()
                .zip(&unusable)
                .all(|(&region, &unusable)| unusable || region != Region::Land);
        if let Some(sky) = (!sky_known)
            .then(|| skyline::find(&smoothed(&painting, &unusable), &unusable))
            .flatten()
        {
            // The line is rough, so a band along it is left out.
            let [above, below] = [true, false]
                .map(|side| grown(&sky.mapv(|sky| sky == side), 1.0 + shape.1 as f32 / 300.0));
            for ((y, x), region) in
                regions.indexed_iter_mut().filter(|(_, region)| **region == Region::Land)
            {
                unusable[[y, x]] |= above[[y, x]] && below[[y, x]];
                *region = if sky[[y, x]] { Region::Of(Class::Sky) } else { Region::Land };
            }
        }
        let underpainting = smoothed(&painting, &unusable);
        masks.silhouettes.iter().for_each(|edges| unusable |= &grown(&marked(edges, shape), 1.5));
        let shadow = match &masks.shadow {
            Some(shadow) => marked(shadow, shape),
            None => shadow(&underpainting, &regions, &unusable),
        };
        let falls = stroke_directions(&painting);
        let top = (0..shape.0)
            .find(|&y| (0..shape.1).any(|x| !unusable[[y, x]] && regions[[y, x]].is_land()))
            .unwrap_or(0);
        let [altitude, depth] = [&masks.altitude, &masks.depth]
            .map(|mask| mask.as_ref().map(|mask| resize_nearest(mask, shape)));
        let guides = generate(shape, |x, y| {
            let region = regions[[y, x]];
            let shadow = region.is_land() && shadow[[y, x]];
            let label = if unusable[[y, x]] { EXCLUDED } else { region.label(shadow) };
            // What is higher in the picture is taken to be higher on the mountain, and farther.
            let up = (255 * (shape.0 - y) / (shape.0 - top)).min(255) as u8;
            let distance = depth.as_ref().map_or(up, |depth| 255 - depth[[y, x]][1]);
            match region {
                Region::Of(Class::Sky | Class::Cloud) => [label, 0, 0, 0],
                Region::Of(Class::Water) => [label, 0, 0, distance],
                _ => [
                    label,
                    altitude.as_ref().map_or(up, |it| it[[y, x]][1]),
                    falls[[y, x]],
                    distance,
                ],
            }
        });
        let fine = (4 * self.picture.nrows() >= 5 * shape.0)
            .then(|| resized(&self.picture, (2 * shape.0, 2 * shape.1)));
        Ok(Exemplar { painting, fine, underpainting, guides })
    }

    pub(crate) fn named_regions(
        &self,
        shape: (usize, usize),
        warnings: &mut Vec<String>,
    ) -> Array2<Region> {
        let Some(mask) = &self.masks.classes else { return Array2::from_elem(shape, Region::Land) };
        let regions = resize_nearest(mask, shape)
            .mapv(|colour| self.masks.class_of(colour).map_or(Region::Land, Region::Of));
        let absent = |class: Class| regions.iter().all(|&region| region != Region::Of(class));
        if regions.iter().all(|&region| region == Region::Land) {
            warnings.push(format!(
                "{}: the class mask has none of the classes' colours, and is not used",
                self.name
            ));
        } else {
            let missing = self.masks.colours.iter().filter(|&&(class, _)| absent(class));
            warnings.extend(missing.map(|(class, _)| {
                format!(
                    "{}: the class mask has no pixel in the colour of `{}`",
                    self.name,
                    class.name()
                )
            }));
        }
        regions
    }
}

impl Masks {
    /// The class that a mask's colour names.
    pub(crate) fn class_of(&self, [r, g, b, a]: [u8; 4]) -> Option<Class> {
        let standard = Class::all().map(|class| (class, class.colour()));
        let colours = if self.colours.is_empty() { &standard[..] } else { &self.colours };
        let distances = colours
            .iter()
            .map(|&(class, colour)| (class, from_bytes(colour).distance(from_bytes([r, g, b]))));
        let nearest = distances.min_by(|a, b| a.1.total_cmp(&b.1));
        nearest
            .filter(|&(_, distance)| a >= 128 && distance < MASK_TOLERANCE)
            .map(|(class, _)| class)
    }
}

/// Where a mask is light and opaque. A thin line survives being scaled down.
pub(crate) fn marked(mask: &Picture, shape: (usize, usize)) -> Array2<bool> {
    let (rows, columns) = mask.dim();
    let span = |at: usize, from: usize, to: usize| {
        at * from / to..((at + 1) * from / to).max(at * from / to + 1)
    };
    generate(shape, |x, y| {
        let part = mask.slice(ndarray::s![span(y, rows, shape.0), span(x, columns, shape.1)]);
        part.iter().any(|&[r, g, b, a]| a >= 128 && r.max(g).max(b) >= 128)
    })
}

/// Painters' light is bright and warm, and their shade dark and blue. Each region is parted where
/// those two differ most (Otsu's threshold).
pub(crate) fn shadow(
    underpainting: &Array2<[u8; 3]>,
    regions: &Array2<Region>,
    unusable: &Array2<bool>,
) -> Array2<bool> {
    let sunniness =
        underpainting.mapv(|colour| to_ycbcr(from_bytes(colour)).dot(Vec3::new(1.0, -1.5, 0.0)));
    let mut samples = vec![Vec::new(); Region::COUNT];
    let pixels = sunniness.iter().zip(regions).zip(unusable).step_by(regions.len() / 60_000 + 1);
    pixels
        .filter(|(_, unusable)| !**unusable)
        .for_each(|((&value, region), _)| samples[region.index()].push(value));
    let limit = |values: &Vec<f32>| {
        let [least, most] = SHADOW_SHARES;
        let shares: [f32; 16] = std::array::from_fn(|k| least + (most - least) * k as f32 / 15.0);
        let mean = values.iter().sum::<f32>() / values.len() as f32;
        let contrast = |&(share, limit): &(f32, f32)| {
            let below: f32 =
                values.iter().filter(|&&value| value < limit).map(|value| value - mean).sum();
            below * below / (share * (1.0 - share))
        };
        let tried =
            shares.into_iter().zip(quantiles(values.iter().copied(), shares).unwrap_or_default());
        tried.max_by(|a, b| contrast(a).total_cmp(&contrast(b))).map_or(0.0, |(_, limit)| limit)
    };
    let limits: Vec<f32> = samples.iter().map(limit).collect();
    generate(regions.dim(), |x, y| {
        regions[[y, x]].is_land() && sunniness[[y, x]] < limits[regions[[y, x]].index()]
    })
}

/// `mask` widened by about twice `sigma` pixels.
pub(crate) fn grown(mask: &Array2<bool>, sigma: f32) -> Array2<bool> {
    blur(&mask.mapv(f32::from), sigma).mapv(|share| share > 0.02)
}

/// The painting blurred, with nothing seeping in from the unusable pixels.
pub(crate) fn smoothed(painting: &Array2<[u8; 3]>, unusable: &Array2<bool>) -> Array2<[u8; 3]> {
    let weights = unusable.mapv(|unusable| if unusable { 1e-3 } else { 1.0 });
    let [r, g, b] = [0, 1, 2]
        .map(|c| blur(&(painting.mapv(|pixel| f32::from(pixel[c])) * &weights), FORM_SIZE));
    let weights = blur(&weights, FORM_SIZE);
    generate(painting.dim(), |x, y| {
        to_bytes(Vec3::new(r[[y, x]], g[[y, x]], b[[y, x]]) / weights[[y, x]])
    })
}

/// Which way the strokes run, from the structure tensor, coded like a view's fall lines.
fn stroke_directions(painting: &Array2<[u8; 3]>) -> Array2<u8> {
    let brightness = blur(&painting.mapv(|pixel| luma(from_bytes(pixel))), 1.0);
    let doubled = generate(painting.dim(), |x, y| {
        let across = gradient(&brightness, x, y);
        Vec2::new(across.x * across.x - across.y * across.y, 2.0 * across.x * across.y)
    });
    let [cos, sin] = [0, 1].map(|axis| blur(&doubled.mapv(|vector| vector[axis]), 5.0));
    generate(painting.dim(), |x, y| {
        (128.0 - 127.0 * (sin[[y, x]].atan2(cos[[y, x]]) / 2.0).sin()) as u8
    })
}
