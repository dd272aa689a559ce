//! Finds the height of the ground on which a building stands.
//!
//! This module and its children use nothing else of the crate.

mod bare_earth;
mod morphology;
mod site;

use std::ops::Range;

use glam::DVec3;
use serde::{Deserialize, Serialize};
use terrane_geo::{Dem, Error, Kind, Return, Spool};
use terrane_geometry::Polygon;
use terrane_raster::filter::{bilinear, quantiles};

pub use bare_earth::{BareEarth, FILTER_MARGIN_M};
pub use morphology::filter_square;
pub use site::Site;

/// Ground points are first looked for within this distance of the walls.
pub const NEAR_RADIUS_M: f64 = 3.0;
/// The distances from the walls within which ground points are looked for, in turn.
const SEARCH_RADII_M: [f64; 3] = [NEAR_RADIUS_M, 10.0, 30.0];
/// Where too few ground points lie near the walls, the points of a wider area are read, thinned to
/// this spacing.
const FAR_SPACING_M: f64 = 0.25;
/// The search for the ground around a building widens until it holds at least this many ground
/// points.
const MIN_POINTS: usize = 5;
/// The walls go down to the height below which this share of the ground points lies.
const LOW_GROUND_SHARE: f32 = 0.05;
/// The ground must lie more than this far below the median height of the building's points.
const MIN_HEADROOM_M: f64 = 1.0;
/// A ground that has to be assumed lies at least a storey below the building's median height.
const ASSUMED_HEADROOM_M: f64 = 3.0;
/// A DEM is sampled along the walls at steps of at most this length.
const DEM_STEP_M: f64 = 4.0;
/// A DEM is used if its height minus that of the scanned ground is in this range. A coarse DEM may
/// lie well below the scan, and the walls then reach down to it.
const DEM_OFFSET_RANGE_M: Range<f64> = -6.0..1.0;
/// The ground height is rounded to this many steps in a metre.
const HEIGHT_STEPS_PER_M: f64 = 1e3;

/// The source of a building's ground height.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum GroundSource {
    /// The lowest height of the DEM along the building's outline.
    Dem,
    /// The points around the building that are classed as ground.
    Points,
    /// The unclassified points around the building that a ground filter keeps.
    Lowest,
    /// The heights in the footprint's own coordinates.
    Footprint,
    /// The lowest of any points around the building, and at least a storey below its roof.
    Assumed,
}

/// What a DEM says of the ground under one site.
#[derive(Clone, Copy)]
pub enum DemHeight {
    NoDem,
    /// The DEM has no height along the site's outline.
    NotCovered,
    /// The lowest height of the DEM along the site's outline.
    At(f64),
}

/// Something about the DEM that the user should know.
#[derive(Clone, Copy)]
pub enum DemRemark {
    /// The DEM is used, but lies well below the scanned ground.
    BelowGround,
    /// The DEM has no height along the site's outline.
    NotCovered,
    /// The DEM is too far from the scanned ground, or too close to the roof, to be used.
    Rejected,
}

/// All that may tell the height of the ground at a site.
pub struct GroundClues<'a> {
    /// The whole scan.
    pub points: &'a Spool,
    /// The points within [`NEAR_RADIUS_M`] of the site's bounding rectangle.
    pub near: &'a [Return],
    pub dem_height: DemHeight,
    /// The height that the footprint's own coordinates give, if they have heights.
    pub footprint_height: Option<f64>,
    /// The median height of the building's points, which the ground must lie below.
    pub building_height: f64,
}

/// The ground under one building.
pub struct Ground {
    /// The height in metres, on the scan's vertical datum.
    pub height: f64,
    pub source: GroundSource,
    pub remark: Option<DemRemark>,
}

/// Finds the ground under `site`. It prefers a DEM that agrees with the scan, then the scanned
/// ground, then the footprint's height, and otherwise assumes one.
pub fn find(site: &Site, clues: &GroundClues) -> Result<Ground, Error> {
    let ceiling = clues.building_height - MIN_HEADROOM_M;
    let scanned = scanned_ground(site, clues, ceiling)?;
    let is_assumed = scanned.source == GroundSource::Assumed;
    let agrees = |dem: f64| is_assumed || DEM_OFFSET_RANGE_M.contains(&(dem - scanned.height));
    let ground = match clues.dem_height {
        DemHeight::At(height) if height < ceiling && agrees(height) => {
            let is_low = !is_assumed && height < scanned.height - DEM_OFFSET_RANGE_M.end;
            let remark = is_low.then_some(DemRemark::BelowGround);
            Ground { height, source: GroundSource::Dem, remark }
        }
        unused => {
            let remark = match unused {
                DemHeight::NoDem => None,
                DemHeight::NotCovered => Some(DemRemark::NotCovered),
                DemHeight::At(_) => Some(DemRemark::Rejected),
            };
            match clues.footprint_height {
                _ if !is_assumed => Ground { remark, ..scanned },
                Some(height) if height < ceiling => {
                    Ground { height, source: GroundSource::Footprint, remark }
                }
                _ => {
                    let height = scanned.height.min(clues.building_height - ASSUMED_HEADROOM_M);
                    Ground { height, source: GroundSource::Assumed, remark }
                }
            }
        }
    };
    let height = (ground.height * HEIGHT_STEPS_PER_M).round() / HEIGHT_STEPS_PER_M;
    Ok(Ground { height, ..ground })
}

