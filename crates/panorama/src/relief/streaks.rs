//! Streaks along the fall lines, made by line integral convolution of noise. Trees stand in rows on
//! the streaks, and snow runs down them.

use glam::Vec2;
use ndarray::Array2;
use terrane_raster::filter::{bilinear, blur, generate};

use super::detail::{DetailFrame, STREAK_STREAM};
use crate::gradient::gradient;
use crate::noise::Noise;

/// The blur of the heights whose fall lines are followed, in widths of a streak.
const FALL_LINE_SIGMA_WIDTHS: f32 = 1.5;
/// To smear noise into streaks, a fall line is followed for this many steps, both downhill and
/// uphill.
const STEPS: usize = 5;
/// The length of a step along the fall line that noise is smeared over, in widths of a streak.
const STEP_WIDTHS: f32 = 0.8;
/// The contrast of the streaks: the factor on the noise summed along a fall line, before `tanh`
/// squashes it into the range from -1 to 1.
const CONTRAST: f32 = 0.42;

/// Returns a function from a column and a row of `heights` to a value from -1 to 1 that varies
/// across the fall lines, and hardly along them. A streak is about `width` units of `frame` wide.
pub(super) fn streaks(
    heights: &Array2<f32>,
    width: f32,
    DetailFrame { from_cells, cells_per_unit, .. }: DetailFrame,
    seed: u32,
) -> impl Fn(usize, usize) -> f32 + use<> {
    // Two samples across a streak are enough, so the work is done on a coarser grid.
    let stride = ((width * cells_per_unit / 2.0) as usize).max(1);
    let scale = stride as f32;
    let shape = (heights.nrows().div_ceil(stride), heights.ncols().div_ceil(stride));
    let smooth = blur(
        &generate(shape, |x, y| heights[[y * stride, x * stride]]),
        FALL_LINE_SIGMA_WIDTHS * width * cells_per_unit / scale,
    );
    let downhill = generate(shape, |x, y| -gradient(&smooth, x, y).normalize_or_zero());
    let noise = Noise::new(seed, STREAK_STREAM, width, 1);
    let noise = generate(shape, |x, y| {
        let at = from_cells.transform_point2(Vec2::new(x as f32, y as f32) * scale);
        noise.at(at.x, at.y)
    });
    let step_length = STEP_WIDTHS * width * cells_per_unit / scale;
    let last = Vec2::new(shape.1 as f32, shape.0 as f32) - 1.0;
    let smeared = generate(shape, |x, y| {
        let sum_along = |sign: f32| {
            let mut at = Vec2::new(x as f32, y as f32);
            let next = |_| {
                let cell = (at.clamp(Vec2::ZERO, last) + 0.5).as_uvec2();
                at += downhill[[cell.y as usize, cell.x as usize]] * sign * step_length;
                bilinear(&noise, at.x, at.y)
            };
            (0..STEPS).map(next).sum::<f32>()
        };
        (CONTRAST * (noise[[y, x]] + sum_along(1.0) + sum_along(-1.0))).tanh()
    });
    move |x, y| bilinear(&smeared, x as f32 / scale, y as f32 / scale)
}
