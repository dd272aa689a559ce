//! A style from a painting, with guides derived from its looks and from rough masks.

use glam::{Vec2, Vec3};
use ndarray::Array2;
use terrane_paint::filter::{blur, generate, quantiles, resize_nearest};
use terrane_paint::transfer::EXCLUDED;

use super::{Region, Style, Tones, resized, skyline};
use crate::colour::{from_bytes, luma, opponent, to_bytes};
use crate::relief::gradient;
use crate::{Class, Error};

/// A larger painting is scaled down to this many pixels, so that a fine scan does not give strokes
/// as large as mountains.
const MAX_PIXELS: f32 = 2.2e6;
const MIN_SIDE: usize = 16;
/// The blur in pixels that parts forms from brushwork.
const FORM_SIZE: f32 = 2.0;
/// The share of a region's pixels that count as shadow: the darkest and bluest.
const SHADOW_SHARE: f32 = 0.42;
/// How far a mask's colour may be from its class's, as a distance in RGB.
const MASK_TOLERANCE: f32 = 40.0;

/// Rough masks over a painting. They are stretched to its size.
#[derive(Default)]
#[non_exhaustive]
pub struct Masks {
    /// Each class in its colour. Other colours, and transparency, leave a pixel unnamed.
    pub classes: Option<Array2<[u8; 4]>>,
    /// The colours of `classes`. If empty, each class has [`Class::colour`].
    pub colours: Vec<(Class, [u8; 3])>,
    /// Light, opaque pixels mark what must not be used: lettering, frames, figures.
    pub exclude: Option<Array2<[u8; 4]>>,
}

impl Style {
    /// Derives a style from a painting. Transparent pixels are never used. Without them or a mask
    /// that names it, the sky is looked for.
    pub fn from_painting(
        picture: &Array2<[u8; 4]>,
        masks: &Masks,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let scale = (MAX_PIXELS / picture.len() as f32).sqrt().min(1.0);
        let shape =
            ((picture.nrows() as f32 * scale) as usize, (picture.ncols() as f32 * scale) as usize);
        if shape.0.min(shape.1) < MIN_SIDE {
            let cause = format!("the painting is {}×{} pixels", picture.ncols(), picture.nrows());
            return Err(Error::input(
                cause,
                format!("give one of at least {MIN_SIDE} a side, and better several hundred"),
            ));
        }
        let painting = resized(&picture.mapv(|[r, g, b, _]| [r, g, b]), shape);
        let cut_out = resize_nearest(picture, shape).mapv(|pixel| pixel[3] < 250);
        let mut regions = named_regions(masks, shape, warnings);
        let sky_known = regions.iter().any(|&region| region == Region::Of(Class::Sky))
            || cut_out.row(0).iter().filter(|&&cut| cut).count() * 4 > shape.1;
        let mut unusable = grown(&cut_out, 1.5);
        if let Some(sky) =
            (!sky_known).then(|| skyline::find(&smoothed(&painting, &unusable))).flatten()
        {
            // The line is rough, so a band along it is left out.
            let [above, below] = [true, false]
                .map(|side| grown(&sky.mapv(|sky| sky == side), shape.1 as f32 / 300.0));
            for ((y, x), region) in
                regions.indexed_iter_mut().filter(|(_, region)| **region == Region::Land)
            {
                unusable[[y, x]] |= above[[y, x]] && below[[y, x]];
                *region = if sky[[y, x]] { Region::Of(Class::Sky) } else { Region::Land };
            }
        }
        if let Some(exclude) = &masks.exclude {
            let marked = exclude.mapv(|[r, g, b, a]| a >= 128 && r.max(g).max(b) >= 128);
            unusable
                .zip_mut_with(&grown(&resize_nearest(&marked, shape), 1.0), |unusable, marked| {
                    *unusable |= marked
                });
        }

        let underpainting = smoothed(&painting, &unusable);
        let mut samples = vec![Vec::new(); Class::COUNT + 1];
        let index = |region: Region| region.label(false) as usize / 2;
        for ((y, x), &region) in regions
            .indexed_iter()
            .step_by(painting.len() / 60_000 + 1)
            .filter(|((y, x), _)| !unusable[[*y, *x]])
        {
            samples[index(region)].push(opponent(from_bytes(underpainting[[y, x]])));
        }
        let land = samples[index(Region::Of(Class::Water))..].concat();
        if land.len() < MIN_SIDE * MIN_SIDE / 4 {
            return Err(Error::input(
                "next to none of the painting's land can be used",
                "leave more of it opaque and outside the masks for sky and exclusion",
            ));
        }
        let tones = Tones::borrowed(&land, |class| {
            let own = &samples[class as usize];
            let own = if class == Class::Cloud && own.is_empty() {
                &samples[Class::Sky as usize]
            } else {
                own
            };
            (!own.is_empty()).then_some(own.as_slice())
        });
        let limit = |colours: &Vec<Vec3>| {
            quantiles(colours.iter().map(|&colour| sunniness(colour)), [SHADOW_SHARE])
                .unwrap_or_default()[0]
        };
        let limits: Vec<f32> = samples.iter().map(limit).collect();
        let falls = stroke_directions(&painting);
        let top = (0..shape.0)
            .find(|&y| {
                (0..shape.1).any(|x| !unusable[[y, x]] && regions[[y, x]] != Region::Of(Class::Sky))
            })
            .unwrap_or(0);
        let guides = generate(shape, |x, y| {
            let region = regions[[y, x]];
            let is_land = !matches!(region, Region::Of(Class::Sky | Class::Cloud));
            let shadow = is_land
                && sunniness(opponent(from_bytes(underpainting[[y, x]]))) < limits[index(region)];
            let label = if unusable[[y, x]] { EXCLUDED } else { region.label(shadow) };
            // What is higher in the picture is taken to be higher on the mountain.
            let altitude = (255 * (shape.0 - y) / (shape.0 - top)).min(255) as u8;
            if is_land && region != Region::Of(Class::Water) {
                [label, altitude, falls[[y, x]]]
            } else {
                [label, 0, 0]
            }
        });
        Ok(Self { painting, underpainting, guides, tones, exact: false })
    }
}

