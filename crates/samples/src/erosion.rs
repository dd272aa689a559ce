//! Carves mountains by rivers. It relaxes the heights towards the steady state of the stream-power
//! law, as in Braun and Willett, "A very efficient O(n), implicit and parallel method to solve the
//! stream power equation governing fluvial incision and landscape evolution" (2013).

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f32::consts::SQRT_2;

use ndarray::Array2;
use terrane_base::random::hash;

const M2_PER_KM2: f32 = 1e6;
/// The slope, as rise over run, of a stream that drains one square kilometre under an uplift of 1.
const STEEPNESS: f32 = 0.3;
/// The power of its catchment by which a stream's slope falls.
const CONCAVITY: f32 = 0.5;
/// A hillside slides before its rise over run exceeds this, plus `SLIDING_SLOPE_PER_UPLIFT` times
/// its uplift (about 0 to 1).
const SLIDING_SLOPE: f32 = 0.12;
const SLIDING_SLOPE_PER_UPLIFT: f32 = 0.72;
/// A cell drains to its steepest neighbour, after each slope is multiplied by a random weight from
/// this to this plus 1.
const MIN_SLOPE_WEIGHT: f32 = 0.3;

/// Where the water of each cell of a square grid goes. Cells are numbered row by row.
pub(crate) struct Drainage {
    /// All cells, each after the one that it drains to.
    pub order: Vec<usize>,
    /// The cell that each cell drains to. An outlet drains to itself.
    pub receivers: Vec<usize>,
    /// The number of cells that drain through each cell, itself included.
    catchments: Vec<f32>,
}

/// A cell next to another.
pub(crate) struct Neighbour {
    pub cell: usize,
    /// The distance between the two centres, in cells.
    pub distance: f32,
}

/// Lists the up to eight neighbours of `cell`, on a square grid with `side` cells a side.
pub(crate) fn neighbours(cell: usize, side: usize) -> impl Iterator<Item = Neighbour> {
    let (x, y) = ((cell % side) as isize, (cell / side) as isize);
    let steps = [(-1, 0), (1, 0), (0, -1), (0, 1), (-1, -1), (1, -1), (-1, 1), (1, 1)];
    let is_inside = move |&(dx, dy): &(isize, isize)| {
        [x + dx, y + dy].iter().all(|i| (0..side as isize).contains(i))
    };
    steps.into_iter().filter(is_inside).map(move |(dx, dy)| Neighbour {
        cell: ((y + dy) * side as isize + x + dx) as usize,
        distance: if dx * dy == 0 { 1.0 } else { SQRT_2 },
    })
}

impl Drainage {
    /// Routes the water by flooding the grid upward from its last row, so that pits drain too. The
    /// seed varies the choice among downhill neighbours, which keeps valleys from following the
    /// grid's eight directions.
    pub fn new(heights: &Array2<f32>, seed: u32) -> Self {
        let (side, heights) = (heights.ncols(), heights.as_slice().expect("rows are contiguous"));
        // The bits of heights that are not negative sort like the heights.
        let key =
            |cell: usize| Reverse(u64::from(heights[cell].max(0.0).to_bits()) << 32 | cell as u64);
        let outlets = heights.len() - side..heights.len();
        let mut front: BinaryHeap<_> = outlets.clone().map(key).collect();
        let mut receivers = vec![usize::MAX; heights.len()];
        outlets.for_each(|cell| receivers[cell] = cell);
        let (mut order, mut is_done) = (Vec::new(), vec![false; heights.len()]);
        while let Some(Reverse(entry)) = front.pop() {
            let cell = entry as u32 as usize;
            let mut steepest = 0.0;
            for Neighbour { cell: other, distance } in neighbours(cell, side) {
                if receivers[other] == usize::MAX {
                    receivers[other] = cell;
                    front.push(key(other));
                } else if is_done[other] && receivers[cell] != cell {
                    let byte = hash(seed, (cell * 31 + other) as u32) >> 24;
                    let weight = MIN_SLOPE_WEIGHT + byte as f32 / 256.0;
                    let slope = (heights[cell] - heights[other]) / distance * weight;
                    if slope > steepest {
                        (steepest, receivers[cell]) = (slope, other);
                    }
                }
            }
            is_done[cell] = true;
            order.push(cell);
        }
        let mut catchments = vec![1.0; heights.len()];
        for &cell in order.iter().rev().filter(|&&cell| receivers[cell] != cell) {
            catchments[receivers[cell]] += catchments[cell];
        }
        Self { order, receivers, catchments }
    }

    /// Returns the area that drains through `cell`, on a grid whose cells have sides of `cell_m`.
    #[inline]
    pub fn catchment_km2(&self, cell: usize, cell_m: f32) -> f32 {
        self.catchments[cell] * cell_m * cell_m / M2_PER_KM2
    }
}

/// Moves `heights` by `share` of the way to the state in which each river's slope balances the
/// `uplift`, which is about 1 in the heart of the range.
pub(crate) fn erode(
    heights: &mut Array2<f32>,
    uplift: &Array2<f32>,
    cell_m: f32,
    share: f32,
    seed: u32,
) {
    let (side, drainage) = (heights.ncols(), Drainage::new(heights, seed));
    let mut steady = vec![0.0; heights.len()];
    for &cell in drainage.order.iter().filter(|&&cell| drainage.receivers[cell] != cell) {
        let (receiver, uplift) = (drainage.receivers[cell], uplift[[cell / side, cell % side]]);
        let is_straight = receiver % side == cell % side || receiver / side == cell / side;
        let run_m = if is_straight { cell_m } else { cell_m * SQRT_2 };
        let slope = STEEPNESS * uplift * drainage.catchment_km2(cell, cell_m).powf(-CONCAVITY);
        let max_slope = SLIDING_SLOPE + SLIDING_SLOPE_PER_UPLIFT * uplift;
        steady[cell] = steady[receiver] + run_m * slope.min(max_slope);
    }
    for (height, steady) in heights.iter_mut().zip(steady) {
        *height += share * (steady - *height);
    }
}
