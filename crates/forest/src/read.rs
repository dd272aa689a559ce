//! Reads plant files of any known format.

mod content;
mod cylinders;
mod format;
mod frame;
mod json;
mod mat;
mod mtg;
mod nodes;
mod obj;
mod ply;
mod raycloud;
mod table;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::repair::{Fault, Repairs, Wiring, repair};
use crate::{Error, Graph, Plant};
use format::Format;
pub use frame::{Unit, Up};

/// The most files that a warning names.
const LISTED: usize = 10;

/// What plant files leave unsaid.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The unit of length, where a file does not state it. The default is metres, but for MTG
    /// whichever gives a likely height.
    pub units: Option<Unit>,
    /// The unit of an MTG file's diameters, in metres. The default is whichever power of ten
    /// gives a likely trunk.
    #[schemars(range(min = 0.000001, max = 1))]
    pub diameter_unit_m: Option<f64>,
    /// The axis that points up, where a file does not state it. The default is Y for OBJ and node
    /// tables, and otherwise Z.
    pub up: Option<Up>,
    /// The type of plants whose file names none, such as `oak` or `pine`.
    pub plant_type: Option<String>,
}

/// What [`read`] found.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// The plants, in the order of their files.
    pub plants: Vec<Plant>,
    /// The names of the formats that were met.
    pub formats: Vec<&'static str>,
    /// What was assumed or repaired, once for each kind.
    pub warnings: Vec<String>,
    /// The files and plants that could not be read.
    pub failures: Vec<Error>,
}

/// A file's graphs, in its own units and axes. Errors do not yet name the file.
#[derive(Default)]
struct Parsed {
    graphs: Vec<Result<Graph, Error>>,
    wiring: Wiring,
    /// What the file itself states, which no option overrides.
    units: Option<Unit>,
    up: Option<Up>,
    warnings: Vec<String>,
}

impl Parsed {
    fn new(graphs: Vec<Result<Graph, Error>>, wiring: Wiring) -> Self {
        Self { graphs, wiring, ..Self::default() }
    }
}

/// Reads files, and the plant files in folders, telling formats by content. It repairs what it
/// can and goes on past what it cannot, and fails only if that leaves no plant.
pub fn read(paths: &[&Path], options: &ReadOptions) -> Result<Reading, Error> {
    let mut all = Reading::default();
    let files = list(paths, &mut all);
    let results: Vec<_> = files.par_iter().map(|path| read_file(path, options)).collect();
    let mut faults = [const { (0, Vec::new()) }; Fault::ALL.len()];
    for (path, result) in files.iter().zip(results) {
        let name = path.display().to_string();
        let (one, repairs) = result.unwrap_or_else(|error| {
            (Reading { failures: vec![error], ..Reading::default() }, Repairs::default())
        });
        for ((total, files), count) in faults.iter_mut().zip(repairs.0) {
            *total += count;
            files.extend((count > 0).then(|| name.clone()));
        }
        all.plants.extend(one.plants);
        all.formats.extend(one.formats.first().filter(|format| !all.formats.contains(format)));
        all.warnings.extend(one.warnings.iter().map(|warning| format!("{name}: {warning}")));
        all.failures.extend(one.failures.into_iter().map(|error| error.at(&name)));
    }
    for (fault, (total, files)) in Fault::ALL.iter().zip(faults) {
        let place = match &files[..] {
            [] => continue,
            [only] => only.clone(),
            [first, rest @ ..] => format!("{first} and {} more", rest.len()),
        };
        all.warnings.push(format!("{place}: {} ({total})", fault.repair()));
    }
    match (all.plants.len(), all.failures.len()) {
        (1.., _) => Ok(all),
        (_, 1) => Err(all.failures.remove(0)),
        _ => {
            let causes: String =
                all.failures.iter().map(|e| format!("\n{}", e.in_full())).collect();
            Err(Error::input(format!("no plant could be read{causes}"), "give a plant file"))
        }
    }
}

