//! The guides: what each pixel of the picture shows, before any paint.

mod export;
mod march;
mod overview;
mod sheet;

use std::ops::Range;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_paint::filter::lerp;

use crate::relief::Relief;
use crate::{Camera, CameraOptions, Cover, Error, SunOptions, Terrain};
pub use export::{Guide, GuideImage};
pub(crate) use march::horizons;
use overview::Overview;
pub(crate) use sheet::{GuideStrip, Pixel};

const MAX_PIXELS: u64 = 512_000_000;
/// A larger picture is worked on in upright strips of about this size.
pub(crate) const STRIP_PIXELS: usize = 6_000_000;

/// What is seen, and in what light.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct ViewOptions {
    /// The picture's width and height in pixels; at most 512 million in all.
    #[schemars(inner(range(min = 16, max = 32_000)))]
    pub size: [u32; 2],
    /// The camera.
    #[serde(flatten)]
    pub camera: CameraOptions,
    /// The light.
    pub sun: SunOptions,
    /// Strength of the invented gullies, a cell or two of the DEM wide, on steep ground; 0 for
    /// none.
    #[schemars(range(min = 0, max = 3))]
    pub detail: f64,
}

impl Default for ViewOptions {
    fn default() -> Self {
        Self {
            size: [2400, 1500],
            camera: CameraOptions::default(),
            sun: SunOptions::default(),
            detail: 1.0,
        }
    }
}

impl ViewOptions {
    /// Checks the size.
    pub fn check(&self) -> Result<(), Error> {
        let [width, height] = self.size;
        if width.min(height) < 16 || u64::from(width) * u64::from(height) > MAX_PIXELS {
            let remedy = format!("give at least 16 a side, and at most {MAX_PIXELS} in all");
            return Err(Error::input(
                format!("the picture would be {width}×{height} pixels"),
                remedy,
            ));
        }
        Ok(())
    }

    /// Rows and columns.
    pub(crate) fn shape(&self) -> (usize, usize) {
        (self.size[1] as usize, self.size[0] as usize)
    }
}

/// A terrain as a camera sees it. It holds the lit ground, from which pixels are rendered as they
/// are needed, so that its own size has a bound.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct View {
    pub(crate) camera: Camera,
    pub(crate) relief: Relief,
    /// Rows and columns.
    pub(crate) shape: (usize, usize),
    pub(crate) overview: Overview,
}

impl View {
    /// Frames and lights the terrain. The seed only moves the invented detail.
    pub fn render(
        terrain: &Terrain,
        cover: &Cover,
        options: &ViewOptions,
        seed: u32,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        options.check()?;
        let shape = options.shape();
        let camera =
            Camera::frame(terrain, &options.camera, shape.0 as f32 / shape.1 as f32, warnings)?;
        let relief = Relief::new(terrain, cover, &camera, options, None, seed);
        let view = Self::through(camera, terrain, relief, shape);
        warnings.extend(invention_warning(view.overview.invented));
        Ok(view)
    }

    pub(crate) fn through(
        camera: Camera,
        terrain: &Terrain,
        relief: Relief,
        shape: (usize, usize),
    ) -> Self {
        let overview = Overview::new(terrain, &relief, &camera, shape);
        Self { camera, relief, shape, overview }
    }

    /// Some of the picture's columns.
    pub(crate) fn render_strip(&self, columns: Range<usize>) -> GuideStrip {
        GuideStrip::render(&self.relief, &self.camera, self.shape, columns)
    }

    pub(crate) fn render_whole(&self) -> GuideStrip {
        self.render_strip(0..self.shape.1)
    }

    /// The columns of the fewest equal strips of about `pixels`, of which neighbours share
    /// `overlap`.
    pub(crate) fn strip_columns(&self, pixels: usize, overlap: usize) -> Vec<Range<usize>> {
        let (rows, columns) = self.shape;
        let widest = (pixels / rows).max(3 * overlap + 1);
        let span = columns.saturating_sub(overlap).max(1);
        let count = span.div_ceil(widest - overlap);
        let start = |strip: usize| strip * span / count;
        (0..count).map(|strip| start(strip)..(start(strip + 1) + overlap).min(columns)).collect()
    }

    /// Lets the ranges of altitude and depth follow those of the `last` frame slowly, so that the
    /// haze does not jump when a far peak comes into view.
    pub(crate) fn ease_from(&mut self, last: &Self, share: f32) {
        let scale = self.camera.distance / last.camera.distance;
        let (now, last) = (&mut self.overview, &last.overview);
        now.altitudes = [0, 1].map(|end| lerp(last.altitudes[end], now.altitudes[end], share));
        now.depths = [0, 1].map(|end| lerp(scale * last.depths[end], now.depths[end], share));
    }

    /// The camera that was chosen.
    pub fn camera(&self) -> &Camera {
        &self.camera
    }

    /// The picture's width and height in pixels.
    pub fn size(&self) -> [usize; 2] {
        [self.shape.1, self.shape.0]
    }

    /// From 0 for the lowest ground in view to 1 for the highest.
    pub(crate) fn relative_altitude(&self, pixel: &Pixel) -> f32 {
        share(pixel.altitude, self.overview.altitudes)
    }

    /// From 0 for the nearest ground in view to 1 for the farthest.
    pub(crate) fn relative_depth(&self, pixel: &Pixel) -> f32 {
        share(pixel.depth, self.overview.depths)
    }

    /// The same for the ground around a pixel, where the sky counts as farthest.
    pub(crate) fn relative_depth_around(&self, x: usize, y: usize) -> f32 {
        share(self.overview.depth_around(x, y), self.overview.depths)
    }
}

pub(crate) fn invention_warning(percent: f32) -> Option<String> {
    (percent >= 1.0).then(|| {
        format!("{percent:.0}% of the land in view lies beyond the DEM's data and is invented")
    })
}

fn share(metres: f32, [from, to]: [f32; 2]) -> f32 {
    ((metres - from) / (to - from).max(1e-3)).clamp(0.0, 1.0)
}
