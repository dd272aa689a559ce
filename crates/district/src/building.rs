//! What is known of each building.

use glam::{DVec2, DVec3};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_city::{Facade, Reconstruction};
use terrane_geo::{Attribute, Dem, Feature, Georeference};

use crate::solid::{Solid, Surface, metres};
use crate::{Error, GroundSource, RoofKind};

/// A level of detail.
#[derive(
    Clone, Copy, Debug, Deserialize, Eq, JsonSchema, Ord, PartialEq, PartialOrd, Serialize,
)]
#[serde(try_from = "u8", into = "u8")]
#[schemars(with = "u8", extend("minimum" = 1, "maximum" = 3))]
pub enum Lod {
    /// A prism, as high as 70% of the roof is.
    Block = 1,
    /// With the shape of the roof.
    Roof,
    /// With windows and doors.
    Openings,
}

impl TryFrom<u8> for Lod {
    type Error = &'static str;

    fn try_from(level: u8) -> Result<Self, Self::Error> {
        let all = [Self::Block, Self::Roof, Self::Openings];
        all.into_iter().find(|&lod| lod as u8 == level).ok_or("a level of detail is 1, 2 or 3")
    }
}

impl From<Lod> for u8 {
    fn from(lod: Lod) -> Self {
        lod as u8
    }
}

/// What became of a footprint.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Its heights and its roof were measured.
    Built,
    /// It has a solid, but its outline, its ground or its roof had to be guessed.
    Guessed,
    /// There is no point in it.
    Unscanned,
    /// It is unusable.
    Failed,
}

/// One footprint, and what stands on it.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Building {
    /// No other in its district has it.
    pub name: String,
    /// Those of its footprint.
    pub attributes: Vec<(String, Attribute)>,
    /// What became of it.
    pub status: Status,
    /// Why, and what was repaired.
    pub reasons: Vec<String>,
    /// If it was built or guessed.
    pub model: Option<Model>,
    /// Its footprint's place in their file.
    pub(crate) rank: usize,
}

/// A building's solids and figures. Heights are on the scan's own datum.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Model {
    /// Where its walls start.
    pub ground_m: f64,
    /// What that comes from.
    pub ground_source: GroundSource,
    /// The lowest of its roof's largest part.
    pub eaves_m: f64,
    /// The highest of that.
    pub ridge_m: f64,
    /// The shape of that.
    pub roof: RoofKind,
    /// The parts of its roof that steps divide, from 6 m².
    pub roof_parts: usize,
    /// In plan.
    pub area_m2: f64,
    /// Without openings.
    pub volume_m3: f64,
    /// Those in its footprint that are classed as building; if there are none, the highest.
    pub points: usize,
    /// Their RMS distance from its surface without openings.
    pub rms_m: Option<f64>,
    /// The walls that a scan or a photograph shows.
    pub walls_seen: usize,
    /// What its solids are measured from, in whole metres.
    pub(crate) origin: DVec2,
    /// For each level from the first, a solid on each polygon of its footprint.
    pub(crate) levels: Vec<Vec<Solid>>,
    /// What gave its walls their openings.
    pub(crate) facades: Vec<Facade>,
    pub(crate) wall_colour: Option<[u8; 3]>,
    pub(crate) roof_colour: Option<[u8; 3]>,
}

/// Buildings in one coordinate system.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct District {
    /// One for each footprint in their order, and then for each feature that is none.
    pub buildings: Vec<Building>,
    /// From their metres to the scan's own coordinates.
    pub georeference: Georeference,
}

impl Model {
    /// Its highest level. Without openings that is the second.
    pub fn lod(&self) -> Lod {
        Lod::try_from(self.levels.len() as u8).expect("it has one to three")
    }

    pub(crate) fn solids(&self, most: Lod) -> &[Solid] {
        &self.levels[most.min(self.lod()) as usize - 1]
    }

