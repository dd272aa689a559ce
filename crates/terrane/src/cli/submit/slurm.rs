//! Writes scripts for Slurm, and calls its commands. A user's text reaches a shell only in quotes,
//! and is never put in an `#SBATCH` line.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use terrane::base::Problem;

use crate::cli::failure::Failure;
use crate::cli::stdout::print;

/// A job or job array that is ready to submit.
pub struct Job {
    /// The name of the phase that the job runs.
    name: &'static str,
    /// The options for sbatch.
    options: Vec<String>,
    script: String,
}

/// The tasks of a Slurm job array. Each runs one shard: a contiguous part of the work of one phase
/// of the run.
pub struct JobArray<'a> {
    /// The number of shards that the phase is split into.
    pub shards: usize,
    /// The indices, from 0, of the shards that have work left.
    pub due: &'a [usize],
    /// The most tasks that run at once.
    pub max_at_once: Option<u32>,
}

/// Joins words with spaces, each quoted as a POSIX shell needs.
fn quoted<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    shlex::try_join(words).expect("arguments and paths hold no NUL")
}

/// Formats ascending indices as Slurm takes them, as in `0-3,7`.
fn ranges(indices: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

impl Job {
    /// Prepares a job that runs `command` in `folder`, and writes its messages to the folder
    /// `logs`. `resources` are further options for sbatch. Fails if the name `logs` has a backslash
    /// or a line break, which Slurm cannot take.
    pub fn new(
        name: &'static str,
        folder: &str,
        command: &[String],
        array: Option<JobArray>,
        logs: &str,
        resources: Vec<String>,
    ) -> Result<Self, Problem> {
        if logs.contains(['\\', '\n']) {
            let cause =
                format!("{logs}: Slurm cannot write to a name with a backslash or a line break");
            return Err(Problem::new(cause, "name another folder with --logs"));
        }
        let id = if array.is_some() { "%A_%a" } else { "%j" };
        let output = format!("--output={}/{name}-{id}.log", logs.replace('%', "%%"));
        let (mut options, mut shard) =
            (vec![format!("--job-name=terrane-{name}"), output], String::new());
        if let Some(JobArray { shards, due, max_at_once }) = array {
            let throttle = max_at_once.map(|limit| format!("%{limit}")).unwrap_or_default();
            options.push(format!("--array={}{throttle}", ranges(due)));
            shard = format!(" --shard=$((SLURM_ARRAY_TASK_ID + 1))/{shards}");
        }
        let command = quoted(command.iter().map(String::as_str));
        let script = format!("#!/bin/sh\ncd {} || exit\nexec {command}{shard}\n", quoted([folder]));
        Ok(Self { name, options: [options, resources].concat(), script })
    }
}

/// The sbatch option that, followed by a job's id, starts the new job when that one has ended, even
/// in failure. One bad item must not hold up the rest.
const AFTER_ANY: &str = "--dependency=afterany:";

/// Returns a shell script that submits the jobs, for `--print`.
pub fn submission_script(jobs: &[Job], logs: &str) -> String {
    let mut text = format!("#!/bin/sh\nset -e\nmkdir -p {}\n", quoted([logs]));
    for (index, Job { name, options, script }) in jobs.iter().enumerate() {
        // The here-document needs a delimiter that the script does not contain.
        let mut end = String::from("END");
        while script.contains(&end) {
            end.push('_');
        }
        let after =
            if index == 0 { String::new() } else { format!(" \"{AFTER_ANY}${{job%%;*}}\"") };
        let options = quoted(options.iter().map(String::as_str));
        text += &format!(
            "\n{name}() {{\n    sbatch --parsable {options}{after} <<'{end}'\n{script}{end}\n}}\njob=$({name})\necho \"{name} $job\"\n"
        );
    }
    text
}

/// Returns the error for a Slurm command that cannot be run.
fn unavailable(program: &str, cause: impl std::fmt::Display) -> Problem {
    let remedy =
        "run this where Slurm's commands work; `terrane run --shard` suits any other scheduler";
    Problem::new(format!("{program} has failed: {cause}"), remedy)
}

/// Asks scontrol for the most tasks that the cluster takes in one array.
pub fn max_array_size() -> Result<usize, Problem> {
    let output = Command::new("scontrol").args(["show", "config"]).stdin(Stdio::null()).output();
    let output = output.map_err(|error| unavailable("scontrol", error))?;
    let config = String::from_utf8_lossy(&output.stdout);
    let number = |key: &str| {
        let rest = config.split_once(key)?.1.trim_start_matches([' ', '=']);
        rest.split(|it: char| !it.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    let size = number("MaxArraySize")
        .ok_or_else(|| unavailable("scontrol", String::from_utf8_lossy(&output.stderr).trim()))?;
    Ok(size.min(number("max_array_tasks").unwrap_or(size)))
}

/// A job that Slurm has accepted.
struct Submitted {
    id: String,
    /// The sbatch process. With `--wait`, it runs until the job ends.
    sbatch: Child,
}

/// Submits a job that starts after the job with the id `after`. Returns as soon as sbatch has
/// printed the new job's id.
fn start(job: &Job, after: Option<&String>, wait: bool) -> Result<Submitted, Problem> {
    let mut command = Command::new("sbatch");
    command.arg("--parsable").args(&job.options).args(after.map(|id| format!("{AFTER_ANY}{id}")));
    command.args(wait.then_some("--wait")).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().map_err(|error| unavailable("sbatch", error))?;
    // If sbatch has refused its options, it has closed the pipe and printed the reason itself.
    let _ = child.stdin.take().expect("it is piped").write_all(job.script.as_bytes());
    let line = BufReader::new(child.stdout.take().expect("it is piped"))
        .lines()
        .map_while(Result::ok)
        .find_map(|line| {
            line.split(';').next().filter(|id| id.parse::<u64>().is_ok()).map(String::from)
        });
    let Some(id) = line else {
        let _ = child.wait();
        let cause = format!(
            "sbatch has refused the job `{}`, and none of this submission will run",
            job.name
        );
        return Err(Problem::new(
            cause,
            "see its message above; `--print` shows what it was given",
        ));
    };
    Ok(Submitted { id, sbatch: child })
}

/// Submits the jobs in order, and prints each one's name and id. If one is refused, the others are
/// cancelled. With `wait`, waits for the last job and copies its log to standard error.
pub fn submit(jobs: &[Job], logs: &str, wait: bool) -> Result<(), Failure> {
    std::fs::create_dir_all(logs).map_err(|error| {
        Failure::work(Problem::new(
            format!("cannot make {logs}: {error}"),
            "name another folder with --logs",
        ))
    })?;
    let mut ids: Vec<String> = Vec::new();
    for (index, job) in jobs.iter().enumerate() {
        let waits = wait && index + 1 == jobs.len();
        let Submitted { id, mut sbatch } = start(job, ids.last(), waits).map_err(|problem| {
            // The later job is cancelled first, or it would start when the earlier one ends.
            let cancel = |id| drop(Command::new("scancel").arg(id).status());
            ids.iter().rev().for_each(cancel);
            Failure::work(problem)
        })?;
        print(&format!("{} {id}\n", job.name))?;
        let has_succeeded = sbatch.wait().is_ok_and(|status| status.success());
        if waits {
            let log = std::fs::read(format!("{logs}/{}-{id}.log", job.name)).unwrap_or_default();
            let _ = std::io::stderr().write_all(&log);
            if !has_succeeded {
                let cause = format!("the batch is not finished; its jobs' messages are in {logs}");
                return Err(Failure::work(Problem::new(
                    cause,
                    "mend what they say, and submit it again: only what is missing will run",
                )));
            }
        }
        ids.push(id);
    }
    Ok(())
}
