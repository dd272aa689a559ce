//! The shrinking polygons, and how they are rebuilt at an event.

use glam::{DVec2, DVec3};

use super::events::{self, Event};
use super::junctions::{Edge, Junctions};
use super::surface::Surface;
use crate::plan::Ring;

/// Edges whose directions differ by less are parallel.
const PARALLEL: f64 = 1e-10;
/// A wavefront with more events for each of its corners is stuck.
const EVENTS_PER_CORNER: usize = 8;

/// What an edge sweeps.
#[derive(Clone, Copy)]
pub struct Plane {
    pub inwards: DVec2,
    pub run: f64,
}

impl Plane {
    pub fn normal(self) -> DVec3 {
        (-self.inwards).extend(self.run).normalize()
    }

    /// Of the corner between the edges of two planes.
    fn velocity(self, other: Self) -> DVec2 {
        // By sum and difference, which stays exact for nearly straight corners.
        let (sum, difference) = (self.inwards + other.inwards, self.inwards - other.inwards);
        let ahead = sum * (self.run + other.run) / sum.length_squared();
        if self.run == other.run {
            return ahead;
        }
        ahead + difference * (self.run - other.run) / difference.length_squared()
    }

    fn is_overtaken_by(self, other: Self) -> bool {
        self.run < other.run && self.inwards.distance(other.inwards) < PARALLEL
    }
}

/// A corner, with the edge that leaves it.
#[derive(Clone, Copy)]
pub struct Corner {
    pub at: DVec2,
    pub velocity: DVec2,
    /// The face that its edge sweeps, and the corner at which that edge ends.
    pub face: usize,
    pub next: usize,
    /// The node at which it started.
    node: usize,
}

pub struct Wavefront<'a> {
    corners: Vec<Corner>,
    planes: &'a [Plane],
    height: f64,
    touch: f64,
    /// What it has swept. The bottom is the face after the planes' own.
    pub surface: Surface,
}

impl<'a> Wavefront<'a> {
    pub fn new(rings: &[Ring], planes: &'a [Plane], touch: f64) -> Self {
        let (mut corners, mut surface) = (Vec::new(), Surface::default());
        for ring in rings {
            let first = corners.len();
            for (index, &at) in ring.iter().enumerate() {
                let (node, next) = (surface.node(at.extend(0.0)), first + (index + 1) % ring.len());
                corners.push(Corner { at, velocity: DVec2::ZERO, face: node, next, node });
                surface.arc([node, next], node, planes.len());
            }
        }
        Self { corners, planes, height: 0.0, touch, surface }
    }

    /// Goes up to the height `until`, or as far as anything happens. `None` if rounding has
    /// tangled it.
    pub fn rise(&mut self, until: f64) -> Option<()> {
        self.rebuild(None)?;
        for _ in 0..=EVENTS_PER_CORNER * self.planes.len() {
            let left = until - self.height;
            let next = events::next(&self.corners, self.planes, self.touch, left);
            let step = next.map_or(left, |(step, _)| step);
            if self.corners.is_empty() || step.is_infinite() {
                return Some(());
            }
            self.corners.iter_mut().for_each(|corner| corner.at += corner.velocity * step);
            self.height = if next.is_some() { self.height + step } else { until };
            self.rebuild(next.map(|(_, event)| event))?;
            if next.is_none() {
                return Some(());
            }
        }
        None
    }

    /// Ends every face here, and lets each edge go on as another.
    pub fn hand_over(&mut self, successor: impl Fn(usize) -> usize) {
        let nodes: Vec<_> = self
            .corners
            .iter()
            .map(|corner| self.surface.node(corner.at.extend(self.height)))
            .collect();
        self.trace(|corner| Some(nodes[corner]));
        for (corner, &node) in self.corners.iter_mut().zip(&nodes) {
            self.surface.arc([node, nodes[corner.next]], successor(corner.face), corner.face);
            self.surface.pin(node);
            (corner.face, corner.node) = (successor(corner.face), node);
        }
    }

    /// Draws the path of each corner that ends at a node.
    fn trace(&mut self, end: impl Fn(usize) -> Option<usize>) {
        for before in &self.corners {
            let corner = self.corners[before.next];
            if let Some(node) = end(before.next) {
                self.surface.arc([corner.node, node], before.face, corner.face);
            }
        }
    }

    /// Joins what touches, drops what has no area, and starts new corners there.
    fn rebuild(&mut self, event: Option<Event>) -> Option<()> {
        let mut junctions = Junctions::new(&self.corners, event, self.touch);
        let mut level = junctions.cancel();
        let next = junctions.pair()?;
        let Junctions { places, of_corner, mut edges, mut changed } = junctions;
        while let Some((slow, fast)) = (0..edges.len())
            .flat_map(|edge| [(edge, next[edge]), (next[edge], edge)])
            .find(|&(a, b)| self.planes[edges[a].face].is_overtaken_by(self.planes[edges[b].face]))
        {
            let Edge { ends, face } = edges[slow];
            level.push((ends, edges[fast].face, face));
            edges[slow].face = edges[fast].face;
        }
        level.iter().flat_map(|(ends, ..)| ends).for_each(|&junction| changed[junction] = true);

        let mut nodes = vec![0; places.len()];
        for (corner, &junction) in self.corners.iter().zip(&of_corner) {
            nodes[junction] = corner.node;
        }
        for junction in (0..places.len()).filter(|&junction| changed[junction]) {
            nodes[junction] = self.surface.node(places[junction].extend(self.height));
        }
        self.trace(|corner| changed[of_corner[corner]].then(|| nodes[of_corner[corner]]));
        for (ends, left, right) in level {
            self.surface.arc(ends.map(|junction| nodes[junction]), left, right);
        }

        let corner = |(&Edge { ends: [start, _], face }, &next): (&Edge, &usize)| Corner {
            at: places[start],
            velocity: DVec2::ZERO,
            face,
            next,
            node: nodes[start],
        };
        self.corners = edges.iter().zip(&next).map(corner).collect();
        for (edge, &next) in edges.iter().zip(&next) {
            let velocity = self.planes[edge.face].velocity(self.planes[edges[next].face]);
            self.corners[next].velocity = velocity;
        }
        self.corners.iter().all(|corner| corner.velocity.is_finite()).then_some(())
    }
}
