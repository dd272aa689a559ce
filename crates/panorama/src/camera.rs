//! The panorama painter's camera.
//!
//! The picture plane is vertical, so that peaks and trees stand upright at any pitch. The picture
//! is squeezed by the pitch's cosine, so that they are foreshortened as by a tilted camera. The
//! ground is bent into a parabola: steep in front, and tangent to the line of sight at the far end,
//! where it forms a horizon in place of the DEM's edge. Towards the sides that horizon sinks.
//!
//! Positions on the ground are given in one of two frames, both in metres:
//!
//! - *Terrain coordinates* run east and south from the centre of the DEM's first cell.
//! - *Camera coordinates* run to the right of the camera (`across`) and ahead of it (`along`).
//!
//! Directions are tangents rather than angles. A point's *bearing* is `across / along`, and its
//! *elevation* is the same ratio for the vertical, after bending and exaggeration.

mod axes;
mod extent;
mod framing;
mod options;
mod peaks;
mod track;

use glam::Vec2;
use serde::{Deserialize, Serialize};
use terrane_raster::filter::lerp;

use axes::view_axes;
pub(crate) use framing::frame_terrain;
pub use options::CameraOptions;
pub use peaks::Peak;
pub(crate) use peaks::PeakWarps;
pub(crate) use track::{Pose, track};

/// The smallest jump in depth that makes a silhouette, as a share of the view's width.
const SILHOUETTE_JUMP_SHARE: f32 = 0.008;

/// A camera whose every parameter is set, either by [`CameraOptions`] or to frame the terrain.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Camera {
    /// The direction of view, in degrees clockwise from north.
    pub azimuth: f32,
    /// The angle in degrees at which the view looks down at the target.
    pub pitch: f32,
    /// The point looked at, as x and y (or longitude and latitude) in the DEM's CRS.
    pub target: [f64; 2],
    /// The horizontal distance from the camera to the target, in metres.
    pub distance: f32,
    /// The factor by which heights are exaggerated in the foreground.
    pub exaggeration: f32,
    /// The target in terrain coordinates (metres east and south).
    centre: [f32; 2],
    /// The distance ahead of the camera at which the drawn ground starts, in metres.
    pub(crate) near: f32,
    /// The distance ahead of the camera at which the drawn ground ends, in metres.
    pub(crate) far: f32,
    /// The tangent of half the horizontal field of view.
    #[serde(rename = "spread")]
    pub(crate) tan_half_fov: f32,
    /// The height in metres that exaggeration neither raises nor lowers.
    #[serde(rename = "base")]
    base_height: f32,
    /// The [`elevation`](Self::elevation) of the picture's lower edge: its vertical position on the
    /// picture plane, in focal lengths.
    pub(crate) bottom: f32,
    /// How far the ground is bent from a steep foreground to a flat horizon, from 0 for plain
    /// perspective to 2. See [`CameraOptions::bend`].
    bend: f32,
    /// How far the horizon sinks at the picture's sides, as a share of the picture's width. See
    /// [`CameraOptions::curve`].
    curve: f32,
    /// The exaggeration of heights at the horizon, as a multiple of that in the foreground. See
    /// [`CameraOptions::far_exaggeration`].
    far_exaggeration: f32,
    /// The deformations that enlarge or turn the [`CameraOptions::peaks`].
    #[serde(rename = "lenses")]
    pub(crate) peak_warps: PeakWarps,
}

/// Returns how strongly the ground is bent in front of the target and behind it, for a `pitch` in
/// degrees. 0 is plain perspective. The steeper the view, the less its foreground needs bending.
fn bend_strengths(pitch: f32, bend: f32) -> [f32; 2] {
    [bend * (1.0 / pitch.to_radians().sin() - 1.0).min(1.0), bend.min(1.0)]
}

