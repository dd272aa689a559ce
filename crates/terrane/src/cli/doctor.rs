//! `terrane doctor`

use terrane::compute::{Device, adapters};
use terrane::engine::Cache;

use super::failure::Failure;
use super::session::Session;
use super::stdout::print;

/// Prints the versions of the libraries, the devices, and the state of the cache.
pub fn run(session: &Session) -> Result<(), Failure> {
    let mut lines = vec![
        format!("terrane: {}", env!("CARGO_PKG_VERSION")),
        format!("GDAL: {}", terrane::geo::gdal_version()),
        terrane::video::ffmpeg_version()
            .map_or("ffmpeg: not found (only video files need it)".into(), |version| {
                format!("ffmpeg: {version}")
            }),
        format!("CPU: {}, {} threads", Device::Cpu.name(), rayon::current_num_threads()),
    ];
    match adapters() {
        Ok(found) if found.is_empty() => lines.push("Vulkan: no device (none is needed)".into()),
        Ok(found) => lines.extend(found.iter().map(|adapter| {
            format!(
                "Vulkan: {} ({})",
                adapter.name,
                if adapter.hardware { "hardware" } else { "software" }
            )
        })),
        Err(error) => lines.push(format!("{error} (none is needed)")),
    }
    lines.push(session.cache_folder().map_or("cache: off".into(), |folder| {
        let used = Cache::new(&folder, session.cache_size).size();
        format!("cache: {}, {} of {} MiB", folder.display(), used >> 20, session.cache_size >> 20)
    }));
    print(&(lines.join("\n") + "\n"))?;
    print(&format!("kernels run on: {}\n", session.device()?.name()))
}
