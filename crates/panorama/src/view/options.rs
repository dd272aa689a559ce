//! What a user may say about a view.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{CameraOptions, Error, SunOptions};

/// The smallest width and height of a picture.
const MIN_SIDE_PX: u32 = 16;
/// The most pixels that a picture may have.
const MAX_PIXELS: u64 = 512_000_000;

/// The size of a picture, its camera and its light.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct ViewOptions {
    /// The picture's width and height in pixels; at most 512 million pixels in all.
    #[schemars(inner(range(min = 16, max = 32_000)))]
    pub size: [u32; 2],
    /// The position of the camera and the shape of its projection.
    #[serde(flatten)]
    pub camera: CameraOptions,
    /// The sunlight on the terrain.
    pub sun: SunOptions,
    /// The strength of the gullies that are invented on steep ground, each a cell or two of the DEM
    /// wide; 0 for none.
    #[schemars(range(min = 0, max = 3))]
    pub detail: f64,
}

impl Default for ViewOptions {
    fn default() -> Self {
        Self {
            size: [2400, 1500],
            camera: CameraOptions::default(),
            sun: SunOptions::default(),
            detail: 1.0,
        }
    }
}

impl ViewOptions {
    /// Checks that the picture is neither too small nor too large.
    pub fn check(&self) -> Result<(), Error> {
        let [width, height] = self.size;
        if width.min(height) < MIN_SIDE_PX || u64::from(width) * u64::from(height) > MAX_PIXELS {
            return Err(Error::input(
                format!("the picture would be {width}×{height} pixels"),
                format!("give at least {MIN_SIDE_PX} a side, and at most {MAX_PIXELS} in all"),
            ));
        }
        Ok(())
    }

    /// Returns the picture's numbers of rows and columns.
    pub(crate) fn shape(&self) -> (usize, usize) {
        (self.size[1] as usize, self.size[0] as usize)
    }

    /// Returns the picture's height over its width.
    pub(crate) fn aspect(&self) -> f32 {
        self.size[1] as f32 / self.size[0] as f32
    }
}
