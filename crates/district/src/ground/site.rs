//! The area around which the ground is looked for.

use glam::DVec2;
use terrane_geo::{Error, Return, Spool};
use terrane_geometry::{Polygon, Rect};

/// The polygons that one building covers.
pub struct Site {
    /// The map position, in whole metres, from which the lots are measured.
    pub origin: DVec2,
    /// The polygons, each of which carries one solid.
    pub lots: Vec<Polygon>,
}

impl Site {
    /// Returns whether the map position `at` lies in any lot.
    pub fn contains(&self, at: DVec2) -> bool {
        self.lots.iter().any(|lot| lot.contains(at - self.origin))
    }

    /// Returns the distance from the map position `at` to the nearest edge of any lot.
    pub fn distance_to_boundary(&self, at: DVec2) -> f64 {
        let distances = self.lots.iter().map(|lot| lot.distance_to_boundary(at - self.origin));
        distances.fold(f64::MAX, f64::min)
    }

    /// Returns the bounding rectangle in map coordinates, with `margin` metres added all round.
    pub fn bounds(&self, margin: f64) -> Rect<f64> {
        let local = Rect::bounding(self.lots.iter().flat_map(Polygon::corners));
        let [low, high] = local.grown(margin).min_max();
        Rect::from_corners(low + self.origin, high + self.origin)
    }

    /// Reads the points in the site's [`bounds`](Self::bounds), thinned to `spacing` metres.
    pub fn read_points(
        &self,
        spool: &Spool,
        margin: f64,
        spacing: f64,
    ) -> Result<Vec<Return>, Error> {
        spool.within(self.bounds(margin).min_max().map(Into::into), spacing)
    }
}
