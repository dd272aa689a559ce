//! Runs passes over a level. A pass gives each target pixel the cheapest of its candidates. The
//! module `reference` defines it, and [`cpu`] and [`vulkan`] give the same bits faster.
//!
//! The target is cut into tiles, and each tile is swept line by line. The pixels of a line do not
//! depend on each other, and a tile sees only the previous pass of other tiles, so one line of
//! every tile can be painted at once. Each pass turns the direction and moves the tile grid.

pub mod cpu;
mod pass;
#[cfg(test)]
pub mod reference;
pub mod sequential;
pub mod vulkan;

use terrane_base::Error;
use terrane_compute::Device;

use super::cost::Cost;
use super::level::PyramidLevel;
use super::matches::Match;
pub use pass::Pass;

/// Runs passes on the CPU or on a Vulkan device.
pub enum Sweeper<'a> {
    Cpu,
    Vulkan(&'a terrane_compute::Gpu, vulkan::VulkanSweeper<'a>),
}

impl<'a> Sweeper<'a> {
    /// Prepares `device` for sweeping. If a Vulkan device fails and may fall back, the CPU is used.
    pub fn new(device: &'a Device) -> Result<Self, Error> {
        Ok(match device {
            Device::Cpu => Self::Cpu,
            Device::Vulkan(gpu) => gpu
                .attempt(|| vulkan::VulkanSweeper::new(gpu))?
                .map_or(Self::Cpu, |it| Self::Vulkan(gpu, it)),
        })
    }

    /// Runs `passes` over `level` in order, and updates `matches`.
    pub fn run<C: Cost + cpu::SimdCost>(
        &mut self,
        level: &PyramidLevel<C>,
        passes: &[Pass],
        matches: &mut [Match],
    ) -> Result<(), Error> {
        if let Self::Vulkan(gpu, sweeper) = self {
            // A device that fails may leave the matches half swept, so a copy is kept for the CPU.
            let before = matches.to_vec();
            if gpu.attempt(|| sweeper.run(level, passes, matches))?.is_some() {
                return Ok(());
            }
            matches.copy_from_slice(&before);
        }
        passes.iter().for_each(|pass| cpu::run(level, pass, matches));
        Ok(())
    }
}
