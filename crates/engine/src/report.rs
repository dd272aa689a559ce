//! What a run did: the outcome of each item, and the figures and warnings of each stage.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// The version of the report's file format.
const VERSION: u32 = 1;

/// What a stage reported about its work. The notes are cached with the stage's output, so that a
/// later run can repeat them.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(crate) struct Notes {
    pub device: String,
    pub figures: Map<String, Value>,
    pub warnings: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub summary: Option<String>,
    /// The parts of the work that failed while the rest went on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failures: Vec<String>,
}

/// The figures, warnings and failures of a stage and of all stages upstream of it, by the stages'
/// cache keys.
pub(crate) type NotesByKey = BTreeMap<String, Notes>;

/// What one stage did in one item of a batch.
#[derive(Debug, Serialize)]
pub struct StageReport {
    pub(crate) item: usize,
    pub(crate) name: String,
    #[serde(rename = "type")]
    pub(crate) kind: &'static str,
    pub(crate) cached: bool,
    pub(crate) seconds: f64,
    #[serde(flatten)]
    pub(crate) notes: Notes,
}

impl StageReport {
    /// Returns the index of the stage's item in [`Report::items`].
    pub fn item(&self) -> usize {
        self.item
    }

    /// Returns the name that the recipe gives the stage.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the stage's `type` in the recipe.
    pub fn kind(&self) -> &str {
        self.kind
    }

    /// Returns how long the stage ran, or `None` if its result came from the cache.
    pub fn seconds(&self) -> Option<f64> {
        (!self.cached).then_some(self.seconds)
    }

    /// Returns the name of the device that the stage's kernels ran on.
    pub fn device(&self) -> &str {
        &self.notes.device
    }

    /// Returns the figures that the stage measured, by their names.
    pub fn figures(&self) -> &Map<String, Value> {
        &self.notes.figures
    }

    /// Returns the stage's main figures in a few words, if it gave any.
    pub fn summary(&self) -> Option<&str> {
        self.notes.summary.as_deref()
    }

    /// Returns the stage's warnings, as the command prints them.
    pub fn warnings(&self) -> &[String] {
        &self.notes.warnings
    }

    /// Returns the parts of the stage's work that failed while the rest went on.
    pub fn failures(&self) -> &[String] {
        &self.notes.failures
    }
}

/// The outcome of one item of a batch. A recipe without a batch has one item.
#[derive(Debug, Serialize)]
pub struct ItemReport {
    pub(crate) variables: BTreeMap<String, String>,
    pub(crate) outputs: Vec<PathBuf>,
    pub(crate) error: Option<String>,
    pub(crate) resumed: bool,
}

impl ItemReport {
    /// Returns the values that the batch's variables have in this item.
    pub fn variables(&self) -> &BTreeMap<String, String> {
        &self.variables
    }

    /// Returns the files that the item wrote, in this run or an earlier one.
    pub fn outputs(&self) -> &[PathBuf] {
        &self.outputs
    }

    /// Returns why the item failed, or `None` if it is done.
    pub fn error(&self) -> Option<&str> {
        self.error.as_deref()
    }

    /// Tells whether an earlier run had already done all of the item's work.
    pub fn resumed(&self) -> bool {
        self.resumed
    }
}

/// The outcome of every item and stage of a run. It serialises as the `--report` file.
#[derive(Debug, Serialize)]
pub struct Report {
    version: u32,
    /// The most items that ran at one time.
    pub(crate) at_once: usize,
    pub(crate) items: Vec<ItemReport>,
    pub(crate) stages: Vec<StageReport>,
}

impl Report {
    pub(crate) fn new(at_once: usize) -> Self {
        Self { version: VERSION, at_once, items: Vec::new(), stages: Vec::new() }
    }

    /// Tells whether every item was done.
    pub fn succeeded(&self) -> bool {
        self.items.iter().all(|item| item.error.is_none())
    }

    /// Lists the files that all items wrote.
    pub fn outputs(&self) -> impl Iterator<Item = &Path> {
        self.items.iter().flat_map(|item| &item.outputs).map(PathBuf::as_path)
    }

    /// Returns the items in the order of the batch. If stages gather the items, their work follows
    /// as one more item, without variables.
    pub fn items(&self) -> &[ItemReport] {
        &self.items
    }

    /// Returns the stages of all items, item by item, in the order in which they finished.
    pub fn stages(&self) -> &[StageReport] {
        &self.stages
    }

    /// Finds the stage that the recipe calls `name`, in the first item that has it.
    pub fn stage(&self, name: &str) -> Option<&StageReport> {
        self.stages.iter().find(|stage| stage.name.eq_ignore_ascii_case(name))
    }
}
