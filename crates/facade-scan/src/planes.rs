//! Finds upright planes. DBSCAN on the plan gathers upright surfaces that run the same way, and
//! planes are then grown within each cluster.

use std::collections::BTreeMap;

use glam::{DMat4, DVec2, DVec3, DVec4};
use linfa::traits::Transformer;
use linfa_clustering::Dbscan;
use ndarray::Array2;
use terrane_base::parallel;
use terrane_base::random::Stream;
use terrane_scene::bounds;

use crate::options::Options;
use crate::surfels::Surfel;

// Clustering.

/// The side of the square cells in plan that surfels are clustered by, and the width of the upright
/// columns in which a growing plane is followed.
const CELL_M: f64 = 0.5;
/// The area of upright surfels, all running one way, that a cell of the plan needs to be clustered.
/// Kerbs, cars and most foliage have less.
const MIN_CELL_AREA_M2: f64 = 0.3;
/// The radius with which DBSCAN clusters the cells of the plan. A core cell needs
/// `CLUSTER_MIN_CELLS` cells within it.
const CLUSTER_GAP_M: f64 = 3.0;
const CLUSTER_MIN_CELLS: usize = 3;
/// In clustering, a cell's direction is a vector that is this many times `CLUSTER_GAP_M` long. This
/// weighs its direction against its place.
const DIRECTION_WEIGHT: f64 = 1.5;

// Growing.

/// The number of random surfels from which a plane is grown around each surfel that no plane has
/// taken yet. They lie within `SEED_RADIUS_M` of it in plan.
const SEED_TRIES: usize = 8;
const SEED_RADIUS_M: f64 = 3.0;
/// Once planes have been sought around a surfel, none are sought around others within this distance
/// of it in plan.
const TRIED_RADIUS_M: f64 = 1.5;
/// How far a surfel may lie from its plane.
const TOLERANCE_M: f64 = 0.07;
/// A surfel counts half in a plane's score when its distance from the plane is `TOLERANCE_M`
/// divided by this.
const SCORE_SHARPNESS: f64 = 4.0;
/// A surfel is parallel to a plane if the absolute cosine between their directions in plan is
/// greater than this.
const PARALLEL_COSINE: f64 = 0.93;
/// Glass, balconies and set-back storeys within this distance belong to the wall.
const WALL_DEPTH_M: f64 = 1.8;
/// A curved wall is grown this far each way from its seed, and a flat one twice as far.
const REACH_M: f64 = 40.0;
/// For each round of fitting a flat plane, how far from the seed surfel it takes other surfels.
const FLAT_REACHES_M: [f64; 6] = [1.5, 4.0, 10.0, 25.0, 2.0 * REACH_M, 2.0 * REACH_M];
const CURVED_REACHES_M: [f64; 7] = [2.0, 3.0, 5.0, 8.0, 12.0, 20.0, REACH_M];
const MIN_INLIERS: usize = 6;
/// The ridge terms that regularise a wall's least-squares fit, for its offset, its turn in plan,
/// its lean and its curvature.
const RIDGE: DVec4 = DVec4::new(1e-3, 1e-3, 1.0, 1.0);
/// The most that a wall may lean, in metres for each metre of height.
const MAX_LEAN: f64 = 0.04;
/// A wall is curved if a parabola covers more than this many times the area that a plane does.
const CURVED_GAIN: f64 = 1.5;
/// How far a piece of a curved wall may bulge from its chord.
const MAX_SAGITTA_M: f64 = 0.25;

// Where a plane ends.

/// The widest stretch of a wall without any surfel on its plane.
const MAX_GAP_M: f64 = 5.0;
/// An upright column of a growing plane belongs to that plane if at least this share of the area of
/// its parallel surfels lies on the plane.
const OWN_COLUMN_SHARE: f64 = 0.75;
/// An upright column of a growing plane belongs to another plane if less than this share of the
/// area of its parallel surfels lies on the growing one.
const FOREIGN_COLUMN_SHARE: f64 = 0.1;
/// A growing plane ends where the columns of another plane add up to more than this width, in a gap
/// of more than [`TAKEOVER_GAP_M`].
const TAKEOVER_WIDTH_M: f64 = 2.5;
const TAKEOVER_GAP_M: f64 = 4.0;
/// Surfels stop short of a wall's ends by up to this distance.
const END_MARGIN_M: f64 = 0.6;

