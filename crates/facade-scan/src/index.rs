//! Finds the points around a wall.

use glam::{DVec2, IVec2};
use rustc_hash::FxHashMap;

use crate::planes::WallPlane;

/// The side of the square cells, in plan, that points are sorted into.
const CELL_M: f64 = 2.0;
/// The distance from the middle of a square cell to its corners, as a share of its side, rounded
/// up.
const HALF_DIAGONAL: f64 = 0.71;

/// The indices of points, by the square cell of the plan that they lie in.
pub struct PlanIndex(FxHashMap<IVec2, Vec<u32>>);

impl PlanIndex {
    pub fn new(points: impl Iterator<Item = [f64; 3]>) -> Self {
        let mut cells = FxHashMap::<_, Vec<_>>::default();
        for (index, [x, y, _]) in (0..).zip(points) {
            cells.entry((DVec2::new(x, y) / CELL_M).floor().as_ivec2()).or_default().push(index);
        }
        Self(cells)
    }

    /// Returns the indices of all points within `reach` metres of a wall in plan, and of some that
    /// are a little farther.
    pub fn near(&self, plane: &WallPlane, reach: f64) -> impl Iterator<Item = usize> {
        let (ends, reach) = (plane.ends(), reach + HALF_DIAGONAL * CELL_M);
        let [low, high] = [ends[0].min(ends[1]) - reach, ends[0].max(ends[1]) + reach]
            .map(|at| (at / CELL_M).floor().as_ivec2());
        let cells =
            (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| IVec2::new(x, y)));
        let is_near = move |cell: &IVec2| {
            let at = plane.project((cell.as_dvec2() + 0.5) * CELL_M);
            at.y.abs() < reach && (-reach..plane.length + reach).contains(&at.x)
        };
        cells
            .filter(is_near)
            .filter_map(|cell| self.0.get(&cell))
            .flatten()
            .map(|&index| index as usize)
    }
}
