//! Rectifies a photograph: finds the homography that shows its facade from the front.
//!
//! The photograph's line `segments` give `vanishing` points, which single out one `wall` and fix
//! the `camera`. The front view is then cropped to the `extent` of that wall's lines. Lens
//! distortion is not corrected.

mod camera;
mod corners;
mod extent;
mod pyramid;
mod rectification;
mod segments;
#[cfg(test)]
mod tests;
mod vanishing;
mod wall;

use glam::{DMat3, DVec2};
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_base::Error;

pub use self::camera::{Camera, FocalSource};
use self::pyramid::Pyramid;
use self::rectification::Rectification;
use self::segments::SegmentSet;
use self::wall::DominantWall;
use crate::Photo;

/// How the facade is located in the photograph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum View {
    /// The facade is found from its vanishing points.
    #[default]
    Auto,
    /// The facade is the rectangle with these corners, in any order. Each is an x and a y in the
    /// upright photograph's pixels.
    Corners([[f64; 2]; 4]),
    /// The photograph is the facade's front view already.
    Rectified,
}

/// The front view of a facade, which can be resampled from its photograph at any size.
pub(crate) struct FrontView<'a> {
    /// The width and height of the facade's front view, in square units that are about as large as
    /// the photograph's pixels. x runs right and y runs down.
    pub size: DVec2,
    /// The homography from the front view to the photograph's pixels, whose centres are at +0.5.
    pub to_photo: DMat3,
    /// How the photograph was taken, or `None` if it came rectified.
    pub camera: Option<Camera>,
    pyramid: Pyramid<'a>,
}

impl FrontView<'_> {
    /// Returns the whole front view as an anti-aliased image with `shape` rows and columns. It is
    /// transparent outside the photograph.
    pub fn resample(&self, shape: (usize, usize)) -> Array2<[u8; 4]> {
        let (rows, columns) = shape;
        let pixel = self.size / DVec2::new(columns as f64, rows as f64);
        self.pyramid.warp(self.to_photo * DMat3::from_scale(pixel), shape)
    }

    /// Returns an error if the front view has too few vertical and horizontal lines to be a facade.
    /// [`View::Auto`] makes a stricter check of its own, so this is not needed after it.
    pub fn check_facade(&self) -> Result<(), Error> {
        wall::check_rectified(&SegmentSet::find(&self.pyramid, self.to_photo, self.size))
    }
}

/// Returns the front view of the facade in `photo`. Errors do not name the file.
pub(crate) fn rectify(photo: &Photo, view: View) -> Result<FrontView<'_>, Error> {
    if photo.pixels().is_empty() {
        return Err(wall::no_facade());
    }
    let pyramid = Pyramid::new(photo.pixels());
    let Rectification { size, to_photo, camera } = match view {
        View::Auto => rectify_by_lines(&pyramid, photo.focal_pixels())?,
        View::Corners(corners) => {
            corners::rectification(corners, pyramid.size(), photo.focal_pixels())?
        }
        View::Rectified => {
            Rectification { size: pyramid.size(), to_photo: DMat3::IDENTITY, camera: None }
        }
    };
    Ok(FrontView { size, to_photo, camera, pyramid })
}

/// Finds the dominant wall from the photograph's lines. `focal` is the focal length in pixels, if
/// it is known.
fn rectify_by_lines(pyramid: &Pyramid, focal: Option<f64>) -> Result<Rectification, Error> {
    let lines = SegmentSet::find(pyramid, DMat3::IDENTITY, pyramid.size());
    let wall = DominantWall::find(&lines, focal.map(|focal| focal / lines.pixel))?;
    let to_picture = wall.pose.to_picture(wall.anchor);
    let [min, max] =
        extent::extent(&wall, to_picture, lines.size).ok_or_else(wall::no_facade)?.min_max();
    let enlarge = DMat3::from_scale(DVec2::splat(lines.pixel));
    let to_photo = enlarge
        * DMat3::from_translation(lines.size / 2.0)
        * to_picture
        * DMat3::from_translation(min)
        * enlarge.inverse();
    let camera = Some(wall.pose.camera(lines.pixel));
    Ok(Rectification { size: (max - min) * lines.pixel, to_photo, camera })
}
