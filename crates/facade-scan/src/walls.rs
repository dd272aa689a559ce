//! Finds upright planes: DBSCAN on the plan gathers upright surfaces that run alike, and planes
//! are then grown within each cluster.

use std::collections::BTreeMap;

use glam::{DMat4, DVec2, DVec3, DVec4};
use linfa::traits::Transformer;
use linfa_clustering::Dbscan;
use ndarray::Array2;
use rayon::prelude::*;
use terrane_base::random::Stream;
use terrane_scene::bounds;

use super::surfels::Surfel;
use crate::Options;

/// The side of a square of the plan, and the width of a column of a wall.
const CELL: f64 = 0.5;
/// The upright area that a square needs, which kerbs, cars and most foliage lack.
const LEAST_IN_CELL: f64 = 0.3;
const CLUSTER_GAP: f64 = 3.0;
/// How far a surfel may lie from its plane.
const TOLERANCE: f64 = 0.07;
/// The cosine of how far its normal may turn away.
const ALIGNED: f64 = 0.93;
/// Glass, balconies and set-back storeys within this distance belong to the wall.
const DEPTH: f64 = 1.8;
/// The widest stretch without any wall.
const WIDEST_GAP: f64 = 5.0;
/// A plane is grown this far each way.
const REACH: f64 = 40.0;
const TRIES: usize = 8;
/// Planes are joined up to this length.
const LONGEST: f64 = 500.0;
/// Surfels stop short of a wall's ends by up to this.
const MARGIN: f64 = 0.6;
/// A wall is curved if it is this many times larger so.
const CURVED_GAIN: f64 = 1.5;
/// How far a piece of a curved wall may bulge.
const SAGITTA: f64 = 0.25;

/// A wall's line in plan, and its heights.
#[derive(Clone, Debug)]
pub struct Wall {
    pub start: DVec2,
    pub along: DVec2,
    pub length: f64,
    pub heights: [f64; 2],
    /// How far past each end its points may go on.
    pub margins: [f64; 2],
    /// The parabola that it follows: the terms in 1, x and x² of its offset from the line.
    bend: DVec3,
    area: f64,
    /// That, less for surfels that barely lie on it, as when it runs aslant through two walls.
    merit: f64,
}

impl Wall {
    /// A straight one between these ends and heights.
    pub fn known([start, end]: [DVec2; 2], heights: [f64; 2]) -> Self {
        let (along, length) = (end - start).normalize_and_length();
        let (margins, bend) = ([TOLERANCE; 2], DVec3::ZERO);
        Self { start, along, length, heights, margins, bend, area: 0.0, merit: 0.0 }
    }

    /// How far a point lies along it, and how far on the right of its surface.
    pub fn local(&self, point: DVec2) -> DVec2 {
        let x = (point - self.start).dot(self.along);
        DVec2::new(x, (point - self.start).perp_dot(self.along) - self.offset(x))
    }

    fn offset(&self, x: f64) -> f64 {
        self.bend.dot(DVec3::new(1.0, x, x * x))
    }

    /// One wall for two that meet in one plane, so that no window is cut in two.
    fn joined(&self, other: &Self) -> Option<Self> {
        let is_straight =
            self.bend.z == 0.0 && other.bend.z == 0.0 && self.along.dot(other.along).abs() > 0.999;
        let mut ends =
            [self, other].map(|wall| [wall.start, wall.start + wall.along * wall.length]).concat();
        is_straight
            .then(|| ends.sort_by(|a, b| a.dot(self.along).total_cmp(&b.dot(self.along))))?;
        let (along, length) = (ends[3] - ends[0]).normalize_and_length();
        let heights =
            [self.heights[0].min(other.heights[0]), self.heights[1].max(other.heights[1])];
        let wall =
            Self { start: ends[0], along, length, heights, area: self.area + other.area, ..*self };
        let meet = length < (self.length + other.length + 4.0 * MARGIN).min(LONGEST);
        (meet && ends.iter().all(|&end| wall.local(end).y.abs() < TOLERANCE / 2.0)).then_some(wall)
    }

    /// Cuts it into pieces that are each nearly straight.
    fn chords(self) -> Vec<Self> {
        let count =
            (self.length * (self.bend.z.abs() / SAGITTA).sqrt() / 2.0).ceil().max(1.0) as usize;
        let corner = |index: usize| {
            let x = self.length * index as f64 / count as f64;
            self.start + self.along * x - self.along.perp() * self.offset(x)
        };
        let chord = |index: usize| {
            let (start, end) = (corner(index), corner(index + 1));
            let length = start.distance(end);
            Self {
                start,
                along: (end - start) / length,
                length,
                margins: [index == 0, index + 1 == count].map(|outer| f64::from(outer) * MARGIN),
                bend: DVec3::new(0.0, -length, 1.0) * self.bend.z,
                area: self.area / count as f64,
                ..self
            }
        };
        (0..count).map(chord).collect()
    }

