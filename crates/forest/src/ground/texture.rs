//! A picture of the ground from its land cover, darker under the trees.

use fastnoise_lite::{FastNoiseLite, FractalType};
use glam::{DVec2, Vec3};
use ndarray::{Array2, Zip};
use terrane_scene::Texture;

use super::Ground;
use crate::Stand;

/// The least and the most texels on the longer side.
const SIDES: [usize; 2] = [1024, 4096];
/// Fallen leaves.
const LITTER: Vec3 = Vec3::new(66.0, 66.0, 40.0);

impl Ground {
    /// With about `side` texels on the window's longer side.
    pub(super) fn texture(&self, stand: &Stand, [low, high]: [DVec2; 2], side: usize) -> Texture {
        let size = high - low;
        let counts = (size / size.max_element() * side.clamp(SIDES[0], SIDES[1]) as f64).ceil();
        let (texel, shape) = (size / counts, (counts.y as usize, counts.x as usize));

        let mut shade = Array2::<f32>::zeros(shape);
        for tree in &stand.trees {
            let middle = DVec2::new(tree.position.x - low.x, high.y - tree.position.y) / texel;
            let radius = stand.measure(tree).width / 2.0 / texel.x;
            // A crown that is smaller than a texel shades only a part of it.
            let (reach, weight) = (radius.max(1.0), (radius * radius).min(1.0));
            let span = |at: f64, end: usize| {
                (at - reach).max(0.0) as usize..((at + reach + 1.0).max(0.0) as usize).min(end)
            };
            for (y, x) in
                span(middle.y, shape.0).flat_map(|y| span(middle.x, shape.1).map(move |x| (y, x)))
            {
                let out = (DVec2::new(x as f64, y as f64) + 0.5).distance_squared(middle)
                    / (reach * reach);
                shade[[y, x]] += (weight * (1.0 - out).max(0.0)) as f32;
            }
        }

        let class = self.extent()[1].x / self.classes.ncols() as f64;
        let [east, north, patches, grain] =
            [(1, class, 2), (2, class, 2), (3, 60.0 * texel.x, 3), (4, 2.5 * texel.x, 1)].map(
                |(seed, wave, octaves)| {
                    let mut noise = FastNoiseLite::with_seed(seed);
                    noise.set_fractal_type(Some(FractalType::FBm));
                    noise.set_fractal_octaves(Some(octaves));
                    noise.set_frequency(Some(0.6 / wave as f32));
                    move |at: DVec2| noise.get_noise_2d(at.x as f32, at.y as f32)
                },
            );
        let pixels = Zip::indexed(&shade).par_map_collect(|(y, x), &shade| {
            let at =
                DVec2::new(low.x + (x as f64 + 0.5) * texel.x, high.y - (y as f64 + 0.5) * texel.y);
            // Borders wander, so that the cells do not show.
            let cover =
                self.cover(at + DVec2::new(east(at).into(), north(at).into()) * 0.55 * class);
            let roughness = if cover.name == "water" { 0.15 } else { 1.0 };
            let (patch, grain) = (roughness * patches(at), roughness * grain(at));
            let colour = Vec3::from(cover.colour.map(f32::from))
                * (1.0 + Vec3::new(0.2, 0.13, 0.08) * patch);
            let colour =
                colour.lerp(LITTER, 0.7 * roughness * shade.min(1.0)) * (1.0 + 0.07 * grain);
            colour.extend(255.0).to_array().map(|value| value as u8)
        });
        Texture::from_pixels(&pixels)
    }
}
