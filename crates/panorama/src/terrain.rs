//! A DEM made whole: voids filled, and the sea made level.

mod denoise;

use ndarray::Array2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_geo::Dem;
use terrane_paint::filter::{bilinear, generate, quantiles};

use crate::regions::{self, sides};

/// A void is large when it takes more than this share of the DEM.
const LARGE_VOID: f32 = 0.03;
/// A void at the DEM's edge is already large at this share: nothing holds up its far side.
const LARGE_EDGE_VOID: f32 = 0.004;
/// Dry land is nowhere lower, so a DEM that is must show the sea floor.
const LOWEST_LAND: f32 = -450.0;
/// A void whose shore is typically this close above sea level is sea.
const LOW_SHORE: f32 = 6.0;
/// Every coast comes lower than this somewhere. Zeros with no such shore are undeclared voids.
const HIGHEST_SHORE: f32 = 50.0;
/// Fewer cells are no sea.
const MIN_SEA: usize = 16;

/// How a DEM is made whole.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct TerrainOptions {
    /// All ground at or below this height in metres is sea, and so are all large voids. Default:
    /// only wide flats at height 0, voids along a low shore, and basins deeper than any dry land.
    #[schemars(range(min = -12_000, max = 9000))]
    pub sea_level: Option<f64>,
    /// Smooth regions that are crowded with closed hollows, as failed stereo matching leaves them.
    /// Turn it off for karst and dunes.
    pub denoise: bool,
}

impl Default for TerrainOptions {
    fn default() -> Self {
        Self { sea_level: None, denoise: true }
    }
}

/// What a cell is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
pub(crate) enum Surface {
    /// Measured, or in a small void.
    #[default]
    Land,
    Sea,
    /// In a large void. Its height is only a smooth guess, and the camera keeps away.
    Unknown,
}

/// A DEM with a height in every cell.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Terrain {
    dem: Dem,
    pub(crate) surface: Array2<Surface>,
    /// The whole edge is sea, which then goes on beyond it.
    pub(crate) island: bool,
}

impl Terrain {
    /// Levels the sea and fills voids with a smooth surface that meets their rims. Measured
    /// heights on land are kept as they are, unless they are noise.
    pub fn new(mut dem: Dem, options: &TerrainOptions, warnings: &mut Vec<String>) -> Self {
        let (shape, cells) = (dem.heights.dim(), dem.heights.len() as f32);
        let level = options.sea_level.unwrap_or(0.0) as f32;
        let mut surface = Array2::from_elem(shape, Surface::Land);
        let (mut sunken, mut collar) = (0, Vec::new());
        let heights = &dem.heights;
        regions::for_each(heights.mapv(|height| height == 0.0), |region| {
            if region.len() >= MIN_SEA
                && shore(heights, region, 0.05) > HIGHEST_SHORE.max(dem.cell[1] as f32)
            {
                collar.extend_from_slice(region);
            }
        });
        collar.iter().for_each(|&cell| dem.heights[cell] = f32::NAN);
        let heights = &dem.heights;
        regions::for_each(heights.mapv(|height| height <= level), |region| {
            let flat = region.iter().filter(|&&cell| heights[cell] == level).count();
            let deep = region.iter().any(|&cell| heights[cell] < LOWEST_LAND);
            if options.sea_level.is_some()
                || flat >= MIN_SEA && 2 * flat > region.len()
                || region.len() >= MIN_SEA && deep
            {
                region.iter().for_each(|&cell| surface[cell] = Surface::Sea);
            } else {
                sunken += region.len();
            }
        });
        let (mut filled, mut unknown, mut drowned) = (0, 0, 0);
        // A steep coast has already risen by the middle of its first cell.
        let low_shore = if options.sea_level.is_some() {
            f32::MAX
        } else {
            LOW_SHORE.max(0.5 * dem.cell[1] as f32).min(HIGHEST_SHORE)
        };
        regions::for_each(heights.mapv(f32::is_nan), |region| {
            let at_edge = region.iter().any(|&cell| sides(cell, shape).count() < 4);
            let large =
                region.len() as f32 > cells * if at_edge { LARGE_EDGE_VOID } else { LARGE_VOID };
            let (kind, count) = match (shore(heights, region, 0.5) - level).abs() {
                above if above == 0.0 || large && above <= low_shore => {
                    (Surface::Sea, &mut drowned)
                }
                _ if large => (Surface::Unknown, &mut unknown),
                _ => (Surface::Land, &mut filled),
            };
            *count += region.len();
            region.iter().for_each(|&cell| surface[cell] = kind);
        });
        let mut warn = |count: usize, least: f32, text: &str| {
            let share = count as f32 / cells;
            if share > least {
                warnings.push(format!("{:.1}% of the DEM {text}", (100.0 * share).max(0.1)));
            }
        };
        warn(
            collar.len(),
            0.0,
            "is zeros far below all their neighbours, which are taken as voids",
        );
        warn(filled, 0.0, "is small voids, which are filled");
        warn(
            unknown,
            0.0,
            "is large voids, which the default view avoids; `sea_level = 0` makes them sea",
        );
        warn(drowned, 0.0, "is voids along a shore, which are taken as sea");
        warn(
            sunken,
            0.05,
            "lies below height 0 and is taken as dry land; `sea_level = 0` floods it",
        );
        dem.heights.zip_mut_with(&surface, |height, &surface| {
            if surface == Surface::Sea {
                *height = level;
            }
        });
        let voids = dem.heights.mapv(f32::is_nan);
        dem.heights = fill(&dem.heights);
        if options.denoise {
            let share = denoise::denoise(&mut dem.heights, &voids, dem.cell[1] as f32);
            warn(
                (share * cells) as usize,
                0.0,
                "is sensor noise, which is smoothed; `denoise = false` keeps it",
            );
        }
        let edges = [
            surface.row(0),
            surface.row(shape.0 - 1),
            surface.column(0),
            surface.column(shape.1 - 1),
        ];
        let island = edges.into_iter().flatten().all(|&kind| kind == Surface::Sea);
        Self { dem, surface, island }
    }

