//! Finds the lines along which one plane of a roof may end and another begin.

use std::collections::BTreeMap;

use glam::DVec2;
use terrane_geometry::Plane;

use super::segmentation::Segmentation;
use crate::line_detection::{LineSegment, detect_lines, merge_collinear};

/// Two planes have a line of intersection only if their gradients differ by more than this.
const MIN_SLOPE_DIFFERENCE: f64 = 0.05;
/// A point on the border between two roof planes is on their intersection if it is within this
/// distance of it in plan, plus the distance over which the planes part by
/// [`INTERSECTION_TOLERANCE_M`].
const INTERSECTION_TOLERANCE_CELLS: f64 = 1.5;
/// Two planes may differ in height by this much at a point where they are taken to meet.
const INTERSECTION_TOLERANCE_M: f64 = 0.1;
/// The intersection of two roof planes is a candidate ridge, hip or valley if at least this many
/// points of the border between their cells lie on it.
const MIN_INTERSECTION_POINTS: usize = 2;
/// The line in which two roof planes intersect is extended this far past the points that support
/// it.
const INTERSECTION_EXTENSION_M: f64 = 3.0;

/// Steps in a roof's height are also looked for along and across the fall line of a plane that
/// rises by more than this many metres in a metre.
const MIN_FALL_LINE_SLOPE: f64 = 0.2;
/// A plane's fall line is a further direction in which to look for steps if the sine of its angle
/// to each of the lot's main directions is above this.
const MIN_NEW_DIRECTION_SINE: f64 = 0.1;
/// The line of a step in a roof's height is extended this far past the points that support it.
const STEP_EXTENSION_M: f64 = 2.0;
/// A step in a roof's height that lies within this distance of the line of a wall, or of a stronger
/// step, moves onto that line.
const STEP_SNAP_M: f64 = 0.25;
/// A step in a roof's height moves onto the line of a wall, or of another step, across a gap of up
/// to this length along that line.
const STEP_MAX_GAP_M: f64 = 2.0 * STEP_EXTENSION_M;
/// At most this many lines of steps in height are kept for one roof, the strongest first.
const MAX_STEPS: usize = 500;

/// Returns the ends of the lines along which a roof may be cut. First come the intersections of
/// planes, which are ridges, hips and valleys, and then the steps from one plane down to another.
pub fn candidate_lines(segmentation: &Segmentation) -> Vec<[DVec2; 2]> {
    let Segmentation { lot, grid, segments, directions, .. } = segmentation;
    let (mut intersections, mut steps) = (Vec::new(), Vec::new());
    for (pair, mut points) in border_points(segmentation) {
        let planes = pair.map(|segment| segments[segment].plane);
        intersections.extend(take_intersection(planes, &mut points, grid.cell_size));
        steps.extend(detect_lines(&points, &step_directions(planes, directions), grid.cell_size));
    }
    for step in &mut steps {
        let mut walls = lot.edges().map(LineSegment::between);
        if let Some(wall) =
            walls.find(|wall| wall.is_continued_by(step, STEP_SNAP_M, STEP_MAX_GAP_M))
        {
            *step = LineSegment { span: wall.project(step), weight: step.weight, ..wall };
        }
    }
    let mut steps = merge_collinear(steps, STEP_SNAP_M, STEP_MAX_GAP_M);
    steps.truncate(MAX_STEPS);
    let intersections = intersections.iter().map(|line| line.ends(INTERSECTION_EXTENSION_M));
    intersections.chain(steps.iter().map(|step| step.ends(STEP_EXTENSION_M))).collect()
}

/// Returns, for each pair of segments that touch, the points halfway between their adjacent cells.
fn border_points(segmentation: &Segmentation) -> BTreeMap<[usize; 2], Vec<DVec2>> {
    let Segmentation { grid, segment_of_cell, .. } = segmentation;
    let position = |cell: usize| grid.points[cell].map_or(grid.centre(cell), |at| at.truncate());
    let mut borders = BTreeMap::<_, Vec<_>>::new();
    for (cell, &own) in segment_of_cell.iter().enumerate() {
        let Some(own) = own else { continue };
        for &other in &grid.neighbours(cell)[..2] {
            if let Some(next) = segment_of_cell[other].filter(|&next| next != own) {
                let between = position(cell).midpoint(position(other));
                borders.entry([own.min(next), own.max(next)]).or_default().push(between);
            }
        }
    }
    borders
}

/// Returns the part of two planes' line of intersection that their `border` points follow, if they
/// do, and removes the points on it.
fn take_intersection(
    [a, b]: [Plane; 2],
    border: &mut Vec<DVec2>,
    cell_size: f64,
) -> Option<LineSegment> {
    let (across, difference) = (a.slope - b.slope).normalize_and_length();
    let offset = |at: DVec2| (a.height_at(at) - b.height_at(at)) / difference;
    let tolerance =
        INTERSECTION_TOLERANCE_CELLS * cell_size + INTERSECTION_TOLERANCE_M / difference;
    let is_on_line =
        |at: &DVec2| difference > MIN_SLOPE_DIFFERENCE && offset(*at).abs() < tolerance;
    let on_line: Vec<_> = border.iter().copied().filter(is_on_line).collect();
    if on_line.len() < MIN_INTERSECTION_POINTS {
        return None;
    }
    border.retain(|at| !is_on_line(at));
    let through = on_line[0] - across * offset(on_line[0]);
    Some(LineSegment::spanning(through, across.perp(), &on_line))
}

/// Returns the directions that a step between two planes is likely to have: those of the lot, and
/// those along and across the planes' fall lines.
fn step_directions(planes: [Plane; 2], lot_directions: &[DVec2]) -> Vec<DVec2> {
    let sloping = planes.into_iter().filter(|plane| plane.slope.length() > MIN_FALL_LINE_SLOPE);
    let own = sloping.map(|plane| plane.slope.normalize()).flat_map(|up| [up, up.perp()]);
    let is_new = |direction: &DVec2| {
        lot_directions.iter().all(|known| known.perp_dot(*direction).abs() > MIN_NEW_DIRECTION_SINE)
    };
    lot_directions.iter().copied().chain(own.filter(is_new)).collect()
}
