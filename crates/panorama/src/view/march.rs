//! Finds what is visible. The picture plane is vertical, so each column sees one profile of the
//! ground, and walking it from front to back settles occlusion exactly.

use std::ops::Range;

use glam::Vec2;
use ndarray::parallel::prelude::*;
use ndarray::{Array2, Axis};
use terrane_paint::filter::{bilinear, lerp};

use crate::relief::Relief;
use crate::{Camera, View};

/// The depth of a sample that hits nothing.
pub(super) const SKY: f32 = 1e30;
/// Columns that walk together, and so share the relief's cache lines.
const ABREAST: usize = 64;

/// Metres to the right for each metre ahead, in one of `columns`.
#[inline]
pub(super) fn bearing(camera: &Camera, column: usize, columns: usize) -> f32 {
    ((2 * column + 1) as f32 / columns as f32 - 1.0) * camera.tan_half_fov
}

/// One step of the walk: its distance, the row of height 0 straight ahead, the rows that a metre
/// adds, and those that the square of the bearing takes. Rows count up from the lower edge.
struct Step {
    along: f32,
    zero: f32,
    gain: f32,
    sag: f32,
}

impl Step {
    fn all(relief: &Relief, camera: &Camera, columns: usize) -> Vec<Self> {
        let rows_a_unit = columns as f32 / (2.0 * camera.tan_half_fov);
        let steps = ((camera.far - camera.near) / relief.cell).ceil() as usize;
        let step = |step: usize| {
            let along = lerp(camera.near, camera.far, step as f32 / steps as f32);
            let [sea, summit] = [0.0, 1000.0].map(|height| camera.elevation(height, along));
            Self {
                along,
                zero: (sea - camera.bottom) * rows_a_unit,
                gain: (summit - sea) / 1000.0 * rows_a_unit,
                sag: camera.sag(along) * rows_a_unit,
            }
        };
        (0..=steps).map(step).collect()
    }

    #[inline]
    fn row(&self, relief: &Relief, bearing: f32) -> f32 {
        let at = (Vec2::new(bearing * self.along, self.along) - relief.origin) / relief.cell;
        self.zero + self.gain * bilinear(&relief.heights, at.x, at.y) - self.sag * bearing * bearing
    }
}

/// How far ahead each sample hits the ground, in some `columns` of a grid of the shape `whole`.
pub(super) fn depths(
    relief: &Relief,
    camera: &Camera,
    whole: (usize, usize),
    columns: Range<usize>,
) -> Array2<f32> {
    let mut depths = Array2::from_elem((whole.0, columns.len()), SKY);
    let profile = Step::all(relief, camera, whole.1);
    depths.axis_chunks_iter_mut(Axis(1), ABREAST).into_par_iter().enumerate().for_each(
        |(strip, mut depths)| {
            // For each column: its bearing, the samples filled from below, and the last step's row.
            let start =
                |i| (bearing(camera, columns.start + strip * ABREAST + i, whole.1), 0, f32::MIN);
            let mut walkers: Vec<_> = (0..depths.ncols()).map(start).collect();
            let mut last_along = camera.near;
            for step in &profile {
                for (i, (bearing, filled, last_row)) in walkers.iter_mut().enumerate() {
                    let row = step.row(relief, *bearing);
                    while *filled < whole.0 && (*filled as f32 + 0.5) < row {
                        let t = (*filled as f32 + 0.5 - *last_row) / (row - *last_row);
                        depths[[whole.0 - 1 - *filled, i]] = lerp(last_along, step.along, t);
                        *filled += 1;
                    }
                    *last_row = row;
                }
                last_along = step.along;
            }
        },
    );
    depths
}

/// For each of `points`, to the right and ahead, the picture's row of the highest ground in front
/// of it. What shows below that row is hidden.
pub(crate) fn horizons(view: &View, points: &[Vec2]) -> Vec<f32> {
    let View { relief, camera, shape, .. } = view;
    let profile = Step::all(relief, camera, shape.1);
    let column =
        |at: Vec2| ((at.x / at.y / camera.tan_half_fov + 1.0) / 2.0 * shape.1 as f32) as usize;
    let mut order: Vec<_> =
        points.iter().enumerate().map(|(i, &at)| (column(at), at.y, i)).collect();
    order.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let walk = |file: &[(usize, f32, usize)]| {
        let bearing = bearing(camera, file[0].0, shape.1);
        let (mut steps, mut top) = (profile.iter().peekable(), f32::MIN);
        let horizon = |&(_, along, i): &(usize, f32, usize)| {
            while let Some(step) = steps.next_if(|step| step.along < along) {
                top = top.max(step.row(relief, bearing));
            }
            (i, shape.0 as f32 - top)
        };
        file.iter().map(horizon).collect::<Vec<_>>()
    };
    let files: Vec<_> = order.chunk_by(|a, b| a.0 == b.0).collect();
    let mut rows = vec![0.0; points.len()];
    for (i, row) in files.into_par_iter().flat_map_iter(walk).collect::<Vec<_>>() {
        rows[i] = row;
    }
    rows
}

/// How much farther the sample `stride` times (`dy`, `dx`) away lies, less what the slopes on
/// either side explain: level ground near the horizon recedes fast without hiding anything.
/// One that cannot pass `least` is given as 0.
#[inline]
pub(super) fn jump(
    depths: &Array2<f32>,
    [y, x]: [usize; 2],
    (dy, dx): (isize, isize),
    stride: isize,
    least: f32,
) -> f32 {
    let at = |k: isize| {
        depths.get([y.wrapping_add_signed(dy * k * stride), x.wrapping_add_signed(dx * k * stride)])
    };
    let (here, Some(&there)) = (depths[[y, x]], at(1)) else { return 0.0 };
    if (there - here).abs() <= least {
        return 0.0;
    }
    let slope = |from: Option<&f32>, to: f32| from.map_or(SKY, |from| (from - to).abs());
    let explained =
        if there == SKY { 0.0 } else { 2.0 * slope(at(-1), here).min(slope(at(2), there)) };
    ((there - here).abs() - explained).max(0.0).copysign(there - here)
}
