//! An eroded mountain range with lakes and land cover.

use std::ops::Range;

use ndarray::Array2;
use terrane_base::random::hash;
use terrane_geo::{Dem, Grid};
use terrane_panorama::{Class, Cover, CoverOptions, Terrain};
use terrane_raster::filter::{blur, generate, lerp, resize, smoothstep};

use crate::codes::{CRS, worldcover};
use crate::erosion::{Drainage, erode};
use crate::noise::fractal_noise;

/// The length of a side of the square that the mountains cover.
const SIDE_M: f32 = 20_000.0;
/// The fewest cells along a side of the generated DEM.
const MIN_SIDE_CELLS: usize = 32;
/// The easting and northing of the north-west corner.
const CORNER_M: [f64; 2] = [640_000.0, 5_190_000.0];
/// The heights of the lowest and the highest ground.
const FOOT_M: f32 = 620.0;
const SUMMIT_M: f32 = 3300.0;

/// The random stream of the broad noise that varies the uplift, and so makes massifs.
const MASSIF_STREAM: u32 = 1;
/// The waves along a side of the map of the noise that makes massifs.
const MASSIF_WAVES: f32 = 2.2;
/// How far the noise of the massifs shifts the range's southern front north or south, as a share of
/// the map's side.
const MASSIF_SHIFT_SHARE: f32 = 0.22;
/// The share by which the massifs raise or lower the uplift.
const MASSIF_UPLIFT_SHARE: f32 = 0.45;
/// The tectonic uplift at the map's southern edge, relative to the heart of the range. It rises to
/// 1 over [`FRONT_SHARE`] of the side.
const FORELAND_UPLIFT: f32 = 0.1;
const FRONT_SHARE: f32 = 0.7;
/// The share of the way to the steady state that one round of erosion goes.
const EROSION_SHARE: f32 = 0.22;
/// Erosion starts on a grid with at most this many cells a side.
const MAX_COARSEST_CELLS: usize = 80;

/// How the heights on one of the ever finer grids are roughened with noise and then eroded.
struct Level {
    /// The width of the bumps of noise that are added to the heights before erosion.
    bump_cells: f32,
    /// The mean height of the bumps under full uplift, in lengths of a cell.
    bump_height: f32,
    rounds: u32,
}

const COARSEST_LEVEL: Level = Level { bump_cells: 16.0, bump_height: 1.5, rounds: 30 };
const FINER_LEVEL: Level = Level { bump_cells: 8.0, bump_height: 0.5, rounds: 5 };

/// A valley is filled with gravel as its river's catchment grows over these areas.
const GRAVEL_CATCHMENT_KM2: Range<f32> = 2.0..20.0;
/// The sigma of the blur that widens and levels the floor of a gravel-filled valley.
const FLOOR_SIGMA_M: f32 = 200.0;
/// The most that the gravel raises the ground.
const MAX_GRAVEL_M: f32 = 25.0;
/// A river with a larger catchment than this shows as water in the land cover.
const RIVER_CATCHMENT_KM2: f32 = 30.0;

/// A part of the map in which the largest river is dammed.
struct DamSite {
    /// The rows in which the dam may lie, as shares of the map's side. `columns` is measured
    /// likewise.
    rows: Range<f32>,
    columns: Range<f32>,
    height_m: f32,
}

const DAM_SITES: [DamSite; 3] = [
    DamSite { rows: 0.78..0.8, columns: 0.25..0.75, height_m: 95.0 },
    DamSite { rows: 0.55..0.57, columns: 0.1..0.45, height_m: 80.0 },
    DamSite { rows: 0.5..0.52, columns: 0.55..0.9, height_m: 80.0 },
];
/// A lake's surface lies this share of its dam's height below the dam's top.
const FREEBOARD_SHARE: f32 = 0.6;

