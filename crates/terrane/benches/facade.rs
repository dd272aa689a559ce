//! Times facade reconstruction. Run it with `just bench-facade`; docs/benchmarks.md explains the
//! figures.

mod timing;

use std::path::PathBuf;

use nix::sys::resource::{UsageWho, getrusage};
use timing::{Result, TERRANE, measure, time};

fn main() -> Result<()> {
    let scan = std::env::args_os().skip(1).find(|word| word != "--bench").map(PathBuf::from);
    let scan = scan.ok_or("run this with `just bench-facade SCAN`")?;
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    std::fs::copy(&scan, folder.join("scan.laz"))
        .map_err(|error| format!("{}: {error}", scan.display()))?;
    let terrane = |arguments: &str, runs| {
        time(TERRANE.as_ref(), &format!("{arguments} --quiet --no-cache"), folder, runs)
    };

    // In this process, so that starting a program is no part of it.
    let decode = || Ok(terrane::geo::cloud_info(&scan).map(drop)?);
    let decoding = measure(UsageWho::RUSAGE_SELF, 15, decode)?;
    println!(
        "| Work | CPU s | Wall s | CPU over decoding | Wall over decoding |\n|---|---|---|---|---|"
    );
    let row = |name: &str, [cpu, wall]: [f64; 2]| {
        println!(
            "| {name} | {cpu:.3} | {wall:.3} | {:.1}× | {:.1}× |",
            cpu / decoding[0],
            wall / decoding[1]
        );
    };
    row("decoding alone", decoding);
    for method in ["grammar", "raster", "delaunay"] {
        row(
            &format!("`--method {method}`"),
            terrane(&format!("facade scan.laz --method {method} -o out.glb"), 7)?,
        );
    }

    println!("\n| Street m | Points | CPU s | Wall s | Peak MB so far |\n|---|---|---|---|---|");
    std::fs::write(folder.join("street.toml"), include_str!("../pipeline/street.toml"))?;
    for length in [200, 2000] {
        terrane(&format!("run street.toml --set street.length_m={length}"), 1)?;
        let [cpu, wall] = terrane("facade street.laz -o out.glb", 3)?;
        let points = terrane::geo::cloud_info(&folder.join("street.laz"))?.points;
        let peak = getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() * 1024 / 1_000_000;
        println!("| {length} | {points} | {cpu:.2} | {wall:.2} | {peak} |");
    }
    Ok(())
}
