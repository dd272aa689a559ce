//! Detects planes among the highest points by region growing, seeded at the smoothest places.

use glam::{DVec2, DVec3};
use terrane_geometry::{Moments, Plane};

use crate::quantile::median;
use crate::surface_grid::{NEIGHBOURHOOD_CELLS, SurfaceGrid};

/// A point's normal is fitted to this many of its nearest points.
const NORMAL_POINTS: usize = 9;
/// A point with fewer points than this in its neighbourhood has no normal.
const MIN_NORMAL_POINTS: usize = 6;
/// A scan's noise is estimated by sorting the RMS residuals of its local planes, and taking the one
/// whose rank is their number divided by this: 4 gives the lower quartile.
const NOISE_RANK_DIVISOR: usize = 4;
/// A point may lie this many times the scan's noise, an RMS distance, from its plane. The result is
/// clamped between `MIN_TOLERANCE_M` and the caller's limit.
const TOLERANCE_PER_NOISE: f64 = 5.0;
/// A point may lie this far from its plane even in the cleanest scan.
const MIN_TOLERANCE_M: f64 = 0.11;
/// A planar region grows on from a point only if the cosine between the point's normal and the
/// region's is above this.
const MIN_NORMAL_COSINE: f64 = 0.92;
/// A region's plane is fitted again when the region has grown by more than this percentage.
const REFIT_GROWTH_PERCENT: usize = 25;
/// More than this percentage of a region's points must share its normal. In foliage many points
/// lie near any plane, but few share its normal.
const MIN_ALIGNED_PERCENT: usize = 40;
/// The steepest plane rises this many metres in a metre, which is about 80°.
const MAX_SLOPE: f64 = 5.5;
/// A detected plane is kept only if it has at least this many points.
const MIN_POINTS: usize = 7;
/// A detected plane is kept only if its points form a strip at least this wide, measured in the
/// plane.
const MIN_WIDTH_M: f64 = 0.5;

/// Two plane segments may merge only if the cosine between their normals is above this.
const MERGE_MIN_COSINE: f64 = 0.985;
/// Two plane segments may merge only if their reaches overlap. Each reaches from its centroid by
/// twice the standard deviation of its points, and this much more.
const MERGE_REACH_M: f64 = 1.0;
/// Two plane segments merge only if the RMS distance of each from their common plane is below this
/// share of the distance that a single point may lie from its plane.
const MERGE_TOLERANCE_SHARE: f64 = 0.65;

/// Making a plane horizontal, or square to a wall, may add this much to its RMS error.
const REGULARISE_MAX_RMS_M: f64 = 0.015;
/// A plane is made horizontal, or square to a wall, only if the cosine between its old and its new
/// normal is above this.
const REGULARISE_MIN_COSINE: f64 = 0.99;

/// A plane, and the cells of a surface grid whose points lie on it.
pub struct PlaneSegment {
    pub plane: Plane,
    pub cells: Vec<usize>,
    moments: Moments,
}

/// A cell from which a region may grow.
struct Seed {
    cell: usize,
    /// The plane through the points around the cell.
    plane: Plane,
    /// The RMS distance of the points around the cell from `plane`, in metres.
    residual: f64,
}

/// Fits a plane to points, unless they lie on a line in plan or on a wall.
fn fit_roof_plane(moments: &Moments) -> Option<Plane> {
    moments.fit_plane().filter(|plane| plane.slope.length() < MAX_SLOPE)
}

impl PlaneSegment {
    /// Makes a horizontal segment at the median height of `cells`, which lie on no detected plane.
    /// Returns `None` if they are too few or too narrow.
    pub fn level(cells: Vec<usize>, grid: &SurfaceGrid) -> Option<Self> {
        let points = || cells.iter().filter_map(|&cell| grid.points[cell]);
        let (plane, moments) =
            (Plane::level(median(points().map(|at| at.z))?), Moments::of(points()));
        Some(Self { plane, cells, moments }).filter(|segment| segment.is_large(grid, 0.0))
    }

