//! Smooths the parts of a DEM where its sensor failed.
//!
//! Stereo matching over cloud, snow or shadow leaves random bumps and hollows. Real slopes drain,
//! so they have next to no closed hollows: where these crowd, the surface is noise.

use ndarray::Array2;
use terrane_paint::filter::{blur, generate, lerp, smoothstep};

use crate::gradient::gradient;

/// A ring four cells from its centre.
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
/// A hollow counts in full when it is this many cell widths deep.
const DEEP: f32 = 0.15;
/// The shares of hollow cells at which smoothing starts, is complete, and marks plain noise.
const CROWDING: [f32; 3] = [0.006, 0.016, 0.024];
/// Narrow canyons alias into strings of hollows, so a DEM is left alone unless this share of it
/// is plain noise.
const LEAST_NOISE: f32 = 0.1;

/// Returns the share of the cells that were smoothed. `filled` marks former voids, whose rims are
/// the least reliable cells of a noisy DEM.
pub(super) fn denoise(heights: &mut Array2<f32>, filled: &Array2<bool>, cell: f32) -> f32 {
    let hollows = generate(heights.dim(), |x, y| {
        let lowest = ring(heights, x, y).fold(f32::MAX, f32::min);
        ((lowest - heights[[y, x]]) / (DEEP * cell)).clamp(0.0, 1.0)
    });
    let crowding = blur(&hollows, 14.0);
    let share = |least: f32| {
        crowding.iter().filter(|&&crowding| crowding > least).count() as f32 / crowding.len() as f32
    };
    if share(CROWDING[2]) < LEAST_NOISE {
        return 0.0;
    }
    let rims = blur(&filled.mapv(f32::from), 3.0).mapv(|near| smoothstep(0.0, 0.03, near));
    *heights = generate(heights.dim(), |x, y| {
        let ceiling = ring(heights, x, y).fold(f32::MIN, f32::max) + DEEP * cell;
        let suspect = rims[[y, x]] > 0.0 || crowding[[y, x]] > CROWDING[0];
        if suspect { heights[[y, x]].min(ceiling) } else { heights[[y, x]] }
    });
    let (light, heavy) = (blur(heights, 2.5), blur(heights, 10.0));
    for (at, height) in heights.indexed_iter_mut() {
        let noise = smoothstep(CROWDING[0], CROWDING[1], crowding[at]);
        // Noise is small beside a mountain's own relief, which is kept.
        let mountain = smoothstep(0.25, 0.5, gradient(&heavy, at.1, at.0).length() / cell);
        let near = lerp(*height, light[at], rims[at].max(noise));
        *height = lerp(near, heavy[at], noise * (1.0 - mountain));
    }
    share(CROWDING[0])
}

/// The heights around a cell. At the DEM's edge the ring is squeezed in.
fn ring(heights: &Array2<f32>, x: usize, y: usize) -> impl Iterator<Item = f32> {
    let (rows, columns) = heights.dim();
    RING.iter().map(move |&(dx, dy)| {
        heights[[
            y.saturating_add_signed(dy).min(rows - 1),
            x.saturating_add_signed(dx).min(columns - 1),
        ]]
    })
}
