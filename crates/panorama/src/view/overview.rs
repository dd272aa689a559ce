//! What the strips of a picture must agree on, taken from a small rendering of all of it.

use glam::Vec2;
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_paint::filter::{bilinear, blur, lerp, quantiles};

use super::{GuideStrip, Pixel, march};
use crate::relief::Relief;
use crate::terrain::Surface;
use crate::{Camera, Class, Terrain};

const PIXELS: f32 = 200_000.0;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Overview {
    pub pixels: Array2<Pixel>,
    /// Its pixels to one of the picture's, across and down.
    scale: Vec2,
    /// The lowest and highest ground in view, in metres.
    pub altitudes: [f32; 2],
    /// The nearest and farthest.
    pub depths: [f32; 2],
    /// The valleys and the summits of the whole terrain, which all its views share.
    pub terrain_heights: [f32; 2],
    /// The percentage of the land that lies beyond the DEM.
    pub invented: f32,
    /// Depth, and dry land, blurred.
    surroundings: Array2<f32>,
    shore: Array2<f32>,
}

impl Overview {
    pub fn new(terrain: &Terrain, relief: &Relief, camera: &Camera, whole: (usize, usize)) -> Self {
        let shrink = (PIXELS / (whole.0 * whole.1) as f32).sqrt().min(1.0);
        let [rows, columns] = [whole.0, whole.1].map(|side| (side as f32 * shrink).ceil() as usize);
        let pixels = GuideStrip::render(relief, camera, (rows, columns), 0..columns).pixels;

        let seen = || pixels.indexed_iter().filter(|(_, pixel)| pixel.land_share() > 0.0);
        let beyond = seen().step_by(7).filter(|((_, x), pixel)| {
            let across = march::bearing(camera, *x, columns) * pixel.depth;
            let point = camera.peak_warps.source(camera.camera_to_terrain(across, pixel.depth));
            terrain.surface_at(point) == Surface::Unknown
        });
        let invented = 700.0 * beyond.count() as f32 / seen().count().max(1) as f32;
        let range = |value: fn(&Pixel) -> f32| {
            quantiles(seen().map(|(_, pixel)| value(pixel)), [0.0, 1.0]).unwrap_or_default()
        };
        let (altitudes, depths) = (range(|pixel| pixel.altitude), range(|pixel| pixel.depth));
        let depth = pixels.map(|pixel| lerp(depths[1], pixel.depth, pixel.land_share()));
        let dry = |class: &&Class| class.is_land() && **class != Class::Water;
        let dry = pixels.map(|pixel| pixel.classes.iter().filter(dry).count() as f32 / 4.0);
        Self {
            scale: Vec2::new(columns as f32 / whole.1 as f32, rows as f32 / whole.0 as f32),
            altitudes,
            depths,
            terrain_heights: terrain.valleys_and_summits(),
            invented,
            surroundings: blur(&depth, columns as f32 / 130.0),
            shore: blur(&dry, columns as f32 / 200.0),
            pixels,
        }
    }

    fn sample(&self, grid: &Array2<f32>, x: usize, y: usize) -> f32 {
        let at = (Vec2::new(x as f32, y as f32) + 0.5) * self.scale - 0.5;
        bilinear(grid, at.x, at.y)
    }

    /// Metres, around a pixel of the picture.
    pub fn depth_around(&self, x: usize, y: usize) -> f32 {
        self.sample(&self.surroundings, x, y)
    }

    /// The share of dry land around a pixel of the picture.
    pub fn dry_share_around(&self, x: usize, y: usize) -> f32 {
        self.sample(&self.shore, x, y)
    }

    /// The picture's rows of sky in one of its columns.
    pub fn sky_rows(&self, x: f32) -> f32 {
        let column = self.pixels.column(((x * self.scale.x) as usize).min(self.pixels.ncols() - 1));
        column.iter().take_while(|pixel| pixel.land_share() == 0.0).count() as f32 / self.scale.y
    }
}
