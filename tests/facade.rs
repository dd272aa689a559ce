//! `terrane facade` on laser scans.

use std::path::Path;
use std::process::Command;

use image::{Rgb, RgbImage};
use serde_json::Value;
use terrane::geo::{Cloud, CloudOptions, laz, read_cloud};

use crate::{TestFolder, run_expecting};

/// How the openings in a facade file compare with the true ones.
struct Matches {
    /// Each true opening that was found, and the found one.
    pairs: Vec<(Value, Value)>,
    f1: f64,
}

impl TestFolder {
    /// Returns a folder with a simulated scan, `street.laz`, whose points are `spacing` metres
    /// apart, and with its true openings in `street.truth.json`.
    pub fn with_street(spacing: f64) -> Self {
        let folder = Self::new();
        folder.write("street.toml", include_str!("../pipeline/street.toml"));
        folder.run(&format!("run street.toml --set street.spacing_m={spacing}"), 0);
        folder
    }

    fn cloud(&self, name: &str) -> Cloud {
        read_cloud(&[&self.path(name)], &CloudOptions::default(), &mut Vec::new()).unwrap()
    }

    /// Returns the openings of all facades in a facade file.
    fn openings(&self, name: &str) -> Vec<Value> {
        list(&self.json(name)["facades"])
            .iter()
            .flat_map(|facade| list(&facade["openings"]))
            .collect()
    }

    /// Matches the openings in a facade file to the true ones, at an IoU of at least 0.5.
    fn matches(&self, name: &str) -> Matches {
        let (truth, found) =
            (list(&self.json("street.truth.json")["openings"]), self.openings(name));
        let matching = |known: &Value| {
            let a = [0, 1, 2, 3].map(|at| known["bounds"][at].as_f64().unwrap());
            let other = found.iter().find(|opening| {
                let b = [[0, 0], [2, 0], [0, 2], [2, 2]]
                    .map(|[corner, axis]| opening["corners"][corner][axis].as_f64().unwrap());
                let intersection = (a[1].min(b[1]) - a[0].max(b[0])).max(0.0)
                    * (a[3].min(b[3]) - a[2].max(b[2])).max(0.0);
                3.0 * intersection >= (a[1] - a[0]) * (a[3] - a[2]) + (b[1] - b[0]) * (b[3] - b[2])
            });
            Some((known.clone(), other?.clone()))
        };
        let pairs: Vec<_> = truth.iter().filter_map(matching).collect();
        let f1 = 2.0 * pairs.len() as f64 / (truth.len() + found.len()) as f64;
        Matches { pairs, f1 }
    }
}

fn list(value: &Value) -> Vec<Value> {
    value.as_array().unwrap().clone()
}

#[test]
fn the_demo_finds_each_house_and_restores_what_trees_hide() {
    let folder = TestFolder::new();
    folder.run("demo facade --out . --set preview.width=200", 0);
    let facades = list(&folder.json("street.facade.json")["facades"]);
    assert_eq!(facades.len(), 5);
    assert!(facades.iter().all(|facade| facade["normal"][1].as_f64().unwrap() < -0.999));
    let Matches { pairs, f1 } = folder.matches("street.facade.json");
    assert!(f1 > 0.97, "{f1}");
    assert!(pairs.iter().filter(|(known, found)| known["class"] != found["class"]).count() <= 2);
    assert!((1..8).contains(&pairs.iter().filter(|(_, found)| found["inferred"] == true).count()));
    let off_wall = |(known, found): &(Value, Value)| {
        known["y"].as_f64().unwrap() - found["corners"][0][1].as_f64().unwrap()
    };
    assert!(pairs.iter().all(|pair| off_wall(pair).abs() < 0.03));

    let tree = String::from_utf8(folder.bytes("street.facade.txt")).unwrap();
    assert!(
        ["# Facade 5", "Grid (columns ", "Window (", "Door (", "Shop ("]
            .iter()
            .all(|part| tree.contains(part)),
        "{tree}"
    );
    assert!(
        folder
            .picture("street.facade.png")
            .pixels()
            .filter(|pixel| pixel.0 == [225, 30, 30])
            .count()
            > 5000
    );
    assert_eq!(folder.picture("street.preview.png").dimensions(), (200, 100));
}

#[test]
fn the_grammar_beats_both_baselines_on_a_sparse_scan() {
    let folder = TestFolder::with_street(0.2);
    let [grammar, raster, delaunay] = ["grammar", "raster", "delaunay"].map(|method| {
        folder.run(&format!("facade street.laz --method {method} --no-preview -o out.glb"), 0);
        folder.matches("out.facade.json").f1
    });
    assert!(
        grammar > 0.95 && grammar > raster.max(delaunay) && raster.min(delaunay) > 0.4,
        "{grammar} {raster} {delaunay}"
    );
}

