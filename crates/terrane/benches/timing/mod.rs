//! Times whole commands.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub const TERRANE: &str = env!("CARGO_BIN_EXE_terrane");

/// Calls `work` `runs` times. It returns the median CPU seconds (user and system) that `who` spent,
/// and the median wall seconds.
pub fn measure(who: UsageWho, runs: usize, work: impl Fn() -> Result<()>) -> Result<[f64; 2]> {
    let spent =
        || getrusage(who).map(|usage| (usage.user_time() + usage.system_time()).num_microseconds());
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..runs {
        let (before, start) = (spent()?, Instant::now());
        work()?;
        times[1].push(start.elapsed().as_secs_f64());
        times[0].push((spent()? - before) as f64 / 1e6);
    }
    Ok(times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[runs / 2]
    }))
}

/// Runs a command in `folder` `runs` times, and returns its median CPU and wall seconds.
pub fn time(program: &Path, arguments: &str, folder: &Path, runs: usize) -> Result<[f64; 2]> {
    measure(UsageWho::RUSAGE_CHILDREN, runs, || {
        let mut command = Command::new(program);
        let status = command
            .args(arguments.split(' '))
            .current_dir(folder)
            .stdout(Stdio::null())
            .status()?;
        if status.success() {
            Ok(())
        } else {
            Err(format!("{} {arguments}: {status}", program.display()).into())
        }
    })
}
