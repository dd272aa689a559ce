//! Measures the peak memory of whole commands. The system keeps one peak for all children of a
//! process, so the benchmark starts a new copy of itself for each measurement.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use nix::sys::resource::{UsageWho, getrusage};

use crate::timing::{Result, TERRANE, time};

/// Runs `terrane` in `folder`, and returns its median CPU seconds, median wall seconds and peak MiB.
pub fn time_and_memory(arguments: &str, folder: &Path, runs: usize) -> Result<[f64; 3]> {
    let output = Command::new(std::env::current_exe()?)
        .args(["--measure-memory", arguments, &runs.to_string()])
        .current_dir(folder)
        .output()?;
    std::io::stderr().write_all(&output.stderr)?;
    Ok(serde_json::from_slice(&output.stdout)?)
}

/// Returns the benchmark's arguments. In a copy that was started for one measurement, it makes that
/// measurement and returns `None`.
pub fn arguments() -> Result<Option<Vec<String>>> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [flag, arguments, runs] = &arguments[..]
        && flag == "--measure-memory"
    {
        let [cpu, wall] = time(TERRANE.as_ref(), arguments, ".".as_ref(), runs.parse()?)?;
        println!("[{cpu}, {wall}, {}]", getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() >> 10);
        return Ok(None);
    }
    Ok(Some(arguments))
}
