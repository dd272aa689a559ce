//! The cameras of a flight.

use glam::Vec2;
use ndarray::parallel::prelude::*;
use ndarray::{Array1, Axis};
use terrane_paint::filter::blur;

use super::{Camera, CameraOptions, locate, rise_per_depth};
use crate::{Error, Terrain};

/// Ground is drawn this share of the length nearer than the frame starts, since a frame that moves
/// smoothly cannot keep to the highest point of its near edge.
const APRON: f32 = 0.2;
/// The exaggeration stays until its excess over 1 is this many times what a still would have.
const SPARE: f32 = 1.5;

/// What a flight interpolates.
#[derive(Clone, Copy)]
pub(crate) struct Pose {
    pub azimuth: f32,
    /// Metres east and south of the DEM's first cell.
    pub centre: Vec2,
    pub distance: f32,
    pub fov: f32,
    /// By default, what fills the frame.
    pub pitch: Option<f32>,
}

impl Pose {
    pub fn of(camera: &Camera) -> Self {
        let fov = 2.0 * camera.tan_half_fov.atan().to_degrees();
        Self {
            azimuth: camera.azimuth,
            centre: camera.centre.into(),
            distance: camera.distance,
            fov,
            pitch: None,
        }
    }

    pub fn aim(&mut self, terrain: &Terrain, target: [f64; 2]) -> Result<(), Error> {
        self.centre = locate(terrain, "target", target)?;
        Ok(())
    }
}

/// A camera for each pose, with the proportions of `first`, and its exaggeration unless that is
/// far too much there. What they choose
/// for themselves is smoothed over `steadiness` frames.
pub(crate) fn track(
    terrain: &Terrain,
    first: &Camera,
    poses: &[Pose],
    options: &CameraOptions,
    aspect: f32,
    steadiness: f32,
) -> Vec<Camera> {
    let land = aspect * (1.0 - options.sky as f32);
    let settle = |pose: &Pose, exaggeration: Option<f64>| {
        let tan_half_fov = (pose.fov / 2.0).to_radians().tan();
        // A flatter view takes in more ground.
        let deeper = pose.pitch.map_or(1.0, |pitch| {
            rise_per_depth(first.pitch, first.bend) / rise_per_depth(pitch, first.bend)
        });
        let length =
            first.length() * tan_half_fov * pose.distance / (first.tan_half_fov * first.distance);
        let length =
            (deeper * length).min(length.max(1.2 * pose.distance)).min(1.9 * pose.distance);
        let cells = (pose.centre / terrain.cell() + 0.5).as_dvec2();
        let mut camera = Camera {
            azimuth: pose.azimuth,
            target: terrain.dem().point(cells.into()),
            centre: pose.centre.into(),
            distance: pose.distance,
            near: pose.distance - length / 2.0,
            far: pose.distance + length / 2.0,
            tan_half_fov,
            ..first.clone()
        };
        let given =
            CameraOptions { pitch: pose.pitch.map(f64::from), exaggeration, ..options.clone() };
        camera.settle(terrain, &given, 2.0 * tan_half_fov * land);
        camera
    };
    let smooth = |values: Vec<f32>| {
        blur(&Array1::from(values).insert_axis(Axis(1)), steadiness).remove_axis(Axis(1))
    };
    let fitting =
        |pose| (SPARE * settle(pose, None).exaggeration - (SPARE - 1.0)).min(first.exaggeration);
    let exaggerations = smooth(
        poses
            .into_par_iter()
            .map(|pose| options.exaggeration.map_or_else(|| fitting(pose), |given| given as f32))
            .collect(),
    );
    let mut cameras: Vec<Camera> = (0..poses.len())
        .into_par_iter()
        .map(|at| settle(&poses[at], Some(exaggerations[at].into())))
        .collect();
    // The lower edge is smoothed as seen from the target, in the picture's widths, since it must
    // keep step with the pitch and the zoom.
    let below = |camera: &Camera| {
        (camera.elevation(camera.base, camera.distance) - camera.bottom) / camera.tan_half_fov
    };
    let smoothed = |value: &dyn Fn(&Camera) -> f32| smooth(cameras.iter().map(value).collect());
    let [pitches, bases, belows] =
        [smoothed(&|camera| camera.pitch), smoothed(&|camera| camera.base), smoothed(&below)];
    for (at, (camera, pose)) in cameras.iter_mut().zip(poses).enumerate() {
        (camera.pitch, camera.base) = (pose.pitch.unwrap_or(pitches[at]), bases[at]);
        camera.bottom =
            camera.elevation(camera.base, camera.distance) - belows[at] * camera.tan_half_fov;
        camera.near = (camera.near - APRON * camera.length()).max(camera.near / 2.0);
    }
    cameras
}
