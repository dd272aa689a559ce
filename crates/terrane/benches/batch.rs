//! Times reruns and planning. Run it with `just bench-batch`; docs/benchmarks.md explains the
//! figures.

mod memory;
mod timing;

use std::path::Path;

use memory::time_and_memory;
use timing::{Result, TERRANE, time};

const RECIPE: &str = include_str!("../pipeline/batch.toml");

/// Writes a recipe whose batch has `views` views of each DEM.
fn recipe(folder: &Path, views: u32) -> Result<()> {
    let azimuths: Vec<_> =
        (0..views).map(|view| f64::from(view) * 360.0 / f64::from(views)).collect();
    Ok(std::fs::write(
        folder.join("batch.toml"),
        RECIPE.replace("[0, 90, 180, 270]", &format!("{azimuths:?}")),
    )?)
}

fn main() -> Result<()> {
    if memory::arguments()?.is_none() {
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    let run = |arguments: &str, runs| time(TERRANE.as_ref(), arguments, folder, runs);
    std::fs::write(folder.join("mountains.toml"), include_str!("../pipeline/mountains.toml"))?;
    for seed in 0..4 {
        run(
            &format!(
                "run mountains.toml -q --no-cache --seed {seed} --set mountains.side=256 --set mountains.dem=tiles/{seed}.tif"
            ),
            1,
        )?;
    }
    recipe(folder, 25)?;
    println!(
        "| 100 panoramas of 480 × 300 | CPU s | Wall s | Of the first run | Peak MiB |\n|---|---|---|---|---|"
    );
    let mut first = None;
    for (name, more, runs) in
        [("first run", "a", 1), ("rerun", "a", 5), ("first run, `--jobs 1`", "b --jobs 1", 1)]
    {
        let arguments = format!(
            "run batch.toml -q --set view.size=[480,300] --cache-dir cache-{} --out {more}",
            &more[..1]
        );
        let [cpu, wall, peak] = time_and_memory(&arguments, folder, runs)?;
        println!(
            "| {name} | {cpu:.2} | {wall:.2} | {:.1}% | {peak} |",
            100.0 * wall / *first.get_or_insert(wall)
        );
    }
    println!(
        "\n| Items | `check` s | µs an item | `--dry-run` s | µs an item | Its peak MiB |\n|---|---|---|---|---|---|"
    );
    for items in [1000, 10_000, 100_000] {
        recipe(folder, items / 4)?;
        let [_, checking] = run("check batch.toml", 3)?;
        let [_, dry, peak] =
            time_and_memory("run batch.toml --dry-run --cache-dir cache-a", folder, 3)?;
        let [a, b] = [checking, dry].map(|seconds| seconds * 1e6 / f64::from(items));
        println!("| {items} | {checking:.2} | {a:.0} | {dry:.2} | {b:.0} | {peak} |");
    }
    Ok(())
}
