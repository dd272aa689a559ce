//! Makes a wall raster of each wall in a cloud.

use std::ops::Range;

use terrane_base::parallel;
use terrane_geo::Cloud;

use crate::index::PlanIndex;
use crate::labels::Label;
use crate::options::Options;
use crate::planes::{self, WallPlane};
use crate::raster::WallRaster;
use crate::strip::Strip;
use crate::{outside, surfels, terrace};

/// How far behind a facade the walls of its rooms may stand.
const ROOM_DEPTHS_M: Range<f64> = 0.5..12.0;
/// A wall may be the wall of a room, seen through windows, only if points cover less than this many
/// tenths of its area.
const INDOOR_COVER_TENTHS: usize = 7;
/// An indoor wall stands behind a facade for at least this many tenths of its width.
const INDOOR_BEHIND_TENTHS: usize = 6;
/// Two walls face away from each other if the cosine between their directions is at most this.
const OPPOSITE_COSINE: f64 = -0.5;

/// Returns whether `wall` is the wall of a room, which the scanner saw only in patches through the
/// windows of one of `all`.
fn is_indoors(wall: &WallRaster, all: &[WallRaster]) -> bool {
    let is_behind = |tenth: &u32| {
        let x = wall.outline.width() * (f64::from(*tenth) + 0.5) / 10.0;
        let middle = wall.origin + (wall.along * x).extend(wall.outline.top_at(x) / 2.0);
        // The far side of a building is behind its front too, but faces away.
        all.iter().filter(|front| front.along.dot(wall.along) > OPPOSITE_COSINE).any(|front| {
            let offset = middle - front.origin;
            let (along, depth) =
                (front.along.dot(offset.truncate()), front.along.perp_dot(offset.truncate()));
            ROOM_DEPTHS_M.contains(&depth)
                && (0.0..front.outline.width()).contains(&along)
                && offset.z < front.outline.top_at(along)
        })
    };
    let covered = wall.count(|label| matches!(label, Label::Wall | Label::Trim | Label::Recess));
    covered * 10 < wall.count(|label| label != Label::Outside) * INDOOR_COVER_TENTHS
        && (0..10).filter(is_behind).count() >= INDOOR_BEHIND_TENTHS
}

fn is_large_enough(wall: &WallRaster, options: &Options) -> bool {
    wall.outline.area() >= options.min_width_m * options.min_height_m
}

/// Returns, for each of `planes`, the rasters of the walls on or near it that can show windows.
/// Each plane must run to the right, seen from outside.
pub fn along(
    cloud: &Cloud,
    planes: &[WallPlane],
    options: &Options,
    seed: u32,
) -> Vec<Vec<WallRaster>> {
    let surfels = surfels::estimate(&cloud.points);
    let points = PlanIndex::new(cloud.points.iter().copied());
    let near: Vec<_> = surfels.iter().collect();
    let rasters = |plane| {
        let strip = Strip::new(plane, cloud, &points)?;
        let whole = WallRaster::new(&strip, &near, cloud, seed)?;
        let mut walls = terrace::split(whole, options.min_width_m);
        walls.retain(|wall| is_large_enough(wall, options) && wall.can_show_windows());
        Some(walls)
    };
    parallel::map(planes.iter(), |plane| rasters(plane).unwrap_or_default())
}

/// Finds the facades of a cloud, and returns a raster of each, the largest first.
pub fn find(cloud: &Cloud, options: &Options, seed: u32) -> Vec<WallRaster> {
    let surfels = surfels::estimate(&cloud.points);
    let (planes, (point_index, surfel_index)) = parallel::join(
        || planes::find(&surfels, options, seed),
        || {
            (
                PlanIndex::new(cloud.points.iter().copied()),
                PlanIndex::new(surfels.iter().map(|surfel| surfel.position.into())),
            )
        },
    );
    let rasters = |plane: &WallPlane| {
        let mut strip = Strip::new(plane, cloud, &point_index)?;
        let near: Vec<_> =
            surfel_index.near(plane, outside::REACH_M).map(|at| &surfels[at]).collect();
        if !outside::faces_out(&strip, &near, options.viewpoint) {
            strip.flip();
        }
        Some(terrace::split(WallRaster::new(&strip, &near, cloud, seed)?, options.min_width_m))
    };
    let mut walls = parallel::flat_map(&planes, |plane| rasters(plane).unwrap_or_default());
    walls.retain(|wall| is_large_enough(wall, options));
    let mut indoors =
        walls.iter().map(|wall| is_indoors(wall, &walls)).collect::<Vec<_>>().into_iter();
    walls.retain(|_| indoors.next() == Some(false));
    walls.sort_by(|a, b| b.outline.area().total_cmp(&a.outline.area()));
    walls
}
