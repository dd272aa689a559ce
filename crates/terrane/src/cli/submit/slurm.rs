//! Scripts for Slurm, and its commands. A user's text reaches a shell only in quotes, and never
//! stands in an `#SBATCH` line.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use terrane::engine::Problem;

use crate::cli::{Failure, print};

pub struct Job {
    name: &'static str,
    /// For sbatch.
    options: Vec<String>,
    script: String,
}

fn quoted<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    shlex::try_join(words).expect("arguments and paths hold no NUL")
}

/// As in `0-3,7`.
fn ranges(indices: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

impl Job {
    /// It runs a command in a folder. An array has its count of shards, those that are due, and
    /// the most that run at once.
    pub fn new(
        name: &'static str,
        (folder, command): (&str, &[String]),
        array: Option<(usize, &[usize], Option<u32>)>,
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
        if let Some((count, due, at_once)) = array {
            let throttle = at_once.map(|most| format!("%{most}")).unwrap_or_default();
            options.push(format!("--array={}{throttle}", ranges(due)));
            shard = format!(" --shard=$((SLURM_ARRAY_TASK_ID + 1))/{count}");
        }
        let command = quoted(command.iter().map(String::as_str));
        let script = format!("#!/bin/sh\ncd {} || exit\nexec {command}{shard}\n", quoted([folder]));
        Ok(Self { name, options: [options, resources].concat(), script })
    }
}

/// Each job follows the last however that ends, since one bad item must not hold up the rest.
const AFTER: &str = "--dependency=afterany:";

/// A shell script that submits the jobs.
pub fn driver(jobs: &[Job], logs: &str) -> String {
    let mut text = format!("#!/bin/sh\nset -e\nmkdir -p {}\n", quoted([logs]));
    for (index, Job { name, options, script }) in jobs.iter().enumerate() {
        let mut end = String::from("END");
        while script.contains(&end) {
            end.push('_');
        }
        let after = if index == 0 { String::new() } else { format!(" \"{AFTER}${{job%%;*}}\"") };
        let options = quoted(options.iter().map(String::as_str));
        text += &format!(
            "\n{name}() {{\n    sbatch --parsable {options}{after} <<'{end}'\n{script}{end}\n}}\njob=$({name})\necho \"{name} $job\"\n"
        );
    }
    text
}

fn unavailable(program: &str, cause: impl std::fmt::Display) -> Problem {
    let remedy =
        "run this where Slurm's commands work; `terrane run --shard` suits any other scheduler";
    Problem::new(format!("{program} has failed: {cause}"), remedy)
}

/// The most tasks that the cluster takes in one array.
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

/// Returns its id as soon as it has one, and sbatch, which may still be waiting for it.
fn start(job: &Job, after: Option<&String>, wait: bool) -> Result<(String, Child), Problem> {
    let mut command = Command::new("sbatch");
    command.arg("--parsable").args(&job.options).args(after.map(|id| format!("{AFTER}{id}")));
    command.args(wait.then_some("--wait")).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().map_err(|error| unavailable("sbatch", error))?;
    // If it has refused its options it has closed this, and says why itself.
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
    Ok((id, child))
}

/// Prints each job's name and id. With `wait`, it then passes on what the last one said.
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
        let (id, mut child) = start(job, ids.last(), waits).map_err(|problem| {
            // The later first, lest it start when the earlier ends.
            let cancel = |id| drop(Command::new("scancel").arg(id).status());
            ids.iter().rev().for_each(cancel);
            Failure::work(problem)
        })?;
        print(&format!("{} {id}\n", job.name))?;
        let has_succeeded = child.wait().is_ok_and(|status| status.success());
        if waits {
            let said = std::fs::read(format!("{logs}/{}-{id}.log", job.name)).unwrap_or_default();
            let _ = std::io::stderr().write_all(&said);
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
