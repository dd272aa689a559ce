//! Mountains carved by rivers: the stream-power law, relaxed towards its steady state as in Braun
//! and Willett, "A very efficient O(n), implicit and parallel method to solve the stream power
//! equation governing fluvial incision and landscape evolution" (2013).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ndarray::Array2;
use terrane_compute::random::hash;

/// Where each cell's water goes. Cells are numbered row by row.
pub(crate) struct Drainage {
    /// Every cell comes after the one that it drains to.
    pub order: Vec<usize>,
    /// An outlet drains to itself.
    pub receivers: Vec<usize>,
    /// The cells that drain through each, itself included.
    pub areas: Vec<f32>,
}

pub(crate) fn neighbours(cell: usize, side: usize) -> impl Iterator<Item = (usize, f32)> {
    let (x, y) = ((cell % side) as isize, (cell / side) as isize);
    let steps = [(-1, 0), (1, 0), (0, -1), (0, 1), (-1, -1), (1, -1), (-1, 1), (1, 1)];
    let inside = move |&(dx, dy): &(isize, isize)| {
        [x + dx, y + dy].iter().all(|i| (0..side as isize).contains(i))
    };
    steps.into_iter().filter(inside).map(move |(dx, dy)| {
        (
            ((y + dy) * side as isize + x + dx) as usize,
            if dx * dy == 0 { 1.0 } else { std::f32::consts::SQRT_2 },
        )
    })
}

impl Drainage {
    /// Floods the square grid upward from its last row, so that pits drain too. The seed blurs
    /// the choice among downhill neighbours, which keeps valleys off the grid's eight directions.
    pub fn new(heights: &Array2<f32>, seed: u32) -> Self {
        let (side, heights) = (heights.ncols(), heights.as_slice().expect("rows are contiguous"));
        let key =
            |cell: usize| Reverse(u64::from(heights[cell].max(0.0).to_bits()) << 32 | cell as u64);
        let outlets = heights.len() - side..heights.len();
        let mut front: BinaryHeap<_> = outlets.clone().map(key).collect();
        let mut receivers = vec![usize::MAX; heights.len()];
        outlets.for_each(|cell| receivers[cell] = cell);
        let (mut order, mut done) = (Vec::new(), vec![false; heights.len()]);
        while let Some(Reverse(entry)) = front.pop() {
            let cell = entry as u32 as usize;
            let mut steepest = 0.0;
            for (other, distance) in neighbours(cell, side) {
                if receivers[other] == usize::MAX {
                    receivers[other] = cell;
                    front.push(key(other));
                } else if done[other] && receivers[cell] != cell {
                    let luck = 0.3 + (hash(seed, (cell * 31 + other) as u32) >> 24) as f32 / 256.0;
                    let slope = (heights[cell] - heights[other]) / distance * luck;
                    if slope > steepest {
                        (steepest, receivers[cell]) = (slope, other);
                    }
                }
            }
            done[cell] = true;
            order.push(cell);
        }
        let mut areas = vec![1.0; heights.len()];
        for &cell in order.iter().rev().filter(|&&cell| receivers[cell] != cell) {
            areas[receivers[cell]] += areas[cell];
        }
        Self { order, receivers, areas }
    }
}

/// Moves `heights` part of the way to where each river's slope balances `uplift` (0 to 1).
/// `cell` is in metres.
pub(crate) fn erode(
    heights: &mut Array2<f32>,
    uplift: &Array2<f32>,
    cell: f32,
    share: f32,
    seed: u32,
) {
    /// The slope of a stream that drains one square kilometre under full uplift.
    const STEEPNESS: f32 = 0.3;
    const CONCAVITY: f32 = 0.5;
    let (side, drainage) = (heights.ncols(), Drainage::new(heights, seed));
    let mut steady = vec![0.0; heights.len()];
    for &at in drainage.order.iter().filter(|&&at| drainage.receivers[at] != at) {
        let (to, uplift) = (drainage.receivers[at], uplift[[at / side, at % side]]);
        let run = if to % side == at % side || to / side == at / side {
            cell
        } else {
            cell * std::f32::consts::SQRT_2
        };
        let river = STEEPNESS * uplift * (drainage.areas[at] * cell * cell / 1e6).powf(-CONCAVITY);
        // Hillsides slide before they get steeper than this.
        steady[at] = steady[to] + run * river.min(0.12 + 0.72 * uplift);
    }
    heights
        .iter_mut()
        .zip(steady)
        .for_each(|(height, steady)| *height += share * (steady - *height));
}
