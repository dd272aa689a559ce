//! The wavefront at one moment as a planar graph. Corners that touch become one junction, and edges
//! are cut at the junctions that they touch.

use std::collections::HashMap;
use std::f64::consts::TAU;

use glam::DVec2;
use terrane_geometry::distance_to_segment;

use super::corner::Corner;
use super::events::Event;
use super::surface::Arc;
use super::union_find::UnionFind;

/// A corner that hits an edge joins an end of that edge if it is nearer to the end than this many
/// times `touch`, the distance at which parts of the wavefront count as touching.
const END_SNAP_FACTOR: f64 = 4.0;

/// A directed edge between two junctions, with the face that it sweeps.
#[derive(Clone, Copy)]
pub struct Edge {
    pub ends: [usize; 2],
    pub face: usize,
}

/// The planar graph of a wavefront.
pub struct Junctions {
    /// The position of each junction, sorted by x.
    pub positions: Vec<DVec2>,
    /// For each corner of the wavefront, the junction that it became.
    pub of_corner: Vec<usize>,
    pub edges: Vec<Edge>,
    /// For each junction, whether anything meets there, so that it becomes a node of the skeleton.
    pub changed: Vec<bool>,
}

impl Junctions {
    /// Builds the graph, joining all that lies within `touch`. The parts that `event` names are
    /// joined however far apart rounding has left them.
    pub fn new(corners: &[Corner], event: Option<Event>, touch: f64) -> Self {
        let mut order: Vec<_> = (0..corners.len()).collect();
        order.sort_by(|&a, &b| corners[a].at.x.total_cmp(&corners[b].at.x));
        let mut groups = UnionFind::new(corners.len());
        // A junction lies at its slowest corner, whose position has the least rounding error.
        let mut join = |a, b| groups.union(a, b, |corner| -corners[corner].velocity.length());
        for (rank, &a) in order.iter().enumerate() {
            let apart = |b: usize| corners[b].at - corners[a].at;
            let near = order[rank + 1..].iter().take_while(|&&b| apart(b).x <= touch);
            near.filter(|&&b| apart(b).length() <= touch).for_each(|&b| join(a, b));
        }
        let mut hit = None;
        match event {
            Some(Event::Collapse { edge }) => join(edge, corners[edge].next),
            Some(Event::Hit { corner, edge }) => {
                let is_near = |&end: &usize| {
                    corners[end].at.distance(corners[corner].at) < END_SNAP_FACTOR * touch
                };
                match [edge, corners[edge].next].into_iter().find(is_near) {
                    Some(end) => join(corner, end),
                    None => hit = Some((edge, corner)),
                }
            }
            None => {}
        }

        let (mut positions, mut of_corner) = (Vec::new(), vec![0; corners.len()]);
        for corner in order.into_iter().filter(|&corner| groups.find(corner) == corner) {
            of_corner[corner] = positions.len();
            positions.push(corners[corner].at);
        }
        let mut changed = vec![false; positions.len()];
        for corner in (0..corners.len()).filter(|&corner| groups.find(corner) != corner) {
            of_corner[corner] = of_corner[groups.find(corner)];
            changed[of_corner[corner]] = true;
        }
        let mut graph = Self { positions, of_corner, edges: Vec::new(), changed };
        for (index, corner) in corners.iter().enumerate() {
            let ends = [index, corner.next].map(|end| graph.of_corner[end]);
            let hit =
                hit.filter(|&(edge, _)| edge == index).map(|(_, corner)| graph.of_corner[corner]);
            if ends[0] != ends[1] {
                graph.add(Edge { ends, face: corner.face }, hit, touch);
            }
        }
        graph
    }

    /// Adds an edge, cut at `hit` and at each junction that it touches.
    fn add(&mut self, Edge { ends, face }: Edge, hit: Option<usize>, touch: f64) {
        let [a, b] = ends.map(|end| self.positions[end]);
        let (low, high) = (a.min(b) - touch, a.max(b) + touch);
        let [first, last] = [low.x, high.x].map(|x| self.positions.partition_point(|at| at.x < x));
        let touches = |&junction: &usize| {
            let at = self.positions[junction];
            (low.y..high.y).contains(&at.y) && distance_to_segment(at, [a, b]) <= touch
        };
        let touching = (first..last).filter(touches).chain(hit);
        let mut cuts: Vec<_> = touching.filter(|junction| !ends.contains(junction)).collect();
        let along = |junction: &usize| self.positions[*junction].dot(b - a);
        cuts.sort_by(|c, d| along(c).total_cmp(&along(d)));
        cuts.dedup();
        cuts.iter().for_each(|&junction| self.changed[junction] = true);
        let mut start = ends[0];
        for end in cuts.into_iter().chain([ends[1]]) {
            self.edges.push(Edge { ends: [start, end], face });
            start = end;
        }
    }

    /// Removes each pair of edges that join the same junctions in opposite directions. Returns a
    /// horizontal ridge for each pair, whose ends are junctions.
    pub fn cancel_opposite_edges(&mut self) -> Vec<Arc> {
        let (mut waiting, mut ridges) = (HashMap::<_, usize>::new(), Vec::new());
        let mut kept = vec![true; self.edges.len()];
        for (index, &Edge { ends: [a, b], face }) in self.edges.iter().enumerate() {
            if !self.changed[a] && !self.changed[b] {
                continue;
            }
            if let Some(other) = waiting.remove(&[b, a]) {
                ridges.push(Arc { ends: [b, a], left: face, right: self.edges[other].face });
                (kept[index], kept[other]) = (false, false);
            } else {
                waiting.insert([a, b], index);
            }
        }
        let mut kept = kept.into_iter();
        self.edges.retain(|_| kept.next() == Some(true));
        ridges
    }

    /// Returns for each edge the one that follows it around the same piece of the inside, or
    /// `None` if edges cross.
    pub fn successors(&self) -> Option<Vec<usize>> {
        let mut leaving: Vec<_> = (0..self.edges.len()).collect();
        leaving.sort_by_key(|&edge| self.edges[edge].ends[0]);
        let direction = |edge: &Edge| self.positions[edge.ends[1]] - self.positions[edge.ends[0]];
        let mut taken = vec![false; self.edges.len()];
        let follow = |edge: &Edge| {
            let [first, last] = [edge.ends[1], edge.ends[1] + 1].map(|junction| {
                leaving.partition_point(|&other| self.edges[other].ends[0] < junction)
            });
            let wedge = |&other: &usize| {
                let (ahead, back) = (direction(&self.edges[other]), -direction(edge));
                ahead.perp_dot(back).atan2(ahead.dot(back)).rem_euclid(TAU)
            };
            let next = *leaving[first..last].iter().min_by(|a, b| wedge(a).total_cmp(&wedge(b)))?;
            (!std::mem::replace(&mut taken[next], true)).then_some(next)
        };
        self.edges.iter().map(follow).collect()
    }
}
