//! A drawn house front whose labels are known. Lengths are metres from its lower left corner.

use image::{Rgb, RgbImage};
use terrane::base::random::hash;

pub const WIDTH: f64 = 14.0;

// The colours of the labels.
pub const WINDOW: [u8; 3] = [255, 0, 0];
pub const WALL: [u8; 3] = [255, 255, 0];
pub const BALCONY: [u8; 3] = [128, 0, 255];
pub const DOOR: [u8; 3] = [255, 128, 0];
pub const ROOF: [u8; 3] = [0, 0, 255];
pub const SKY: [u8; 3] = [128, 255, 255];
pub const SHOP: [u8; 3] = [0, 255, 0];

/// The left and right edges of each column of windows. The columns are unevenly spaced.
pub const COLUMNS: [[f64; 2]; 4] = [[1.0, 2.2], [3.4, 4.6], [7.4, 8.9], [11.4, 12.6]];
/// The height of the ground floor.
const GROUND_FLOOR_M: f64 = 4.0;
/// The resolution of the front view.
const PIXELS_PER_M: f64 = 24.0;

/// A house with a shop, a door, one balcony, four columns of windows, and dormers.
pub struct Frontage {
    /// The heights of the floors above the ground floor.
    pub floors: Vec<f64>,
    /// The wall's colour.
    pub stone: [u8; 3],
    /// Whether the lower parts of the last column's windows are labelled as balconies. Nothing in
    /// the picture suggests that, so only a trained model can find them.
    pub has_false_balconies: bool,
}

impl Default for Frontage {
    fn default() -> Self {
        Self {
            floors: vec![3.4, 3.2, 3.2, 3.0],
            stone: [205, 185, 150],
            has_false_balconies: false,
        }
    }
}

impl Frontage {
    /// Returns the height of the eaves.
    pub fn eaves(&self) -> f64 {
        GROUND_FLOOR_M + self.floors.iter().sum::<f64>()
    }

    /// Returns the height of the ridge.
    pub fn ridge(&self) -> f64 {
        self.eaves() + 2.4
    }

    /// Returns the label and the colour of the point `x` from the left and `z` up.
    fn label_and_colour(&self, x: f64, z: f64) -> [[u8; 3]; 2] {
        let within = |at: f64, [from, to]: [f64; 2]| (from..to).contains(&at);
        let column = COLUMNS.iter().position(|&span| within(x, span));
        let glass = |[left, right]: [f64; 2]| {
            let is_bar = [left + 0.05, left.midpoint(right), right - 0.05]
                .iter()
                .any(|bar| (x - bar).abs() < 0.05);
            [WINDOW, if is_bar { [225; 3] } else { [45, 58, 80] }]
        };
        if z > self.ridge() || !within(x, [0.0, WIDTH]) && z > 0.0 {
            return [SKY, [175, 205, 245]];
        }
        if z > self.eaves() {
            let dormer = column.filter(|_| within(z - self.eaves(), [0.3, 1.7]));
            return dormer.map_or([ROOF, [105, 112, 128]], |column| glass(COLUMNS[column]));
        }
        if z < GROUND_FLOOR_M {
            let goods =
                hash((x * 3.0) as u32, (z * 3.0) as u32).to_le_bytes().map(|value| value / 3);
            return match z {
                ..0.0 => [WALL, [120; 3]],
                ..3.6 if within(x, [0.6, 9.0]) => [SHOP, [goods[0], goods[1] / 2, goods[2]]],
                ..3.0 if within(x, [11.2, 12.8]) => [DOOR, [70, 35, 25]],
                _ => [WALL, self.stone],
            };
        }
        let (mut floor, mut above) = (0, z - GROUND_FLOOR_M);
        while above > self.floors[floor] + 1e-9 {
            (floor, above) = (floor + 1, above - self.floors[floor]);
        }
        let behind = match column.filter(|_| within(above, [0.2, 2.4])) {
            Some(3) if self.has_false_balconies && above < 1.2 => [BALCONY, glass(COLUMNS[3])[1]],
            Some(column) => glass(COLUMNS[column]),
            None => [WALL, self.stone],
        };
        if floor == 1 && within(above, [0.1, 1.1]) && within(x, [0.6, 9.3]) {
            let is_railing = [x + z, x - z].iter().any(|slant| slant.rem_euclid(0.3) < 0.09);
            return [BALCONY, if is_railing { [25, 25, 32] } else { behind[1] }];
        }
        behind
    }

    /// Returns the labels and the anti-aliased picture. `place` maps a position in pixels to a
    /// point of the facade.
    pub fn render(
        &self,
        [width, height]: [u32; 2],
        place: impl Fn(f64, f64) -> [f64; 2],
    ) -> [RgbImage; 2] {
        let at = |x: u32, y: u32, [dx, dy]: [f64; 2]| {
            let [x, z] = place(f64::from(x) + dx, f64::from(y) + dy);
            self.label_and_colour(x, z)
        };
        let colour = |x, y| {
            let taps = [[0.125, 0.375], [0.375, 0.875], [0.625, 0.125], [0.875, 0.625]]
                .map(|by| at(x, y, by)[1]);
            Rgb([0, 1, 2].map(|c| {
                (taps.iter().map(|tap| u32::from(tap[c])).sum::<u32>() / 4 + hash(x, y) % 5) as u8
            }))
        };
        [
            RgbImage::from_fn(width, height, |x, y| Rgb(at(x, y, [0.5; 2])[0])),
            RgbImage::from_fn(width, height, colour),
        ]
    }

    /// Returns the labels and the picture as seen square on, with 1.5 m of sky above the ridge.
    pub fn front_view(&self) -> [RgbImage; 2] {
        let top = self.ridge() + 1.5;
        self.render([WIDTH, top].map(|side| (side * PIXELS_PER_M).round() as u32), |x, y| {
            [x / PIXELS_PER_M, top - y / PIXELS_PER_M]
        })
    }
}
