//! What a run did.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// What a stage says about its work. It is cached with the output.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(crate) struct Notes {
    pub device: String,
    pub figures: serde_json::Map<String, serde_json::Value>,
    pub warnings: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub summary: Option<String>,
    /// Parts of the work that failed while the rest went on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failures: Vec<String>,
}

/// The notes of a stage and of all that it came from, by their keys.
pub(crate) type Trail = BTreeMap<String, Notes>;

#[derive(Debug, Serialize)]
pub(crate) struct StageReport {
    /// An index into the report's items.
    pub item: usize,
    pub name: String,
    #[serde(rename = "type")]
    pub kind: &'static str,
    pub cached: bool,
    pub seconds: f64,
    #[serde(flatten)]
    pub notes: Notes,
}

#[derive(Debug, Serialize)]
pub(crate) struct ItemReport {
    pub variables: BTreeMap<String, String>,
    pub outputs: Vec<PathBuf>,
    pub error: Option<String>,
    /// An earlier run had done all of it.
    pub resumed: bool,
}

/// The outcome of every item and stage. It serialises as the `--report` file.
#[derive(Debug, Serialize)]
pub struct Report {
    version: u32,
    /// The most items that ran at one time.
    pub(crate) at_once: usize,
    pub(crate) items: Vec<ItemReport>,
    pub(crate) stages: Vec<StageReport>,
}

impl Report {
    pub(crate) fn new() -> Self {
        Self { version: 1, at_once: 1, items: Vec::new(), stages: Vec::new() }
    }

    /// Whether every item was done.
    pub fn succeeded(&self) -> bool {
        self.items.iter().all(|item| item.error.is_none())
    }

    /// The files that were written.
    pub fn outputs(&self) -> impl Iterator<Item = &Path> {
        self.items.iter().flat_map(|item| &item.outputs).map(PathBuf::as_path)
    }
}
