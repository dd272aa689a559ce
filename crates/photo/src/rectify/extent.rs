//! Finds where a wall ends, from where its lines end.

use std::ops::Range;

use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};
use terrane_geometry::clip_convex;

use super::segments::Segment;
use super::wall::DominantWall;

/// A wall is followed only while its depth from the camera is within this factor of the depth of
/// its middle.
const MAX_DEPTH_RATIO: f64 = 2.5;
/// The wall is followed for at most this distance from its middle, in picture diagonals.
const MAX_EXTENT_DIAGONALS: f64 = 1.5;
/// The number of bins in which line segments are counted along each axis of a wall, to find where
/// it ends.
const BINS: usize = 512;
/// The wall continues sideways where it has this share of its typical number of horizontal lines.
const MIN_SIDE_DENSITY_SHARE: f64 = 0.08;
/// The wall continues up and down where it has this share of its typical number of vertical lines.
const MIN_STOREY_DENSITY_SHARE: f64 = 0.04;
/// The margin for roof and sky above the highest vertical lines, as a share of the wall's height.
const HEADROOM_SHARE: f64 = 0.15;
/// How far beyond the bulk of its line segments a wall's corner or foot is looked for, as a share
/// of the wall's size. The roof's ridge is looked for twice as far.
const BORDER_SEARCH_SHARE: f64 = 0.15;
/// The wall's foot or ridge is a horizontal line along at least this share of the wall's width.
const MIN_FOOT_SHARE: f64 = 0.6;
/// The wall's corner is a vertical line along at least this share of the wall's height.
const MIN_CORNER_SHARE: f64 = 0.3;
/// The line segments in this share of a wall's height, from its foot up, are ignored when its width
/// is measured.
const GROUND_SHARE: f64 = 0.12;
/// The margin that is added beyond a wall's line segments where no line marks its corner or foot,
/// as a share of the wall's size.
const DEFAULT_MARGIN_SHARE: f64 = 0.02;
/// A wall's side or foot is extended to the picture's edge if that lies within this share of the
/// wall's size. The same share is the least margin above a roof's ridge.
const SNAP_SHARE: f64 = 0.08;

/// A rectangle in the wall's plane, with y down. A line segment is represented by its bounding box.
type Bounds = terrane_geometry::Rect<f64>;

/// Returns the box around the wall, in the plane that `to_picture` maps to a picture of `size` that
/// is centred on the origin. Returns `None` if the wall's lines span no area.
pub fn extent(wall: &DominantWall, to_picture: DMat3, size: DVec2) -> Option<Bounds> {
    let to_wall = to_picture.inverse();
    let outline = visible_part(to_picture, size);
    let whole = bounds(&outline)?;
    let on_wall = |segments: &[Segment]| -> Vec<Bounds> {
        let mapped = segments.iter().map(|s| s.ends().map(|end| to_wall * end.extend(1.0)));
        let near = mapped.filter(|ends| ends.iter().all(|end| end.z * MAX_DEPTH_RATIO > 1.0));
        near.filter_map(|ends| bounds(&ends.map(|end| end.xy() / end.z))).collect()
    };
    let [vertical, horizontal, other_walls] =
        [&wall.vertical, &wall.horizontal, &wall.other_walls].map(|s| on_wall(s));

    // The second round leaves out the lines in the sky and on the ground, which run past the wall.
    let (mut band, mut wall_box) = (whole, whole);
    for _ in 0..2 {
        let [left, right] =
            sides([&vertical, &horizontal, &other_walls].map(|lines| inside(lines, band)), band)?;
        let limits = [DVec3::new(1.0, 0.0, -left), DVec3::new(-1.0, 0.0, right)];
        let strip = bounds(&clip(&clip(&outline, limits[0]), limits[1]))?;
        let [top, foot] =
            top_and_foot(&inside(&vertical, strip), &inside(&horizontal, strip), strip)?;
        wall_box = Bounds::new([left, right], [top, foot]);
        band = Bounds::new(whole.x.to_array(), [top, foot - GROUND_SHARE * (foot - top)]);
    }
    Some(wall_box).filter(|wall_box| DVec2::from(wall_box.size()).min_element() >= 1.0)
}

