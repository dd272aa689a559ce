//! From scans and footprints to a district.

use glam::DVec2;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_city::Facade;
use terrane_geo::{Dem, Footprint, Footprints, Georeference, Spool};

use crate::lot::{Site, extent};
use crate::modelling::Job;
use crate::{Building, District, Error, Lod, Status, ground, outlines};

/// How buildings are modelled.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// The highest level of detail: 1 for blocks, 2 for roofs, 3 for windows and doors.
    pub lod: Lod,
    /// Repeat a building's own rows and columns of windows on the walls that were not seen.
    pub infer: bool,
    /// More gives roofs of fewer faces, which fit less closely.
    #[schemars(range(min = 0.1, max = 100))]
    pub smoothing: f64,
    /// Without footprints: the least area of a building.
    #[schemars(range(min = 2, max = 10_000))]
    pub min_area_m2: f64,
    /// Without footprints: the depth of a building of which only a wall was seen.
    #[schemars(range(min = 2, max = 30))]
    pub depth_m: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { lod: Lod::Openings, infer: false, smoothing: 1.0, min_area_m2: 10.0, depth_m: 10.0 }
    }
}

/// A facade from a photograph, for one wall of a building. It is stretched to that wall's width
/// and to the height of its eaves, and takes the place of what a scan shows there.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WallPhoto<'a> {
    /// The building's name.
    pub building: &'a str,
    /// About where the wall faces, in degrees clockwise from north. Of the walls within 45° of
    /// that, the one that looks widest from there is meant.
    pub azimuth: f64,
    /// Its openings and its colour.
    pub facade: &'a Facade,
}

impl<'a> WallPhoto<'a> {
    /// See the fields.
    pub fn new(building: &'a str, azimuth: f64, facade: &'a Facade) -> Self {
        Self { building, azimuth, facade }
    }
}

/// What there is beside the points.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Sources<'a> {
    /// In any CRS. Without them, outlines are found in the points.
    pub footprints: Option<&'a Footprints>,
    /// The ground that buildings stand on, in any CRS and on the points' datum.
    pub dem: Option<&'a Dem>,
    /// Photographs of walls.
    pub photos: Vec<WallPhoto<'a>>,
    /// Facades in the points' metres, whose openings take the place of any others on the walls
    /// where they stand. The later ones win.
    pub corrections: &'a [Facade],
    /// For one part of a city: whether a place in the scan's own coordinates is in it. Only the
    /// buildings whose middle is are modelled, and there may be none.
    pub territory: Option<&'a (dyn Fn([f64; 2]) -> bool + Sync)>,
}

/// Numbers the names that come again.
fn distinct(names: impl Iterator<Item = String>) -> Vec<String> {
    let (mut taken, mut counts) = (FxHashSet::default(), rustc_hash::FxHashMap::default());
    let own = |name: String| {
        let (mut own, count) = (name.clone(), counts.entry(name.clone()).or_insert(1));
        while !taken.insert(own.clone()) {
            *count += 1;
            own = format!("{name} ({count})");
        }
        own
    };
    names.map(own).collect()
}

/// For each of `count` features, whether it is in the territory. Those that have no place are put
/// at the origin, so that one part of the city tells of them.
fn ours(
    sites: &[Result<Site, String>],
    count: usize,
    sources: &Sources,
    place: &Georeference,
) -> Result<Vec<bool>, Error> {
    let Some(territory) = sources.territory else { return Ok(vec![true; count]) };
    let middle = |site: &Site| {
        let [low, high] = site.window(0.0).map(DVec2::from);
        low.midpoint(high).extend(0.0).to_array()
    };
    let mut middles: Vec<_> = sites.iter().flatten().map(middle).collect();
    place.to_own(&mut middles)?;
    let mut middles = middles.into_iter();
    let mut at = |index| {
        sites.get(index).and_then(|it: &Result<_, _>| it.as_ref().ok()).and_then(|_| middles.next())
    };
    Ok((0..count).map(|index| territory(at(index).map_or([0.0; 2], |[x, y, _]| [x, y]))).collect())
}

impl District {
    /// One district of the parts of a city, with its buildings in the order of their footprints.
    /// It fails if the parts differ in their CRS, or have no building.
    pub fn merge<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Result<Self, Error> {
        let parts: Vec<_> = parts.into_iter().filter(|it| !it.buildings.is_empty()).collect();
        let Some(first) = parts.iter().find(|it| it.models().next().is_some()) else {
            return Err(Error::new(
                "no part of the city has a building",
                "check that the points and the footprints meet, and their CRS",
            ));
        };
        let crs = first.georeference.metric_crs();
        if let Some(other) =
            parts.iter().map(|it| it.georeference.metric_crs()).find(|it| *it != crs)
        {
            let [a, b] = [crs, other].map(|it| it.unwrap_or("no CRS"));
            return Err(Error::new(
                format!("one part of the city is in {a}, and another in {b}"),
                "project all scans to one CRS in metres",
            ));
        }
        let mut buildings: Vec<_> = parts.iter().flat_map(|it| it.buildings.clone()).collect();
        buildings.sort_by(|a, b| (a.rank, &a.name).cmp(&(b.rank, &b.name)));
        let names = distinct(buildings.iter().map(|it| it.name.clone()));
        buildings.iter_mut().zip(names).for_each(|(building, name)| building.name = name);
        Ok(Self { buildings, georeference: first.georeference.clone() })
    }
}