// Merging.

/// A plane is dropped if larger ones cover at least this many tenths of its length.
const DUPLICATE_TENTHS: usize = 6;
/// Two planes can be joined into one wall only if the absolute cosine between their directions is
/// greater than this.
const JOIN_COSINE: f64 = 0.999;
/// The widest gap between two planes that are joined, as a multiple of `END_MARGIN_M`.
const JOIN_GAP_MARGINS: f64 = 4.0;
const MAX_JOINED_LENGTH_M: f64 = 500.0;

/// An upright, flat or slightly curved surface that may be a wall, in the cloud's metres.
#[derive(Clone, Debug)]
pub struct WallPlane {
    /// The start of the wall's line in plan.
    pub start: DVec2,
    /// The unit vector along the wall's line in plan.
    pub along: DVec2,
    pub length: f64,
    /// The heights of the wall's foot and top.
    pub heights: [f64; 2],
    /// How many metres before the start of the wall's line, and past its end, the wall's points may
    /// go on.
    pub margins: [f64; 2],
    /// The coefficients of 1, x and x² in the surface's offset to the right of the line, at the
    /// distance x along it.
    bend: DVec3,
    /// The area of the surfels on the plane, in square metres.
    area: f64,
    /// The square metres of the surfels on the plane, with less weight for those that barely lie on
    /// it. It is low for a plane that runs aslant through two walls.
    score: f64,
}

impl WallPlane {
    /// Makes a flat plane between two ends in plan, from the height of its foot to that of its top.
    pub fn between([start, end]: [DVec2; 2], heights: [f64; 2]) -> Self {
        let (along, length) = (end - start).normalize_and_length();
        let (margins, bend) = ([TOLERANCE_M; 2], DVec3::ZERO);
        Self { start, along, length, heights, margins, bend, area: 0.0, score: 0.0 }
    }

    /// Returns how many metres a point in plan lies along the wall's line from its start, and how
    /// many to the right of the wall's surface.
    pub fn project(&self, point: DVec2) -> DVec2 {
        let x = (point - self.start).dot(self.along);
        DVec2::new(x, (point - self.start).perp_dot(self.along) - self.offset(x))
    }

    /// Returns the start and the end of the wall's line.
    pub fn ends(&self) -> [DVec2; 2] {
        [self.start, self.start + self.along * self.length]
    }

    /// Returns how far the surface lies to the right of the line, at the distance `x` along it.
    fn offset(&self, x: f64) -> f64 {
        self.bend.dot(DVec3::new(1.0, x, x * x))
    }

    /// Joins two flat planes that continue each other, so that no window is cut in two. Returns
    /// `None` for any other pair.
    fn joined(&self, other: &Self) -> Option<Self> {
        let are_flat_and_parallel = self.bend.z == 0.0
            && other.bend.z == 0.0
            && self.along.dot(other.along).abs() > JOIN_COSINE;
        if !are_flat_and_parallel {
            return None;
        }
        let mut ends = [self.ends(), other.ends()].concat();
        ends.sort_by(|a, b| a.dot(self.along).total_cmp(&b.dot(self.along)));
        let (along, length) = (ends[3] - ends[0]).normalize_and_length();
        let heights =
            [self.heights[0].min(other.heights[0]), self.heights[1].max(other.heights[1])];
        let plane =
            Self { start: ends[0], along, length, heights, area: self.area + other.area, ..*self };
        let longest = self.length + other.length + JOIN_GAP_MARGINS * END_MARGIN_M;
        let are_in_line = ends.iter().all(|&end| plane.project(end).y.abs() < TOLERANCE_M / 2.0);
        (length < longest.min(MAX_JOINED_LENGTH_M) && are_in_line).then_some(plane)
    }

