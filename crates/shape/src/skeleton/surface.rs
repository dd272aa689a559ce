//! The skeleton's nodes and arcs, and the checked faces between them.

use std::collections::{BTreeMap, HashSet};

use glam::DVec3;
use terrane_geometry::internal::EPSILON;
use terrane_geometry::{Face, edges};

use super::corner::Slope;
use super::union_find::UnionFind;

/// A corner of a sloping or horizontal roof face may lie this far off the face's plane.
const MAX_WARP_M: f64 = 0.005;
/// A corner of a vertical face may lie only this far off its plane, or the gable would overhang.
const MAX_GABLE_WARP_M: f64 = EPSILON / 100.0;

/// An edge of the roof, with the faces on its left and right as seen from outside.
#[derive(Clone, Copy)]
pub struct Arc {
    pub ends: [usize; 2],
    pub left: usize,
    pub right: usize,
}

/// A multiset of directed edges, in which opposite edges cancel.
#[derive(Clone, Default)]
struct Boundary<T> {
    counts: BTreeMap<[T; 2], usize>,
}

impl<T: Copy + Ord> Boundary<T> {
    fn add(&mut self, [a, b]: [T; 2]) {
        if a != b && !self.take([b, a]) {
            *self.counts.entry([a, b]).or_default() += 1;
        }
    }

    /// Removes one copy of `edge`, and returns whether there was one.
    fn take(&mut self, edge: [T; 2]) -> bool {
        let count = self.counts.remove(&edge).unwrap_or(0);
        self.counts.extend((count > 1).then(|| (edge, count - 1)));
        count > 0
    }
}

impl Boundary<usize> {
    /// Chains the edges into rings of nodes. Returns `None` if a ring does not close.
    fn rings(mut self) -> Option<Vec<Vec<usize>>> {
        let mut rings = Vec::new();
        while let Some(&[start, _]) = self.counts.keys().next() {
            let (mut ring, mut node) = (Vec::new(), start);
            while ring.is_empty() || node != start {
                let edge =
                    self.counts.range([node, 0]..[node + 1, 0]).map(|(&edge, _)| edge).next()?;
                self.take(edge);
                ring.push(std::mem::replace(&mut node, edge[1]));
            }
            rings.push(ring);
        }
        Some(rings)
    }
}

/// The nodes and arcs that the wavefront has traced.
#[derive(Default)]
pub struct Surface {
    nodes: Vec<DVec3>,
    /// For each node, whether it lies at the top of a pitch. Welding keeps such nodes in place.
    pinned: Vec<bool>,
    arcs: Vec<Arc>,
}

impl Surface {
    /// Adds a node, and returns its index.
    pub fn add_node(&mut self, at: DVec3) -> usize {
        self.nodes.push(at);
        self.pinned.push(false);
        self.nodes.len() - 1
    }

    pub fn pin(&mut self, node: usize) {
        self.pinned[node] = true;
    }

    /// Adds an arc between two nodes, with the faces on its left and right.
    pub fn add_arc(&mut self, ends: [usize; 2], left: usize, right: usize) {
        self.arcs.push(Arc { ends, left, right });
    }

    /// Returns the face of each slope, followed by the bottom and the top. An entry is `None` if
    /// its face has no area. Arcs up to the length `weld` become points. The whole result is
    /// `None` if any face is folded or warped.
    pub fn faces(&self, slopes: &[Slope], weld: f64) -> Option<Vec<Option<Face>>> {
        let mut groups = UnionFind::new(self.nodes.len());
        for &Arc { ends: [a, b], .. } in &self.arcs {
            let [from, to] = [a, b].map(|node| self.nodes[groups.find(node)]);
            if from.distance(to) <= weld && (from.z > 0.0) == (to.z > 0.0) {
                groups.union(a, b, |node| f64::from(self.pinned[node]));
            }
        }
        let mut boundaries = vec![Boundary::default(); slopes.len() + 2];
        for &Arc { ends, left, right } in &self.arcs {
            let [a, b] = ends.map(|node| groups.find(node));
            boundaries[left].add([a, b]);
            boundaries[right].add([b, a]);
        }
        let normals = slopes.iter().map(|slope| slope.normal()).chain([DVec3::NEG_Z, DVec3::Z]);
        let mut seen = HashSet::new();
        let face = |(boundary, normal): (Boundary<usize>, DVec3)| {
            let place = |ring: &Vec<usize>| ring.iter().map(|&node| self.nodes[node]).collect();
            let face = Face { rings: boundary.rings()?.iter().map(place).collect(), normal };
            if face.rings.is_empty() {
                Some(None)
            } else {
                is_valid(&face, &mut seen).then_some(Some(face))
            }
        };
        boundaries.into_iter().zip(normals).map(face).collect()
    }
}

/// Returns whether `face` is flat, and the boundary of its triangles is exactly its own, which
/// rules out folds. The triangles' directed edges are added to `seen`, and none may be there
/// already, as one is where two gables meet.
fn is_valid(face: &Face, seen: &mut HashSet<[[u64; 3]; 2]>) -> bool {
    let key = |ends: [DVec3; 2]| ends.map(|at| at.to_array().map(f64::to_bits));
    let mut rest = Boundary::default();
    face.rings.iter().flat_map(|ring| edges(ring)).for_each(|ends| rest.add(key(ends)));
    for [a, b] in face.triangles().iter().flat_map(|corners| edges(corners)).map(key) {
        if !seen.insert([a, b]) {
            return false;
        }
        rest.add([b, a]);
    }
    let warp = if face.is_upright() { MAX_GABLE_WARP_M } else { MAX_WARP_M };
    rest.counts.is_empty()
        && face.corners().all(|at| (at - face.rings[0][0]).dot(face.normal).abs() < warp)
}
