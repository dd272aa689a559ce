//! A terrace of houses behind parked cars and trees. The street runs along x, and the houses
//! stand to its north.

use glam::DVec3;
use serde::Serialize;
use terrane_compute::random::Stream;

pub(crate) const PLASTERS: [[u8; 3]; 5] =
    [[222, 200, 160], [176, 104, 84], [208, 210, 204], [196, 168, 112], [160, 180, 170]];

/// A generated street.
pub struct Street {
    pub(crate) houses: Vec<House>,
    /// Each crown's middle and radius.
    pub(crate) trees: Vec<(DVec3, f64)>,
    /// Each one's least and greatest corner.
    pub(crate) cars: Vec<[DVec3; 2]>,
    pub(crate) seed: u32,
}

pub(crate) struct House {
    pub span: [f64; 2],
    pub y: f64,
    pub eaves: f64,
    /// How far its gable rises above that.
    pub gable: f64,
    pub colour: [u8; 3],
    pub openings: Vec<TrueOpening>,
}

/// A window or door as it was generated.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct TrueOpening {
    /// `window`, `door` or `shop`.
    pub class: &'static str,
    /// Its least and greatest x and z.
    pub bounds: [f64; 4],
    /// The y of its wall.
    pub y: f64,
}

impl House {
    fn generate(left: f64, y: f64, random: &mut Stream) -> Self {
        let mut between = |low: f32, high: f32| f64::from(random.between(low, high));
        let (columns, floors) = (between(3.0, 7.0) as u32, between(3.0, 6.0) as u32);
        let (bay, storey, pier) = (between(2.2, 2.9), between(3.0, 3.4), between(0.4, 0.8));
        let (width, height) = (between(1.0, 1.4), between(1.5, 1.9));
        let (door, has_shops) = (between(0.0, columns as f32) as u32, between(0.0, 1.0) < 0.35);
        let lintel = 0.95 + height;
        let opening = |(column, floor): (u32, u32)| {
            let (x, top) =
                (left + pier + (f64::from(column) + 0.5) * bay, lintel + f64::from(floor) * storey);
            let (class, width, bottom) = match floor {
                0 if column == door => ("door", 1.2, 0.1),
                0 if has_shops => ("shop", bay - 0.5, 0.4),
                _ => ("window", width, top - height),
            };
            TrueOpening { class, bounds: [x - width / 2.0, x + width / 2.0, bottom, top], y }
        };
        let openings = (0..columns)
            .flat_map(|column| (0..floors).map(move |floor| (column, floor)))
            .map(opening)
            .collect();
        let length = 2.0 * pier + f64::from(columns) * bay;
        Self {
            span: [left, left + length],
            y,
            eaves: f64::from(floors) * storey + 0.6,
            gable: if columns <= 4 && between(0.0, 1.0) < 0.7 { 0.35 * length } else { 0.0 },
            colour: PLASTERS[between(0.0, PLASTERS.len() as f32) as usize],
            openings,
        }
    }

    pub fn top_at(&self, x: f64) -> f64 {
        let [left, right] = self.span;
        self.eaves + self.gable * 2.0 * (x - left).min(right - x) / (right - left)
    }
}

impl Street {
    /// At least `length_m` of houses.
    pub fn generate(length_m: f64, seed: u32) -> Self {
        let mut random = Stream::new(seed, 0);
        let (mut houses, mut end) = (Vec::<House>::new(), 0.0);
        while end < length_m {
            let y = 9.0 + (houses.len() % 2) as f64 * f64::from(random.between(0.3, 0.9));
            houses.push(House::generate(end, y, &mut random));
            end = houses[houses.len() - 1].span[1];
        }
        let mut row = |gaps: [f32; 2]| {
            let xs = std::iter::successors(Some(0.0), |x| {
                Some(x + f64::from(random.between(gaps[0], gaps[1])))
            });
            xs.skip(1).take_while(|&x| x < end - 3.0).collect::<Vec<_>>()
        };
        Self {
            trees: row([14.0, 26.0]).into_iter().map(|x| (DVec3::new(x, 6.3, 4.8), 1.5)).collect(),
            cars: row([6.0, 16.0])
                .into_iter()
                .map(|x| [DVec3::new(x - 2.1, 3.2, 0.2), DVec3::new(x + 2.1, 4.9, 1.45)])
                .collect(),
            houses,
            seed,
        }
    }

    /// All its openings, whether or not a scan shows them.
    pub fn openings(&self) -> Vec<TrueOpening> {
        self.houses.iter().flat_map(|house| house.openings.clone()).collect()
    }
}