    /// Cuts the wall into pieces that are each nearly flat. A flat wall stays one piece.
    fn chords(self) -> Vec<Self> {
        let count = (self.length * (self.bend.z.abs() / MAX_SAGITTA_M).sqrt() / 2.0).ceil().max(1.0)
            as usize;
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
                margins: [index == 0, index + 1 == count]
                    .map(|is_outer| f64::from(is_outer) * END_MARGIN_M),
                bend: DVec3::new(0.0, -length, 1.0) * self.bend.z,
                area: self.area / count as f64,
                ..self
            }
        };
        (0..count).map(chord).collect()
    }

    /// Returns whether a surface at `point` that runs `along` belongs to this wall: it is parallel,
    /// and lies close in front of it or behind it.
    fn covers(&self, point: DVec2, along: DVec2) -> bool {
        let at = self.project(point);
        along.dot(self.along).abs() > PARALLEL_COSINE
            && at.y.abs() < WALL_DEPTH_M
            && (0.0..self.length).contains(&at.x)
    }
}

/// Returns the unit vector along an upright surfel in plan, in either sense.
fn direction(surfel: &Surfel) -> DVec2 {
    surfel.normal.unwrap_or(DVec3::X).truncate().perp().normalize()
}

/// Finds the upright planes among `surfels` that are large enough for a facade.
pub fn find(surfels: &[Surfel], options: &Options, seed: u32) -> Vec<WallPlane> {
    let grow_all =
        |(number, cluster)| planes_in(cluster, options, Stream::new(seed, number as u32));
    let mut found: Vec<WallPlane> =
        parallel::flat_map(clusters(surfels).into_iter().enumerate(), grow_all);
    found.sort_by(|a, b| b.area.total_cmp(&a.area));
    let mut distinct: Vec<WallPlane> = Vec::new();
    for plane in found {
        let is_covered = |tenth: &i32| {
            let point = plane.start + plane.along * plane.length * (f64::from(*tenth) + 0.5) / 10.0;
            distinct.iter().any(|larger| larger.covers(point, plane.along))
        };
        if (0..10).filter(is_covered).count() < DUPLICATE_TENTHS {
            distinct.push(plane);
        }
    }
    let mut joined: Vec<WallPlane> = Vec::new();
    for mut plane in distinct {
        while let Some((index, longer)) = joined
            .iter()
            .enumerate()
            .find_map(|(index, other)| Some((index, other.joined(&plane)?)))
        {
            joined.remove(index);
            plane = longer;
        }
        joined.push(plane);
    }
    joined
}

/// Groups the upright surfels by DBSCAN on the place and the mean direction of their cells.
fn clusters(surfels: &[Surfel]) -> Vec<Vec<&Surfel>> {
    let mut cells = BTreeMap::<_, Vec<_>>::new();
    for surfel in surfels.iter().filter(|surfel| surfel.is_upright()) {
        cells
            .entry((surfel.position.truncate() / CELL_M).floor().as_i64vec2().to_array())
            .or_default()
            .push(surfel);
    }
    // Doubling the angle makes opposite directions equal. A right angle then counts as a wide gap.
    let doubled = |surfel: &&Surfel| direction(surfel).rotate(direction(surfel)) * surfel.area_m2;
    let feature = |cell: &Vec<&Surfel>| {
        let heading: DVec2 = cell.iter().map(doubled).sum();
        let at = cell[0].position;
        let turn = heading.normalize_or_zero() * DIRECTION_WEIGHT * CLUSTER_GAP_M;
        (heading.length() > MIN_CELL_AREA_M2).then_some([at.x, at.y, turn.x, turn.y])
    };
    let (features, cells): (Vec<_>, Vec<_>) =
        cells.into_values().filter_map(|cell| Some((feature(&cell)?, cell))).unzip();
    if features.is_empty() {
        return Vec::new();
    }
    let labels = Dbscan::params(CLUSTER_MIN_CELLS)
        .tolerance(CLUSTER_GAP_M)
        .transform(&Array2::from(features))
        .expect("the parameters are constant");
    let mut clusters = BTreeMap::<_, Vec<_>>::new();
    for (label, cell) in
        labels.iter().zip(cells).filter_map(|(label, cell)| Some(((*label)?, cell)))
    {
        clusters.entry(label).or_default().extend(cell);
    }
    clusters.into_values().collect()
}

