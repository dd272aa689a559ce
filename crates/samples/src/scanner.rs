//! A profile scanner on a van. It sees only what nothing hides, and glass returns few points.

use glam::DVec3;
use rayon::prelude::*;
use terrane_compute::random::Stream;
use terrane_geo::Cloud;

use crate::street::{House, Street};

const HEIGHT: f64 = 2.3;
/// The profile looks this far forward for each metre sideways.
const YAW: f64 = 0.15;
/// The degrees below and above the horizon that it sweeps.
const SWEEP: [f64; 2] = [-60.0, 68.0];
/// The spacing that is asked for holds at this range.
const RANGE: f64 = 13.0;
const NOISE: f32 = 0.012;
/// The mean free path in a crown.
const FOLIAGE: f64 = 0.35;

/// A distance along a ray, and the colour there.
type Hit = (f64, [u8; 3]);

struct Ray {
    from: DVec3,
    direction: DVec3,
}

impl Ray {
    fn house(&self, house: &House, random: &mut Stream) -> Option<Hit> {
        let distance = |depth: f64| (house.y + depth - self.from.y) / self.direction.y;
        let at = self.from + self.direction * distance(0.0);
        ((house.span[0]..house.span[1]).contains(&at.x) && at.z < house.top_at(at.x))
            .then_some(())?;
        let inside = |[left, right, bottom, top]: [f64; 4]| {
            (left..right).contains(&at.x) && (bottom..top).contains(&at.z)
        };
        let Some(opening) = house.openings.iter().find(|opening| inside(opening.bounds)) else {
            return Some((distance(0.0), house.colour));
        };
        let (depth, colour): (f64, _) = match random.between(0.0, 1.0) {
            _ if opening.class == "door" => (0.22, [96, 60, 40]),
            ..0.3 => (0.14, [50, 62, 76]),
            ..0.4 => (3.0, [120, 112, 100]),
            _ => return None,
        };
        // A ray that climbs may meet the lintel first.
        let lintel = (opening.bounds[3] - self.from.z) / self.direction.z;
        let is_stopped = (distance(0.0)..distance(depth.min(0.25))).contains(&lintel);
        Some(if is_stopped { (lintel, house.colour) } else { (distance(depth), colour) })
    }

    fn block(&self, [low, high]: [DVec3; 2], colour: [u8; 3]) -> Option<Hit> {
        let (a, b) = ((low - self.from) / self.direction, (high - self.from) / self.direction);
        let (enter, leave) = (a.min(b).max_element(), a.max(b).min_element());
        (0.0 < enter && enter < leave).then_some((enter, colour))
    }

    fn crown(&self, (middle, radius): (DVec3, f64), random: &mut Stream) -> Option<Hit> {
        let along = (middle - self.from).dot(self.direction);
        let half =
            (radius * radius - middle.distance_squared(self.from + self.direction * along)).sqrt();
        let path = -FOLIAGE * f64::from(random.between(1e-6, 1.0)).ln();
        (path < 2.0 * half).then_some((along - half + path, [70, 110, 50]))
    }
}

impl Street {
    /// Its points in colour, about `spacing_m` apart on the walls.
    pub fn scan(&self, spacing_m: f64) -> Cloud {
        let length = self.houses.last().map_or(0.0, |house| house.span[1]);
        let profile = |number: u32| {
            self.profile(
                f64::from(number) * spacing_m - 4.0,
                spacing_m / RANGE,
                Stream::new(self.seed, number + 1),
            )
        };
        let (points, colours) =
            (0..((length + 6.0) / spacing_m) as u32).into_par_iter().flat_map_iter(profile).unzip();
        let mut cloud = Cloud::new(points);
        cloud.colours = colours;
        cloud
    }

    fn profile(&self, x: f64, step: f64, mut random: Stream) -> Vec<([f64; 3], [u8; 3])> {
        let is_near = |low: f64, high: f64| low < x + 4.0 && high > x - 2.0;
        let houses: Vec<_> =
            self.houses.iter().filter(|house| is_near(house.span[0], house.span[1])).collect();
        let cars: Vec<_> = self.cars.iter().filter(|[low, high]| is_near(low.x, high.x)).collect();
        let trees: Vec<_> = self
            .trees
            .iter()
            .filter(|(at, radius)| is_near(at.x - radius, at.x + radius))
            .collect();
        let [low, high] = SWEEP.map(f64::to_radians);
        let shoot = |number: u32| {
            let (sin, cos) = (low + f64::from(number) * step).sin_cos();
            let ray = Ray {
                from: DVec3::new(x, 0.0, HEIGHT),
                direction: DVec3::new(YAW * cos, cos, sin).normalize(),
            };
            let mut hits = Vec::from_iter(
                (sin < 0.0)
                    .then(|| (-HEIGHT / ray.direction.z, [110, 108, 104]))
                    .filter(|hit| hit.0 < 14.0),
            );
            hits.extend(cars.iter().filter_map(|&&car| ray.block(car, [150, 40, 40])));
            for &&(middle, radius) in &trees {
                let trunk = [middle.with_z(0.0) - DVec3::new(0.15, 0.15, 0.0), middle + 0.15];
                hits.extend(
                    ray.block(trunk, [90, 74, 60])
                        .into_iter()
                        .chain(ray.crown((middle, radius), &mut random)),
                );
            }
            hits.extend(houses.iter().filter_map(|house| ray.house(house, &mut random)));
            let (distance, colour) = hits.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
            let point =
                ray.from + ray.direction * (distance + f64::from(random.between(-NOISE, NOISE)));
            let shade = random.between(0.92, 1.08);
            Some((point.to_array(), colour.map(|value| (f32::from(value) * shade) as u8)))
        };
        (0..((high - low) / step) as u32).filter_map(shoot).collect()
    }
}
