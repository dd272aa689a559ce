//! The choice between the CPU and a Vulkan device.

use std::sync::atomic::Ordering::Relaxed;

use crate::gpu::FAULT;
use crate::{Error, Gpu, adapters};

/// The device that the user asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Choice {
    /// A hardware GPU, or else the CPU. Never a software Vulkan device: those are far slower
    /// than the SIMD kernels. If the GPU fails, the CPU takes over.
    #[default]
    Auto,
    /// The CPU.
    Cpu,
    /// The best Vulkan device of any kind.
    Vulkan,
}

/// Where kernels run.
pub enum Device {
    /// SIMD kernels on the current rayon pool.
    Cpu,
    /// Kernels run as compute shaders on this Vulkan device.
    Vulkan(Gpu),
}

impl Device {
    /// Opens the device that `choice` asks for. Only [`Choice::Vulkan`] can fail.
    pub fn open(choice: Choice) -> Result<Self, Error> {
        Self::open_telling(choice, |_| {})
    }

    /// Opens the device as [`open`](Self::open) does. If a GPU that [`Choice::Auto`] picked fails,
    /// now or later, `tell` is called once with the error and the CPU takes over.
    pub fn open_telling(choice: Choice, tell: fn(&Error)) -> Result<Self, Error> {
        let allows_software = std::env::var_os(FAULT).is_some();
        let has_gpu = || {
            allows_software
                || may_have_gpu() && adapters().is_ok_and(|all| all.iter().any(|it| it.hardware))
        };
        match choice {
            Choice::Vulkan => Gpu::open(true).map(Self::Vulkan),
            Choice::Auto if has_gpu() => {
                Ok(Gpu::open(allows_software).inspect_err(tell).map_or(Self::Cpu, |mut gpu| {
                    gpu.fallback = Some(tell);
                    Self::Vulkan(gpu)
                }))
            }
            Choice::Auto | Choice::Cpu => Ok(Self::Cpu),
        }
    }

    /// Returns a name for reports, starting with `cpu` or `vulkan`.
    pub fn name(&self) -> String {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Cpu if is_x86_feature_detected!("avx2") => "cpu (AVX2)".into(),
            Self::Cpu => "cpu".into(),
            Self::Vulkan(gpu) if gpu.has_failed.load(Relaxed) => {
                format!("{}, since {} has failed", Self::Cpu.name(), gpu.name())
            }
            Self::Vulkan(gpu) => format!("vulkan ({})", gpu.name()),
        }
    }
}

/// Returns false if this machine certainly has no GPU. Listing Vulkan devices loads every installed
/// driver, LLVM included, so on Linux it is cheaper to look for a GPU's device nodes first.
fn may_have_gpu() -> bool {
    const NODES: [&str; 5] = ["dri", "nvidiactl", "dxg", "mali0", "kgsl-3d0"];
    !cfg!(target_os = "linux")
        || NODES.iter().any(|node| std::path::Path::new("/dev").join(node).exists())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn auto_never_takes_a_software_device() {
        let adapters = crate::adapters().expect("the tests need a Vulkan device");
        let device = Device::open(Choice::Auto).unwrap();
        let hardware = adapters.iter().any(|adapter| adapter.hardware);
        assert_eq!(matches!(device, Device::Vulkan(_)), hardware);
        assert!(Device::open(Choice::Vulkan).unwrap().name().starts_with("vulkan"));
    }
}
