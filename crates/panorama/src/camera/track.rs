//! The cameras of a flight.

use glam::Vec2;
use ndarray::{Array1, Axis};
use terrane_base::parallel;
use terrane_raster::filter::blur;

use super::framing::{MAX_LENGTH_PER_DISTANCE, fit_vertically};
use super::{Camera, CameraOptions, rise_per_depth};
use crate::Terrain;

/// A flight draws extra ground in front of the near edge, by up to this share of the ground's
/// length. A frame that moves smoothly cannot keep to the highest point of its near edge, and would
/// show a gap.
const FOREGROUND_MARGIN_SHARE: f32 = 0.2;
/// A flight keeps its first frame's exaggeration of heights, but the factor may exceed 1 by at most
/// this many times as much as it would in a still picture from the same pose.
const EXAGGERATION_TOLERANCE: f32 = 1.5;
/// In a flight, a flatter pitch than the first frame's lengthens the drawn ground, but not beyond
/// this many times the camera's distance.
const MAX_FLATTENED_LENGTH_PER_DISTANCE: f32 = 1.2;

/// The camera parameters that a flight interpolates between its stops.
#[derive(Clone, Copy)]
pub(crate) struct Pose {
    /// The direction of view in degrees clockwise from north. It may be below 0 or above 360.
    pub azimuth: f32,
    /// The target, in terrain coordinates (metres east and south).
    pub centre: Vec2,
    /// The horizontal distance to the target, in metres.
    pub distance: f32,
    /// The horizontal field of view in degrees.
    pub fov: f32,
    /// The pitch in degrees, or `None` for the pitch at which the land fills the frame.
    pub pitch: Option<f32>,
}

impl Pose {
    /// Returns the pose of `camera`, with the pitch left open.
    pub fn of(camera: &Camera) -> Self {
        Self {
            azimuth: camera.azimuth,
            centre: camera.centre.into(),
            distance: camera.distance,
            fov: 2.0 * camera.tan_half_fov.atan().to_degrees(),
            pitch: None,
        }
    }
}

/// Returns a camera for each pose, for pictures whose height over width is `aspect`.
///
/// Each camera has the proportions of `first`, and also its exaggeration unless that is far too
/// much for the ground in view. The parameters that are fitted to the ground are smoothed over
/// time, by a Gaussian with a standard deviation of `smoothing_frames`.
pub(crate) fn track(
    terrain: &Terrain,
    first: &Camera,
    poses: &[Pose],
    options: &CameraOptions,
    aspect: f32,
    smoothing_frames: f32,
) -> Vec<Camera> {
    let land_aspect = aspect * (1.0 - options.sky as f32);
    let fitted = |pose: &Pose, exaggeration: Option<f64>| {
        let mut camera = moved_to(pose, first, terrain);
        let given =
            CameraOptions { pitch: pose.pitch.map(f64::from), exaggeration, ..options.clone() };
        fit_vertically(&mut camera, terrain, &given, land_aspect);
        camera
    };
    let smooth = |values: Vec<f32>| {
        blur(&Array1::from(values).insert_axis(Axis(1)), smoothing_frames).remove_axis(Axis(1))
    };
    let exaggeration_at = |pose: &Pose| match options.exaggeration {
        Some(given) => given as f32,
        None => {
            let still = fitted(pose, None).exaggeration;
            let tolerated = EXAGGERATION_TOLERANCE * still - (EXAGGERATION_TOLERANCE - 1.0);
            tolerated.min(first.exaggeration)
        }
    };
    let exaggerations = smooth(parallel::map(poses, exaggeration_at));
    let mut cameras: Vec<Camera> = parallel::map(0..poses.len(), |frame| {
        fitted(&poses[frame], Some(exaggerations[frame].into()))
    });

    // The lower edge must keep step with the pitch and the zoom, so what is smoothed is its
    // distance below the target, in half widths of the picture.
    let target_elevation = |camera: &Camera| camera.elevation(camera.base_height, camera.distance);
    let smoothed = |value: &dyn Fn(&Camera) -> f32| smooth(cameras.iter().map(value).collect());
    let pitches = smoothed(&|camera| camera.pitch);
    let base_heights = smoothed(&|camera| camera.base_height);
    let drops =
        smoothed(&|camera| (target_elevation(camera) - camera.bottom) / camera.tan_half_fov);
    for (frame, (camera, pose)) in cameras.iter_mut().zip(poses).enumerate() {
        camera.pitch = pose.pitch.unwrap_or(pitches[frame]);
        camera.base_height = base_heights[frame];
        camera.bottom = target_elevation(camera) - drops[frame] * camera.tan_half_fov;
        camera.near =
            (camera.near - FOREGROUND_MARGIN_SHARE * camera.length()).max(camera.near / 2.0);
    }
    cameras
}

/// Returns the camera `first`, moved to `pose`. The length of its ground is scaled with the view's
/// width. Its pitch, exaggeration and lower edge have yet to be fitted.
fn moved_to(pose: &Pose, first: &Camera, terrain: &Terrain) -> Camera {
    let tan_half_fov = (pose.fov / 2.0).to_radians().tan();
    // A flatter view takes in more ground.
    let lengthening = pose.pitch.map_or(1.0, |pitch| {
        rise_per_depth(first.pitch, first.bend) / rise_per_depth(pitch, first.bend)
    });
    let scaled =
        first.length() * tan_half_fov * pose.distance / (first.tan_half_fov * first.distance);
    let length = (lengthening * scaled)
        .min(scaled.max(MAX_FLATTENED_LENGTH_PER_DISTANCE * pose.distance))
        .min(MAX_LENGTH_PER_DISTANCE * pose.distance);
    Camera {
        azimuth: pose.azimuth,
        target: terrain.to_crs(pose.centre),
        centre: pose.centre.into(),
        distance: pose.distance,
        near: pose.distance - length / 2.0,
        far: pose.distance + length / 2.0,
        tan_half_fov,
        ..first.clone()
    }
}
