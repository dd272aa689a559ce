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
/// to their lowest than a storey.
const HEADROOM: f64 = 1.0;
const STOREY: f64 = 3.0;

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
    /// A storey below its lowest point.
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

/// `near` are the points within the first reach, and `own` the heights of the building's. The
/// DEM's height and the footprint's count if they are under those.
pub fn find(
    site: &Site,
    [on_dem, stated]: [Option<f64>; 2],
    (spool, near): (&Spool, &[Return]),
    own: &[f64],
) -> Result<(f64, GroundSource), Error> {
    let [lowest, middle] =
        [0.0, 0.5].map(|share| quantile(own.iter().copied(), share).unwrap_or(f64::MAX));
    let is_under = |height: &f64| *height < middle - HEADROOM;
    if let Some(height) = on_dem.filter(is_under) {
        return Ok((height, GroundSource::Dem));
    }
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
            && (is_under(&at.z) || !site.contains(at.truncate() - site.origin))
    };
    let bare = around(site, of_kind(&far, Kind::Unknown).filter(is_ground), &REACHES);
    let feet = Some(lowest).filter(|lowest| *lowest < middle - STOREY);
    Ok(match (bare, stated.filter(is_under), feet) {
        (Some(height), ..) => (height, GroundSource::Lowest),
        (_, Some(height), _) => (height, GroundSource::Footprint),
        (.., Some(height)) => (height, GroundSource::Lowest),
        _ => (lowest - STOREY, GroundSource::Assumed),
    })
}
