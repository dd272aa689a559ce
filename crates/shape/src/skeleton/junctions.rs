//! The wavefront at one moment as a plane graph, in which all that touches is joined.

use std::collections::HashMap;
use std::f64::consts::TAU;

use glam::DVec2;

use super::events::Event;
use super::surface::Groups;
use super::wavefront::Corner;
use crate::plan::distance_to_edge;

/// From one junction to another.
#[derive(Clone, Copy)]
pub struct Edge {
    pub ends: [usize; 2],
    pub face: usize,
}

pub struct Junctions {
    /// From west to east.
    pub places: Vec<DVec2>,
    pub of_corner: Vec<usize>,
    pub edges: Vec<Edge>,
    /// Whether more is there than one corner on its way.
    pub changed: Vec<bool>,
}

impl Junctions {
    /// What `event` names is joined however far apart rounding has left it.
    pub fn new(corners: &[Corner], event: Option<Event>, touch: f64) -> Self {
        let mut order: Vec<_> = (0..corners.len()).collect();
        order.sort_by(|&a, &b| corners[a].at.x.total_cmp(&corners[b].at.x));
        let mut groups = Groups::new(corners.len());
        // A group lies at its slowest corner, whose place is the best known.
        let mut join = |a, b| groups.join(a, b, |corner| -corners[corner].velocity.length());
        for (rank, &a) in order.iter().enumerate() {
            let apart = |b: usize| corners[b].at - corners[a].at;
            let near = order[rank + 1..].iter().take_while(|&&b| apart(b).x <= touch);
            near.filter(|&&b| apart(b).length() <= touch).for_each(|&b| join(a, b));
        }
        let mut hit = None;
        match event {
            Some(Event::Collapse { edge }) => join(edge, corners[edge].next),
            Some(Event::Hit { corner, edge }) => {
                let is_near =
                    |&end: &usize| corners[end].at.distance(corners[corner].at) < 4.0 * touch;
                match [edge, corners[edge].next].into_iter().find(is_near) {
                    Some(end) => join(corner, end),
                    None => hit = Some((edge, corner)),
                }
            }
            None => {}
        }

        let (mut places, mut of_corner) = (Vec::new(), vec![0; corners.len()]);
        for corner in order.into_iter().filter(|&corner| groups.leader(corner) == corner) {
            of_corner[corner] = places.len();
            places.push(corners[corner].at);
        }
        let mut changed = vec![false; places.len()];
        for corner in (0..corners.len()).filter(|&corner| groups.leader(corner) != corner) {
            of_corner[corner] = of_corner[groups.leader(corner)];
            changed[of_corner[corner]] = true;
        }
        let mut graph = Self { places, of_corner, edges: Vec::new(), changed };
        for (index, corner) in corners.iter().enumerate() {
            let ends = [index, corner.next].map(|end| graph.of_corner[end]);
            let hit = hit.filter(|hit| hit.0 == index).map(|hit| graph.of_corner[hit.1]);
            if ends[0] != ends[1] {
                graph.add(Edge { ends, face: corner.face }, hit, touch);
            }
        }
        graph
    }

    /// Adds an edge, cut at `hit` and at each junction that it touches.
    fn add(&mut self, Edge { ends, face }: Edge, hit: Option<usize>, touch: f64) {
        let [a, b] = ends.map(|end| self.places[end]);
        let (low, high) = (a.min(b) - touch, a.max(b) + touch);
        let [first, last] = [low.x, high.x].map(|x| self.places.partition_point(|at| at.x < x));
        let touches = |&junction: &usize| {
            let at = self.places[junction];
            (low.y..high.y).contains(&at.y) && distance_to_edge(at, [a, b]) <= touch
        };
        let on_it = (first..last).filter(touches).chain(hit);
        let mut cuts: Vec<_> = on_it.filter(|junction| !ends.contains(junction)).collect();
        let along = |junction: &usize| self.places[*junction].dot(b - a);
        cuts.sort_by(|c, d| along(c).total_cmp(&along(d)));
        cuts.dedup();
        cuts.iter().for_each(|&junction| self.changed[junction] = true);
        let mut start = ends[0];
        for end in cuts.into_iter().chain([ends[1]]) {
            self.edges.push(Edge { ends: [start, end], face });
            start = end;
        }
    }

    /// Removes the edges that lie against each other. Each pair is a ridge: its ends, and the
    /// faces on its left and right.
    pub fn cancel(&mut self) -> Vec<([usize; 2], usize, usize)> {
        let (mut waiting, mut ridges) = (HashMap::<_, usize>::new(), Vec::new());
        let mut kept = vec![true; self.edges.len()];
        for (index, &Edge { ends: [a, b], face }) in self.edges.iter().enumerate() {
            if !self.changed[a] && !self.changed[b] {
                continue;
            }
            if let Some(other) = waiting.remove(&[b, a]) {
                ridges.push(([b, a], face, self.edges[other].face));
                (kept[index], kept[other]) = (false, false);
            } else {
                waiting.insert([a, b], index);
            }
        }
        let mut kept = kept.into_iter();
        self.edges.retain(|_| kept.next() == Some(true));
        ridges
    }

    /// For each edge, the one that follows it around the same piece of the inside. `None` if
    /// edges cross.
    pub fn pair(&self) -> Option<Vec<usize>> {
        let mut leaving: Vec<_> = (0..self.edges.len()).collect();
        leaving.sort_by_key(|&edge| self.edges[edge].ends[0]);
        let way = |edge: &Edge| self.places[edge.ends[1]] - self.places[edge.ends[0]];
        let mut taken = vec![false; self.edges.len()];
        let follow = |edge: &Edge| {
            let [first, last] = [edge.ends[1], edge.ends[1] + 1].map(|junction| {
                leaving.partition_point(|&other| self.edges[other].ends[0] < junction)
            });
            let wedge = |&other: &usize| {
                let (ahead, back) = (way(&self.edges[other]), -way(edge));
                ahead.perp_dot(back).atan2(ahead.dot(back)).rem_euclid(TAU)
            };
            let next = *leaving[first..last].iter().min_by(|a, b| wedge(a).total_cmp(&wedge(b)))?;
            (!std::mem::replace(&mut taken[next], true)).then_some(next)
        };
        self.edges.iter().map(follow).collect()
    }
}
