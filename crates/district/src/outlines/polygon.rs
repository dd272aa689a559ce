//! Fits polygons with straight sides around a patch of cells.
//!
//! Lines are detected along the patch's border. They cut a rectangle around the patch into
//! triangles, and a graph cut labels each triangle as inside or outside.

use glam::{DVec2, I64Vec2};
use ndarray::Array2;
use terrane_geometry::{Polygon, Rect, signed_area};
use terrane_raster::regions;

use super::cover::{CELL_M, Cover};
use super::mask::{Patch, RoofMask};
use crate::line_detection::{LineSegment, detect_lines, merge_collinear};
use crate::partition::{InnerEdge, Partition, Region, label_triangles};

/// The raster in which an outline is traced has this margin around the building's cells.
const MARGIN_CELLS: i64 = 4;
/// A hole in a patch of roof cells can be a courtyard if it has at least this area.
const MIN_COURTYARD_AREA_M2: f64 = 9.0;
/// A hole in a patch of roof cells is kept as a courtyard only if ground was seen in at least this
/// share of it.
const MIN_COURTYARD_GROUND_SHARE: f64 = 0.2;

/// A scanned wall guides an outline if more than this many points on the border of the building's
/// cells lie within a cell of the wall.
const MIN_WALL_BORDER_POINTS: usize = 4;
/// Points on the border of a building's cells are left out of line detection if they lie within
/// this distance of a scanned wall.
const WALL_CLAIM_CELLS: f64 = 1.5;
/// Parallel lines that were detected along an outline merge if they are offset by less than this.
const LINE_MERGE_M: f64 = 0.4;
/// Parallel scanned walls merge into one line of the outline if they are offset by less than this.
const WALL_MERGE_M: f64 = LINE_MERGE_M / 3.0;
/// A line that an outline may follow is extended this far past its points at each end. Collinear
/// lines also merge across a gap of up to this length.
const LINE_EXTENSION_M: f64 = 3.0;
/// At most this many lines are kept as candidates for the sides of one outline.
const MAX_LINES: usize = 800;

/// The main direction of an outline's sides is first looked for at steps of this angle.
const COARSE_STEP_DEG: f64 = 1.5;
/// The coarse search for an outline's main direction takes this many steps each way, which covers a
/// right angle.
const COARSE_STEPS: i32 = 30;
/// After a coarse search, the main direction of an outline's sides is refined at steps of this
/// angle.
const FINE_STEP_DEG: f64 = 0.15;
/// The fine search for an outline's main direction takes this many steps each way from the best
/// coarse angle.
const FINE_STEPS: i32 = 8;

/// Steiner points, the extra corners of the triangulation, are this far apart. They let the outline
/// follow the cells where no line was found.
const STEINER_SPACING_CELLS: usize = 6;
/// Steiner points are this far from the centres of their cells along each axis, so that those
/// centres seldom lie on an edge of a triangle.
const STEINER_OFFSET_CELLS: f64 = 0.4;
/// In the graph cut, a metre of outline along a detected line or a scanned wall costs as much as
/// this many square metres of wrongly labelled cells.
const ON_LINE_COST: f64 = 0.28;
/// In the graph cut, a metre of outline that follows no detected line or scanned wall costs as much
/// as this many square metres of wrongly labelled cells.
const OFF_LINE_COST: f64 = 0.8;

/// The label of the triangles that are outside the building.
const OPEN: usize = 0;
/// The label of the triangles that are inside the building.
const BUILT: usize = 1;