/// Returns the parts of `lines` that lie within `limits`.
fn inside(lines: &[Bounds], limits: Bounds) -> Vec<Bounds> {
    let [min, max] = limits.min_max();
    let parts =
        lines.iter().map(|line| line.min_max()).map(|[from, to]| [from.max(min), to.min(max)]);
    parts
        .filter(|[from, to]| from.cmple(*to).all())
        .map(|[from, to]| Bounds::from_corners(from, to))
        .collect()
}

/// Returns the wall's left and right end within `band`. Between them its own horizontal lines
/// outnumber those of other walls.
fn sides([vertical, horizontal, other_walls]: [Vec<Bounds>; 3], band: Bounds) -> Option<[f64; 2]> {
    let axis = Bins { axis: 0, range: band.x.range() };
    let (own, other_walls) = (axis.cover(&horizontal), axis.cover(&other_walls));
    let surplus: Vec<f64> =
        own.iter().zip(&other_walls).map(|(own, other_walls)| own - other_walls).collect();
    let threshold = MIN_SIDE_DENSITY_SHARE * typical_count(&own);
    let run = best_run(surplus.iter().map(|surplus| surplus - threshold))?;
    let verticals = axis.lengths(&vertical);
    let share = |share: f64| (share * run.len() as f64) as usize;
    // This counts how many of the bins that lead outwards from the run still belong to the wall.
    let margin = |outwards: Vec<usize>| {
        let unclaimed = outwards.iter().take_while(|&&bin| surplus[bin] >= -threshold).count();
        // Beyond the last windows, cornices and eaves run on to the corner.
        let with_lines = outwards.iter().take_while(|&&bin| surplus[bin] > 0.0).count();
        let is_corner = |&i: &usize| verticals[outwards[i]] >= MIN_CORNER_SHARE * band.y.len();
        let corner =
            (0..unclaimed.min(with_lines + share(BORDER_SEARCH_SHARE))).rev().find(is_corner);
        let margin = corner.unwrap_or((with_lines + share(DEFAULT_MARGIN_SHARE)).min(unclaimed));
        if unclaimed == outwards.len() && unclaimed - margin <= share(SNAP_SHARE) {
            unclaimed
        } else {
            margin
        }
    };
    let (left, right) = (margin((0..run.start).rev().collect()), margin((run.end..BINS).collect()));
    Some([axis.edge(run.start - left), axis.edge(run.end + right)])
}

/// Returns the wall's top and foot within `strip`. The top lies above the roof, and the foot lies
/// where the vertical lines meet the ground.
fn top_and_foot(vertical: &[Bounds], horizontal: &[Bounds], strip: Bounds) -> Option<[f64; 2]> {
    let axis = Bins { axis: 1, range: strip.y.range() };
    let verticals = axis.cover(vertical);
    let threshold = MIN_STOREY_DENSITY_SHARE * typical_count(&verticals);
    let run = best_run(verticals.iter().map(|count| count - threshold))?;
    let share = |share: f64| (share * run.len() as f64) as usize;
    let horizontals = axis.lengths(horizontal);
    let is_border = |&bin: &usize| horizontals[bin] >= MIN_FOOT_SHARE * strip.x.len();
    let ridge =
        (run.start.saturating_sub(share(2.0 * BORDER_SEARCH_SHARE))..run.start).find(is_border);
    let top = run.start.saturating_sub(share(HEADROOM_SHARE));
    let top = ridge.map_or(top, |ridge| top.min(ridge.saturating_sub(share(SNAP_SHARE))));
    let foot = (run.end - 1..(run.end + share(BORDER_SEARCH_SHARE)).min(BINS)).find(is_border);
    let foot = foot.map_or(run.end + share(DEFAULT_MARGIN_SHARE), |bin| bin + 1);
    Some([axis.edge(top), axis.edge(if foot + share(SNAP_SHARE) >= BINS { BINS } else { foot })])
}