const TREE_LINE_M: f64 = 1600.0;
const SNOW_LINE_M: f64 = 2020.0;
/// The random stream of the noise that tells how settled the land is, and its waves along a side.
const SETTLEMENT_STREAM: u32 = 3;
const SETTLEMENT_WAVES: f32 = 16.0;
/// Meadow becomes a village below this height, where the noise that tells how settled the land is
/// exceeds `MIN_VILLAGE_SETTLEMENT`.
const MAX_VILLAGE_HEIGHT_M: f32 = 1100.0;
const MIN_VILLAGE_SETTLEMENT: f32 = 0.42;
/// Meadow becomes fields below this height, where the noise that tells how settled the land is
/// exceeds `MIN_FIELD_SETTLEMENT`.
const MAX_FIELD_HEIGHT_M: f32 = 1000.0;
const MIN_FIELD_SETTLEMENT: f32 = 0.05;
/// Forest is cleared for pasture where the noise that tells how settled the land is (about -1 to 1)
/// reaches this value.
const CLEARING_SETTLEMENT: f32 = 0.25;

/// A square of mountains, 20 km across, that rise from south to north.
#[non_exhaustive]
pub struct MountainRange {
    /// The heights in metres, placed in UTM zone 32N. Lakes are exactly level.
    pub dem: Dem,
    /// The land cover on the same grid, in ESA WorldCover's codes.
    pub landcover: Array2<u8>,
}

impl MountainRange {
    /// Generates a range of `side` × `side` cells. A side of less than 32 is raised to 32.
    pub fn generate(side: usize, seed: u32) -> Self {
        let side = side.max(MIN_SIDE_CELLS);
        let mut heights = eroded(side, seed);
        let top = heights.fold(1.0_f32, |top, &height| top.max(height));
        heights.mapv_inplace(|height| lerp(FOOT_M, SUMMIT_M, height / top));
        let cell_m = SIDE_M / side as f32;
        let drainage = Drainage::new(&heights, seed);
        let catchments_km2 = Array2::from_shape_fn((side, side), |(y, x)| {
            drainage.catchment_km2(y * side + x, cell_m)
        });
        fill_valleys(&mut heights, &catchments_km2, cell_m);
        let lakes = dam_lakes(&mut heights, &drainage, &catchments_km2);
        let dem = Dem::new(heights, Grid::new(CORNER_M, [cell_m.into(); 2], Some(CRS)));
        let water = lakes | catchments_km2.mapv(|area| area > RIVER_CATCHMENT_KM2);
        Self { landcover: landcover(&dem, &water, seed), dem }
    }
}

/// Returns eroded heights of no set scale. It erodes on ever finer grids, and starts each from the
/// one before with a little noise.
fn eroded(side: usize, seed: u32) -> Array2<f32> {
    let (mut heights, level) = if side <= MAX_COARSEST_CELLS {
        (Array2::zeros((side, side)), COARSEST_LEVEL)
    } else {
        (resize(&eroded(side / 2, seed), (side, side)), FINER_LEVEL)
    };
    let cell_m = SIDE_M / side as f32;
    let massifs = fractal_noise(seed, MASSIF_STREAM, MASSIF_WAVES, side);
    let uplift = generate((side, side), |x, y| {
        let north = 1.0 - y as f32 / side as f32 + MASSIF_SHIFT_SHARE * massifs[[y, x]];
        lerp(FORELAND_UPLIFT, 1.0, smoothstep(0.0, FRONT_SHARE, north))
            * (1.0 + MASSIF_UPLIFT_SHARE * massifs[[y, x]])
    });
    let bumps = fractal_noise(seed, side as u32, side as f32 / level.bump_cells, side);
    heights += &((bumps + 1.0) * &uplift * cell_m * level.bump_height);
    for round in 0..level.rounds {
        erode(&mut heights, &uplift, cell_m, EROSION_SHARE, hash(seed, round));
    }
    heights
}

/// Levels the floors of the valleys that large rivers have filled with gravel.
fn fill_valleys(heights: &mut Array2<f32>, catchments_km2: &Array2<f32>, cell_m: f32) {
    let Range { start, end } = GRAVEL_CATCHMENT_KM2;
    let sigma = FLOOR_SIGMA_M / cell_m;
    let floors = blur(&catchments_km2.mapv(|area| smoothstep(start, end, area)), sigma);
    let smooth = blur(heights, sigma);
    // A river is one cell wide, so its blurred line is the fainter the finer the grid is.
    let full_floor = 0.5 * cell_m / FLOOR_SIGMA_M;
    ndarray::azip!((height in heights, &floor in &floors, &smooth in &smooth) {
        let filled = smooth.min(*height + MAX_GRAVEL_M);
        *height = lerp(*height, filled, smoothstep(0.0, full_floor, floor));
    });
}

