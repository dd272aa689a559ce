//! Paints a view in a style.
//!
//! The view's sketch, in the style's own tones, is matched against the style's underpainting.
//! The patches that are found bring the brushwork; what their underpainting lacks of the sketch's
//! light is then added, so that the relief is exact without breaking the strokes.

use glam::Vec3;
use ndarray::Array2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_compute::Device;
use terrane_paint::filter::{blur, generate, lerp, smoothstep};
use terrane_paint::transfer::{self, Guide, Job, Labels, Mapping};

use crate::colour::{from_bytes, from_opponent, opponent, to_bytes};
use crate::noise::Noise;
use crate::sketch::{Mark, sketch};
use crate::style::Region;
use crate::{Class, Error, Style, View};

/// Of a tree at the target, in pixels at a brush size of 1.
pub(crate) const TREE_HEIGHT: f32 = 15.5;
/// The contrast of a crown in the sketch.
pub(crate) const CROWN_MODELLING: f32 = 0.21;
/// The picture size at which the default brush size is 1.
const STANDARD_PIXELS: f32 = 2400.0 * 1500.0;

/// How a view is painted.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct PaintOptions {
    /// The size of strokes and trees. Default: 1 at 2400 × 1500, growing with the square root of
    /// the picture's width.
    #[schemars(range(min = 0.25, max = 4))]
    pub brush: Option<f64>,
    /// The height of trees, relative to the brush; 0 leaves forests flat.
    #[schemars(range(min = 0, max = 4))]
    pub trees: f64,
    /// How far each patch is corrected to the view's own light and colours. Default: 0.9 for a
    /// built-in style and 0.45 for a painting; 0 leaves the patches as they are.
    #[schemars(range(min = 0, max = 1))]
    pub relight: Option<f64>,
    /// How much of the sky's colour the farthest land takes on.
    #[schemars(range(min = 0, max = 1))]
    pub haze: f64,
    /// Weight of the shading guide, where colour weighs 1.
    #[schemars(range(min = 0, max = 50))]
    pub shading_weight: f64,
    /// Weight of land cover.
    #[schemars(range(min = 0, max = 50))]
    pub landcover_weight: f64,
    /// Weight of altitude.
    #[schemars(range(min = 0, max = 50))]
    pub altitude_weight: f64,
    /// Weight of a noise guide that keeps even areas from repeating one patch.
    #[schemars(range(min = 0, max = 50))]
    pub variety: f64,
    /// How the painting is searched.
    pub search: transfer::Options,
}

impl Default for PaintOptions {
    fn default() -> Self {
        let mut search = transfer::Options::default();
        (search.levels, search.cohesion) = (5, 0.35);
        Self {
            brush: None,
            trees: 1.0,
            relight: None,
            haze: 0.6,
            shading_weight: 1.8,
            landcover_weight: 1.5,
            altitude_weight: 0.05,
            variety: 0.08,
            search,
        }
    }
}

/// A finished picture.
#[non_exhaustive]
pub struct Panorama {
    /// The pixels, in sRGB.
    pub picture: Array2<[u8; 3]>,
    /// Where in the style, scaled to the brush size, each pixel comes from.
    pub mapping: Mapping,
}

