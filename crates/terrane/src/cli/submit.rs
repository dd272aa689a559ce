//! `terrane submit`: submits a Slurm job or job array for each phase that has work left. Each job
//! starts when the one before it has ended.

mod slurm;

use std::path::PathBuf;

use clap::Args;
use terrane::base::Problem;
use terrane::engine::Phase;

use super::draft::unicode_path;
use super::failure::Failure;
use super::run::RecipeArgs;
use super::session::{MAX_THREADS, Session};
use super::stdout::print;
use slurm::{Job, JobArray};

/// The most tasks in a Slurm job array, unless `--tasks` is given. More would only burden the
/// scheduler.
const DEFAULT_MAX_TASKS: usize = 1000;

#[derive(Args)]
pub struct Submit {
    #[command(flatten)]
    recipe: RecipeArgs,
    /// Print the scripts, and submit nothing
    #[arg(long, conflicts_with = "wait")]
    print: bool,
    /// Wait for the last job, and fail if it fails
    #[arg(long)]
    wait: bool,
    /// The most tasks in an array; each runs a contiguous part of the batch
    /// [default: 1000, or MaxArraySize]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    tasks: Option<u32>,
    /// The most tasks that run at once
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    at_once: Option<u32>,
    /// The folder for the jobs' messages [default: logs, in the cache's folder]
    #[arg(long, value_name = "DIR")]
    logs: Option<PathBuf>,
    #[command(flatten)]
    resources: Resources,
}

#[derive(Args)]
#[command(next_help_heading = "For each job and task, as sbatch takes them")]
struct Resources {
    /// The partition to run in
    #[arg(long, value_name = "NAME")]
    partition: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
    /// The time limit, such as 2:00:00
    #[arg(long)]
    time: Option<String>,
    /// The memory, such as 8G
    #[arg(long, value_name = "SIZE", alias = "memory")]
    mem: Option<String>,
    /// The number of CPUs, and so of threads, unless --threads is given
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    cpus_per_task: Option<u16>,
    /// The GPUs
    #[arg(long, value_name = "[TYPE:]N")]
    gpus: Option<String>,
    /// Generic resources, such as gpu:1
    #[arg(long, value_name = "LIST")]
    gres: Option<String>,
    /// Any other option, as in --sbatch=--qos=long; repeatable
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true, value_parser = parse_sbatch_option)]
    sbatch: Vec<String>,
}

/// Parses a value of `--sbatch`, which must start with a dash. sbatch would take anything else for
/// a script's name.
fn parse_sbatch_option(text: &str) -> Result<String, &'static str> {
    text.starts_with('-')
        .then(|| text.into())
        .ok_or("give one option with its value, as in --qos=long")
}

impl Resources {
    /// Returns the options for sbatch.
    fn sbatch_options(&self) -> Vec<String> {
        let Self { partition, account, time, mem, cpus_per_task, gpus, gres, sbatch } = self;
        let cpus = &cpus_per_task.map(|count| count.to_string());
        let all = [
            ("partition", partition),
            ("account", account),
            ("time", time),
            ("mem", mem),
            ("cpus-per-task", cpus),
            ("gpus", gpus),
            ("gres", gres),
        ];
        let given = all
            .into_iter()
            .filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)));
        given.chain(sbatch.iter().cloned()).collect()
    }
}

/// Returns the absolute form of a path, as text for a job's script.
fn absolute_path(path: std::io::Result<PathBuf>) -> Result<String, Problem> {
    let path = path.and_then(std::path::absolute).map_err(|error| {
        Problem::new(format!("cannot find a full path: {error}"), "check the current folder")
    })?;
    unicode_path(&path).map(String::from)
}

impl Submit {
    /// Returns the words of the `terrane run` command that every Slurm job runs, with `cache` as
    /// the cache's folder. Each job adds its own `--phase` and, in an array, `--shard`.
    fn command(&self, session: &Session, cache: &str) -> Result<Vec<String>, Problem> {
        let RecipeArgs { recipe, settings, out } = &self.recipe;
        let recipe = unicode_path(recipe)?;
        let recipe = if recipe.starts_with('-') { format!("./{recipe}") } else { recipe.into() };
        let mut words = vec![
            absolute_path(std::env::current_exe())?,
            "run".into(),
            recipe,
            format!("--cache-dir={cache}"),
        ];
        words.extend(settings.iter().map(|setting| format!("--set={setting}")));
        words.extend(
            out.as_deref().map(unicode_path).transpose()?.map(|out| format!("--out={out}")),
        );
        words.extend(session.forwarded_flags());
        let has_threads = words.iter().any(|word| word.starts_with("--threads="));
        words.extend(
            self.resources
                .cpus_per_task
                .filter(|_| !has_threads)
                .map(|count| format!("--threads={count}")),
        );
        Ok(words)
    }

    /// Returns the most tasks that an array may have, or 0 if the cluster has no job arrays.
    fn max_tasks(&self, session: &Session) -> Result<usize, Failure> {
        let wanted = self.tasks.map_or(DEFAULT_MAX_TASKS, |count| count as usize);
        match slurm::max_array_size() {
            Ok(limit) => Ok(wanted.min(limit)),
            Err(problem) if self.print => {
                session
                    .log(&format!("warning: {problem}; arrays are taken to hold {wanted} tasks"));
                Ok(wanted)
            }
            Err(problem) => Err(Failure::work(problem)),
        }
    }

    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        let plan = self.recipe.plan()?;
        plan.check_items()?;
        session.report.iter().try_for_each(|path| plan.check_output(path).map(drop))?;
        let cache = session.cache_folder().ok_or_else(|| {
            Problem::new(
                "the jobs pass their work on through the cache, which is off",
                "give a --cache-dir that all nodes share",
            )
        })?;
        let logs = absolute_path(Ok(self.logs.clone().unwrap_or(cache.join("logs"))))?;
        let (command, here) = (
            self.command(session, &absolute_path(Ok(cache))?)?,
            absolute_path(std::env::current_dir())?,
        );
        let max_tasks = self.max_tasks(session)?;
        let forecast = plan.forecast(&session.settings());
        if forecast.is_finished() {
            session.log("All of it is finished; nothing was submitted.");
            return Ok(());
        }
        let mut jobs = Vec::new();
        for (name, phase) in Phase::ALL {
            let (mut command, is_last) = (command.clone(), phase == Phase::Gather);
            command.push(format!("--phase={name}"));
            command.extend(
                session
                    .report
                    .as_deref()
                    .filter(|_| is_last)
                    .map(unicode_path)
                    .transpose()?
                    .map(|it| format!("--report={it}")),
            );
            let (shards, due) = forecast.shards(phase, max_tasks.max(1));
            if is_last || !due.is_empty() {
                let array = (max_tasks > 0 && matches!(phase, Phase::Shared | Phase::Items))
                    .then_some(JobArray { shards, due: &due, max_at_once: self.at_once });
                jobs.push(Job::new(
                    name,
                    &here,
                    &command,
                    array,
                    &logs,
                    self.resources.sbatch_options(),
                )?);
            }
        }
        if self.print {
            return print(&slurm::submission_script(&jobs, &logs));
        }
        session.log(&format!(
            "{} of {} items are to run; messages go to {logs}",
            forecast.unfinished(),
            plan.items()
        ));
        slurm::submit(&jobs, &logs, self.wait)
    }
}
