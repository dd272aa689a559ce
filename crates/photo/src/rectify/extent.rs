//! Where a wall ends, judged by where its lines do.

use std::ops::Range;

use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};

use super::segments::Segment;
use super::wall::Wall;

/// The wall is followed while its depth is within this factor of the depth of its middle.
const MAX_DEPTH_RATIO: f64 = 2.5;
/// It is followed for at most this many picture diagonals from its middle.
const MAX_REACH: f64 = 1.5;
/// The number of steps in which lines are counted along each axis.
const BINS: usize = 512;
/// A wall goes on sideways where it has this share of its usual number of level lines.
const SIDE_DENSITY: f64 = 0.08;
/// It goes on up and down where it has this share of its usual number of upright lines.
const STOREY_DENSITY: f64 = 0.04;
/// The margin above the highest upright lines, for roof and sky, as a share of the wall's height.
const HEADROOM: f64 = 0.15;
/// The wall's border is looked for this far beyond its lines, as a share of its size.
const BLANK_MARGIN: f64 = 0.15;
/// Its foot is a level line along this share of its width.
const FOOT_LENGTH: f64 = 0.6;
/// Its corner is an upright line along this share of its height.
const CORNER_LENGTH: f64 = 0.3;
/// The share of its height, above the foot, whose lines do not tell its width.
const GROUND: f64 = 0.12;
/// With no border in sight, this share of its size is added.
const SLACK: f64 = 0.02;
/// The wall goes on to the picture's edge if that is within this share of its size.
const SNAP: f64 = 0.08;

/// The least and the greatest corner of a box.
type Bounds = [DVec2; 2];

/// The box around the wall, in the plane that `to_picture` maps to a
/// picture of `size` around the origin. `None` if its lines span no area.
pub fn extent(wall: &Wall, to_picture: DMat3, size: DVec2) -> Option<Bounds> {
    let to_wall = to_picture.inverse();
    let outline = visible(to_picture, size);
    let whole = bounds(&outline)?;
    let on_wall = |segments: &[Segment]| -> Vec<Bounds> {
        let mapped = segments.iter().map(|s| s.ends().map(|end| to_wall * end.extend(1.0)));
        let near = mapped.filter(|ends| ends.iter().all(|end| end.z * MAX_DEPTH_RATIO > 1.0));
        near.filter_map(|ends| bounds(&ends.map(|end| end.xy() / end.z))).collect()
    };
    let [upright, level, foreign] = [&wall.upright, &wall.level, &wall.foreign].map(|s| on_wall(s));

    // The second round is rid of the lines in the sky and on the ground, which outrun the wall.
    let (mut band, mut frame) = (whole, whole);
    for _ in 0..2 {
        let [left, right] = sides([&upright, &level, &foreign].map(|l| inside(l, band)), band)?;
        let limits = [DVec3::new(1.0, 0.0, -left), DVec3::new(-1.0, 0.0, right)];
        let strip = bounds(&clip(&clip(&outline, limits[0]), limits[1]))?;
        let [top, foot] = top_and_foot(&inside(&upright, strip), &inside(&level, strip), strip)?;
        frame = [DVec2::new(left, top), DVec2::new(right, foot)];
        band = [whole[0].with_y(top), whole[1].with_y(foot - GROUND * (foot - top))];
    }
    Some(frame).filter(|[min, max]| (max - min).min_element() >= 1.0)
}

/// The parts of `lines` that are in a box.
fn inside(lines: &[Bounds], [min, max]: Bounds) -> Vec<Bounds> {
    let parts = lines.iter().map(|[from, to]| [from.max(min), to.min(max)]);
    parts.filter(|[from, to]| from.cmple(*to).all()).collect()
}

/// The stretch of a band in which the wall's level lines outnumber those of other walls.
fn sides([upright, level, foreign]: [Vec<Bounds>; 3], [min, max]: Bounds) -> Option<[f64; 2]> {
    let axis = Bins { axis: 0, range: min.x..max.x };
    let (own, foreign) = (axis.cover(&level), axis.cover(&foreign));
    let lead: Vec<f64> = own.iter().zip(&foreign).map(|(own, foreign)| own - foreign).collect();
    let floor = SIDE_DENSITY * usual(&own);
    let run = best_run(lead.iter().map(|lead| lead - floor))?;
    let standing = axis.lengths(&upright);
    let share = |share: f64| (share * run.len() as f64) as usize;
    // How many of the bins that lead outwards from the run are still wall.
    let margin = |outwards: Vec<usize>| {
        let free = outwards.iter().take_while(|&&bin| lead[bin] >= -floor).count();
        // Beyond the last windows, cornices and eaves run on to the corner.
        let lined = outwards.iter().take_while(|&&bin| lead[bin] > 0.0).count();
        let is_corner = |&i: &usize| standing[outwards[i]] >= CORNER_LENGTH * (max.y - min.y);
        let corner = (0..free.min(lined + share(BLANK_MARGIN))).rev().find(is_corner);
        let margin = corner.unwrap_or((lined + share(SLACK)).min(free));
        if free == outwards.len() && free - margin <= share(SNAP) { free } else { margin }
    };
    let (left, right) = (margin((0..run.start).rev().collect()), margin((run.end..BINS).collect()));
    Some([axis.edge(run.start - left), axis.edge(run.end + right)])
}

