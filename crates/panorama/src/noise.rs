//! Seeded gradient noise.

use fastnoise_lite::{FastNoiseLite, FractalType};
use glam::{Affine2, Vec2};
use terrane_compute::random::hash;
use terrane_paint::filter::{bilinear, generate};

/// Smooth noise from about -1 to 1.
pub(crate) struct Noise(FastNoiseLite);

impl Noise {
    /// The largest features are about `size` across.
    pub fn new(seed: u32, stream: u32, size: f32, octaves: i32) -> Self {
        // The library adds to its seed for each octave.
        let mut noise = FastNoiseLite::with_seed((hash(seed, stream) >> 2) as i32);
        noise.set_frequency(Some(0.5 / size));
        if octaves > 1 {
            noise.set_fractal_type(Some(FractalType::FBm));
            noise.set_fractal_octaves(Some(octaves));
        }
        Self(noise)
    }

    /// The noise over a grid, computed at every `step`th cell and interpolated between.
    pub fn grid(&self, shape: (usize, usize), step: f32) -> impl Fn(usize, usize) -> f32 + use<> {
        self.grid_over(shape, step, Affine2::IDENTITY)
    }

    /// Likewise, for a grid whose cells `place` maps into the noise.
    pub fn grid_over(
        &self,
        shape: (usize, usize),
        step: f32,
        place: Affine2,
    ) -> impl Fn(usize, usize) -> f32 + use<> {
        let step = step.max(1.0);
        let coarse = |cells: usize| (cells as f32 / step) as usize + 2;
        let samples = generate((coarse(shape.0), coarse(shape.1)), |x, y| {
            let at = place.transform_point2(Vec2::new(x as f32, y as f32) * step);
            self.at(at.x, at.y)
        });
        move |x, y| bilinear(&samples, x as f32 / step, y as f32 / step)
    }

    #[inline]
    pub fn at(&self, x: f32, y: f32) -> f32 {
        self.0.get_noise_2d(x, y)
    }
}
