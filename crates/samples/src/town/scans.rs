//! A town's scans: from the air, and of its fronts.

use glam::{DVec2, DVec3};
use terrane_compute::random::{Stream, hash};
use terrane_geo::Cloud;

use super::Town;

/// The greatest error from the air, and from the street.
const NOISE: [f32; 2] = [0.05, 0.012];
/// No house reaches farther from its middle.
const REACH: f64 = 12.0;
/// Classes of LAS.
const GROUND: u8 = 2;
const TREE: u8 = 5;
const BUILDING: u8 = 6;

impl Town {
    /// Classified points in colour between a south-west and a north-east corner, about `spacing_m`
    /// apart.
    pub fn scan_from_above(&self, corners: [[f64; 2]; 2], spacing_m: f64) -> Cloud {
        let [low, high] = corners.map(DVec2::from);
        let counts = ((high - low) / spacing_m).round().as_uvec2();
        let (mut cloud, mut random) =
            (Cloud::default(), Stream::new(hash(self.seed, low.x as u32), low.y as u32));
        for row in 0..counts.y {
            let y = low.y + f64::from(row) * spacing_m;
            let houses: Vec<_> =
                self.houses.iter().filter(|it| (it.middle.y - y).abs() < REACH).collect();
            let trees: Vec<_> =
                self.trees.iter().filter(|(at, radius)| (at.y - y).abs() < *radius).collect();
            for column in 0..counts.x {
                let mut between = |low: f32, high: f32| f64::from(random.between(low, high));
                let at = DVec2::new(low.x + f64::from(column) * spacing_m, y)
                    + DVec2::new(between(0.1, 0.9), between(0.1, 0.9)) * spacing_m;
                let mut near = houses.iter().filter(|it| (it.middle.x - at.x).abs() < REACH);
                let roof =
                    near.find_map(|it| Some((it.height(at.into())?, BUILDING, it.colours[1])));
                let crown =
                    trees.iter().find(|(middle, radius)| middle.truncate().distance(at) < *radius);
                let crown = crown.map(|(middle, radius)| {
                    (middle.z + radius * between(-1.0, 1.0), TREE, [70, 110, 50])
                });
                let (z, class, colour) =
                    roof.or(crown).unwrap_or_else(|| (self.ground(at), GROUND, [118, 146, 66]));
                cloud.points.push([at.x, at.y, z + between(-NOISE[0], NOISE[0])]);
                cloud.classes.push(class);
                cloud.colours.push(colour);
            }
        }
        cloud
    }

    /// Unclassified points in colour on each house's front, about `spacing_m` apart. Glass returns
    /// few.
    pub fn scan_fronts(&self, spacing_m: f64) -> Cloud {
        let (mut cloud, mut random) = (Cloud::default(), Stream::new(self.seed, 31));
        for house in &self.houses {
            let counts =
                (DVec2::new(2.0 * house.half.x, house.eaves - house.ground) / spacing_m).as_uvec2();
            for index in 0..counts.x * counts.y {
                let mut between = |low: f32, high: f32| f64::from(random.between(low, high));
                let [x, z] = [index % counts.x, index / counts.x]
                    .map(|at| (f64::from(at) + between(0.2, 0.8)) * spacing_m);
                let (x, z) = (x - house.half.x, z + house.ground);
                let is_in = |[left, right, bottom, top]: &[f64; 4]| {
                    (*left..*right).contains(&x) && (*bottom..*top).contains(&z)
                };
                let (depth, colour) = match house.openings.iter().position(is_in) {
                    None => (0.0, house.colours[0]),
                    Some(0) => (0.22, [96, 60, 40]),
                    Some(_) if between(0.0, 1.0) < 0.3 => (0.14, [50, 62, 76]),
                    Some(_) => continue,
                };
                let at =
                    house.world(DVec2::new(x, depth - house.half.y + between(-NOISE[1], NOISE[1])));
                if z > self.ground(at) {
                    cloud.points.push(DVec3::from((at, z)).into());
                    cloud.colours.push(colour);
                }
            }
        }
        cloud
    }

    /// GeoJSON, with each house's `name` and `true_roof`.
    pub fn footprints(&self) -> serde_json::Value {
        let feature = |house: &super::TrueHouse| {
            let mut ring: Vec<_> =
                house.outline().iter().map(|at| at.map(|it| (it * 1e3).round() / 1e3)).collect();
            ring.push(ring[0]);
            serde_json::json!({
                "type": "Feature",
                "properties": { "name": house.name, "true_roof": house.roof },
                "geometry": { "type": "Polygon", "coordinates": [ring] },
            })
        };
        serde_json::json!({
            "type": "FeatureCollection",
            "crs": { "type": "name", "properties": { "name": Self::CRS } },
            "features": self.houses.iter().map(feature).collect::<Vec<_>>(),
        })
    }
}
