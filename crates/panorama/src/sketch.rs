//! Sketches a view as a painter would before the brushwork: in flat tones, with upright trees,
//! clouds and snow. The sketch is the target of the transfer. A built-in style is painted over a
//! sketch too, which gives it exact guides.

mod anchored_trees;
mod cloud;
mod pixel;
mod sky;
mod snow;
mod trees;

use ndarray::Array2;
use terrane_raster::filter::generate;

use crate::view::{GuideStrip, Pixel};
use crate::{Class, View};
pub(crate) use pixel::SketchPixel;
use pixel::ground_light;
pub(crate) use sky::Sky;
use sky::SkySample;
pub(crate) use snow::Snow;
use trees::Planter;
pub(crate) use trees::TreeStyle;

/// About this many pixels of a view are sampled to tell what it needs from a style.
const SAMPLE_COUNT: usize = 20_000;
/// Water gains this much light (0 to 1) times the share of dry land around it. This pales water
/// towards its shores, and keeps rivers bright in dark valleys.
const SHORE_LIGHT: f32 = 0.36;
/// Water is paled towards its shores, but no further once this share of its surroundings is dry
/// land.
const MAX_SHORE_SHARE: f32 = 0.5;
/// A pixel of the sky has the class of cloud if cloud hides more than this share of it.
const MIN_CLOUD_COVER: f32 = 0.5;

/// Draws the sketches of one picture or flight. It holds what a sketch adds to the view.
pub(crate) struct Sketcher {
    pub sky: Sky,
    /// Snow that is added to the land cover, if any.
    pub snow: Option<Snow>,
    pub trees: TreeStyle,
    pub seed: u32,
}

impl Sketcher {
    /// Sketches a strip of a still picture. Strips of one view agree where they overlap, except
    /// for the trees at their sides.
    pub fn still(&self, view: &View, strip: &GuideStrip) -> Array2<SketchPixel> {
        let mut sketch = self.without_trees(view, strip, 0.0);
        if self.trees.height_px > 0.0 {
            self.planter(view, strip).scatter(&mut sketch);
        }
        sketch
    }

    /// Sketches a whole frame of a flight, whose left edge lies `pan_px` to the right in the sky.
    pub fn frame(&self, view: &View, strip: &GuideStrip, pan_px: f32) -> Array2<SketchPixel> {
        let mut sketch = self.without_trees(view, strip, pan_px);
        if self.trees.height_px > 0.0 {
            anchored_trees::plant(&self.planter(view, strip), &mut sketch);
        }
        sketch
    }

    /// Sketches an even sample of the view's pixels, without drawing trees. Ground that trees would
    /// stand on keeps its wooded class even under snow.
    pub fn samples(&self, view: &View) -> Vec<SketchPixel> {
        let (pixels, (rows, columns)) = (&view.overview.pixels, view.shape);
        let sample = |((y, x), pixel): ((usize, usize), &Pixel)| {
            let (column, row) = (x * columns / pixels.ncols(), y * rows / pixels.nrows());
            let mut sketched = self.sketch_pixel(view, *pixel, column, row, 0.0);
            if self.trees.stand_on(pixel.class()) {
                sketched.pixel.classes = pixel.classes;
            }
            sketched
        };
        pixels.indexed_iter().step_by((pixels.len() / SAMPLE_COUNT) | 1).map(sample).collect()
    }

    fn planter<'a>(&'a self, view: &'a View, strip: &'a GuideStrip) -> Planter<'a> {
        Planter::new(view, strip, &self.trees, self.snow, self.seed)
    }

    fn without_trees(&self, view: &View, strip: &GuideStrip, pan_px: f32) -> Array2<SketchPixel> {
        generate(strip.pixels.dim(), |x, y| {
            self.sketch_pixel(view, strip.pixels[[y, x]], strip.left + x, y, pan_px)
        })
    }

    /// Gives the view's pixel at column `x` and row `y` its light, its snow and its cloud.
    #[inline]
    fn sketch_pixel(
        &self,
        view: &View,
        mut pixel: Pixel,
        x: usize,
        y: usize,
        pan_px: f32,
    ) -> SketchPixel {
        let mut sky = SkySample::default();
        if pixel.land_share() < 1.0 {
            sky = self.sky.at(x as f32 + pan_px, y as f32);
        }
        let is_cloud = sky.cloud_cover > MIN_CLOUD_COVER;
        let mut ground = ground_light(view, &pixel);
        if pixel.class() == Class::Water {
            ground += SHORE_LIGHT * view.overview.dry_share_around(x, y).min(MAX_SHORE_SHARE);
        }
        let light = pixel.classes.map(|class| match class {
            Class::Sky if is_cloud => sky.cloud_light,
            Class::Sky => sky.paleness,
            _ => ground - self.trees.floor_darkening(class),
        });
        if let Some(snow) = &self.snow {
            pixel.classes = snow.cover(&pixel);
        }
        if is_cloud {
            pixel.classes =
                pixel.classes.map(|class| if class.is_land() { class } else { Class::Cloud });
        }
        SketchPixel { pixel, light, crown_snow: [0; 4], sky }
    }
}
