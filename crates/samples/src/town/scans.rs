//! Simulates the data of a town: a scan from the air, a scan of its fronts, and its footprints.

use std::ops::Range;

use glam::{DVec2, DVec3};
use serde_json::{Value, json};
use terrane_base::random::{Stream, hash};
use terrane_geo::Cloud;

use super::Town;
use super::house::TrueHouse;
use crate::codes::las;
use crate::draw::Draw;
use crate::materials::{self, GLASS_RETURN_SHARE, Recess, STREET_NOISE_M};

/// The greatest error in height of a point that is scanned from the air.
const AIRBORNE_NOISE_M: f32 = 0.05;
/// A scan from the air has one point in each cell of a grid. This is the range of the point's place
/// in its cell along either axis, as a share of the spacing.
const AIRBORNE_JITTER: Range<f32> = 0.1..0.9;
/// The range of a point's place in its cell of the grid on a house's front, as a share of the
/// spacing.
const FRONT_JITTER: Range<f32> = 0.2..0.8;
/// No house reaches farther than this from its centre.
const MAX_HOUSE_REACH_M: f64 = 12.0;
/// The random stream of the scan of the fronts.
const FRONT_STREAM: u32 = 31;
/// Footprints are rounded to millimetres.
const MM_PER_M: f64 = 1e3;

impl Town {
    /// Scans the town from the air, between a south-west and a north-east corner. Returns
    /// classified, coloured points that lie about `spacing_m` apart.
    pub fn scan_from_above(&self, corners: [[f64; 2]; 2], spacing_m: f64) -> Cloud {
        let [low, high] = corners.map(DVec2::from);
        let counts = ((high - low) / spacing_m).round().as_uvec2();
        let mut random = Stream::new(hash(self.seed, low.x as u32), low.y as u32);
        let mut cloud = Cloud::default();
        for row in 0..counts.y {
            let y = low.y + f64::from(row) * spacing_m;
            let houses: Vec<_> = (self.houses.iter())
                .filter(|house| (house.centre.y - y).abs() < MAX_HOUSE_REACH_M)
                .collect();
            let trees: Vec<_> =
                self.trees.iter().filter(|tree| (tree.centre.y - y).abs() < tree.radius).collect();
            for column in 0..counts.x {
                let jitter =
                    DVec2::new(random.draw_f64(AIRBORNE_JITTER), random.draw_f64(AIRBORNE_JITTER));
                let at = DVec2::new(low.x + f64::from(column) * spacing_m, y) + jitter * spacing_m;
                let roof = (houses.iter())
                    .filter(|house| (house.centre.x - at.x).abs() < MAX_HOUSE_REACH_M)
                    .find_map(|house| {
                        Some((house.height(at.into())?, las::BUILDING, house.roof_colour))
                    });
                let tree =
                    trees.iter().find(|tree| tree.centre.truncate().distance(at) < tree.radius);
                let leaf = tree.map(|tree| {
                    let z = tree.centre.z + tree.radius * random.draw_f64(-1.0..1.0);
                    (z, las::HIGH_VEGETATION, materials::FOLIAGE)
                });
                let ground = || (self.ground_height(at), las::GROUND, materials::LAWN);
                let (z, class, colour) = roof.or(leaf).unwrap_or_else(ground);
                let noise = random.draw_f64(-AIRBORNE_NOISE_M..AIRBORNE_NOISE_M);
                cloud.points.push([at.x, at.y, z + noise]);
                cloud.classes.push(class);
                cloud.colours.push(colour);
            }
        }
        cloud
    }

    /// Scans the front of each house. Returns unclassified, coloured points that lie about
    /// `spacing_m` apart, and few on glass.
    pub fn scan_fronts(&self, spacing_m: f64) -> Cloud {
        let (mut cloud, mut random) = (Cloud::default(), Stream::new(self.seed, FRONT_STREAM));
        for house in &self.houses {
            let size = DVec2::new(2.0 * house.half_size.x, house.eaves - house.ground);
            let counts = (size / spacing_m).as_uvec2();
            for index in 0..counts.x * counts.y {
                let [x, z] = [index % counts.x, index / counts.x]
                    .map(|cell| (f64::from(cell) + random.draw_f64(FRONT_JITTER)) * spacing_m);
                let (x, z) = (x - house.half_size.x, z + house.ground);
                let is_in = |&[left, right, bottom, top]: &[f64; 4]| {
                    (left..right).contains(&x) && (bottom..top).contains(&z)
                };
                let Recess { depth_m, colour } = match house.openings.iter().position(is_in) {
                    None => Recess { depth_m: 0.0, colour: house.wall_colour },
                    Some(0) => materials::DOOR,
                    Some(_) if random.draw(0.0..1.0) < GLASS_RETURN_SHARE => materials::GLASS,
                    Some(_) => continue,
                };
                let noise = random.draw_f64(-STREET_NOISE_M..STREET_NOISE_M);
                let at = house.to_world(DVec2::new(x, depth_m - house.half_size.y + noise));
                if z > self.ground_height(at) {
                    cloud.points.push(DVec3::from((at, z)).into());
                    cloud.colours.push(colour);
                }
            }
        }
        cloud
    }

    /// Returns the houses' footprints as GeoJSON, each with the properties `name` and `true_roof`.
    pub fn footprints(&self) -> Value {
        let feature = |house: &TrueHouse| {
            let rounded = |at: &[f64; 2]| at.map(|metres| (metres * MM_PER_M).round() / MM_PER_M);
            let mut ring: Vec<_> = house.outline().iter().map(rounded).collect();
            ring.push(ring[0]);
            json!({
                "type": "Feature",
                "properties": { "name": house.name, "true_roof": house.roof },
                "geometry": { "type": "Polygon", "coordinates": [ring] },
            })
        };
        json!({
            "type": "FeatureCollection",
            "crs": { "type": "name", "properties": { "name": Self::CRS } },
            "features": self.houses.iter().map(feature).collect::<Vec<_>>(),
        })
    }
}