/// Paints `view` in `style`.
///
/// A class is painted from the style's region for it; failing that from its unnamed land, or
/// from the most similar class. Shadow is painted from shadow wherever the region has any.
pub fn paint(
    view: &View,
    style: &Style,
    options: &PaintOptions,
    device: &Device,
    seed: u32,
) -> Result<Panorama, Error> {
    let fitting = (view.pixels.len() as f32 / STANDARD_PIXELS).powf(0.25).clamp(0.6, 2.5);
    let brush = options.brush.map_or(fitting, |brush| brush as f32);
    let scaled = ((brush - 1.0).abs() > 0.02).then(|| style.scaled(brush));
    let style = scaled.as_ref().unwrap_or(style);
    let modelling = CROWN_MODELLING * if style.exact { 1.0 } else { 0.8 };
    let marks = sketch(view, TREE_HEIGHT * brush * options.trees as f32, modelling, seed);
    let shape = marks.dim();
    let wanted = generate(shape, |x, y| to_bytes(marks[[y, x]].tone(&style.tones)));

    let sources = sources(style);
    let colour_guide = |channel: usize, weight: f64| {
        let split = |picture: &Array2<[u8; 3]>| {
            generate(picture.dim(), |x, y| {
                (opponent(from_bytes(picture[[y, x]])) + Vec3::new(0.5, 128.5, 128.5))[channel]
                    as u8
            })
        };
        Guide {
            exemplar: split(&style.underpainting),
            target: split(&wanted),
            weight: weight as f32,
        }
    };
    let form_guide = |channel: usize, weight: f64, value: &(dyn Fn(&Mark) -> u8 + Sync)| Guide {
        exemplar: style.guides.mapv(|guides| guides[channel]),
        target: generate(shape, |x, y| value(&marks[[y, x]])),
        weight: weight as f32,
    };
    // An even slope or sky would be filled from the one spot of the painting that suits it best.
    // A guide of unrelated noise on either side spreads the search over all of it.
    let [exemplar, target] = [(style.painting.dim(), 50), (shape, 51)].map(|(shape, stream)| {
        let noise = Noise::new(seed, stream, 110.0 * brush, 1).grid(shape, 8.0);
        generate(shape, |x, y| (128.0 + 127.0 * noise(x, y)) as u8)
    });
    let mut guides = vec![
        Guide { exemplar, target, weight: options.variety as f32 },
        colour_guide(0, options.shading_weight),
        form_guide(1, options.altitude_weight, &|mark| mark.form(view)[0]),
        form_guide(2, 0.04, &|mark| mark.form(view)[1]),
    ];
    if !style.exact {
        // Where no mask names the classes, their colours tell them apart.
        guides.extend([1, 2].map(|channel| colour_guide(channel, options.landcover_weight)));
    }
    let label =
        |mark: &Mark| sources[mark.pixel.class() as usize].labels[usize::from(mark.in_shadow())];
    let Guide { exemplar, target, .. } = form_guide(0, 0.0, &label);
    let mut job = Job::new(&style.painting, guides);
    job.labels = Some(Labels { exemplar, target, weight: options.landcover_weight as f32 / 150.0 });
    job.cuts = Some(view.cuts.clone());
    let mapping = transfer::transfer(&job, &options.search, device, seed)?;

    let relight =
        options.relight.map_or(if style.exact { 0.9 } else { 0.45 }, |relight| relight as f32);
    let air = style.tones.at(Class::Sky, 0.6);
    // Mist gathers behind each ridge, where the ground is farther than its surroundings.
    let distance = generate(shape, |x, y| {
        lerp(1.0, view.distance(&marks[[y, x]].pixel), marks[[y, x]].pixel.land())
    });
    let surroundings = blur(&distance, shape.1 as f32 / 130.0);
    let picture = generate(shape, |x, y| {
        let pixel = &marks[[y, x]].pixel;
        let [paint, under] = [&style.painting, &style.underpainting]
            .map(|image| Vec3::from(mapping.sample(image, [y, x], 1.0)));
        let source = &sources[pixel.class() as usize];
        // Hue is corrected less than light: it is most of what a painter's manner is.
        let pull = Vec3::new(relight, relight * relight, relight * relight)
            .lerp(Vec3::ONE, source.foreign);
        let correction = from_opponent(opponent(from_bytes(wanted[[y, x]]) - under) * pull);
        let colour = under + correction + (paint - under) * lerp(1.0, 0.75, source.foreign);

        // Haze lies thicker in the valleys.
        let far = view.distance(pixel);
        let mist = 0.3 * smoothstep(0.0, 0.06, far - surroundings[[y, x]]);
        let haze = options.haze as f32 * (far * far * lerp(1.25, 0.55, view.height(pixel)) + mist);
        let outline = Vec3::ONE - Vec3::new(0.2, 0.17, 0.1) * f32::from(pixel.silhouette) / 255.0;
        to_bytes(colour.lerp(air, haze.min(1.0) * pixel.land()) * outline)
    });
    Ok(Panorama { picture, mapping })
}

/// Where a class is painted from.
struct Source {
    /// Lit, and in shadow.
    labels: [u8; 2],
    /// From 0 to 1: how far that part of the painting only lends its brushwork, and not its colour.
    foreign: f32,
}

fn sources(style: &Style) -> [Source; Class::COUNT] {
    let present = style.labels();
    let has = |region: &Region| {
        present[region.label(false) as usize] || present[region.label(true) as usize]
    };
    Class::all().map(|class| {
        let mut others = Class::all();
        let unlike =
            |other: &Class| style.tones.at(*other, 0.6).distance(style.tones.at(class, 0.6));
        others.sort_by(|a, b| {
            (a.is_land() != class.is_land())
                .cmp(&(b.is_land() != class.is_land()))
                .then(unlike(a).total_cmp(&unlike(b)))
        });
        let own = Region::Of(if class == Class::Cloud && !has(&Region::Of(class)) {
            Class::Sky
        } else {
            class
        });
        let region =
            [own, Region::Land].into_iter().chain(others.map(Region::Of)).find(has).unwrap_or(own);
        // Blue is found in a painting's shade.
        let blue = region != own && matches!(class, Class::Water | Class::Sky);
        let labels = [blue, true].map(|shadow| {
            region.label(if present[region.label(shadow) as usize] { shadow } else { !shadow })
        });
        let foreign = match class {
            // Even areas show the slightest mismatch of tone.
            Class::Sky | Class::Water if style.exact => 1.0,
            _ if region == own => 0.0,
            Class::Cloud | Class::Water => 0.9,
            Class::Sky => 0.7,
            Class::Snow => 0.7,
            Class::Forest | Class::Broadleaf => 0.5,
            _ if region == Region::Land => 0.0,
            _ => 0.7,
        };
        Source { labels, foreign }
    })
}
