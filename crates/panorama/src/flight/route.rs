//! Where a flight's camera is at each moment.

use glam::Vec2;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::camera::Pose;
use crate::{Camera, Error, Terrain};

/// The most frames of a flight.
const MAX_FRAMES: f64 = 100_000.0;

/// A place on a camera's path. What it leaves out stays as it was.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Stop {
    /// Seconds from the start.
    #[schemars(range(min = 0, max = 100_000))]
    pub time: f64,
    /// The direction of view in degrees clockwise from north. The camera turns the shorter way.
    #[schemars(range(min = -360, max = 360))]
    pub azimuth: Option<f64>,
    /// The point looked at, as x and y (or longitude and latitude) in the DEM's CRS.
    pub target: Option<[f64; 2]>,
    /// Metres over the ground from the camera to the target.
    #[schemars(range(min = 1, max = 10_000_000))]
    pub distance: Option<f64>,
    /// Horizontal field of view in degrees.
    #[schemars(range(min = 1, max = 100))]
    pub fov: Option<f64>,
    /// Degrees that the view looks down. If no stop has one, it is what fills each frame.
    #[schemars(range(min = 2, max = 75))]
    pub pitch: Option<f64>,
}

/// How a camera moves on from its first view.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Route {
    /// Around the target.
    Orbit {
        /// By how much the direction of view turns clockwise.
        degrees: f64,
        /// How long that takes.
        seconds: f64,
    },
    /// Smoothly through stops, in the order of their times. One at time 0 sets the first view.
    Path(Vec<Stop>),
}

/// The value at `time` on a smooth curve through `keys` (time, value) that never overshoots them.
fn curve(keys: &[(f32, f32)], time: f32) -> f32 {
    let at = keys.partition_point(|key| key.0 <= time).clamp(1, keys.len() - 1) - 1;
    let slope = |at: usize| {
        let (from, to) = (keys[at.min(keys.len() - 2)], keys[at.min(keys.len() - 2) + 1]);
        (to.1 - from.1) / (to.0 - from.0)
    };
    let tangent = |at: usize| {
        let (before, after) = (slope(at.saturating_sub(1)), slope(at));
        if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 }
    };
    let ((start, from), (end, to)) = (keys[at], keys[at + 1]);
    let t = (time - start) / (end - start);
    from + (to - from) * t * t * (3.0 - 2.0 * t)
        + (end - start) * t * (1.0 - t) * (tangent(at) * (1.0 - t) - tangent(at + 1) * t)
}

impl Route {
    /// The number of frames at `rate` a second. It fails if the times are out of order.
    pub fn frames(&self, rate: f64) -> Result<usize, Error> {
        let seconds = match self {
            Self::Orbit { seconds, .. } => *seconds,
            Self::Path(stops) => {
                if let Some(at) = stops.array_windows().position(|[a, b]| b.time - a.time < 1e-3) {
                    let cause = format!(
                        "stop {} is at {} s, which is no later than the one before",
                        at + 2,
                        stops[at + 1].time
                    );
                    return Err(Error::input(
                        cause,
                        "give the stops in order, each with its seconds from the start",
                    ));
                }
                stops.last().map_or(0.0, |stop| stop.time)
            }
        };
        let frames = (seconds * rate).round();
        if !(1.0..=MAX_FRAMES).contains(&frames) {
            let remedy = format!(
                "let it last from 1 to {MAX_FRAMES} frames; a path needs a stop after time 0"
            );
            return Err(Error::input(format!("the flight would have {frames} frames"), remedy));
        }
        Ok(frames as usize)
    }

    /// The stop at time 0, if there is one.
    pub(super) fn start(&self) -> Option<&Stop> {
        let Self::Path(stops) = self else { return None };
        stops.first().filter(|stop| stop.time <= 0.0)
    }

    /// The pose of each frame. `is_pitched` tells that the first camera's pitch was given.
    pub(super) fn poses(
        &self,
        terrain: &Terrain,
        first: &Camera,
        is_pitched: bool,
        rate: f64,
    ) -> Result<Vec<Pose>, Error> {
        let mut pose = Pose::of(first);
        let is_pitched = is_pitched
            || matches!(self, Self::Path(stops) if stops.iter().any(|stop| stop.pitch.is_some()));
        pose.pitch = is_pitched.then_some(first.pitch);
        let mut keys = vec![(0.0, pose)];
        match self {
            Self::Orbit { degrees, seconds } => keys
                .push((*seconds as f32, Pose { azimuth: pose.azimuth + *degrees as f32, ..pose })),
            Self::Path(stops) => {
                for stop in stops.iter().filter(|stop| stop.time > 0.0) {
                    let turn = |azimuth: f64| {
                        180.0 - (180.0 + pose.azimuth - azimuth as f32).rem_euclid(360.0)
                    };
                    pose.azimuth += stop.azimuth.map_or(0.0, turn);
                    stop.target.map_or(Ok(()), |target| pose.aim(terrain, target))?;
                    pose.distance = stop.distance.map_or(pose.distance, |distance| distance as f32);
                    pose.fov = stop.fov.map_or(pose.fov, |fov| fov as f32);
                    pose.pitch = stop.pitch.map(|pitch| pitch as f32).or(pose.pitch);
                    keys.push((stop.time as f32, pose));
                }
            }
        }
        // A zoom looks even if its logarithm is.
        let parts = |pose: &Pose| {
            [
                pose.azimuth,
                pose.centre.x,
                pose.centre.y,
                pose.distance.ln(),
                pose.fov.ln(),
                pose.pitch.unwrap_or(0.0),
            ]
        };
        let curves: [Vec<_>; 6] = std::array::from_fn(|part| {
            keys.iter().map(|(time, pose)| (*time, parts(pose)[part])).collect()
        });
        let at = |frame: usize| {
            let [azimuth, east, south, distance, fov, pitch] =
                curves.each_ref().map(|keys| curve(keys, (frame as f64 / rate) as f32));
            Pose {
                azimuth,
                centre: Vec2::new(east, south),
                distance: distance.exp(),
                fov: fov.exp(),
                pitch: is_pitched.then_some(pitch),
            }
        };
        Ok((0..self.frames(rate)?).map(at).collect())
    }
}
