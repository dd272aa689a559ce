//! Cuts lines where they cross each other and the sides of a lot, on the millimetre grid.

use glam::{DVec2, IVec2};
use rustc_hash::FxHashMap;

use crate::lot::{Lot, on_grid};

/// Crossings that are nearer to each other are one.
const SNAP: f64 = 0.006;
/// No crossing is nearer to a side without being on it.
const CLEARANCE: f64 = 0.012;

pub struct Nodes {
    /// The lot's corners come first.
    pub points: Vec<DVec2>,
    /// The pieces of its sides, each with the index of that side.
    pub sides: Vec<([usize; 2], usize)>,
    /// The pieces of the lines that lie within it.
    pub pieces: Vec<[usize; 2]>,
}

/// Where two segments cross, or would if the second were a little longer.
fn crossing([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> Option<DVec2> {
    let (one, other) = (b - a, d - c);
    let sine = one.perp_dot(other);
    let [s, t] = [other, one].map(|way| (c - a).perp_dot(way) / sine);
    let slack = || SNAP / other.length();
    let meets = (0.0..=1.0).contains(&s) && (-slack()..=1.0 + slack()).contains(&t);
    (meets && sine.abs() > 1e-4 * one.length() * other.length()).then(|| c + other * t)
}

/// Puts nodes in their order along a segment, and pairs each with the next.
fn chain(mut nodes: Vec<usize>, [a, b]: [DVec2; 2], points: &[DVec2]) -> Vec<[usize; 2]> {
    let place = |node: &usize| (points[*node] - a).dot(b - a);
    nodes.sort_unstable_by(|i, j| place(i).total_cmp(&place(j)).then(i.cmp(j)));
    nodes.dedup();
    nodes.array_windows().copied().collect()
}

pub fn node(lot: &Lot, lines: &[[DVec2; 2]], pegs: &[DVec2]) -> Nodes {
    let mut points: Vec<_> = lot.corners().collect();
    let (mut on_lines, mut sides, mut start) = (vec![Vec::new(); lines.len()], Vec::new(), 0);
    for ring in &lot.rings {
        for corner in 0..ring.len() {
            let mut nodes = vec![start + corner, start + (corner + 1) % ring.len()];
            let side = [points[nodes[0]], points[nodes[1]]];
            for (&line, on_line) in lines.iter().zip(&mut on_lines) {
                let Some(at) = crossing(line, side) else { continue };
                let known = nodes.iter().find(|&&node| points[node].distance(at) <= SNAP).copied();
                on_line.push(known.unwrap_or_else(|| {
                    nodes.push(points.len());
                    points.push(on_grid(at));
                    points.len() - 1
                }));
            }
            sides
                .extend(chain(nodes, side, &points).into_iter().map(|ends| (ends, start + corner)));
        }
        start += ring.len();
    }

    let is_within = |at: DVec2, clearance| lot.contains(at) && lot.distance(at) > clearance;
    let mut squares = FxHashMap::<IVec2, Vec<usize>>::default();
    let mut inner = |at: DVec2| {
        let square = is_within(at, CLEARANCE).then(|| (at / SNAP).floor().as_ivec2())?;
        let around = (0..9).filter_map(|i| squares.get(&(square + IVec2::new(i % 3, i / 3) - 1)));
        let known = around.flatten().find(|&&node| points[node].distance(at) <= SNAP).copied();
        known.or_else(|| {
            squares.entry(square).or_default().push(points.len());
            points.push(on_grid(at));
            Some(points.len() - 1)
        })
    };
    for (later, earlier) in (0..lines.len()).flat_map(|later| (0..later).map(move |it| (later, it)))
    {
        if let Some(node) = crossing(lines[later], lines[earlier]).and_then(&mut inner) {
            [later, earlier].into_iter().for_each(|line| on_lines[line].push(node));
        }
    }
    for (line, on_line) in lines.iter().zip(&mut on_lines) {
        on_line.extend(line.iter().copied().filter_map(&mut inner));
    }
    pegs.iter().for_each(|&peg| _ = inner(peg));
    let pieces = on_lines.into_iter().zip(lines).flat_map(|(on, &line)| chain(on, line, &points));
    let pieces = pieces.filter(|&[a, b]| is_within(points[a].midpoint(points[b]), SNAP / 2.0));
    Nodes { pieces: pieces.collect(), points, sides }
}