/// Dams the rivers at the [`DAM_SITES`], and levels the flooded ground. Returns the lakes' cells.
fn dam_lakes(
    heights: &mut Array2<f32>,
    drainage: &Drainage,
    catchments_km2: &Array2<f32>,
) -> Array2<bool> {
    let side = heights.ncols();
    let at = |cell: usize| [cell / side, cell % side];
    let is_within = |shares: &Range<f32>, index: usize| {
        (shares.start * side as f32..shares.end * side as f32 + 1.0).contains(&(index as f32))
    };
    let mut lakes = Array2::from_elem((side, side), false);
    for DamSite { rows, columns, height_m } in DAM_SITES {
        let dam = (0..heights.len())
            .filter(|&cell| is_within(&rows, cell / side) && is_within(&columns, cell % side))
            .max_by(|&a, &b| catchments_km2[at(a)].total_cmp(&catchments_km2[at(b)]))
            .expect("the site has cells");
        let top = heights[at(dam)] + height_m;
        let mut is_upstream = vec![false; heights.len()];
        for &cell in &drainage.order {
            is_upstream[cell] = cell == dam || is_upstream[drainage.receivers[cell]];
            if is_upstream[cell] && heights[at(cell)] < top {
                heights[at(cell)] = top - FREEBOARD_SHARE * height_m;
                lakes[at(cell)] = true;
            }
        }
    }
    lakes
}

/// Derives the natural land cover from the heights, and adds `water`, villages, fields and pasture.
fn landcover(dem: &Dem, water: &Array2<bool>, seed: u32) -> Array2<u8> {
    let mut options = CoverOptions::default();
    options.tree_line = Some(TREE_LINE_M);
    options.snow_line = Some(SNOW_LINE_M);
    let terrain = Terrain::new(dem.clone(), &Default::default(), &mut Vec::new());
    let natural = Cover::derive(&terrain, &options);
    let settlement = fractal_noise(seed, SETTLEMENT_STREAM, SETTLEMENT_WAVES, water.ncols());
    generate(water.dim(), |x, y| {
        let (height, settled) = (dem.heights[[y, x]], settlement[[y, x]]);
        match natural.classes[[y, x]] {
            _ if water[[y, x]] => worldcover::WATER,
            Class::Meadow if height < MAX_VILLAGE_HEIGHT_M && settled > MIN_VILLAGE_SETTLEMENT => {
                worldcover::BUILT_UP
            }
            Class::Meadow if height < MAX_FIELD_HEIGHT_M && settled > MIN_FIELD_SETTLEMENT => {
                worldcover::CROPS
            }
            Class::Forest | Class::Broadleaf if settled < CLEARING_SETTLEMENT => worldcover::TREES,
            Class::Shrub => worldcover::SHRUBS,
            Class::Rock => worldcover::BARE,
            Class::Snow => worldcover::SNOW,
            _ => worldcover::GRASS,
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_has_relief_level_lakes_and_varied_cover() {
        for seed in [0, 1, 2] {
            let MountainRange { dem, landcover } = MountainRange::generate(128, seed);
            assert!(
                dem.heights.iter().all(|height| (FOOT_M - 60.0..SUMMIT_M + 30.0).contains(height))
            );
            assert!(
                dem.heights.row(10).mean() > dem.heights.row(120).mean().map(|south| south + 500.0)
            );
            for code in [10, 30, 60, 70, 80] {
                assert!(landcover.iter().any(|&found| found == code), "seed {seed} has no {code}");
            }
            let windows = dem.heights.windows((2, 2)).into_iter().zip(landcover.windows((2, 2)));
            let level = windows.filter(|(heights, codes)| {
                codes.iter().all(|&code| code == 80)
                    && heights.iter().all(|&h| h == heights[[0, 0]])
            });
            assert!(level.count() > 10);
        }
    }

    #[test]
    fn the_seed_alone_decides() {
        let heights = |seed| MountainRange::generate(48, seed).dem.heights;
        assert!(heights(3) == heights(3) && heights(3) != heights(4));
    }
}
