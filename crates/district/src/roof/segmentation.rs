//! Divides the points over one lot among planes.

use glam::{DVec2, DVec3};
use terrane_geometry::Polygon;

use crate::plane_detection::{PlaneSegment, detect_planes};
use crate::surface_grid::SurfaceGrid;

/// A roof keeps at most this many planes.
const MAX_SEGMENTS: usize = 250;
/// A detected roof plane must cover at least this area in plan.
const MIN_SEGMENT_AREA_M2: f64 = 0.8;
/// Even in a noisy scan, a point may lie no further than this from its plane.
const MAX_TOLERANCE_M: f64 = 0.3;
/// Adjacent points that lie on no plane form a level piece of roof if their heights are within this
/// of the first point's.
const CLUSTER_HEIGHT_M: f64 = 0.6;
/// An edge of a lot gives a main direction, to which roof planes and steps are aligned, if it is
/// longer than this. The longest edge always gives one.
const MIN_DIRECTION_LENGTH_M: f64 = 2.0;
/// An edge adds a main direction to its lot only if the sine of its angle to each earlier one is
/// above this.
const MIN_DIRECTION_SINE: f64 = 0.04;
/// A lot has at most this many main directions, the perpendicular ones included.
const MAX_DIRECTIONS: usize = 10;

/// The planes of the points over one lot.
pub struct Segmentation<'a> {
    pub lot: &'a Polygon,
    /// The directions of the lot's longest edges, each followed by the one square to it.
    pub directions: Vec<DVec2>,
    pub grid: SurfaceGrid,
    pub segments: Vec<PlaneSegment>,
    /// Whether the points are known to be the building's, so that those on no plane count too.
    pub is_classed: bool,
    /// For each cell of the grid in the lot, the segment that it is on or nearest to.
    pub segment_of_cell: Vec<Option<usize>>,
}

impl<'a> Segmentation<'a> {
    /// Detects and regularises the planes among `points`, which lie over `lot`.
    pub fn new(lot: &'a Polygon, points: &[DVec3], is_classed: bool) -> Self {
        let directions = main_directions(lot);
        let grid = SurfaceGrid::new(points, lot.corners(), directions[0]);
        let mut segments = detect_planes(&grid, MIN_SEGMENT_AREA_M2, MAX_TOLERANCE_M);
        segments.iter_mut().for_each(|segment| segment.regularise(&directions));
        if is_classed {
            segments.extend(level_clusters(&grid, &segments));
        }
        segments.truncate(MAX_SEGMENTS);
        let segment_of_cell = nearest_segments(lot, &grid, &segments);
        Self { lot, directions, grid, segments, is_classed, segment_of_cell }
    }

    /// Returns the points that lie on planes.
    pub fn points_on_planes(&self) -> impl Iterator<Item = DVec3> {
        let cells = self.segments.iter().flat_map(|segment| &segment.cells);
        cells.filter_map(|&cell| self.grid.points[cell])
    }

    /// Returns the share of the lot that lies within one cell of a point on a plane.
    pub fn coverage(&self) -> f64 {
        let mut is_near = vec![false; self.segment_of_cell.len()];
        for &cell in self.segments.iter().flat_map(|segment| &segment.cells) {
            let around = self.grid.neighbours(cell).into_iter().chain([cell]);
            around.for_each(|cell| is_near[cell] = true);
        }
        let in_lot = || (0..is_near.len()).filter(|&cell| self.segment_of_cell[cell].is_some());
        in_lot().filter(|&cell| is_near[cell]).count() as f64 / in_lot().count().max(1) as f64
    }

    /// Returns the highest point of each cell.
    pub fn highest_points(&self) -> Vec<DVec3> {
        self.grid.filled_cells().map(|(_, at)| at).collect()
    }

    /// Returns the points that are taken to be on the roof. Of unclassified points these are only
    /// the ones on planes, if there are any, since the others may be in a tree.
    pub fn roof_points(&self) -> Vec<DVec3> {
        match self.is_classed || self.segments.is_empty() {
            true => self.highest_points(),
            false => self.points_on_planes().collect(),
        }
    }
}

/// Returns the unit directions of the longest edges of `lot`, each followed by its perpendicular.
fn main_directions(lot: &Polygon) -> Vec<DVec2> {
    let mut edges: Vec<_> = lot.edges().map(|[a, b]| b - a).collect();
    edges.sort_by(|a, b| b.length().total_cmp(&a.length()));
    let mut directions: Vec<DVec2> = Vec::new();
    for edge in edges {
        let direction = edge.normalize();
        let is_new =
            directions.iter().all(|known| known.perp_dot(direction).abs() > MIN_DIRECTION_SINE);
        let is_long = edge.length() > MIN_DIRECTION_LENGTH_M;
        if directions.is_empty() || is_new && is_long && directions.len() < MAX_DIRECTIONS {
            directions.extend([direction, direction.perp()]);
        }
    }
    directions
}

/// Gives each cell in `lot` the nearest segment, by a breadth-first search from the segments'
/// cells.
fn nearest_segments(
    lot: &Polygon,
    grid: &SurfaceGrid,
    segments: &[PlaneSegment],
) -> Vec<Option<usize>> {
    let (mut nearest, mut queue) = (vec![None; grid.points.len()], Vec::new());
    for (index, segment) in segments.iter().enumerate() {
        segment.cells.iter().for_each(|&cell| nearest[cell] = Some(index));
        queue.extend(&segment.cells);
    }
    let mut done = 0;
    while let Some(&cell) = queue.get(done) {
        for other in grid.neighbours(cell) {
            if nearest[other].is_none() && lot.contains(grid.centre(other)) {
                nearest[other] = nearest[cell];
                queue.push(other);
            }
        }
        done += 1;
    }
    nearest
}

/// Returns a horizontal segment for each cluster of points that lie on none of `segments` but at
/// about one height, such as a small dormer.
fn level_clusters(grid: &SurfaceGrid, segments: &[PlaneSegment]) -> Vec<PlaneSegment> {
    let mut is_taken = vec![false; grid.points.len()];
    segments.iter().flat_map(|segment| &segment.cells).for_each(|&cell| is_taken[cell] = true);
    let mut clusters = Vec::new();
    for (seed, first) in grid.filled_cells() {
        let (mut cells, mut done) = (Vec::from_iter((!is_taken[seed]).then_some(seed)), 0);
        is_taken[seed] = true;
        while let Some(&cell) = cells.get(done) {
            for other in grid.neighbours(cell) {
                if grid.points[other].is_some_and(|at| (at.z - first.z).abs() < CLUSTER_HEIGHT_M) {
                    cells.extend((!std::mem::replace(&mut is_taken[other], true)).then_some(other));
                }
            }
            done += 1;
        }
        clusters.extend(PlaneSegment::level(cells, grid));
    }
    clusters
}
