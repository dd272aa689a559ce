//! The ground in view, resampled to about the picture's resolution, generalised and lit.

mod classes;
mod detail;
mod generalise;
mod gullies;
mod light;
mod streaks;

use std::cell::LazyCell;

use glam::{Affine2, Vec2, Vec4};
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_raster::filter::{bicubic, generate, smoothstep};

use crate::brush_size::default_brush_size;
use crate::gradient::gradient;
use crate::noise::Noise;
use crate::{Camera, Class, Cover, Terrain, ViewOptions};
use classes::{ClassGrid, interpolate_class};
use detail::DetailFrame;
pub(crate) use generalise::GeneralisedTerrain;
use light::Lighting;
pub use light::SunOptions;

/// The width in the picture of one of the relief's cells at the target's distance, unless the grid
/// would then be too large.
const CELL_WIDTH_PX: f32 = 1.3;
/// The relief's grid has at most about this many cells, which bounds the memory of a view.
const MAX_CELLS: f32 = 24e6;
/// If [`MAX_CELLS`] widens the cells by more than this factor, their classes are interpolated.
const MAX_UNINTERPOLATED_WIDENING: f32 = 1.2;
/// The relief's grid reaches beyond the view by this share of the view's width, because ground out
/// there may still cast shadows into the view.
const MARGIN_SHARE: f32 = 0.03;

/// The width of the streaks along the fall lines, at a brush size of 1.
const STREAK_WIDTH_PX: f32 = 7.0;
/// The streaks that run down the slopes fade in between these exaggerated slopes, as rise over run.
const STREAK_SLOPES: [f32; 2] = [0.05, 0.4];

/// Noise displaces the borders of land cover by up to this many of the cover's cells, which hides
/// the raster's grid.
const BORDER_JITTER_CELLS: f32 = 0.45;
/// The feature size of the noise that displaces the borders of land cover, in the cover's cells.
const BORDER_NOISE_SIZE_CELLS: f32 = 1.6;
/// The smallest feature size of the noise that displaces the borders of land cover, in the units of
/// the [`DetailFrame`], which are about the relief's cells.
const MIN_BORDER_NOISE_SIZE: f32 = 5.0;
/// In a still picture, the noise that displaces the borders of land cover is sampled this many
/// times across each of its features.
const STILL_SAMPLES_PER_FEATURE: f32 = 2.0;
/// In a flight, the noise that displaces the borders of land cover is sampled this many times
/// across each of its features. A coarser grid would shimmer as it slides over the ground.
const FLIGHT_SAMPLES_PER_FEATURE: f32 = 4.0;

/// The heights, classes and light of the ground in view, on a grid that is aligned with the camera.
/// Columns count to the right, and rows count away from the camera.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Relief {
    /// The distance between cells, in metres.
    pub cell: f32,
    /// The position of cell `[0, 0]` in camera coordinates (metres right of and ahead of the
    /// camera).
    pub origin: Vec2,
    /// The heights in metres, with peaks enlarged and gullies added, but not exaggerated.
    pub heights: Array2<f32>,
    classes: ClassGrid,
    /// Each cell's shading, shadow, steepness and pattern of streaks, which
    /// [`appearance`](Self::appearance) interpolates.
    #[serde(rename = "looks")]
    appearance: Array2<[u8; 4]>,
}

/// Returns the distance between cells, in metres, that suits a picture with this many `columns`.
pub(crate) fn ideal_cell_size(camera: &Camera, columns: u32) -> f32 {
    CELL_WIDTH_PX * camera.width_at_target() / columns as f32
}

/// Where the grid of a [`Relief`] lies on the ground.
struct GridLayout {
    /// The numbers of rows and columns.
    shape: (usize, usize),
    /// The distance between cells, in metres.
    cell_size: f32,
    /// The position of cell `[0, 0]` in camera coordinates (metres right of and ahead of the
    /// camera).
    origin: Vec2,
    /// The position of cell `[0, 0]` in terrain coordinates (metres east and south).
    corner: Vec2,
    /// The step to the next column, in terrain coordinates (metres east and south).
    right: Vec2,
    /// The step to the next row, in terrain coordinates (metres east and south).
    forward: Vec2,
}

