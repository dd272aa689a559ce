//! End-to-end tests of the `terrane` command.

mod batches;
mod city;
mod derivation;
mod derive;
mod edit;
mod facade;
mod fixtures;
mod forest;
mod generated;
mod layout;
mod limits;
mod ordinary;
mod panorama;
mod parsers;
mod photo;
mod print;
mod recipes;
mod released;
mod slurm;
mod snapshots;
mod stylize;
mod transfer;

use std::path::{Path, PathBuf};
use std::process::Command;

use image::{Rgb, RgbImage};
use serde_json::Value;
use tempfile::TempDir;

/// A folder to run the command in, with a cache of its own.
struct TestFolder(TempDir);

struct Outcome {
    stdout: String,
    stderr: String,
}

impl TestFolder {
    fn new() -> Self {
        Self(tempfile::Builder::new().prefix("Bürø desk ").tempdir().unwrap())
    }

    /// Makes a folder with `dem.tif`, `landcover.tif` and a small `painting.png`.
    fn with_mountains() -> Self {
        let folder = Self::new();
        folder.write("mountains.toml", include_str!("../pipeline/mountains.toml"));
        folder.run("run mountains.toml --set mountains.side=96", 0);
        let stripes = |x: u32, y: u32| {
            Rgb([[215, 175, 110], [30, 80, 120]][((x + y) / 16 % 2) as usize]
                .map(|value| value + (x * y % 13) as u8))
        };
        RgbImage::from_fn(128, 96, stripes).save(folder.path("painting.png")).unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        terrane::engine::write_whole(&self.path(name), text.as_bytes()).unwrap();
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    fn gltf(&self, name: &str) -> Value {
        let bytes = self.bytes(name);
        let length = u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
        serde_json::from_slice(&bytes[20..20 + length]).unwrap()
    }

    fn picture(&self, name: &str) -> RgbImage {
        image::open(self.path(name)).unwrap().into_rgb8()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_terrane"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env("TERRANE_CACHE_DIR", self.path("cache")).env_remove("TERRANE_CACHE_SIZE");
        command
    }

    #[track_caller]
    fn run(&self, arguments: &str, code: i32) -> Outcome {
        run_expecting(&mut self.command(arguments), code)
    }

    /// Runs with a report, and returns its stages.
    #[track_caller]
    fn run_for_stages(&self, arguments: &str) -> Vec<Value> {
        self.run(&format!("{arguments} --report report.json"), 0);
        self.json("report.json")["stages"].as_array().unwrap().clone()
    }
}

/// Returns a command that validates the glTF files that are added as arguments, and draws them in
/// three.js.
fn gltf_checker() -> Command {
    let mut node = Command::new("node");
    node.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/viewer/check.js"));
    node
}

/// Returns a command that validates the CityJSON files that are added as arguments. `just test`
/// builds the program.
fn cjval() -> Command {
    Command::new(Path::new(env!("CARGO_TARGET_TMPDIR")).join("../cjval/debug/examples/cjval-check"))
}

/// Runs a command to its end, and checks its exit code.
#[track_caller]
fn run_expecting(command: &mut Command, code: i32) -> Outcome {
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(code), "{command:?}\n{stderr}\n{stdout}");
    Outcome { stdout, stderr }
}

impl Outcome {
    #[track_caller]
    fn assert_stderr_has(&self, parts: &[&str]) {
        for part in parts {
            assert!(self.stderr.contains(part), "no `{part}` in:\n{}", self.stderr);
        }
    }
}
