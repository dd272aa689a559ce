//! Finds the points around a wall.

use glam::{DVec2, IVec2};
use rustc_hash::FxHashMap;

use super::walls::Wall;

const CELL: f64 = 2.0;

/// Points by their square of the plan.
pub struct Index(FxHashMap<IVec2, Vec<u32>>);

impl Index {
    pub fn new(points: impl Iterator<Item = [f64; 3]>) -> Self {
        let mut cells = FxHashMap::<_, Vec<_>>::default();
        for (index, [x, y, _]) in (0..).zip(points) {
            cells.entry((DVec2::new(x, y) / CELL).floor().as_ivec2()).or_default().push(index);
        }
        Self(cells)
    }

    /// All within `reach` of the wall in plan, and some more.
    pub fn near(&self, wall: &Wall, reach: f64) -> impl Iterator<Item = usize> {
        let (ends, reach) =
            ([wall.start, wall.start + wall.along * wall.length], reach + 0.71 * CELL);
        let [low, high] = [ends[0].min(ends[1]) - reach, ends[0].max(ends[1]) + reach]
            .map(|at| (at / CELL).floor().as_ivec2());
        let cells =
            (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| IVec2::new(x, y)));
        let is_near = move |cell: &IVec2| {
            let at = wall.local((cell.as_dvec2() + 0.5) * CELL);
            at.y.abs() < reach && (-reach..wall.length + reach).contains(&at.x)
        };
        cells
            .filter(is_near)
            .filter_map(|cell| self.0.get(&cell))
            .flatten()
            .map(|&index| index as usize)
    }
}
