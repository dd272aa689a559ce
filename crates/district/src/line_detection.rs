//! Detects straight line segments among the points of a ragged border between grid cells.
//!
//! The points are sorted into parallel bands for each direction that is tried, much as in a Hough
//! transform. The longest unbroken run in any band becomes a segment, takes its points away from
//! the other runs, and so on.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::PI;

use glam::DVec2;
use terrane_geometry::{Moments, Span};

/// A line segment in a preferred direction, such as that of a wall, starts from at least this many
/// points.
const MIN_POINTS: usize = 3;
/// A segment in a direction that is not preferred starts from at least this many points.
const MIN_FREE_POINTS: usize = 3 * MIN_POINTS;
/// Lines are looked for in this many evenly spaced "free" directions, besides the preferred ones,
/// such as those of the walls.
const FREE_DIRECTIONS: u32 = 16;
/// When candidate lines are ranked, a point counts 1 on a line in a preferred direction, such as
/// that of a wall, and this much on a line in any other.
const FREE_WEIGHT: f64 = 0.62;
/// A segment's direction is refined this many times, by fitting a line to its points and gathering
/// the points along that line anew.
const REFITS: usize = 5;
/// A segment whose direction was fitted freely, and which has at least this many points, adds that
/// direction and the one square to it to the preferred directions.
const LONG_SEGMENT_POINTS: usize = 30;
/// The width of the parallel bands into which points are sorted to find the lines in one direction.
const BAND_WIDTH_CELLS: f64 = 1.3;
/// A fitted line gathers the points within this share of `BAND_WIDTH_CELLS` on each side.
const FIT_REACH_SHARE: f64 = 0.6;
/// A gap of this length between consecutive points along a line ends a candidate segment.
const MAX_GAP_CELLS: f64 = 3.0;
/// The points within this distance of a finished segment are withheld from later segments.
const CLAIM_RADIUS_CELLS: f64 = 0.9;
/// A candidate segment's weighted count of points is multiplied by this to give an integer score.
const SCORE_STEPS: f64 = 1e3;
/// Two segments are parallel if the sine of their angle is below this.
const PARALLEL_SINE: f64 = 0.06;

/// A piece of a straight line in plan.
#[derive(Clone, Copy)]
pub struct LineSegment {
    /// A point on the line.
    pub through: DVec2,
    /// The line's unit direction.
    pub along: DVec2,
    /// The segment's ends, as signed distances from `through`.
    pub span: Span<f64>,
    /// The strength of the evidence for the segment, usually its number of points.
    pub weight: f64,
}

impl LineSegment {
    /// Returns the piece of a line that covers the projections of `points` onto it.
    pub fn spanning(through: DVec2, along: DVec2, points: &[DVec2]) -> Self {
        let offsets = || points.iter().map(|at| (at - through).dot(along));
        let (start, end) = (offsets().fold(f64::MAX, f64::min), offsets().fold(f64::MIN, f64::max));
        Self { through, along, span: Span { start, end }, weight: points.len() as f64 }
    }

    /// Returns the segment from `a` to `b`.
    pub fn between([a, b]: [DVec2; 2]) -> Self {
        Self::spanning(a, (b - a).normalize(), &[a, b])
    }

    /// Returns the segment's ends, each moved outwards by `extension` metres.
    pub fn ends(&self, extension: f64) -> [DVec2; 2] {
        self.span.grown(extension).to_array().map(|offset| self.through + self.along * offset)
    }

    /// Returns the span that `other` covers when it is projected onto this segment's line.
    pub fn project(&self, other: &Self) -> Span<f64> {
        Self::spanning(self.through, self.along, &other.ends(0.0)).span
    }

    /// Returns whether `other` is parallel to this segment, lies within `max_offset` of its line,
    /// and overlaps it or starts within `max_gap` of an end.
    pub fn is_continued_by(&self, other: &Self, max_offset: f64, max_gap: f64) -> bool {
        let is_on_line = |at: &DVec2| self.along.perp_dot(at - self.through).abs() < max_offset;
        self.along.perp_dot(other.along).abs() < PARALLEL_SINE
            && other.ends(0.0).iter().all(is_on_line)
            && self.span.overlaps(self.project(other), max_gap)
    }

