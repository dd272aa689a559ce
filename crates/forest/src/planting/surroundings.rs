//! What a growing tree gives way to: other crowns, rising ground and walls.

use std::array::from_fn;

use glam::{DVec3, Vec2, Vec3};

use super::obstacles::Wall;
use super::{Planting, Site};
use crate::Library;
use crate::amplify::crown::{Cloud, Lanes};
use crate::stand::Placed;
use crate::sticks::nearest_on_segment;

/// A new tree may reach this many times as far as its donor.
const OVERREACH: f64 = 1.7;
/// The neighbours that count.
const NEAREST: usize = 6;
/// Wood is tested against walls in steps of this share of the tree's height.
const STEP: f64 = 0.01;

/// Around a tree's foot.
#[derive(Default)]
pub struct Surroundings {
    /// The middles of ellipsoids, and one over their radii.
    crowns: Vec<[Vec3; 2]>,
    gradient: Vec2,
    /// Those of one obstacle follow each other.
    walls: Vec<Wall>,
    step: f64,
}

impl Planting<'_> {
    fn walls(&self, site: &Site) -> impl Iterator<Item = Wall> {
        let reach = OVERREACH * self.kinds[site.kind].measure(site.size).reach;
        self.obstacles
            .near(site.position.truncate(), reach)
            .map(|wall| Wall { top: wall.top - site.position.z, ..wall })
    }

    pub fn is_cramped(&self, site: &Site) -> bool {
        !self.obstacles.is_empty() && self.walls(site).next().is_some()
    }

    /// The neighbours are taken as they are planned, so trees can be built in any order.
    pub fn surroundings(&self, site: &Site) -> Surroundings {
        let (at, own) = (site.position.truncate(), self.kinds[site.kind].measure(site.size));
        let mut near: Vec<_> =
            self.index.within(at, 1.3 * own.width).filter(|it| it.0 > 0.0).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let crown = |&(_, other): &(f64, usize)| {
            let other = &self.sites[other];
            let measure = self.kinds[other.kind].measure(other.size);
            let middle = other.position - site.position + DVec3::Z * 0.6 * measure.height;
            [middle.as_vec3(), measure.normaliser() * Vec3::new(1.0, 1.0, 2.0)]
        };
        let mut walls: Vec<_> = self.walls(site).collect();
        walls.sort_by_key(|wall| wall.obstacle);
        Surroundings {
            crowns: near.iter().take(NEAREST).map(crown).collect(),
            gradient: self.ground.gradient(at).as_vec2(),
            walls,
            step: STEP * own.height,
        }
    }
}

impl Surroundings {
    /// Whether it has no walls.
    pub fn is_clear(&self) -> bool {
        self.walls.is_empty()
    }

    /// From 0 in the open to about 1 in the middle of another crown, or under the ground.
    #[inline]
    pub fn crowding(&self, Cloud([x, y, z]): &Cloud) -> Lanes {
        let mut sums: Lanes =
            from_fn(|k| f32::from(z[k] < self.gradient.x * x[k] + self.gradient.y * y[k]));
        for [middle, shrink] in &self.crowns {
            let off = |value: f32, axis: usize| ((value - middle[axis]) * shrink[axis]).powi(2);
            sums =
                from_fn(|k| sums[k] + (1.0 - off(x[k], 0) - off(y[k], 1) - off(z[k], 2)).max(0.0));
        }
        sums
    }

    /// Whether any wood or leaf of a part touches an obstacle.
    pub fn blocks(&self, library: &Library, part: &Placed) -> bool {
        if self.is_clear()
            || !self
                .touches(part.at, 1.3 * library.forms[part.module].reach * part.scale + self.step)
        {
            return false;
        }
        library.modules[part.module].sticks.iter().any(|stick| {
            let count = (stick.length() * part.scale / self.step).ceil() as usize;
            let wood = stick.resample(count.max(1)).map(|ring| (ring.position, ring.radius));
            let leaves = stick.leaves.iter().map(|card| (card.middle(), 0.71 * card.size));
            wood.chain(leaves)
                .any(|(at, radius)| self.touches(part.place(at), radius * part.scale + self.step))
        })
    }

    /// The foot is outside, so a point is inside if an odd number of walls lie between them.
    fn touches(&self, point: DVec3, radius: f64) -> bool {
        let at = point.truncate();
        let mut obstacles = self
            .walls
            .chunk_by(|a, b| a.obstacle == b.obstacle)
            .filter(|walls| point.z - radius < walls[0].top);
        obstacles.any(|walls| {
            let is_near = |wall: &Wall| {
                nearest_on_segment(wall.ends.map(|end| end.extend(0.0)), at.extend(0.0))
                    .0
                    .truncate()
                    .distance_squared(at)
                    < radius * radius
            };
            let is_between = |&&Wall { ends: [a, b], .. }: &&Wall| {
                (at.perp_dot(a) > 0.0) != (at.perp_dot(b) > 0.0)
                    && ((b - a).perp_dot(-a) > 0.0) != ((b - a).perp_dot(at - a) > 0.0)
            };
            walls.iter().any(is_near) || walls.iter().filter(is_between).count() % 2 == 1
        })
    }
}