/// Returns the polygons around `patch` that have at least `min_area` square metres, or `None` if
/// there are none. They are in map coordinates, each as an outer ring followed by its holes.
pub fn trace(patch: &Patch, mask: &RoofMask, min_area: f64) -> Option<Vec<Vec<Vec<[f64; 2]>>>> {
    let low = patch.cells.iter().copied().reduce(I64Vec2::min)? - MARGIN_CELLS;
    let counts = patch.cells.iter().copied().reduce(I64Vec2::max)? + MARGIN_CELLS + 1 - low;
    let (origin, size) = (low.as_dvec2() * CELL_M, counts.as_dvec2() * CELL_M);
    let mut inside = Array2::from_elem((counts.y as usize, counts.x as usize), false);
    for at in patch.cells.iter().map(|cell| cell - low) {
        inside[[at.y as usize, at.x as usize]] = true;
    }
    fill_holes(&mut inside, |[y, x]| {
        mask.cover(low + I64Vec2::new(x as i64, y as i64)) == Cover::Ground
    });

    // A scanned wall is weighted by its length.
    let local = |wall: &LineSegment| LineSegment {
        through: wall.through - origin,
        weight: wall.span.end,
        ..*wall
    };
    let lines = outline_lines(border_points(&inside), patch.walls.iter().map(local), size);
    let frame = Polygon::from(Rect::from_corners(DVec2::ZERO, size));
    let partition = Partition::new(&frame, &lines, &steiner_points(&inside))?;
    let mut subdivision = partition.dissolve(&label_built(&partition, &frame, &inside));
    subdivision
        .make_manifold(|_, labels| labels.iter().map(|&label| i32::from(label == BUILT)).collect());

    let is_building = |Region { label, rings }: &Region| {
        *label == BUILT && signed_area(&subdivision.positions(&rings[0])) >= min_area
    };
    let on_map = |ring: &Vec<usize>| {
        ring.iter().map(|&point| (subdivision.points[point] + origin).to_array()).collect()
    };
    let buildings = subdivision.regions()?.into_iter().filter(is_building);
    let polygons: Vec<_> =
        buildings.map(|region| region.rings.iter().map(on_map).collect()).collect();
    Some(polygons).filter(|polygons| !polygons.is_empty())
}

/// Returns the centre of a cell, in metres from the working raster's corner.
fn centre([row, column]: [usize; 2]) -> DVec2 {
    (DVec2::new(column as f64, row as f64) + 0.5) * CELL_M
}

/// Fills the holes in `inside` that are not courtyards. Dark and glass roofs return no points, and
/// so leave such holes.
fn fill_holes(inside: &mut Array2<bool>, is_ground: impl Fn([usize; 2]) -> bool) {
    regions::for_each(&inside.mapv(|is_inside| !is_inside), |hole| {
        if hole[0] == [0, 0] {
            // This region is the margin around the patch.
            return;
        }
        let size = hole.len() as f64;
        let ground = hole.iter().filter(|&&cell| is_ground(cell)).count() as f64;
        let is_courtyard = size * CELL_M * CELL_M >= MIN_COURTYARD_AREA_M2
            && ground >= MIN_COURTYARD_GROUND_SHARE * size;
        if !is_courtyard {
            hole.iter().for_each(|&cell| inside[cell] = true);
        }
    });
}

/// Returns the midpoint of each side between a cell that is `inside` and one that is not. No inside
/// cell may lie at the raster's edge.
fn border_points(inside: &Array2<bool>) -> Vec<DVec2> {
    let mut border = Vec::new();
    for ((row, column), _) in inside.indexed_iter().filter(|(_, inside)| **inside) {
        let neighbours =
            [[row + 1, column], [row, column + 1], [row - 1, column], [row, column - 1]];
        let outer = neighbours.into_iter().filter(|&other| !inside[other]);
        border.extend(outer.map(|other| centre([row, column]).midpoint(centre(other))));
    }
    border
}

/// Returns the ends of the lines that the outline may follow: first the scanned `walls` that run
/// along the `border`, and then the lines that are detected in the rest of it. `size` is that of
/// the working raster.
fn outline_lines(
    mut border: Vec<DVec2>,
    walls: impl Iterator<Item = LineSegment>,
    size: DVec2,
) -> Vec<[DVec2; 2]> {
    let is_on_border = |wall: &LineSegment| {
        border.iter().filter(|&&at| wall.is_near(at, CELL_M)).count() > MIN_WALL_BORDER_POINTS
    };
    let walls =
        merge_collinear(walls.filter(is_on_border).collect(), WALL_MERGE_M, LINE_EXTENSION_M);
    let along = walls
        .first()
        .map_or_else(|| main_direction(&border, size.max_element()), |wall| wall.along);
    border.retain(|&at| !walls.iter().any(|wall| wall.is_near(at, WALL_CLAIM_CELLS * CELL_M)));
    let detected = detect_lines(&border, &[along, along.perp()], CELL_M);
    let detected = merge_collinear(detected, LINE_MERGE_M, LINE_EXTENSION_M);
    walls.iter().chain(&detected).take(MAX_LINES).map(|line| line.ends(LINE_EXTENSION_M)).collect()
}

