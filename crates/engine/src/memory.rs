//! Reads how much memory is used and available. On systems other than Linux, both are unknown.

use std::fs::read_to_string;
use std::path::Path;

/// Reads a line such as `VmRSS: 1024 kB` from a file, and returns its value in bytes.
fn field(file: &str, name: &str) -> Option<u64> {
    let text = read_to_string(file).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(name))?;
    Some(rest.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

/// The resident memory of this process, in bytes.
#[derive(Clone, Copy)]
pub struct Resident {
    pub now: u64,
    pub peak: u64,
}

/// Measures the resident memory of this process.
pub fn used() -> Option<Resident> {
    let status = |name| field("/proc/self/status", name);
    Some(Resident { now: status("VmRSS:")?, peak: status("VmHWM:")? })
}

/// Returns the bytes that this process may use: the least of the free memory, the limits of its
/// control groups, and Slurm's grant.
pub fn available() -> Option<u64> {
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let files =
        groups.lines().filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => Some(("/sys/fs/cgroup", group, "memory.max")),
            [_, "memory", group] => Some(("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes")),
            _ => None,
        });
    let limits = files.flat_map(|(root, group, name)| {
        let limit =
            move |group: &Path| read_to_string(format!("{root}{}/{name}", group.display())).ok();
        Path::new(group).ancestors().filter_map(move |group| limit(group)?.trim().parse().ok())
    });
    let granted =
        std::env::var("SLURM_MEM_PER_NODE").ok().and_then(|text| text.parse::<u64>().ok());
    let granted = granted.filter(|&mebibytes| mebibytes > 0).map(|mebibytes| mebibytes << 20);
    limits.chain(granted).chain(field("/proc/meminfo", "MemAvailable:")).min()
}
