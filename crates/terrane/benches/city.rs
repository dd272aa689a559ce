//! Scores and times city models. Run it with `just bench-city`; docs/benchmarks.md explains the
//! figures.

mod memory;
#[path = "../tests/city/solids.rs"]
mod solids;
mod timing;

use std::path::Path;

use glam::{DVec2, DVec3};
use memory::time_and_memory;
use rayon::prelude::*;
use solids::CityJson;
use terrane::district::rms_distance;
use terrane::geo::{Cloud, Kind, Spool, laz, read_footprints};
use terrane::shape::check_solid;
use terrane::shape::geometry::contains;
use terrane_samples::Town;
use timing::Result;

const TILES: [&str; 2] = ["3dfier_ahn3_1.laz", "3dfier_ahn3_2.laz"];
const FOOTPRINTS: &str = "3dfier_footprints.geojson";
/// The side in metres of a generated tile, which gives it 2.5 million points.
const SIDE: f64 = 500.0;

fn read(path: &Path) -> Result<CityJson> {
    Ok(CityJson::new(serde_json::from_slice(&std::fs::read(path)?)?))
}

/// Writes the points of all tiles as one file, in another order: once with their classes, and once
/// without.
fn merge(points: &Spool, folder: &Path) -> Result<()> {
    let all = points.within(points.bounds().map(|[x, y, _]| [x, y]), 0.0)?;
    let mut cloud = Cloud::new(all.iter().rev().map(|it| it.position).collect());
    let class = |kind| match kind {
        Kind::Building => 6,
        Kind::Ground => 2,
        Kind::Clutter => 5,
        _ => 1,
    };
    cloud.classes = all.iter().rev().map(|it| class(it.kind)).collect();
    std::fs::write(folder.join("merged.laz"), laz(&cloud, None)?)?;
    cloud.classes.clear();
    Ok(std::fs::write(folder.join("raw.laz"), laz(&cloud, None)?)?)
}

fn delft(data: &Path, folder: &Path) -> Result<()> {
    for name in TILES.into_iter().chain([FOOTPRINTS]) {
        std::fs::copy(data.join(name), folder.join(name))
            .map_err(|error| format!("{name}: {error}"))?;
    }
    let (paths, mut options) =
        (TILES.map(|name| data.join(name)), terrane::geo::CloudOptions::default());
    options.spacing_m = 0.001;
    let points = Spool::read(&paths.each_ref().map(|it| &**it), &options, None, &mut Vec::new())?;
    merge(&points, folder)?;
    let mut lots = Vec::new();
    for lot in
        read_footprints(&data.join(FOOTPRINTS), &Default::default(), &mut Vec::new())?.footprints
    {
        let rings: Vec<Vec<_>> = lot
            .polygons
            .concat()
            .into_iter()
            .map(|it| it.into_iter().map(DVec2::from).collect())
            .collect();
        let corners = [DVec2::min, DVec2::max]
            .map(|pick| rings.concat().into_iter().reduce(pick).unwrap_or_default());
        let near = points.within(corners.map(Into::into), 0.0)?;
        let roof =
            near.iter().filter(|it| it.kind == Kind::Building).map(|it| DVec3::from(it.position));
        let is_inside =
            |at: &DVec3| rings.iter().filter(|ring| contains(ring, at.truncate())).count() % 2 == 1;
        let origin = corners[0].round().extend(0.0);
        lots.push((
            lot.name,
            origin,
            roof.filter(is_inside).map(|at| at - origin).collect::<Vec<_>>(),
        ));
    }
    println!(
        "| Model | Closed | Median RMS m | 90% under | To roofs alone | Wall s |\n|---|---|---|---|---|---|"
    );
    let row = |name: &str, city: &CityJson, geometry: usize, time: String| {
        let (mut closed, mut fits) = (0, [Vec::new(), Vec::new()]);
        for (id, origin, points) in &lots {
            let mut triangles = city.triangles(id, geometry, *origin);
            closed += usize::from(check_solid(&triangles).is_ok());
            fits[0].extend(rms_distance(points, &triangles));
            triangles.retain(|[a, b, c]| (b - a).cross(c - a).normalize().z > 0.02);
            fits[1].extend(rms_distance(points, &triangles));
        }
        fits.iter_mut().for_each(|all| all.sort_by(f64::total_cmp));
        let [median, most, roofs] =
            [(0, 5), (0, 9), (1, 5)].map(|(at, tenths)| fits[at][fits[at].len() * tenths / 10]);
        println!(
            "| {name} | {closed} of {} | {median:.3} | {most:.3} | {roofs:.3} | {time} |",
            lots.len()
        );
    };
    let run = |clouds: &str, output: &str| -> Result<_> {
        let arguments = format!(
            "city {clouds} --footprints {FOOTPRINTS} -o {output} --no-preview --no-cache -q"
        );
        let [_, wall, _] = time_and_memory(&arguments, folder, 5)?;
        Ok((read(&folder.join(output))?, format!("{wall:.2}")))
    };
    let ((tiled, time), (raw, raw_time)) =
        (run(&TILES.join(" "), "tiled.json")?, run("raw.laz", "raw.json")?);
    row("Terrane, LoD2", &tiled, 0, time);
    row("Terrane, LoD2, without classes or returns", &raw, 0, raw_time);
    row("Terrane, LoD1", &tiled, 1, String::new());
    row("3dfier's stored LoD1", &read(&data.join("3dfier_output.city.json"))?, 0, String::new());
    run("merged.laz", "merged.json")?;
    let [tiled, merged] =
        ["tiled.json", "merged.json"].map(|name| std::fs::read(folder.join(name)));
    println!("\nThe same bytes from one merged file: {}\n", tiled? == merged?);
    Ok(())
}

