//! Finds what is visible. The picture plane is vertical, so each column of the picture sees one
//! profile of the ground, and marching along that profile from front to back settles occlusion
//! exactly.

use std::ops::Range;

use glam::Vec2;
use ndarray::parallel::prelude::*;
use ndarray::{Array2, Axis};
use terrane_base::parallel;
use terrane_raster::filter::{bilinear, lerp};

use crate::Camera;
use crate::relief::Relief;

/// The depth of a sample that hits no ground.
pub(super) const SKY_DEPTH: f32 = 1e30;
/// This many neighbouring columns march together, so that they share the relief's cache lines.
const COLUMNS_PER_BATCH: usize = 64;
/// The projection is linear in height, so it is measured at 0 and at this height.
const PROBE_HEIGHT_M: f32 = 1000.0;
/// A step in depth between two samples is put down to slope, rather than to a silhouette, up to
/// this many times the smaller of the steps on either side of it.
const SLOPE_ALLOWANCE: f32 = 2.0;

/// Returns the metres to the right for each metre ahead, along the line of sight through the middle
/// of one `column` of a picture that has `columns` in all.
#[inline]
pub(super) fn bearing(camera: &Camera, column: usize, columns: usize) -> f32 {
    ((2 * column + 1) as f32 / columns as f32 - 1.0) * camera.tan_half_fov
}

/// The camera's projection at one distance ahead, for the march over the ground from front to back.
/// Its rows count up from the picture's lower edge.
struct Step {
    /// The distance ahead of the camera, in metres.
    along: f32,
    /// The row in which height 0 appears straight ahead.
    row_of_zero: f32,
    rows_per_metre: f32,
    /// The curved horizon lowers a point by this many rows, times the square of its bearing (metres
    /// right for each metre ahead).
    sag_rows: f32,
}

impl Step {
    /// Returns the steps from the near edge to the far edge, about one cell of the relief apart,
    /// for a picture with this many `columns`.
    fn all(relief: &Relief, camera: &Camera, columns: usize) -> Vec<Self> {
        let focal_px = columns as f32 / (2.0 * camera.tan_half_fov);
        let steps = (camera.length() / relief.cell).ceil() as usize;
        let step = |step: usize| {
            let along = lerp(camera.near, camera.far, step as f32 / steps as f32);
            let [zero, probe] = [0.0, PROBE_HEIGHT_M].map(|height| camera.elevation(height, along));
            Self {
                along,
                row_of_zero: (zero - camera.bottom) * focal_px,
                rows_per_metre: (probe - zero) / PROBE_HEIGHT_M * focal_px,
                sag_rows: camera.sag(along) * focal_px,
            }
        };
        (0..=steps).map(step).collect()
    }

    /// Returns the row in which the ground at this step's distance appears, along a `bearing`.
    #[inline]
    fn ground_row(&self, relief: &Relief, bearing: f32) -> f32 {
        let cell = relief.cell_at(Vec2::new(bearing * self.along, self.along));
        self.row_of_zero + self.rows_per_metre * bilinear(&relief.heights, cell.x, cell.y)
            - self.sag_rows * bearing * bearing
    }
}

/// The state of the march over the ground from front to back, in one column of the picture.
struct ColumnMarch {
    bearing: f32,
    /// The number of samples, from the lower edge up, whose depth is known.
    filled: usize,
    /// The row in which the ground of the previous step appears.
    last_row: f32,
}

