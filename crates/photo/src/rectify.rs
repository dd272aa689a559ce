//! The front view of the facade in a photograph.
//!
//! The photo's line `segments` give `vanishing` points, which single out one `wall` and fix the
//! `camera`; the frame is cut to the `extent` of that wall's lines. Lens distortion is not undone.

mod camera;
mod corners;
mod extent;
mod pyramid;
mod segments;
#[cfg(test)]
mod tests;
mod vanishing;
mod wall;

use glam::{DMat3, DVec2};
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_paint::Error;

pub use self::camera::{Camera, FocalSource};
use self::pyramid::Pyramid;
use self::segments::Lines;
use self::wall::Wall;
use crate::Photo;

/// How the facade lies in the photo.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum View {
    /// Its vanishing points tell.
    #[default]
    Auto,
    /// It is the rectangle with these corners: x and y in the upright photo's pixels, in any order.
    Corners([[f64; 2]; 4]),
    /// The photo is its front view already.
    Rectified,
}

/// The front view of a facade.
pub(crate) struct Plane<'a> {
    /// The frame, in square units about as large as the photo's pixels; x is right and y down.
    pub size: DVec2,
    /// From the frame to the photo's homogeneous pixel coordinates, with pixel centres at +0.5.
    pub to_photo: DMat3,
    /// How the photo was taken; `None` for one that came rectified.
    pub camera: Option<Camera>,
    pyramid: Pyramid<'a>,
}

/// A [`Plane`] without its pixels.
struct Frame {
    size: DVec2,
    to_photo: DMat3,
    camera: Option<Camera>,
}

impl Plane<'_> {
    /// The whole frame as an anti-aliased image of `shape` (rows, columns), transparent outside
    /// the photo.
    pub fn resample(&self, shape: (usize, usize)) -> Array2<[u8; 4]> {
        let pixel = self.size / DVec2::new(shape.1 as f64, shape.0 as f64);
        self.pyramid.warp(self.to_photo * DMat3::from_scale(pixel), shape)
    }

    /// Refuses a frame with too few upright and level lines to be a facade. It is more lenient
    /// than [`View::Auto`], after which it is not needed.
    pub fn check_facade(&self) -> Result<(), Error> {
        wall::check_rectified(&Lines::find(&self.pyramid, self.to_photo, self.size))
    }
}

/// The front view of the facade in `photo`. Errors do not name the file.
pub(crate) fn rectify(photo: &Photo, view: View) -> Result<Plane<'_>, Error> {
    if photo.pixels().is_empty() {
        return Err(wall::no_facade());
    }
    let pyramid = Pyramid::new(photo.pixels());
    let Frame { size, to_photo, camera } = match view {
        View::Auto => find_frame(&pyramid, photo.focal_pixels())?,
        View::Corners(corners) => corners::frame(corners, pyramid.size(), photo.focal_pixels())?,
        View::Rectified => Frame { size: pyramid.size(), to_photo: DMat3::IDENTITY, camera: None },
    };
    Ok(Plane { size, to_photo, camera, pyramid })
}

fn find_frame(pyramid: &Pyramid, focal: Option<f64>) -> Result<Frame, Error> {
    let lines = Lines::find(pyramid, DMat3::IDENTITY, pyramid.size());
    let wall = Wall::find(&lines, focal.map(|focal| focal / lines.pixel))?;
    let to_picture = wall.pose.to_picture(wall.anchor);
    let [min, max] = extent::extent(&wall, to_picture, lines.size).ok_or_else(wall::no_facade)?;
    let enlarge = DMat3::from_scale(DVec2::splat(lines.pixel));
    let to_photo = enlarge
        * DMat3::from_translation(lines.size / 2.0)
        * to_picture
        * DMat3::from_translation(min)
        * enlarge.inverse();
    let camera = Some(wall.pose.camera(lines.pixel));
    Ok(Frame { size: (max - min) * lines.pixel, to_photo, camera })
}
