//! Renders the guides of a view, or of a vertical strip of it.

use std::ops::Range;

use glam::{Vec2, Vec4};
use ndarray::Array2;
use terrane_paint::transfer::Cuts;
use terrane_raster::filter::{bilinear, generate, smoothstep};

use super::march;
use super::pixel::Pixel;
use crate::gradient::gradient;
use crate::relief::Relief;
use crate::{Camera, Class};

/// A silhouette's line fades in between these multiples of [`Camera::silhouette_jump`].
const SILHOUETTE_FADE: [f32; 2] = [0.4, 1.6];
/// The downhill direction in the picture gets this much extra downward slope, as rise over run, so
/// that it points down the picture on level ground.
const FALL_LINE_BIAS: f32 = 0.02;

/// The guides of a range of whole columns of a picture.
pub(crate) struct GuideStrip {
    /// The column of the picture at which the strip starts.
    pub left: usize,
    /// The pixels, indexed `[row, column]` within the strip.
    pub pixels: Array2<Pixel>,
    /// The pairs of neighbouring pixels that a silhouette separates. No patch may span such a pair.
    pub cuts: Cuts,
}

impl GuideStrip {
    /// Renders a range of `columns` of a picture whose rows and columns are `picture_shape`.
    pub fn render(
        relief: &Relief,
        camera: &Camera,
        picture_shape: (usize, usize),
        columns: Range<usize>,
    ) -> Self {
        let (left, shape) = (columns.start, (picture_shape.0, columns.len()));
        // Each pixel has 2 × 2 samples.
        let sample_shape = (2 * picture_shape.0, 2 * picture_shape.1);
        let sample_columns = 2 * left..2 * columns.end;
        let depths = march::depths(relief, camera, sample_shape, sample_columns.clone());
        let bearings: Vec<f32> =
            sample_columns.map(|x| march::bearing(camera, x, sample_shape.1)).collect();
        let (min_jump, tan_pitch) = (camera.silhouette_jump(), camera.pitch.to_radians().tan());

        let pixels = generate(shape, |x, y| {
            let (mut classes, mut hits, mut last_cell) = ([Class::Sky; 4], 0.0, Vec2::ZERO);
            // These are sums over the samples that hit the ground.
            let (mut position, mut altitude) = (Vec2::ZERO, 0.0);
            let (mut appearance, mut silhouette) = (Vec4::ZERO, 0.0);
            for (k, class) in classes.iter_mut().enumerate() {
                let sample = [2 * y + k / 2, 2 * x + k % 2];
                let depth = depths[sample];
                if depth == march::SKY_DEPTH {
                    continue;
                }
                let at = Vec2::new(bearings[sample[1]] * depth, depth);
                let cell = relief.cell_at(at);
                *class = relief.class(cell);
                altitude += bilinear(&relief.heights, cell.x, cell.y);
                appearance += relief.appearance(cell);
                silhouette += silhouette_strength(&depths, sample, min_jump);
                (position, hits, last_cell) = (position + at, hits + 1.0, cell);
            }
            if hits == 0.0 {
                return Pixel::default();
            }
            let (position, mut altitude) = (position / hits, altitude / hits);
            if !camera.peak_warps.is_empty() {
                let point = camera.camera_to_terrain(position.x, position.y);
                altitude = camera.peak_warps.true_height(point, altitude);
            }
            let mut pixel = Pixel::new(classes, altitude, position.y, appearance / hits);
            let nearest = (last_cell + 0.5).as_uvec2();
            let rise = gradient(&relief.heights, nearest.x as usize, nearest.y as usize)
                * (camera.exaggeration / relief.cell);
            // A silhouette is one sample wide, so two samples fill a pixel. The sea's horizon hides
            // nothing, and gets no line.
            let silhouette = if pixel.class() == Class::Water { 0.0 } else { silhouette / 2.0 };
            let byte = |share: f32| (255.0 * share + 0.5) as u8;
            pixel.silhouette = byte(silhouette);
            pixel.fall_line = byte(0.5 + fall_line(rise, tan_pitch).x / 2.0);
            pixel
        });
        let cuts = Cuts::between(shape, |a, b| {
            let direction = ((b[0] - a[0]) as isize, (b[1] - a[1]) as isize);
            let [a, b] = [a, b].map(|[y, x]| [2 * y + 1, 2 * x]);
            // The skyline needs no cut, because sky and land never share a label.
            depths[a].max(depths[b]) != march::SKY_DEPTH
                && march::depth_jump(&depths, a, direction, 2, min_jump).abs() > min_jump
        });
        Self { left, pixels, cuts }
    }
}

/// Returns how clearly a `sample` lies on the near side of a silhouette, from 0 to 1. That is so if
/// its neighbour above or to one side is farther away by about `min_jump` metres or more.
#[inline(always)]
fn silhouette_strength(depths: &Array2<f32>, sample: [usize; 2], min_jump: f32) -> f32 {
    let [faint, full] = [SILHOUETTE_FADE[0] * min_jump, SILHOUETTE_FADE[1] * min_jump];
    let jump = |direction| march::depth_jump(depths, sample, direction, 1, faint);
    let behind = jump((-1, 0)).max(jump((0, -1))).max(jump((0, 1)));
    if behind > 0.0 { smoothstep(faint, full, behind) } else { 0.0 }
}

/// Projects the downhill direction into the picture, as a unit vector to the right and down. `rise`
/// is the ground's exaggerated gradient to the right and ahead.
#[inline]
fn fall_line(rise: Vec2, tan_pitch: f32) -> Vec2 {
    let down = (rise.y * tan_pitch + rise.length_squared()).abs() + FALL_LINE_BIAS;
    Vec2::new(-rise.x, down).normalize()
}