/// Models a building on each footprint. A building depends on its own footprint, the points
/// around it and the seed, and on nothing else. Each solid is closed and faces outwards. It fails
/// if there is no building at all.
pub fn assemble(
    points: &Spool,
    sources: &Sources,
    options: &Options,
    seed: u32,
) -> Result<District, Error> {
    let georeference = points.georeference().clone();
    let (footprints, guesses, left_out): (Vec<Footprint>, Vec<_>, _) = match sources.footprints {
        Some(given) => {
            let Footprints { footprints, left_out, .. } = given.in_metres_of(&georeference)?;
            (footprints, vec![None; given.footprints.len()], left_out)
        }
        None => {
            let mut found = outlines::find(points, options, seed)?;
            found.sort_by(|a, b| a.0.name.cmp(&b.0.name));
            let (footprints, guesses) = found.into_iter().unzip();
            (footprints, guesses, Vec::new())
        }
    };
    let names = footprints.iter().map(|it| &it.name).chain(left_out.iter().map(|it| &it.0));
    let names = distinct(names.cloned());
    if let Some(photo) =
        sources.photos.iter().find(|it| !names.iter().any(|name| name == it.building))
    {
        return Err(Error::new(
            format!(
                "a photograph is for the building `{}`, but none has that name",
                photo.building
            ),
            "run without it, and see the table of buildings for their names",
        ));
    }
    let sites: Vec<_> = footprints.par_iter().map(|it| Site::new(&it.polygons)).collect();
    let is_ours = ours(&sites, names.len(), sources, &georeference)?;
    let sound: Vec<_> = sites
        .iter()
        .zip(&is_ours)
        .map(|(site, ours)| site.as_ref().ok().filter(|_| *ours))
        .collect();
    let grounds = sources.dem.map(|dem| ground::on_dem(&sound, dem, georeference.metric_crs()));
    let grounds = grounds.transpose()?;

    let building = |(index, name): (usize, String)| {
        let attributes = footprints.get(index).map(|it| it.properties.clone()).unwrap_or_default();
        let mut building = Building {
            name,
            attributes,
            status: Status::Built,
            reasons: Vec::new(),
            model: None,
            rank: sources.footprints.map_or(0, |_| index),
        };
        match sites.get(index) {
            Some(Ok(site)) => {
                let repairs = site.repairs.iter().filter(|_| sources.footprints.is_some());
                repairs.for_each(|repair| building.note(repair));
                guesses[index].into_iter().for_each(|guess| building.guess(guess));
                let job = Job {
                    site,
                    points,
                    on_dem: grounds.as_ref().map(|all| all[index]),
                    stated_ground: Some(footprints[index].ground).filter(|&height| height != 0.0),
                    photos: sources
                        .photos
                        .iter()
                        .filter(|it| it.building == building.name)
                        .collect(),
                    corrections: sources.corrections,
                    is_found: sources.footprints.is_none(),
                    options,
                    seed,
                };
                job.model(&mut building)?;
            }
            Some(Err(cause)) => building.give_up(Status::Failed, cause),
            None => building.give_up(Status::Failed, &left_out[index - sites.len()].1),
        }
        Ok(building)
    };
    let all =
        names.into_par_iter().enumerate().with_max_len(8).filter(|it| is_ours[it.0]).map(building);
    let mut district = District { buildings: all.collect::<Result<_, Error>>()?, georeference };
    district.buildings.retain(|it| {
        it.model.is_some() || sources.footprints.is_some() || it.status == Status::Failed
    });
    if district.models().next().is_none() && sources.territory.is_none() {
        return Err(nothing_built(&district, points, &sound));
    }
    Ok(district)
}

fn nothing_built(district: &District, points: &Spool, sites: &[Option<&Site>]) -> Error {
    let span = |[low, high]: [DVec2; 2]| {
        format!("from {:.0}, {:.0} to {:.0}, {:.0}", low.x, low.y, high.x, high.y)
    };
    let scanned = span(points.bounds().map(|[x, y, _]| DVec2::new(x, y)));
    let corners = sites.iter().flatten().flat_map(|site| site.window(0.0)).map(DVec2::from);
    match (district.buildings.first(), sites.iter().flatten().next()) {
        (None, _) => Error::new(
            format!("no building found among {} points {scanned}", points.count()),
            "check that they show roofs or walls, in metres with Z up; or set `units` or `crs`, lower `min_area_m2`, or give footprints",
        ),
        (Some(first), None) => Error::new(
            format!(
                "no footprint is usable; the first is {}: {}",
                first.name,
                first.reasons.join("; ")
            ),
            "correct the footprints, and check their CRS",
        ),
        _ => Error::new(
            format!(
                "no footprint has points: the points reach {scanned}, and the footprints {}",
                span(extent(corners))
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
