//! `terrane info` and `terrane doctor`

use std::path::Path;

use serde_json::{Value, json};
use terrane::compute::{Device, adapters};
use terrane::engine::Cache;
use terrane::forest::{self, Plant};
use terrane::geo;

use super::forest::Frame;
use super::{Failure, Session, print};

const CLOUD_ENDINGS: [&str; 4] = [".las", ".laz", ".pts", ".xyz"];
const PLANT_ENDINGS: [&str; 7] = [".csv", ".json", ".mat", ".mtg", ".obj", ".ply", ".txt"];

pub fn info(path: &Path, as_json: bool, frame: &Frame) -> Result<(), Failure> {
    let (kind, found) = identify(path, frame)?;
    let mut facts = serde_json::Map::from_iter([("kind".into(), json!(kind))]);
    facts.extend(found.as_object().cloned().unwrap_or_default());
    let line = |(key, value): (&String, &Value)| match value {
        Value::String(text) => format!("{key}: {text}\n"),
        Value::Null => format!("{key}: none\n"),
        Value::Array(bands) if key == "bands" => {
            (1..).zip(bands).map(|(n, band)| format!("band {n}: {band}\n")).collect()
        }
        Value::Array(notes) if key == "warnings" || key == "failures" => {
            let line = |note: &str| format!("{}: {note}\n", key.trim_end_matches('s'));
            notes.iter().filter_map(Value::as_str).map(line).collect()
        }
        other => format!("{key}: {other}\n"),
    };
    print(&if as_json {
        format!("{:#}\n", json!(facts))
    } else {
        facts.iter().map(line).collect()
    })?;
    if found["failures"][0].is_null() { Ok(()) } else { Err(Failure::Reported) }
}

/// The file's kind, and the facts about it.
fn identify(path: &Path, frame: &Frame) -> Result<(&'static str, Value), Failure> {
    if forest::is_plant_file(path) {
        return Ok(("plants", plants(path, frame)?));
    }
    let cloud =
        || geo::cloud_info(path).map(|cloud| ("cloud", json!(cloud))).map_err(Failure::work);
    // A name only chooses whose error is the more helpful.
    let name = path.to_string_lossy().to_lowercase();
    let is_named =
        |endings: &[&str]| endings.iter().any(|end| name.trim_end_matches(".gz").ends_with(end));
    match geo::raster_info(path) {
        Ok(raster) if raster.format != "XYZ" || is_full_grid(&raster, path) => {
            Ok(("raster", json!(raster)))
        }
        Ok(_) => cloud(),
        Err(_) if geo::is_cloud_file(path) || is_named(&CLOUD_ENDINGS) => cloud(),
        Err(_) if is_named(&PLANT_ENDINGS) || !forest::files_read(path).is_empty() => {
            Ok(("plants", plants(path, frame)?))
        }
        Err(error) => Err(Failure::work(error)),
    }
}

/// GDAL takes a few points in rows for a raster with voids.
fn is_full_grid(raster: &geo::RasterInfo, path: &Path) -> bool {
    let cells = (raster.width * raster.height) as u64;
    geo::cloud_info(path).ok().is_none_or(|cloud| cells >= 4 && 2 * cloud.points > cells)
}

fn plants(path: &Path, frame: &Frame) -> Result<Value, Failure> {
    let [units, up] = [&frame.units, &frame.up].map(|word| word.as_deref().map(str::to_lowercase));
    let options =
        serde_json::from_value(json!({ "units": units, "up": up })).expect("clap checked them");
    let reading = forest::read(&[path], &options).map_err(Failure::work)?;
    let plants = || reading.plants.iter();
    Ok(json!({
        "format": reading.formats.join(", "),
        "plants": reading.plants.len(),
        "segments": plants().map(Plant::segments).sum::<usize>(),
        "leaves": plants().map(Plant::leaves).sum::<usize>(),
        "wood_m3": plants().map(Plant::wood_m3).sum::<f64>(),
        "height_m": plants().map(Plant::height).fold(0.0, f64::max),
        "warnings": reading.warnings,
        "failures": reading.failures.iter().map(forest::Error::in_full).collect::<Vec<_>>(),
    }))
}

pub fn doctor(session: &Session) -> Result<(), Failure> {
    let mut lines = vec![
        format!("terrane: {}", env!("CARGO_PKG_VERSION")),
        format!("GDAL: {}", terrane::geo::gdal_version()),
        terrane::video::ffmpeg_version()
            .map_or("ffmpeg: not found (only video files need it)".into(), |version| {
                format!("ffmpeg: {version}")
            }),
        format!("CPU: {}, {} threads", Device::Cpu.name(), rayon::current_num_threads()),
    ];
    match adapters() {
        Ok(found) if found.is_empty() => lines.push("Vulkan: no device (none is needed)".into()),
        Ok(found) => lines.extend(found.iter().map(|adapter| {
            format!(
                "Vulkan: {} ({})",
                adapter.name,
                if adapter.hardware { "hardware" } else { "software" }
            )
        })),
        Err(error) => lines.push(format!("{error} (none is needed)")),
    }
    lines.push(session.cache_folder().map_or("cache: off".into(), |folder| {
        let used = Cache::new(&folder, session.cache_size).size();
        format!("cache: {}, {} of {} MiB", folder.display(), used >> 20, session.cache_size >> 20)
    }));
    print(&(lines.join("\n") + "\n"))?;
    print(&format!("kernels run on: {}\n", session.device()?.name()))
}
