//! The options that every command takes, and how a plan is run with them.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use terrane::base::Problem;
use terrane::base::file::write_whole;
use terrane::compute::{Choice, Device};
use terrane::engine::{Cache, Plan, Report, Settings};

use super::failure::Failure;
use super::stdout::print;

/// The most threads, or items at once, that a flag may ask for.
pub const MAX_THREADS: i64 = 1024;

#[derive(Clone, Copy, ValueEnum)]
enum DeviceName {
    /// A hardware GPU, or else the CPU
    Auto,
    /// SIMD on the CPU
    Cpu,
    /// Any Vulkan device, even a software one
    Vulkan,
}

#[derive(Args)]
#[command(next_help_heading = "Options for every command")]
pub struct Session {
    /// Where kernels run; all give the same result
    #[arg(long, global = true, default_value = "auto", ignore_case = true)]
    device: DeviceName,
    /// CPU threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    threads: Option<u16>,
    /// The seed of all random numbers
    #[arg(long, global = true, value_name = "N", default_value = "0")]
    pub seed: u64,
    /// Neither read nor write the cache, and so resume nothing
    #[arg(long, global = true)]
    no_cache: bool,
    /// The cache's folder [default: terrane in the user's cache folder]
    #[arg(
        long,
        global = true,
        value_name = "DIR",
        env = "TERRANE_CACHE_DIR",
        hide_env_values = true
    )]
    cache_dir: Option<PathBuf>,
    /// The most that the cache may hold, such as 500M or 20G
    #[arg(long, global = true, value_name = "SIZE", env = "TERRANE_CACHE_SIZE", hide_env_values = true, default_value = "2G", value_parser = parse_bytes)]
    pub cache_size: u64,
    /// Print no progress and no warnings
    #[arg(long, short, global = true)]
    quiet: bool,
    /// Write each stage's time, device, figures and warnings
    #[arg(long, global = true, value_name = "FILE.json")]
    pub report: Option<PathBuf>,
}

/// Parses a size such as `500M`, `20G` or `1.5GiB` to bytes. Each unit is 1024 times the last.
pub fn parse_bytes(text: &str) -> Result<u64, String> {
    let text = text.trim().to_uppercase();
    let text = text.trim_end_matches('B').trim_end_matches('I');
    let power = ['K', 'M', 'G', 'T']
        .iter()
        .position(|&unit| text.ends_with(unit))
        .map_or(0, |index| index + 1);
    let number = text[..text.len() - power.min(1)]
        .trim()
        .parse::<f64>()
        .ok()
        .filter(|number| *number >= 0.0);
    number
        .map(|number| (number * 1024_f64.powi(power as i32)) as u64)
        .ok_or("give a size such as 500M or 20G".into())
}

impl Session {
    /// Starts the global thread pool. Call it once, before any parallel work.
    pub fn start_threads(&self) -> Result<(), Failure> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0).into());
        pool.build_global().map_err(|error| {
            Failure::work(Problem::new(
                format!("cannot start threads: {error}"),
                "ask for fewer with `--threads`",
            ))
        })
    }

    /// Folds the seed to 32 bits, for the commands that call a library without a recipe.
    pub fn seed_u32(&self) -> u32 {
        self.seed as u32 ^ (self.seed >> 32) as u32
    }

    /// Prints a message to standard error, unless `--quiet` was given.
    pub fn log(&self, message: &str) {
        if !self.quiet {
            let _ = writeln!(std::io::stderr(), "{message}");
        }
    }

    /// Opens the device that `--device` names. If a GPU that `auto` chose fails, at once or later,
    /// the CPU takes over, with a warning unless `--quiet` was given.
    pub fn device(&self) -> Result<Device, Failure> {
        let choice = match self.device {
            DeviceName::Auto => Choice::Auto,
            DeviceName::Cpu => Choice::Cpu,
            DeviceName::Vulkan => Choice::Vulkan,
        };
        let warn: fn(&_) = match self.quiet {
            true => |_| {},
            false => {
                |error| drop(writeln!(std::io::stderr(), "warning: {error}; the CPU takes over"))
            }
        };
        Device::open_telling(choice, warn).map_err(Failure::work)
    }

    /// Returns the cache's folder, or `None` if the cache is off or the user has no home folder.
    pub fn cache_folder(&self) -> Option<PathBuf> {
        let standard = || {
            let chosen = std::env::var_os("XDG_CACHE_HOME")
                .map(PathBuf::from)
                .filter(|folder| folder.is_absolute());
            Some(chosen.or_else(|| Some(std::env::home_dir()?.join(".cache")))?.join("terrane"))
        };
        self.cache_dir.clone().or_else(standard).filter(|_| !self.no_cache)
    }

    /// Returns the engine's settings for the global flags: the seed, the cache, `--quiet`, and as
    /// many items at once as there are threads.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        (settings.seed, settings.quiet) = (self.seed, self.quiet);
        settings.cache = self.cache_folder().map(|folder| Cache::new(folder, self.cache_size));
        settings.jobs = rayon::current_num_threads();
        settings
    }

    /// Returns the flags that another `terrane` process needs to do the same work. The caller adds
    /// the cache's folder.
    pub fn forwarded_flags(&self) -> Vec<String> {
        let device = self.device.to_possible_value().expect("none is hidden");
        let all = [
            format!("--device={}", device.get_name()),
            format!("--seed={}", self.seed),
            format!("--cache-size={}", self.cache_size),
        ];
        all.into_iter().chain(self.threads.map(|count| format!("--threads={count}"))).collect()
    }

    /// Runs the plan and prints the names of the files that it wrote.
    pub fn run(&self, plan: &Plan) -> Result<(), Failure> {
        self.run_with(plan, &self.settings()).map(drop)
    }

    /// Runs the plan with `settings`, prints the names of the files that it wrote, and writes the
    /// `--report` file. Returns the report if every item succeeded.
    pub fn run_with(&self, plan: &Plan, settings: &Settings) -> Result<Report, Failure> {
        self.report.iter().try_for_each(|path| plan.check_output(path).map(drop))?;
        let report = plan.run(settings, &self.device()?);
        print(&report.outputs().map(|path| format!("{}\n", path.display())).collect::<String>())?;
        if let Some(path) = &self.report {
            let json =
                serde_json::to_string_pretty(&report).expect("a report's paths came from text");
            write_whole(path, (json + "\n").as_bytes()).map_err(Failure::work)?;
        }
        if report.succeeded() { Ok(report) } else { Err(Failure::Reported) }
    }
}