/// The files beside `path`, or in it, that reading it reads too.
pub fn files_read(path: &Path) -> Vec<PathBuf> {
    let files = list(&[path], &mut Reading::default());
    let beside = files.iter().flat_map(|file| nodes::companions(file)).flatten();
    beside.chain(files.iter().filter(|&file| file != path).cloned()).collect()
}

/// Whether the file starts as one of the formats that [`read`] knows.
pub fn is_plant_file(path: &Path) -> bool {
    content::head(path).is_ok_and(|head| Format::of(&head).is_some())
}

/// The files to read: each once, and without those that another brings along.
fn list(paths: &[&Path], reading: &mut Reading) -> Vec<PathBuf> {
    // With each, whether it was asked for by name.
    let (mut files, mut open) = (Vec::new(), Vec::new());
    let mut seen = HashSet::new();
    let identity = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
    open.extend(paths.iter().rev().map(|path| (path.to_path_buf(), true)));
    while let Some((path, named)) = open.pop() {
        if !seen.insert(identity(&path)) {
            continue;
        }
        let Ok(entries) = path.read_dir() else {
            files.push((path, named));
            continue;
        };
        let visible =
            entries.flatten().filter(|e| !e.file_name().as_encoded_bytes().starts_with(b"."));
        let mut inside: Vec<_> = visible.map(|entry| (entry.path(), false)).collect();
        if inside.is_empty() && named {
            let error = Error::input("the folder is empty", "put plant files in it");
            reading.failures.push(error.at(path.display()));
        }
        inside.sort();
        open.extend(inside.into_iter().rev());
    }
    let brought: HashSet<_> = files
        .iter()
        .flat_map(|(path, _)| nodes::companions(path))
        .flatten()
        .map(|path| identity(&path))
        .collect();
    files.retain(|(path, _)| !brought.contains(&identity(path)));
    let (files, others): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|(path, named)| *named || is_plant_file(path));
    if let Some((first, _)) = others.first() {
        let names: Vec<_> =
            others.iter().take(LISTED).map(|(path, _)| path.display().to_string()).collect();
        let (names, count) = (names.join(", "), others.len());
        match files.is_empty() {
            true => reading.failures.push(format::unknown().at(first.display())),
            false => reading
                .warnings
                .push(format!("{names}: files of no plant format were passed over ({count})")),
        }
    }
    files.into_iter().map(|(path, _)| path).collect()
}

fn read_file(path: &Path, options: &ReadOptions) -> Result<(Reading, Repairs), Error> {
    let head = content::head(path)?;
    let format = Format::of(&head).ok_or_else(|| format::refusal(&head, path))?;
    let mut parsed = format.parse(content::bytes(path)?, path, options)?;
    if parsed.graphs.is_empty() {
        return Err(Error::input("it holds no plant", "check that the file is complete"));
    }
    frame::to_metres_and_z_up(&mut parsed, format, options);

    let file = path.file_name().unwrap_or_default().to_string_lossy();
    let stem = Path::new(file.trim_end_matches(".gz")).file_stem().unwrap_or_default();
    let (stem, several) = (stem.to_string_lossy(), parsed.graphs.len() > 1);
    let mut reading =
        Reading { formats: vec![format.name()], warnings: parsed.warnings, ..Reading::default() };
    let mut repairs = Repairs::default();
    for (number, graph) in (1..).zip(parsed.graphs) {
        let plants = graph.and_then(|mut graph| {
            if graph.name.is_empty() {
                graph.name = if several { format!("{stem} {number}") } else { stem.to_string() };
            }
            if graph.kind.is_empty() {
                graph.kind = options.plant_type.clone().unwrap_or_default();
            }
            let place = format!("plant `{}`", graph.name);
            repair(graph, parsed.wiring, &mut repairs).map_err(|error| error.at(place))
        });
        match plants {
            Ok(plants) => reading.plants.extend(plants),
            Err(error) => reading.failures.push(error),
        }
    }
    reading.warnings.extend(frame::doubts(&reading.plants));
    Ok((reading, repairs))
}