    /// Returns whether `at` lies in the rectangle that reaches `margin` beyond the segment on all
    /// sides.
    pub fn is_near(&self, at: DVec2, margin: f64) -> bool {
        let offset = at - self.through;
        self.along.perp_dot(offset).abs() < margin
            && self.span.grown(margin).range().contains(&offset.dot(self.along))
    }
}

/// A direction in which lines are looked for.
#[derive(Clone, Copy)]
struct Direction {
    along: DVec2,
    /// Whether the direction is one of the evenly spaced ones, rather than a preferred one.
    is_free: bool,
}

/// A candidate segment: points that follow each other without a gap in one narrow, straight band.
/// Runs are ordered by their score, and then by the earlier direction.
#[derive(Eq, Ord, PartialEq, PartialOrd)]
struct Run {
    score: u64,
    direction: Reverse<usize>,
    points: Vec<usize>,
}

/// A segment, and the indices of the points that it was fitted to.
#[derive(Clone)]
struct Fit {
    segment: LineSegment,
    inliers: Vec<usize>,
}

/// The state of one line detection: the points that no segment has taken, and the candidate
/// segments among them.
struct Search<'a> {
    points: &'a [DVec2],
    is_unused: Vec<bool>,
    cell_size: f64,
    directions: Vec<Direction>,
    runs: BinaryHeap<Run>,
}

impl Search<'_> {
    fn unused(&self) -> impl Iterator<Item = usize> {
        (0..self.points.len()).filter(|&index| self.is_unused[index])
    }

    /// Splits a band, whose points are sorted `along` it, at each gap.
    fn split_at_gaps<'b>(
        &self,
        band: &'b [usize],
        along: DVec2,
    ) -> impl Iterator<Item = &'b [usize]> {
        let max_gap = MAX_GAP_CELLS * self.cell_size;
        band.chunk_by(move |&a, &b| (self.points[b] - self.points[a]).dot(along) < max_gap)
    }

    /// Splits `band`, the indices of points sorted along a line, at its gaps, and queues the pieces
    /// that are long enough as candidate segments. `direction` is an index in `directions`.
    fn queue_runs(&mut self, band: &[usize], direction: usize) {
        let Direction { along, is_free } = self.directions[direction];
        let (weight, min_points) =
            if is_free { (FREE_WEIGHT, MIN_FREE_POINTS) } else { (1.0, MIN_POINTS) };
        let long = self.split_at_gaps(band, along).filter(|run| run.len() >= min_points);
        let runs = long.map(|run| Run {
            score: (SCORE_STEPS * weight * run.len() as f64) as u64,
            direction: Reverse(direction),
            points: run.to_vec(),
        });
        self.runs.extend(runs.collect::<Vec<_>>());
    }

    /// Adds a direction to search in, and queues the candidate segments along it. It uses two sets
    /// of bands that overlap by half, so that a line on the border of one band is in the middle of
    /// another.
    fn add_direction(&mut self, along: DVec2, is_free: bool) {
        struct Binned {
            band: i64,
            offset: f64,
            index: usize,
        }
        self.directions.push(Direction { along, is_free });
        for shift in [0.0, 0.5] {
            let bin = |index: usize| {
                let at = self.points[index];
                let band = along.perp_dot(at) / (BAND_WIDTH_CELLS * self.cell_size) + shift;
                Binned { band: band.floor() as i64, offset: at.dot(along), index }
            };
            let mut all: Vec<_> = self.unused().map(bin).collect();
            all.sort_unstable_by(|a, b| a.band.cmp(&b.band).then(a.offset.total_cmp(&b.offset)));
            for band in all.chunk_by(|a, b| a.band == b.band).filter(|b| b.len() >= MIN_POINTS) {
                let band: Vec<_> = band.iter().map(|point| point.index).collect();
                self.queue_runs(&band, self.directions.len() - 1);
            }
        }
    }

    /// Lays a line through the centroid of `run`, and gathers the unbroken points along it anew.
    /// The line has the direction `given`, or else the one that fits the run best.
    fn refit(&self, run: &[usize], given: Option<DVec2>) -> Fit {
        let moments = Moments::of(run.iter().map(|&index| self.points[index].extend(0.0)));
        let through = moments.mean().truncate();
        let along = given.unwrap_or(moments.principal_direction());
        let reach = FIT_REACH_SHARE * BAND_WIDTH_CELLS * self.cell_size;
        let is_near = |&index: &usize| along.perp_dot(self.points[index] - through).abs() < reach;
        let mut band: Vec<_> = self.unused().filter(is_near).collect();
        band.sort_unstable_by(|&a, &b| {
            self.points[a].dot(along).total_cmp(&self.points[b].dot(along))
        });
        let mut pieces = self.split_at_gaps(&band, along);
        let inliers = pieces.find(|piece| piece.contains(&run[run.len() / 2])).unwrap_or(run);
        let positions: Vec<_> = inliers.iter().map(|&index| self.points[index]).collect();
        let centroid = positions.iter().sum::<DVec2>() / positions.len() as f64;
        Fit {
            segment: LineSegment::spanning(centroid, along, &positions),
            inliers: inliers.to_vec(),
        }
    }

    /// Makes a segment of `run`, and uses up its points. The segment keeps a preferred direction
    /// unless a free one gathers far more points.
    fn accept(&mut self, run: &[usize], Direction { along, is_free }: Direction) -> LineSegment {
        let mut best = self.refit(run, Some(along));
        let free = (0..REFITS).fold(best.clone(), |fit, _| self.refit(&fit.inliers, None));
        if is_free || FREE_WEIGHT * free.segment.weight > best.segment.weight + MIN_POINTS as f64 {
            best = free;
            if best.inliers.len() >= LONG_SEGMENT_POINTS {
                self.add_direction(best.segment.along, false);
                self.add_direction(best.segment.along.perp(), false);
            }
        }
        best.inliers.iter().for_each(|&index| self.is_unused[index] = false);
        for (is_unused, &at) in self.is_unused.iter_mut().zip(self.points) {
            *is_unused &= !best.segment.is_near(at, CLAIM_RADIUS_CELLS * self.cell_size);
        }
        best.segment
    }
}