/// Painters' light is bright and warm, and their shade dark and blue.
fn sunniness(colour: Vec3) -> f32 {
    colour.x - 1.5 * colour.y
}

fn named_regions(
    masks: &Masks,
    shape: (usize, usize),
    warnings: &mut Vec<String>,
) -> Array2<Region> {
    let Some(mask) = &masks.classes else { return Array2::from_elem(shape, Region::Land) };
    let standard = Class::all().map(|class| (class, class.colour()));
    let colours = if masks.colours.is_empty() { &standard[..] } else { &masks.colours };
    let regions = resize_nearest(mask, shape).mapv(|[r, g, b, a]| {
        let distances = colours
            .iter()
            .map(|&(class, colour)| (class, from_bytes(colour).distance(from_bytes([r, g, b]))));
        let nearest = distances
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|&(_, distance)| a >= 128 && distance < MASK_TOLERANCE);
        nearest.map_or(Region::Land, |(class, _)| Region::Of(class))
    });
    let absent = |class: Class| regions.iter().all(|&region| region != Region::Of(class));
    if colours.iter().all(|&(class, _)| absent(class)) {
        warnings.push("the class mask has none of the classes' colours, and is not used".into());
    } else {
        let missing = masks.colours.iter().filter(|&&(class, _)| absent(class));
        warnings.extend(missing.map(|(class, _)| {
            format!("the class mask has no pixel in the colour of `{}`", class.name())
        }));
    }
    regions
}

/// `mask` widened by about twice `sigma` pixels.
fn grown(mask: &Array2<bool>, sigma: f32) -> Array2<bool> {
    blur(&mask.mapv(f32::from), sigma).mapv(|share| share > 0.02)
}

/// The painting blurred, with nothing seeping in from the unusable pixels.
fn smoothed(painting: &Array2<[u8; 3]>, unusable: &Array2<bool>) -> Array2<[u8; 3]> {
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
