//! A terrace of houses behind parked cars and trees. The street runs along x at y = 0, the houses
//! stand to its north, and z is up. Lengths are metres.

use std::ops::Range;

use glam::DVec3;
use serde::Serialize;
use terrane_base::random::Stream;

use crate::crown::Crown;
use crate::draw::Draw;
use crate::materials::PLASTERS;

/// The y of the house fronts. Every second house stands back from that by a random distance.
const BUILDING_LINE_M: f64 = 9.0;
const SETBACK_M: Range<f32> = 0.3..0.9;
/// The number of a house's columns of windows, and of its floors, before rounding down.
const COLUMNS: Range<f32> = 3.0..7.0;
const FLOORS: Range<f32> = 3.0..6.0;
/// The range of the width of a bay: one column of windows with its share of wall.
const BAY_M: Range<f32> = 2.2..2.9;
/// The range of the height of a floor.
const STOREY_M: Range<f32> = 3.0..3.4;
/// The range of the width of the blank wall at either end of a house's front.
const END_PIER_M: Range<f32> = 0.4..0.8;
const WINDOW_WIDTH_M: Range<f32> = 1.0..1.4;
const WINDOW_HEIGHT_M: Range<f32> = 1.5..1.9;
const SILL_HEIGHT_M: f64 = 0.95;
const DOOR_WIDTH_M: f64 = 1.2;
const DOORSTEP_M: f64 = 0.1;
/// The share of houses whose ground floor has shop windows.
const SHOP_SHARE: f64 = 0.35;
/// The width of the wall between two shop windows.
const SHOP_PIER_M: f64 = 0.5;
/// The height of a shop window's sill above the road.
const SHOP_SILL_M: f64 = 0.4;
/// The height of the wall between the top floor's ceiling and the eaves.
const PARAPET_M: f64 = 0.6;
/// The share of the houses with at most `MAX_GABLE_COLUMNS` columns of windows that have a gable.
const GABLE_SHARE: f64 = 0.7;
const MAX_GABLE_COLUMNS: u32 = 4;
/// A gable's height for each metre of its width.
const GABLE_RISE: f64 = 0.35;

/// The distance from one tree to the next, and the y, z and radius of their crowns.
const TREE_SPACING_M: Range<f32> = 14.0..26.0;
const CROWN_Y_M: f64 = 6.3;
const CROWN_Z_M: f64 = 4.8;
const CROWN_RADIUS_M: f64 = 1.5;
/// The distance from one car to the next, and the box of a car at x = 0.
const CAR_SPACING_M: Range<f32> = 6.0..16.0;
const CAR: Cuboid = Cuboid { min: DVec3::new(-2.1, 3.2, 0.2), max: DVec3::new(2.1, 4.9, 1.45) };
/// No tree or car stands this near to the end of the terrace.
const END_CLEARANCE_M: f64 = 3.0;

/// A generated street: a terrace of houses, with trees and parked cars in front.
pub struct Street {
    pub(crate) houses: Vec<TerraceHouse>,
    pub(crate) trees: Vec<Crown>,
    pub(crate) cars: Vec<Cuboid>,
    pub(crate) seed: u32,
}

/// A box whose edges run along the axes.
pub(crate) struct Cuboid {
    pub min: DVec3,
    pub max: DVec3,
}

/// The front of one house of the terrace.
pub(crate) struct TerraceHouse {
    /// The x of the front's two ends.
    pub left: f64,
    pub right: f64,
    /// The y of the house's front wall, which is its distance from the street's axis in metres.
    pub y: f64,
    /// The height of the eaves above the road, in metres.
    eaves: f64,
    /// How far the gable rises above the eaves, or 0 if there is none.
    gable: f64,
    pub colour: [u8; 3],
    pub openings: Vec<TrueOpening>,
}

/// A window or door as it was generated, against which a reconstruction can be scored.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct TrueOpening {
    /// The kind of opening: `window`, `door` or `shop`.
    pub class: &'static str,
    /// The x of the left and right edges, and the z of the bottom and top edges, in metres.
    pub bounds: [f64; 4],
    /// The y of the opening's wall, in metres.
    pub y: f64,
}

