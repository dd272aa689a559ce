//! One building: its status, its figures and its solids.

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};
use terrane_facade::Facade;
use terrane_geo::Attribute;

use crate::ground::GroundSource;
use crate::millimetres::metres;
use crate::options::Lod;
use crate::reason::Reason;
use crate::roof::RoofKind;
use crate::shell::{Shell, Surface};

/// The outcome of modelling one footprint.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The building's heights and its roof were measured.
    Built,
    /// The building has a solid, but its outline, its ground or its roof had to be guessed.
    Guessed,
    /// The scan has no point in the footprint.
    Unscanned,
    /// The footprint is unusable.
    Failed,
}

/// One footprint, and the model that stands on it.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Building {
    /// The building's name, which is unique in its district.
    pub name: String,
    /// The names and values of the footprint's attributes.
    pub attributes: Vec<(String, Attribute)>,
    /// The outcome of modelling the footprint.
    pub status: Status,
    /// The reasons for the status and the remarks on the building, as text.
    /// [`typed_reasons`](Self::typed_reasons) has them as values.
    pub reasons: Vec<String>,
    /// The solids and their figures, if the building was built or guessed.
    pub model: Option<Model>,
    /// The footprint's index in its file, or 0 for an outline that was found in the points.
    #[serde(rename = "rank")]
    pub(crate) footprint_index: usize,
    #[serde(default)]
    typed_reasons: Vec<Reason>,
}

/// A building's solids and figures. Heights are in metres on the scan's own vertical datum.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Model {
    /// The height at which the walls start, in metres on the scan's vertical datum.
    pub ground_m: f64,
    /// The source of the ground height.
    pub ground_source: GroundSource,
    /// The lowest height of the roof's largest part, in metres on the scan's vertical datum.
    pub eaves_m: f64,
    /// The greatest height of the roof's largest part, in metres on the scan's vertical datum.
    pub ridge_m: f64,
    /// The shape of the roof's largest part.
    pub roof: RoofKind,
    /// The number of parts, each of at least 6 m², into which steps in height divide the roof.
    pub roof_parts: usize,
    /// The area of the footprint.
    pub area_m2: f64,
    /// The volume of the solids, before openings are cut into them.
    pub volume_m3: f64,
    /// The number of scan points that `rms_m` stands for: those classed as building or, if there
    /// are too few, the highest of each grid cell. A polygon of the footprint whose roof was
    /// completed from its walls adds none.
    pub points: usize,
    /// The root mean square distance of the building's scan points from its solids, before openings
    /// are cut into them.
    pub rms_m: Option<f64>,
    /// The number of walls that a scan or a photograph shows.
    pub walls_seen: usize,
    /// The map position, in whole metres, from which the shells are measured.
    pub(crate) origin: DVec2,
    /// For each level of detail from LoD1, one shell on each polygon of the footprint.
    pub(crate) levels: Vec<Vec<Shell>>,
    /// The facades from which the walls have their openings.
    pub(crate) facades: Vec<Facade>,
    /// The measured sRGB colour of the walls.
    pub(crate) wall_colour: Option<[u8; 3]>,
    /// The measured sRGB colour of the roof.
    pub(crate) roof_colour: Option<[u8; 3]>,
}

impl Building {
    /// Returns a building that has no model yet, and the status [`Status::Built`].
    pub(crate) fn new(
        name: String,
        attributes: Vec<(String, Attribute)>,
        footprint_index: usize,
    ) -> Self {
        let (reasons, typed_reasons) = Default::default();
        let status = Status::Built;
        Self { name, attributes, status, reasons, model: None, footprint_index, typed_reasons }
    }

    /// Returns the reasons for the status and the remarks on the building, as values that a
    /// program can match on.
    pub fn typed_reasons(&self) -> &[Reason] {
        &self.typed_reasons
    }

    /// Adds a remark, which does not change the status.
    pub(crate) fn add_remark(&mut self, reason: Reason) {
        self.reasons.push(reason.to_string());
        self.typed_reasons.push(reason);
    }

    /// Sets the status, and adds its reason unless another polygon of the footprint has already
    /// given the same one.
    pub(crate) fn set_status(&mut self, status: Status, reason: Reason) {
        self.status = status;
        if !self.typed_reasons.contains(&reason) {
            self.add_remark(reason);
        }
    }
}

impl Model {
    /// Returns the model's highest level of detail. For a building without openings, that is at
    /// most LoD2.
    pub fn lod(&self) -> Lod {
        Lod::try_from(self.levels.len() as u8).expect("a model has one to three levels")
    }

    /// Returns the shells, one for each lot, at the level of detail `most`, or at the model's
    /// highest level if that is lower.
    pub(crate) fn shells(&self, most: Lod) -> &[Shell] {
        &self.levels[most.min(self.lod()) as usize - 1]
    }

    /// Returns the number of windows and doors, and then the number of those that were inferred
    /// from another wall rather than seen.
    pub fn openings(&self) -> [usize; 2] {
        let faces = self.shells(Lod::Openings).iter().flat_map(|shell| &shell.faces);
        faces.fold([0; 2], |[all, unseen], face| match face.surface {
            Surface::Opening { inferred, .. } => [all + 1, unseen + usize::from(inferred)],
            _ => [all, unseen],
        })
    }

    /// Returns the triangles of each solid, in the district's metres. They are of the level
    /// `most`, or of the model's highest level if that is lower.
    pub fn triangles(&self, most: Lod) -> Vec<Vec<[DVec3; 3]>> {
        let placed = |corners: [DVec3; 3]| corners.map(|at| at + self.origin.extend(0.0));
        let all = |shell: &Shell| shell.to_solid().triangles().into_iter().map(placed).collect();
        self.shells(most).iter().map(all).collect()
    }

    /// Returns the least and the greatest corner of the box around all levels, measured from the
    /// model's origin. Openings are recesses, so LoD3 adds nothing to it.
    pub(crate) fn bounds(&self) -> [DVec3; 2] {
        let corners = self.levels.iter().take(2).flatten().flat_map(Shell::corners);
        terrane_scene::bounds(corners.map(metres)).unwrap_or_default()
    }

    /// Returns the centre of the model's base, measured from its origin and rounded to whole
    /// metres in plan.
    pub(crate) fn base_centre(&self) -> DVec3 {
        let [low, high] = self.bounds();
        low.midpoint(high).round().with_z(low.z)
    }
}
