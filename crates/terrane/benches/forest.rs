//! Times forest compression, and repeats the paper's tables. Run it with `just bench-forest`;
//! docs/benchmarks.md explains the figures.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use glam::{DQuat, DVec3};
use nix::sys::resource::{UsageWho, getrusage};
use serde_json::Value;
use terrane::compute::random::Stream;
use terrane::compute::{Choice, Device};
use terrane::forest::bench::{Branches, Plain};
use terrane::forest::{self, Plant};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const D_MAX: f64 = 0.7;
const D_MAXES: [f64; 4] = [0.6, 0.65, 0.7, 0.75];
/// The paper's counts of branches, with its seconds and its ratio at a d_max of 0.7.
const PAPER: [(usize, f64, f64); 5] = [
    (1250, 11.86, 133.4),
    (2500, 49.97, 192.6),
    (3750, 111.09, 266.0),
    (5000, 195.31, 275.1),
    (6250, 291.78, 322.4),
];
const FIRST_ORDER: &str = "--set forest.piece_size=2";

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

/// Runs the command in `folder`, and returns its stages by name.
fn terrane(folder: &Path, plants: &Path, arguments: &str) -> Result<Value> {
    let status = Command::new(env!("CARGO_BIN_EXE_terrane"))
        .args(["forest", "--quiet", "--no-cache", "--report", "report.json", "-o", "out.glb"])
        .arg(plants)
        .args(arguments.split_whitespace())
        .current_dir(folder)
        .stdout(Stdio::null())
        .status()?;
    if !status.success() {
        return Err(format!("terrane forest {arguments}: {status}").into());
    }
    let report: Value = serde_json::from_slice(&std::fs::read(folder.join("report.json"))?)?;
    let stages = report["stages"].as_array().into_iter().flatten();
    Ok(stages.map(|stage| (stage["name"].as_str().unwrap_or_default(), stage.clone())).collect())
}

fn figure(stages: &Value, stage: &str, name: &str) -> f64 {
    stages[stage]["figures"][name].as_f64().unwrap_or(f64::NAN)
}

fn kernels(plants: &[Plant]) -> Result<()> {
    let branches = Branches::new(plants, PAPER[0].0);
    println!(
        "| Distances of {} branches | Threads | Seconds | Speed-up |\n|---|---|---|---|",
        branches.count()
    );
    let (expected, baseline) = timed(|| branches.plain_distances(Plain::Reference, D_MAX));
    println!("| plain reference | 1 | {baseline:.2} | 1× |");
    let row = |name: &str, threads: usize, runs: usize, device: Option<&Device>| -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
        let mut times = Vec::new();
        for _ in 0..runs {
            let (distances, seconds) = timed(|| match device {
                Some(Device::Cpu) => pool.install(|| branches.distances(&Device::Cpu, D_MAX)),
                Some(gpu) => branches.distances(gpu, D_MAX),
                None => Ok(pool.install(|| branches.plain_distances(Plain::Portable, D_MAX))),
            });
            if distances?.words() != expected.words() {
                return Err(format!("{name} differs from the reference").into());
            }
            times.push(seconds);
        }
        times.sort_by(f64::total_cmp);
        let seconds = times[runs / 2];
        println!("| {name} | {threads} | {seconds:.3} | {:.1}× |", baseline / seconds);
        Ok(())
    };
    let threads = rayon::current_num_threads();
    row("portable lanes", 1, 5, None)?;
    row(&Device::Cpu.name(), 1, 5, Some(&Device::Cpu))?;
    row(&Device::Cpu.name(), threads, 5, Some(&Device::Cpu))?;
    Device::open(Choice::Vulkan).iter().try_for_each(|gpu| row(&gpu.name(), threads, 1, Some(gpu)))
}

fn tables_1_and_2(plants: &[Plant]) -> Result<()> {
    println!(
        "\n| Branches | Seconds | The paper's | Ratio at 0.6 | 0.65 | 0.7 | 0.75 | The paper's at 0.7 |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for (count, paper_seconds, paper_ratio) in PAPER {
        let (branches, preparing) = timed(|| Branches::new(plants, count));
        let (clusters, seconds) = timed(|| {
            branches.distances(&Device::Cpu, D_MAX).map(|mut table| table.clusters(D_MAX))
        });
        clusters?;
        let (count, mut table) = (branches.count(), branches.distances(&Device::Cpu, 0.75)?);
        let ratios =
            D_MAXES.map(|d_max| format!("{:.0}", count as f64 / table.clusters(d_max) as f64));
        let (seconds, ratios) = (preparing + seconds, ratios.join(" | "));
        println!("| {count} | {seconds:.2} | {paper_seconds:.0} | {ratios} | {paper_ratio:.0} |");
    }
    Ok(())
}

fn table_3(folder: &Path, plants: &Path) -> Result<()> {
    println!("\n| Branches | d_max | Clusters | MB | FLIP | SSIM |\n|---|---|---|---|---|---|");
    for (name, setting) in [("first-order", FIRST_ORDER), ("split by size", "")] {
        for d_max in [0.3].into_iter().chain(D_MAXES) {
            let stages =
                terrane(folder, plants, &format!("--profile web --d-max {d_max} {setting}"))?;
            println!(
                "| {name} | {d_max} | {} | {:.2} | {:.3} | {:.3} |",
                figure(&stages, "forest", "clusters"),
                figure(&stages, "save", "bytes") / 1e6,
                figure(&stages, "preview", "flip"),
                figure(&stages, "preview", "ssim"),
            );
        }
    }
    Ok(())
}

