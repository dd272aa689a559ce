//! The guides: what each pixel of the picture shows, before any paint.

mod export;
mod march;

use glam::Vec2;
use ndarray::Array2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_paint::filter::{bilinear, generate, lerp, quantiles, smoothstep};
use terrane_paint::transfer::Cuts;

use crate::relief::{Relief, gradient};
use crate::terrain::Surface;
use crate::{Camera, CameraOptions, Class, Cover, Error, SunOptions, Terrain};
pub use export::{Guide, GuideImage};

const MAX_PIXELS: u64 = 64_000_000;
/// The jump in depth that makes a silhouette, as a share of the view's width.
const SILHOUETTE_JUMP: f32 = 0.008;

/// What is seen, and in what light.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct ViewOptions {
    /// The picture's width and height in pixels; at most 64 million in all.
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
}

/// One pixel: the mean of those of its 2 × 2 samples that hit the ground.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub(crate) struct Pixel {
    /// Each sample's class, row by row.
    pub classes: [Class; 4],
    /// Metres.
    pub altitude: f32,
    /// Metres ahead of the camera.
    pub depth: f32,
    pub shading: u8,
    pub shadow: u8,
    /// How much of the pixel is the near edge of a silhouette.
    pub silhouette: u8,
    /// Which way the fall line runs in the picture: 0 left, 128 down, 255 right.
    pub fall: u8,
}

impl Pixel {
    /// The class of most samples; land wins a tie with the sky.
    pub fn class(&self) -> Class {
        let votes = |class: Class| {
            (self.classes.iter().filter(|&&other| other == class).count(), class.is_land())
        };
        if self.classes == [self.classes[0]; 4] {
            return self.classes[0];
        }
        self.classes.into_iter().max_by_key(|&class| votes(class)).unwrap_or_default()
    }

    /// The share of its samples that hit the ground.
    pub fn land(&self) -> f32 {
        self.classes.iter().filter(|class| class.is_land()).count() as f32 / 4.0
    }
}

/// A terrain as a camera sees it.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct View {
    pub(crate) pixels: Array2<Pixel>,
    /// The silhouettes.
    pub(crate) cuts: Cuts,
    pub(crate) camera: Camera,
    /// The lowest and highest ground in view, in metres.
    altitudes: [f32; 2],
    /// The nearest and farthest.
    depths: [f32; 2],
}

impl View {
    /// Frames and renders the terrain. The seed only moves the invented detail.
    pub fn render(
        terrain: &Terrain,
        cover: &Cover,
        options: &ViewOptions,
        seed: u32,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        options.check()?;
        let shape = (options.size[1] as usize, options.size[0] as usize);
        let camera =
            Camera::frame(terrain, &options.camera, shape.0 as f32 / shape.1 as f32, warnings)?;
        let relief = Relief::new(terrain, cover, &camera, options, None, seed);
        let (view, invented) = Self::through(camera, terrain, &relief, shape);
        warnings.extend(invention_warning(invented));
        Ok(view)
    }

