//! The pixels of a view, or of an upright strip of it.

use std::ops::Range;

use glam::{Vec2, Vec4};
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_paint::filter::{bilinear, generate, smoothstep};
use terrane_paint::transfer::Cuts;

use super::march;
use crate::gradient::gradient;
use crate::relief::Relief;
use crate::{Camera, Class};

/// One pixel: the mean of those of its 2 × 2 samples that hit the ground.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
pub(crate) struct Pixel {
    /// Each sample's class, row by row.
    pub classes: [Class; 4],
    /// True metres.
    pub altitude: f32,
    /// Metres ahead of the camera.
    pub depth: f32,
    /// These four are those of [`Relief::looks`].
    pub shading: u8,
    pub shadow: u8,
    pub steepness: u8,
    pub grain: u8,
    /// How much of the pixel is the near edge of a silhouette.
    pub silhouette: u8,
    /// Which way the fall line runs in the picture: 0 left, 128 down, 255 right.
    pub fall_line: u8,
}

impl Pixel {
    /// Level ground with these [`Relief::looks`].
    pub fn new(classes: [Class; 4], altitude: f32, depth: f32, looks: Vec4) -> Self {
        let [shading, shadow, steepness, grain] = (looks + 0.5).to_array().map(|look| look as u8);
        Self {
            classes,
            altitude,
            depth,
            shading,
            shadow,
            steepness,
            grain,
            silhouette: 0,
            fall_line: 128,
        }
    }

    /// The class of most samples; land wins a tie with the sky.
    #[inline]
    pub fn class(&self) -> Class {
        let votes = |class: Class| {
            (self.classes.iter().filter(|&&other| other == class).count(), class.is_land())
        };
        if self.classes == [self.classes[0]; 4] {
            return self.classes[0];
        }
        self.classes.into_iter().max_by_key(|&class| votes(class)).unwrap_or_default()
    }

    /// The share of its samples that hit the ground.
    #[inline]
    pub fn land_share(&self) -> f32 {
        self.classes.iter().filter(|class| class.is_land()).count() as f32 / 4.0
    }

    /// From about -1 in a streak down the slope to 1 between two.
    pub fn streak(&self) -> f32 {
        f32::from(self.grain) / 127.5 - 1.0
    }
}

/// Whole columns of a picture.
pub(crate) struct GuideStrip {
    /// The picture's column that it starts at.
    pub left: usize,
    pub pixels: Array2<Pixel>,
    /// The silhouettes.
    pub cuts: Cuts,
}

impl GuideStrip {
    /// `columns` of a picture of the shape `whole`.
    pub fn render(
        relief: &Relief,
        camera: &Camera,
        whole: (usize, usize),
        columns: Range<usize>,
    ) -> Self {
        let (left, shape) = (columns.start, (whole.0, columns.len()));
        let depths =
            march::depths(relief, camera, (2 * whole.0, 2 * whole.1), 2 * left..2 * columns.end);
        let bearings: Vec<f32> =
            (2 * left..2 * columns.end).map(|x| march::bearing(camera, x, 2 * whole.1)).collect();
        let (least_jump, slant) = (camera.silhouette_jump(), camera.pitch.to_radians().tan());

        let pixels = generate(shape, |x, y| {
            let (mut classes, mut place, mut edge, mut hits) =
                ([Class::Sky; 4], Vec2::ZERO, 0.0, 0.0);
            let (mut altitude, mut looks, mut cell) = (0.0, Vec4::ZERO, Vec2::ZERO);
            for (k, class) in classes.iter_mut().enumerate() {
                let sample = [2 * y + k / 2, 2 * x + k % 2];
                let depth = depths[sample];
                if depth == march::SKY {
                    continue;
                }
                let at = Vec2::new(bearings[sample[1]] * depth, depth);
                cell = (at - relief.origin) / relief.cell;
                *class = relief.class(cell);
                altitude += bilinear(&relief.heights, cell.x, cell.y);
                looks += relief.appearance(cell);
                let jump = |step| march::jump(&depths, sample, step, 1, 0.4 * least_jump);
                let behind = jump((-1, 0)).max(jump((0, -1))).max(jump((0, 1)));
                if behind > 0.0 {
                    edge += smoothstep(0.4 * least_jump, 1.6 * least_jump, behind);
                }
                (place, hits) = (place + at, hits + 1.0);
            }
            if hits == 0.0 {
                return Pixel::default();
            }
            let (place, mut altitude) = (place / hits, altitude / hits);
            if !camera.peak_warps.is_empty() {
                altitude = camera
                    .peak_warps
                    .true_height(camera.camera_to_terrain(place.x, place.y), altitude);
            }
            let mut pixel = Pixel::new(classes, altitude, place.y, looks / hits);
            let nearest = (cell + 0.5).as_uvec2();
            let rise = gradient(&relief.heights, nearest.x as usize, nearest.y as usize)
                * (camera.exaggeration / relief.cell);
            let fall = Vec2::new(-rise.x, (rise.y * slant + rise.length_squared()).abs() + 0.02)
                .normalize();
            // The sea's horizon hides nothing.
            let edge = if pixel.class() == Class::Water { 0.0 } else { edge / 2.0 };
            let byte = |share: f32| (255.0 * share + 0.5) as u8;
            (pixel.silhouette, pixel.fall_line) = (byte(edge), byte(0.5 + fall.x / 2.0));
            pixel
        });
        let cuts = Cuts::between(shape, |a, b| {
            let step = ((b[0] - a[0]) as isize, (b[1] - a[1]) as isize);
            // The skyline needs no cut: sky and land never share a label.
            let [a, b] = [a, b].map(|[y, x]| [2 * y + 1, 2 * x]);
            depths[a].max(depths[b]) != march::SKY
                && march::jump(&depths, a, step, 2, least_jump).abs() > least_jump
        });
        Self { left, pixels, cuts }
    }
}