/// The stretch of a strip from above the roof to where the upright lines stand on the ground.
fn top_and_foot(upright: &[Bounds], level: &[Bounds], [min, max]: Bounds) -> Option<[f64; 2]> {
    let axis = Bins { axis: 1, range: min.y..max.y };
    let standing = axis.cover(upright);
    let floor = STOREY_DENSITY * usual(&standing);
    let run = best_run(standing.iter().map(|count| count - floor))?;
    let share = |share: f64| (share * run.len() as f64) as usize;
    let lying = axis.lengths(level);
    let is_border = |&bin: &usize| lying[bin] >= FOOT_LENGTH * (max.x - min.x);
    let ridge = (run.start.saturating_sub(share(2.0 * BLANK_MARGIN))..run.start).find(is_border);
    let top = run.start.saturating_sub(share(HEADROOM));
    let top = ridge.map_or(top, |ridge| top.min(ridge.saturating_sub(share(SNAP))));
    let foot = (run.end - 1..(run.end + share(BLANK_MARGIN)).min(BINS)).find(is_border);
    let foot = foot.map_or(run.end + share(SLACK), |bin| bin + 1);
    Some([axis.edge(top), axis.edge(if foot + share(SNAP) >= BINS { BINS } else { foot })])
}

/// A range along one axis, cut into [`BINS`] steps.
struct Bins {
    axis: usize,
    range: Range<f64>,
}

impl Bins {
    fn bin(&self, point: DVec2) -> usize {
        let share = (point[self.axis] - self.range.start) / (self.range.end - self.range.start);
        ((share * BINS as f64) as usize).min(BINS - 1)
    }

    fn edge(&self, bin: usize) -> f64 {
        self.range.start + (self.range.end - self.range.start) * bin as f64 / BINS as f64
    }

    /// How many of the `lines` along the axis cover each bin.
    fn cover(&self, lines: &[Bounds]) -> Vec<f64> {
        let mut counts = vec![0.0; BINS];
        for &[from, to] in lines {
            (self.bin(from)..=self.bin(to)).for_each(|bin| counts[bin] += 1.0);
        }
        counts
    }

    /// The length of the `lines` across the axis that lie in each bin or next to it.
    fn lengths(&self, lines: &[Bounds]) -> Vec<f64> {
        let mut lengths = vec![0.0; BINS];
        for &[from, to] in lines {
            let bin = self.bin(from.midpoint(to));
            let near = &mut lengths[bin.saturating_sub(1)..(bin + 2).min(BINS)];
            near.iter_mut().for_each(|length| *length += (to - from)[1 - self.axis]);
        }
        lengths
    }
}

/// The count that the average line finds around it.
fn usual(counts: &[f64]) -> f64 {
    counts.iter().map(|count| count * count).sum::<f64>() / counts.iter().sum::<f64>().max(1.0)
}

/// The run of `gains` with the greatest sum, if any is positive.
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

/// The part of the wall's plane that is in the picture, and neither too near nor too far.
fn visible(to_picture: DMat3, size: DVec2) -> Vec<DVec2> {
    let [x, y, depth] = [0, 1, 2].map(|i| to_picture.row(i));
    let (half_width, half_height) = (depth * size.x / 2.0, depth * size.y / 2.0);
    let reach = MAX_REACH * size.length();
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

/// The part of a convex polygon on the positive side of a homogeneous line.
fn clip(polygon: &[DVec2], line: DVec3) -> Vec<DVec2> {
    let mut kept = Vec::new();
    for (&a, &b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let [from, to] = [a, b].map(|point| line.dot(point.extend(1.0)));
        kept.extend((from >= 0.0).then_some(a));
        kept.extend(((from >= 0.0) != (to >= 0.0)).then(|| a.lerp(b, from / (from - to))));
    }
    kept
}

fn bounds(points: &[DVec2]) -> Option<Bounds> {
    let points = points.iter().copied();
    Some([points.clone().reduce(DVec2::min)?, points.reduce(DVec2::max)?])
}
