//! Where a flight's camera is at each moment.

use std::path::Path;

use glam::Vec2;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::{Problems, toml};

use super::spline::{Knot, interpolate};
use crate::camera::Pose;
use crate::file_error::in_file;
use crate::{Camera, Error, Terrain};

/// The most frames that a flight may have.
const MAX_FRAMES: f64 = 100_000.0;
/// Each stop must come at least this long after the one before it.
const MIN_STOP_INTERVAL_S: f64 = 1e-3;
/// The default angle of an orbit.
const DEFAULT_ORBIT_DEG: f64 = 30.0;
/// The default speed of an orbit.
const DEFAULT_ORBIT_DEG_PER_S: f64 = 5.0;
/// The shortest default duration of an orbit.
const MIN_DEFAULT_ORBIT_S: f64 = 1.0;
/// The newest version of the format of path files.
const PATH_FILE_VERSION: i64 = 1;

/// A keyframe of a camera's path. A value that it leaves out stays as it was at the stop before.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Stop {
    /// The seconds from the start of the flight.
    #[schemars(range(min = 0, max = 100_000))]
    pub time: f64,
    /// The direction of view, in degrees clockwise from north. The camera turns the shorter way.
    #[schemars(range(min = -360, max = 360))]
    pub azimuth: Option<f64>,
    /// The point looked at, as x and y (or longitude and latitude) in the DEM's CRS.
    pub target: Option<[f64; 2]>,
    /// The horizontal distance from the camera to the target, in metres.
    #[schemars(range(min = 1, max = 10_000_000))]
    pub distance: Option<f64>,
    /// The horizontal field of view, in degrees.
    #[schemars(range(min = 1, max = 100))]
    pub fov: Option<f64>,
    /// The angle in degrees at which the view looks down. If no stop has one, each frame gets the
    /// angle at which the land fills it.
    #[schemars(range(min = 2, max = 75))]
    pub pitch: Option<f64>,
}

/// A camera's path.
#[derive(Deserialize, JsonSchema)]
pub struct PathFile {
    /// The format's version.
    #[schemars(range(min = 1, max = 1))]
    #[expect(dead_code, reason = "it is checked as the file is read")]
    version: u32,
    /// The camera's stops, in the order of their times. A stop at time 0 sets the first view.
    #[schemars(length(min = 1))]
    stops: Vec<Stop>,
}

/// How a camera moves on from its first view.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Route {
    /// The camera circles the target at an even speed.
    Orbit {
        /// The angle by which the direction of view turns clockwise.
        degrees: f64,
        /// The duration of the flight.
        seconds: f64,
    },
    /// The camera moves smoothly through stops, which must be in the order of their times. A stop
    /// at time 0 sets the first view.
    Path(Vec<Stop>),
}

/// The pose that the camera must have at one moment.
struct Keyframe {
    /// The seconds from the start.
    time: f32,
    pose: Pose,
}

impl Route {
    /// Makes an orbit around the target. By default it turns by 30 degrees, at 5 degrees a second,
    /// and lasts at least a second.
    ///
    /// ```
    /// assert_eq!(terrane_panorama::Route::orbit(None, None).frames(25.0)?, 150);
    /// # Ok::<(), terrane_panorama::Error>(())
    /// ```
    pub fn orbit(degrees: Option<f64>, seconds: Option<f64>) -> Self {
        let degrees = degrees.unwrap_or(DEFAULT_ORBIT_DEG);
        let default_seconds = (degrees.abs() / DEFAULT_ORBIT_DEG_PER_S).max(MIN_DEFAULT_ORBIT_S);
        Self::Orbit { degrees, seconds: seconds.unwrap_or(default_seconds) }
    }

    /// Reads a path from a TOML file of `[[stops]]`, and checks that it gives a valid number of
    /// [`frames`](Self::frames) at `rate` frames a second.
    pub fn read(path: &Path, rate: f64) -> Result<Self, Problems> {
        let route = Self::Path(toml::read::<PathFile>(path, PATH_FILE_VERSION)?.stops);
        route.frames(rate).map_err(in_file(path))?;
        Ok(route)
    }

