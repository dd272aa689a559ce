//! Obstacles such as buildings, which are taken to be upright prisms.

use glam::DVec2;
use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, RTree};
use terrane_base::Warn;
use terrane_geo::Feature;
use terrane_geometry::edges;

use super::attributes;
use crate::ground::Ground;
use crate::warning::Warning;

/// An edge of an obstacle's outline, with the index of that obstacle.
type Side = GeomWithData<Line<[f64; 2]>, usize>;

/// What is known of one obstacle besides its outline.
struct Prism {
    /// The least x of the outline.
    west: f64,
    /// The altitude of the obstacle's top in metres, which is infinite if it states no height.
    top: f64,
}

/// The obstacles on a ground, with a spatial index of their outlines.
pub struct Obstacles {
    sides: RTree<Side>,
    prisms: Vec<Prism>,
    /// The greatest extent of any obstacle from west to east.
    widest: f64,
}

/// An edge of an obstacle near a tree.
pub struct ObstacleSide {
    /// The ends of the edge, relative to the tree's foot.
    pub ends: [DVec2; 2],
    /// The index of the obstacle.
    pub obstacle: usize,
    /// The altitude of the obstacle's top in metres, or in a tree's `Surroundings`, its height
    /// above the tree's foot. It is infinite if the obstacle states no height.
    pub top: f64,
}

impl Obstacles {
    /// Makes an obstacle of each feature that is an area, and warns of the others. An obstacle's
    /// height is measured from the highest ground at its corners.
    pub fn new(features: &[Feature], ground: &Ground, warnings: &mut dyn Warn<Warning>) -> Self {
        let (mut sides, mut prisms, mut widest) = (Vec::new(), Vec::new(), 0.0_f64);
        for feature in features.iter().filter(|feature| feature.is_area) {
            let (mut west, mut east, mut floor) = (f64::MAX, f64::MIN, f64::MIN);
            for ring in &feature.parts {
                for edge in edges(ring) {
                    let [from, to] = edge.map(|corner| ground.position_of(corner));
                    (west, east, floor) =
                        (west.min(from.x), east.max(from.x), floor.max(ground.height(from)));
                    sides.extend(
                        (from != to)
                            .then(|| Side::new(Line::new(from.into(), to.into()), prisms.len())),
                    );
                }
            }
            prisms.push(Prism {
                west,
                top: floor + attributes::height(feature).unwrap_or(f64::INFINITY),
            });
            widest = widest.max(east - west);
        }
        if let count @ 1.. = features.len() - prisms.len() {
            warnings.warn(Warning::ObstaclesNotAreas { count });
        }
        Self { sides: RTree::bulk_load(sides), prisms, widest }
    }

    pub fn is_empty(&self) -> bool {
        self.prisms.is_empty()
    }

    /// Tells whether a position is outside all obstacles, by at least `clearance` metres.
    pub fn is_free(&self, position: DVec2, clearance: f64) -> bool {
        if self.is_empty() {
            return true;
        }
        // A ray to the east crosses an obstacle's outline an odd number of times if it starts
        // inside. An obstacle that starts east of the position is skipped, since the ray may end
        // within it.
        let ray = AABB::from_corners(position.into(), [position.x + self.widest, position.y]);
        let crosses = |side: &&Side| {
            let [from, to] = [side.geom().from, side.geom().to].map(DVec2::from);
            (from.y > position.y) != (to.y > position.y)
                && from.x + (to.x - from.x) * (position.y - from.y) / (to.y - from.y) > position.x
                && self.prisms[side.data].west <= position.x
        };
        let mut crossed: Vec<_> = self
            .sides
            .locate_in_envelope_intersecting(ray)
            .filter(crosses)
            .map(|side| side.data)
            .collect();
        crossed.sort_unstable();
        crossed.chunk_by(|a, b| a == b).all(|run| run.len() % 2 == 0)
            && self.walls_near(position, clearance).next().is_none()
    }

    /// Lists the walls within `reach` metres of a position, with their ends relative to it.
    pub fn walls_near(&self, position: DVec2, reach: f64) -> impl Iterator<Item = ObstacleSide> {
        self.sides.locate_within_distance(position.into(), reach * reach).map(move |side| {
            ObstacleSide {
                ends: [side.geom().from, side.geom().to].map(|end| DVec2::from(end) - position),
                obstacle: side.data,
                top: self.prisms[side.data].top,
            }
        })
    }
}
