//! Paints a view in a style.
//!
//! The view's sketch, in the style's own tones, is matched against the style's underpainting.
//! The patches that are found bring the brushwork; what their underpainting lacks of the sketch's
//! light is then added, so that the relief is exact without breaking the strokes.

mod easel;
mod finish;
mod found;
mod job;
mod knit;
mod sources;
mod stitch;

use ndarray::{Array2, s};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_compute::Device;
use terrane_compute::random::hash;
use terrane_paint::transfer;

use crate::sketch::SketchPixel;
use crate::view::{GuideStrip, STRIP_PIXELS};
use crate::{Error, Style, View};
#[cfg(test)]
pub(crate) use easel::Strip;
pub(crate) use easel::{PreparedStyle, paint_strip};

/// The columns at a brush size of 1 in which two strips are joined.
const JOIN: f32 = 32.0;

/// How a view is painted.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct PaintOptions {
    /// The size of strokes and trees. Default: 1 at 2400 × 1500, growing with the square root of
    /// the picture's width.
    #[schemars(range(min = 0.25, max = 12))]
    pub brush: Option<f64>,
    /// The height of trees, relative to the brush; 0 leaves forests flat.
    #[schemars(range(min = 0, max = 4))]
    pub trees: f64,
    /// The size of the farthest trees, as a share of the nearest's.
    #[schemars(range(min = 0.2, max = 1))]
    pub far_trees: f64,
    /// Snow lies above this height in metres. Default: none for a summer style, and in all but
    /// the deepest valleys for a winter one.
    #[schemars(range(min = -2000, max = 20_000))]
    pub snow_line: Option<f64>,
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
    /// Weight of distance.
    #[schemars(range(min = 0, max = 50))]
    pub distance_weight: f64,
    /// Whether strokes interlock where two classes meet that no painting shows side by side.
    pub knit: bool,
    /// Weight of a noise guide that keeps even areas from repeating one patch. 0 also turns off
    /// the varied swatches that a painting is extended with.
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
            far_trees: 1.0,
            snow_line: None,
            relight: None,
            haze: None,
            shading_weight: 1.8,
            landcover_weight: 1.5,
            altitude_weight: 0.05,
            distance_weight: 0.03,
            knit: true,
            variety: 0.25,
            search,
        }
    }
}

/// A finished picture.
#[non_exhaustive]
pub struct Panorama {
    /// The pixels, in sRGB.
    pub picture: Array2<[u8; 3]>,
    /// The share of pixels that lie inside a patch, not on its rim.
    pub coherence: f64,
    /// Of the land's pixels away from borders, the share that come from their own class in the
    /// style.
    pub own_class: f64,
}

/// Paints `view` in `style`.
///
/// A class is painted from the style's region for it; failing that from its unnamed land, or
/// from the most similar class, with a warning. Shadow is painted from shadow wherever the region
/// has any. A large picture is painted in strips, and needs little more memory than its pixels.
pub fn paint(
    view: &View,
    style: &Style,
    options: &PaintOptions,
    device: &Device,
    seed: u32,
    warnings: &mut Vec<String>,
) -> Result<Panorama, Error> {
    paint_in_strips(
        view,
        &PreparedStyle::new(view, style, options, None, seed, warnings),
        device,
        STRIP_PIXELS,
    )
}

pub(crate) fn paint_in_strips(
    view: &View,
    easel: &PreparedStyle,
    device: &Device,
    pixels: usize,
) -> Result<Panorama, Error> {
    // At a strip's sides, trees from beyond it are missing.
    let margin = (0.5 * easel.sketcher.trees.height + 2.0 * easel.brush) as usize + 2;
    let join = (JOIN * easel.brush) as usize;
    let strips = view.strip_columns(pixels, 2 * margin + join);
    let mut picture = Array2::from_elem(view.shape, [0; 3]);
    let (mut coherence, mut own, mut all) = (0.0, 0, 0);
    for columns in &strips {
        let sheet = view.render_strip(columns.clone());
        let seed = hash(easel.sketcher.seed, columns.start as u32);
        let strip = paint_strip(easel, view, &sheet, easel.sketcher.still(view, &sheet), |job| {
            transfer::transfer(job, &easel.options.search, device, seed)
        })?;
        match columns.start {
            0 => picture.slice_mut(s![.., columns.clone()]).assign(&strip.picture),
            left => stitch::stitch(
                &mut picture,
                &strip.picture,
                left,
                margin..margin + join,
                1.5 * easel.brush,
            ),
        }
        coherence += strip.mapping.coherence() / strips.len() as f64;
        (own, all) = (own + strip.own_class[0], all + strip.own_class[1]);
    }
    Ok(Panorama { picture, coherence, own_class: own as f64 / all.max(1) as f64 })
}

/// A sheet, sketched and ready to be painted.
struct Canvas<'a> {
    view: &'a View,
    sheet: &'a GuideStrip,
    easel: &'a PreparedStyle<'a>,
    marks: Array2<SketchPixel>,
    /// The sketch in the style's tones.
    wanted: Array2<[u8; 3]>,
    grid: found::Grid,
    /// What each cell of the grid is painted from.
    labels: Array2<u8>,
}

impl Canvas<'_> {
    #[inline]
    fn label(&self, pixel: [usize; 2]) -> u8 {
        self.easel.label(&self.marks[pixel])
    }
}
