//! The height at which a building stands.

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};
use terrane_geo::{Dem, Kind, Return, Spool};
use terrane_paint::filter::bilinear;

use crate::lot::Site;
use crate::terrain::{self, Terrain};
use crate::{Error, quantile};

/// How far from the walls ground is looked for, in turn.
pub const REACHES: [f64; 3] = [3.0, 10.0, 30.0];
/// The walls go down to where this share of the ground is lower.
const LOW: f32 = 0.05;
const LEAST_POINTS: usize = 5;
/// Points that are nearer to the bare ground are on it.
pub const BARE: f64 = 0.3;
/// No ground is nearer to the middle height of its building's points, and none is assumed nearer
/// than a storey.
const HEADROOM: f64 = 1.0;
const STOREY: f64 = 3.0;
/// How far above the scanned ground a DEM may lie. A coarse one may be well below, and the walls
/// then reach down to it.
const DISAGREEMENT: std::ops::Range<f64> = -6.0..1.0;

/// What a building's ground height comes from.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum GroundSource {
    /// The lowest of the DEM along its outline.
    Dem,
    /// The points around it that are classed as ground.
    Points,
    /// The lowest points around it.
    Lowest,
    /// The heights of its footprint.
    Footprint,
    /// The lowest of any points around it, or a storey below its roof.
    Assumed,
}

/// For each site, the lowest of a DEM along its sides, if it covers any of them.
pub fn on_dem(
    sites: &[Option<&Site>],
    dem: &Dem,
    crs: Option<&str>,
) -> Result<Vec<Option<f64>>, Error> {
    let outline = |site: &Site| {
        let sides = site.lots.iter().flat_map(|lot| lot.sides());
        let places = sides.flat_map(|[a, b]| {
            let count = (a.distance(b) / 4.0).ceil();
            (0..count as u32).map(move |step| a.lerp(b, f64::from(step) / count))
        });
        places.map(|at| (at + site.origin).to_array()).collect::<Vec<_>>()
    };
    let outlines: Vec<_> = sites.iter().map(|site| site.map(outline).unwrap_or_default()).collect();
    let mut cells = dem.cells_of(&outlines.concat(), crs)?.into_iter();
    let (rows, columns) = dem.heights.dim();
    let height = |[x, y]: [f64; 2]| {
        let is_inside = (0.0..=columns as f64).contains(&x) && (0.0..=rows as f64).contains(&y);
        is_inside.then(|| f64::from(bilinear(&dem.heights, x as f32 - 0.5, y as f32 - 0.5)))
    };
    let lowest = |outline: &Vec<_>| {
        let heights = cells.by_ref().take(outline.len()).filter_map(height);
        heights.filter(|height| height.is_finite()).reduce(f64::min)
    };
    Ok(outlines.iter().map(lowest).collect())
}

/// From the nearest of these points that are enough.
fn around(site: &Site, points: impl Iterator<Item = DVec3>, reaches: &[f64]) -> Option<f64> {
    let points: Vec<_> =
        points.map(|at| (site.distance(at.truncate() - site.origin), at.z)).collect();
    reaches.iter().find_map(|&reach| {
        let near = || points.iter().filter(|it| it.0 < reach).map(|it| it.1);
        quantile(near(), LOW).filter(|_| near().count() >= LEAST_POINTS)
    })
}

fn of_kind(points: &[Return], kind: Kind) -> impl Iterator<Item = DVec3> + Clone {
    points.iter().filter(move |it| it.kind == kind).map(|it| it.position.into())
}

pub struct Ground {
    pub height: f64,
    pub source: GroundSource,
    pub remark: Option<&'static str>,
}

/// What the points show of the ground, or else the lowest of those around.
fn scanned(
    site: &Site,
    (spool, near): (&Spool, &[Return]),
    ceiling: f64,
) -> Result<(f64, GroundSource), Error> {
    if let Some(height) = around(site, of_kind(near, Kind::Ground), &REACHES[..1]) {
        return Ok((height, GroundSource::Points));
    }
    let window = site.window(terrain::MARGIN);
    let far = spool.within(window, 0.25)?;
    if let Some(height) = around(site, of_kind(&far, Kind::Ground), &REACHES) {
        return Ok((height, GroundSource::Points));
    }
    let terrain = Terrain::new(of_kind(&far, Kind::Unknown), window.map(DVec2::from));
    // In a scan of roofs alone, those would pass for ground.
    let is_ground = |at: &DVec3| {
        terrain.clearance(*at) < BARE
            && (at.z < ceiling || !site.contains(at.truncate() - site.origin))
    };
    Ok(match around(site, of_kind(&far, Kind::Unknown).filter(is_ground), &REACHES) {
        Some(height) => (height, GroundSource::Lowest),
        None => {
            (far.iter().map(|it| it.position[2]).fold(f64::MAX, f64::min), GroundSource::Assumed)
        }
    })
}

/// `near` are the points within the first reach, and `middle` the median height of the building's.
/// `on_dem` is there if a DEM is, and `stated` if the footprint has heights.
pub fn find(
    site: &Site,
    on_dem: Option<Option<f64>>,
    stated: Option<f64>,
    points: (&Spool, &[Return]),
    middle: f64,
) -> Result<Ground, Error> {
    let (height, source) = scanned(site, points, middle - HEADROOM)?;
    let is_under = |height: &f64| *height < middle - HEADROOM;
    let agrees =
        |dem: &f64| source == GroundSource::Assumed || DISAGREEMENT.contains(&(dem - height));
    let (height, source, remark) = match (on_dem.flatten().filter(is_under).filter(agrees), source)
    {
        (Some(dem), _) => {
            let is_low = source != GroundSource::Assumed && dem < height - DISAGREEMENT.end;
            (
                dem,
                GroundSource::Dem,
                is_low.then_some("the DEM lies over a metre below its ground points"),
            )
        }
        (None, source) => {
            let (height, source) = match stated.filter(is_under) {
                _ if source != GroundSource::Assumed => (height, source),
                Some(stated) => (stated, GroundSource::Footprint),
                None => (height.min(middle - STOREY), source),
            };
            let why = |dem: Option<f64>| {
                dem.map_or(
                    "the DEM does not cover it",
                    |_| "the DEM disagrees with its points, and is not used",
                )
            };
            (height, source, on_dem.map(why))
        }
    };
    Ok(Ground { height: (height * 1e3).round() / 1e3, source, remark })
}
