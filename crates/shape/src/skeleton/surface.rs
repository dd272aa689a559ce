//! The skeleton's nodes and arcs, and the checked faces between them.

use std::collections::{BTreeMap, HashSet};

use glam::DVec3;

use super::wavefront::Plane;
use crate::face::{Face, TINY};
use crate::plan::edges;

/// How far a corner may lie off its face's plane.
const WARP: f64 = 0.005;

/// Disjoint sets of indices.
pub struct Groups(Vec<usize>);

impl Groups {
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub fn leader(&self, mut member: usize) -> usize {
        while self.0[member] != member {
            member = self.0[member];
        }
        member
    }

    /// The leader of higher rank leads both.
    pub fn join(&mut self, a: usize, b: usize, rank: impl Fn(usize) -> f64) {
        let [a, b] = [a, b].map(|member| self.leader(member));
        let (leader, led) = if rank(b) > rank(a) { (b, a) } else { (a, b) };
        self.0[led] = leader;
    }
}

/// Directed edges, of which opposite ones cancel.
#[derive(Clone, Default)]
struct Boundary<T>(BTreeMap<[T; 2], usize>);

impl<T: Copy + Ord> Boundary<T> {
    fn add(&mut self, [a, b]: [T; 2]) {
        if a != b && !self.take([b, a]) {
            *self.0.entry([a, b]).or_default() += 1;
        }
    }

    fn take(&mut self, edge: [T; 2]) -> bool {
        let count = self.0.remove(&edge).unwrap_or(0);
        self.0.extend((count > 1).then(|| (edge, count - 1)));
        count > 0
    }
}

impl Boundary<usize> {
    fn rings(mut self) -> Option<Vec<Vec<usize>>> {
        let mut rings = Vec::new();
        while let Some(&[start, _]) = self.0.keys().next() {
            let (mut ring, mut node) = (Vec::new(), start);
            while ring.is_empty() || node != start {
                let edge = *self.0.range([node, 0]..[node + 1, 0]).next()?.0;
                self.take(edge);
                ring.push(std::mem::replace(&mut node, edge[1]));
            }
            rings.push(ring);
        }
        Some(rings)
    }
}

#[derive(Default)]
pub struct Surface {
    nodes: Vec<DVec3>,
    /// Whether a node is on the border between two pitches, or of the top.
    pinned: Vec<bool>,
    /// The nodes at its ends, and the faces on its left and right.
    arcs: Vec<([usize; 2], usize, usize)>,
}

impl Surface {
    pub fn node(&mut self, at: DVec3) -> usize {
        self.nodes.push(at);
        self.pinned.push(false);
        self.nodes.len() - 1
    }

    pub fn pin(&mut self, node: usize) {
        self.pinned[node] = true;
    }

    pub fn arc(&mut self, ends: [usize; 2], left: usize, right: usize) {
        self.arcs.push((ends, left, right));
    }

    /// The face of each plane, then the bottom and the top; each `None` if it has no area. Arcs
    /// up to the length `weld` become points. `None` if a face is folded or warped.
    pub fn faces(&self, planes: &[Plane], weld: f64) -> Option<Vec<Option<Face>>> {
        let mut groups = Groups::new(self.nodes.len());
        for &([a, b], ..) in &self.arcs {
            let [from, to] = [a, b].map(|node| self.nodes[groups.leader(node)]);
            if from.distance(to) <= weld && (from.z > 0.0) == (to.z > 0.0) {
                groups.join(a, b, |node| f64::from(self.pinned[node]));
            }
        }
        let mut boundaries = vec![Boundary::default(); planes.len() + 2];
        for &(ends, left, right) in &self.arcs {
            let [a, b] = ends.map(|node| groups.leader(node));
            boundaries[left].add([a, b]);
            boundaries[right].add([b, a]);
        }
        let normals = planes.iter().map(|plane| plane.normal()).chain([DVec3::NEG_Z, DVec3::Z]);
        let mut seen = HashSet::new();
        let face = |(boundary, normal): (Boundary<usize>, DVec3)| {
            let place = |ring: &Vec<usize>| ring.iter().map(|&node| self.nodes[node]).collect();
            let face = Face { rings: boundary.rings()?.iter().map(place).collect(), normal };
            if face.rings.is_empty() {
                Some(None)
            } else {
                is_sound(&face, &mut seen).then_some(Some(face))
            }
        };
        boundaries.into_iter().zip(normals).map(face).collect()
    }
}

/// Whether it is flat, and its triangles, which all face its way, have just its edges around them.
/// None of their edges may be among those `seen`, as where two gables meet.
fn is_sound(face: &Face, seen: &mut HashSet<[[u64; 3]; 2]>) -> bool {
    let key = |ends: [DVec3; 2]| ends.map(|at| at.to_array().map(f64::to_bits));
    let mut rest = Boundary::default();
    face.rings.iter().flat_map(|ring| edges(ring)).for_each(|ends| rest.add(key(ends)));
    for [a, b] in face.triangles().iter().flat_map(|corners| edges(corners)).map(key) {
        if !seen.insert([a, b]) {
            return false;
        }
        rest.add([b, a]);
    }
    // A warped gable would overhang.
    let warp = if face.is_upright() { TINY / 100.0 } else { WARP };
    rest.0.is_empty()
        && face.corners().all(|at| (at - face.rings[0][0]).dot(face.normal).abs() < warp)
}
