//! One pass over a level, three times: [`reference`] defines it, and [`cpu`] and [`vulkan`] give
//! the same bits faster.
//!
//! The target is cut into tiles, and each tile is swept line by line. The pixels of a line do not
//! depend on each other, and a tile sees only the previous pass of other tiles, so one line of
//! every tile can be painted at once. Each pass turns the direction and moves the tile grid.

pub mod cpu;
#[cfg(test)]
pub mod reference;
pub mod vulkan;

use terrane_compute::random::hash;

use super::Options;
use super::features::Features;
use super::level::{pack, unpack};

/// The side of a tile, as in the shader.
const TILE: usize = 64;

/// What differs from pass to pass.
pub struct Pass {
    /// Down, right, up or left.
    direction: u32,
    /// How far the tile grid is moved up and left.
    shift: usize,
    seed: u32,
    lookups: u32,
    /// In 256ths.
    random_below: u32,
    /// In 64ths.
    cohesion: u32,
}

impl Pass {
    pub fn new(number: u32, seed: u32, options: &Options) -> Self {
        Self {
            direction: number % 4,
            shift: number as usize * 27 % TILE,
            seed,
            lookups: options.lookups,
            random_below: (options.random * 256.0).round() as u32,
            cohesion: (options.cohesion * 64.0).round() as u32,
        }
    }

    /// Leaves only the coherence candidates.
    pub fn settle(&mut self) {
        (self.lookups, self.random_below) = (0, 0);
    }

    /// Whether a step leads to a line that is painted earlier.
    fn behind(&self, dx: isize, dy: isize) -> bool {
        [dy, dx, -dy, -dx][self.direction as usize] < 0
    }

    /// The T-kernel: the earlier lines of the box, and its centre.
    fn in_kernel(&self, dx: isize, dy: isize) -> bool {
        self.behind(dx, dy) || (dx, dy) == (0, 0)
    }

    /// The random candidate of a pixel whose noise is `noise`, if it gets one.
    #[inline(always)]
    fn anywhere(&self, exemplar: &Features, noise: u32) -> Option<u32> {
        (noise >> 24 < self.random_below).then(|| {
            let (x, y) = unpack(hash(noise, 1));
            pack((x * exemplar.width) >> 16, (y * exemplar.height) >> 16)
        })
    }

    /// A candidate's cost. The cap keeps the product within 32 bits.
    #[inline(always)]
    fn cost(&self, difference: u32, seams: u32) -> u32 {
        (difference >> 3).min(13_000_000) * (64 + self.cohesion * seams)
    }
}
