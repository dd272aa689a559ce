//! The wavefront: the polygons that shrink as the roof rises, and are rebuilt at each event.

use glam::DVec2;
use terrane_geometry::Ring;

use super::corner::{Corner, Slope};
use super::events::{self, Event};
use super::junctions::{Edge, Junctions};
use super::surface::{Arc, Surface};

/// A wavefront is taken to be stuck after this many events for each slope.
const MAX_EVENTS_PER_SLOPE: usize = 8;

/// The horizontal section through a roof at the height that it has reached.
pub struct Wavefront<'a> {
    corners: Vec<Corner>,
    slopes: &'a [Slope],
    height: f64,
    /// Parts of the wavefront touch when they are this close, in metres.
    touch: f64,
    /// The part of the roof below the wavefront. Its faces are numbered as `slopes` is, and the
    /// bottom face comes next.
    pub surface: Surface,
}

impl<'a> Wavefront<'a> {
    /// Starts a wavefront on `rings` at height 0.
    pub fn new(rings: &[Ring], slopes: &'a [Slope], touch: f64) -> Self {
        let (mut corners, mut surface) = (Vec::new(), Surface::default());
        for ring in rings {
            let first = corners.len();
            for (index, &at) in ring.iter().enumerate() {
                let (node, next) =
                    (surface.add_node(at.extend(0.0)), first + (index + 1) % ring.len());
                corners.push(Corner { at, velocity: DVec2::ZERO, face: node, next, node });
                surface.add_arc([node, next], node, slopes.len());
            }
        }
        Self { corners, slopes, height: 0.0, touch, surface }
    }

    /// Advances to the height `until`, or to the last event if the roof closes sooner. Returns
    /// `None` if rounding has tangled the wavefront.
    pub fn rise_to(&mut self, until: f64) -> Option<()> {
        self.rebuild(None)?;
        for _ in 0..=MAX_EVENTS_PER_SLOPE * self.slopes.len() {
            let remaining = until - self.height;
            let next = events::next(&self.corners, self.slopes, self.touch, remaining);
            let step = next.map_or(remaining, |next| next.rise);
            if self.corners.is_empty() || step.is_infinite() {
                return Some(());
            }
            self.corners.iter_mut().for_each(|corner| corner.at += corner.velocity * step);
            self.height = if next.is_some() { self.height + step } else { until };
            self.rebuild(next.map(|next| next.event))?;
            if next.is_none() {
                return Some(());
            }
        }
        None
    }

    /// Ends every face at the present height. Each edge goes on to sweep the face that `successor`
    /// gives for its old one.
    pub fn switch_faces(&mut self, successor: impl Fn(usize) -> usize) {
        let nodes: Vec<_> = self
            .corners
            .iter()
            .map(|corner| self.surface.add_node(corner.at.extend(self.height)))
            .collect();
        self.trace(|corner| Some(nodes[corner]));
        for (corner, &node) in self.corners.iter_mut().zip(&nodes) {
            self.surface.add_arc([node, nodes[corner.next]], successor(corner.face), corner.face);
            self.surface.pin(node);
            (corner.face, corner.node) = (successor(corner.face), node);
        }
    }

    /// Adds to the skeleton the arc that each corner has traced, if `end` returns the node at which
    /// that corner stops.
    fn trace(&mut self, end: impl Fn(usize) -> Option<usize>) {
        for before in &self.corners {
            let corner = self.corners[before.next];
            if let Some(node) = end(before.next) {
                self.surface.add_arc([corner.node, node], before.face, corner.face);
            }
        }
    }

    /// Joins the parts that touch, drops those that have no area, and starts new corners where
    /// anything changed. Returns `None` if the result is tangled.
    fn rebuild(&mut self, event: Option<Event>) -> Option<()> {
        let mut junctions = Junctions::new(&self.corners, event, self.touch);
        let mut level_arcs = junctions.cancel_opposite_edges();
        let next = junctions.successors()?;
        let Junctions { positions, of_corner, mut edges, mut changed } = junctions;
        while let Some((slow, fast)) = (0..edges.len())
            .flat_map(|edge| [(edge, next[edge]), (next[edge], edge)])
            .find(|&(a, b)| self.slopes[edges[a].face].is_overtaken_by(self.slopes[edges[b].face]))
        {
            let Edge { ends, face } = edges[slow];
            level_arcs.push(Arc { ends, left: edges[fast].face, right: face });
            edges[slow].face = edges[fast].face;
        }
        level_arcs.iter().flat_map(|arc| arc.ends).for_each(|junction| changed[junction] = true);

        let mut nodes = vec![0; positions.len()];
        for (corner, &junction) in self.corners.iter().zip(&of_corner) {
            nodes[junction] = corner.node;
        }
        for junction in (0..positions.len()).filter(|&junction| changed[junction]) {
            nodes[junction] = self.surface.add_node(positions[junction].extend(self.height));
        }
        self.trace(|corner| changed[of_corner[corner]].then(|| nodes[of_corner[corner]]));
        for Arc { ends, left, right } in level_arcs {
            self.surface.add_arc(ends.map(|junction| nodes[junction]), left, right);
        }

        let corner = |(&Edge { ends: [start, _], face }, &next): (&Edge, &usize)| Corner {
            at: positions[start],
            velocity: DVec2::ZERO,
            face,
            next,
            node: nodes[start],
        };
        self.corners = edges.iter().zip(&next).map(corner).collect();
        for (edge, &next) in edges.iter().zip(&next) {
            let velocity = self.slopes[edge.face].corner_velocity(self.slopes[edges[next].face]);
            self.corners[next].velocity = velocity;
        }
        self.corners.iter().all(|corner| corner.velocity.is_finite()).then_some(())
    }
}
