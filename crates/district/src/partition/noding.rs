//! Noding: cuts lines where they cross each other and the sides of a polygon, and snaps the
//! crossings to the millimetre grid.

use glam::{DVec2, IVec2};
use rustc_hash::FxHashMap;
use terrane_geometry::Polygon;

use crate::millimetres::snap;

/// Crossings of lines that are within this distance of each other become one node.
const MERGE_DISTANCE_M: f64 = 0.006;
/// A crossing of two lines is dropped if it is within this distance of a side of the polygon.
const SIDE_CLEARANCE_M: f64 = 0.012;
/// Two segments do not cross unless the sine of their angle is above this.
const MIN_CROSSING_SINE: f64 = 1e-4;

/// The part of a side of the polygon between two consecutive nodes.
pub struct SidePiece {
    pub ends: [usize; 2],
    /// The side's index among the polygon's edges.
    pub side: usize,
}

/// A polygon and its lines, cut into pieces that meet only at their ends.
pub struct Nodes {
    /// The positions of the nodes. The polygon's corners come first.
    pub points: Vec<DVec2>,
    pub side_pieces: Vec<SidePiece>,
    /// The pieces of the lines that lie within the polygon.
    pub line_pieces: Vec<[usize; 2]>,
}

/// Returns the point where two segments cross, or where they would if the second were longer by
/// `MERGE_DISTANCE_M` at each end.
fn crossing([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> Option<DVec2> {
    let (first, second) = (b - a, d - c);
    let determinant = first.perp_dot(second);
    let [s, t] = [second, first].map(|vector| (c - a).perp_dot(vector) / determinant);
    let slack = || MERGE_DISTANCE_M / second.length();
    let meets = (0.0..=1.0).contains(&s) && (-slack()..=1.0 + slack()).contains(&t);
    (meets && determinant.abs() > MIN_CROSSING_SINE * first.length() * second.length())
        .then(|| c + second * t)
}

/// Sorts `nodes` along the segment from `a` to `b`, and pairs each with the next.
fn pieces(mut nodes: Vec<usize>, [a, b]: [DVec2; 2], points: &[DVec2]) -> Vec<[usize; 2]> {
    let offset = |node: &usize| (points[*node] - a).dot(b - a);
    nodes.sort_unstable_by(|i, j| offset(i).total_cmp(&offset(j)).then(i.cmp(j)));
    nodes.dedup();
    nodes.array_windows().copied().collect()
}

/// Cuts the sides of `polygon` where `lines` cross them. It appends the new nodes to `points`, and
/// each crossing's node to its line's list in `nodes_on_lines`.
fn cut_sides(
    polygon: &Polygon,
    lines: &[[DVec2; 2]],
    points: &mut Vec<DVec2>,
    nodes_on_lines: &mut [Vec<usize>],
) -> Vec<SidePiece> {
    let (mut side_pieces, mut ring_start) = (Vec::new(), 0);
    for ring in &polygon.rings {
        for corner in 0..ring.len() {
            let side = ring_start + corner;
            let mut nodes = vec![side, ring_start + (corner + 1) % ring.len()];
            let segment = [points[nodes[0]], points[nodes[1]]];
            for (&line, on_line) in lines.iter().zip(&mut *nodes_on_lines) {
                let Some(at) = crossing(line, segment) else { continue };
                let known =
                    nodes.iter().find(|&&node| points[node].distance(at) <= MERGE_DISTANCE_M);
                on_line.push(known.copied().unwrap_or_else(|| {
                    nodes.push(points.len());
                    points.push(snap(at));
                    points.len() - 1
                }));
            }
            let cut = pieces(nodes, segment, points);
            side_pieces.extend(cut.into_iter().map(|ends| SidePiece { ends, side }));
        }
        ring_start += ring.len();
    }
    side_pieces
}

/// Cuts `lines` and the sides of `polygon` at all their crossings. The `steiner_points` that lie
/// within the polygon become nodes too.
pub fn node(polygon: &Polygon, lines: &[[DVec2; 2]], steiner_points: &[DVec2]) -> Nodes {
    let mut points: Vec<_> = polygon.corners().collect();
    let mut nodes_on_lines = vec![Vec::new(); lines.len()];
    let side_pieces = cut_sides(polygon, lines, &mut points, &mut nodes_on_lines);

    let is_within =
        |at: DVec2, clearance| polygon.contains(at) && polygon.distance_to_boundary(at) > clearance;
    // A spatial hash finds the nodes near a new one, in the 3 × 3 squares around it.
    let mut squares = FxHashMap::<IVec2, Vec<usize>>::default();
    let mut inner_node = |at: DVec2| {
        is_within(at, SIDE_CLEARANCE_M).then_some(())?;
        let square = (at / MERGE_DISTANCE_M).floor().as_ivec2();
        let around = (0..9).filter_map(|i| squares.get(&(square + IVec2::new(i % 3, i / 3) - 1)));
        let known = around.flatten().find(|&&node| points[node].distance(at) <= MERGE_DISTANCE_M);
        known.copied().or_else(|| {
            squares.entry(square).or_default().push(points.len());
            points.push(snap(at));
            Some(points.len() - 1)
        })
    };
    for later in 0..lines.len() {
        for earlier in 0..later {
            if let Some(node) = crossing(lines[later], lines[earlier]).and_then(&mut inner_node) {
                nodes_on_lines[later].push(node);
                nodes_on_lines[earlier].push(node);
            }
        }
    }
    for (line, on_line) in lines.iter().zip(&mut nodes_on_lines) {
        on_line.extend(line.iter().copied().filter_map(&mut inner_node));
    }
    steiner_points.iter().for_each(|&at| _ = inner_node(at));
    let line_pieces = nodes_on_lines
        .into_iter()
        .zip(lines)
        .flat_map(|(nodes, &line)| pieces(nodes, line, &points))
        .filter(|&[a, b]| is_within(points[a].midpoint(points[b]), MERGE_DISTANCE_M / 2.0))
        .collect();
    Nodes { points, side_pieces, line_pieces }
}
