//! The guides: what each pixel of the picture shows, before any paint.

mod drape;
mod export;
mod march;
mod options;
mod overview;
mod pixel;
mod strip;

use std::ops::Range;

use serde::{Deserialize, Serialize};
use terrane_base::Warn;
use terrane_raster::filter::lerp;

use crate::camera::frame_terrain;
use crate::relief::Relief;
use crate::{Camera, Cover, Error, Terrain, Warning};
pub(crate) use drape::{Draped, Support, drape};
pub use export::{Guide, GuideImage};
pub use options::ViewOptions;
use overview::Overview;
pub(crate) use pixel::Pixel;
pub(crate) use strip::GuideStrip;

/// A picture with more pixels than this is rendered and painted in vertical strips of at most about
/// this many.
pub(crate) const STRIP_PIXELS: usize = 6_000_000;
/// A view gets a warning if at least this percentage of its land lies beyond the DEM's data.
pub(crate) const NOTABLE_INVENTED_PERCENT: f32 = 1.0;

/// A terrain as a camera sees it.
///
/// A view holds the lit ground, and renders pixels from that when they are needed. Its memory
/// therefore has a bound, however large the picture is.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct View {
    pub(crate) camera: Camera,
    pub(crate) relief: Relief,
    /// The picture's numbers of rows and columns.
    pub(crate) shape: (usize, usize),
    pub(crate) overview: Overview,
}

impl View {
    /// Chooses a camera for the terrain, and lights the ground in view. The `seed` only moves the
    /// invented detail.
    ///
    /// Fails if the picture's size is out of range, or if the target or a peak is outside the DEM.
    pub fn render(
        terrain: &Terrain,
        cover: &Cover,
        options: &ViewOptions,
        seed: u32,
        warnings: &mut impl Warn<Warning>,
    ) -> Result<Self, Error> {
        Self::frame_and_light(terrain, cover, options, seed, warnings)
    }

    fn frame_and_light(
        terrain: &Terrain,
        cover: &Cover,
        options: &ViewOptions,
        seed: u32,
        warnings: &mut dyn Warn<Warning>,
    ) -> Result<Self, Error> {
        options.check()?;
        let camera = frame_terrain(terrain, &options.camera, options.aspect(), warnings)?;
        let relief = Relief::new(terrain, cover, &camera, options, None, seed);
        let view = Self::new(camera, terrain, relief, options.shape());
        let percent = view.overview.invented_percent;
        if percent >= NOTABLE_INVENTED_PERCENT {
            warnings.warn(Warning::InventedLand { percent });
        }
        Ok(view)
    }

    /// Makes the view of a `relief` that was made for `camera`, with the given rows and columns.
    pub(crate) fn new(
        camera: Camera,
        terrain: &Terrain,
        relief: Relief,
        shape: (usize, usize),
    ) -> Self {
        let overview = Overview::new(terrain, &relief, &camera, shape);
        Self { camera, relief, shape, overview }
    }

    /// Renders the guides for a range of the picture's `columns`.
    pub(crate) fn render_strip(&self, columns: Range<usize>) -> GuideStrip {
        GuideStrip::render(&self.relief, &self.camera, self.shape, columns)
    }

    /// Renders the guides for the whole picture, as one strip.
    pub(crate) fn render_whole(&self) -> GuideStrip {
        self.render_strip(0..self.shape.1)
    }

    /// Divides the picture into the fewest equal strips that have at most about `max_pixels` each,
    /// and returns their ranges of columns. Neighbouring strips share `overlap` columns.
    pub(crate) fn strip_columns(&self, max_pixels: usize, overlap: usize) -> Vec<Range<usize>> {
        let (rows, columns) = self.shape;
        let max_width = (max_pixels / rows).max(3 * overlap + 1);
        let span = columns.saturating_sub(overlap).max(1);
        let count = span.div_ceil(max_width - overlap);
        let start = |strip: usize| strip * span / count;
        (0..count).map(|strip| start(strip)..(start(strip + 1) + overlap).min(columns)).collect()
    }

    /// Blends this frame's ranges of altitude and depth with those of the `previous` frame, so that
    /// the haze does not jump when a far peak comes into view. This frame gets `own_weight`.
    pub(crate) fn smooth_ranges(&mut self, previous: &Self, own_weight: f32) {
        let zoom = self.camera.distance / previous.camera.distance;
        let (own, old) = (&mut self.overview, &previous.overview);
        own.altitudes = [0, 1].map(|end| lerp(old.altitudes[end], own.altitudes[end], own_weight));
        own.depths = [0, 1].map(|end| lerp(zoom * old.depths[end], own.depths[end], own_weight));
    }

    /// Returns the camera that was chosen.
    pub fn camera(&self) -> &Camera {
        &self.camera
    }

    /// Returns the picture's width and height in pixels.
    pub fn size(&self) -> [usize; 2] {
        [self.shape.1, self.shape.0]
    }

    /// Returns a pixel's altitude, scaled to 0 for the lowest ground in view and 1 for the highest.
    pub(crate) fn relative_altitude(&self, pixel: &Pixel) -> f32 {
        share_of_range(pixel.altitude, self.overview.altitudes)
    }

    /// Returns a pixel's depth, scaled to 0 for the nearest ground in view and 1 for the farthest.
    pub(crate) fn relative_depth(&self, pixel: &Pixel) -> f32 {
        share_of_range(pixel.depth, self.overview.depths)
    }

    /// Returns the mean [`relative_depth`](Self::relative_depth) around column `x` and row `y` of
    /// the picture. The sky counts as 1.
    pub(crate) fn relative_depth_around(&self, x: usize, y: usize) -> f32 {
        share_of_range(self.overview.depth_around(x, y), self.overview.depths)
    }
}

/// Maps `metres` linearly to 0 at `from` and 1 at `to`, and clamps the result.
fn share_of_range(metres: f32, [from, to]: [f32; 2]) -> f32 {
    ((metres - from) / (to - from).max(1e-3)).clamp(0.0, 1.0)
}