/// A range along one axis, where 0 is x and 1 is y, cut into [`BINS`] equal bins.
struct Bins {
    axis: usize,
    range: Range<f64>,
}

impl Bins {
    fn bin(&self, point: DVec2) -> usize {
        let share = (point[self.axis] - self.range.start) / (self.range.end - self.range.start);
        ((share * BINS as f64) as usize).min(BINS - 1)
    }

    /// Returns the coordinate at which a bin starts.
    fn edge(&self, bin: usize) -> f64 {
        self.range.start + (self.range.end - self.range.start) * bin as f64 / BINS as f64
    }

    /// Returns how many of `lines`, which run along the axis, cover each bin.
    fn cover(&self, lines: &[Bounds]) -> Vec<f64> {
        let mut counts = vec![0.0; BINS];
        for [from, to] in lines.iter().map(|line| line.min_max()) {
            (self.bin(from)..=self.bin(to)).for_each(|bin| counts[bin] += 1.0);
        }
        counts
    }

    /// Returns the total length of those `lines`, which run across the axis, that lie in each bin
    /// or in a neighbouring one.
    fn lengths(&self, lines: &[Bounds]) -> Vec<f64> {
        let mut lengths = vec![0.0; BINS];
        for [from, to] in lines.iter().map(|line| line.min_max()) {
            let bin = self.bin(from.midpoint(to));
            let near = &mut lengths[bin.saturating_sub(1)..(bin + 2).min(BINS)];
            near.iter_mut().for_each(|length| *length += (to - from)[1 - self.axis]);
        }
        lengths
    }
}

/// Returns the mean of a histogram's `counts`, with each bin weighted by its own count so that
/// empty bins do not lower it.
fn typical_count(counts: &[f64]) -> f64 {
    counts.iter().map(|count| count * count).sum::<f64>() / counts.iter().sum::<f64>().max(1.0)
}

/// Returns the run of `gains` with the greatest sum, or `None` if no gain is positive.
fn best_run(gains: impl Iterator<Item = f64>) -> Option<Range<usize>> {
    let (mut best, mut greatest, mut start, mut sum) = (None, 0.0, 0, 0.0);
    for (i, gain) in gains.enumerate() {
        sum += gain;
        if sum <= 0.0 {
            (start, sum) = (i + 1, 0.0);
        } else if sum > greatest {
            (best, greatest) = (Some(start..i + 1), sum);
        }
    }
    best
}

/// Returns the polygon of the wall's plane that is in the picture and is neither too near nor too
/// far.
fn visible_part(to_picture: DMat3, size: DVec2) -> Vec<DVec2> {
    let [x, y, depth] = [0, 1, 2].map(|i| to_picture.row(i));
    let (half_width, half_height) = (depth * size.x / 2.0, depth * size.y / 2.0);
    let reach = MAX_EXTENT_DIAGONALS * size.length();
    let square =
        [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|c| DVec2::from(c) * reach);
    let limits = [
        half_width + x,
        half_width - x,
        half_height + y,
        half_height - y,
        DVec3::Z * MAX_DEPTH_RATIO - depth,
        depth - DVec3::Z / MAX_DEPTH_RATIO,
    ];
    limits.into_iter().fold(square.to_vec(), |polygon, limit| clip(&polygon, limit))
}

/// Returns the part of a convex polygon that lies on the positive side of a homogeneous line.
fn clip(polygon: &[DVec2], line: DVec3) -> Vec<DVec2> {
    clip_convex(polygon, |point| line.dot(point.extend(1.0)))
}

/// Returns the bounding box of `points`, or `None` if there are none.
fn bounds(points: &[DVec2]) -> Option<Bounds> {
    let points = points.iter().copied();
    Some(Bounds::from_corners(points.clone().reduce(DVec2::min)?, points.reduce(DVec2::max)?))
}
