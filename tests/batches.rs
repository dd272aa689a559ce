//! Batches: shards, resuming after a kill or a failed write, dry runs, and the cache.

use std::collections::BTreeMap;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use glam::DVec2;
use serde_json::Value;
use terrane::base::random::Stream;
use terrane_samples::Town;

use crate::city::CORNER;
use crate::{TestFolder, run_expecting};

/// A file name that a shell or Slurm would run, split or expand unless it is quoted. If the
/// commands in it are run, they create the file `ran`.
pub const AWKWARD_NAME: &str = "it's \"a\" $(touch ran) `touch ran` %j; é";

impl TestFolder {
    /// Returns a folder whose `batch.toml` paints four small views of each of two DEMs.
    pub fn with_panoramas() -> Self {
        let folder = Self::with_mountains();
        std::fs::create_dir(folder.path("tiles")).unwrap();
        for name in ["plain", AWKWARD_NAME] {
            std::fs::copy(folder.path("dem.tif"), folder.path(&format!("tiles/{name}.tif")))
                .unwrap();
        }
        let recipe =
            include_str!("../pipeline/batch.toml").replace("\"summer\"", "\"painting.png\"");
        folder.write(
            "batch.toml",
            &recipe.replace("type = \"view\"", "type = \"view\"\nsize = [160, 100]"),
        );
        folder
    }

    /// Returns a folder whose `batch.toml` models a suburb from six tiles. The tiles' borders run
    /// through houses, and `air.laz` holds all of their points.
    pub fn with_tiles() -> Self {
        let (folder, town) = Self::with_suburb([6, 4], 0.4);
        let whole =
            town.scan_from_above([0.0, 150.0].map(|by| (CORNER.truncate() + by).into()), 0.4);
        std::fs::create_dir(folder.path("tiles")).unwrap();
        for tile in 0..6 {
            let is_in_tile = |&at: &usize| {
                let place = DVec2::from_slice(&whole.points[at]) - CORNER.truncate();
                (place.x / 62.0) as u32 + 3 * u32::from(place.y > 37.0) == tile
            };
            let indices: Vec<_> = (0..whole.points.len()).filter(is_in_tile).collect();
            let mut cloud =
                terrane::geo::Cloud::new(indices.iter().map(|&at| whole.points[at]).collect());
            cloud.classes = indices.iter().map(|&at| whole.classes[at]).collect();
            cloud.colours =
                indices.iter().filter_map(|&at| whole.colours.get(at).copied()).collect();
            folder.write_laz(&format!("tiles/{tile} {AWKWARD_NAME}.laz"), &cloud, Some(Town::CRS));
        }
        folder.write_laz("air.laz", &whole, Some(Town::CRS));
        folder.write(
            "batch.toml",
            &include_str!("../pipeline/tiles.toml").replace("footprints.gpkg", "lots.geojson"),
        );
        folder
    }

    /// Returns the hash of every file under `folder`, hidden ones too, by its path within that
    /// folder.
    pub fn file_hashes(&self, folder: &str) -> BTreeMap<PathBuf, blake3::Hash> {
        let (root, mut all) = (self.path(folder), BTreeMap::new());
        let mut pending = vec![root.clone()];
        while let Some(path) = pending.pop() {
            match path.read_dir() {
                Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
                Err(_) => {
                    all.extend(std::fs::read(&path).ok().map(|bytes| {
                        (path.strip_prefix(&root).unwrap().into(), blake3::hash(&bytes))
                    }))
                }
            }
        }
        all
    }

    /// Runs `batch.toml` once, an item at a time and without a cache. Returns the outputs' hashes.
    pub fn reference_outputs(&self) -> BTreeMap<PathBuf, blake3::Hash> {
        self.run("run batch.toml --out clean --no-cache --jobs 1", 0);
        self.file_hashes("clean")
    }
}

