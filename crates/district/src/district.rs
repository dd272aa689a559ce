//! The district: buildings in one coordinate system.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use terrane_facade::{Facade, Reconstruction};
use terrane_geo::{Dem, Feature, Georeference};

use crate::building::{Building, Model};
use crate::error::Error;
use crate::millimetres::metres;
use crate::names::make_unique;
use crate::options::Lod;
use crate::shell::Surface;

/// Buildings in one coordinate system, which is in metres.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct District {
    /// One building for each footprint, in the order of their file, and then one for each feature
    /// of that file that was skipped.
    pub buildings: Vec<Building>,
    /// The relation of the district's metres to the scan's own coordinates.
    pub georeference: Georeference,
}

impl District {
    /// Returns a district without buildings or a CRS.
    pub fn empty() -> Self {
        Self { buildings: Vec::new(), georeference: Georeference::default() }
    }

    /// Joins the parts of a city into one district, with its buildings in the order of their
    /// footprints. It fails if the parts differ in their CRS, or if none has a model.
    pub fn merge<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Result<Self, Error> {
        let parts: Vec<_> = parts.into_iter().filter(|part| !part.buildings.is_empty()).collect();
        let Some(first) = parts.iter().find(|part| part.models().next().is_some()) else {
            return Err(Error::new(
                "no part of the city has a building",
                "check that the points and the footprints meet, and their CRS",
            ));
        };
        let crs = first.georeference.metric_crs();
        if let Some(other) =
            parts.iter().map(|part| part.georeference.metric_crs()).find(|other| *other != crs)
        {
            let [a, b] = [crs, other].map(|crs| crs.unwrap_or("no CRS"));
            return Err(Error::new(
                format!("one part of the city is in {a}, and another in {b}"),
                "project all scans to one CRS in metres",
            ));
        }
        let mut buildings: Vec<_> = parts.iter().flat_map(|part| part.buildings.clone()).collect();
        buildings.sort_by(|a, b| (a.footprint_index, &a.name).cmp(&(b.footprint_index, &b.name)));
        let names = make_unique(buildings.iter().map(|building| building.name.clone()));
        buildings.iter_mut().zip(names).for_each(|(building, name)| building.name = name);
        Ok(Self { buildings, georeference: first.georeference.clone() })
    }

    /// Returns each building that has a model, with that model.
    pub fn models(&self) -> impl Iterator<Item = (&Building, &Model)> {
        self.buildings.iter().filter_map(|building| Some((building, building.model.as_ref()?)))
    }

    /// Returns the facades of the walls that were seen or corrected, for a facade file. A
    /// correction that several buildings share is listed once.
    pub fn facades(&self) -> Reconstruction {
        let (mut listed, mut corrections) = (Vec::new(), Vec::new());
        for (building, model) in self.models() {
            for facade in &model.facades {
                if !corrections.contains(&facade) {
                    corrections.extend(facade.is_corrected().then_some(facade));
                    listed.push(facade.listed_under(&building.name));
                }
            }
        }
        Reconstruction::new(listed, self.georeference.clone())
    }

    /// Returns whether any wall has taken its openings from `correction`, a corrected facade.
    pub fn has_taken(&self, correction: &Facade) -> bool {
        self.models().any(|(_, model)| model.facades.contains(correction))
    }

    /// Returns the mean direction in which the openings that were seen face, in degrees clockwise
    /// from north. Returns `None` if there are none, or if their directions cancel.
    pub fn front(&self) -> Option<f64> {
        let shells = self.models().flat_map(|(_, model)| model.shells(Lod::Openings));
        let seen = shells
            .flat_map(|shell| &shell.faces)
            .filter(|face| matches!(face.surface, Surface::Opening { inferred: false, .. }));
        let outside = seen.map(|face| face.in_metres().normal).sum::<DVec3>().try_normalize()?;
        Some(outside.x.atan2(outside.y).to_degrees())
    }

    /// Returns the outline of each model as an area in the cell coordinates of `dem`, with its
    /// height in metres as the attribute `height`. Planting keeps trees out of such areas.
    pub fn obstacles(&self, dem: &Dem) -> Result<Vec<Feature>, Error> {
        let mut areas: Vec<_> = self.models().map(|(_, model)| outline(model)).collect();
        let corners: Vec<_> = areas.iter().flat_map(|area| area.parts.concat()).collect();
        let cells = dem.cells_of(&corners, self.georeference.metric_crs())?;
        let corners = areas.iter_mut().flat_map(|area| &mut area.parts).flatten();
        corners.zip(cells).for_each(|(corner, cell)| *corner = cell);
        Ok(areas)
    }
}

/// Returns the ground faces of a model as an area in the district's metres, with its height.
fn outline(model: &Model) -> Feature {
    let faces = model.shells(Lod::Block).iter().flat_map(|shell| &shell.faces);
    let rings = faces.filter(|face| face.surface == Surface::Ground).flat_map(|face| &face.rings);
    let position = |&at: &_| (metres(at).truncate() + model.origin).to_array();
    let [low, high] = model.bounds();
    Feature {
        attributes: vec![("height".into(), (high.z - low.z).to_string())],
        parts: rings.map(|ring| ring.iter().map(position).collect()).collect(),
        is_area: true,
        ..Feature::default()
    }
}