    /// Returns whether the segment has enough points, width, and area in plan to be kept.
    fn is_large(&self, grid: &SurfaceGrid, min_area: f64) -> bool {
        /// The square of a uniform strip's width, over its variance.
        const SQUARED_WIDTH_PER_VARIANCE: f64 = 12.0;
        let across = self.moments.principal_direction().perp();
        let stretch = 1.0 + self.plane.slope.dot(across).powi(2);
        let variance = self.moments.variance_along(across.extend(0.0));
        self.cells.len() >= MIN_POINTS
            && self.cells.len() as f64 * grid.cell_size * grid.cell_size >= min_area
            && (SQUARED_WIDTH_PER_VARIANCE * variance * stretch).sqrt() >= MIN_WIDTH_M
    }

    /// Makes the plane horizontal, or else lets it slope along one of `directions`, if it then
    /// fits the points about as well.
    pub fn regularise(&mut self, directions: &[DVec2]) {
        let (moments, own) = (&self.moments, self.plane);
        let aligned = directions.iter().map(|&direction| moments.fit_plane_along(direction));
        let mut candidates = [moments.plane_with_slope(DVec2::ZERO)].into_iter().chain(aligned);
        let fits = |plane: &Plane| {
            moments.rms(plane) < moments.rms(&own) + REGULARISE_MAX_RMS_M
                && plane.normal().dot(own.normal()) > REGULARISE_MIN_COSINE
        };
        self.plane = candidates.find(fits).unwrap_or(own);
    }

    /// Returns how far the segment reaches from its centroid, in metres. Two segments may merge
    /// only if their reaches overlap.
    fn reach(&self) -> f64 {
        2.0 * self.moments.variances().element_sum().max(0.0).sqrt() + MERGE_REACH_M
    }

    /// Adds the cells of `other` if the segments are near each other and one plane fits both.
    /// Returns whether it did.
    fn try_absorb(&mut self, other: &Self, tolerance: f64) -> bool {
        let is_parallel = self.plane.normal().dot(other.plane.normal()) > MERGE_MIN_COSINE;
        let apart = self.moments.mean().distance(other.moments.mean());
        if !(is_parallel && apart < self.reach() + other.reach()) {
            return false;
        }
        let both = self.moments.merged(&other.moments);
        let fits = |part: &Moments, plane: &Plane| {
            part.rms(plane).hypot(plane.distance(part.mean())) < MERGE_TOLERANCE_SHARE * tolerance
        };
        match fit_roof_plane(&both) {
            Some(plane) if fits(&other.moments, &plane) && fits(&self.moments, &plane) => {
                (self.plane, self.moments) = (plane, both);
                self.cells.extend(&other.cells);
                true
            }
            _ => false,
        }
    }
}

impl Seed {
    /// Fits a plane to the points that are nearest to `point`, which is that of `cell`.
    fn new(grid: &SurfaceGrid, cell: usize, point: DVec3) -> Option<Self> {
        let (mut near, mut count) = ([(0.0, DVec3::ZERO); NEIGHBOURHOOD_CELLS], 0);
        for (_, other) in grid.points_near(cell) {
            (near[count], count) = ((other.distance_squared(point), other), count + 1);
        }
        if count > NORMAL_POINTS {
            near[..count].select_nth_unstable_by(NORMAL_POINTS, |(a, _), (b, _)| a.total_cmp(b));
        }
        let moments = Moments::of(near[..count.min(NORMAL_POINTS)].iter().map(|&(_, at)| at));
        let plane = fit_roof_plane(&moments).filter(|_| count >= MIN_NORMAL_POINTS)?;
        Some(Self { cell, plane, residual: moments.rms(&plane) })
    }
}

