//! One pass over a level, three times: [`reference`] defines it, and [`cpu`] and [`vulkan`] give
//! the same bits faster.
//!
//! The target is cut into tiles, and each tile is swept line by line. The pixels of a line do not
//! depend on each other, and a tile sees only the previous pass of other tiles, so one line of
//! every tile can be painted at once. Each pass turns the direction and moves the tile grid.

pub mod cpu;
#[cfg(test)]
pub mod reference;
pub mod sequential;
pub mod vulkan;

use terrane_compute::Device;

use super::Options;
use super::cost::{Cost, Point};
use super::features::{COLOUR_MASK, squares};
use super::level::{Level, State, pack, unpack};
use terrane_base::Error;
use terrane_base::random::hash;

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
    /// The probabilities of a pixel's lookups and of its random candidate, in 256ths.
    lookup_below: u32,
    random_below: u32,
    /// In 64ths: what a seam adds to the cost, and what leaving the carried patch adds at full
    /// confidence.
    cohesion: u32,
    hold: u32,
    /// The weight of a colour's squared change since the frame before, at full confidence.
    steady: u32,
    /// Pixels of at least this confidence are left as they are, in three tiles of four.
    rest: u32,
}

impl Pass {
    pub fn new(number: u32, seed: u32, options: &Options) -> Self {
        Self {
            direction: number % 4,
            shift: number as usize * 27 % TILE,
            seed,
            lookups: options.lookups,
            lookup_below: 256,
            random_below: (options.random * 256.0).round() as u32,
            cohesion: (options.cohesion * 64.0).round() as u32,
            hold: 0,
            steady: 0,
            rest: 256,
        }
    }

    /// Gives the lookups the random candidate's probability, in its place.
    pub fn draw_from_table(&mut self) {
        (self.lookup_below, self.random_below) = (self.random_below, 0);
    }

    /// Adds the temporal terms, with a `steady` of up to 4096.
    pub fn remember(&mut self, steady: u32) {
        (self.hold, self.steady, self.rest) = (96, steady, 180);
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

    /// The confidence from which a pixel of the tile around (`x`, `y`) rests.
    #[inline(always)]
    fn resting(&self, x: usize, y: usize) -> u32 {
        let tile = pack((x + self.shift) / TILE, (y + self.shift) / TILE);
        if hash(self.seed, !tile).is_multiple_of(4) { 256 } else { self.rest }
    }

    /// The steps within `radius` that `counts` holds for.
    fn steps(radius: usize, counts: impl Fn(isize, isize) -> bool) -> Vec<(isize, isize)> {
        let reach = -(radius as isize)..=radius as isize;
        let all = reach.clone().flat_map(|dy| reach.clone().map(move |dx| (dx, dy)));
        all.filter(|&(dx, dy)| counts(dx, dy)).collect()
    }

    /// Whether a pixel whose noise is `noise` gets its lookups.
    #[inline(always)]
    fn looks_up(&self, noise: u32) -> bool {
        noise >> 16 & 0xff < self.lookup_below
    }

    /// Its random candidate, if it gets one.
    #[inline(always)]
    fn anywhere(&self, (width, height): Point, noise: u32) -> Option<u32> {
        (noise >> 24 < self.random_below).then(|| {
            let (x, y) = unpack(hash(noise, 1));
            pack((x * width) >> 16, (y * height) >> 16)
        })
    }

    /// The cost of the state `offered`, beside `seams` neighbours of other patches. The cap keeps
    /// the product within 32 bits.
    #[inline(always)]
    fn cost(&self, mut difference: u32, seams: u32, offered: State, past: Option<&State>) -> u32 {
        let mut factor = 64 + self.cohesion * seams;
        if let Some(&[offset, colour]) = past {
            let confidence = colour >> 24;
            difference +=
                ((confidence * squares(offered[1], colour & COLOUR_MASK)) >> 8) * self.steady;
            factor += u32::from(offered[0] != offset) * ((confidence * self.hold) >> 8);
        }
        (difference >> 3).min(9_000_000) * factor
    }
}

/// Runs passes on a device.
pub enum Sweeper<'a> {
    Cpu,
    Vulkan(&'a terrane_compute::Gpu, vulkan::Sweeper<'a>),
}

impl<'a> Sweeper<'a> {
    pub fn new(device: &'a Device) -> Result<Self, Error> {
        Ok(match device {
            Device::Cpu => Self::Cpu,
            Device::Vulkan(gpu) => gpu
                .attempt(|| vulkan::Sweeper::new(gpu))?
                .map_or(Self::Cpu, |it| Self::Vulkan(gpu, it)),
        })
    }

    pub fn run<C: Cost + cpu::Tuned>(
        &mut self,
        level: &Level<C>,
        passes: &[Pass],
        states: &mut [State],
    ) -> Result<(), Error> {
        if let Self::Vulkan(gpu, sweeper) = self {
            // A device that fails may leave them half swept.
            let before = states.to_vec();
            if gpu.attempt(|| sweeper.run(level, passes, states))?.is_some() {
                return Ok(());
            }
            states.copy_from_slice(&before);
        }
        passes.iter().for_each(|pass| cpu::run(level, pass, states));
        Ok(())
    }
}
