//! Fits a roof to points. Planes are detected, the lot is cut along their ridges and steps, and
//! each piece takes the plane that best suits its points and its neighbours.

mod classification;
mod completion;
mod extrude;
mod lines;
mod segmentation;

use glam::{DVec2, DVec3};
use ndarray::Array2;
use terrane_geometry::{Plane, Polygon, Rect, Span};

use crate::partition::{InnerEdge, Partition, label_triangles};
use crate::quantile::{median, quantile};
use crate::shell::Shell;
pub use classification::{RoofKind, RoofShape};
pub use completion::complete;
pub use segmentation::Segmentation;

/// No part of a roof comes nearer to the ground than this.
const MIN_HEIGHT_M: f64 = 0.5;
/// No part of a roof rises above its highest scan point by more than this, plus the side of one
/// grid cell.
const MAX_OVERSHOOT_M: f64 = 0.7;
/// A triangle of the lot may take a roof plane only if it comes within this distance of the
/// bounding rectangle of that plane's cells, along both axes.
const PLANE_REACH_M: f64 = 4.0;

// The costs of a labelling are in cubic metres between the points and the roof.

/// In the cost of giving a plane to a piece of roof, each point's distance from the plane is capped
/// at this.
const MAX_POINT_DISTANCE_M: f64 = 3.0;
/// A point that is not classed as building counts in a roof's fit only if it is this close to the
/// plane of its cell.
const MAX_UNCLASSED_DISTANCE_M: f64 = 0.3;
/// In a roof's fit, a cell without a usable point is given one on its nearest detected plane. That
/// point has this weight, where a scanned one has 1.
const EMPTY_CELL_WEIGHT: f64 = 0.3;
/// The cost of one metre of border between any two roof planes, in cubic metres of misfit between
/// the points and the roof.
const BORDER_COST: f64 = 0.05;
/// The cost of one square metre of vertical step between two roof planes, in cubic metres of misfit
/// between the points and the roof.
const STEP_COST: f64 = 0.07;
/// In the cost of a border between two roof planes, the step in height is capped at this.
const MAX_CHARGED_STEP_M: f64 = 1.0;
/// The added cost of one metre of border between roof planes that lies on no detected line, in
/// cubic metres of misfit between the points and the roof.
const OFF_LINE_COST: f64 = 0.3;

/// The number of times that a lot is triangulated and given roof planes before the fit gives up on
/// a valid solid.
const ATTEMPTS: i32 = 4;
/// Each further attempt to fit a roof shifts the lines along which the lot is cut by this much.
const RETRY_SHIFT_M: DVec2 = DVec2::new(0.0013, 0.0021);
/// Each further attempt to fit a roof multiplies the cost of borders between planes by this.
const RETRY_SMOOTHING_FACTOR: f64 = 1.5;

/// A lot under its roof.
pub struct Roof {
    /// The roof with the walls and the ground face that close it.
    pub shell: Shell,
    pub shape: RoofShape,
}

/// A point that stands for one cell, and the area in square metres for which it counts.
#[derive(Clone, Copy)]
struct Sample {
    point: DVec3,
    weight: f64,
}

/// Returns `lot` as a prism from `ground` to a horizontal roof at `top`, or `None` if that is no
/// valid solid.
pub fn block(lot: &Polygon, ground: f64, top: f64) -> Option<Roof> {
    let partition = Partition::new(lot, &[], &[])?;
    let labels = vec![0; partition.triangles.len()];
    build(&partition, &labels, &[Plane::level(top.max(ground + MIN_HEIGHT_M))], ground)
}

/// Fits a roof to the planes of `segmentation`, with walls down to `ground`. A higher `smoothing`
/// gives fewer faces. Returns `None` if there is no plane, or if no attempt gives a valid solid.
pub fn fit(segmentation: &Segmentation, ground: f64, smoothing: f64) -> Option<Roof> {
    segmentation.segments.first()?;
    let heights: Vec<_> = segmentation.roof_points().iter().map(|at| at.z).collect();
    let top = quantile(heights.iter().copied(), 1.0)?.max(ground + MIN_HEIGHT_M);
    let allowed_heights = Span {
        start: ground + MIN_HEIGHT_M,
        end: top + MAX_OVERSHOOT_M + segmentation.grid.cell_size,
    };
    let fallback = Plane::level(median(heights)?.max(allowed_heights.start));
    let detected = segmentation.segments.iter().map(|segment| segment.plane);
    let planes: Vec<_> = detected.chain([fallback]).collect();
    let lines = lines::candidate_lines(segmentation);
    // A failure is an accident of rounding, which a slightly different cut does not repeat.
    (0..ATTEMPTS).find_map(|attempt| {
        let shift = RETRY_SHIFT_M * f64::from(attempt);
        let lines: Vec<_> = lines.iter().map(|ends| ends.map(|at| at + shift)).collect();
        let partition = Partition::new(segmentation.lot, &lines, &[])?;
        let border_cost = |edge: &InnerEdge, [a, b]: [usize; 2]| {
            let cost = border_cost_per_metre(&partition, edge, [planes[a], planes[b]]);
            cost * partition.length(edge) * smoothing * RETRY_SMOOTHING_FACTOR.powi(attempt)
        };
        let data_costs = data_costs(segmentation, &partition, &planes, allowed_heights);
        let labels = label_triangles(&data_costs, &partition.inner_edges, border_cost);
        build(&partition, &labels, &planes, ground)
    })
}

