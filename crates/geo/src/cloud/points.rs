//! A point cloud in memory.

use serde::{Deserialize, Serialize};

use crate::georeference::Georeference;

/// A point cloud in metres.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Cloud {
    /// The position of each point: east, north and up.
    pub points: Vec<[f64; 3]>,
    /// The intensity of each point, on any scale. Empty if the cloud has no intensities.
    pub intensities: Vec<f32>,
    /// The sRGB colour of each point. Empty if the cloud has no colours.
    pub colours: Vec<[u8; 3]>,
    /// The LAS class of each point, for [`laz()`](crate::laz()) to write. It may be empty, and
    /// reading leaves it empty.
    pub classes: Vec<u8>,
    /// The relation between the points' metres and the own coordinates of the first file that has a
    /// CRS, or else of the first file.
    pub georeference: Georeference,
}

impl Cloud {
    /// Makes a cloud of positions alone, without a CRS.
    pub fn new(points: Vec<[f64; 3]>) -> Self {
        Self { points, ..Self::default() }
    }
}
