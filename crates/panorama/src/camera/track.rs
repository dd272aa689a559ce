//! The cameras of a flight.

use glam::Vec2;
use ndarray::Array2;
use ndarray::parallel::prelude::*;
use terrane_paint::filter::blur;

use super::{Camera, CameraOptions, locate};
use crate::{Error, Terrain};

/// Ground is drawn this share of the length nearer than the frame starts, since a frame that moves
/// smoothly cannot keep to the highest point of its near edge.
const APRON: f32 = 0.2;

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
        let fov = 2.0 * camera.spread.atan().to_degrees();
        Self {
            azimuth: camera.azimuth,
            centre: camera.centre.into(),
            distance: camera.distance,
            fov,
            pitch: None,
        }
    }

    pub fn aim(&mut self, terrain: &Terrain, target: [f64; 2]) -> Result<(), Error> {
        self.centre = locate(terrain, target)?;
        Ok(())
    }
}

/// A camera for each pose, with the exaggeration and the proportions of `first`. What they choose
/// for themselves is smoothed over `steadiness` frames.
pub(crate) fn track(
    terrain: &Terrain,
    first: &Camera,
    poses: &[Pose],
    options: &CameraOptions,
    aspect: f32,
    steadiness: f32,
) -> Vec<Camera> {
    let settle = |pose: &Pose| {
        let spread = (pose.fov / 2.0).to_radians().tan();
        let length = (first.length() * spread * pose.distance / (first.spread * first.distance))
            .min(1.9 * pose.distance);
        let cells = (pose.centre / terrain.cell() + 0.5).as_dvec2();
        let mut camera = Camera {
            azimuth: pose.azimuth,
            target: terrain.dem().point(cells.into()),
            centre: pose.centre.into(),
            distance: pose.distance,
            near: pose.distance - length / 2.0,
            far: pose.distance + length / 2.0,
            spread,
            ..first.clone()
        };
        let given = CameraOptions {
            pitch: pose.pitch.map(f64::from),
            exaggeration: Some(first.exaggeration.into()),
            ..options.clone()
        };
        camera.settle(terrain, &given, 2.0 * spread * aspect * (1.0 - options.sky as f32));
        camera
    };
    let mut cameras: Vec<Camera> = poses.into_par_iter().map(settle).collect();
    // The lower edge is smoothed as seen from the target, in the picture's widths, since it must
    // keep step with the pitch and the zoom.
    let below = |camera: &Camera| {
        (camera.elevation(camera.base, camera.distance) - camera.bottom) / camera.spread
    };
    let smoothed = |value: &dyn Fn(&Camera) -> f32| {
        blur(&Array2::from_shape_fn((cameras.len(), 1), |(at, _)| value(&cameras[at])), steadiness)
    };
    let [pitches, bases, belows] =
        [smoothed(&|camera| camera.pitch), smoothed(&|camera| camera.base), smoothed(&below)];
    for (at, (camera, pose)) in cameras.iter_mut().zip(poses).enumerate() {
        (camera.pitch, camera.base) = (pose.pitch.unwrap_or(pitches[(at, 0)]), bases[(at, 0)]);
        camera.bottom =
            camera.elevation(camera.base, camera.distance) - belows[(at, 0)] * camera.spread;
        camera.near = (camera.near - APRON * camera.length()).max(camera.near / 2.0);
    }
    cameras
}
