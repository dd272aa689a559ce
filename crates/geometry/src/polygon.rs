//! The polygon with holes.

use glam::DVec2;

use crate::distance::distance_to_segment;
use crate::rect::Rect;
use crate::ring::{Ring, edges, ring_contains, signed_area};

/// A region of the plane with straight edges.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polygon {
    /// The anticlockwise outer ring, followed by the clockwise rings of the holes.
    pub rings: Vec<Ring>,
}

impl Polygon {
    /// Returns the corners of all rings, in order.
    #[inline]
    pub fn corners(&self) -> impl Iterator<Item = DVec2> {
        self.rings.iter().flatten().copied()
    }

    /// Returns the edges of all rings. Edge `i` starts at corner `i`, and has the inside on its
    /// left.
    #[inline]
    pub fn edges(&self) -> impl Iterator<Item = [DVec2; 2]> {
        self.rings.iter().flat_map(|ring| edges(ring))
    }

    /// Returns the area, without that of the holes.
    pub fn area(&self) -> f64 {
        self.rings.iter().map(|ring| signed_area(ring)).sum()
    }

    /// Returns the smallest axis-aligned rectangle that covers the polygon.
    pub fn bounding_rect(&self) -> Rect<f64> {
        Rect::bounding(self.corners())
    }

    /// Returns whether `point` lies in the polygon and in none of its holes.
    #[inline]
    pub fn contains(&self, point: DVec2) -> bool {
        self.rings.iter().filter(|ring| ring_contains(ring, point)).count() % 2 == 1
    }

    /// Returns the distance from `point` to the nearest edge, from inside or outside.
    #[inline]
    pub fn distance_to_boundary(&self, point: DVec2) -> f64 {
        self.edges().map(|edge| distance_to_segment(point, edge)).fold(f64::MAX, f64::min)
    }
}

/// The ring starts at the corner with the least coordinates.
impl From<Rect<f64>> for Polygon {
    fn from(rect: Rect<f64>) -> Self {
        let [min, max] = rect.min_max();
        Self { rings: vec![vec![min, max.with_y(min.y), max, max.with_x(min.x)]] }
    }
}