/// Polls until `has_happened` returns true. After five minutes it panics, naming `what`.
pub fn wait_for(what: &str, has_happened: impl Fn() -> bool) {
    let start = Instant::now();
    while !has_happened() {
        assert!(start.elapsed() < Duration::from_secs(300), "{what} never came");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Returns the names of a report's stages that ran and were not taken from the cache.
fn uncached_stages(stages: &[Value]) -> Vec<&str> {
    stages
        .iter()
        .filter(|it| it["cached"] == false)
        .map(|it| it["name"].as_str().unwrap())
        .collect()
}

#[test]
fn shards_give_the_bytes_of_one_run() {
    for (folder, last) in [
        (TestFolder::with_panoramas(), &["summary"][..]),
        (TestFolder::with_tiles(), &["city", "table", "save"]),
    ] {
        let clean = folder.reference_outputs();
        let start = |index| {
            folder
                .command(&format!("run batch.toml --out out -q --shard {index}/3"))
                .stdout(Stdio::null())
                .spawn()
                .unwrap()
        };
        assert!([3, 1, 2].map(start).iter_mut().all(|child| child.wait().unwrap().success()));
        assert_eq!(uncached_stages(&folder.run_for_stages("run batch.toml --out out")), last);
        assert_eq!(folder.file_hashes("out"), clean);
        folder.run("run batch.toml --out wide --no-cache --jobs 4 --memory 1T", 0);
        assert_eq!(folder.file_hashes("wide"), clean);
        assert!(!folder.path("ran").exists());
    }
}

#[test]
fn a_city_from_a_batch_of_tiles_is_the_city_of_one_run() {
    let folder = TestFolder::with_tiles();
    folder.run(
        "city air.laz --footprints lots.geojson --profile web --no-preview -o one/tileset.json",
        0,
    );
    std::fs::rename(folder.path("one/tileset.buildings.csv"), folder.path("one/buildings.csv"))
        .unwrap();
    assert_eq!(folder.reference_outputs(), folder.file_hashes("one"));

    let recipe = String::from_utf8(folder.bytes("batch.toml")).unwrap();
    folder.write("found.toml", &recipe.replace("footprints = \"footprints\"", ""));
    folder.run("run found.toml --out found", 0);
    folder.run("city air.laz --no-preview -o whole.glb", 0);
    assert!(folder.bytes("found/buildings.csv") == folder.bytes("whole.buildings.csv"));
}

#[test]
fn twenty_kills_at_random_moments_end_in_the_bytes_of_a_clean_run() {
    let (folder, mut random) = (TestFolder::with_panoramas(), Stream::new(1, 0));
    let start = Instant::now();
    let (clean, run_time) = (folder.reference_outputs(), start.elapsed());
    let (mut kills, mut round) = (0, 0);
    // A batch that ends before its kill is checked, and the next starts from nothing.
    loop {
        let call = format!("run batch.toml --out out{round} --cache-dir cache{round} -q");
        let mut child = folder.command(&call).stdout(Stdio::null()).spawn().unwrap();
        if kills < 20 {
            std::thread::sleep(run_time.mul_f32(random.between(0.0, 0.4)));
            child.kill().unwrap();
        }
        let (status, out) = (child.wait().unwrap(), folder.file_hashes(&format!("out{round}")));
        let is_partial = |name: &Path| name.to_string_lossy().contains(".partial-");
        assert!(
            out.iter().all(|(name, hash)| is_partial(name) || clean[name] == *hash),
            "an output is not whole"
        );
        if status.signal().is_some() {
            kills += 1;
            continue;
        }
        assert!(status.success() && out == clean);
        assert!(!folder.file_hashes(&format!("cache{round}")).keys().any(|name| is_partial(name)));
        if kills == 20 {
            break;
        }
        round += 1;
    }
}

#[test]
fn an_interrupt_leaves_nothing_half_written() {
    let folder = TestFolder::with_mountains();
    for (signal, number) in [("-INT", 2), ("-TERM", 15)] {
        // The command waits for frames that never come.
        let mut command = folder.command("stylize - --size 64x48 --style painting.png -o frames/");
        let mut child = command.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let names = || {
            folder
                .path("")
                .read_dir()
                .unwrap()
                .map(|it| it.unwrap().file_name().into_string().unwrap())
        };
        wait_for("a partial folder", || names().any(|name| name.starts_with(".partial-")));
        let _input = child.stdin.take();
        run_expecting(Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]), 0);
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert!(!names().any(|name| name.starts_with(".partial-") || name == "frames"));
    }
}