/// Lifts each triangle to the plane of its label. Returns `None` unless that gives a valid solid.
fn build(partition: &Partition, labels: &[usize], planes: &[Plane], ground: f64) -> Option<Roof> {
    let mut subdivision = partition.dissolve(labels);
    let shell = extrude::extrude(&mut subdivision, planes, ground).filter(Shell::is_valid)?;
    Some(Roof { shell, shape: RoofShape::of(&subdivision, planes)? })
}

/// Returns the cost of one metre of `edge` if it separates the planes `a` and `b`.
#[inline]
fn border_cost_per_metre(partition: &Partition, edge: &InnerEdge, [a, b]: [Plane; 2]) -> f64 {
    let half_step = |end: usize| {
        let at = partition.points[end];
        (a.height_at(at) - b.height_at(at)).abs().min(MAX_CHARGED_STEP_M) / 2.0
    };
    BORDER_COST
        + STEP_COST * (half_step(edge.ends[0]) + half_step(edge.ends[1]))
        + OFF_LINE_COST * f64::from(!edge.is_on_line)
}

/// Returns a sample for each cell of the lot. A cell without a usable point gets one on the plane
/// of its nearest segment, clamped to `heights`.
fn samples(segmentation: &Segmentation, heights: Span<f64>) -> impl Iterator<Item = Sample> {
    let Segmentation { grid, segments, is_classed, segment_of_cell, .. } = segmentation;
    segment_of_cell.iter().enumerate().filter_map(move |(cell, segment)| {
        let plane = segments[(*segment)?].plane;
        let is_usable = |at: &DVec3| *is_classed || plane.distance(*at) < MAX_UNCLASSED_DISTANCE_M;
        let (point, weight) = match grid.points[cell].filter(is_usable) {
            Some(point) => (point, 1.0),
            None => {
                let at = grid.centre(cell);
                (
                    at.extend(plane.height_at(at).clamp(heights.start, heights.end)),
                    EMPTY_CELL_WEIGHT,
                )
            }
        };
        Some(Sample { point, weight: weight * grid.cell_size * grid.cell_size })
    })
}

/// Returns the cost of giving each plane to each triangle, indexed in that order. A detected plane
/// is barred far from its own cells, and where it leaves `heights`. The last plane is the
/// fallback, which is allowed everywhere.
fn data_costs(
    segmentation: &Segmentation,
    partition: &Partition,
    planes: &[Plane],
    heights: Span<f64>,
) -> Array2<f32> {
    let mut samples_in = vec![Vec::new(); partition.triangles.len()];
    for sample in samples(segmentation, heights) {
        if let Some(triangle) = partition.locate(sample.point.truncate()) {
            samples_in[triangle].push(sample);
        }
    }
    let mut reaches = vec![Rect::EMPTY; segmentation.segments.len()];
    for (cell, segment) in segmentation.segment_of_cell.iter().enumerate() {
        if let &Some(segment) = segment {
            let at = segmentation.grid.centre(cell);
            reaches[segment] =
                reaches[segment].union(Rect::from_corners(at, at).grown(PLANE_REACH_M));
        }
    }
    Array2::from_shape_fn((planes.len(), samples_in.len()), |(label, triangle)| {
        let corners = partition.triangles[triangle].map(|point| partition.points[point]);
        let plane = planes[label];
        let is_allowed = reaches.get(label).is_none_or(|reach| {
            let ([low, high], [from, to]) = (Rect::bounding(corners).min_max(), reach.min_max());
            let is_in_range = |&at| (heights.start..=heights.end).contains(&plane.height_at(at));
            (low.cmple(to) & high.cmpge(from)).all() && corners.iter().all(is_in_range)
        });
        let cost = |sample: &Sample| {
            plane.distance(sample.point).min(MAX_POINT_DISTANCE_M) * sample.weight
        };
        let sum = || samples_in[triangle].iter().map(cost).sum::<f64>() as f32;
        if is_allowed { sum() } else { f32::INFINITY }
    })
}