/// Finds the planes of one cluster. It works along the cluster's longer side, and each time keeps
/// the best of a few planes that are grown from seeds near the first free surfel.
fn planes_in(mut cluster: Vec<&Surfel>, options: &Options, mut random: Stream) -> Vec<WallPlane> {
    let [low, high] = bounds(cluster.iter().map(|surfel| surfel.position)).unwrap_or_default();
    let axis = usize::from(high.y - low.y > high.x - low.x);
    cluster.sort_by(|a, b| a.position[axis].total_cmp(&b.position[axis]));
    let (mut planes, mut taken, mut tried) =
        (Vec::new(), vec![false; cluster.len()], vec![false; cluster.len()]);
    for first in 0..cluster.len() {
        if taken[first] || tried[first] {
            continue;
        }
        let anchor = cluster[first].position;
        let distance = |at: usize| (cluster[at].position - anchor).truncate().length();
        let [start, end] = [-REACH_M, 2.0 * REACH_M].map(|shift| {
            cluster.partition_point(|surfel| surfel.position[axis] < anchor[axis] + shift)
        });
        let free: Vec<_> = (start..end).filter(|&at| !taken[at]).map(|at| cluster[at]).collect();
        let near: Vec<_> =
            (first..end).filter(|&at| !taken[at] && distance(at) < SEED_RADIUS_M).collect();
        let seeds = (0..SEED_TRIES).map(|_| cluster[near[random.bits() as usize % near.len()]]);
        let best = best_plane(seeds, &free);
        near.iter().filter(|&&at| distance(at) < TRIED_RADIUS_M).for_each(|&at| tried[at] = true);
        if let Some(plane) = best.filter(|plane| is_large_enough(plane, options)) {
            for at in start..end {
                taken[at] |= plane.covers(cluster[at].position.truncate(), direction(cluster[at]));
            }
            planes.extend(plane.chords());
        }
    }
    planes
}

/// Returns the flat plane with the best score among those grown from `seeds`, or the curved wall
/// from the same seed if that is much larger.
fn best_plane<'a>(seeds: impl Iterator<Item = &'a Surfel>, free: &[&Surfel]) -> Option<WallPlane> {
    let grown = seeds.filter_map(|seed| Some((grow(seed, free, false)?, seed)));
    let (flat, seed) = grown.max_by(|(a, _), (b, _)| a.score.total_cmp(&b.score))?;
    let curved = grow(seed, free, true).filter(|curved| curved.area > CURVED_GAIN * flat.area);
    Some(curved.unwrap_or(flat))
}

fn is_large_enough(plane: &WallPlane, options: &Options) -> bool {
    let (width, height) = (options.min_width_m, options.min_height_m);
    // Surfels stop short of a wall's edges.
    plane.length + CELL_M >= width
        && plane.heights[1] - plane.heights[0] + CELL_M >= height
        && plane.area >= width * height
}

/// The areas of the surfels in one column of a growing plane, in square metres.
#[derive(Clone, Copy, Default)]
struct ColumnAreas {
    on_plane: f64,
    /// The area of all parallel surfels, on the plane or near it.
    parallel: f64,
}

/// A surfel on a growing plane.
struct Inlier {
    column: usize,
    /// The surfel's place in metres: along the plane, to the right of its surface, and above the
    /// seed that the plane is grown from.
    at: DVec3,
    area: f64,
}

/// Returns the surfels within `reach_m` of the plane's start that lie on the plane and are connected
/// to its start. `seed_z` is the height at which the plane's `lean` moves it by nothing.
fn inliers_of(
    plane: &WallPlane,
    lean: f64,
    seed_z: f64,
    reach_m: f64,
    free: &[&Surfel],
) -> Vec<Inlier> {
    let middle = (reach_m / CELL_M) as usize;
    let (mut columns, mut inliers) = (vec![ColumnAreas::default(); 2 * middle + 1], Vec::new());
    for surfel in free {
        let at = plane.project(surfel.position.truncate()).extend(surfel.position.z - seed_z);
        let is_near = at.x.abs() < reach_m && at.z.abs() < reach_m && at.y.abs() < WALL_DEPTH_M;
        if is_near && direction(surfel).dot(plane.along).abs() > PARALLEL_COSINE {
            let (column, area) = ((at.x / CELL_M + middle as f64 + 0.5) as usize, surfel.area_m2);
            columns[column].parallel += area;
            if (at.y - lean * at.z).abs() < TOLERANCE_M {
                columns[column].on_plane += area;
                inliers.push(Inlier { column, at, area });
            }
        }
    }
    let run = middle - columns_reached(columns[..=middle].iter().rev())
        ..=middle + columns_reached(columns[middle..].iter());
    inliers.retain(|inlier| run.contains(&inlier.column));
    inliers
}

