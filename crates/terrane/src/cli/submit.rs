//! `terrane submit`: a job or an array for each phase that has work left, each after the last.

mod slurm;

use std::path::{Path, PathBuf};

use clap::Args;
use terrane::engine::{Phase, Problem};

use super::run::RecipeArgs;
use super::{Failure, Session, print};
use slurm::Job;

/// More tasks than this only burden the scheduler.
const USUAL_TASKS: usize = 1000;

#[derive(Args)]
pub struct Submit {
    #[command(flatten)]
    recipe: RecipeArgs,
    /// Print the scripts, and submit nothing
    #[arg(long, conflicts_with = "wait")]
    print: bool,
    /// Wait for the last job, and end as it does
    #[arg(long)]
    wait: bool,
    /// The most tasks in an array; each takes a run of items [default: 1000, or MaxArraySize]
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
    #[arg(long, value_name = "NAME")]
    partition: Option<String>,
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
    #[arg(long)]
    time: Option<String>,
    #[arg(long, value_name = "SIZE", alias = "memory")]
    mem: Option<String>,
    /// Also the number of threads, unless --threads is given
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    cpus_per_task: Option<u16>,
    #[arg(long, value_name = "[TYPE:]N")]
    gpus: Option<String>,
    #[arg(long, value_name = "LIST")]
    gres: Option<String>,
    /// Any other option, as in --sbatch=--qos=long; repeatable
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true, value_parser = option)]
    sbatch: Vec<String>,
}

/// Any other word would be taken for the script's name.
fn option(text: &str) -> Result<String, &'static str> {
    text.starts_with('-')
        .then(|| text.into())
        .ok_or("give one option with its value, as in --qos=long")
}

impl Resources {
    fn arguments(&self) -> Vec<String> {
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

fn text(path: &Path) -> Result<String, Problem> {
    let cause = format!("{}: the name is not valid Unicode", path.display());
    path.to_str().map(Into::into).ok_or_else(|| Problem::new(cause, "rename it"))
}

fn full(path: std::io::Result<PathBuf>) -> Result<String, Problem> {
    let lost = |error| {
        Problem::new(format!("cannot find a full path: {error}"), "check the current folder")
    };
    text(&path.and_then(std::path::absolute).map_err(lost)?)
}

impl Submit {
    /// The command that each job runs, but for its phase and its shard.
    fn command(&self, session: &Session, cache: &str) -> Result<Vec<String>, Problem> {
        let RecipeArgs { recipe, settings, out } = &self.recipe;
        let recipe = text(recipe)?;
        let recipe = if recipe.starts_with('-') { format!("./{recipe}") } else { recipe };
        let mut words = vec![
            full(std::env::current_exe())?,
            "run".into(),
            recipe,
            format!("--cache-dir={cache}"),
        ];
        words.extend(settings.iter().map(|setting| format!("--set={setting}")));
        words.extend(out.as_deref().map(text).transpose()?.map(|out| format!("--out={out}")));
        words.extend(session.arguments());
        let has_threads = words.iter().any(|word| word.starts_with("--threads="));
        words.extend(
            self.resources
                .cpus_per_task
                .filter(|_| !has_threads)
                .map(|count| format!("--threads={count}")),
        );
        Ok(words)
    }

    /// The most tasks in an array; 0 where there are no arrays.
    fn most_tasks(&self, session: &Session) -> Result<usize, Failure> {
        let wanted = self.tasks.map_or(USUAL_TASKS, |count| count as usize);
        match slurm::max_array_size() {
            Ok(most) => Ok(wanted.min(most)),
            Err(problem) if self.print => {
                session
                    .say(&format!("warning: {problem}; arrays are taken to hold {wanted} tasks"));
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
        let logs = full(Ok(self.logs.clone().unwrap_or(cache.join("logs"))))?;
        let (command, here) =
            (self.command(session, &full(Ok(cache))?)?, full(std::env::current_dir())?);
        let most = self.most_tasks(session)?;
        let forecast = plan.forecast(&session.settings());
        if forecast.is_finished() {
            session.say("All of it is finished; nothing was submitted.");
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
                    .map(text)
                    .transpose()?
                    .map(|it| format!("--report={it}")),
            );
            let (count, due) = forecast.shards(phase, most.max(1));
            if is_last || !due.is_empty() {
                let array = (most > 0 && matches!(phase, Phase::Shared | Phase::Items))
                    .then_some((count, &due[..], self.at_once));
                jobs.push(Job::new(
                    name,
                    (&here, &command),
                    array,
                    &logs,
                    self.resources.arguments(),
                )?);
            }
        }
        if self.print {
            return print(&slurm::driver(&jobs, &logs));
        }
        session.say(&format!(
            "{} of {} items are to run; messages go to {logs}",
            forecast.unfinished(),
            plan.items()
        ));
        slurm::submit(&jobs, &logs, self.wait)
    }
}