impl GridLayout {
    /// Lays a grid over all that `camera` sees, for a picture with this many `columns`.
    fn new(camera: &Camera, columns: u32) -> Self {
        let width = camera.width_at_target();
        let size = Vec2::new(2.0 * camera.tan_half_fov * camera.far, camera.length())
            + 2.0 * MARGIN_SHARE * width;
        let cell_size = ideal_cell_size(camera, columns).max((size.x * size.y / MAX_CELLS).sqrt());
        let origin = Vec2::new(-size.x / 2.0, camera.near - MARGIN_SHARE * width);
        let shape = ((size.y / cell_size) as usize + 2, (size.x / cell_size) as usize + 2);
        let corner = camera.camera_to_terrain(origin.x, origin.y);
        let [right, forward] = [Vec2::X, Vec2::Y].map(|axis| {
            let end = origin + axis * size;
            (camera.camera_to_terrain(end.x, end.y) - corner) / axis.dot(size) * cell_size
        });
        Self { shape, cell_size, origin, corner, right, forward }
    }

    /// Returns the terrain coordinates (metres east and south) of column `x` and row `y`.
    #[inline]
    fn point(&self, x: usize, y: usize) -> Vec2 {
        self.corner + self.right * x as f32 + self.forward * y as f32
    }

    /// Returns the coordinate frame of the noise from which gullies, streaks and ragged borders are
    /// invented. With a `fixed_unit` in metres, it is fixed to the ground. Without one, it is this
    /// grid.
    fn detail_frame(&self, terrain: &Terrain, fixed_unit: Option<f32>) -> DetailFrame {
        let Self { cell_size, corner, right, forward, .. } = *self;
        let cells_per_dem_cell = terrain.cell_size().element_product().sqrt() / cell_size;
        match fixed_unit {
            None => DetailFrame {
                from_cells: Affine2::IDENTITY,
                units_per_dem_cell: cells_per_dem_cell,
                cells_per_unit: 1.0,
            },
            Some(unit) => DetailFrame {
                from_cells: Affine2::from_cols(right / unit, forward / unit, corner / unit),
                units_per_dem_cell: cells_per_dem_cell * cell_size / unit,
                cells_per_unit: unit / cell_size,
            },
        }
    }
}

impl Relief {
    /// Resamples and lights the ground that `camera` sees.
    ///
    /// A flight passes the terrain that all its frames have in common as `shared`. The invented
    /// detail is then fixed to the ground, at the size that suits the cells of `shared`. For a still
    /// picture, the terrain is generalised for this grid, and the detail is laid out on it.
    pub fn new(
        terrain: &Terrain,
        cover: &Cover,
        camera: &Camera,
        options: &ViewOptions,
        shared: Option<&GeneralisedTerrain>,
        seed: u32,
    ) -> Self {
        let grid = GridLayout::new(camera, options.size[0]);
        let GridLayout { shape, cell_size, origin, .. } = grid;
        let frame = grid.detail_frame(terrain, shared.map(|shared| shared.cell_size));
        let own = LazyCell::new(|| GeneralisedTerrain::new(terrain, cover, cell_size));
        let source = shared.unwrap_or_else(|| &own);
        let dem_cell = |x, y| terrain.cell_at(camera.peak_warps.true_point(grid.point(x, y)));
        let mut heights = generate(shape, |x, y| {
            let at = dem_cell(x, y);
            camera.peak_warps.shown_height(grid.point(x, y), bicubic(&source.heights, at.x, at.y))
        });

        let cover_cells_per_dem_cell = cover.classes.ncols() as f32 / source.heights.ncols() as f32;
        let jitter = border_jitter(shape, frame, cover_cells_per_dem_cell, shared.is_some(), seed);
        let cover_cell = |x: usize, y: usize| {
            (dem_cell(x, y) + 0.5) * cover_cells_per_dem_cell - 0.5 + jitter(x, y)
        };
        let classes =
            generate(shape, |x, y| interpolate_class(source.classes.view(), cover_cell(x, y)));

        // This factor converts heights in metres to exaggerated heights in cells.
        let height_scale = camera.exaggeration / cell_size;
        if options.detail > 0.0 {
            let strength = options.detail as f32;
            heights = gullies::carve(&heights, &classes, frame, height_scale, strength, seed);
        }
        let lighting = light::illuminate(&heights, &classes, height_scale, camera, &options.sun);
        let cell_width_px = CELL_WIDTH_PX * cell_size / ideal_cell_size(camera, options.size[0]);
        let streak_width = STREAK_WIDTH_PX * default_brush_size(options.shape()) / cell_width_px;
        let streaks = streaks::streaks(&heights, streak_width, frame, seed);
        let appearance = generate(shape, |x, y| {
            let Lighting { shading, shadow } = lighting[[y, x]];
            let slope = gradient(&heights, x, y).length() * height_scale;
            let streak = 128.0
                + 127.0 * streaks(x, y) * smoothstep(STREAK_SLOPES[0], STREAK_SLOPES[1], slope);
            [shading, shadow, (255.0 * slope / (1.0 + slope)) as u8, streak as u8]
        });

        let classes = match shared {
            Some(shared) => {
                let cells = generate(shape, cover_cell);
                let columns_and_rows = [0, 1].map(|axis| cells.map(|cell| cell[axis]));
                ClassGrid::Cover(shared.classes.clone(), columns_and_rows)
            }
            None if cell_width_px > MAX_UNINTERPOLATED_WIDENING * CELL_WIDTH_PX => {
                ClassGrid::LargeCells(classes)
            }
            None => ClassGrid::Cells(classes),
        };
        Self { cell: cell_size, origin, heights, classes, appearance }
    }