fn sizes(folder: &Path, plants: &Path) -> Result<()> {
    println!("\n| File | MB | GPU MB | Draw calls |\n|---|---|---|---|");
    for arguments in ["--profile portable", "--profile instanced", "--profile web", "--exact"] {
        let stages = terrane(folder, plants, &format!("--no-preview {arguments}"))?;
        let [bytes, memory, calls] =
            ["bytes", "gpu_bytes", "draw_calls"].map(|name| figure(&stages, "save", name));
        println!("| `{arguments}` | {:.2} | {:.1} | {calls} |", bytes / 1e6, memory / 1e6);
    }
    let mut pack = Command::new("gltfpack");
    let status =
        pack.args(["-cc", "-i", "out.glb", "-o", "packed.glb"]).current_dir(folder).status();
    if !status.is_ok_and(|status| status.success()) {
        return Err(
            "gltfpack is missing or failed: run this with `./bootstrap bench-forest`".into()
        );
    }
    let bytes = folder.join("packed.glb").metadata()?.len();
    println!("| `--exact`, then `gltfpack -cc` | {:.2} | | |", bytes as f64 / 1e6);
    Ok(())
}

/// Writes the forest `copies` times as tables. Every tree is stretched and twisted in a way of
/// its own, so that no two branches are the same.
fn write_copies(plants: &[Plant], copies: usize, folder: &Path) -> Result<()> {
    let mut nodes = String::from("tree,node,parent,stick,level,x,y,z,radius,species\n");
    let mut leaves = String::from("tree,node,x,y,z,qx,qy,qz,qw,size\n");
    for (tree, plant) in (0..).zip(plants.iter().cycle().take(copies * plants.len())) {
        let (graph, mut random) = (plant.graph(), Stream::new(0, tree));
        let stretch = DVec3::from([(); 3].map(|()| f64::from(random.between(0.8, 1.25))));
        let twist = f64::from(random.between(-1.0, 1.0)) / plant.height();
        let foot = DVec3::new((tree % 45).into(), (tree / 45).into(), 0.0) * 9.0;
        let place = |at: [f64; 3]| {
            let at = (DVec3::from(at) - plant.base()) * stretch;
            let [x, y, z] = (foot + DQuat::from_rotation_z(twist * at.z) * at).to_array();
            format!("{x:.3},{y:.3},{z:.3}")
        };
        let (mut sticks, kind) = (vec![0; graph.joints.len()], plant.kind());
        let mut radii = vec![0.0; graph.joints.len()];
        for segment in graph.segments.iter().filter(|segment| !segment.link) {
            radii[segment.from as usize] = segment.radius.unwrap_or_default();
            radii[segment.to as usize] = segment.end_radius.or(segment.radius).unwrap_or_default();
        }
        writeln!(nodes, "{tree},0,-1,0,0,{},{:.4},{kind}", place(graph.joints[0]), radii[0])?;
        for segment in &graph.segments {
            let (from, to) = (segment.from as usize, segment.to as usize);
            sticks[to] = if segment.link { to } else { sticks[from] };
            let (stick, level, at) =
                (sticks[to], segment.level.unwrap_or(0), place(graph.joints[to]));
            writeln!(nodes, "{tree},{to},{from},{stick},{level},{at},{:.4},{kind}", radii[to])?;
        }
        for leaf in &graph.leaves {
            let (at, [x, y, z, w]) =
                (place(leaf.position.unwrap_or_default()), leaf.rotation.unwrap_or_default());
            writeln!(
                leaves,
                "{tree},{},{at},{x:.3},{y:.3},{z:.3},{w:.3},{:.3}",
                leaf.joint, leaf.size
            )?;
        }
    }
    std::fs::write(folder.join("nodes.csv"), nodes)?;
    Ok(std::fs::write(folder.join("leaves.csv"), leaves)?)
}

fn scaling(plants: &[Plant], folder: &Path) -> Result<()> {
    println!(
        "\n| Trees | Branches | Compression s | Whole command s | Peak MB so far |\n|---|---|---|---|---|"
    );
    for copies in [1, 10] {
        write_copies(plants, copies, folder)?;
        for setting in [FIRST_ORDER, ""] {
            let arguments = format!("--up z --profile web --no-preview {setting}");
            let mut runs = Vec::new();
            for _ in 0..3 {
                runs.push(timed(|| terrane(folder, "nodes.csv".as_ref(), &arguments)));
            }
            runs.sort_by(|a, b| a.1.total_cmp(&b.1));
            let (stages, seconds) = runs.swap_remove(1);
            let stages = stages?;
            println!(
                "| {} | {} | {:.2} | {seconds:.2} | {} |",
                copies * plants.len(),
                figure(&stages, "forest", "branches"),
                stages["forest"]["seconds"].as_f64().unwrap_or(f64::NAN),
                getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() * 1024 / 1_000_000,
            );
        }
    }
    Ok(())
}

fn main() -> Result<()> {
    let path = std::env::args_os().skip(1).find(|word| word != "--bench").map(PathBuf::from);
    let path = path.ok_or("run this with `just bench-forest FOLDER`")?;
    let plants =
        forest::read(&[&path], &Default::default()).map_err(|error| error.in_full())?.plants;
    let scratch = tempfile::tempdir()?;
    // First, since a child's peak memory starts at its parent's.
    scaling(&plants, scratch.path())?;
    println!();
    kernels(&plants)?;
    tables_1_and_2(&plants)?;
    table_3(scratch.path(), &path)?;
    sizes(scratch.path(), &path)
}
