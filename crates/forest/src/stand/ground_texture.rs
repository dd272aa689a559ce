//! Paints the ground from its land cover, with leaf litter under the trees.

use fastnoise_lite::{FastNoiseLite, FractalType};
use glam::{DVec2, Vec3};
use ndarray::{Array2, Zip};
use terrane_geometry::Rect;
use terrane_scene::Texture;

use super::Stand;
use crate::ground::Ground;

/// The fewest texels on the texture's longer side.
const MIN_SIDE_PX: usize = 1024;
/// The most texels on the texture's longer side.
const MAX_SIDE_PX: usize = 4096;
/// A noise's frequency is this divided by the size of its features.
const FREQUENCY_FACTOR: f32 = 0.6;
/// How far the borders between classes wander, in cells of land cover.
const BORDER_WANDER_CELLS: f64 = 0.55;
/// The octaves of the noise that makes the borders between classes wander.
const BORDER_OCTAVES: i32 = 2;
/// The size of the patches of lighter and darker ground.
const PATCH_SIZE_PX: f64 = 60.0;
/// The share by which patches of lighter and darker ground change its red, green and blue.
const PATCH_CONTRAST: Vec3 = Vec3::new(0.2, 0.13, 0.08);
/// The octaves of the noise that makes patches of lighter and darker ground.
const PATCH_OCTAVES: i32 = 3;
/// The size of the ground's fine grain.
const GRAIN_SIZE_PX: f64 = 2.5;
/// The share by which the grain changes the brightness.
const GRAIN_CONTRAST: f32 = 0.07;
/// The sRGB colour of fallen leaves.
const LITTER_COLOUR: Vec3 = Vec3::new(66.0, 66.0, 40.0);
/// The share of fallen leaves in the ground's colour under a closed canopy.
const LITTER_SHARE: f32 = 0.7;
/// Water gets only this share of the noise and the leaf litter that vary the colour of other
/// ground.
const WATER_ROUGHNESS: f32 = 0.15;

/// Paints the ground within `window`. The texture has about `side` texels on its longer side,
/// within limits.
pub fn ground_texture(ground: &Ground, stand: &Stand, window: Rect<f64>, side: usize) -> Texture {
    let [low, high] = window.min_max();
    let size = high - low;
    let counts = (size / size.max_element() * side.clamp(MIN_SIDE_PX, MAX_SIDE_PX) as f64).ceil();
    let texel = size / counts;
    let canopy = canopy_cover(
        stand,
        DVec2::new(low.x, high.y),
        texel,
        (counts.y as usize, counts.x as usize),
    );

    let cover_cell = ground.extent().x.end / ground.classes.ncols() as f64;
    let [east, north] = [1, 2].map(|seed| fractal_noise(seed, cover_cell, BORDER_OCTAVES));
    let patches = fractal_noise(3, PATCH_SIZE_PX * texel.x, PATCH_OCTAVES);
    let grain = fractal_noise(4, GRAIN_SIZE_PX * texel.x, 1);
    let pixels = Zip::indexed(&canopy).par_map_collect(|(y, x), &canopy| {
        let point =
            DVec2::new(low.x + (x as f64 + 0.5) * texel.x, high.y - (y as f64 + 0.5) * texel.y);
        // The borders between classes wander, so that the cells do not show.
        let wander = DVec2::new(east(point).into(), north(point).into());
        let cover = ground.cover(point + wander * BORDER_WANDER_CELLS * cover_cell);
        let roughness = if cover.name == "water" { WATER_ROUGHNESS } else { 1.0 };
        let (patch, grain) = (roughness * patches(point), roughness * grain(point));
        let colour = Vec3::from(cover.colour.map(f32::from)) * (1.0 + PATCH_CONTRAST * patch);
        let colour = colour.lerp(LITTER_COLOUR, LITTER_SHARE * roughness * canopy.min(1.0))
            * (1.0 + GRAIN_CONTRAST * grain);
        colour.extend(255.0).to_array().map(|value| value as u8)
    });
    Texture::from_pixels(&pixels)
}

/// Returns how much crown there is over each texel of a grid that starts at `north_west`. Each
/// crown adds up to 1 at its middle, and nothing at its edge.
fn canopy_cover(
    stand: &Stand,
    north_west: DVec2,
    texel: DVec2,
    (rows, columns): (usize, usize),
) -> Array2<f32> {
    let mut canopy = Array2::<f32>::zeros((rows, columns));
    for tree in &stand.trees {
        let middle =
            DVec2::new(tree.position.x - north_west.x, north_west.y - tree.position.y) / texel;
        let radius = stand.measure(tree).width / 2.0 / texel.x;
        // A crown that is smaller than a texel covers only a part of it.
        let (reach, weight) = (radius.max(1.0), (radius * radius).min(1.0));
        let span = |centre: f64, end: usize| {
            (centre - reach).max(0.0) as usize..((centre + reach + 1.0).max(0.0) as usize).min(end)
        };
        for y in span(middle.y, rows) {
            for x in span(middle.x, columns) {
                let squared = (DVec2::new(x as f64, y as f64) + 0.5).distance_squared(middle)
                    / (reach * reach);
                canopy[[y, x]] += (weight * (1.0 - squared).max(0.0)) as f32;
            }
        }
    }
    canopy
}

/// Returns a noise from −1 to 1 over the ground, whose largest features are about `size_m` across.
fn fractal_noise(seed: i32, size_m: f64, octaves: i32) -> impl Fn(DVec2) -> f32 {
    let mut noise = FastNoiseLite::with_seed(seed);
    noise.set_fractal_type(Some(FractalType::FBm));
    noise.set_fractal_octaves(Some(octaves));
    noise.set_frequency(Some(FREQUENCY_FACTOR / size_m as f32));
    move |point: DVec2| noise.get_noise_2d(point.x as f32, point.y as f32)
}