/// Detects line segments among `points`, which lie on the borders between cells of `cell_size`
/// metres. It favours the `preferred` directions, and those along or square to a long segment that
/// it has found in a new direction.
pub fn detect_lines(points: &[DVec2], preferred: &[DVec2], cell_size: f64) -> Vec<LineSegment> {
    let (is_unused, runs) = (vec![true; points.len()], BinaryHeap::new());
    let mut search = Search { points, is_unused, cell_size, directions: Vec::new(), runs };
    preferred.iter().for_each(|&along| search.add_direction(along, false));
    // The free directions are skipped if not even a run of all the points could win in one.
    let can_be_beaten =
        |best: &Run| best.points.len() as f64 + 1.0 < FREE_WEIGHT * points.len() as f64;
    if search.runs.peek().is_none_or(can_be_beaten) {
        for index in 0..FREE_DIRECTIONS {
            let angle = PI * f64::from(index) / f64::from(FREE_DIRECTIONS);
            search.add_direction(DVec2::from_angle(angle), true);
        }
    }
    let mut segments = Vec::new();
    while let Some(Run { direction: Reverse(direction), points: run, .. }) = search.runs.pop() {
        let unused: Vec<_> = run.iter().copied().filter(|&index| search.is_unused[index]).collect();
        if unused.len() < run.len() {
            search.queue_runs(&unused, direction);
        } else {
            segments.push(search.accept(&run, search.directions[direction]));
        }
    }
    segments
}

/// Merges the segments that [continue](LineSegment::is_continued_by) each other onto the line of
/// the one with the greatest weight. The result is sorted by falling weight.
pub fn merge_collinear(
    mut segments: Vec<LineSegment>,
    max_offset: f64,
    max_gap: f64,
) -> Vec<LineSegment> {
    segments.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let mut merged: Vec<LineSegment> = Vec::new();
    for segment in segments {
        match merged.iter_mut().find(|kept| kept.is_continued_by(&segment, max_offset, max_gap)) {
            Some(kept) => {
                let ends = [kept.ends(0.0), segment.ends(0.0)];
                kept.span =
                    LineSegment::spanning(kept.through, kept.along, ends.as_flattened()).span;
            }
            None => merged.push(segment),
        }
    }
    merged
}
