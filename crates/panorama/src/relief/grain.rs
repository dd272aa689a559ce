//! Streaks along the fall lines. Trees stand in files on them, and snow runs down them.

use glam::{Affine2, Vec2};
use ndarray::Array2;
use terrane_paint::filter::{bilinear, blur, generate};

use crate::gradient::gradient;
use crate::noise::Noise;

/// From -1 to 1 over the grid of `heights`, in streaks about `width` cells wide. `place` maps
/// cells into the noise, and one unit there is `span` cells.
pub(super) fn streaks(
    heights: &Array2<f32>,
    width: f32,
    place: Affine2,
    span: f32,
    seed: u32,
) -> impl Fn(usize, usize) -> f32 + use<> {
    const STEPS: usize = 5;
    let coarse = ((width * span / 2.0) as usize).max(1);
    let step = coarse as f32;
    let shape = (heights.nrows().div_ceil(coarse), heights.ncols().div_ceil(coarse));
    let smooth =
        blur(&generate(shape, |x, y| heights[[y * coarse, x * coarse]]), 1.5 * width * span / step);
    let downhill = generate(shape, |x, y| -gradient(&smooth, x, y).normalize_or_zero());
    let noise = Noise::new(seed, 4, width, 1);
    let noise = generate(shape, |x, y| {
        let at = place.transform_point2(Vec2::new(x as f32, y as f32) * step);
        noise.at(at.x, at.y)
    });
    let (stride, last) =
        (0.8 * width * span / step, Vec2::new(shape.1 as f32, shape.0 as f32) - 1.0);
    let smeared = generate(shape, |x, y| {
        let walk = |way: f32| {
            let mut at = Vec2::new(x as f32, y as f32);
            let next = |_| {
                let cell = (at.clamp(Vec2::ZERO, last) + 0.5).as_uvec2();
                at += downhill[[cell.y as usize, cell.x as usize]] * way * stride;
                bilinear(&noise, at.x, at.y)
            };
            (0..STEPS).map(next).sum::<f32>()
        };
        (0.42 * (noise[[y, x]] + walk(1.0) + walk(-1.0))).tanh()
    });
    move |x, y| bilinear(&smeared, x as f32 / step, y as f32 / step)
}
