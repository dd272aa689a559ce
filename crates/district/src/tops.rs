//! The highest point in each cell of a grid, whose cells are a little wider than the points are
//! apart.

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;

use crate::lot::extent;

/// The least and the greatest side of a cell.
const CELL: [f64; 2] = [0.25, 2.0];
const MOST_CELLS: f64 = 1e6;
/// Empty cells around the grid, so that each point has all its neighbours.
const RIM: usize = 2;

pub struct Tops {
    pub cell: f64,
    pub columns: usize,
    /// Row by row.
    pub points: Vec<Option<DVec3>>,
    along: DVec2,
    /// Along and across.
    corner: DVec2,
}

/// How far apart points are in plan, where there are any.
pub fn spacing(points: &[DVec3]) -> f64 {
    const SQUARE: f64 = 2.0;
    let mut counts = FxHashMap::<_, f64>::default();
    for at in points {
        *counts.entry((at.truncate() / SQUARE).floor().as_ivec2()).or_default() += 1.0;
    }
    // Squares at the edge are not full.
    SQUARE / crate::quantile(counts.into_values(), 0.7).unwrap_or(1.0).sqrt()
}

impl Tops {
    /// It covers the points and `corners`, and its rows run `along`.
    pub fn new(points: &[DVec3], corners: impl Iterator<Item = DVec2>, along: DVec2) -> Self {
        let turned = |at: DVec2| DVec2::new(at.dot(along), along.perp_dot(at));
        let [low, high] = extent(corners.chain(points.iter().map(|at| at.truncate())).map(turned));
        let cell = (1.15 * spacing(points)).clamp(CELL[0], CELL[1]);
        let cell = cell.max(((high - low).element_product() / MOST_CELLS).sqrt());
        let [columns, rows] = ((high - low) / cell).to_array().map(|n| n as usize + 1 + 2 * RIM);
        let mut tops = vec![None::<DVec3>; columns * rows];
        for &point in points {
            let [x, y] = ((turned(point.truncate()) - low) / cell).to_array().map(|at| at as usize);
            let top = &mut tops[(y + RIM) * columns + x + RIM];
            *top = top.filter(|top| top.z >= point.z).or(Some(point));
        }
        Self { cell, columns, points: tops, along, corner: low - RIM as f64 * cell }
    }

    pub fn middle(&self, index: usize) -> DVec2 {
        let cell = DVec2::new((index % self.columns) as f64, (index / self.columns) as f64);
        self.along.rotate(self.corner + (cell + 0.5) * self.cell)
    }

    /// The cells that have a point, each with it.
    pub fn filled(&self) -> impl Iterator<Item = (usize, DVec3)> {
        self.points.iter().enumerate().filter_map(|(index, point)| Some((index, (*point)?)))
    }

    /// The same within two cells of a filled one, itself included.
    pub fn around(&self, index: usize) -> impl Iterator<Item = (usize, DVec3)> {
        let first = index - RIM * self.columns - RIM;
        let rows = (0..=2 * RIM).map(move |row| first + row * self.columns);
        let cells = rows.flat_map(|start| start..start + 2 * RIM + 1);
        cells.filter_map(|index| Some((index, self.points[index]?)))
    }

    /// The four cells beside one that is not at the rim.
    pub fn beside(&self, index: usize) -> [usize; 4] {
        [index + 1, index + self.columns, index - 1, index - self.columns]
    }
}
