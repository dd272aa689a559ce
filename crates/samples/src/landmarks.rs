//! Invents summits, villages, lakes, roads, trails, lifts and pistes for generated mountains.
//!
//! Cells are numbered row by row, and distances that end in `_SHARE` are shares of the map's side.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use glam::Vec2;
use ndarray::Array2;
use serde_json::{Value, json};
use terrane_raster::filter::blur;

use crate::MountainRange;
use crate::codes::worldcover;
use crate::erosion::{Neighbour, neighbours};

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

/// The least distance between two named summits, as a share of the map's side.
const SUMMIT_SPACING_SHARE: f32 = 0.085;
/// The least distance between two named villages, as a share of the map's side.
const VILLAGE_SPACING_SHARE: f32 = 0.13;
/// The least distance between two named lakes, as a share of the map's side.
const LAKE_SPACING_SHARE: f32 = 0.2;
/// Villages lie at peaks of the built-up cover after a blur with this sigma, as a share of the
/// map's side. A peak must exceed `MIN_VILLAGE_DENSITY`.
const VILLAGE_SIGMA_SHARE: f32 = 0.004;
const MIN_VILLAGE_DENSITY: f32 = 0.2;
/// Lakes are named at peaks of the water cover after a blur with this sigma, as a share of the
/// map's side. A peak must exceed `MIN_LAKE_DENSITY`.
const LAKE_SIGMA_SHARE: f32 = 0.008;
const MIN_LAKE_DENSITY: f32 = 0.45;
/// Summits, villages and lakes keep to these columns, as shares of the map's side, away from the
/// edges. `INNER_ROWS_SHARE` gives the rows.
const INNER_COLUMNS_SHARE: Range<f32> = 0.14..0.86;
const INNER_ROWS_SHARE: Range<f32> = 0.1..0.9;

/// This many villages get a trail to their nearest summit. The trails are numbered from
/// `FIRST_TRAIL_NUMBER` on.
const TRAILS: usize = 3;
const FIRST_TRAIL_NUMBER: usize = 11;
/// A lift's top lies within this distance of its village, as a share of the map's side.
const MAX_LIFT_SHARE: f32 = 0.13;
/// A lift starts this share of the way from its village to its top.
const LIFT_START: f32 = 0.1;

/// In routing a road, a slope of 1 in this many doubles the cost of a step. Trails and pistes have
/// constants of their own.
const ROAD_SLOPE_RUN: f32 = 14.0;
const TRAIL_SLOPE_RUN: f32 = 5.0;
const PISTE_SLOPE_RUN: f32 = 3.0;
/// A level step over water costs as much as this many over land.
const WATER_COST: f32 = 30.0;
/// A route's cost is counted in whole numbers, and a level step of one cell over land costs this
/// many.
const COST_UNITS: f32 = 100.0;
/// A route is smoothed over this many of its cells to either side.
const SMOOTHING_CELLS: usize = 2;

impl MountainRange {
    /// Invents landmarks that suit the terrain, and returns them as GeoJSON with OpenStreetMap's
    /// keys.
    pub fn landmarks(&self) -> String {
        let heights = &self.dem.heights;
        let summits = self.local_maxima(heights, 0.0, SUMMIT_SPACING_SHARE, SUMMITS.len());
        let built = self.density(worldcover::BUILT_UP, VILLAGE_SIGMA_SHARE);
        let villages =
            self.local_maxima(&built, MIN_VILLAGE_DENSITY, VILLAGE_SPACING_SHARE, VILLAGES.len());
        let water = self.density(worldcover::WATER, LAKE_SIGMA_SHARE);
        let lakes = self.local_maxima(&water, MIN_LAKE_DENSITY, LAKE_SPACING_SHARE, LAKES.len());

        let mut features = Vec::new();
        for (&cell, name) in summits.iter().zip(SUMMITS) {
            let tags = json!({ "natural": "peak", "name": name, "ele": self.height(cell).round() });
            features.push(self.point(cell, tags));
        }
        for (&cell, name) in lakes.iter().zip(LAKES) {
            features.push(self.point(cell, json!({ "natural": "water", "name": name })));
        }
        for (k, (&village, name)) in villages.iter().zip(VILLAGES).enumerate() {
            features.push(self.point(village, json!({ "place": "village", "name": name })));
            if let Some(other) = self.nearest(village, &villages[..k]) {
                let road = self.route(village, other, ROAD_SLOPE_RUN);
                features.push(self.line(&road, json!({ "highway": "secondary" })));
            }
            if let Some(summit) = self.nearest(village, &summits).filter(|_| k < TRAILS) {
                let trail = self.route(village, summit, TRAIL_SLOPE_RUN);
                let number = (FIRST_TRAIL_NUMBER + k).to_string();
                features.push(self.line(&trail, json!({ "highway": "path", "ref": number })));
            }
            if let Some(top) = self.lift_top(village) {
                let start = self.position(village).lerp(self.position(top), LIFT_START);
                let tags = json!({ "aerialway": "gondola", "name": format!("{name}bahn") });
                features.push(self.line(&[start, self.position(top)], tags));
                let difficulty = ["easy", "intermediate"][k % 2];
                let tags = json!({ "piste:type": "downhill", "piste:difficulty": difficulty });
                features.push(self.line(&self.route(top, village, PISTE_SLOPE_RUN), tags));
            }
        }
        let crs = json!({ "type": "name", "properties": { "name": self.dem.grid.crs } });
        json!({ "type": "FeatureCollection", "crs": crs, "features": features }).to_string()
    }

