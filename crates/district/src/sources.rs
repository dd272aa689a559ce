//! The inputs other than the points.

use terrane_facade::Facade;
use terrane_geo::{Dem, Footprints};

/// A facade from a photograph, for one wall of a building. It is stretched to that wall's width
/// and to the height of its eaves, and replaces what a scan shows there.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WallPhoto<'a> {
    /// The building's name.
    pub building: &'a str,
    /// The rough direction in which the wall faces, in degrees clockwise from north. Of the walls
    /// within 45° of it, the photograph goes to the one that looks widest from that direction.
    pub azimuth: f64,
    /// The openings and the colour that the photograph shows.
    pub facade: &'a Facade,
}

impl<'a> WallPhoto<'a> {
    /// Assigns `facade` to the wall of `building` that faces `azimuth`, in degrees clockwise from
    /// north.
    pub fn new(building: &'a str, azimuth: f64, facade: &'a Facade) -> Self {
        Self { building, azimuth, facade }
    }
}

/// The optional inputs of [`assemble`](fn@crate::assemble), besides the points.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Sources<'a> {
    /// The buildings' footprints, in any CRS. Without them, outlines are found in the points.
    pub footprints: Option<&'a Footprints>,
    /// The ground that buildings stand on, in any CRS and on the points' vertical datum.
    pub dem: Option<&'a Dem>,
    /// Photographs of walls.
    pub photos: Vec<WallPhoto<'a>>,
    /// Corrected facades, in the points' metres. Their openings replace any others on the walls
    /// where they stand, and later facades win over earlier ones.
    pub corrections: &'a [Facade],
    /// Limits the work to one part of a city. It returns whether a position, in the scan's own
    /// coordinates, is in that part. Only the buildings whose centre is in it are modelled, and it
    /// is no error if there are none.
    pub territory: Option<&'a (dyn Fn([f64; 2]) -> bool + Sync)>,
}
