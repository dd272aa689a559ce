//! Simulates a profile scanner on a van that drives along a street. The scanner sees only what
//! nothing hides, and glass returns few points.

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;
use terrane_base::random::Stream;
use terrane_geo::Cloud;

use crate::crown::Crown;
use crate::draw::Draw;
use crate::materials::{self, GLASS_RETURN_SHARE, Recess, STREET_NOISE_M};
use crate::street::{Cuboid, Street, TerraceHouse};

/// The scanner's height above the road.
const HEIGHT_M: f64 = 2.3;
/// The scanner's rays go this many metres forward along the street for each metre sideways.
const YAW: f64 = 0.15;
/// The lowest and the highest elevation of a profile's rays.
const SWEEP_DEG: [f64; 2] = [-60.0, 68.0];
/// The points of a profile, which is one upright sweep of the scanner, have the requested spacing
/// at this range.
const NOMINAL_RANGE_M: f64 = 13.0;
/// The road returns no points beyond this range.
const MAX_ROAD_RANGE_M: f64 = 14.0;
/// The van starts this far before the terrace, and drives this much more than the terrace's length.
const RUN_UP_M: f64 = 4.0;
const EXTRA_DRIVE_M: f64 = 6.0;
/// The rays of one sweep are tested only against objects within this distance ahead of the scanner
/// along the street, and within `LOOK_BEHIND_M` behind it.
const LOOK_AHEAD_M: f64 = 4.0;
const LOOK_BEHIND_M: f64 = 2.0;
/// The share of the rays at a window that return at all, from its glass or from the room behind.
const WINDOW_RETURN_SHARE: f32 = 0.4;
/// The thickness of a wall, which is the depth of its lintels.
const WALL_THICKNESS_M: f64 = 0.25;
/// The mean free path of a ray in a tree's crown.
const FOLIAGE_PATH_M: f64 = 0.35;
/// Half the width of a tree's square trunk.
const TRUNK_HALF_WIDTH_M: f64 = 0.15;
/// The random factor on the colour of a point.
const BRIGHTNESS: Range<f32> = 0.92..1.08;

/// The place where a ray meets a surface.
struct Hit {
    /// The distance along the ray, in metres.
    range: f64,
    colour: [u8; 3],
}

struct Ray {
    origin: DVec3,
    /// A unit vector.
    direction: DVec3,
}

impl Ray {
    /// Intersects the ray with the road, which is the plane z = 0.
    fn hit_road(&self) -> Option<Hit> {
        let range = -self.origin.z / self.direction.z;
        (self.direction.z < 0.0 && range < MAX_ROAD_RANGE_M)
            .then_some(Hit { range, colour: materials::ASPHALT })
    }

    /// Intersects the ray with a house's front. At a window, chance decides whether the ray returns
    /// from the glass, from the room behind, or not at all.
    fn hit_house(&self, house: &TerraceHouse, random: &mut Stream) -> Option<Hit> {
        let range_at = |depth: f64| (house.y + depth - self.origin.y) / self.direction.y;
        let at = self.origin + self.direction * range_at(0.0);
        ((house.left..house.right).contains(&at.x) && at.z < house.top_at(at.x)).then_some(())?;
        let is_inside = |[left, right, bottom, top]: [f64; 4]| {
            (left..right).contains(&at.x) && (bottom..top).contains(&at.z)
        };
        let Some(opening) = house.openings.iter().find(|opening| is_inside(opening.bounds)) else {
            return Some(Hit { range: range_at(0.0), colour: house.colour });
        };
        let Recess { depth_m, colour } = match random.draw(0.0..1.0) {
            _ if opening.class == "door" => materials::DOOR,
            ..GLASS_RETURN_SHARE => materials::GLASS,
            ..WINDOW_RETURN_SHARE => materials::ROOM,
            _ => return None,
        };
        // A ray that climbs may meet the lintel first.
        let [.., top] = opening.bounds;
        let to_lintel = (top - self.origin.z) / self.direction.z;
        Some(if (range_at(0.0)..range_at(depth_m.min(WALL_THICKNESS_M))).contains(&to_lintel) {
            Hit { range: to_lintel, colour: house.colour }
        } else {
            Hit { range: range_at(depth_m), colour }
        })
    }

