//! `terrane submit`. The ignored tests need the cluster that `just test-slurm` starts.

use std::process::Command;

use crate::batches::{AWKWARD_NAME, wait_for};
use crate::{Outcome, TestFolder, run_expecting};

/// Runs one of Slurm's commands, and returns its standard output.
fn slurm(words: &str) -> String {
    assert!(std::env::var_os("SLURM_CONF").is_some(), "run this with `just test-slurm`");
    let mut words = words.split(' ');
    run_expecting(Command::new(words.next().unwrap()).args(words), 0).stdout
}

impl TestFolder {
    /// Submits `batch.toml` with the flags `more`, and expects the exit code `code`. The output
    /// folder and the cache have awkward names too.
    fn submit(&self, more: &str, code: i32) -> Outcome {
        let mut command = self.command(&format!("submit batch.toml {more}"));
        run_expecting(
            command.args(["--out", AWKWARD_NAME, "--cache-dir", &format!("cache {AWKWARD_NAME}")]),
            code,
        )
    }

    /// Returns the logs of the jobs with these ids, joined.
    fn logs(&self, ids: &[&str]) -> String {
        let folder = format!("cache {AWKWARD_NAME}/logs");
        let names = self
            .file_hashes(&folder)
            .into_keys()
            .map(|name| name.into_os_string().into_string().unwrap());
        let wanted =
            names.filter(|name| ids.contains(&name.split(['-', '_', '.']).nth(1).unwrap()));
        wanted
            .map(|name| String::from_utf8(self.bytes(&format!("{folder}/{name}"))).unwrap())
            .collect()
    }
}

/// The jobs of one submission, in their order.
struct Jobs<'a> {
    names: Vec<&'a str>,
    ids: Vec<&'a str>,
}

/// Parses the names and ids that `terrane submit` printed.
fn submitted_jobs(outcome: &Outcome) -> Jobs<'_> {
    let (names, ids) = outcome.stdout.lines().map(|line| line.split_once(' ').unwrap()).unzip();
    Jobs { names, ids }
}

/// Counts how often `logs` show that a stage ran and was not taken from the cache.
fn runs(logs: &str, stage: &str) -> usize {
    logs.lines()
        .filter(|line| line.contains(&format!("] {stage}: ")) && !line.contains(": cached"))
        .count()
}

/// Submits the batch, kills its second task, and submits it again. Only that task's share of
/// `stage` may run again. Returns the names of the first submission's jobs, and the logs of both.
fn killed_and_resubmitted(folder: &TestFolder, stage: &str) -> (Vec<String>, String) {
    slurm("sinfo");
    let clean = folder.reference_outputs();
    // The jobs are held, so that they cannot end before their settings are checked.
    let first = folder.submit("--partition other --time 7 --mem 900M --sbatch=--hold", 0);
    let Jobs { names, ids } = submitted_jobs(&first);
    let items = ids[ids.len() - 2];
    assert_eq!(slurm(&format!("squeue -h -j {items} -o %P,%l,%m,%K")), "other,7:00,900M,0-3\n");
    slurm(&format!("scontrol release {}", ids.join(",")));
    let task = "--shard=2/4";
    let processes = || std::fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path());
    wait_for("the second task", || {
        let is_task = |process: &std::path::PathBuf| {
            let words = std::fs::read_to_string(process.join("cmdline")).unwrap_or_default();
            words.contains(task)
                && words.contains("--phase=items")
                && std::fs::read_link(process.join("cwd")).is_ok_and(|it| it == folder.path(""))
        };
        let kill = |process: std::path::PathBuf| {
            Command::new("sh")
                .args(["-c", "kill -KILL $0"])
                .arg(process.file_name().unwrap())
                .status()
                .unwrap()
                .success()
        };
        processes().find(is_task).is_some_and(kill)
    });
    wait_for("the end", || slurm(&format!("squeue -h -j {}", ids.join(","))).is_empty());
    assert!(folder.logs(&ids[ids.len() - 1..]).contains("nothing was gathered"));

    let script = folder.submit("--print", 0).stdout;
    assert!(script.contains("'--array=1'") && script.matches("sbatch").count() == 2, "{script}");
    let second = folder.submit("--wait", 0);
    assert_eq!(submitted_jobs(&second).names, ["items", "gather"]);
    assert!((1..=2).contains(&runs(&folder.logs(&submitted_jobs(&second).ids), stage)));
    assert_eq!(folder.file_hashes(AWKWARD_NAME), clean);
    folder.submit("", 0).assert_stderr_has(&["nothing was submitted"]);
    assert!(!folder.path("ran").exists());
    (
        names.into_iter().map(Into::into).collect(),
        folder.logs(&[ids, submitted_jobs(&second).ids].concat()),
    )
}

