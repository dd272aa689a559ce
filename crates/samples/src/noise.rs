//! Seeded fractal noise on a square grid.

use fastnoise_lite::{FastNoiseLite, FractalType};
use ndarray::Array2;
use terrane_base::random::hash;
use terrane_raster::filter::generate;

/// Returns `side` × `side` cells of noise from about -1 to 1, with about `waves` of its largest
/// features along a side. Each `stream` of a seed gives unrelated noise.
pub(crate) fn fractal_noise(seed: u32, stream: u32, waves: f32, side: usize) -> Array2<f32> {
    // The library adds to its seed for each octave, so the seed must leave room for that.
    let mut noise = FastNoiseLite::with_seed((hash(seed, stream) >> 2) as i32);
    noise.set_fractal_type(Some(FractalType::FBm));
    noise.set_frequency(Some(waves / side as f32));
    generate((side, side), |x, y| noise.get_noise_2d(x as f32, y as f32))
}
