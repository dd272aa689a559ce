//! The facades of a scan or of a grammar, with their place on the earth.

use serde::{Deserialize, Serialize};
use terrane_geo::Georeference;
use terrane_scene::Texture;

use crate::Facade;
use crate::building::Building;

/// What a scan showed, or [`derive()`](crate::derive()) built.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Reconstruction {
    /// Of a scan: at least one, by area from the largest. Of a grammar: building by building.
    pub facades: Vec<Facade>,
    /// From their metres to the scan's own coordinates.
    pub georeference: Georeference,
    pub(crate) buildings: Vec<Building>,
    /// What their grammar projects.
    pub(crate) photo: Option<Texture>,
}

impl Reconstruction {
    /// Of facades that stand alone.
    #[doc(hidden)]
    pub fn new(facades: Vec<Facade>, georeference: Georeference) -> Self {
        Self { facades, georeference, buildings: Vec::new(), photo: None }
    }
}