    /// The view, and the percentage of its land that lies beyond the DEM.
    pub(crate) fn through(
        camera: Camera,
        terrain: &Terrain,
        relief: &Relief,
        shape: (usize, usize),
    ) -> (Self, f32) {
        let depths = march::depths(relief, &camera, (2 * shape.0, 2 * shape.1));
        let least_jump = SILHOUETTE_JUMP * 2.0 * camera.spread * camera.distance;
        let across =
            |column: usize, depth: f32| march::bearing(&camera, column, depths.ncols()) * depth;
        let slant = camera.pitch.to_radians().tan();

        let pixels = generate(shape, |x, y| {
            let (mut pixel, mut sums, mut hits) = (Pixel::default(), [0.0; 5], 0.0);
            let mut rise = Vec2::ZERO;
            for (k, class) in pixel.classes.iter_mut().enumerate() {
                let sample = [2 * y + k / 2, 2 * x + k % 2];
                let depth = depths[sample];
                if depth == march::SKY {
                    continue;
                }
                let at = (Vec2::new(across(sample[1], depth), depth) - relief.origin) / relief.cell;
                let (i, j) = ((at.x + 0.5) as u32 as usize, (at.y + 0.5) as u32 as usize);
                *class = relief.class(at);
                let [altitude, shading, shadow] =
                    [&relief.heights, &relief.shading, &relief.shadow]
                        .map(|grid| bilinear(grid, at.x, at.y));
                let behind =
                    [(-1, 0), (0, -1), (0, 1)].map(|step| march::jump(&depths, sample, step, 1));
                let edge = smoothstep(
                    0.4 * least_jump,
                    1.6 * least_jump,
                    behind.into_iter().fold(0.0, f32::max),
                );
                sums.iter_mut()
                    .zip([altitude, depth, shading, shadow, edge])
                    .for_each(|(sum, value)| *sum += value);
                rise = gradient(&relief.heights, i, j) * camera.exaggeration / relief.cell;
                hits += 1.0;
            }
            if hits > 0.0 {
                let byte = |share: f32| (255.0 * share + 0.5) as u8;
                let fall =
                    Vec2::new(-rise.x, (rise.y * slant + rise.length_squared()).abs() + 0.02)
                        .normalize();
                (pixel.altitude, pixel.depth) = (sums[0] / hits, sums[1] / hits);
                (pixel.shading, pixel.shadow) = (byte(sums[2] / hits), byte(sums[3] / hits));
                // The sea's horizon hides nothing.
                let edge = if pixel.class() == Class::Water { 0.0 } else { sums[4] / 2.0 };
                (pixel.silhouette, pixel.fall) = (byte(edge), byte(0.5 + fall.x / 2.0));
            }
            pixel
        });
        let cuts = Cuts::between(shape, |a, b| {
            let step = ((b[0] - a[0]) as isize, (b[1] - a[1]) as isize);
            // The skyline needs no cut: sky and land never share a label.
            let [a, b] = [a, b].map(|[y, x]| [2 * y + 1, 2 * x]);
            depths[a].max(depths[b]) != march::SKY
                && march::jump(&depths, a, step, 2).abs() > least_jump
        });

        let seen = || pixels.indexed_iter().step_by(7).filter(|(_, pixel)| pixel.land() > 0.0);
        let invented = seen().filter(|((_, x), pixel)| {
            terrain.surface_at(camera.ground(across(2 * x, pixel.depth), pixel.depth))
                == Surface::Unknown
        });
        let share = 100.0 * invented.count() as f32 / seen().count().max(1) as f32;
        let altitudes =
            quantiles(seen().map(|(_, pixel)| pixel.altitude), [0.0, 1.0]).unwrap_or_default();
        let depths =
            quantiles(seen().map(|(_, pixel)| pixel.depth), [0.0, 1.0]).unwrap_or_default();
        (Self { pixels, cuts, camera, altitudes, depths }, share)
    }

    /// Lets the ranges of altitude and depth follow those of the `last` frame slowly, so that the
    /// haze does not jump when a far peak comes into view.
    pub(crate) fn ease_from(&mut self, last: &Self, share: f32) {
        let scale = self.camera.distance / last.camera.distance;
        self.altitudes = [0, 1].map(|end| lerp(last.altitudes[end], self.altitudes[end], share));
        self.depths = [0, 1].map(|end| lerp(scale * last.depths[end], self.depths[end], share));
    }

    /// The camera that was chosen.
    pub fn camera(&self) -> &Camera {
        &self.camera
    }

    /// What the pixel `[row, column]` mostly shows.
    pub fn class(&self, pixel: [usize; 2]) -> Class {
        self.pixels[pixel].class()
    }

    /// From 0 for the lowest ground in view to 1 for the highest.
    pub(crate) fn height(&self, pixel: &Pixel) -> f32 {
        share(pixel.altitude, self.altitudes)
    }

    /// From 0 for the nearest ground in view to 1 for the farthest.
    pub(crate) fn distance(&self, pixel: &Pixel) -> f32 {
        share(pixel.depth, self.depths)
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
