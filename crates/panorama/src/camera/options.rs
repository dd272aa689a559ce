//! What a user may say about the camera.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::peaks::Peak;

/// The default horizontal field of view.
pub(super) const DEFAULT_FOV_DEG: f64 = 24.0;

/// The position of the camera and the shape of its projection. Whatever is left out is chosen to
/// frame the terrain.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct CameraOptions {
    /// The direction of view, in degrees clockwise from north. Default: the one of eight directions
    /// that shows the most, looking from low ground to high, and north if in doubt.
    #[schemars(range(min = -360, max = 360))]
    pub azimuth: Option<f64>,
    /// The angle in degrees at which the view looks down at the target. Default: the angle at
    /// which the land fills the frame.
    #[schemars(range(min = 2, max = 75))]
    pub pitch: Option<f64>,
    /// The point looked at, as x and y (or longitude and latitude) in the DEM's CRS.
    pub target: Option<[f64; 2]>,
    /// The horizontal field of view, in degrees. A smaller one zooms in.
    #[schemars(range(min = 1, max = 100))]
    pub fov: f64,
    /// The horizontal distance from the camera to the target, in metres. Default: the distance at
    /// which the land fills the field of view, or 24 degrees if that is narrower.
    #[schemars(range(min = 1, max = 10_000_000))]
    pub distance: Option<f64>,
    /// The metres of ground from the picture's lower edge to its horizon. At most 1.9 times the
    /// camera's distance is used. Default: the length that fills the frame.
    #[schemars(range(min = 1, max = 10_000_000))]
    pub length: Option<f64>,
    /// The factor by which heights are exaggerated. Default: from 1 for steep terrain to 6 for flat.
    #[schemars(range(min = 0.1, max = 50))]
    pub exaggeration: Option<f64>,
    /// The share of the picture's height above the skyline.
    #[schemars(range(min = 0, max = 0.8))]
    pub sky: f64,
    /// How far the ground is bent from a steep foreground to a flat horizon. 0 is plain
    /// perspective; above 1, only the foreground steepens.
    #[schemars(range(min = 0, max = 2))]
    pub bend: f64,
    /// How far the horizon sinks at the picture's sides, as a share of the picture's width.
    #[schemars(range(min = 0, max = 0.2))]
    pub curve: f64,
    /// The exaggeration at the horizon, as a multiple of the exaggeration in the foreground.
    #[schemars(range(min = 0.2, max = 5))]
    pub far_exaggeration: f64,
    /// Mountains to enlarge or to turn.
    pub peaks: Vec<Peak>,
}

impl Default for CameraOptions {
    fn default() -> Self {
        Self {
            azimuth: None,
            pitch: None,
            target: None,
            fov: DEFAULT_FOV_DEG,
            distance: None,
            length: None,
            exaggeration: None,
            sky: 0.17,
            bend: 1.0,
            curve: 0.015,
            far_exaggeration: 1.0,
            peaks: Vec::new(),
        }
    }
}
