//! Models a whole district from scans and footprints.

use glam::DVec2;
use rayon::prelude::*;
use terrane_base::parallel;
use terrane_geo::{Footprint, Footprints, Georeference, Spool};
use terrane_geometry::Rect;
use terrane_shape::FootprintFlaw;

use crate::building::{Building, Status};
use crate::district::District;
use crate::error::Error;
use crate::footprint::{self, CleanFootprint};
use crate::ground::{self, DemHeight, Site};
use crate::modelling::BuildingJob;
use crate::names::make_unique;
use crate::options::Options;
use crate::outlines;
use crate::reason::Reason;
use crate::sources::Sources;

/// A thread takes at most this many buildings at a time, since their costs differ widely.
const MAX_BUILDINGS_PER_TASK: usize = 8;

/// Models a building on each footprint, or on each outline that it finds in the points if
/// `sources` has no footprints.
///
/// A building depends only on its own footprint, the points around it and `seed`. Each solid is
/// closed and faces outwards. It fails if there is no building at all, unless `sources` has a
/// territory.
pub fn assemble(
    points: &Spool,
    sources: &Sources,
    options: &Options,
    seed: u32,
) -> Result<District, Error> {
    let georeference = points.georeference().clone();
    let (footprints, depths_assumed): (Vec<Footprint>, Vec<bool>) = match sources.footprints {
        Some(given) => {
            (given.in_metres_of(&georeference)?.footprints, vec![false; given.footprints.len()])
        }
        None => {
            let mut found = outlines::find(points, options, seed)?;
            found.sort_by(|a, b| a.footprint.name.cmp(&b.footprint.name));
            found.into_iter().map(|found| (found.footprint, found.is_depth_assumed)).unzip()
        }
    };
    // The features that the reader skipped are listed too, after the footprints.
    let skipped = sources.footprints.iter().flat_map(|given| &given.left_out).map(|(name, _)| name);
    let names = footprints.iter().map(|footprint| &footprint.name).chain(skipped);
    let names = make_unique(names.cloned());
    check_photos(sources, &names)?;

    let cleaned =
        parallel::map(footprints.iter(), |footprint| footprint::clean(&footprint.polygons));
    let is_wanted = in_territory(&cleaned, names.len(), sources, &georeference)?;
    let sites: Vec<_> = cleaned
        .iter()
        .zip(&is_wanted)
        .map(|(clean, &is_wanted)| clean.as_ref().ok().filter(|_| is_wanted))
        .map(|clean| clean.map(|clean| &clean.site))
        .collect();
    let dem_heights = match sources.dem {
        Some(dem) => ground::dem_heights(&sites, dem, georeference.metric_crs())?,
        None => vec![DemHeight::NoDem; sites.len()],
    };

    let building = |(index, name): (usize, String)| {
        let attributes = footprints.get(index).map(|footprint| footprint.properties.clone());
        let footprint_index = sources.footprints.map_or(0, |_| index);
        let mut building = Building::new(name, attributes.unwrap_or_default(), footprint_index);
        match (cleaned.get(index), sources.footprints) {
            (Some(Ok(CleanFootprint { site, repairs })), given) => {
                if given.is_some() {
                    repairs.iter().for_each(|repair| building.add_remark(repair.clone()));
                }
                if depths_assumed[index] {
                    building.set_status(Status::Guessed, Reason::DepthAssumed);
                }
                let job = BuildingJob {
                    site,
                    points,
                    dem_height: dem_heights[index],
                    footprint_height: Some(footprints[index].ground).filter(|&z| z != 0.0),
                    sources,
                    options,
                    seed,
                };
                job.model(&mut building)?;
            }
            (Some(&Err(flaw)), _) => {
                building.set_status(Status::Failed, Reason::UnusableFootprint(flaw));
            }
            (None, Some(given)) => mark_skipped(&mut building, given, index - cleaned.len()),
            (None, None) => unreachable!("only a file of footprints has skipped features"),
        }
        Ok(building)
    };
    let numbered = names.into_par_iter().enumerate().with_max_len(MAX_BUILDINGS_PER_TASK);
    let buildings = numbered.filter(|&(index, _)| is_wanted[index]).map(building);
    let mut district =
        District { buildings: buildings.collect::<Result<_, Error>>()?, georeference };
    // An outline that was found in the points, but got no model, was a false detection.
    district.buildings.retain(|building| {
        building.model.is_some()
            || sources.footprints.is_some()
            || building.status == Status::Failed
    });
    if district.models().next().is_none() && sources.territory.is_none() {
        return Err(nothing_built(&district, points, &sites));
    }
    Ok(district)
}