    /// Its windows and doors: all of them, and those that are inferred.
    pub fn openings(&self) -> [usize; 2] {
        let faces = self.solids(Lod::Openings).iter().flat_map(|solid| &solid.faces);
        faces.fold([0; 2], |[all, guessed], face| match face.surface {
            Surface::Opening { inferred, .. } => [all + 1, guessed + usize::from(inferred)],
            _ => [all, guessed],
        })
    }

    /// Each of its solids as triangles in the district's metres, at this level or its highest.
    pub fn triangles(&self, most: Lod) -> Vec<Vec<[DVec3; 3]>> {
        let placed = |corners: [DVec3; 3]| corners.map(|at| at + self.origin.extend(0.0));
        let all = |solid: &Solid| solid.triangles().into_iter().map(placed).collect();
        self.solids(most).iter().map(all).collect()
    }

    /// The box around all its levels, from its origin.
    pub(crate) fn bounds(&self) -> [DVec3; 2] {
        let corners = self.levels.iter().take(2).flatten().flat_map(Solid::corners);
        terrane_scene::bounds(corners.map(metres)).unwrap_or_default()
    }

    /// Its middle in whole metres at the height of its ground, from its origin.
    pub(crate) fn foot(&self) -> DVec3 {
        let [low, high] = self.bounds();
        low.midpoint(high).round().with_z(low.z)
    }
}

impl District {
    /// Without a building.
    pub fn empty() -> Self {
        Self { buildings: Vec::new(), georeference: Georeference::default() }
    }

    /// Those that have a model.
    pub fn models(&self) -> impl Iterator<Item = (&Building, &Model)> {
        self.buildings.iter().filter_map(|building| Some((building, building.model.as_ref()?)))
    }

    /// The walls that were seen or corrected, for a facade file. One that several buildings share
    /// comes once.
    pub fn facades(&self) -> Reconstruction {
        let mut corrections = Vec::new();
        let all = self
            .models()
            .flat_map(|(building, model)| model.facades.iter().map(move |it| (building, it)));
        let listed = all.filter_map(|(building, facade)| {
            (!corrections.contains(&facade)).then_some(())?;
            corrections.extend(facade.is_corrected().then_some(facade));
            Some(facade.listed_under(&building.name))
        });
        Reconstruction::new(listed.collect(), self.georeference.clone())
    }

    /// Whether a correction has given any wall its openings.
    pub fn has_taken(&self, correction: &Facade) -> bool {
        self.models().any(|(_, model)| model.facades.contains(correction))
    }

    /// Where the openings that were seen mostly face, in degrees clockwise from north.
    pub fn front(&self) -> Option<f64> {
        let solids = self.models().flat_map(|(_, model)| model.solids(Lod::Openings));
        let seen = solids
            .flat_map(|solid| &solid.faces)
            .filter(|face| matches!(face.surface, Surface::Opening { inferred: false, .. }));
        let outside = seen.map(|face| face.in_metres().normal).sum::<DVec3>().try_normalize()?;
        Some(outside.x.atan2(outside.y).to_degrees())
    }

    /// The outline of each model as an area on a DEM, with its `height`.
    pub fn obstacles(&self, dem: &Dem) -> Result<Vec<Feature>, Error> {
        let outline = |(_, model): (_, &Model)| {
            let faces = model.levels[0].iter().flat_map(|solid| &solid.faces);
            let rings =
                faces.filter(|face| face.surface == Surface::Ground).flat_map(|it| &it.rings);
            let place = |&at: &_| (metres(at).truncate() + model.origin).to_array();
            let [low, high] = model.bounds();
            Feature {
                attributes: vec![("height".into(), (high.z - low.z).to_string())],
                parts: rings.map(|ring| ring.iter().map(place).collect()).collect(),
                is_area: true,
                ..Feature::default()
            }
        };
        let mut areas: Vec<_> = self.models().map(outline).collect();
        let corners: Vec<_> = areas.iter().flat_map(|area| area.parts.concat()).collect();
        let cells = dem.cells_of(&corners, self.georeference.metric_crs())?;
        let corners = areas.iter_mut().flat_map(|area| &mut area.parts).flatten();
        corners.zip(cells).for_each(|(corner, cell)| *corner = cell);
        Ok(areas)
    }
}