impl TerraceHouse {
    /// Generates a random house whose front starts at x = `left` and lies at `y`.
    fn generate(left: f64, y: f64, random: &mut Stream) -> Self {
        let (columns, floors) = (random.draw(COLUMNS) as u32, random.draw(FLOORS) as u32);
        let (bay, storey) = (random.draw_f64(BAY_M), random.draw_f64(STOREY_M));
        let pier = random.draw_f64(END_PIER_M);
        let (width, height) = (random.draw_f64(WINDOW_WIDTH_M), random.draw_f64(WINDOW_HEIGHT_M));
        let door_column = random.draw(0.0..columns as f32) as u32;
        let has_shops = random.draw_f64(0.0..1.0) < SHOP_SHARE;
        let lintel = SILL_HEIGHT_M + height;
        let opening = |(column, floor): (u32, u32)| {
            let x = left + pier + (f64::from(column) + 0.5) * bay;
            let top = lintel + f64::from(floor) * storey;
            let (class, width, bottom) = match floor {
                0 if column == door_column => ("door", DOOR_WIDTH_M, DOORSTEP_M),
                0 if has_shops => ("shop", bay - SHOP_PIER_M, SHOP_SILL_M),
                _ => ("window", width, top - height),
            };
            TrueOpening { class, bounds: [x - width / 2.0, x + width / 2.0, bottom, top], y }
        };
        let openings = (0..columns)
            .flat_map(|column| (0..floors).map(move |floor| (column, floor)))
            .map(opening)
            .collect();
        let length = 2.0 * pier + f64::from(columns) * bay;
        let has_gable = columns <= MAX_GABLE_COLUMNS && random.draw_f64(0.0..1.0) < GABLE_SHARE;
        Self {
            left,
            right: left + length,
            y,
            eaves: f64::from(floors) * storey + PARAPET_M,
            gable: if has_gable { GABLE_RISE * length } else { 0.0 },
            colour: random.pick(&PLASTERS),
            openings,
        }
    }

    /// Returns the height of the front's upper edge at `x`.
    pub fn top_at(&self, x: f64) -> f64 {
        let Self { left, right, eaves, gable, .. } = *self;
        eaves + gable * 2.0 * (x - left).min(right - x) / (right - left)
    }
}

impl Street {
    /// Generates a street whose terrace is at least `length_m` long.
    pub fn generate(length_m: f64, seed: u32) -> Self {
        let mut random = Stream::new(seed, 0);
        let (mut houses, mut end) = (Vec::new(), 0.0);
        while end < length_m {
            let y = BUILDING_LINE_M + (houses.len() % 2) as f64 * random.draw_f64(SETBACK_M);
            let house = TerraceHouse::generate(end, y, &mut random);
            end = house.right;
            houses.push(house);
        }
        let mut row = |spacing: Range<f32>| {
            let xs =
                std::iter::successors(Some(0.0), |x| Some(x + random.draw_f64(spacing.clone())));
            xs.skip(1).take_while(|&x| x < end - END_CLEARANCE_M).collect::<Vec<_>>()
        };
        let tree =
            |x| Crown { centre: DVec3::new(x, CROWN_Y_M, CROWN_Z_M), radius: CROWN_RADIUS_M };
        let car = |x| Cuboid { min: CAR.min + DVec3::X * x, max: CAR.max + DVec3::X * x };
        let trees = row(TREE_SPACING_M).into_iter().map(tree).collect();
        let cars = row(CAR_SPACING_M).into_iter().map(car).collect();
        Self { houses, trees, cars, seed }
    }

    /// Lists all the street's openings, whether or not a scan shows them.
    pub fn openings(&self) -> Vec<TrueOpening> {
        self.houses.iter().flat_map(|house| house.openings.clone()).collect()
    }

    /// Returns the [`openings`](Self::openings) as the content of a JSON file, with its `version`.
    ///
    /// ```
    /// let street = terrane_samples::Street::generate(20.0, 1);
    /// assert_eq!(street.truth()["openings"][0]["y"], 9.0);
    /// ```
    pub fn truth(&self) -> serde_json::Value {
        serde_json::json!({ "version": 1, "openings": self.openings() })
    }
}
