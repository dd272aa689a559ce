//! `terrane info`

use std::path::Path;

use serde_json::{Value, json};
use terrane::forest::{self, Plant};
use terrane::geo;

use super::failure::Failure;
use super::flags::{Arguments, Flag, FlagTable, Section, TableCommand, shared};
use super::session::Session;
use super::stdout::print;

const CLOUD_EXTENSIONS: [&str; 4] = [".las", ".laz", ".pts", ".xyz"];
const PLANT_EXTENSIONS: [&str; 7] = [".csv", ".json", ".mat", ".mtg", ".obj", ".ply", ".txt"];

/// A text file of XYZ points counts as a raster, and not as a point cloud, only if its grid has at
/// least this many cells.
const MIN_GRID_CELLS: u64 = 4;

const FILE: Flag = Flag::positional("FILE", "plants.files").help("The file").single();
const JSON: Flag = Flag::own_switch("json", "Print JSON");
const UNITS: Flag = shared::PLANT_UNITS.note("This is only for plant files");
const UP: Flag = shared::PLANT_UP.note("This is only for plant files");

pub struct Info;

impl TableCommand for Info {
    /// The flags of `terrane info`. It runs no recipe, but names that of `terrane forest`, whose
    /// options give the flags their types and help.
    const TABLE: FlagTable = FlagTable {
        recipes: &[super::forest::RECIPE],
        optional_stages: &[],
        sections: &[Section::plain(&[FILE, JSON, UNITS, UP])],
    };

    fn run(arguments: &Arguments, _: &Session) -> Result<(), Failure> {
        let (kind, found) = identify(arguments.path(&FILE).expect("it is required"), arguments)?;
        let mut facts = serde_json::Map::from_iter([("kind".into(), json!(kind))]);
        facts.extend(found.as_object().cloned().unwrap_or_default());
        print(&if arguments.has(&JSON) {
            format!("{:#}\n", json!(facts))
        } else {
            facts.iter().map(|(key, value)| fact_lines(key, value)).collect()
        })?;
        if found["failures"][0].is_null() { Ok(()) } else { Err(Failure::Reported) }
    }
}

/// Formats one fact as `key: value`. Each band, warning and failure gets a line of its own.
fn fact_lines(key: &str, value: &Value) -> String {
    match value {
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
    }
}

/// Tells from a file's content whether it holds a raster, a point cloud or plants. Returns that
/// kind, and the facts about the file as a JSON object.
fn identify(path: &Path, arguments: &Arguments) -> Result<(&'static str, Value), Failure> {
    if forest::is_plant_file(path) {
        return Ok(("plants", plant_facts(path, arguments)?));
    }
    let cloud =
        || geo::cloud_info(path).map(|cloud| ("cloud", json!(cloud))).map_err(Failure::work);
    // The name only decides which reader's error is shown for a file that none can read.
    let name = path.to_string_lossy().to_lowercase();
    let is_named = |extensions: &[&str]| {
        extensions.iter().any(|end| name.trim_end_matches(".gz").ends_with(end))
    };
    match geo::raster_info(path) {
        Ok(raster) if raster.format != "XYZ" || is_full_grid(&raster, path) => {
            Ok(("raster", json!(raster)))
        }
        Ok(_) => cloud(),
        Err(_) if geo::is_cloud_file(path) || is_named(&CLOUD_EXTENSIONS) => cloud(),
        Err(_) if is_named(&PLANT_EXTENSIONS) || !forest::files_read(path).is_empty() => {
            Ok(("plants", plant_facts(path, arguments)?))
        }
        Err(error) => Err(Failure::work(error)),
    }
}

/// Returns whether a text that GDAL opens as an XYZ raster has points in more than half of its
/// cells. GDAL also takes a few scattered points for a raster with voids.
fn is_full_grid(raster: &geo::RasterInfo, path: &Path) -> bool {
    let cells = (raster.width * raster.height) as u64;
    geo::cloud_info(path)
        .ok()
        .is_none_or(|cloud| cells >= MIN_GRID_CELLS && 2 * cloud.points > cells)
}

/// Reads a plant file, and returns its totals, warnings and failures.
fn plant_facts(path: &Path, arguments: &Arguments) -> Result<Value, Failure> {
    let [units, up] = [UNITS, UP].map(|flag| arguments.value(&flag).and_then(|word| word.as_str()));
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