#[test]
fn every_detail_is_valid_and_threads_change_nothing() {
    let folder = TestFolder::with_street(0.15);
    let mut node = Command::new("node");
    node.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/viewer/check.js"));
    for (detail, profile) in
        [("outline", "portable"), ("grids", "web"), ("flat", "portable"), ("full", "web")]
    {
        folder.run(&format!("facade street.laz --detail {detail} --profile {profile} --no-preview --threads 3 -o {detail}.glb"), 0);
        node.arg(folder.path(&format!("{detail}.glb")));
    }
    let drawn: Vec<Value> = run_expecting(&mut node, 0)
        .stdout
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert!(
        drawn.len() == 4
            && drawn.is_sorted_by(|a, b| a["triangles"].as_u64() < b["triangles"].as_u64())
    );

    folder.write(
        "job.toml",
        &folder
            .run("facade street.laz --profile web --no-preview -o one.glb --print-recipe", 0)
            .stdout,
    );
    folder.run("run job.toml --threads 1 --no-cache", 0);
    for ending in ["glb", "facade.json", "facade.png"] {
        assert!(
            folder.bytes(&format!("one.{ending}")) == folder.bytes(&format!("full.{ending}")),
            "{ending}"
        );
    }
}

#[test]
fn corners_come_back_in_the_scans_own_feet() {
    const FOOT: f64 = 1200.0 / 3937.0;
    let folder = TestFolder::with_street(0.2);
    let mut cloud = folder.cloud("street.laz");
    let shift = [1_694_000.0, 1_816_000.0, 5600.0];
    cloud
        .points
        .iter_mut()
        .for_each(|at| *at = [0, 1, 2].map(|axis| at[axis] / FOOT + shift[axis]));
    std::fs::write(folder.path("feet.laz"), laz(&cloud, Some("EPSG:2903")).unwrap()).unwrap();
    let info: Value = serde_json::from_str(&folder.run("info feet.laz --json", 0).stdout).unwrap();
    assert_eq!(
        (&info["kind"], &info["points"], &info["crs"]),
        (&"cloud".into(), &cloud.points.len().into(), &"EPSG:2903".into())
    );

    folder.run("facade feet.laz --no-preview -o feet.glb", 0);
    let mut file = folder.json("feet.facade.json");
    assert_eq!(file["crs"], "EPSG:2903");
    let openings = file["facades"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .flat_map(|f| f["openings"].as_array_mut().unwrap());
    for corner in openings.flat_map(|opening| opening["corners"].as_array_mut().unwrap()) {
        *corner =
            [0, 1, 2].map(|axis| (corner[axis].as_f64().unwrap() - shift[axis]) * FOOT).into();
    }
    folder.write("metres.json", &file.to_string());
    assert!(folder.matches("metres.json").f1 > 0.95);
}

#[test]
fn a_scan_without_walls_is_an_error_and_writes_nothing() {
    let folder = TestFolder::with_street(0.1);
    let mut cloud = Cloud::new(folder.cloud("street.laz").points);
    cloud.points.retain(|point| point[1] < 8.5);
    std::fs::write(folder.path("trees.laz"), laz(&cloud, None).unwrap()).unwrap();
    folder.run("facade trees.laz -o out.glb", 1).assert_stderr_has(&["trees.laz: no facade found"]);
    assert!(!folder.path("out.glb").exists() && !folder.path("out.facade.json").exists());
}

#[test]
fn an_orthophoto_shows_windows_that_are_flush_with_the_wall() {
    let folder = TestFolder::new();
    let wall: String = (0..6000)
        .map(|i| format!("{} 0 {}\n", f64::from(i % 100) / 10.0, f64::from(i / 100) / 10.0))
        .collect();
    folder.write("wall.xyz", &wall);
    let pixel = |x: u32, y: u32| {
        Rgb(if (20..45).contains(&(x % 66)) && (12..44).contains(&(y % 60)) {
            [40, 50, 60]
        } else {
            [210, 190, 150]
        })
    };
    RgbImage::from_fn(200, 120, pixel).save(folder.path("photo.png")).unwrap();
    for (photo, count) in [("", 0), ("--orthophoto photo.png", 6)] {
        folder.run(&format!("facade wall.xyz {photo} --no-preview -o out.glb"), 0);
        assert_eq!(folder.openings("out.facade.json").len(), count);
    }
    folder
        .run("facade wall.xyz --orthophoto photo.png --orthophoto photo.png -o out.glb", 1)
        .assert_stderr_has(&["facade 2, but there are 1"]);
}