/// Returns the metres ahead at which each sample hits the ground, or [`SKY_DEPTH`]. The result
/// covers a range of `columns` of a grid of samples whose rows and columns are `shape`.
pub(super) fn depths(
    relief: &Relief,
    camera: &Camera,
    shape: (usize, usize),
    columns: Range<usize>,
) -> Array2<f32> {
    let rows = shape.0;
    let mut depths = Array2::from_elem((rows, columns.len()), SKY_DEPTH);
    let steps = Step::all(relief, camera, shape.1);
    let batches = depths.axis_chunks_iter_mut(Axis(1), COLUMNS_PER_BATCH);
    parallel::for_each(batches.into_iter().enumerate(), |(batch, mut depths)| {
        let start = |i: usize| ColumnMarch {
            bearing: bearing(camera, columns.start + batch * COLUMNS_PER_BATCH + i, shape.1),
            filled: 0,
            last_row: f32::MIN,
        };
        let mut marches: Vec<_> = (0..depths.ncols()).map(start).collect();
        let mut last_along = camera.near;
        for step in &steps {
            for (i, ColumnMarch { bearing, filled, last_row }) in marches.iter_mut().enumerate() {
                let row = step.ground_row(relief, *bearing);
                while *filled < rows && (*filled as f32 + 0.5) < row {
                    let t = (*filled as f32 + 0.5 - *last_row) / (row - *last_row);
                    depths[[rows - 1 - *filled, i]] = lerp(last_along, step.along, t);
                    *filled += 1;
                }
                *last_row = row;
            }
            last_along = step.along;
        }
    });
    depths
}

/// A point for which the highest ground in front of it is wanted, to tell whether the point is
/// hidden.
struct HorizonQuery {
    /// The column of the picture in which the point appears.
    column: usize,
    /// The point's distance ahead of the camera, in metres.
    along: f32,
    /// The point's index in the caller's list.
    index: usize,
}

/// Returns, for each of `points` in camera coordinates (metres right of and ahead of the camera),
/// the row of the highest ground in front of that point, counted from the upper edge of a picture
/// with the given rows and columns. Anything at the point that appears below that row is hidden.
pub(super) fn horizon_rows(
    relief: &Relief,
    camera: &Camera,
    (rows, columns): (usize, usize),
    points: &[Vec2],
) -> Vec<f32> {
    let steps = Step::all(relief, camera, columns);
    let query = |(index, at): (usize, &Vec2)| HorizonQuery {
        column: ((at.x / at.y / camera.tan_half_fov + 1.0) / 2.0 * columns as f32) as usize,
        along: at.y,
        index,
    };
    let mut queries: Vec<_> = points.iter().enumerate().map(query).collect();
    queries.sort_by(|a, b| a.column.cmp(&b.column).then(a.along.total_cmp(&b.along)));
    // One march answers all the queries of a column, from the nearest to the farthest.
    let march = |queries: &[HorizonQuery]| {
        let bearing = bearing(camera, queries[0].column, columns);
        let (mut steps, mut top) = (steps.iter().peekable(), f32::MIN);
        let answer = |query: &HorizonQuery| {
            while let Some(step) = steps.next_if(|step| step.along < query.along) {
                top = top.max(step.ground_row(relief, bearing));
            }
            rows as f32 - top
        };
        queries.iter().map(answer).collect::<Vec<_>>()
    };
    let by_column: Vec<_> = queries.chunk_by(|a, b| a.column == b.column).collect();
    let answers: Vec<_> = by_column.into_par_iter().flat_map_iter(march).collect();
    let mut horizons = vec![0.0; points.len()];
    for (query, row) in queries.iter().zip(answers) {
        horizons[query.index] = row;
    }
    horizons
}

/// Returns how many metres farther than the sample at `[y, x]` its neighbour is, which lies `stride`
/// samples away in the direction (`dy`, `dx`). A difference of at most `min_jump` gives 0.
///
/// The part of the difference that the slopes on either side explain is left out, because level
/// ground near the horizon recedes fast without hiding anything.
#[inline]
pub(super) fn depth_jump(
    depths: &Array2<f32>,
    [y, x]: [usize; 2],
    (dy, dx): (isize, isize),
    stride: isize,
    min_jump: f32,
) -> f32 {
    let at = |k: isize| {
        depths.get([y.wrapping_add_signed(dy * k * stride), x.wrapping_add_signed(dx * k * stride)])
    };
    let (here, Some(&there)) = (depths[[y, x]], at(1)) else { return 0.0 };
    if (there - here).abs() <= min_jump {
        return 0.0;
    }
    let slope = |from: Option<&f32>, to: f32| from.map_or(SKY_DEPTH, |from| (from - to).abs());
    let explained = if there == SKY_DEPTH {
        0.0
    } else {
        SLOPE_ALLOWANCE * slope(at(-1), here).min(slope(at(2), there))
    };
    ((there - here).abs() - explained).max(0.0).copysign(there - here)
}