    /// The filled DEM.
    pub fn dem(&self) -> &Dem {
        &self.dem
    }

    /// Metres from the first cell's centre to the last, east and south.
    pub(crate) fn extent(&self) -> glam::Vec2 {
        let (rows, columns) = self.dem.heights.dim();
        self.cell() * glam::Vec2::new(columns as f32 - 1.0, rows as f32 - 1.0)
    }

    /// The heights of its low and its high land.
    pub(crate) fn valleys_and_summits(&self) -> [f32; 2] {
        let step = (self.surface.len().isqrt() / 128 + 1) as isize;
        let some = ndarray::s![..;step, ..;step];
        let cells = self.dem.heights.slice(some).into_iter().zip(self.surface.slice(some));
        let land = cells.filter(|cell| *cell.1 == Surface::Land).map(|cell| *cell.0);
        quantiles(land, [0.02, 0.995]).unwrap_or_default()
    }

    pub(crate) fn cell(&self) -> glam::Vec2 {
        glam::DVec2::from(self.dem.cell).as_vec2()
    }

    /// What lies at `point`, in metres east and south of the first cell's centre.
    pub(crate) fn surface_at(&self, point: glam::Vec2) -> Surface {
        let cell = (point / self.cell() + 0.5).floor();
        let inside = self.surface.get([cell.y as isize as usize, cell.x as isize as usize]);
        inside.copied().unwrap_or(if self.island { Surface::Sea } else { Surface::Unknown })
    }

    /// The fractional cell (column, row) for `point`. Beyond its edges the DEM is mirrored,
    /// or an island's sea is repeated.
    #[inline]
    pub(crate) fn cell_at(&self, point: glam::Vec2) -> glam::Vec2 {
        let extent = self.extent();
        if self.island {
            return point.clamp(glam::Vec2::ZERO, extent) / self.cell();
        }
        let inside = point.cmpge(glam::Vec2::ZERO).all() && point.cmple(extent).all();
        (if inside { point } else { extent - (point.rem_euclid(2.0 * extent) - extent).abs() })
            / self.cell()
    }

    pub(crate) fn height_at(&self, point: glam::Vec2) -> f32 {
        let cell = self.cell_at(point);
        bilinear(&self.dem.heights, cell.x, cell.y)
    }
}

/// The height below which `share` of a region's known rim lies; NaN if it has none.
fn shore(heights: &Array2<f32>, region: &[[usize; 2]], share: f32) -> f32 {
    let rim = region.iter().flat_map(|&cell| sides(cell, heights.dim())).map(|cell| heights[cell]);
    quantiles(rim.filter(|&height| !height.is_nan() && height != heights[region[0]]), [share])
        .map_or(f32::NAN, |[height]| height)
}

/// Replaces NaNs by a membrane stretched over them, solved from coarse to fine.
fn fill(heights: &Array2<f32>) -> Array2<f32> {
    const SWEEPS: usize = 12;
    if heights.len() == 1 || heights.iter().all(|height| !height.is_nan()) {
        return heights.mapv(|height| if height.is_nan() { 0.0 } else { height });
    }
    let shape = heights.dim();
    let coarse = fill(&generate((shape.0.div_ceil(2), shape.1.div_ceil(2)), |x, y| {
        let block =
            [[0, 0], [0, 1], [1, 0], [1, 1]].map(|[dy, dx]| heights.get([2 * y + dy, 2 * x + dx]));
        let known = block.into_iter().flatten().filter(|height| !height.is_nan());
        known.clone().sum::<f32>() / known.count() as f32
    }));
    let mut filled = generate(shape, |x, y| match heights[[y, x]] {
        void if void.is_nan() => bilinear(&coarse, x as f32 / 2.0 - 0.25, y as f32 / 2.0 - 0.25),
        height => height,
    });
    let voids: Vec<[usize; 2]> =
        heights.indexed_iter().filter(|cell| cell.1.is_nan()).map(|((y, x), _)| [y, x]).collect();
    for _ in 0..SWEEPS {
        for &cell in &voids {
            let (sum, count) = sides(cell, shape)
                .fold((0.0, 0.0), |(sum, count), side| (sum + filled[side], count + 1.0));
            filled[cell] = sum / count;
        }
    }
    filled
}
