//! Peak memory of whole commands. Peaks cannot be reset, so a copy of the benchmark takes each.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use nix::sys::resource::{UsageWho, getrusage};

use crate::timing::{Result, TERRANE, time};

/// CPU seconds, wall seconds and peak MiB.
pub fn weigh(arguments: &str, folder: &Path, runs: usize) -> Result<[f64; 3]> {
    let output = Command::new(std::env::current_exe()?)
        .args(["--weigh", arguments, &runs.to_string()])
        .current_dir(folder)
        .output()?;
    std::io::stderr().write_all(&output.stderr)?;
    Ok(serde_json::from_slice(&output.stdout)?)
}

/// The benchmark's arguments; or `None` in such a copy, once it has done its work.
pub fn arguments() -> Result<Option<Vec<String>>> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [flag, arguments, runs] = &arguments[..]
        && flag == "--weigh"
    {
        let [cpu, wall] = time(TERRANE.as_ref(), arguments, ".".as_ref(), runs.parse()?)?;
        println!("[{cpu}, {wall}, {}]", getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() >> 10);
        return Ok(None);
    }
    Ok(Some(arguments))
}
