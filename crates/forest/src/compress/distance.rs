//! The distance between two branches. It is the least, over the rotations of one branch about its
//! axis, of a · spatial + (1 − a) · (1 − structural). The spatial term compares density fields, and
//! the structural term matches joints.
//!
//! `reference.rs` spells the distance out. All arithmetic is in integers, so every kernel gives the
//! same table.

pub mod cpu;
#[cfg(any(test, feature = "bench"))]
pub mod reference;
mod terms;
pub mod vulkan;

use terrane_base::DeviceError;
use terrane_compute::{Device, Gpu};

use super::metric::Metric;
use super::signature::Signature;
use super::table::DistanceTable;
use vulkan::VulkanKernel;

/// The code that computes the distances between branches, on the CPU or on a GPU.
pub enum Kernel<'a> {
    Cpu,
    Vulkan(&'a Gpu, VulkanKernel<'a>),
}

impl<'a> Kernel<'a> {
    /// Prepares the kernel for `device`. If a GPU that was chosen automatically fails, the CPU's
    /// kernel is returned.
    pub fn new(device: &'a Device) -> Result<Self, DeviceError> {
        match device {
            Device::Cpu => Ok(Self::Cpu),
            Device::Vulkan(gpu) => Ok(gpu
                .attempt(|| VulkanKernel::new(gpu))?
                .map_or(Self::Cpu, |kernel| Self::Vulkan(gpu, kernel))),
        }
    }

    /// Computes the distances between all pairs of `branches`. If a GPU that was chosen
    /// automatically fails, the CPU computes them.
    pub fn table(
        &self,
        branches: &[&Signature],
        metric: &Metric,
    ) -> Result<DistanceTable, DeviceError> {
        let entries = match self {
            Self::Cpu => None,
            Self::Vulkan(gpu, kernel) => gpu.attempt(|| kernel.entries(branches, metric))?,
        };
        let entries = entries.unwrap_or_else(|| cpu::entries(branches, metric));
        Ok(DistanceTable { count: branches.len(), far_entry: metric.far_entry(), entries })
    }
}