    /// Returns the number of frames at `rate` frames a second. Fails if the stops are out of order,
    /// or if there would be no frame or more than 100,000.
    pub fn frames(&self, rate: f64) -> Result<usize, Error> {
        let seconds = match self {
            Self::Orbit { seconds, .. } => *seconds,
            Self::Path(stops) => {
                check_order(stops)?;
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

    /// Returns the stop at time 0, if there is one.
    pub(super) fn start(&self) -> Option<&Stop> {
        let Self::Path(stops) = self else { return None };
        stops.first().filter(|stop| stop.time <= 0.0)
    }

    /// Returns the pose of each frame, at `rate` frames a second, starting from the camera `first`.
    /// The poses have a pitch if `is_first_pitch_given` is set, or if any stop gives a pitch.
    pub(super) fn poses(
        &self,
        terrain: &Terrain,
        first: &Camera,
        is_first_pitch_given: bool,
        rate: f64,
    ) -> Result<Vec<Pose>, Error> {
        let has_pitch = is_first_pitch_given
            || matches!(self, Self::Path(stops) if stops.iter().any(|stop| stop.pitch.is_some()));
        let start = Pose { pitch: has_pitch.then_some(first.pitch), ..Pose::of(first) };
        let keyframes = self.keyframes(terrain, start)?;
        let curve = |value: fn(&Pose) -> f32| {
            let knot = |key: &Keyframe| Knot { time: key.time, value: value(&key.pose) };
            let knots: Vec<_> = keyframes.iter().map(knot).collect();
            move |time: f32| interpolate(&knots, time)
        };
        let (east, south) = (curve(|pose| pose.centre.x), curve(|pose| pose.centre.y));
        let (azimuth, pitch) =
            (curve(|pose| pose.azimuth), curve(|pose| pose.pitch.unwrap_or(0.0)));
        // A zoom looks steady when its logarithm changes steadily.
        let (log_distance, log_fov) =
            (curve(|pose| pose.distance.ln()), curve(|pose| pose.fov.ln()));
        let pose = |frame: usize| {
            let time = (frame as f64 / rate) as f32;
            Pose {
                azimuth: azimuth(time),
                centre: Vec2::new(east(time), south(time)),
                distance: log_distance(time).exp(),
                fov: log_fov(time).exp(),
                pitch: has_pitch.then(|| pitch(time)),
            }
        };
        Ok((0..self.frames(rate)?).map(pose).collect())
    }

    /// Returns `start` at time 0, followed by the poses that the route passes through. Fails if a
    /// stop's target lies outside the DEM.
    fn keyframes(&self, terrain: &Terrain, start: Pose) -> Result<Vec<Keyframe>, Error> {
        let mut keyframes = vec![Keyframe { time: 0.0, pose: start }];
        match self {
            Self::Orbit { degrees, seconds } => {
                let pose = Pose { azimuth: start.azimuth + *degrees as f32, ..start };
                keyframes.push(Keyframe { time: *seconds as f32, pose });
            }
            Self::Path(stops) => {
                let mut pose = start;
                for stop in stops.iter().filter(|stop| stop.time > 0.0) {
                    pose = stop.apply_to(pose, terrain)?;
                    keyframes.push(Keyframe { time: stop.time as f32, pose });
                }
            }
        }
        Ok(keyframes)
    }
}

impl Stop {
    /// Returns the pose at this stop, given the pose at the stop `before`.
    fn apply_to(&self, before: Pose, terrain: &Terrain) -> Result<Pose, Error> {
        let shorter_turn =
            |azimuth: f64| 180.0 - (180.0 + before.azimuth - azimuth as f32).rem_euclid(360.0);
        Ok(Pose {
            azimuth: before.azimuth + self.azimuth.map_or(0.0, shorter_turn),
            centre: self.target.map_or(Ok(before.centre), |it| terrain.locate("target", it))?,
            distance: self.distance.map_or(before.distance, |distance| distance as f32),
            fov: self.fov.map_or(before.fov, |fov| fov as f32),
            pitch: self.pitch.map(|pitch| pitch as f32).or(before.pitch),
        })
    }
}

/// Fails unless each of `stops` comes at least a millisecond after the one before it.
fn check_order(stops: &[Stop]) -> Result<(), Error> {
    let too_soon = |[before, stop]: &[Stop; 2]| stop.time - before.time < MIN_STOP_INTERVAL_S;
    let Some(before) = stops.array_windows().position(too_soon) else { return Ok(()) };
    let (number, time) = (before + 2, stops[before + 1].time);
    Err(Error::input(
        format!("stop {number} is at {time} s, which is no later than the one before"),
        "give the stops in order, each with its seconds from the start",
    ))
}