/// Fails if a photograph is for a building that is not among `names`.
fn check_photos(sources: &Sources, names: &[String]) -> Result<(), Error> {
    let mut wanted = sources.photos.iter().map(|photo| photo.building);
    match wanted.find(|&wanted| !names.iter().any(|name| name == wanted)) {
        Some(unknown) => Err(Error::new(
            format!("a photograph is for the building `{unknown}`, but none has that name"),
            "run without it, and see the table of buildings for their names",
        )),
        None => Ok(()),
    }
}

/// Marks `building` as failed because it is the skipped feature `index` of `footprints`.
fn mark_skipped(building: &mut Building, footprints: &Footprints, index: usize) {
    match footprints.skipped.get(index) {
        Some(skipped) => {
            building.set_status(Status::Failed, Reason::SkippedFeature(skipped.reason.clone()));
        }
        // A program that builds its own `Footprints` may give the reason only as text.
        None => {
            let (_, reason) = &footprints.left_out[index];
            building.status = Status::Failed;
            building.reasons.push(reason.clone());
        }
    }
}

/// Returns for each of `count` features whether its centre is in `sources.territory`, the part of
/// the city that is being modelled. The first features are `footprints`. A feature without a usable
/// polygon counts as lying at the origin, so that exactly one part of the city reports it.
fn in_territory(
    footprints: &[Result<CleanFootprint, FootprintFlaw>],
    count: usize,
    sources: &Sources,
    georeference: &Georeference,
) -> Result<Vec<bool>, Error> {
    let Some(territory) = sources.territory else { return Ok(vec![true; count]) };
    let centre = |clean: &CleanFootprint| {
        let [x, y] = clean.site.bounds(0.0).middle();
        [x, y, 0.0]
    };
    let mut centres: Vec<_> = footprints.iter().flatten().map(centre).collect();
    georeference.to_own(&mut centres)?;
    let mut centres = centres.into_iter();
    let is_inside = |index| {
        let centre = matches!(footprints.get(index), Some(Ok(_))).then(|| centres.next());
        territory(centre.flatten().map_or([0.0; 2], |[x, y, _]| [x, y]))
    };
    Ok((0..count).map(is_inside).collect())
}

/// Returns the error that explains why `district` has no model.
fn nothing_built(district: &District, points: &Spool, sites: &[Option<&Site>]) -> Error {
    let describe = |[low, high]: [DVec2; 2]| {
        format!("from {:.0}, {:.0} to {:.0}, {:.0}", low.x, low.y, high.x, high.y)
    };
    let scanned = describe(points.bounds().map(|[x, y, _]| DVec2::new(x, y)));
    let outlined = sites.iter().flatten().map(|site| site.bounds(0.0)).reduce(Rect::union);
    match (district.buildings.first(), outlined) {
        (None, _) => Error::new(
            format!("no building found among {} points {scanned}", points.count()),
            "check that they show roofs or walls, in metres with Z up; or set `units` or `crs`, lower `min_area_m2`, or give footprints",
        ),
        (Some(Building { name, reasons, .. }), None) => Error::new(
            format!("no footprint is usable; the first is {name}: {}", reasons.join("; ")),
            "correct the footprints, and check their CRS",
        ),
        (Some(_), Some(outlined)) => Error::new(
            format!(
                "no footprint has points: the points reach {scanned}, and the footprints {}",
                describe(outlined.min_max())
            ),
            match district.georeference.own_crs() {
                None => {
                    "the points state no CRS: give it with `crs`, and check their `units`".into()
                }
                Some(crs) => format!(
                    "the points were taken to be in {crs}: if they are not, give their `crs` or `units`"
                ),
            },
        ),
    }
}
