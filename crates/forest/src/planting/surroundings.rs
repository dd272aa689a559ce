//! What a tree gives way to while it is assembled: other crowns, rising ground and walls.

use std::array::from_fn;

use glam::{DVec3, Vec2, Vec3};
use terrane_geometry::nearest_on_segment;

use super::obstacles::ObstacleSide;
use super::planter::{Planter, Site};
use super::site_index::Neighbour;
use crate::library::Library;
use crate::library::crown::{BranchPoints, PointValues};
use crate::stand::ModuleInstance;

/// A new tree may reach this many times as far as its exemplar, so walls are looked for that far.
const MAX_REACH_RATIO: f64 = 1.7;
/// Neighbours are looked for within this many widths of the tree's crown.
const NEIGHBOUR_SEARCH_WIDTHS: f64 = 1.3;
/// The most neighbouring trees whose crowns a new tree's branches avoid.
const MAX_NEIGHBOURS: usize = 6;
/// The centre of a neighbour's crown is at this share of its height.
const CROWN_CENTRE_SHARE: f64 = 0.6;
/// Wood is tested against walls in steps of this share of the tree's height, and keeps one step
/// clear of them.
const WALL_STEP_SHARE: f64 = 0.01;
/// A branch's bounding sphere has this many times the reach of its outermost points, since those
/// omit the wood's radii and the corners of leaves.
const BOUNDING_RADIUS_RATIO: f64 = 1.3;
/// The radius of the sphere around a leaf card, in sides of the card. It is half the diagonal.
const CARD_RADIUS_SIDES: f64 = 0.71;

/// What stands around one tree, relative to its foot. The default is level, open ground.
#[derive(Default)]
pub struct Surroundings {
    /// The crowns of the nearest neighbours.
    crowns: Vec<Ellipsoid>,
    /// The ground's rise in one metre east and north.
    gradient: Vec2,
    /// The walls within reach. Those of one obstacle follow each other.
    walls: Vec<ObstacleSide>,
    /// The step in which wood is tested against walls, in metres.
    step: f64,
}

/// An axis-aligned ellipsoid.
struct Ellipsoid {
    centre: Vec3,
    inverse_radii: Vec3,
}

/// Lists the walls that the tree at `site` may reach, relative to its foot.
fn walls(site: &Site, planter: &Planter) -> impl Iterator<Item = ObstacleSide> {
    let reach = MAX_REACH_RATIO * planter.kinds[site.kind].measure(site.size).reach;
    let walls = planter.obstacles.walls_near(site.position.truncate(), reach);
    walls.map(|wall| ObstacleSide { top: wall.top - site.position.z, ..wall })
}

/// Tells whether the tree at `site` may reach a wall.
pub fn is_near_obstacle(site: &Site, planter: &Planter) -> bool {
    !planter.obstacles.is_empty() && walls(site, planter).next().is_some()
}

impl Surroundings {
    /// Gathers the surroundings of a site. The neighbours are taken as they are planned and not as
    /// they are assembled, so trees can be assembled in any order.
    pub fn of(site: &Site, planter: &Planter) -> Self {
        let (position, own) =
            (site.position.truncate(), planter.kinds[site.kind].measure(site.size));
        let found = planter.index.within(position, NEIGHBOUR_SEARCH_WIDTHS * own.width);
        let mut neighbours: Vec<_> = found.filter(|neighbour| neighbour.distance > 0.0).collect();
        neighbours.sort_by(|a, b| a.distance.total_cmp(&b.distance).then(a.site.cmp(&b.site)));
        let crown = |neighbour: &Neighbour| {
            let other = &planter.sites[neighbour.site];
            let measure = planter.kinds[other.kind].measure(other.size);
            let centre =
                other.position - site.position + DVec3::Z * CROWN_CENTRE_SHARE * measure.height;
            // The ellipsoid is as wide as the crown, and as tall as the tree.
            Ellipsoid {
                centre: centre.as_vec3(),
                inverse_radii: measure.normaliser() * Vec3::new(1.0, 1.0, 2.0),
            }
        };
        let mut walls: Vec<_> = walls(site, planter).collect();
        walls.sort_by_key(|wall| wall.obstacle);
        Self {
            crowns: neighbours.iter().take(MAX_NEIGHBOURS).map(crown).collect(),
            gradient: planter.ground.gradient(position).as_vec2(),
            walls,
            step: WALL_STEP_SHARE * own.height,
        }
    }

    pub fn has_no_walls(&self) -> bool {
        self.walls.is_empty()
    }

    /// Returns how crowded each of a branch's points is: 0 in the open, and about 1 in the middle
    /// of another crown or under the ground.
    #[inline]
    pub fn crowding(&self, BranchPoints([x, y, z]): &BranchPoints) -> PointValues {
        let mut sums: PointValues =
            from_fn(|k| f32::from(z[k] < self.gradient.x * x[k] + self.gradient.y * y[k]));
        for Ellipsoid { centre, inverse_radii } in &self.crowns {
            let squared =
                |value: f32, axis: usize| ((value - centre[axis]) * inverse_radii[axis]).powi(2);
            sums = from_fn(|k| {
                sums[k] + (1.0 - squared(x[k], 0) - squared(y[k], 1) - squared(z[k], 2)).max(0.0)
            });
        }
        sums
    }

    /// Tells whether any wood or leaf of a part touches an obstacle.
    pub fn blocks(&self, library: &Library, part: &ModuleInstance) -> bool {
        if self.has_no_walls() {
            return false;
        }
        let bounding_radius = BOUNDING_RADIUS_RATIO * library.hulls[part.module].reach * part.scale;
        if !self.sphere_touches(part.position, bounding_radius + self.step) {
            return false;
        }
        library.modules[part.module].sticks.iter().any(|stick| {
            let count = (stick.length() * part.scale / self.step).ceil() as usize;
            let wood = stick.resample(count.max(1)).map(|ring| (ring.position, ring.radius));
            let leaves =
                stick.leaves.iter().map(|card| (card.centre(), CARD_RADIUS_SIDES * card.size));
            wood.chain(leaves).any(|(centre, radius)| {
                self.sphere_touches(part.transform(centre), radius * part.scale + self.step)
            })
        })
    }

    /// Tells whether a sphere touches an obstacle or lies inside one. The tree's foot is outside
    /// all obstacles, so the centre is inside one if an odd number of its walls lie between the
    /// foot and the centre.
    fn sphere_touches(&self, centre: DVec3, radius: f64) -> bool {
        let point = centre.truncate();
        let is_near = |wall: &ObstacleSide| {
            let nearest =
                nearest_on_segment(point.extend(0.0), wall.ends.map(|end| end.extend(0.0)));
            nearest.point.truncate().distance_squared(point) < radius * radius
        };
        let is_between = |&&ObstacleSide { ends: [a, b], .. }: &&ObstacleSide| {
            (point.perp_dot(a) > 0.0) != (point.perp_dot(b) > 0.0)
                && ((b - a).perp_dot(-a) > 0.0) != ((b - a).perp_dot(point - a) > 0.0)
        };
        self.walls
            .chunk_by(|a, b| a.obstacle == b.obstacle)
            .filter(|walls| centre.z - radius < walls[0].top)
            .any(|walls| {
                walls.iter().any(is_near) || walls.iter().filter(is_between).count() % 2 == 1
            })
    }
}
