//! A digital surface model that keeps the highest point of each cell, rather than a height. Its
//! cells are a little wider than the points are apart, so that few are empty.

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;
use terrane_geometry::Rect;

use crate::quantile::quantile;

/// A cell is this many times as wide as the points are apart.
const CELL_PER_SPACING: f64 = 1.15;
const MIN_CELL_M: f64 = 0.25;
const MAX_CELL_M: f64 = 2.0;
/// Cells are made larger, even past `MAX_CELL_M`, where the grid would otherwise have more than
/// this many.
const MAX_CELLS: f64 = 1e6;
/// A point's neighbourhood reaches this many cells each way. The grid has as many empty cells
/// around it, so that every point has a whole neighbourhood.
const NEIGHBOURHOOD_RADIUS: usize = 2;
/// The most points that [`SurfaceGrid::points_near`] returns.
pub const NEIGHBOURHOOD_CELLS: usize = (2 * NEIGHBOURHOOD_RADIUS + 1).pow(2);
/// The density of points is counted in squares of this size.
const DENSITY_SQUARE_M: f64 = 2.0;
/// The density of a scan is this quantile of the numbers of points in squares of side
/// `DENSITY_SQUARE_M`. It is above the median, because the squares at the edge of the points are
/// not full.
const DENSITY_QUANTILE: f32 = 0.7;

/// A grid that may be turned in plan, with the highest point of each cell.
pub struct SurfaceGrid {
    /// The side of a cell, in metres.
    pub cell_size: f64,
    /// The highest point of each cell, row by row. A cell is named by its index in this list.
    pub points: Vec<Option<DVec3>>,
    columns: usize,
    /// The unit vector along a row.
    along: DVec2,
    /// The position of the grid's first corner, measured along and across the rows.
    corner: DVec2,
}

/// Estimates the horizontal distance between neighbouring points, in the area that they cover.
pub fn point_spacing(points: &[DVec3]) -> f64 {
    let mut counts = FxHashMap::<_, f64>::default();
    for at in points {
        *counts.entry((at.truncate() / DENSITY_SQUARE_M).floor().as_ivec2()).or_default() += 1.0;
    }
    DENSITY_SQUARE_M / quantile(counts.into_values(), DENSITY_QUANTILE).unwrap_or(1.0).sqrt()
}

impl SurfaceGrid {
    /// Sorts `points` into a grid whose rows run `along`, and which also covers `corners`.
    pub fn new(points: &[DVec3], corners: impl Iterator<Item = DVec2>, along: DVec2) -> Self {
        let turned = |at: DVec2| DVec2::new(at.dot(along), along.perp_dot(at));
        let covered = corners.chain(points.iter().map(|at| at.truncate()));
        let bounds = Rect::bounding(covered.map(turned));
        let [low, high] = bounds.min_max();
        let cell_size = (CELL_PER_SPACING * point_spacing(points)).clamp(MIN_CELL_M, MAX_CELL_M);
        let cell_size = cell_size.max((bounds.area() / MAX_CELLS).sqrt());
        let border = NEIGHBOURHOOD_RADIUS;
        let [columns, rows] =
            ((high - low) / cell_size).to_array().map(|count| count as usize + 1 + 2 * border);
        let mut highest = vec![None::<DVec3>; columns * rows];
        for &point in points {
            let cell = (turned(point.truncate()) - low) / cell_size;
            let top = &mut highest[(cell.y as usize + border) * columns + cell.x as usize + border];
            *top = top.filter(|top| top.z >= point.z).or(Some(point));
        }
        Self { cell_size, columns, points: highest, along, corner: low - border as f64 * cell_size }
    }

    /// Returns the position of a cell's centre.
    pub fn centre(&self, cell: usize) -> DVec2 {
        let cell = DVec2::new((cell % self.columns) as f64, (cell / self.columns) as f64);
        self.along.rotate(self.corner + (cell + 0.5) * self.cell_size)
    }

    /// Returns each cell that has a point, with that point.
    pub fn filled_cells(&self) -> impl Iterator<Item = (usize, DVec3)> {
        self.points.iter().enumerate().filter_map(|(cell, point)| Some((cell, (*point)?)))
    }

    /// Returns each cell with its point in the neighbourhood of a filled `cell`, that cell
    /// included.
    pub fn points_near(&self, cell: usize) -> impl Iterator<Item = (usize, DVec3)> {
        let first = cell - NEIGHBOURHOOD_RADIUS * self.columns - NEIGHBOURHOOD_RADIUS;
        let rows = (0..=2 * NEIGHBOURHOOD_RADIUS).map(move |row| first + row * self.columns);
        let cells = rows.flat_map(|start| start..start + 2 * NEIGHBOURHOOD_RADIUS + 1);
        cells.filter_map(|cell| Some((cell, self.points[cell]?)))
    }

    /// Returns the four cells that share a side with `cell`, the two with higher indices first.
    /// `cell` must not be at the grid's edge.
    pub fn neighbours(&self, cell: usize) -> [usize; 4] {
        [cell + 1, cell + self.columns, cell - 1, cell - self.columns]
    }
}