/// Returns the plane segments that cover at least `min_area` square metres in plan, roughly from
/// the largest to the smallest. The distance that a point may lie from its plane follows the
/// scan's noise, up to `max_tolerance` metres.
pub fn detect_planes(grid: &SurfaceGrid, min_area: f64, max_tolerance: f64) -> Vec<PlaneSegment> {
    let (mut normals, mut seeds) = (vec![DVec3::ZERO; grid.points.len()], Vec::new());
    for seed in grid.filled_cells().filter_map(|(cell, point)| Seed::new(grid, cell, point)) {
        normals[seed.cell] = seed.plane.normal();
        seeds.push(seed);
    }
    seeds.sort_unstable_by(|a, b| a.residual.total_cmp(&b.residual).then(a.cell.cmp(&b.cell)));
    let noise = seeds.get(seeds.len() / NOISE_RANK_DIVISOR).map_or(0.0, |seed| seed.residual);
    let tolerance = (TOLERANCE_PER_NOISE * noise).clamp(MIN_TOLERANCE_M, max_tolerance);

    let mut is_taken = vec![false; grid.points.len()];
    let (mut was_tried, mut segments) = (is_taken.clone(), Vec::new());
    for seed in seeds.iter().take_while(|seed| seed.residual < tolerance / 2.0) {
        if is_taken[seed.cell] || was_tried[seed.cell] {
            continue;
        }
        let (mut segment, aligned) = grow(grid, &normals, seed, tolerance, &mut is_taken);
        let is_surface = 100 * aligned.len() > MIN_ALIGNED_PERCENT * segment.cells.len();
        let is_fitted =
            fit_roof_plane(&segment.moments).map(|plane| segment.plane = plane).is_some();
        if is_fitted && is_surface && segment.is_large(grid, min_area) {
            segments.push(segment);
        } else {
            segment.cells.iter().for_each(|&cell| is_taken[cell] = false);
            aligned.iter().for_each(|&cell| was_tried[cell] = true);
        }
    }
    merge_coplanar(segments, tolerance)
}

/// Grows a region from `seed` over the free cells that lie within `tolerance` of its plane, and
/// marks them as taken. Returns the region, and the cells that it grew from: the seed and those
/// that share its normal.
fn grow(
    grid: &SurfaceGrid,
    normals: &[DVec3],
    seed: &Seed,
    tolerance: f64,
    is_taken: &mut [bool],
) -> (PlaneSegment, Vec<usize>) {
    let mut segment =
        PlaneSegment { plane: seed.plane, cells: Vec::new(), moments: Moments::default() };
    let (mut queue, mut done, mut fitted_count) = (vec![seed.cell], 0, NORMAL_POINTS);
    while let Some(&cell) = queue.get(done) {
        let normal = segment.plane.normal();
        for (other, point) in grid.points_near(cell) {
            if !is_taken[other] && segment.plane.distance(point) < tolerance {
                is_taken[other] = true;
                segment.cells.push(other);
                segment.moments = segment.moments.with(point);
                // A point at an edge has a false normal. It joins, but leads no further.
                queue.extend((normals[other].dot(normal) > MIN_NORMAL_COSINE).then_some(other));
            }
        }
        if 100 * segment.cells.len() > (100 + REFIT_GROWTH_PERCENT) * fitted_count {
            segment.plane = fit_roof_plane(&segment.moments).unwrap_or(segment.plane);
            fitted_count = segment.cells.len();
        }
        done += 1;
    }
    (segment, queue)
}

/// Merges the segments that lie in one plane and near each other, as on both sides of a dormer.
fn merge_coplanar(mut segments: Vec<PlaneSegment>, tolerance: f64) -> Vec<PlaneSegment> {
    segments.sort_by_key(|segment| std::cmp::Reverse(segment.cells.len()));
    let mut merged: Vec<PlaneSegment> = Vec::new();
    for segment in segments {
        if !merged.iter_mut().any(|larger| larger.try_absorb(&segment, tolerance)) {
            merged.push(segment);
        }
    }
    merged
}
