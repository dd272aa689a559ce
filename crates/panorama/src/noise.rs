//! Seeded gradient noise.

use fastnoise_lite::{FastNoiseLite, FractalType};
use glam::{Affine2, Vec2};
use terrane_base::random::hash;
use terrane_raster::filter::{bilinear, generate};

/// Smooth two-dimensional noise, with values from about -1 to 1.
pub(crate) struct Noise(FastNoiseLite);

impl Noise {
    /// Makes noise whose largest features are about `size` units across. Each further octave adds
    /// features of half the size. Different values of `stream` give unrelated noise for one `seed`.
    pub fn new(seed: u32, stream: u32, size: f32, octaves: i32) -> Self {
        // The library adds to its seed for each octave, which must not overflow.
        let mut noise = FastNoiseLite::with_seed((hash(seed, stream) >> 2) as i32);
        noise.set_frequency(Some(0.5 / size));
        if octaves > 1 {
            noise.set_fractal_type(Some(FractalType::FBm));
            noise.set_fractal_octaves(Some(octaves));
        }
        Self(noise)
    }

    /// Returns a fast function from a column and a row to the noise there, for a grid with the
    /// given rows and columns. The noise is computed every `step` cells, and interpolated between.
    pub fn grid(&self, shape: (usize, usize), step: f32) -> impl Fn(usize, usize) -> f32 + use<> {
        self.transformed_grid(shape, step, Affine2::IDENTITY)
    }

    /// Does what [`grid`](Self::grid) does, for a grid whose columns and rows `to_noise` maps to
    /// the coordinates of the noise.
    pub fn transformed_grid(
        &self,
        shape: (usize, usize),
        step: f32,
        to_noise: Affine2,
    ) -> impl Fn(usize, usize) -> f32 + use<> {
        let step = step.max(1.0);
        let coarse = |cells: usize| (cells as f32 / step) as usize + 2;
        let samples = generate((coarse(shape.0), coarse(shape.1)), |x, y| {
            let at = to_noise.transform_point2(Vec2::new(x as f32, y as f32) * step);
            self.at(at.x, at.y)
        });
        move |x, y| bilinear(&samples, x as f32 / step, y as f32 / step)
    }

    /// Returns the noise at a point.
    #[inline]
    pub fn at(&self, x: f32, y: f32) -> f32 {
        self.0.get_noise_2d(x, y)
    }
}
