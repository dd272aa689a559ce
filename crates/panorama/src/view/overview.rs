//! The facts about a whole picture that all its strips must agree on.

use glam::Vec2;
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_raster::filter::{bilinear, blur, lerp, quantiles};

use super::march;
use super::pixel::Pixel;
use super::strip::GuideStrip;
use crate::relief::Relief;
use crate::terrain::Surface;
use crate::{Camera, Class, Terrain};

/// The small rendering from which a whole picture's statistics are taken has at most about this
/// many pixels.
const MAX_PIXELS: f32 = 200_000.0;
/// One in this many pixels of land is tested for lying beyond the DEM's data.
const INVENTED_SAMPLE_STEP: usize = 7;
/// The mean depth around a pixel is taken under a Gaussian whose size is the picture's width
/// divided by this.
const DEPTH_SIGMAS_PER_WIDTH: f32 = 130.0;
/// The share of dry land around a pixel is taken under a Gaussian whose size is the picture's width
/// divided by this.
const SHORE_SIGMAS_PER_WIDTH: f32 = 200.0;

/// A small rendering of a whole picture, with the statistics that are taken from it.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Overview {
    /// The guides of the whole picture, at a low resolution.
    pub pixels: Array2<Pixel>,
    /// The overview's width and height, each divided by the picture's.
    scale: Vec2,
    /// The heights of the lowest and the highest ground in view, in metres.
    pub altitudes: [f32; 2],
    /// The depths of the nearest and the farthest ground in view, in metres.
    pub depths: [f32; 2],
    /// The heights in metres of the whole terrain's valleys and summits, which all its views share.
    pub terrain_heights: [f32; 2],
    /// The percentage of the land's pixels that show ground beyond the DEM's data.
    #[serde(rename = "invented")]
    pub invented_percent: f32,
    /// The blurred depth in metres, with the sky as far away as the farthest ground.
    #[serde(rename = "surroundings")]
    blurred_depth: Array2<f32>,
    /// The blurred share of each pixel that is neither water nor sky.
    #[serde(rename = "shore")]
    blurred_dry_share: Array2<f32>,
}

impl Overview {
    /// Renders the overview of a picture whose rows and columns are `picture_shape`.
    pub fn new(
        terrain: &Terrain,
        relief: &Relief,
        camera: &Camera,
        picture_shape: (usize, usize),
    ) -> Self {
        let (picture_rows, picture_columns) = picture_shape;
        let shrink = (MAX_PIXELS / (picture_rows * picture_columns) as f32).sqrt().min(1.0);
        let [rows, columns] =
            [picture_rows, picture_columns].map(|side| (side as f32 * shrink).ceil() as usize);
        let pixels = GuideStrip::render(relief, camera, (rows, columns), 0..columns).pixels;

        let land = || pixels.indexed_iter().filter(|(_, pixel)| pixel.land_share() > 0.0);
        let invented = land().step_by(INVENTED_SAMPLE_STEP).filter(|((_, x), pixel)| {
            let across = march::bearing(camera, *x, columns) * pixel.depth;
            let point = camera.peak_warps.true_point(camera.camera_to_terrain(across, pixel.depth));
            terrain.surface_at(point) == Surface::Unknown
        });
        let invented_percent = (100 * INVENTED_SAMPLE_STEP) as f32 * invented.count() as f32
            / land().count().max(1) as f32;
        let range = |value: fn(&Pixel) -> f32| {
            quantiles(land().map(|(_, pixel)| value(pixel)), [0.0, 1.0]).unwrap_or_default()
        };
        let (altitudes, depths) = (range(|pixel| pixel.altitude), range(|pixel| pixel.depth));
        let depth = pixels.map(|pixel| lerp(depths[1], pixel.depth, pixel.land_share()));
        let is_dry = |class: &&Class| class.is_land() && **class != Class::Water;
        let dry_share =
            pixels.map(|pixel| pixel.classes.iter().filter(is_dry).count() as f32 / 4.0);
        Self {
            scale: Vec2::new(
                columns as f32 / picture_columns as f32,
                rows as f32 / picture_rows as f32,
            ),
            altitudes,
            depths,
            terrain_heights: terrain.valleys_and_summits(),
            invented_percent,
            blurred_depth: blur(&depth, columns as f32 / DEPTH_SIGMAS_PER_WIDTH),
            blurred_dry_share: blur(&dry_share, columns as f32 / SHORE_SIGMAS_PER_WIDTH),
            pixels,
        }
    }

    /// Interpolates a `grid` of the overview's shape at column `x` and row `y` of the picture.
    fn sample(&self, grid: &Array2<f32>, x: usize, y: usize) -> f32 {
        let at = (Vec2::new(x as f32, y as f32) + 0.5) * self.scale - 0.5;
        bilinear(grid, at.x, at.y)
    }

    /// Returns the mean depth in metres around column `x` and row `y` of the picture.
    pub fn depth_around(&self, x: usize, y: usize) -> f32 {
        self.sample(&self.blurred_depth, x, y)
    }

    /// Returns the share of dry land around column `x` and row `y` of the picture.
    pub fn dry_share_around(&self, x: usize, y: usize) -> f32 {
        self.sample(&self.blurred_dry_share, x, y)
    }

    /// Returns how many rows of the picture lie above the skyline in its column `x`.
    pub fn sky_rows(&self, x: f32) -> f32 {
        let column = self.pixels.column(((x * self.scale.x) as usize).min(self.pixels.ncols() - 1));
        column.iter().take_while(|pixel| pixel.land_share() == 0.0).count() as f32 / self.scale.y
    }
}