    /// Whether a surface lies parallel, and before or behind it.
    fn covers(&self, point: DVec2, along: DVec2) -> bool {
        let at = self.local(point);
        along.dot(self.along).abs() > ALIGNED
            && at.y.abs() < DEPTH
            && (0.0..self.length).contains(&at.x)
    }
}

fn direction(surfel: &Surfel) -> DVec2 {
    surfel.normal.unwrap_or(DVec3::X).truncate().perp().normalize()
}

pub fn find(surfels: &[Surfel], options: &Options, seed: u32) -> Vec<Wall> {
    let grow_all = |(number, cluster)| planes(cluster, options, Stream::new(seed, number as u32));
    let mut found: Vec<Wall> =
        clusters(surfels).into_par_iter().enumerate().flat_map(grow_all).collect();
    found.sort_by(|a, b| b.area.total_cmp(&a.area));
    let mut walls: Vec<Wall> = Vec::new();
    for wall in found {
        let is_covered = |tenth: &i32| {
            let point = wall.start + wall.along * wall.length * (f64::from(*tenth) + 0.5) / 10.0;
            walls.iter().any(|larger| larger.covers(point, wall.along))
        };
        walls.extend(((0..10).filter(is_covered).count() < 6).then_some(wall));
    }
    let mut joined: Vec<Wall> = Vec::new();
    for mut wall in walls {
        while let Some((index, longer)) =
            joined.iter().enumerate().find_map(|(index, other)| Some((index, other.joined(&wall)?)))
        {
            joined.remove(index);
            wall = longer;
        }
        joined.push(wall);
    }
    joined
}

fn clusters(surfels: &[Surfel]) -> Vec<Vec<&Surfel>> {
    let mut cells = BTreeMap::<_, Vec<_>>::new();
    for surfel in surfels.iter().filter(|surfel| surfel.is_upright()) {
        cells
            .entry((surfel.position.truncate() / CELL).floor().as_i64vec2().to_array())
            .or_default()
            .push(surfel);
    }
    // Twice the angle makes opposite directions one; a right angle is then as far as a wide gap.
    let describe = |cell: &Vec<&Surfel>| {
        let heading: DVec2 = cell.iter().map(|s| direction(s).rotate(direction(s)) * s.area).sum();
        let (at, turn) = (cell[0].position, heading.normalize_or_zero() * 1.5 * CLUSTER_GAP);
        (heading.length() > LEAST_IN_CELL).then_some([at.x, at.y, turn.x, turn.y])
    };
    let (features, cells): (Vec<_>, Vec<_>) =
        cells.into_values().filter_map(|cell| Some((describe(&cell)?, cell))).unzip();
    if features.is_empty() {
        return Vec::new();
    }
    let labels = Dbscan::params(3)
        .tolerance(CLUSTER_GAP)
        .transform(&Array2::from(features))
        .expect("its parameters are constant");
    let mut clusters = BTreeMap::<_, Vec<_>>::new();
    for (label, cell) in
        labels.iter().zip(cells).filter_map(|(label, cell)| Some(((*label)?, cell)))
    {
        clusters.entry(label).or_default().extend(cell);
    }
    clusters.into_values().collect()
}

/// Works along a cluster, each time taking the best of some planes that start near its first
/// free surfel.
fn planes(mut cluster: Vec<&Surfel>, options: &Options, mut random: Stream) -> Vec<Wall> {
    let [low, high] = bounds(cluster.iter().map(|s| s.position)).unwrap_or_default();
    let axis = usize::from(high.y - low.y > high.x - low.x);
    cluster.sort_by(|a, b| a.position[axis].total_cmp(&b.position[axis]));
    let (mut walls, mut taken, mut tried) =
        (Vec::new(), vec![false; cluster.len()], vec![false; cluster.len()]);
    for first in 0..cluster.len() {
        if taken[first] || tried[first] {
            continue;
        }
        let anchor = cluster[first].position;
        let [start, end] = [-REACH, 2.0 * REACH]
            .map(|shift| cluster.partition_point(|s| s.position[axis] < anchor[axis] + shift));
        let free: Vec<_> = (start..end).filter(|&at| !taken[at]).map(|at| cluster[at]).collect();
        let near: Vec<_> = (first..end)
            .filter(|&at| !taken[at] && (cluster[at].position - anchor).truncate().length() < 3.0)
            .collect();
        let seeds = (0..TRIES).map(|_| cluster[near[random.bits() as usize % near.len()]]);
        let best = seeds.filter_map(|seed| Some((grow(seed, &free, false)?, seed)));
        let best = best.max_by(|a, b| a.0.merit.total_cmp(&b.0.merit)).map(|(flat, seed)| {
            grow(seed, &free, true)
                .filter(|curved| curved.area > CURVED_GAIN * flat.area)
                .unwrap_or(flat)
        });
        near.iter()
            .filter(|&&at| (cluster[at].position - anchor).truncate().length() < 1.5)
            .for_each(|&at| tried[at] = true);
        let is_large = |wall: &Wall| {
            let (width, height) = (options.min_width_m, options.min_height_m);
            // Surfels stop short of a wall's edges.
            wall.length + CELL >= width
                && wall.heights[1] - wall.heights[0] + CELL >= height
                && wall.area >= width * height
        };
        if let Some(wall) = best.filter(is_large) {
            (start..end).for_each(|at| {
                taken[at] |= wall.covers(cluster[at].position.truncate(), direction(cluster[at]))
            });
            walls.extend(wall.chords());
        }
    }
    walls
}

