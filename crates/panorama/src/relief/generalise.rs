//! Cartographic generalisation: removes from a terrain what a picture is too small to show.

use ndarray::{ArcArray2, Array2};
use terrane_raster::filter::{blur, smoothstep};

use super::classes::majority_filter;
use crate::{Class, Cover, Terrain};

/// The radius of the majority filter, in the relief's cells. It removes specks of land cover that
/// would be smaller than a brush mark.
const SPECK_RADIUS_CELLS: f32 = 3.4;
/// A DEM's roughness, which tells whether it is noisy, is measured on at most this many rows.
const ROUGHNESS_ROWS: usize = 256;
/// A DEM counts as clean at the first of these ratios between its roughness over one cell and over
/// two, and as noisy at the second. Real slopes have about a third, and white noise has 1.
const NOISE_RATIOS: [f32; 2] = [0.4, 0.6];
/// The blur of a noisy DEM, in its own cells.
const NOISE_SIGMA_CELLS: f32 = 1.2;
/// A DEM whose cells are narrower than this many of the relief's is blurred against aliasing.
const MIN_UNBLURRED_ZOOM: f32 = 2.0;

/// A terrain's heights and land cover on their own grids, generalised for a relief with cells of
/// one size.
pub(crate) struct GeneralisedTerrain {
    /// The size of the relief's cells, in metres.
    pub(super) cell_size: f32,
    pub(super) heights: Array2<f32>,
    pub(super) classes: ArcArray2<Class>,
}

impl GeneralisedTerrain {
    /// Generalises `terrain` and `cover` for a relief whose cells are `cell_size` metres wide.
    pub fn new(terrain: &Terrain, cover: &Cover, cell_size: f32) -> Self {
        let heights = &terrain.dem().heights;
        let zoom = terrain.cell_size().element_product().sqrt() / cell_size;
        let cover_cells_per_dem_cell = cover.classes.ncols() as f32 / heights.ncols() as f32;
        let radius = (SPECK_RADIUS_CELLS * cover_cells_per_dem_cell / zoom).round() as usize;
        let classes = majority_filter(&cover.classes, radius).into();
        Self { cell_size, heights: smooth_heights(heights, zoom), classes }
    }
}

/// Blurs a DEM enough to remove its sensor's noise, and the forms that are too small for a relief
/// with `zoom` cells across each of the DEM's.
fn smooth_heights(heights: &Array2<f32>, zoom: f32) -> Array2<f32> {
    let ratio = roughness(heights, 1) / roughness(heights, 2).max(1e-6);
    let noise = smoothstep(NOISE_RATIOS[0], NOISE_RATIOS[1], ratio);
    let against_aliasing = if zoom < MIN_UNBLURRED_ZOOM { 1.0 / zoom } else { 0.0 };
    let sigma = (NOISE_SIGMA_CELLS * noise).max(against_aliasing);
    if sigma > 0.0 { blur(heights, sigma) } else { heights.clone() }
}

/// Sums the absolute second differences of `heights` over `lag` cells, along a sample of the rows.
fn roughness(heights: &Array2<f32>, lag: usize) -> f32 {
    let rows = heights.rows().into_iter().step_by(heights.nrows() / ROUGHNESS_ROWS + 1);
    let differences = rows.flat_map(|row| {
        (2 * lag..row.len()).map(move |x| (row[x] - 2.0 * row[x - lag] + row[x - 2 * lag]).abs())
    });
    differences.map(f64::from).sum::<f64>() as f32
}