/// Fits a plane, or a parabola in plan if `is_curved`, by least squares to ever more of the `free`
/// surfels around `seed`. The surface may lean a little, as walls in scans do. Returns `None` if too
/// few surfels lie on it.
fn grow(seed: &Surfel, free: &[&Surfel], is_curved: bool) -> Option<WallPlane> {
    let mut plane = WallPlane {
        start: seed.position.truncate(),
        along: direction(seed),
        length: 0.0,
        heights: [0.0; 2],
        margins: [END_MARGIN_M; 2],
        bend: DVec3::ZERO,
        area: 0.0,
        score: 0.0,
    };
    let (mut lean, mut span) = (0.0, [0.0; 2]);
    let reaches: &[f64] = if is_curved { &CURVED_REACHES_M } else { &FLAT_REACHES_M };
    for &reach in reaches {
        let inliers = inliers_of(&plane, lean, seed.position.z, reach, free);
        (inliers.len() >= MIN_INLIERS).then_some(())?;

        let (mut normal_matrix, mut target) = (DMat4::from_diagonal(RIDGE), DVec4::ZERO);
        for Inlier { at, .. } in &inliers {
            let terms = DVec4::new(1.0, at.x, at.z, f64::from(is_curved) * at.x * at.x);
            normal_matrix += DMat4::from_cols(
                terms * terms.x,
                terms * terms.y,
                terms * terms.z,
                terms * terms.w,
            );
            target += terms * (at.y + plane.offset(at.x));
        }
        let [shift, turn, fitted_lean, curvature] = (normal_matrix.inverse() * target).to_array();
        let right = -plane.along.perp();
        (plane.start, plane.along) =
            (plane.start + right * shift, (plane.along + right * turn).normalize());
        (lean, plane.bend.z) = (fitted_lean.clamp(-MAX_LEAN, MAX_LEAN), curvature);
        let [low, high] = bounds(inliers.iter().map(|inlier| inlier.at)).unwrap_or_default();
        (span, plane.heights) = ([low.x, high.x], [low.z, high.z].map(|z| z + seed.position.z));
        plane.area = inliers.iter().map(|inlier| inlier.area).sum();
        let weighted = |Inlier { at, area, .. }: &Inlier| {
            area / (1.0 + (SCORE_SHARPNESS * (at.y - lean * at.z) / TOLERANCE_M).powi(2))
        };
        plane.score = inliers.iter().map(weighted).sum();
    }
    let middle = plane.heights[0].midpoint(plane.heights[1]) - seed.position.z;
    let start = plane.start + plane.along * span[0] - plane.along.perp() * lean * middle;
    let bend = DVec3::new(span[0] * span[0], 2.0 * span[0], 1.0) * plane.bend.z;
    Some(WallPlane { start, length: span[1] - span[0], bend, ..plane })
}

/// Returns how many of the upright `columns` past the first a growing plane goes on for. It ends at
/// a wide gap, or where another plane takes over, even if that plane's glass lies in this one.
fn columns_reached<'a>(columns: impl Iterator<Item = &'a ColumnAreas>) -> usize {
    let (mut last, mut foreign) = (0, 0);
    for (index, &ColumnAreas { on_plane, parallel }) in columns.enumerate() {
        if on_plane >= OWN_COLUMN_SHARE * parallel && on_plane > MIN_CELL_AREA_M2 {
            (last, foreign) = (index, 0);
        } else if on_plane < FOREIGN_COLUMN_SHARE * parallel && parallel > 2.0 * MIN_CELL_AREA_M2 {
            foreign += 1;
        } else if on_plane > 0.0 && foreign == 0 {
            last = index;
        }
        let gap = (index - last) as f64 * CELL_M;
        if gap > MAX_GAP_M || f64::from(foreign) * CELL_M > TAKEOVER_WIDTH_M && gap > TAKEOVER_GAP_M
        {
            break;
        }
    }
    last
}