    fn side(&self) -> usize {
        self.dem.heights.ncols()
    }

    fn row_and_column(&self, cell: usize) -> [usize; 2] {
        [cell / self.side(), cell % self.side()]
    }

    fn height(&self, cell: usize) -> f32 {
        self.dem.heights[self.row_and_column(cell)]
    }

    /// Returns a cell's column and row as a vector.
    fn position(&self, cell: usize) -> Vec2 {
        let [row, column] = self.row_and_column(cell);
        Vec2::new(column as f32, row as f32)
    }

    /// Returns the distance between two cells, in cells.
    fn distance(&self, a: usize, b: usize) -> f32 {
        self.position(a).distance(self.position(b))
    }

    fn nearest(&self, to: usize, among: &[usize]) -> Option<usize> {
        among.iter().copied().min_by(|&a, &b| self.distance(a, to).total_cmp(&self.distance(b, to)))
    }

    /// Returns the share of the land cover around each cell that has `code`.
    fn density(&self, code: u8, sigma_share: f32) -> Array2<f32> {
        blur(&self.landcover.mapv(|own| f32::from(own == code)), sigma_share * self.side() as f32)
    }

    /// Returns the highest cell near a village that lies well to its north, so that a view from the
    /// south shows the lift's slope.
    fn lift_top(&self, village: usize) -> Option<usize> {
        let side = self.side();
        let is_suitable = |&cell: &usize| {
            self.distance(cell, village) < MAX_LIFT_SHARE * side as f32
                && (cell / side + side / 16) < village / side
        };
        let cells = (0..self.dem.heights.len()).filter(is_suitable);
        cells.max_by(|&a, &b| self.height(a).total_cmp(&self.height(b)))
    }

    /// Returns up to `count` cells where `values` has a local maximum above `least`, the highest
    /// first. They lie more than `spacing_share` of the side apart, and away from the edges.
    fn local_maxima(
        &self,
        values: &Array2<f32>,
        least: f32,
        spacing_share: f32,
        count: usize,
    ) -> Vec<usize> {
        let (side, values) = (self.side(), values.as_slice().expect("rows are contiguous"));
        let is_maximum = |&cell: &usize| {
            values[cell] > least
                && neighbours(cell, side).all(|other| values[other.cell] <= values[cell])
        };
        let mut maxima: Vec<_> = (0..values.len()).filter(is_maximum).collect();
        maxima.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
        let mut chosen: Vec<usize> = Vec::new();
        for cell in maxima {
            let at = self.position(cell) / side as f32;
            let is_inner = INNER_COLUMNS_SHARE.contains(&at.x) && INNER_ROWS_SHARE.contains(&at.y);
            let is_alone = (chosen.iter())
                .all(|&other| (self.position(other) / side as f32).distance(at) > spacing_share);
            if is_inner && is_alone {
                chosen.push(cell);
            }
        }
        chosen.truncate(count);
        chosen
    }

    /// Finds the cheapest route between two cells by Dijkstra's algorithm, and returns its smoothed
    /// positions. A slope of 1 in `slope_run` doubles the cost of a step.
    fn route(&self, from: usize, to: usize, slope_run: f32) -> Vec<Vec2> {
        // The search runs backwards, so that each settled cell knows its next cell towards `to`.
        let mut next_cells = vec![usize::MAX; self.dem.heights.len()];
        let mut front = BinaryHeap::from([Reverse((0, to, to))]);
        while let Some(Reverse((cost, cell, next))) =
            front.pop().filter(|_| next_cells[from] == usize::MAX)
        {
            if next_cells[cell] != usize::MAX {
                continue;
            }
            next_cells[cell] = next;
            for Neighbour { cell: other, distance } in neighbours(cell, self.side()) {
                let slope =
                    (self.height(other) - self.height(cell)) / (distance * self.dem.cell[0] as f32);
                let is_water = self.landcover[self.row_and_column(other)] == worldcover::WATER;
                let level_cost = if is_water { WATER_COST } else { 1.0 };
                let step = COST_UNITS * distance * (level_cost + (slope_run * slope).powi(2));
                front.push(Reverse((cost + step as u64, other, cell)));
            }
        }
        let cells =
            std::iter::successors(Some(from), |&cell| (cell != to).then(|| next_cells[cell]));
        let positions: Vec<_> = cells.map(|cell| self.position(cell)).collect();
        let smoothed = |k: usize| {
            let reach = k.min(positions.len() - 1 - k).min(SMOOTHING_CELLS);
            positions[k - reach..=k + reach].iter().sum::<Vec2>() / (2 * reach + 1) as f32
        };
        (0..positions.len()).map(smoothed).collect()
    }

    /// Converts a position in cells to whole metres in the DEM's CRS.
    fn coordinates(&self, position: Vec2) -> Value {
        json!(self.dem.point((position + 0.5).as_dvec2().into()).map(f64::round))
    }

    fn point(&self, cell: usize, tags: Value) -> Value {
        feature("Point", self.coordinates(self.position(cell)), tags)
    }

    fn line(&self, positions: &[Vec2], tags: Value) -> Value {
        feature("LineString", positions.iter().map(|&at| self.coordinates(at)).collect(), tags)
    }
}

fn feature(kind: &str, coordinates: Value, tags: Value) -> Value {
    let geometry = json!({ "type": kind, "coordinates": coordinates });
    json!({ "type": "Feature", "geometry": geometry, "properties": tags })
}
