//! Reads Terrane's own JSON format.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::parsed::ParsedFile;
use crate::error::Error;
use crate::graph::VERSION;
use crate::repair::Connectivity;
use crate::units::{Unit, Up};

/// The remedy for any fault in a file of this format.
pub const REMEDY: &str = "see schemas/plants.schema.json for the keys and their values";

/// A [`PlantFile`](crate::PlantFile) whose plants are still text, so that a fault in one plant does
/// not spoil the others.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Outline<'a> {
    #[serde(default, rename = "$schema")]
    _schema: Option<String>,
    #[serde(rename = "version")]
    _version: u32,
    units: Option<Unit>,
    up: Option<Up>,
    #[serde(borrow)]
    plants: Vec<&'a RawValue>,
}

/// A file's version alone. It is read first, since another version may have other keys.
#[derive(Deserialize)]
struct Version {
    version: u32,
}

pub fn recognise(head: &str) -> bool {
    head.trim_start().starts_with('{') && head.contains("\"plants\"")
}

/// Parses a file's text. The error for a faulty plant gives its line in the whole file.
pub fn parse(text: &str) -> Result<ParsedFile, Error> {
    let malformed = |error: serde_json::Error| Error::input(error.to_string(), REMEDY);
    let Version { version } = serde_json::from_str(text).map_err(malformed)?;
    if version != VERSION {
        let cause = format!("its version is {version}, and this Terrane reads version {VERSION}");
        return Err(Error::input(cause, "correct `version`, or update Terrane"));
    }
    let file: Outline = serde_json::from_str(text).map_err(malformed)?;
    let graph = |(number, plant): (usize, &RawValue)| {
        serde_json::from_str(plant.get()).map_err(|error| {
            let before = &text[..plant.get().as_ptr().addr() - text.as_ptr().addr()];
            let (line, cause) = (before.matches('\n').count() + error.line(), error.to_string());
            let cause = cause.rsplit_once(" at line ").map_or(&*cause, |(cause, _)| cause);
            Error::input(format!("line {line}: plant {number}: {cause}"), REMEDY)
        })
    };
    let graphs = (1..).zip(file.plants).map(graph).collect();
    Ok(ParsedFile {
        units: file.units,
        up: file.up,
        ..ParsedFile::new(graphs, Connectivity::default())
    })
}