/// Fits a plane, or if `curved` a parabola in plan, to ever more of the surfels around `seed`. It may lean a little, as scans do.
fn grow(seed: &Surfel, free: &[&Surfel], curved: bool) -> Option<Wall> {
    let (start, along) = (seed.position.truncate(), direction(seed));
    let mut wall = Wall {
        start,
        along,
        length: 0.0,
        heights: [0.0; 2],
        margins: [MARGIN; 2],
        bend: DVec3::ZERO,
        area: 0.0,
        merit: 0.0,
    };
    let (mut lean, mut span) = (0.0, [0.0; 2]);
    let reaches: &[f64] = if curved {
        &[2.0, 3.0, 5.0, 8.0, 12.0, 20.0, REACH]
    } else {
        &[1.5, 4.0, 10.0, 25.0, 2.0 * REACH, 2.0 * REACH]
    };
    for &reach in reaches {
        let count = (reach / CELL) as usize;
        // In each column, the area on the plane and the area of all that is parallel.
        let (mut columns, mut inliers) = (vec![DVec2::ZERO; 2 * count + 1], Vec::new());
        for surfel in free {
            let at =
                wall.local(surfel.position.truncate()).extend(surfel.position.z - seed.position.z);
            let is_near = at.x.abs() < reach && at.z.abs() < reach && at.y.abs() < DEPTH;
            if is_near && direction(surfel).dot(wall.along).abs() > ALIGNED {
                let (column, on) = (
                    (at.x / CELL + count as f64 + 0.5) as usize,
                    (at.y - lean * at.z).abs() < TOLERANCE,
                );
                columns[column] += DVec2::new(f64::from(on), 1.0) * surfel.area;
                inliers.extend(on.then_some((column, at, surfel.area)));
            }
        }
        let run = count - extent(columns[..=count].iter().rev())
            ..=count + extent(columns[count..].iter());
        inliers.retain(|(column, ..)| run.contains(column));
        (inliers.len() >= 6).then_some(())?;

        let (mut normal, mut target) =
            (DMat4::from_diagonal(DVec4::new(1e-3, 1e-3, 1.0, 1.0)), DVec4::ZERO);
        for (_, at, _) in &inliers {
            let terms = DVec4::new(1.0, at.x, at.z, f64::from(curved) * at.x * at.x);
            normal += DMat4::from_cols(
                terms * terms.x,
                terms * terms.y,
                terms * terms.z,
                terms * terms.w,
            );
            target += terms * (at.y + wall.offset(at.x));
        }
        let (fit, right) = (normal.inverse() * target, -wall.along.perp());
        (wall.start, wall.along) =
            (wall.start + right * fit.x, (wall.along + right * fit.y).normalize());
        (lean, wall.bend.z) = (fit.z.clamp(-0.04, 0.04), fit.w);
        let [low, high] = bounds(inliers.iter().map(|inlier| inlier.1)).unwrap_or_default();
        (span, wall.heights) = ([low.x, high.x], [low.z, high.z].map(|z| z + seed.position.z));
        wall.area = inliers.iter().map(|inlier| inlier.2).sum();
        wall.merit = inliers
            .iter()
            .map(|(_, at, area)| area / (1.0 + (4.0 * (at.y - lean * at.z) / TOLERANCE).powi(2)))
            .sum();
    }
    let middle = wall.heights[0].midpoint(wall.heights[1]) - seed.position.z;
    let start = wall.start + wall.along * span[0] - wall.along.perp() * lean * middle;
    let bend = DVec3::new(span[0] * span[0], 2.0 * span[0], 1.0) * wall.bend.z;
    Some(Wall { start, length: span[1] - span[0], bend, ..wall })
}

/// How many columns past the first the plane goes on. It ends at a wide gap, or where another
/// plane takes over, even if that one's glass lies in this one.
fn extent<'a>(columns: impl Iterator<Item = &'a DVec2>) -> usize {
    let (mut last, mut foreign) = (0, 0);
    for (index, &DVec2 { x: own, y: all }) in columns.enumerate() {
        if own >= 0.75 * all && own > LEAST_IN_CELL {
            (last, foreign) = (index, 0);
        } else if own < 0.1 * all && all > 2.0 * LEAST_IN_CELL {
            foreign += 1;
        } else if own > 0.0 && foreign == 0 {
            last = index;
        }
        if (index - last) as f64 * CELL > WIDEST_GAP
            || f64::from(foreign) * CELL > 2.5 && (index - last) as f64 * CELL > 4.0
        {
            break;
        }
    }
    last
}
