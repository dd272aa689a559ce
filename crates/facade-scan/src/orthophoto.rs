//! Rectified photographs, which take the place of the points' colours.

use std::path::Path;

use ndarray::Array2;
use terrane_base::Error;

use crate::raster::WallRaster;

/// A picture of a facade, seen square on from outside.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Orthophoto {
    /// The facade's index, from 0. Facades are ordered by area, from the largest.
    pub facade: usize,
    /// The picture in sRGB with alpha, the top row first. Transparent pixels are ignored.
    pub pixels: Array2<[u8; 4]>,
    /// The picture's left, right, bottom and top, in metres from the facade's lower left corner.
    /// With `None`, the picture spans exactly the facade.
    pub extent: Option<[f64; 4]>,
}

impl Orthophoto {
    /// Makes an orthophoto from the values of its fields.
    pub fn new(facade: usize, pixels: Array2<[u8; 4]>, extent: Option<[f64; 4]>) -> Self {
        Self { facade, pixels, extent }
    }

    /// Reads an orthophoto's pixels from a picture file.
    pub fn read(facade: usize, path: &Path, extent: Option<[f64; 4]>) -> Result<Self, Error> {
        Ok(Self::new(facade, terrane_raster::picture::read(path)?, extent))
    }

    /// Refuses an [`extent`](Self::extent) that has no width or no height.
    pub fn check_extent(extent: [f64; 4]) -> Result<(), Error> {
        let [left, right, bottom, top] = extent;
        if left >= right || bottom >= top {
            let cause = format!("the extent {extent:?} is empty");
            return Err(Error::input(cause, "give left, right, bottom and top"));
        }
        Ok(())
    }

    /// Replaces a wall raster's `tones`, the colours or intensities of its points, with the nearest
    /// pixels of the picture. They become NaN where the picture is transparent or does not reach.
    pub(crate) fn replace_tones(&self, wall: &mut WallRaster) {
        let (shape, pixel) = (wall.labels.dim(), wall.pixel_m());
        let [left, right, bottom, top] =
            self.extent.unwrap_or([0.0, shape.1 as f64 * pixel, 0.0, shape.0 as f64 * pixel]);
        wall.has_colour = true;
        wall.tones = Some(Array2::from_shape_fn(shape, |(y, x)| {
            let across =
                ((x as f64 + 0.5) * pixel - left) / (right - left) * self.pixels.ncols() as f64;
            let down =
                (top - (y as f64 + 0.5) * pixel) / (top - bottom) * self.pixels.nrows() as f64;
            match self.pixels.get([down, across].map(|at| at.floor() as isize as usize)) {
                Some(&[r, g, b, 128..=255]) => [r, g, b].map(|value| f32::from(value) / 255.0),
                _ => [f32::NAN; 3],
            }
        }));
    }
}

#[test]
fn an_empty_extent_and_a_missing_file_are_refused() {
    assert!(Orthophoto::check_extent([0.0, 9.0, -1.0, 4.0]).is_ok());
    let error = Orthophoto::check_extent([0.0, 9.0, 4.0, 4.0]).unwrap_err();
    assert_eq!(error.to_string(), "the extent [0.0, 9.0, 4.0, 4.0] is empty");
    assert!(Orthophoto::read(0, Path::new("missing.png"), None).is_err());
}