/// Returns how far level ground climbs up the picture for each unit of depth, averaged from the
/// near edge to the horizon. `pitch` is in degrees, and a `bend` of 0 is plain perspective.
fn rise_per_depth(pitch: f32, bend: f32) -> f32 {
    let [near, far] = bend_strengths(pitch, bend);
    pitch.to_radians().sin() * (4.0 + near - far) / 4.0
}

impl Camera {
    /// Returns the metres of ground from the picture's lower edge to its horizon.
    pub fn length(&self) -> f32 {
        self.far - self.near
    }

    /// Returns the width of the view at the target, in metres.
    pub(crate) fn width_at_target(&self) -> f32 {
        2.0 * self.tan_half_fov * self.distance
    }

    /// Returns the smallest jump in depth that makes a silhouette, in metres.
    pub(crate) fn silhouette_jump(&self) -> f32 {
        SILHOUETTE_JUMP_SHARE * 2.0 * self.tan_half_fov * self.distance
    }

    /// Converts a point from metres right of and ahead of the camera to terrain coordinates: metres
    /// east and south of the centre of the DEM's first cell.
    #[inline]
    pub(crate) fn camera_to_terrain(&self, across: f32, along: f32) -> Vec2 {
        let [right, forward] = view_axes(self.azimuth);
        Vec2::from(self.centre) + right * across + forward * (along - self.distance)
    }

    /// Returns a function that converts points from terrain coordinates (metres east and south) to
    /// camera coordinates (metres right of and ahead of the camera).
    #[inline]
    pub(crate) fn terrain_to_camera(&self) -> impl Fn(Vec2) -> Vec2 + Sync + use<> {
        let [right, forward] = view_axes(self.azimuth);
        let (centre, distance) = (Vec2::from(self.centre), self.distance);
        move |point| Vec2::new(right.dot(point - centre), forward.dot(point - centre) + distance)
    }

    /// Projects ground of this `height` in metres, `at` metres right of and ahead of the camera,
    /// into a picture with the given rows and columns. Returns pixels from the picture's upper left
    /// corner.
    #[inline]
    pub(crate) fn project(&self, at: Vec2, height: f32, (rows, columns): (usize, usize)) -> Vec2 {
        let focal_px = columns as f32 / (2.0 * self.tan_half_fov);
        let bearing = at.x / at.y;
        let elevation = self.elevation(height, at.y) - self.sag(at.y) * bearing * bearing;
        Vec2::new(
            columns as f32 / 2.0 + focal_px * bearing,
            rows as f32 - focal_px * (elevation - self.bottom),
        )
    }

    /// Maps a distance ahead of the camera to 0 at the picture's lower edge and 1 at its horizon.
    #[inline]
    fn depth_share(&self, along: f32) -> f32 {
        (0.5 + 0.5 * (along - self.distance) / (self.far - self.distance)).clamp(0.0, 1.0)
    }

    /// Returns the coefficient of the horizon's curve, `along` metres ahead. A point is lowered by
    /// this many focal lengths, times the square of its bearing (metres right for each metre
    /// ahead).
    #[inline]
    pub(crate) fn sag(&self, along: f32) -> f32 {
        2.0 * self.curve / self.tan_half_fov * self.depth_share(along)
    }

    /// Returns how high in the picture ground of this `height` appears, `along` metres straight
    /// ahead. The unit is the focal length, so the picture is `2 * tan_half_fov` wide.
    #[inline]
    pub(crate) fn elevation(&self, height: f32, along: f32) -> f32 {
        let eye_height = self.distance * self.pitch.to_radians().tan();
        let parabola = eye_height * (along - self.distance).powi(2)
            / ((self.far - self.distance) * (self.far + self.distance));
        let drop =
            parabola * bend_strengths(self.pitch, self.bend)[usize::from(along > self.distance)];
        let exaggeration =
            self.exaggeration * lerp(1.0, self.far_exaggeration, self.depth_share(along));
        ((height - self.base_height) * exaggeration - drop - eye_height) / along
            * self.pitch.to_radians().cos()
    }
}