/// Returns the direction along and across which `points` line up best. They lie in a square from
/// the origin that is `size` metres wide.
fn main_direction(points: &[DVec2], size: f64) -> DVec2 {
    let best = |middle: f64, step: f64, count: i32| {
        let angles = (-count..=count).map(|index| middle + f64::from(index) * step);
        let scored = angles.map(|degrees| (alignment(points, size, degrees), degrees));
        scored.max_by(|(a, _), (b, _)| a.total_cmp(b)).map_or(middle, |(_, degrees)| degrees)
    };
    let coarse = best(0.0, COARSE_STEP_DEG, COARSE_STEPS);
    DVec2::from_angle(best(coarse, FINE_STEP_DEG, FINE_STEPS).to_radians())
}

/// Scores how well `points` line up along and across the direction at `degrees`. It projects them
/// into a histogram on each of the two axes, and sums the squared counts of adjacent bins.
fn alignment(points: &[DVec2], size: f64, degrees: f64) -> f64 {
    // The histograms reach twice the square's width each way, which holds it at any angle.
    let bins = (4.0 * size / CELL_M) as usize + 2;
    let (direction, mut counts) =
        (DVec2::from_angle(degrees.to_radians()), vec![[0.0_f64; 2]; bins]);
    for &at in points {
        for (axis, offset) in [direction.dot(at), direction.perp_dot(at)].into_iter().enumerate() {
            // A point is shared between two bins, so that the raster's own axes gain nothing.
            let bin = (offset + 2.0 * size) / CELL_M;
            counts[bin as usize][axis] += 1.0 - bin.fract();
            counts[bin as usize + 1][axis] += bin.fract();
        }
    }
    let pairs = counts.array_windows().flat_map(|[a, b]| [a[0] + b[0], a[1] + b[1]]);
    pairs.map(|count| count * count).sum()
}

/// Returns a coarse grid of extra corners for the triangulation, in metres from the corner of the
/// raster `inside`.
fn steiner_points(inside: &Array2<bool>) -> Vec<DVec2> {
    let is_chosen = |cell: &[usize; 2]| {
        cell.iter().all(|at| at % STEINER_SPACING_CELLS == MARGIN_CELLS as usize / 2)
    };
    let cells = ndarray::indices(inside.dim()).into_iter().map(<[usize; 2]>::from);
    cells.filter(is_chosen).map(|cell| centre(cell) + STEINER_OFFSET_CELLS * CELL_M).collect()
}

/// Labels each triangle as [`BUILT`] or [`OPEN`], trading agreement with `inside` against the
/// length of the outline. A triangle that touches the `frame` is always open.
fn label_built(partition: &Partition, frame: &Polygon, inside: &Array2<bool>) -> Vec<usize> {
    let mut costs = Array2::zeros((2, partition.triangles.len()));
    for (cell, &is_inside) in inside.indexed_iter() {
        if let Some(triangle) = partition.locate(centre(cell.into())) {
            let wrong_label = if is_inside { OPEN } else { BUILT };
            costs[[wrong_label, triangle]] += (CELL_M * CELL_M) as f32;
        }
    }
    let is_on_frame = |&point: &usize| frame.distance_to_boundary(partition.points[point]) < CELL_M;
    for (triangle, corners) in partition.triangles.iter().enumerate() {
        if corners.iter().any(is_on_frame) {
            costs[[BUILT, triangle]] = f32::INFINITY;
        }
    }
    let border_cost = |edge: &InnerEdge, _| {
        (if edge.is_on_line { ON_LINE_COST } else { OFF_LINE_COST }) * partition.length(edge)
    };
    label_triangles(&costs, &partition.inner_edges, border_cost)
}
