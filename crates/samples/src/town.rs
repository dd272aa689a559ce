//! Towns of detached houses with five kinds of roof: a village on the lake shore, or a suburb of
//! any size.

mod house;
mod scans;

use std::f32::consts::TAU;
use std::ops::Range;

use glam::{DVec2, IVec2};
use terrane_base::random::{Stream, hash};
use terrane_geo::Dem;
use terrane_raster::filter::bilinear;

use crate::Shore;
use crate::codes::{self, nlcd};
use crate::crown::Crown;
use crate::draw::Draw;
pub use house::TrueHouse;

/// The side of a suburb's square plots.
const PLOT_M: f64 = 25.0;
/// The mean height of a suburb's ground, and the height of its waves.
const SUBURB_HEIGHT_M: f64 = 300.0;
const SUBURB_WAVE_M: f64 = 4.0;
/// The distances east and north in which the waves of a suburb's ground advance by one radian.
const SUBURB_WAVE_SCALE_M: DVec2 = DVec2::new(170.0, 230.0);
/// This share of the plots have a tree, which stands this far from their south and west sides.
const TREE_SHARE: f32 = 0.5;
const TREE_INSET_M: f64 = 3.0;
/// The height of a crown's centre above the ground, and its radius.
const CROWN_HEIGHT_M: f64 = 6.0;
const CROWN_RADIUS_M: f64 = 2.5;

/// The random stream of the village's houses.
const VILLAGE_STREAM: u32 = 30;
/// The centre of the shore's lake, as shares of the DEM's columns and rows.
const LAKE_CENTRE_SHARE: DVec2 = DVec2::new(0.68, 0.92);
/// The heights above the lake of the village's three rows of houses.
const ROW_HEIGHTS_M: [f64; 3] = [1.0, 5.0, 11.0];
/// Sites for the village's houses are looked for in these directions from the lake's centre,
/// anticlockwise from east, and up to `MAX_SITE_DISTANCE_M` from it.
const SITE_DIRECTIONS_DEG: Range<i32> = 65..165;
const MAX_SITE_DISTANCE_M: i32 = 250;
/// A village house's centre lies this far inland of the contour line that its row follows.
const SETBACK_M: f64 = 6.0;
/// The least distance between the centres of two houses, and from one to the DEM's edge.
const MIN_SPACING_M: f64 = 19.0;
const EDGE_MARGIN_CELLS: f64 = 8.0;
/// A house faces down the slope, which is measured over this distance to either side.
const SLOPE_REACH_M: f64 = 12.0;
/// The centre of a house's lawn, measured from the house's centre with x along its front and y
/// towards its back.
const LAWN_CENTRE_M: DVec2 = DVec2::new(0.0, -9.0);
const LAWN_RADIUS_M: f64 = 13.0;

/// Generated houses and trees on their ground, in metres of UTM zone 32N.
pub struct Town {
    /// The houses as they were generated.
    pub houses: Vec<TrueHouse>,
    trees: Vec<Crown>,
    /// The ground of a village. That of a suburb is a formula of gentle waves.
    dem: Option<Dem>,
    seed: u32,
}

impl Town {
    /// The CRS of every town's coordinates.
    pub const CRS: &str = codes::CRS;

    /// Generates the plots of 25 m between a south-west and a north-east corner, with a house on
    /// each. A plot is the same in every suburb of this seed, so suburbs can be used as tiles.
    pub fn suburb(corners: [[f64; 2]; 2], seed: u32) -> Self {
        let [low, high] = corners.map(|at| (DVec2::from(at) / PLOT_M).round().as_ivec2());
        let mut town = Self { houses: Vec::new(), trees: Vec::new(), dem: None, seed };
        for plot in (low.y..high.y).flat_map(|y| (low.x..high.x).map(move |x| IVec2::new(x, y))) {
            let mut random = Stream::new(hash(seed, plot.x as u32), plot.y as u32);
            let facing = DVec2::from_angle(random.draw_f64(0.0..TAU));
            let (corner, name) = (plot.as_dvec2() * PLOT_M, format!("house {} {}", plot.x, plot.y));
            town.add_house(name, corner + PLOT_M / 2.0, facing, &mut random);
            if random.chance(TREE_SHARE) {
                let foot = corner + TREE_INSET_M;
                let centre = foot.extend(town.ground_height(foot) + CROWN_HEIGHT_M);
                town.trees.push(Crown { centre, radius: CROWN_RADIUS_M });
            }
        }
        town
    }

