//! Finds what is visible. The picture plane is vertical, so each column sees one profile of the
//! ground, and walking it from front to back settles occlusion exactly.

use ndarray::parallel::prelude::*;
use ndarray::{Array2, Axis};
use terrane_paint::filter::{bilinear, lerp};

use crate::Camera;
use crate::relief::Relief;

/// The depth of a sample that hits nothing.
pub(super) const SKY: f32 = 1e30;
/// Columns that walk together, and so share the relief's cache lines.
const ABREAST: usize = 64;

/// Metres to the right for each metre ahead, in one of `columns`.
#[inline]
pub(super) fn bearing(camera: &Camera, column: usize, columns: usize) -> f32 {
    ((2 * column + 1) as f32 / columns as f32 - 1.0) * camera.spread
}

/// How far ahead each sample hits the ground.
pub(super) fn depths(relief: &Relief, camera: &Camera, shape: (usize, usize)) -> Array2<f32> {
    let mut depths = Array2::from_elem(shape, SKY);
    let rows_a_unit = shape.1 as f32 / (2.0 * camera.spread);
    let steps = ((camera.far - camera.near) / relief.cell).ceil() as usize;
    // For each step: its distance, and the row of height 0 with the rows that a metre adds.
    let profile: Vec<[f32; 3]> = (0..=steps)
        .map(|step| {
            let along = lerp(camera.near, camera.far, step as f32 / steps as f32);
            let zero = (camera.elevation(0.0, along) - camera.bottom) * rows_a_unit;
            [
                along,
                zero,
                (camera.elevation(1000.0, along) - camera.elevation(0.0, along)) / 1000.0
                    * rows_a_unit,
            ]
        })
        .collect();
    depths.axis_chunks_iter_mut(Axis(1), ABREAST).into_par_iter().enumerate().for_each(
        |(strip, mut depths)| {
            // For each column: the samples filled from below, and the last step's row and distance.
            let mut columns = vec![(0, f32::MIN, camera.near); depths.ncols()];
            for &[along, zero, gain] in &profile {
                let y = (along - relief.origin.y) / relief.cell;
                for (i, (filled, last_row, last_along)) in columns.iter_mut().enumerate() {
                    let x = (bearing(camera, strip * ABREAST + i, shape.1) * along
                        - relief.origin.x)
                        / relief.cell;
                    let row = zero + gain * bilinear(&relief.heights, x, y);
                    while *filled < shape.0 && (*filled as f32 + 0.5) < row {
                        let t = (*filled as f32 + 0.5 - *last_row) / (row - *last_row);
                        depths[[shape.0 - 1 - *filled, i]] = lerp(*last_along, along, t);
                        *filled += 1;
                    }
                    (*last_row, *last_along) = (row, along);
                }
            }
        },
    );
    depths
}

/// How much farther the sample `stride` times (`dy`, `dx`) away lies, less what the slopes on
/// either side explain: level ground near the horizon recedes fast without hiding anything.
#[inline]
pub(super) fn jump(
    depths: &Array2<f32>,
    [y, x]: [usize; 2],
    (dy, dx): (isize, isize),
    stride: isize,
) -> f32 {
    let at = |k: isize| {
        depths.get([y.wrapping_add_signed(dy * k * stride), x.wrapping_add_signed(dx * k * stride)])
    };
    let (here, Some(&there)) = (depths[[y, x]], at(1)) else { return 0.0 };
    let slope = |from: Option<&f32>, to: f32| from.map_or(SKY, |from| (from - to).abs());
    let explained =
        if there == SKY { 0.0 } else { 2.0 * slope(at(-1), here).min(slope(at(2), there)) };
    ((there - here).abs() - explained).max(0.0).copysign(there - here)
}