/// Samples `dem` along the outline of each site, and returns the lowest height for each. The sites
/// are in the metres of `crs`, and a missing one counts as not covered.
pub fn dem_heights(
    sites: &[Option<&Site>],
    dem: &Dem,
    crs: Option<&str>,
) -> Result<Vec<DemHeight>, Error> {
    let samples: Vec<_> =
        sites.iter().map(|site| site.map(outline_samples).unwrap_or_default()).collect();
    let mut cells = dem.cells_of(&samples.concat(), crs)?.into_iter();
    let (rows, columns) = dem.heights.dim();
    let height = |[x, y]: [f64; 2]| {
        let is_inside = (0.0..=columns as f64).contains(&x) && (0.0..=rows as f64).contains(&y);
        is_inside.then(|| f64::from(bilinear(&dem.heights, x as f32 - 0.5, y as f32 - 0.5)))
    };
    let lowest = |samples: &Vec<_>| {
        let heights = cells.by_ref().take(samples.len()).filter_map(height);
        let lowest = heights.filter(|height| height.is_finite()).reduce(f64::min);
        lowest.map_or(DemHeight::NotCovered, DemHeight::At)
    };
    Ok(samples.iter().map(lowest).collect())
}

/// Returns map positions along all edges of a site.
fn outline_samples(site: &Site) -> Vec<[f64; 2]> {
    let samples = site.lots.iter().flat_map(Polygon::edges).flat_map(|[a, b]| {
        let count = (a.distance(b) / DEM_STEP_M).ceil();
        (0..count as u32).map(move |step| a.lerp(b, f64::from(step) / count))
    });
    samples.map(|at| (at + site.origin).to_array()).collect()
}

/// Returns the ground that the points alone show, or else the lowest point around the site as an
/// assumed ground. Unclassified points in the site count as ground only below `ceiling`.
fn scanned_ground(site: &Site, clues: &GroundClues, ceiling: f64) -> Result<Ground, Error> {
    let ground = |height, source| Ok(Ground { height, source, remark: None });
    if let Some(height) = low_height(site, of_kind(clues.near, Kind::Ground), &[NEAR_RADIUS_M]) {
        return ground(height, GroundSource::Points);
    }
    let far = site.read_points(clues.points, FILTER_MARGIN_M, FAR_SPACING_M)?;
    if let Some(height) = low_height(site, of_kind(&far, Kind::Ground), &SEARCH_RADII_M) {
        return ground(height, GroundSource::Points);
    }
    let earth = BareEarth::new(of_kind(&far, Kind::Unknown), site.bounds(FILTER_MARGIN_M));
    // In a scan that holds only roofs, the filter would take those for the ground.
    let is_ground =
        |at: &DVec3| earth.is_ground(*at) && (at.z < ceiling || !site.contains(at.truncate()));
    match low_height(site, of_kind(&far, Kind::Unknown).filter(is_ground), &SEARCH_RADII_M) {
        Some(height) => ground(height, GroundSource::Lowest),
        None => {
            let lowest = far.iter().map(|point| point.position[2]).fold(f64::MAX, f64::min);
            ground(lowest, GroundSource::Assumed)
        }
    }
}

/// Returns a low quantile of the heights of `points`, within the first of `radii` around the
/// site's outline that holds enough of them.
fn low_height(site: &Site, points: impl Iterator<Item = DVec3>, radii: &[f64]) -> Option<f64> {
    let points: Vec<_> =
        points.map(|at| (site.distance_to_boundary(at.truncate()), at.z as f32)).collect();
    radii.iter().find_map(|&radius| {
        let heights = || points.iter().filter(|&&(away, _)| away < radius).map(|&(_, z)| z);
        let [height] = quantiles(heights(), [LOW_GROUND_SHARE])?;
        (heights().count() >= MIN_POINTS).then_some(height.into())
    })
}

fn of_kind(points: &[Return], kind: Kind) -> impl Iterator<Item = DVec3> + Clone {
    points.iter().filter(move |point| point.kind == kind).map(|point| point.position.into())
}
