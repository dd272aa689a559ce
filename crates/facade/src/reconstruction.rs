//! The facades of a scan or of a shape grammar, and what can be made of them.

use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_geo::Georeference;
use terrane_scene::{Scene, Texture};

use crate::building::BuildingBody;
use crate::correction::{self, Corrections};
use crate::counts::Counts;
use crate::facade::Facade;
use crate::file::FacadeFile;
use crate::mesh::{self, Detail};
use crate::rederive::stamp_of;
use crate::{listing, picture};

/// The facades that were found in a scan, or the buildings that [`derive()`](crate::derive()) made.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Reconstruction {
    /// The facades. A scan gives at least one, by area from the largest. A shape grammar gives them
    /// building by building.
    pub facades: Vec<Facade>,
    /// How the facades' world coordinates, which are metres, map to the input's own coordinates.
    pub georeference: Georeference,
    pub(crate) buildings: Vec<BuildingBody>,
    /// The picture that the buildings' grammar projects.
    pub(crate) photo: Option<Texture>,
}

impl Reconstruction {
    /// Makes a model of facades that each stand alone, without the rest of their buildings.
    #[doc(hidden)]
    pub fn new(facades: Vec<Facade>, georeference: Georeference) -> Self {
        Self { facades, georeference, buildings: Vec::new(), photo: None }
    }

    /// Counts the facades and their openings.
    pub fn counts(&self) -> Counts {
        Counts::of(&self.facades)
    }

    /// Returns the number of whole buildings, which is 0 unless a shape grammar made the model.
    pub fn building_count(&self) -> usize {
        self.buildings.len()
    }

    /// Replaces each facade with the correction that is of the same wall, if there is one. Returns
    /// the corrections that fit no facade. Fails if a correction's CRS cannot be converted.
    pub fn correct(&mut self, corrections: Corrections) -> Result<Vec<Facade>, terrane_geo::Error> {
        let corrections = corrections.in_crs(self.georeference.metric_crs())?;
        Ok(correction::apply(&mut self.facades, corrections))
    }

    /// Meshes the model, and gives the scene the model's CRS. Each building of a shape grammar is one
    /// object. Other facades are meshed as by [`scene`](crate::scene).
    pub fn scene(&self, detail: Detail) -> Scene {
        let mut scene = match self.buildings.is_empty() {
            true => mesh::scene(&self.facades, detail),
            false => mesh::town(&self.facades, &self.buildings, self.photo.as_ref(), detail),
        };
        if let Some(crs) = self.georeference.metric_crs() {
            scene.set_crs(crs);
        }
        scene
    }

    /// Returns an sRGB picture of all facades at one scale, numbered from 1. Each shows its parts and
    /// openings over the depths of its scan.
    pub fn picture(&self) -> Array2<[u8; 3]> {
        picture::sheet(&self.facades)
    }

    /// Returns the JSON of the model's [`FacadeFile`]. Fails if the facades' corners cannot be
    /// converted back to the input's own coordinates.
    pub fn to_json(&self) -> Result<String, terrane_geo::Error> {
        Ok(FacadeFile::new(&self.facades, &self.georeference)?.to_json())
    }

    /// Returns each facade's derivation as text, for people to read and to edit. `of` is the path of
    /// the model's facade file, relative to the folder in which the text will lie.
    pub fn to_text(&self, of: Option<&str>) -> String {
        let paragraph = |(number, facade): (usize, &Facade)| {
            listing::paragraph(number, facade, Some(&stamp_of(facade)))
        };
        listing::header(of) + &(1..).zip(&self.facades).map(paragraph).collect::<String>()
    }
}
