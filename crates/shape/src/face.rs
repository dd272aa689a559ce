//! Flat polygons in space.
#![expect(missing_docs, reason = "only Terrane's own crates see it")]

use std::collections::HashSet;

use glam::{DAffine3, DVec2, DVec3};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::plan::{self, Ring, edges};

/// Lengths and sines below this are none.
pub const TINY: f64 = 1e-6;

/// It may have holes, and several parts.
#[derive(Clone, Debug)]
pub struct Face {
    /// With the inside on their left, seen from where the normal points.
    pub rings: Vec<Vec<DVec3>>,
    pub normal: DVec3,
}

impl Face {
    /// Facing up.
    pub fn level(rings: &[Ring], height: f64) -> Self {
        let lift = |ring: &Ring| ring.iter().map(|at| at.extend(height)).collect();
        Self { rings: rings.iter().map(lift).collect(), normal: DVec3::Z }
    }

    pub fn corners(&self) -> impl Iterator<Item = DVec3> {
        self.rings.iter().flatten().copied()
    }

    pub fn is_upright(&self) -> bool {
        self.normal.z.abs() < TINY
    }

    pub fn is_level(&self) -> bool {
        self.normal.truncate().length() < TINY
    }

    pub fn area(&self) -> f64 {
        let twice = |ring: &Vec<DVec3>| {
            edges(ring).map(|[a, b]| (a - ring[0]).cross(b - ring[0])).sum::<DVec3>()
        };
        self.rings.iter().map(twice).sum::<DVec3>().dot(self.normal) / 2.0
    }

    pub fn reversed(&self) -> Self {
        let reverse = |ring: &Vec<DVec3>| ring.iter().rev().copied().collect();
        Self { rings: self.rings.iter().map(reverse).collect(), normal: -self.normal }
    }

    /// `map` must not mirror.
    pub fn mapped(&self, map: DAffine3) -> Self {
        let ring = |ring: &Vec<DVec3>| ring.iter().map(|&at| map.transform_point3(at)).collect();
        let normal = (map.matrix3.inverse().transpose() * self.normal).normalize();
        Self { rings: self.rings.iter().map(ring).collect(), normal }
    }

    /// Changes it as a polygon in its own plane. `change` also gets the plane's axes.
    pub fn in_plane(&self, change: impl Fn(&[Ring], [DVec3; 2]) -> Vec<Ring>) -> Option<Self> {
        let (u, v) = self.normal.any_orthonormal_pair();
        let foot = self.normal * self.normal.dot(self.corners().next()?);
        let flatten =
            |ring: &Vec<DVec3>| ring.iter().map(|at| (at.dot(u), at.dot(v)).into()).collect();
        let flat: Vec<Ring> = self.rings.iter().map(flatten).collect();
        let lift = |ring: &Ring| ring.iter().map(|at| foot + u * at.x + v * at.y).collect();
        Self { rings: change(&flat, [u, v]).iter().map(lift).collect(), ..*self }.unless_empty()
    }

    fn unless_empty(self) -> Option<Self> {
        Some(self).filter(|face| face.area() > TINY * TINY)
    }

    /// The part whose distance along the unit vector `axis` lies from `low` to `high`.
    pub fn between(&self, axis: DVec3, [low, high]: [f64; 2]) -> Option<Self> {
        self.beyond(axis, low)?.beyond(-axis, -high)
    }

    fn beyond(&self, axis: DVec3, least: f64) -> Option<Self> {
        let margin =
            |at: DVec3| Some(at.dot(axis) - least).filter(|d| d.abs() > TINY).unwrap_or(0.0);
        if self.corners().all(|at| margin(at) >= 0.0) {
            return Some(self.clone());
        }
        let inside = self.corners().find(|&at| margin(at) > 0.0)?;
        if self.is_convex() {
            let cut = |[a, b]: [DVec3; 2]| {
                let (from, to) = (margin(a), margin(b));
                let crossing = (from * to < 0.0).then(|| a.lerp(b, from / (from - to)));
                (from >= 0.0).then_some(a).into_iter().chain(crossing)
            };
            let rings = vec![edges(&self.rings[0]).flat_map(cut).collect()];
            return Self { rings, ..*self }.unless_empty();
        }
        let reach = 2.0 * self.corners().map(|at| at.distance(inside)).fold(0.0, f64::max);
        self.in_plane(|rings, [u, v]| {
            let slope = DVec2::new(axis.dot(u), axis.dot(v));
            let start = DVec2::new(inside.dot(u), inside.dot(v))
                - slope * margin(inside) / slope.length_squared();
            let inwards = slope.normalize() * reach;
            let side = inwards.perp();
            plan::intersection(
                rings,
                [side, -side, inwards - side, inwards + side].map(|at| start + at).to_vec(),
            )
        })
    }

    fn is_convex(&self) -> bool {
        let [ring] = &self.rings[..] else { return false };
        let sides: Vec<_> = edges(ring).map(|[a, b]| b - a).collect();
        edges(&sides).all(|[a, b]| a.cross(b).dot(self.normal) >= 0.0)
    }

    /// As seen from above or below; from the front, if it is upright.
    fn flatten(&self, at: DVec3) -> Point2<f64> {
        let (x, y) = match self.is_upright() {
            true => (at.dot(DVec3::Z.cross(self.normal)), at.z),
            false => (at.x, at.y * self.normal.z.signum()),
        };
        spade::mitigate_underflow(Point2::new(x, y))
    }

    /// Triangles between its own corners, so that faces which share an edge stay joined. They
    /// cover it exactly unless its edges cross.
    pub fn triangles(&self) -> Vec<[DVec3; 3]> {
        let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
        let (mut corners, mut sides) = (Vec::new(), Vec::new());
        for ring in &self.rings {
            let insert = |&at: &DVec3| {
                let handle = mesh.insert(self.flatten(at)).ok()?;
                corners.extend((handle.index() == corners.len()).then_some(at));
                Some(handle)
            };
            sides.extend(edges(&ring.iter().filter_map(insert).collect::<Vec<_>>()));
        }
        let fences: Vec<_> =
            sides.into_iter().flat_map(|[from, to]| mesh.try_add_constraint(from, to)).collect();
        let mut open: Vec<_> =
            fences.iter().map(|&fence| mesh.directed_edge(fence).face()).collect();
        let (mut seen, mut triangles) = (HashSet::new(), Vec::new());
        while let Some(face) = open.pop() {
            let Some(face) = face.as_inner().filter(|face| seen.insert(face.index())) else {
                continue;
            };
            triangles.push(face.vertices().map(|vertex| corners[vertex.index()]));
            let gates = face.adjacent_edges().into_iter().filter(|edge| !edge.is_constraint_edge());
            open.extend(gates.map(|edge| edge.rev().face()));
        }
        triangles
    }
}
