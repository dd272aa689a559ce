//! Paints a view in a style.
//!
//! The view's sketch, in the style's own tones, is matched against the style's underpainting.
//! The patches that are found bring the brushwork; what their underpainting lacks of the sketch's
//! light is then added, so that the relief is exact without breaking the strokes.

mod finish;
mod job;
mod sources;

use std::borrow::Cow;

use ndarray::Array2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_compute::Device;
use terrane_paint::filter::generate;
use terrane_paint::transfer::{self, Job, Mapping};

use crate::colour::to_bytes;
use crate::sketch::{Mark, sketch};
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
    /// built-in style and 0.55 for a painting; 0 leaves the patches as they are, except where
    /// they stand in for another class, and in a built-in style's sky and water.
    #[schemars(range(min = 0, max = 1))]
    pub relight: Option<f64>,
    /// How much of the sky's colour the farthest land takes on. Default: 0.6 for a built-in style
    /// and 0.35 for a painting, which has some haze of its own.
    #[schemars(range(min = 0, max = 1))]
    pub haze: Option<f64>,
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
        search.cohesion = 0.35;
        Self {
            brush: None,
            trees: 1.0,
            relight: None,
            haze: None,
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
    let easel = Easel::new(style, options, view.pixels.len());
    let marks = sketch(view, easel.tree_height(), easel.modelling(), seed);
    easel.paint(view, marks, seed, |job| transfer::transfer(job, &options.search, device, seed))
}

/// A style, made ready for pictures of one size.
pub(crate) struct Easel<'a> {
    style: Cow<'a, Style>,
    pub options: &'a PaintOptions,
    brush: f32,
}

impl<'a> Easel<'a> {
    pub fn new(style: &'a Style, options: &'a PaintOptions, pixels: usize) -> Self {
        let fitting = (pixels as f32 / STANDARD_PIXELS).powf(0.25).clamp(0.6, 2.5);
        let brush = options.brush.map_or(fitting, |brush| brush as f32);
        let style = if (brush - 1.0).abs() > 0.02 {
            Cow::Owned(style.scaled(brush))
        } else {
            Cow::Borrowed(style)
        };
        Self { style, options, brush }
    }

    pub fn tree_height(&self) -> f32 {
        TREE_HEIGHT * self.brush * self.options.trees as f32
    }

    pub fn modelling(&self) -> f32 {
        CROWN_MODELLING * if self.style.exact { 1.0 } else { 0.8 }
    }

    pub fn paint(
        &self,
        view: &View,
        marks: Array2<Mark>,
        seed: u32,
        search: impl FnOnce(&Job) -> Result<Mapping, Error>,
    ) -> Result<Panorama, Error> {
        let (style, options) = (&*self.style, self.options);
        let wanted = generate(marks.dim(), |x, y| to_bytes(marks[[y, x]].tone(&style.tones)));
        let canvas =
            Canvas { view, style, options, marks, wanted, sources: sources::sources(style) };
        let mapping = search(&job::job(&canvas, self.brush, seed))?;
        Ok(Panorama { picture: finish::finish(&canvas, &mapping), mapping })
    }
}

/// A view, sketched and ready to be painted.
struct Canvas<'a> {
    view: &'a View,
    /// Scaled to the brush size.
    style: &'a Style,
    options: &'a PaintOptions,
    marks: Array2<Mark>,
    /// The sketch in the style's tones.
    wanted: Array2<[u8; 3]>,
    sources: [sources::Source; Class::COUNT],
}