fn scale(folder: &Path) -> Result<()> {
    let corners = |columns: [u32; 2], rows: [u32; 2]| {
        [0, 1].map(|end| {
            [500_000.0 + SIDE * f64::from(columns[end]), 5_200_000.0 + SIDE * f64::from(rows[end])]
        })
    };
    let write = |tile: u32| {
        let corners = corners([tile / 4, tile / 4 + 1], [tile % 4, tile % 4 + 1]);
        let cloud = Town::suburb(corners, 0).scan_from_above(corners, 0.1_f64.sqrt());
        let bytes = laz(&cloud, Some(Town::CRS)).map_err(std::io::Error::other)?;
        std::fs::write(folder.join(format!("{tile}.laz")), bytes)
    };
    (0..40).into_par_iter().try_for_each(write)?;
    println!(
        "| Million points | Buildings | Run | CPU s | Wall s | Wall s a million | Peak MiB |\n|---|---|---|---|---|---|---|"
    );
    for (columns, rest) in [
        (1, "--footprints lots.geojson -o city.glb"),
        (3, "--footprints lots.geojson -o city.glb"),
        (10, "--footprints lots.geojson -o city.glb"),
        (1, "-o tileset.json --no-preview"),
        (10, "-o tileset.json --no-preview"),
    ] {
        let town = Town::suburb(corners([0, columns], [0, 4]), 0);
        std::fs::write(folder.join("lots.geojson"), town.footprints().to_string())?;
        let tiles: String = (0..4 * columns).map(|tile| format!("{tile}.laz ")).collect();
        let arguments = format!("city {tiles}{rest} --cache-dir cache --report report.json -q");
        let [cpu, wall, peak] = time_and_memory(&arguments, folder, 1)?;
        let report: serde_json::Value =
            serde_json::from_slice(&std::fs::read(folder.join("report.json"))?)?;
        let figures =
            report["stages"].as_array().into_iter().flatten().find(|it| it["name"] == "city");
        let figures = &figures.ok_or("the report has no city")?["figures"];
        let (millions, buildings) =
            (figures["points"].as_f64().unwrap_or(0.0) / 1e6, &figures["buildings"]);
        println!(
            "| {millions:.0} | {buildings} | `{rest}` | {cpu:.1} | {wall:.1} | {:.2} | {peak} |",
            wall / millions
        );
    }
    Ok(())
}

fn main() -> Result<()> {
    let Some(arguments) = memory::arguments()? else { return Ok(()) };
    let [data, part] = &arguments[..] else { return Err("run this with `just bench-city`".into()) };
    let folder = tempfile::tempdir()?;
    if part != "scale" {
        delft(data.as_ref(), folder.path())?;
    }
    if part != "delft" {
        scale(folder.path())?;
    }
    Ok(())
}
