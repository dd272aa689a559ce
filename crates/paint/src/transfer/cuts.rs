//! Lines between pixels that patches must not cross.

use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_raster::filter::generate;

/// A pixel's eight neighbours as (dx, dy), in the order of their bits in every mask of neighbours.
pub(super) const NEIGHBOURS: [(isize, isize); 8] =
    [(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1)];

// The bits for a cut along a pixel's right side, and along its lower side.
const RIGHT: u8 = 1;
const BELOW: u8 = 2;

/// Lines between the target's pixels that no patch may cross, such as silhouettes. Each pixel
/// records whether a cut runs along its right side and along its lower side.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Cuts(Array2<u8>);

impl Cuts {
    /// Makes cuts for a target of `shape` (rows, columns). A cut runs between each two pixels
    /// `[row, column]` that share a side and for which `apart` is true.
    pub fn between(
        shape: (usize, usize),
        apart: impl Fn([usize; 2], [usize; 2]) -> bool + Sync,
    ) -> Self {
        Self(generate(shape, |x, y| {
            let right = x + 1 < shape.1 && apart([y, x], [y, x + 1]);
            let below = y + 1 < shape.0 && apart([y, x], [y + 1, x]);
            u8::from(right) * RIGHT + u8::from(below) * BELOW
        }))
    }

    /// Returns whether a cut runs between two pixels `[row, column]` that share a side.
    pub fn separate(&self, a: [usize; 2], b: [usize; 2]) -> bool {
        self.0[a.min(b)] & if a[0] == b[0] { RIGHT } else { BELOW } != 0
    }

    pub(super) fn shape(&self) -> (usize, usize) {
        self.0.dim()
    }

    /// Returns the cuts for a target of half the size. Two of its pixels are separated if any
    /// full-size cut lies between the upper left pixels of their 2 × 2 blocks.
    pub(super) fn halved(&self) -> Self {
        let (height, width) = self.shape();
        Self::between((height.div_ceil(2), width.div_ceil(2)), |a, b| {
            let middle = [a[0] + b[0], a[1] + b[1]];
            self.separate(a.map(|i| 2 * i), middle) || self.separate(middle, b.map(|i| 2 * i))
        })
    }

    /// Returns a bit for each of the [`NEIGHBOURS`] of the pixel at `x`, `y` that lies across a
    /// cut. A diagonal neighbour does if either path to it crosses a cut.
    pub(super) fn across_cut(&self, x: usize, y: usize) -> u8 {
        let at = |dx: isize, dy: isize, side: u8| {
            let pixel = self.0.get([y.wrapping_add_signed(dy), x.wrapping_add_signed(dx)]);
            pixel.is_some_and(|sides| sides & side != 0)
        };
        let (up, down) = (at(0, -1, BELOW), at(0, 0, BELOW));
        let (left, right) = (at(-1, 0, RIGHT), at(0, 0, RIGHT));
        let across_cut = [
            up || left || at(-1, -1, RIGHT | BELOW),
            up,
            up || right || at(0, -1, RIGHT) || at(1, -1, BELOW),
            left,
            right,
            down || left || at(-1, 0, BELOW) || at(-1, 1, RIGHT),
            down,
            down || right || at(1, 0, BELOW) || at(0, 1, RIGHT),
        ];
        (0..8).map(|i| u8::from(across_cut[i]) << i).sum()
    }
}