    /// Converts a point from camera coordinates (metres right of and ahead of the camera) to a
    /// fractional column and row of the grid.
    #[inline]
    pub fn cell_at(&self, at: Vec2) -> Vec2 {
        (at - self.origin) / self.cell
    }

    /// Interpolates four values at a fractional column and row, each from 0 to 255:
    ///
    /// 0. The shading, from facing away from the sun to fully lit.
    /// 1. The shadow, from none to full.
    /// 2. The steepness after exaggeration, which is 128 at 45°.
    /// 3. The pattern of streaks along the fall lines, which is 128 on level ground.
    #[inline]
    pub fn appearance(&self, at: Vec2) -> Vec4 {
        let grid = &self.appearance;
        let last = Vec2::new(grid.ncols() as f32, grid.nrows() as f32) - 2.0;
        let low = at.clamp(Vec2::ZERO, last).as_uvec2();
        let t = (at - low.as_vec2()).clamp(Vec2::ZERO, Vec2::ONE);
        let cell = |x: u32, y: u32| Vec4::from(grid[[y as usize, x as usize]].map(f32::from));
        let across = |y: u32| cell(low.x, y).lerp(cell(low.x + 1, y), t.x);
        across(low.y).lerp(across(low.y + 1), t.y)
    }

    /// Returns the class at a fractional column and row.
    #[inline]
    pub fn class(&self, at: Vec2) -> Class {
        self.classes.at(at)
    }
}

/// Returns a function from a column and a row of the relief to the random offset, in the cover's
/// cells, at which the land cover is sampled there.
fn border_jitter(
    shape: (usize, usize),
    frame: DetailFrame,
    cover_cells_per_dem_cell: f32,
    is_flight: bool,
    seed: u32,
) -> impl Fn(usize, usize) -> Vec2 {
    let size = (BORDER_NOISE_SIZE_CELLS * frame.units_per_dem_cell / cover_cells_per_dem_cell)
        .max(MIN_BORDER_NOISE_SIZE);
    let samples = if is_flight { FLIGHT_SAMPLES_PER_FEATURE } else { STILL_SAMPLES_PER_FEATURE };
    let step = size * frame.cells_per_unit / samples;
    let [across, down] = detail::BORDER_STREAMS.map(|stream| {
        Noise::new(seed, stream, size, 1).transformed_grid(shape, step, frame.from_cells)
    });
    move |x, y| BORDER_JITTER_CELLS * Vec2::new(across(x, y), down(x, y))
}