    /// Generates three rows of houses that face a lake. Returns them with their shore, whose land
    /// cover has a lawn in front of each house.
    pub fn village(seed: u32) -> (Self, Shore) {
        let mut shore = Shore::generate(seed);
        let dem = Some(shore.dem.clone());
        let mut town = Self { houses: Vec::new(), trees: Vec::new(), dem, seed };
        town.add_village_rows(&shore.dem);
        for ((row, column), code) in shore.landcover.indexed_iter_mut() {
            let at = DVec2::from(shore.dem.point([column as f64 + 0.5, row as f64 + 0.5]));
            let has_lawn_here =
                |house: &TrueHouse| house.to_local(at).distance(LAWN_CENTRE_M) < LAWN_RADIUS_M;
            if *code != nlcd::WATER && town.houses.iter().any(has_lawn_here) {
                *code = nlcd::GRASS;
            }
        }
        (town, shore)
    }

    /// Adds houses along three contours above the lake of `dem`, wherever there is room for one.
    fn add_village_rows(&mut self, dem: &Dem) {
        let (rows, columns) = (dem.heights.nrows() as f64, dem.heights.ncols() as f64);
        let point = |column: f64, row: f64| DVec2::from(dem.point([column, row]));
        let lake = point(LAKE_CENTRE_SHARE.x * columns, LAKE_CENTRE_SHARE.y * rows);
        let lake_height = f64::from(dem.heights.fold(f32::MAX, |a, &b| a.min(b)));
        let south_west = point(EDGE_MARGIN_CELLS, rows - EDGE_MARGIN_CELLS);
        let north_east = point(columns - EDGE_MARGIN_CELLS, EDGE_MARGIN_CELLS);
        let mut random = Stream::new(self.seed, VILLAGE_STREAM);
        for row_height in ROW_HEIGHTS_M {
            for degrees in SITE_DIRECTIONS_DEG {
                let inland = DVec2::from_angle(f64::from(degrees).to_radians());
                let contour = (0..MAX_SITE_DISTANCE_M)
                    .map(|metres| lake + inland * f64::from(metres))
                    .find(|&at| self.ground_height(at) > lake_height + row_height);
                let Some(centre) = contour.map(|at| at + SETBACK_M * inland) else { continue };
                let is_free =
                    self.houses.iter().all(|other| other.centre.distance(centre) > MIN_SPACING_M);
                if is_free && (centre.cmpgt(south_west) & centre.cmplt(north_east)).all() {
                    let facing = self.descent(centre).normalize_or(-inland);
                    let name = format!("house {}", self.houses.len() + 1);
                    self.add_house(name, centre, facing, &mut random);
                }
            }
        }
    }

    fn add_house(&mut self, name: String, centre: DVec2, facing: DVec2, random: &mut Stream) {
        let house = TrueHouse::generate(name, centre, facing, |at| self.ground_height(at), random);
        self.houses.push(house);
    }

    /// Returns the height of the ground at an easting and northing.
    fn ground_height(&self, at: DVec2) -> f64 {
        match &self.dem {
            Some(dem) => {
                let [x, y] = dem.cells(at.into()).map(|cells| cells as f32 - 0.5);
                bilinear(&dem.heights, x, y).into()
            }
            None => {
                let phase = at / SUBURB_WAVE_SCALE_M;
                SUBURB_HEIGHT_M + SUBURB_WAVE_M * phase.x.sin() * phase.y.cos()
            }
        }
    }

    /// Returns a vector that points down the slope around `at`, and is 0 on level ground.
    fn descent(&self, at: DVec2) -> DVec2 {
        let fall = |step: DVec2| self.ground_height(at - step) - self.ground_height(at + step);
        DVec2::from(DVec2::AXES.map(|axis| fall(axis * SLOPE_REACH_M)))
    }
}
