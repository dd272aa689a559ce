//! Smooths the parts of a DEM where its sensor failed.
//!
//! Stereo matching over cloud, snow or shadow leaves random bumps and hollows. Real slopes drain,
//! so they have next to no closed hollows. Where hollows are dense, the surface is therefore noise.

use ndarray::Array2;
use terrane_raster::filter::{blur, generate, lerp, smoothstep};

use crate::gradient::gradient;

/// The offsets in columns and rows of a ring with a radius of four cells. A cell is a hollow if it
/// is lower than its whole ring.
const RING: [(isize, isize); 12] = [
    (4, 0),
    (3, 2),
    (2, 3),
    (0, 4),
    (-2, 3),
    (-3, 2),
    (-4, 0),
    (-3, -2),
    (-2, -3),
    (0, -4),
    (2, -3),
    (3, -2),
];
/// A closed hollow counts in full as a sign of noise when it is this many cell widths deep. A spike
/// in a noisy region is cut off as far above the ring of cells around it.
const FULL_DEPTH_CELLS: f32 = 0.15;
/// The density of hollows is their share of the cells under a Gaussian of this size.
const DENSITY_SIGMA_CELLS: f32 = 14.0;
/// Smoothing starts where this share of the surrounding cells are closed hollows, a sign of noise.
const SUSPECT_DENSITY: f32 = 0.006;
/// Smoothing is complete where this share of the surrounding cells are closed hollows, a sign of
/// noise.
const FULL_SMOOTHING_DENSITY: f32 = 0.016;
/// A cell is certainly noise if more than this share of the cells around it are closed hollows.
const CERTAIN_NOISE_DENSITY: f32 = 0.024;
/// Narrow canyons alias into strings of hollows, so a DEM is left alone unless this share of it is
/// certainly noise.
const MIN_NOISE_SHARE: f32 = 0.1;
/// The size of the Gaussian under which the share of filled voids around a cell is measured.
const RIM_SIGMA_CELLS: f32 = 3.0;
/// A cell is smoothed in full as part of a void's rim if this share of its surroundings was void.
const FULL_RIM_SHARE: f32 = 0.03;
/// The blur for the rims of voids and for noise on mountains.
const LIGHT_SIGMA_CELLS: f32 = 2.5;
/// The blur for noise on gentle ground.
const HEAVY_SIGMA_CELLS: f32 = 10.0;
/// Between these slopes, as rise over run, the heavy blur gives way to the light one. Noise is
/// small beside a mountain's own relief, which must be kept.
const MOUNTAIN_SLOPES: [f32; 2] = [0.25, 0.5];

/// Smooths the noisy parts of `heights`, and returns the share of the cells that were smoothed.
///
/// `was_void` marks the filled voids, whose rims are the least reliable cells of a noisy DEM.
/// `cell_size` is in metres.
pub(super) fn denoise(heights: &mut Array2<f32>, was_void: &Array2<bool>, cell_size: f32) -> f32 {
    let full_depth = FULL_DEPTH_CELLS * cell_size;
    let hollows = generate(heights.dim(), |x, y| {
        let lowest = ring(heights, x, y).fold(f32::MAX, f32::min);
        ((lowest - heights[[y, x]]) / full_depth).clamp(0.0, 1.0)
    });
    let density = blur(&hollows, DENSITY_SIGMA_CELLS);
    let share_above = |limit: f32| {
        density.iter().filter(|&&density| density > limit).count() as f32 / density.len() as f32
    };
    if share_above(CERTAIN_NOISE_DENSITY) < MIN_NOISE_SHARE {
        return 0.0;
    }
    let rims = blur(&was_void.mapv(f32::from), RIM_SIGMA_CELLS)
        .mapv(|void_share| smoothstep(0.0, FULL_RIM_SHARE, void_share));
    *heights = generate(heights.dim(), |x, y| {
        let ceiling = ring(heights, x, y).fold(f32::MIN, f32::max) + full_depth;
        let is_suspect = rims[[y, x]] > 0.0 || density[[y, x]] > SUSPECT_DENSITY;
        if is_suspect { heights[[y, x]].min(ceiling) } else { heights[[y, x]] }
    });
    let (light, heavy) = (blur(heights, LIGHT_SIGMA_CELLS), blur(heights, HEAVY_SIGMA_CELLS));
    for (at @ (y, x), height) in heights.indexed_iter_mut() {
        let noise = smoothstep(SUSPECT_DENSITY, FULL_SMOOTHING_DENSITY, density[at]);
        let slope = gradient(&heavy, x, y).length() / cell_size;
        let mountain = smoothstep(MOUNTAIN_SLOPES[0], MOUNTAIN_SLOPES[1], slope);
        let lightly_smoothed = lerp(*height, light[at], rims[at].max(noise));
        *height = lerp(lightly_smoothed, heavy[at], noise * (1.0 - mountain));
    }
    share_above(SUSPECT_DENSITY)
}

/// Returns the heights on the [`RING`] around column `x` and row `y`, clamped to the grid.
fn ring(heights: &Array2<f32>, x: usize, y: usize) -> impl Iterator<Item = f32> {
    let (rows, columns) = heights.dim();
    RING.iter().map(move |&(dx, dy)| {
        heights[[
            y.saturating_add_signed(dy).min(rows - 1),
            x.saturating_add_signed(dx).min(columns - 1),
        ]]
    })
}
