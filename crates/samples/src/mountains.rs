//! An eroded mountain range with lakes and land cover.

use fastnoise_lite::{FastNoiseLite, FractalType};
use ndarray::Array2;
use terrane_compute::random::hash;
use terrane_geo::{Dem, Grid};
use terrane_paint::filter::{blur, generate, lerp, resize, smoothstep};
use terrane_panorama::{Class, Cover, CoverOptions, Terrain};

use crate::erosion::{Drainage, erode};

/// The length of a side, and the heights of the lowest and highest ground, in metres.
const EXTENT: f32 = 20_000.0;
const FOOT: f32 = 620.0;
const SUMMIT: f32 = 3300.0;

/// A square of mountains that rise from south to north, 20 km across.
#[non_exhaustive]
pub struct MountainRange {
    /// The heights, placed in UTM zone 32N. Lakes are exactly level.
    pub dem: Dem,
    /// ESA WorldCover codes on the same grid.
    pub landcover: Array2<u8>,
}

/// Fractal noise over the unit square, with about `waves` features a side.
pub(crate) fn noise(seed: u32, stream: u32, waves: f32, side: usize) -> Array2<f32> {
    let mut noise = FastNoiseLite::with_seed((hash(seed, stream) >> 2) as i32);
    noise.set_fractal_type(Some(FractalType::FBm));
    noise.set_frequency(Some(waves / side as f32));
    generate((side, side), |x, y| noise.get_noise_2d(x as f32, y as f32))
}

impl MountainRange {
    /// Generates `side` × `side` cells; at least 32 are used.
    pub fn generate(side: usize, seed: u32) -> Self {
        let side = side.max(32);
        let mut heights = eroded(side, seed);
        let top = heights.fold(1.0_f32, |top, &height| top.max(height));
        heights.mapv_inplace(|height| lerp(FOOT, SUMMIT, height / top));
        let cell = EXTENT / side as f32;
        let drainage = Drainage::new(&heights, seed);
        let rivers = Array2::from_shape_fn((side, side), |(y, x)| {
            drainage.areas[y * side + x] * cell * cell / 1e6
        });
        // Large rivers have filled their valleys with gravel.
        let floors = blur(&rivers.mapv(|area| smoothstep(2.0, 20.0, area)), 200.0 / cell);
        let level = blur(&heights, 200.0 / cell);
        ndarray::azip!((height in &mut heights, &floor in &floors, &level in &level) {
            *height = lerp(*height, level.min(*height + 25.0), smoothstep(0.0, 0.5 * cell / 200.0, floor));
        });
        let lakes = dam_lakes(&mut heights, &drainage, &rivers);

        let grid = Grid::new([640_000.0, 5_190_000.0], [cell.into(); 2], Some("EPSG:32632"));
        let dem = Dem::new(heights, grid);
        let mut options = CoverOptions::default();
        (options.tree_line, options.snow_line) = (Some(1600.0), Some(2020.0));
        let natural = Cover::derive(
            &Terrain::new(dem.clone(), &Default::default(), &mut Vec::new()),
            &options,
        );
        let settled = noise(seed, 3, 16.0, side);
        let landcover =
            generate((side, side), |x, y| match (natural.classes[[y, x]], settled[[y, x]]) {
                _ if lakes[[y, x]] || rivers[[y, x]] > 30.0 => 80,
                (Class::Meadow, people) if dem.heights[[y, x]] < 1100.0 && people > 0.42 => 50,
                (Class::Meadow, people) if dem.heights[[y, x]] < 1000.0 && people > 0.05 => 40,
                (Class::Forest | Class::Broadleaf, people) if people < 0.25 => 10,
                (Class::Shrub, _) => 20,
                (Class::Rock, _) => 60,
                (Class::Snow, _) => 70,
                _ => 30,
            });
        Self { dem, landcover }
    }
}

/// Erodes on ever finer grids, each starting from the last with a little noise.
fn eroded(side: usize, seed: u32) -> Array2<f32> {
    let coarsest = side <= 80;
    let mut heights = if coarsest {
        Array2::zeros((side, side))
    } else {
        resize(&eroded(side / 2, seed), (side, side))
    };
    let cell = EXTENT / side as f32;
    let massifs = noise(seed, 1, 2.2, side);
    let uplift = generate((side, side), |x, y| {
        let north = 1.0 - y as f32 / side as f32 + 0.22 * massifs[[y, x]];
        lerp(0.1, 1.0, smoothstep(0.0, 0.7, north)) * (1.0 + 0.45 * massifs[[y, x]])
    });
    let bumps = noise(seed, side as u32, side as f32 / if coarsest { 16.0 } else { 8.0 }, side);
    heights += &((bumps + 1.0) * &uplift * cell * if coarsest { 1.5 } else { 0.5 });
    for round in 0..if coarsest { 30 } else { 5 } {
        erode(&mut heights, &uplift, cell, 0.22, hash(seed, round));
    }
    heights
}

/// Dams the rivers in a few places and floods the valleys behind.
fn dam_lakes(heights: &mut Array2<f32>, drainage: &Drainage, rivers: &Array2<f32>) -> Array2<bool> {
    let side = heights.ncols();
    let place = |cell: usize| [cell / side, cell % side];
    let mut lakes = Array2::from_elem((side, side), false);
    // Each lake lies on the largest river in its part of the map: rows, columns, depth in metres.
    for (rows, columns, depth) in
        [(0.78..0.8, 0.25..0.75, 95.0), (0.55..0.57, 0.1..0.45, 80.0), (0.5..0.52, 0.55..0.9, 80.0)]
    {
        let within = |range: &std::ops::Range<f32>, i: usize| {
            (range.start * side as f32..range.end * side as f32 + 1.0).contains(&(i as f32))
        };
        let sites = (0..heights.len())
            .filter(|&cell| within(&rows, cell / side) && within(&columns, cell % side));
        let dam = sites
            .max_by(|&a, &b| rivers[place(a)].total_cmp(&rivers[place(b)]))
            .expect("the part has cells");
        let level = heights[place(dam)] + depth;
        let mut upstream = vec![false; heights.len()];
        for &cell in &drainage.order {
            upstream[cell] = cell == dam || upstream[drainage.receivers[cell]];
            if upstream[cell] && heights[place(cell)] < level {
                (heights[place(cell)], lakes[place(cell)]) = (level - 0.6 * depth, true);
            }
        }
    }
    lakes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_has_relief_level_lakes_and_varied_cover() {
        for seed in [0, 1, 2] {
            let MountainRange { dem, landcover } = MountainRange::generate(128, seed);
            assert!(dem.heights.iter().all(|height| (FOOT - 60.0..SUMMIT + 30.0).contains(height)));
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
