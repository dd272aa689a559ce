//! Facades that a person has corrected, which replace those that a later run finds.

use std::path::Path;

use glam::DVec3;
use serde::{Deserialize, Serialize};
use terrane_base::Problem;

use crate::facade::Facade;
use crate::opening::Opening;
use crate::rederive::most_similar;
use crate::stored::{StoredFacades, has_content};

/// The corrected facades of any number of facade files.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Corrections(Vec<Correction>);

#[derive(Clone, Debug, Deserialize, Serialize)]
struct Correction {
    /// The CRS of the facade's world coordinates, if its file names one.
    crs: Option<String>,
    facade: Facade,
}

impl Corrections {
    /// Reads the corrections in the facade file `json` and in its `text`, which by default is the
    /// `.txt` file beside it. Neither file needs to exist.
    pub fn read(json: &Path, text: Option<&Path>) -> Result<Self, Problem> {
        let is_text = json.extension().is_some_and(|ending| ending == "txt");
        let json = &if is_text { json.with_extension("json") } else { json.into() };
        let mut stored =
            if has_content(json) { StoredFacades::read(json)? } else { StoredFacades::empty(json) };
        stored.merge_edits(text.unwrap_or(&json.with_extension("txt")))?;
        let correction = |facade| Correction { crs: stored.metric_crs().map(Into::into), facade };
        Ok(Self(stored.corrected_facades()?.into_iter().map(correction).collect()))
    }

    /// Adds the corrections of another file, after these. A city applies corrections in order, so
    /// there the added ones win where both are for one wall.
    pub fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    /// Returns the corrected facades in the metres of `crs`. A facade is not moved if it or the
    /// caller names no CRS.
    pub fn in_crs(self, crs: Option<&str>) -> Result<Vec<Facade>, terrane_geo::Error> {
        let moved = |Correction { crs: own, mut facade }| {
            if own.is_some() && crs.is_some() && own.as_deref() != crs {
                let mut ends = [0.0, facade.size()[0]].map(|x| facade.point([x, 0.0]).into());
                terrane_geo::transform_points(&mut ends, own.as_deref(), crs)?;
                let [left, right] = ends.map(DVec3::from);
                (facade.origin, facade.along) = (left, (right - left).truncate().normalize());
            }
            Ok(facade)
        };
        self.0.into_iter().map(moved).collect()
    }
}

/// Returns the facade that takes the place of `found`: a copy of `correction` with the building of
/// `found`. If a shape grammar built `found`, its place, outline and finishes are kept too.
fn replacement(found: &Facade, correction: &Facade) -> Facade {
    let building = found.building.clone();
    let Some(mut wall) = found.building_wall.clone() else {
        return Facade { building, ..correction.clone() };
    };
    let reveal = |opening: &Opening| {
        let similar = most_similar(&found.openings, opening.rect, None);
        similar.map_or(wall.base_finish, |index| wall.reveals[index])
    };
    wall.reveals = correction.openings.iter().map(reveal).collect();
    let Facade { origin, along, outline, colour, .. } = found.clone();
    let building_wall = Some(wall);
    Facade { origin, along, outline, colour, building, building_wall, ..correction.clone() }
}

/// Puts each correction in the place of the `facades` that it [stands for](Facade::stands_for), and
/// returns the corrections that stand for none.
pub fn apply(facades: &mut Vec<Facade>, corrections: Vec<Facade>) -> Vec<Facade> {
    let mut used = vec![false; corrections.len()];
    for found in std::mem::take(facades) {
        let mut is_replaced = false;
        for (correction, is_used) in corrections.iter().zip(&mut used) {
            // A building needs each of its walls exactly once, even where two coincide.
            let is_spent = found.building_wall.is_some() && (*is_used || is_replaced);
            if correction.stands_for(&found) && !is_spent {
                facades.extend((!*is_used).then(|| replacement(&found, correction)));
                (*is_used, is_replaced) = (true, true);
            }
        }
        facades.extend((!is_replaced).then_some(found));
    }
    let unused = corrections.into_iter().zip(used).filter(|&(_, is_used)| !is_used);
    unused.map(|(correction, _)| correction).collect()
}
