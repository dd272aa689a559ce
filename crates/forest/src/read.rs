//! Reads plant files of any known format.
//!
//! Each format has a file of its own here, with a test that recognises the format and a function
//! that parses it. `format.rs` lists them.

mod content;
mod convert;
mod cylinders;
mod format;
mod json;
mod listing;
mod mat;
mod mtg;
mod nodes;
mod obj;
mod options;
mod parsed;
mod ply;
mod raycloud;
mod table;

use std::path::Path;

use crate::error::Error;
use crate::fault::{Fault, FaultCounts};
use crate::plant::Plant;
use crate::repair::repair;
use crate::warning::Warning;
use format::Format;
use listing::Listing;
pub use listing::{files_read, is_plant_file};
pub use options::ReadOptions;
use terrane_base::parallel;

/// The plants that [`read`] found, and what it has to say about their files.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// The plants, in the order of their files.
    pub plants: Vec<Plant>,
    /// The names of the formats that were met.
    pub formats: Vec<&'static str>,
    /// The text of each of the [`typed_warnings`](Self::typed_warnings).
    pub warnings: Vec<String>,
    /// What was assumed or repaired. Each kind of repair has one warning for all files.
    pub typed_warnings: Vec<Warning>,
    /// An error for each file or plant that could not be read.
    pub failures: Vec<Error>,
}

/// The result of reading one file.
struct FileReading {
    format: Format,
    plants: Vec<Plant>,
    warnings: Vec<Warning>,
    /// An error for each plant that could not be read. The errors do not name the file.
    failures: Vec<Error>,
    repairs: FaultCounts,
}

/// Reads plant files, and the plant files in folders, and tells their formats by content. It
/// repairs what it can, and goes on past a file or a plant that it cannot read. It fails only if
/// that leaves no plant.
pub fn read(paths: &[&Path], options: &ReadOptions) -> Result<Reading, Error> {
    let Listing { files, failures, warnings } = listing::list(paths);
    let mut all = Reading { failures, typed_warnings: warnings, ..Reading::default() };
    let results = parallel::map(files.iter(), |path| read_file(path, options));
    let mut repairs = Vec::new();
    for (path, result) in files.iter().zip(results) {
        let file = match result {
            Ok(file) => file,
            Err(error) => {
                all.failures.push(error.at(path.display()));
                continue;
            }
        };
        all.plants.extend(file.plants);
        if !all.formats.contains(&file.format.name()) {
            all.formats.push(file.format.name());
        }
        all.typed_warnings.extend(file.warnings);
        all.failures.extend(file.failures.into_iter().map(|error| error.at(path.display())));
        repairs.push((path, file.repairs));
    }
    for fault in Fault::ALL {
        let affected = repairs.iter().filter(|(_, counts)| counts.get(fault) > 0);
        if let count @ 1.. = affected.clone().map(|(_, counts)| counts.get(fault)).sum::<usize>() {
            let files = affected.map(|(path, _)| path.to_path_buf()).collect();
            all.typed_warnings.push(Warning::Repaired { files, fault, count });
        }
    }
    all.warnings = all.typed_warnings.iter().map(Warning::to_string).collect();
    match (all.plants.len(), all.failures.len()) {
        (1.., _) => Ok(all),
        (_, 1) => Err(all.failures.remove(0)),
        _ => {
            let causes: String =
                all.failures.iter().map(|error| format!("\n{}", error.in_full())).collect();
            Err(Error::input(format!("no plant could be read{causes}"), "give a plant file"))
        }
    }
}

/// Parses one file, converts its graphs to metres with Z up, names them, and repairs them.
fn read_file(path: &Path, options: &ReadOptions) -> Result<FileReading, Error> {
    let head = content::head(path)?;
    let format = Format::detect(&head).ok_or_else(|| format::diagnose(&head, path))?;
    let mut parsed = format.parse(content::bytes(path)?, path, options)?;
    if parsed.graphs.is_empty() {
        return Err(Error::input("it holds no plant", "check that the file is complete"));
    }
    convert::to_metres_and_z_up(&mut parsed, format.up_convention(), path, options);

    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let stem = Path::new(name.trim_end_matches(".gz")).file_stem().unwrap_or_default();
    let (stem, has_several) = (stem.to_string_lossy(), parsed.graphs.len() > 1);
    let mut reading = FileReading {
        format,
        plants: Vec::new(),
        warnings: parsed.warnings,
        failures: Vec::new(),
        repairs: FaultCounts::default(),
    };
    for (number, graph) in (1..).zip(parsed.graphs) {
        let plants = graph.and_then(|mut graph| {
            if graph.name.is_empty() {
                graph.name =
                    if has_several { format!("{stem} {number}") } else { stem.to_string() };
            }
            if graph.kind.is_empty() {
                graph.kind = options.plant_type.clone().unwrap_or_default();
            }
            let place = format!("plant `{}`", graph.name);
            repair(graph, parsed.connectivity, &mut reading.repairs)
                .map_err(|error| error.at(place))
        });
        match plants {
            Ok(plants) => reading.plants.extend(plants),
            Err(error) => reading.failures.push(error),
        }
    }
    reading.warnings.extend(convert::check_sizes(&reading.plants, path));
    Ok(reading)
}
