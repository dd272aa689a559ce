//! Flat polygons in space.

use glam::{DAffine3, DVec2, DVec3};

use crate::boolean_ops::intersection;
use crate::clip::clip_convex;
use crate::ring::{Ring, edges};
use crate::triangle::Triangle;
use crate::triangulate::triangulate;

/// Lengths in metres and sines of angles count as zero below this.
pub const EPSILON: f64 = 1e-6;

/// A flat polygon in space. It may have holes and several parts.
#[derive(Clone, Debug)]
pub struct Face {
    /// The boundaries. Seen from the side to which the normal points, the inside is on their left.
    pub rings: Vec<Vec<DVec3>>,
    /// The unit normal.
    pub normal: DVec3,
}

impl Face {
    /// Returns the horizontal face at `height` that has these rings and faces up.
    pub fn level(rings: &[Ring], height: f64) -> Self {
        let lift = |ring: &Ring| ring.iter().map(|at| at.extend(height)).collect();
        Self { rings: rings.iter().map(lift).collect(), normal: DVec3::Z }
    }

    /// Returns the corners of all rings, in order.
    #[inline]
    pub fn corners(&self) -> impl Iterator<Item = DVec3> {
        self.rings.iter().flatten().copied()
    }

    /// Returns whether the face is vertical.
    #[inline]
    pub fn is_upright(&self) -> bool {
        self.normal.z.abs() < EPSILON
    }

    /// Returns whether the face is horizontal, facing up or down.
    #[inline]
    pub fn is_level(&self) -> bool {
        self.normal.truncate().length() < EPSILON
    }

    /// Returns the area, without that of the holes.
    pub fn area(&self) -> f64 {
        let doubled_area = |ring: &Vec<DVec3>| {
            edges(ring).map(|[a, b]| (a - ring[0]).cross(b - ring[0])).sum::<DVec3>()
        };
        self.rings.iter().map(doubled_area).sum::<DVec3>().dot(self.normal) / 2.0
    }

    /// Returns the same polygon facing the other way.
    pub fn reversed(&self) -> Self {
        let reverse = |ring: &Vec<DVec3>| ring.iter().rev().copied().collect();
        Self { rings: self.rings.iter().map(reverse).collect(), normal: -self.normal }
    }

    /// Returns the face transformed by `map`, which must not mirror.
    pub fn mapped(&self, map: DAffine3) -> Self {
        let ring = |ring: &Vec<DVec3>| ring.iter().map(|&at| map.transform_point3(at)).collect();
        let normal = (map.matrix3.inverse().transpose() * self.normal).normalize();
        Self { rings: self.rings.iter().map(ring).collect(), normal }
    }

    /// Applies a two-dimensional operation to the face in its own plane. `change` gets the rings
    /// in that plane and the plane's two axes. Returns `None` if no area is left.
    pub fn in_plane(&self, change: impl Fn(&[Ring], [DVec3; 2]) -> Vec<Ring>) -> Option<Self> {
        let (u, v) = self.normal.any_orthonormal_pair();
        let origin = self.normal * self.normal.dot(self.corners().next()?);
        let flatten =
            |ring: &Vec<DVec3>| ring.iter().map(|at| (at.dot(u), at.dot(v)).into()).collect();
        let flat: Vec<Ring> = self.rings.iter().map(flatten).collect();
        let lift = |ring: &Ring| ring.iter().map(|at| origin + u * at.x + v * at.y).collect();
        Self { rings: change(&flat, [u, v]).iter().map(lift).collect(), ..*self }.unless_empty()
    }

    fn unless_empty(self) -> Option<Self> {
        Some(self).filter(|face| face.area() > EPSILON * EPSILON)
    }

    /// Returns the part of the face whose coordinate along the unit vector `axis` lies from `low`
    /// to `high`, or `None` if that part has no area.
    pub fn between(&self, axis: DVec3, [low, high]: [f64; 2]) -> Option<Self> {
        self.beyond(axis, low)?.beyond(-axis, -high)
    }

    /// Returns the part of the face whose coordinate along `axis` is at least `least`.
    fn beyond(&self, axis: DVec3, least: f64) -> Option<Self> {
        let signed_distance =
            |at: DVec3| Some(at.dot(axis) - least).filter(|d| d.abs() > EPSILON).unwrap_or(0.0);
        if self.corners().all(|at| signed_distance(at) >= 0.0) {
            return Some(self.clone());
        }
        let inside = self.corners().find(|&at| signed_distance(at) > 0.0)?;
        if self.is_convex() {
            let rings = vec![clip_convex(&self.rings[0], signed_distance)];
            return Self { rings, ..*self }.unless_empty();
        }
        // A rectangle that is larger than the face stands in for the half-plane.
        let reach = 2.0 * self.corners().map(|at| at.distance(inside)).fold(0.0, f64::max);
        self.in_plane(|rings, [u, v]| {
            let slope = DVec2::new(axis.dot(u), axis.dot(v));
            let start = DVec2::new(inside.dot(u), inside.dot(v))
                - slope * signed_distance(inside) / slope.length_squared();
            let inwards = slope.normalize() * reach;
            let side = inwards.perp();
            let half_plane = [side, -side, inwards - side, inwards + side].map(|at| start + at);
            intersection(rings, &[half_plane.to_vec()])
        })
    }

    fn is_convex(&self) -> bool {
        let [ring] = &self.rings[..] else { return false };
        let sides: Vec<_> = edges(ring).map(|[a, b]| b - a).collect();
        edges(&sides).all(|[a, b]| a.cross(b).dot(self.normal) >= 0.0)
    }

    /// Triangulates the face without adding corners, so that faces which share an edge stay
    /// joined. The triangles cover the face exactly unless its edges cross.
    pub fn triangles(&self) -> Vec<Triangle> {
        // A vertical face is seen from the front, and any other from above or below.
        triangulate(&self.rings, |at| match self.is_upright() {
            true => DVec2::new(at.dot(DVec3::Z.cross(self.normal)), at.z),
            false => DVec2::new(at.x, at.y * self.normal.z.signum()),
        })
    }
}
