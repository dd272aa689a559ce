//! Builds buildings with facades from a shape grammar.

mod wall;

use glam::DVec3;
use terrane_base::parallel;
use terrane_geo::Footprints;
use terrane_scene::Texture;
use terrane_shape::{Error, Footprint, Grammar};

use crate::building::BuildingBody;
use crate::reconstruction::Reconstruction;
use crate::warning::Warning;

/// The result of [`derive()`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Derived {
    /// The buildings, of which there is at least one.
    pub model: Reconstruction,
    /// The names of the footprints whose outlines had to be repaired.
    pub repaired: Vec<String>,
    /// The name of each footprint that was left out, with the reason.
    pub skipped: Vec<(String, Error)>,
}

impl Derived {
    /// Returns a warning for each repaired footprint, and then for each that was left out.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        let repaired =
            self.repaired.iter().map(|name| Warning::OutlineRepaired { footprint: name.clone() });
        repaired.chain(self.skipped.iter().map(|(name, error)| Warning::FootprintLeftOut {
            footprint: name.clone(),
            cause: error.to_string(),
            remedy: error.remedy().into(),
        }))
    }
}

/// What a grammar derived on one lot.
struct Lot {
    building: terrane_shape::DerivedBuilding,
    /// The point in world coordinates that the building is measured from.
    origin: DVec3,
    was_repaired: bool,
}

fn derive_on(grammar: &Grammar, given: &terrane_geo::Footprint, seed: u32) -> Result<Lot, Error> {
    let footprint = Footprint::new(&given.polygons, &given.attributes)?;
    Ok(Lot {
        building: grammar.derive(Some(&footprint), seed)?,
        origin: footprint.origin().extend(given.ground),
        was_repaired: footprint.was_repaired(),
    })
}

/// Derives a grammar on each of the `footprints`, or without any on the grammar's own lot.
///
/// `picture` must be the one that the grammar names, if it names one. Each building depends only on
/// `seed` and its own footprint. A footprint on which the grammar fails is left out, and the call
/// fails if no building at all results. The [crate's example](crate) builds a hut.
pub fn derive(
    grammar: &Grammar,
    picture: Option<Texture>,
    footprints: Option<&Footprints>,
    seed: u32,
) -> Result<Derived, Error> {
    if let (Some(file), None) = (grammar.picture(), &picture) {
        return Err(Error::new(
            format!("the picture {file} was not given"),
            "pass it with the grammar",
        ));
    }
    grammar.check_attributes(footprints.map_or(&[], |all| &all.attributes))?;
    let lots: Vec<_> = match footprints {
        Some(all) => parallel::map(&all.footprints, |given| {
            (given.name.clone(), derive_on(grammar, given, seed))
        }),
        None => {
            let building = grammar.derive(None, seed)?;
            vec![(
                "building".into(),
                Ok(Lot { building, origin: DVec3::ZERO, was_repaired: false }),
            )]
        }
    };
    let (mut facades, mut buildings) = (Vec::new(), Vec::new());
    let (mut repaired, mut skipped) = (Vec::new(), Vec::new());
    for (name, lot) in lots {
        match lot {
            Ok(Lot { building, origin, was_repaired }) => {
                let facade = |wall| wall::to_facade(wall, buildings.len(), &name, origin);
                facades.extend(building.walls.into_iter().map(facade));
                repaired.extend(was_repaired.then(|| name.clone()));
                let (solids, projection) = (building.solids, building.projection);
                buildings.push(BuildingBody { name, origin, solids, projection });
            }
            Err(error) => skipped.push((name, error)),
        }
    }
    if buildings.is_empty() {
        return Err(match skipped.first() {
            Some((name, error)) => Error::new(
                format!("no footprint gives a building; the first is {name}: {error}"),
                error.remedy(),
            ),
            None => Error::new("there is no footprint", "give at least one"),
        });
    }
    // Only a lone building records the picture. A town's file would hold it once for each house.
    if let ([BuildingBody { projection: Some(projection), origin, .. }], Some(picture)) =
        (&buildings[..], &picture)
    {
        for facade in &mut facades {
            wall::record_picture(facade, picture.bytes(), *projection, *origin);
        }
    }
    let georeference = footprints.map(|all| all.georeference.clone()).unwrap_or_default();
    let model = Reconstruction { facades, georeference, buildings, photo: picture };
    Ok(Derived { model, repaired, skipped })
}
