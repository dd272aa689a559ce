//! Completes a roof that was scanned only from the street, if at all.

use glam::{DVec2, DVec3};
use rustc_hash::FxHashSet;
use terrane_facade::Facade;
use terrane_geometry::{Polygon, Rect};

use super::segmentation::Segmentation;

/// A roof needs no completion if its detected planes cover this share of its lot. A roof that is
/// completed by mirroring must cover more than this share too.
const SEEN_SHARE: f64 = 0.7;
/// A point that lies this far below the top of the walls is on a ceiling, seen through a window.
const CEILING_DEPTH_M: f64 = 1.0;
/// Planes among unclassified points are a roof only if more than one in this many of their points
/// lie too high to be on a ceiling that was seen through a window.
const MAX_POINTS_PER_ROOF_POINT: usize = 5;
/// The area that a mirrored roof's points cover is counted in squares with this side, in cells of
/// the surface grid.
const COVERAGE_SQUARE_CELLS: f64 = 4.0;
/// A made-up roof takes its height from the highest wall that it lies behind. A position counts as
/// behind a wall up to this far beyond the wall's ends.
const BEHIND_TOLERANCE_M: f64 = 0.5;
/// A made-up roof takes its height from the highest wall that it lies behind. A position counts as
/// behind a wall only up to this depth.
const BEHIND_DEPTH_M: f64 = 15.0;
/// When the nearest wall is chosen to give a made-up roof its height, a metre beyond the wall's
/// ends counts as this many metres of depth.
const SIDEWAYS_WEIGHT: f64 = 10.0;
/// The spacing of the points that are made up for a roof.
const SYNTHETIC_SPACING_M: f64 = 0.25;
/// The points that are made up for an unseen roof are spaced more widely if the lot's bounding
/// rectangle would hold more than this many.
const MAX_SYNTHETIC_POINTS: f64 = 200_000.0;

/// Returns points for the whole of a roof that the scan does not show well, or `None` if the scan
/// does, or if there are no `facades` to go by.
///
/// The points are those that were seen with their mirror image, if these cover the lot. Otherwise
/// they are the tops of the walls, swept backwards. The lot is measured from `origin`.
pub fn complete(roof: &Segmentation, facades: &[&Facade], origin: DVec2) -> Option<Vec<DVec3>> {
    let front = facades.iter().max_by(|a, b| a.size()[0].total_cmp(&b.size()[0]))?;
    let wall_top = |at: DVec2| swept_wall_height(facades, at + origin);
    let is_above_walls = |at: &DVec3| at.z > wall_top(at.truncate()) - CEILING_DEPTH_M;
    let seen: Vec<_> = roof.points_on_planes().filter(is_above_walls).collect();
    let is_roof =
        roof.is_classed || MAX_POINTS_PER_ROOF_POINT * seen.len() > roof.points_on_planes().count();
    (roof.coverage() < SEEN_SHARE || !is_roof).then_some(())?;

    let swept = || sample_positions(roof.lot).map(|at| at.extend(wall_top(at))).collect();
    Some(with_mirror_image(roof, seen, front.normal().truncate()).unwrap_or_else(swept))
}

/// Returns the height at `at` of a roof that runs straight back from the tops of the facades. It
/// takes the highest facade that `at` is squarely behind, or else the nearest.
fn swept_wall_height(facades: &[&Facade], at: DVec2) -> f64 {
    let candidates = facades.iter().map(|facade| {
        let (corner, outside) = (facade.point([0.0; 2]), facade.normal().truncate());
        let x = (at - corner.truncate()).dot(outside.perp());
        let sideways = (x - x.clamp(0.0, facade.size()[0])).abs();
        let depth = (at - corner.truncate()).dot(outside).abs();
        let is_behind = sideways < BEHIND_TOLERANCE_M && depth < BEHIND_DEPTH_M;
        let distance = if is_behind { 0.0 } else { SIDEWAYS_WEIGHT * sideways + depth };
        (distance, corner.z + facade.top_at(x))
    });
    let best =
        candidates.min_by(|(a, a_top), (b, b_top)| a.total_cmp(b).then(b_top.total_cmp(a_top)));
    best.map_or(0.0, |(_, top)| top)
}

/// Mirrors `points` from the front of the lot to its back, into the places that have none. The
/// front faces `outside`. Returns all points if they then cover enough of the lot.
fn with_mirror_image(
    roof: &Segmentation,
    mut points: Vec<DVec3>,
    outside: DVec2,
) -> Option<Vec<DVec3>> {
    let depths = Rect::bounding(roof.lot.corners().map(|at| DVec2::splat(at.dot(outside)))).x;
    let mirrored = |at: &DVec3| {
        at + (outside * (depths.start + depths.end - 2.0 * at.truncate().dot(outside))).extend(0.0)
    };
    let square_size = COVERAGE_SQUARE_CELLS * roof.grid.cell_size;
    let square = |at: &DVec3| (at.truncate() / square_size).floor().as_ivec2();
    let mut covered: FxHashSet<_> = points.iter().map(square).collect();
    let is_free = |at: &DVec3| roof.lot.contains(at.truncate()) && !covered.contains(&square(at));
    let images: Vec<_> = points.iter().map(mirrored).filter(is_free).collect();
    covered.extend(images.iter().map(square));
    points.extend(images);
    ((covered.len() as f64) * square_size.powi(2) > SEEN_SHARE * roof.lot.area()).then_some(points)
}

/// Returns the positions of a regular grid that lie in `lot`.
fn sample_positions(lot: &Polygon) -> impl Iterator<Item = DVec2> {
    let bounds = lot.bounding_rect();
    let [low, high] = bounds.min_max();
    let spacing = SYNTHETIC_SPACING_M.max((bounds.area() / MAX_SYNTHETIC_POINTS).sqrt());
    let counts = ((high - low) / spacing).as_uvec2() + 1;
    let positions = (0..counts.x * counts.y).map(move |index| {
        low + (DVec2::new((index % counts.x).into(), (index / counts.x).into()) + 0.5) * spacing
    });
    positions.filter(|&at| lot.contains(at))
}
