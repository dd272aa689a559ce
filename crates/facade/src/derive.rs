//! From a shape grammar to buildings.

use glam::DVec3;
use rayon::prelude::*;
use terrane_geo::Footprints;
use terrane_scene::Texture;
use terrane_shape::{Error, Footprint, Grammar};

use crate::building::Building;
use crate::{Facade, Reconstruction};

/// What [`derive()`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Derived {
    /// The buildings, of which there is at least one.
    pub model: Reconstruction,
    /// The names of the footprints whose outlines had to be repaired.
    pub repaired: Vec<String>,
    /// The footprints that were left out: each one's name, and why.
    pub skipped: Vec<(String, Error)>,
}

/// Derives a grammar on each footprint, or else on its own lot. `picture` is the one that the
/// grammar names. A building depends on `seed` and its own footprint alone. It fails if no
/// building at all results.
///
/// ```
/// use terrane_facade::{Detail, derive};
/// use terrane_shape::Grammar;
///
/// let rules = "version 1\nlot 8, 6\nHut -> extrude(3) faces { walls: wall | top: hipped(40) }";
/// let hut = derive(&Grammar::parse("hut.rules", rules)?, None, None, 0)?.model;
/// assert_eq!((hut.facades.len(), hut.scene(Detail::Full).objects().len()), (4, 1));
/// # Ok::<(), terrane_shape::Error>(())
/// ```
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
    let on = |footprint: &terrane_geo::Footprint| {
        let sound = Footprint::new(&footprint.polygons, &footprint.attributes)?;
        let origin = sound.origin().extend(footprint.ground);
        Ok((grammar.derive(Some(&sound), seed)?, origin, sound.was_repaired()))
    };
    let results: Vec<_> = match footprints {
        Some(all) => all.footprints.par_iter().map(|it| (it.name.clone(), on(it))).collect(),
        None => vec![("building".into(), Ok((grammar.derive(None, seed)?, DVec3::ZERO, false)))],
    };
    let (mut facades, mut buildings) = (Vec::new(), Vec::new());
    let (mut repaired, mut skipped) = (Vec::new(), Vec::new());
    for (name, result) in results {
        match result {
            Ok((built, origin, was_repaired)) => {
                let facade = |wall| Facade::built(wall, (buildings.len(), &name), origin);
                facades.extend(built.walls.into_iter().map(facade));
                repaired.extend(was_repaired.then(|| name.clone()));
                buildings.push(Building {
                    name,
                    origin,
                    solids: built.solids,
                    projection: built.projection,
                });
            }
            Err(error) => skipped.push((name, error)),
        }
    }
    if buildings.is_empty() {
        let none = || Error::new("there is no footprint", "give at least one");
        let first = |(name, error): &(String, Error)| {
            Error::new(
                format!("no footprint gives a building; the first is {name}: {error}"),
                error.remedy(),
            )
        };
        return Err(skipped.first().map_or_else(none, first));
    }
    // A town's file would hold the picture once for each house.
    if let ([Building { projection: Some(projection), origin, .. }], Some(picture)) =
        (&buildings[..], &picture)
    {
        facades.iter_mut().for_each(|it| it.keep_picture(picture.bytes(), *projection, *origin));
    }
    let georeference = footprints.map(|all| all.georeference.clone()).unwrap_or_default();
    let model = Reconstruction { facades, georeference, buildings, photo: picture };
    Ok(Derived { model, repaired, skipped })
}
