//! Invented summits, villages, lakes, roads, trails, lifts and pistes for generated mountains.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::Vec2;
use ndarray::Array2;
use serde_json::{Value, json};
use terrane_paint::filter::blur;

use crate::MountainRange;
use crate::erosion::neighbours;

const SUMMITS: [&str; 14] = [
    "Hochfirst",
    "Piz Alvra",
    "Grauhorn",
    "Aiguille Claire",
    "Črni vrh",
    "Cima Lunga",
    "Wetterkogel",
    "Dent du Vent",
    "Rötspitz",
    "Piz Nair",
    "Schafjöchl",
    "Punta Secca",
    "Falkenstein",
    "Tête Ronde",
];
const VILLAGES: [&str; 5] = ["Erlenau", "Sankt Firn", "Pradaval", "Moosbrück", "Lärchegg"];
const LAKES: [&str; 3] = ["Langsee", "Lej Verd", "Lac Perdu"];

/// The WorldCover codes of buildings and of water.
const BUILT: u8 = 50;
const WATER: u8 = 80;

impl MountainRange {
    /// Its landmarks as GeoJSON, with OpenStreetMap's keys.
    pub fn landmarks(&self) -> String {
        let (heights, side) = (&self.dem.heights, self.dem.heights.ncols());
        let height = |cell: usize| heights[[cell / side, cell % side]];
        let place = |at: Vec2| self.dem.point((at + 0.5).as_dvec2().into()).map(f64::round);
        let point = |cell: usize, properties: Value| {
            feature("Point", json!(place(self.position(cell))), properties)
        };
        let line = |corners: Vec<Vec2>, properties: Value| {
            feature(
                "LineString",
                corners.into_iter().map(|at| json!(place(at))).collect(),
                properties,
            )
        };
        let share = |code: u8, sigma: f32| {
            blur(&self.landcover.mapv(|own| f32::from(own == code)), sigma * side as f32)
        };
        let summits = self.spaced(heights, 0.0, 0.085, SUMMITS.len());
        let villages = self.spaced(&share(BUILT, 0.004), 0.2, 0.13, VILLAGES.len());
        let lakes = self.spaced(&share(WATER, 0.008), 0.45, 0.2, LAKES.len());

        let mut features = Vec::new();
        for (&cell, name) in summits.iter().zip(SUMMITS) {
            features.push(point(
                cell,
                json!({ "natural": "peak", "name": name, "ele": height(cell).round() }),
            ));
        }
        features.extend(
            lakes
                .iter()
                .zip(LAKES)
                .map(|(&cell, name)| point(cell, json!({ "natural": "water", "name": name }))),
        );
        for (k, (&village, name)) in villages.iter().zip(VILLAGES).enumerate() {
            features.push(point(village, json!({ "place": "village", "name": name })));
            let distance = |cell: usize| self.position(cell).distance(self.position(village));
            let nearest = |cells: &[usize]| {
                cells.iter().copied().min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
            };
            if let Some(other) = nearest(&villages[..k]) {
                features
                    .push(line(self.way(village, other, 14.0), json!({ "highway": "secondary" })));
            }
            if let Some(summit) = nearest(&summits).filter(|_| k < 3) {
                features.push(line(
                    self.way(village, summit, 5.0),
                    json!({ "highway": "path", "ref": format!("{}", 11 + k) }),
                ));
            }
            // Up the highest hill to the north, whose near side a view from the south shows.
            let within = |&cell: &usize| {
                distance(cell) < 0.13 * side as f32 && (cell / side + side / 16) < village / side
            };
            let Some(top) =
                (0..heights.len()).filter(within).max_by(|&a, &b| height(a).total_cmp(&height(b)))
            else {
                continue;
            };
            let ends =
                vec![self.position(village).lerp(self.position(top), 0.1), self.position(top)];
            features
                .push(line(ends, json!({ "aerialway": "gondola", "name": format!("{name}bahn") })));
            let difficulty = ["easy", "intermediate"][k % 2];
            features.push(line(
                self.way(top, village, 3.0),
                json!({ "piste:type": "downhill", "piste:difficulty": difficulty }),
            ));
        }
        let crs = json!({ "type": "name", "properties": { "name": self.dem.grid.crs } });
        json!({ "type": "FeatureCollection", "crs": crs, "features": features }).to_string()
    }

    fn position(&self, cell: usize) -> Vec2 {
        let side = self.dem.heights.ncols();
        Vec2::new((cell % side) as f32, (cell / side) as f32)
    }

    /// Up to `count` cells whose `values` are over `least` and the highest within a share of the
    /// side, from the highest.
    fn spaced(&self, values: &Array2<f32>, least: f32, apart: f32, count: usize) -> Vec<usize> {
        let side = values.ncols();
        let values = values.as_slice().expect("rows are contiguous");
        let is_top = |cell: &usize| {
            values[*cell] > least
                && neighbours(*cell, side).all(|(other, _)| values[other] <= values[*cell])
        };
        let mut tops: Vec<_> = (0..values.len()).filter(is_top).collect();
        tops.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
        let mut chosen: Vec<usize> = Vec::new();
        for cell in tops {
            let at = self.position(cell) / side as f32;
            let inner = (0.14..0.86).contains(&at.x) && (0.1..0.9).contains(&at.y);
            let alone = chosen
                .iter()
                .all(|&other| (self.position(other) / side as f32).distance(at) > apart);
            chosen.extend(Some(cell).filter(|_| inner && alone));
        }
        chosen.truncate(count);
        chosen
    }

    /// The easiest way between two cells, where a slope of 1 in `effort` doubles a step's cost.
    fn way(&self, from: usize, to: usize, effort: f32) -> Vec<Vec2> {
        let side = self.dem.heights.ncols();
        let at = |cell: usize| [cell / side, cell % side];
        let (mut before, mut front) =
            (vec![usize::MAX; side * side], BinaryHeap::from([Reverse((0, to, to))]));
        while let Some(Reverse((cost, cell, last))) =
            front.pop().filter(|_| before[from] == usize::MAX)
        {
            if before[cell] != usize::MAX {
                continue;
            }
            before[cell] = last;
            front.extend(neighbours(cell, side).map(|(next, length)| {
                let slope = (self.dem.heights[at(next)] - self.dem.heights[at(cell)])
                    / (length * self.dem.cell[0] as f32);
                let wet = if self.landcover[at(next)] == WATER { 30.0 } else { 1.0 };
                Reverse((
                    cost + (100.0 * length * (wet + (effort * slope).powi(2))) as u64,
                    next,
                    cell,
                ))
            }));
        }
        let cells = std::iter::successors(Some(from), |&cell| (cell != to).then(|| before[cell]));
        let corners: Vec<_> = cells.map(|cell| self.position(cell)).collect();
        let rounded = |k: usize| {
            let reach = k.min(corners.len() - 1 - k).min(2);
            corners[k - reach..=k + reach].iter().sum::<Vec2>() / (2 * reach + 1) as f32
        };
        (0..corners.len()).map(rounded).collect()
    }
}

fn feature(kind: &str, coordinates: Value, properties: Value) -> Value {
    json!({ "type": "Feature", "geometry": { "type": kind, "coordinates": coordinates }, "properties": properties })
}
