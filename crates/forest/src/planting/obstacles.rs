//! Buildings and the like, as upright prisms.

use glam::DVec2;
use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, RTree};
use terrane_geo::Feature;

use crate::Ground;

/// A side of the obstacle with this index.
type Side = GeomWithData<Line<[f64; 2]>, usize>;

pub struct Obstacles {
    sides: RTree<Side>,
    /// Each one's west end, and the height of its top.
    prisms: Vec<[f64; 2]>,
    /// The greatest width of any.
    widest: f64,
}

/// A wall near a tree, around its foot.
pub struct Wall {
    pub ends: [DVec2; 2],
    pub obstacle: usize,
    pub top: f64,
}

impl Obstacles {
    pub fn new(features: &[Feature], ground: &Ground, warnings: &mut Vec<String>) -> Self {
        let (mut sides, mut prisms, mut widest) = (Vec::new(), Vec::new(), 0.0_f64);
        for feature in features.iter().filter(|feature| feature.is_area) {
            let (mut west, mut east, mut floor) = (f64::MAX, f64::MIN, f64::MIN);
            for ring in &feature.parts {
                for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                    let [from, to] = [from, to].map(|corner| ground.place(corner));
                    (west, east, floor) =
                        (west.min(from.x), east.max(from.x), floor.max(ground.height(from)));
                    sides.extend(
                        (from != to)
                            .then(|| Side::new(Line::new(from.into(), to.into()), prisms.len())),
                    );
                }
            }
            prisms.push([west, floor + super::positions::height(feature).unwrap_or(f64::INFINITY)]);
            widest = widest.max(east - west);
        }
        if let count @ 1.. = features.len() - prisms.len() {
            warnings.push(format!(
                "obstacles that are points or lines are not used ({count}); buffer them into areas"
            ));
        }
        Self { sides: RTree::bulk_load(sides), prisms, widest }
    }

    pub fn is_empty(&self) -> bool {
        self.prisms.is_empty()
    }

    /// Whether a place is outside all of them, by at least `clearance`.
    pub fn is_free(&self, at: DVec2, clearance: f64) -> bool {
        if self.is_empty() {
            return true;
        }
        // A ray to the east leaves the one that it starts in an odd number of times.
        let ray = AABB::from_corners(at.into(), [at.x + self.widest, at.y]);
        let crosses = |side: &&Side| {
            let [from, to] = [side.geom().from, side.geom().to].map(DVec2::from);
            (from.y > at.y) != (to.y > at.y)
                && from.x + (to.x - from.x) * (at.y - from.y) / (to.y - from.y) > at.x
                && self.prisms[side.data][0] <= at.x
        };
        let mut crossed: Vec<_> = self
            .sides
            .locate_in_envelope_intersecting(ray)
            .filter(crosses)
            .map(|side| side.data)
            .collect();
        crossed.sort_unstable();
        crossed.chunk_by(|a, b| a == b).all(|run| run.len() % 2 == 0)
            && self.near(at, clearance).next().is_none()
    }

    /// The walls within `reach`.
    pub fn near(&self, at: DVec2, reach: f64) -> impl Iterator<Item = Wall> {
        self.sides.locate_within_distance(at.into(), reach * reach).map(move |side| Wall {
            ends: [side.geom().from, side.geom().to].map(|end| DVec2::from(end) - at),
            obstacle: side.data,
            top: self.prisms[side.data][1],
        })
    }
}
