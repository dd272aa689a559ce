//! A wooded hillside by a lake.

use ndarray::Array2;
use terrane_geo::{Dem, Grid};
use terrane_raster::filter::{generate, smoothstep};

use crate::codes::{CRS, nlcd};
use crate::noise::fractal_noise;

/// The length of a side of the square that the shore's DEM covers.
const SIDE_M: f64 = 280.0;
/// The cells along a side of the shore's DEM.
const SIDE_CELLS: usize = 140;
/// The easting and northing of the north-west corner.
const CORNER_M: [f64; 2] = [650_000.0, 5_170_000.0];
const LAKE_HEIGHT_M: f32 = 640.0;

/// How far the lake's centre lies east of the DEM's north-west corner, as a share of the side.
/// `LAKE_SOUTH_SHARE` tells how far south.
const LAKE_EAST_SHARE: f32 = 0.68;
const LAKE_SOUTH_SHARE: f32 = 0.92;
/// The lake's radius from north to south, as a share of the DEM's side.
const LAKE_RADIUS_SHARE: f32 = 0.27;
/// The lake is an ellipse whose north-south axis is this share of its east-west axis.
const LAKE_ASPECT: f32 = 0.75;
/// How far the noise of the hills shifts the shore, as a share of the side.
const HILLS_SHARE: f32 = 0.09;
/// How far the ground would rise over a whole side at its full slope.
const FULL_RISE_M: f32 = 58.0;
/// The share of the full slope that the ground has at the shore, and the share that it gains over
/// [`STEEPENING_SHARE`] of the side inland.
const SHORE_SLOPE_SHARE: f32 = 0.35;
const INLAND_SLOPE_SHARE: f32 = 0.65;
const STEEPENING_SHARE: f32 = 0.5;

/// The random streams of the hills and of the glades, and their waves along a side.
const HILLS_STREAM: u32 = 20;
const HILLS_WAVES: f32 = 1.1;
const GLADES_STREAM: u32 = 21;
const GLADES_WAVES: f32 = 2.2;
/// Grass grows where the noise of the glades (about -1 to 1) is below this. The noise counts as
/// higher by [`GLADE_LOSS_PER_M`] for each metre above the lake, up to [`MAX_BANK_M`], so the bank
/// is open.
const GLADE_THRESHOLD: f32 = 0.22;
const GLADE_LOSS_PER_M: f32 = 0.09;
const MAX_BANK_M: f32 = 6.0;
/// Broadleaves give way to conifers this far above the lake, give or take `CONIFER_LINE_WANDER_M`.
const CONIFER_LINE_M: f32 = 12.0;
const CONIFER_LINE_WANDER_M: f32 = 14.0;

/// A few hundred metres of ground that rises from a lake in the south-east.
#[non_exhaustive]
pub struct Shore {
    /// The heights in metres, placed in UTM zone 32N.
    pub dem: Dem,
    /// The land cover on the same grid, in NLCD's codes for water, grass, and broadleaf and conifer
    /// forest.
    pub landcover: Array2<u8>,
}

impl Shore {
    /// Generates a shore. Each seed gives a different one.
    pub fn generate(seed: u32) -> Self {
        let shape = (SIDE_CELLS, SIDE_CELLS);
        let hills = fractal_noise(seed, HILLS_STREAM, HILLS_WAVES, SIDE_CELLS);
        let glades = fractal_noise(seed, GLADES_STREAM, GLADES_WAVES, SIDE_CELLS);
        let rises = generate(shape, |x, y| {
            let [east, south] = [x, y].map(|at| at as f32 / SIDE_CELLS as f32);
            let from_centre =
                (LAKE_ASPECT * (east - LAKE_EAST_SHARE)).hypot(south - LAKE_SOUTH_SHARE);
            let inland = from_centre - LAKE_RADIUS_SHARE + HILLS_SHARE * hills[[y, x]];
            let slope =
                SHORE_SLOPE_SHARE + INLAND_SLOPE_SHARE * smoothstep(0.0, STEEPENING_SHARE, inland);
            FULL_RISE_M * inland.max(0.0) * slope
        });
        let landcover = generate(shape, |x, y| {
            let (rise, glade) = (rises[[y, x]], glades[[y, x]]);
            if rise <= 0.0 {
                nlcd::WATER
            } else if glade + GLADE_LOSS_PER_M * rise.min(MAX_BANK_M) < GLADE_THRESHOLD {
                nlcd::GRASS
            } else if rise < CONIFER_LINE_M + CONIFER_LINE_WANDER_M * glade {
                nlcd::DECIDUOUS_FOREST
            } else {
                nlcd::EVERGREEN_FOREST
            }
        });
        let grid = Grid::new(CORNER_M, [SIDE_M / SIDE_CELLS as f64; 2], Some(CRS));
        Self { dem: Dem::new(rises + LAKE_HEIGHT_M, grid), landcover }
    }
}