#[test]
#[ignore = "needs a cluster"]
fn a_panorama_batch_has_the_bytes_of_a_local_run_and_shares_its_stages() {
    let (jobs, logs) = killed_and_resubmitted(&TestFolder::with_panoramas(), "save");
    assert_eq!(jobs, ["common", "shared", "items", "gather"]);
    assert_eq!(["style", "terrain", "cover"].map(|stage| runs(&logs, stage)), [1, 2, 2], "{logs}");
}

#[test]
#[ignore = "needs a cluster"]
fn a_tiled_city_has_the_bytes_of_a_local_run() {
    let (jobs, logs) = killed_and_resubmitted(&TestFolder::with_tiles(), "part");
    assert_eq!(jobs, ["common", "items", "gather"]);
    assert_eq!(runs(&logs, "footprints"), 1);
}

#[test]
#[ignore = "needs a cluster"]
fn a_failed_item_and_a_refused_job_are_reported() {
    slurm("sinfo");
    let folder = TestFolder::with_panoramas();
    folder
        .submit("--partition nowhere", 1)
        .assert_stderr_has(&["invalid partition", "sbatch has refused the job `common`"]);
    folder.write("tiles/plain.tif", "no raster");
    folder.submit("--wait --tasks 1 --set batch.azimuth=[0]", 1).assert_stderr_has(&[
        "1 of 2 items failed",
        "it has failed with: tiles/plain.tif",
        "submit it again",
    ]);
}

#[test]
fn the_printed_script_hands_sbatch_every_name_as_it_is() {
    let folder = TestFolder::with_panoramas();
    // These scripts stand in for Slurm, and run the tasks of an array in turn.
    folder.write("bin/scontrol", "#!/bin/sh\necho 'MaxArraySize   = 3'");
    folder.write("bin/sbatch", "#!/bin/sh\necho \"$*\" >>calls; cat >job\nfor id in 0 1 2; do SLURM_ARRAY_TASK_ID=$id sh job >/dev/null 2>&1; done; echo '7;cluster'");
    run_expecting(Command::new("chmod").args(["-R", "+x"]).arg(folder.path("bin")), 0);
    let path = format!("{}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap());
    let out = format!("{AWKWARD_NAME}\nEND\n");
    let mut command =
        folder.command("submit batch.toml --print --gpus 1 --at-once 2 --set batch.azimuth=[0,90]");
    folder.write(
        "submit.sh",
        &run_expecting(command.args(["--out", &out]).env("PATH", &path), 0).stdout,
    );
    assert!(!folder.path("calls").exists());
    let outcome = run_expecting(
        Command::new("sh").arg("submit.sh").env("PATH", &path).current_dir(folder.path("")),
        0,
    );
    assert_eq!(outcome.stdout.lines().count(), 4);
    let calls = String::from_utf8(folder.bytes("calls")).unwrap();
    assert!(calls.contains(" --array=0-2%2 --gpus=1 --dependency=afterany:7\n"), "{calls}");
    assert!(folder.file_hashes(&out).len() == 5 && !folder.path("ran").exists());
    run_expecting(folder.command("submit batch.toml").env("PATH", ""), 1)
        .assert_stderr_has(&["scontrol has failed", "--shard"]);
}