    /// Intersects the ray with a solid box of one colour.
    fn hit_cuboid(&self, cuboid: &Cuboid, colour: [u8; 3]) -> Option<Hit> {
        let [a, b] = [cuboid.min, cuboid.max].map(|corner| (corner - self.origin) / self.direction);
        let (enter, leave) = (a.min(b).max_element(), a.max(b).min_element());
        (0.0 < enter && enter < leave).then_some(Hit { range: enter, colour })
    }

    /// Sends the ray into a crown, in which it meets a leaf after a random distance or passes
    /// through.
    fn hit_crown(&self, &Crown { centre, radius }: &Crown, random: &mut Stream) -> Option<Hit> {
        let nearest = (centre - self.origin).dot(self.direction);
        let miss_squared = centre.distance_squared(self.origin + self.direction * nearest);
        // This is NaN for a ray that misses the crown, which then fails the test below.
        let half_chord = (radius * radius - miss_squared).sqrt();
        let path = -FOLIAGE_PATH_M * random.draw_f64(1e-6..1.0).ln();
        (path < 2.0 * half_chord)
            .then_some(Hit { range: nearest - half_chord + path, colour: materials::FOLIAGE })
    }
}

/// Returns the trunk under a crown, which reaches from the ground to just above the crown's centre.
fn trunk(crown: &Crown) -> Cuboid {
    let half = TRUNK_HALF_WIDTH_M;
    Cuboid { min: crown.centre.with_z(0.0) - DVec3::new(half, half, 0.0), max: crown.centre + half }
}

impl Street {
    /// Scans the street from a passing van. Returns coloured points that lie about `spacing_m`
    /// apart on the walls.
    pub fn scan(&self, spacing_m: f64) -> Cloud {
        let length = self.houses.last().map_or(0.0, |house| house.right);
        let profile = |number: u32| {
            let x = f64::from(number) * spacing_m - RUN_UP_M;
            self.profile(x, spacing_m / NOMINAL_RANGE_M, Stream::new(self.seed, number + 1))
        };
        let profiles = 0..((length + EXTRA_DRIVE_M) / spacing_m) as u32;
        let (points, colours) = profiles.into_par_iter().flat_map_iter(profile).unzip();
        let mut cloud = Cloud::new(points);
        cloud.colours = colours;
        cloud
    }

    /// Sweeps one profile with the scanner at `x`, and returns each point with its colour.
    fn profile(&self, x: f64, step_rad: f64, mut random: Stream) -> Vec<([f64; 3], [u8; 3])> {
        let is_near = |from: f64, to: f64| from < x + LOOK_AHEAD_M && to > x - LOOK_BEHIND_M;
        let houses: Vec<_> =
            self.houses.iter().filter(|house| is_near(house.left, house.right)).collect();
        let cars: Vec<_> = self.cars.iter().filter(|car| is_near(car.min.x, car.max.x)).collect();
        let trees: Vec<_> = (self.trees.iter())
            .filter(|Crown { centre, radius }| is_near(centre.x - radius, centre.x + radius))
            .collect();
        let [lowest, highest] = SWEEP_DEG.map(f64::to_radians);
        let shoot = |number: u32| {
            let (sin, cos) = (lowest + f64::from(number) * step_rad).sin_cos();
            let ray = Ray {
                origin: DVec3::new(x, 0.0, HEIGHT_M),
                direction: DVec3::new(YAW * cos, cos, sin).normalize(),
            };
            let mut hits = Vec::from_iter(ray.hit_road());
            hits.extend(cars.iter().filter_map(|car| ray.hit_cuboid(car, materials::CAR_PAINT)));
            for crown in &trees {
                hits.extend(ray.hit_cuboid(&trunk(crown), materials::BARK));
                hits.extend(ray.hit_crown(crown, &mut random));
            }
            hits.extend(houses.iter().filter_map(|house| ray.hit_house(house, &mut random)));
            let first = hits.into_iter().min_by(|a, b| a.range.total_cmp(&b.range))?;
            let range = first.range + random.draw_f64(-STREET_NOISE_M..STREET_NOISE_M);
            let brightness = random.draw(BRIGHTNESS);
            let colour = first.colour.map(|level| (f32::from(level) * brightness) as u8);
            Some(((ray.origin + ray.direction * range).to_array(), colour))
        };
        (0..((highest - lowest) / step_rad) as u32).filter_map(shoot).collect()
    }
}
