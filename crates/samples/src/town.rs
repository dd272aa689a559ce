//! Detached houses with five kinds of roof: a village on the lake shore, or a suburb without end.

mod house;
mod scans;

use glam::{DVec2, DVec3, IVec2};
use terrane_compute::random::{Stream, hash};
use terrane_geo::Dem;
use terrane_paint::filter::bilinear;

use crate::Shore;
pub use house::TrueHouse;

/// The side of a suburb's plots.
const PLOT: f64 = 25.0;
/// The heights above the lake of the village's rows, and the least way from house to house.
const ROWS: [f64; 3] = [1.0, 5.0, 11.0];
const APART: f64 = 19.0;
/// NLCD's grass.
const GRASS: u8 = 71;

/// Houses and trees on their ground, in UTM zone 32N.
pub struct Town {
    /// The houses.
    pub houses: Vec<TrueHouse>,
    /// Each crown's middle and radius.
    trees: Vec<(DVec3, f64)>,
    /// Without one, the ground is gently waved.
    dem: Option<Dem>,
    seed: u32,
}

impl Town {
    /// Its CRS.
    pub const CRS: &str = "EPSG:32632";

    fn ground(&self, at: DVec2) -> f64 {
        match &self.dem {
            Some(dem) => {
                let [x, y] = dem.cells(at.into()).map(|cells| cells as f32 - 0.5);
                bilinear(&dem.heights, x, y).into()
            }
            None => 300.0 + 4.0 * (at.x / 170.0).sin() * (at.y / 230.0).cos(),
        }
    }

    fn build(&mut self, name: String, middle: DVec2, facing: DVec2, random: &mut Stream) {
        let house = TrueHouse::generate(name, middle, facing, |at| self.ground(at), random);
        self.houses.push(house);
    }

    /// The plots of 25 m between a south-west and a north-east corner. Each plot is the same in
    /// any suburb of this seed.
    pub fn suburb(corners: [[f64; 2]; 2], seed: u32) -> Self {
        let [low, high] = corners.map(|at| (DVec2::from(at) / PLOT).round().as_ivec2());
        let mut town = Self { houses: Vec::new(), trees: Vec::new(), dem: None, seed };
        for plot in (low.y..high.y).flat_map(|y| (low.x..high.x).map(move |x| IVec2::new(x, y))) {
            let mut random = Stream::new(hash(seed, plot.x as u32), plot.y as u32);
            let facing = DVec2::from_angle(random.between(0.0, std::f32::consts::TAU).into());
            let corner = plot.as_dvec2() * PLOT;
            town.build(
                format!("house {} {}", plot.x, plot.y),
                corner + PLOT / 2.0,
                facing,
                &mut random,
            );
            let foot = corner + 3.0;
            town.trees
                .extend(random.chance(0.5).then(|| (foot.extend(town.ground(foot) + 6.0), 2.5)));
        }
        town
    }

    /// Three rows of houses that face the lake, and the shore with a lawn before each.
    pub fn village(seed: u32) -> (Self, Shore) {
        let mut shore = Shore::generate(seed);
        let dem = shore.dem.clone();
        let (rows, columns) = dem.heights.dim();
        let place = |column: f64, row: f64| DVec2::from(dem.point([column, row]));
        let (lake, level) = (
            place(0.68 * columns as f64, 0.92 * rows as f64),
            dem.heights.fold(f32::MAX, |a, &b| a.min(b)),
        );
        let [low, high] = [place(8.0, rows as f64 - 8.0), place(columns as f64 - 8.0, 8.0)];
        let mut town = Self { houses: Vec::new(), trees: Vec::new(), dem: Some(dem.clone()), seed };
        let (mut random, mut middles) = (Stream::new(seed, 30), Vec::<DVec2>::new());
        for (rise, degrees) in ROWS.into_iter().flat_map(|rise| (65..165).map(move |it| (rise, it)))
        {
            let way = DVec2::from_angle(f64::from(degrees).to_radians());
            let mut inland = (0..250).map(|metres| lake + way * f64::from(metres));
            let Some(front) = inland.find(|&at| town.ground(at) > f64::from(level) + rise) else {
                continue;
            };
            let middle = front + 6.0 * way;
            let is_free = middles.iter().all(|other| other.distance(middle) > APART);
            if is_free && (middle.cmpgt(low) & middle.cmplt(high)).all() {
                let fall = |step: DVec2| town.ground(middle - step) - town.ground(middle + step);
                let facing =
                    DVec2::from(DVec2::AXES.map(|axis| fall(axis * 12.0))).normalize_or(-way);
                middles.push(middle);
                town.build(format!("house {}", middles.len()), middle, facing, &mut random);
            }
        }
        for ((row, column), code) in shore.landcover.indexed_iter_mut().filter(|it| *it.1 > 11) {
            let at = place(column as f64 + 0.5, row as f64 + 0.5);
            if town
                .houses
                .iter()
                .any(|house| house.local(at).distance(DVec2::new(0.0, -9.0)) < 13.0)
            {
                *code = GRASS;
            }
        }
        (town, shore)
    }
}