#[test]
fn a_write_that_finds_no_room_keeps_the_old_output() {
    let folder = TestFolder::with_panoramas();
    let clean = folder.reference_outputs();
    let mut command = Command::new("sh");
    command.args([
        "-c",
        "ulimit -f 8; exec \"$0\" run batch.toml --out clean --cache-dir cache --seed 1",
        env!("CARGO_BIN_EXE_terrane"),
    ]);
    run_expecting(command.current_dir(folder.path("")), 1).assert_stderr_has(&[
        "cannot write to the cache",
        "cannot write clean/plain-0.png",
        "8 of 8 items failed",
    ]);
    assert_eq!(folder.file_hashes("clean"), clean);
    folder.run("run batch.toml --out clean --seed 1", 0);
    assert!(
        folder.file_hashes("clean") != clean && folder.file_hashes("clean").keys().eq(clean.keys())
    );
}

#[test]
fn a_dry_run_and_the_cache_command_tell_what_is_there() {
    let folder = TestFolder::with_panoramas();
    let dry =
        |more: &str| folder.run(&format!("run batch.toml --out out --dry-run {more}"), 0).stdout;
    assert!(
        dry("").contains("azimuth=90] run: view, paint, save; shared: terrain, cover, style\n")
            && !folder.path("out").exists()
    );
    folder.run("run batch.toml --out out --memory 1M --jobs 4 --report report.json", 0);
    assert_eq!(folder.json("report.json")["at_once"], 1);
    let summary = String::from_utf8(folder.bytes("out/summary.csv")).unwrap();
    assert!(
        summary.starts_with("azimuth,dem,files,warnings,")
            && summary.contains("\n90,tiles/plain.tif,plain-90.png,"),
        "{summary}"
    );
    std::fs::remove_file(folder.path("out/plain-90.png")).unwrap();
    assert!(
        dry("").contains("plain.tif, azimuth=90] run: save; cached: paint\n")
            && dry("").contains("1 to run, 7 done")
    );
    assert!(dry("--shard 1/2").ends_with("0 to run, 4 done; stages to run: 0\n"));

    let cache = |action: &str| {
        serde_json::from_str::<Value>(&folder.run(&format!("cache {action} --json"), 0).stdout)
            .unwrap()
    };
    assert_eq!(
        [&cache("")["outputs"]["paint"]["files"], &cache("show")["receipts"]["files"]],
        [8, 10]
    );
    let entry = folder
        .file_hashes("cache")
        .into_keys()
        .find(|name| name.extension().is_some_and(|it| it == "stage"))
        .unwrap();
    folder.write(&format!("cache/{}", entry.display()), "damaged");
    folder.write("cache/notes.txt", "mine");
    folder.run("cache prune", 0).assert_stderr_has(&["removed 2 files"]);
    assert!(cache("prune --max-size 0")["outputs"].as_object().unwrap().is_empty());
    assert!(dry("").contains("1 to run, 7 done"));
    assert!(cache("clear")["total"]["files"] == 0 && folder.bytes("cache/notes.txt") == b"mine");
}

#[test]
fn the_cpu_takes_over_from_a_gpu_that_fails_under_auto() {
    let folder = TestFolder::with_mountains();
    folder.write("plants.toml", "version = 1\nstages.a = { type = 'grow', count = 1 }\nstages.b = { type = 'plant_file', plants = 'a', file = 'a.json' }");
    folder.run("run plants.toml", 0);
    for (job, ending, submissions) in [
        ("panorama dem.tif --style painting.png --size 160x100", "png", "9"),
        ("forest a.json --no-preview", "glb", "1"),
    ] {
        let run = |device: &str, code| {
            let mut command =
                folder.command(&format!("{job} --device {device} --no-cache -o {device}.{ending}"));
            run_expecting(command.env("TERRANE_VULKAN_FAULT", submissions), code)
        };
        run("cpu", 0);
        assert_eq!(run("auto", 0).stderr.matches("the CPU takes over").count(), 1);
        assert!(folder.bytes(&format!("auto.{ending}")) == folder.bytes(&format!("cpu.{ending}")));
        run("vulkan", 1).assert_stderr_has(&["the device has failed"]);
    }
}
