//! What a running stage can ask for and report.

use std::any::Any;
use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use blake3::Hash;
use serde_json::{Map, Value};

use crate::progress::Progress;
use crate::report::Notes;
use crate::stage::Shared;
use crate::{Artifact, Each, Link, OutputFile, Partial, fingerprint};
use terrane_base::file::{prepare, unwritable};

/// What one item of a batch has made of a stage.
#[non_exhaustive]
pub struct Gathered {
    /// The item's own.
    pub variables: BTreeMap<String, String>,
    /// What the stage, and those before it, wrote.
    pub files: Vec<PathBuf>,
    /// The figures of the stage and of those before it, each after its name.
    pub figures: Vec<(String, Map<String, Value>)>,
    /// Their warnings, and the parts that failed.
    pub remarks: Vec<String>,
    pub(crate) output: Option<Shared>,
}

/// What a running stage can ask for and report.
pub struct Context<'a> {
    /// By their stages' names in lower case.
    pub(crate) inputs: HashMap<String, Shared>,
    pub(crate) gathered: &'a HashMap<String, Vec<Gathered>>,
    pub(crate) recalled: &'a [u8],
    pub(crate) host: &'a dyn Any,
    pub(crate) seed: u64,
    pub(crate) notes: Notes,
    /// Each with the hash of its content, if that is known.
    pub(crate) written: Vec<(PathBuf, Option<Hash>)>,
    /// Those that wait for the stage's end to take their places.
    pub(crate) pending: Vec<(PathBuf, Partial)>,
    pub(crate) progress: &'a Progress,
}

impl<'a> Context<'a> {
    /// Every item of the batch, in order.
    pub fn items<T>(&self, each: &Each<T>) -> &'a [Gathered] {
        &self.gathered[&each.stage.to_ascii_lowercase()]
    }

    /// The output of a stage in every item of the batch, in order.
    pub fn each<T: Artifact>(&self, each: &Each<T>) -> Vec<Arc<T>> {
        let outputs = self.items(each).iter().filter_map(|item| item.output.clone());
        outputs.filter_map(|output| output.downcast().ok()).collect()
    }

    /// The output of the stage that one of this stage's options names.
    pub fn input<T: Artifact>(&self, link: &Link<T>) -> Arc<T> {
        self.inputs[&link.stage.to_ascii_lowercase()]
            .clone()
            .downcast()
            .expect("the plan checked the kind")
    }

    /// What [`Stage::recall`](crate::Stage::recall) gave.
    pub fn recalled(&self) -> &'a [u8] {
        self.recalled
    }

    /// What the program passed to [`Plan::run`](crate::Plan::run), if it is a `T`.
    pub fn host<T: Any>(&self) -> Option<&'a T> {
        self.host.downcast_ref()
    }

    /// The run's seed, folded to 32 bits.
    pub fn seed(&self) -> u32 {
        self.seed as u32 ^ ((self.seed >> 32) as u32).wrapping_mul(0x9e37_79b9)
    }

    /// Tells the user of something assumed or repaired.
    pub fn warn(&mut self, warning: impl Into<String>) {
        self.notes.warnings.push(warning.into());
    }

    /// The stage's warnings, for a library to add to.
    pub fn warnings(&mut self) -> &mut Vec<String> {
        &mut self.notes.warnings
    }

    /// Reports a part of the work that failed, such as one file of many. Later stages still run,
    /// and the item then counts as failed.
    pub fn fail_part(&mut self, failure: impl Into<String>) {
        self.notes.failures.push(failure.into());
    }

    /// Puts a figure in the report.
    pub fn figure(&mut self, name: &str, value: impl Into<Value>) {
        self.notes.figures.insert(name.into(), value.into());
    }

    /// Gives the main figures in a few words, which the progress shows.
    pub fn summarise(&mut self, summary: impl Into<String>) {
        self.notes.summary = Some(summary.into());
    }

    /// Names the device in the report, where it is not the plain CPU.
    pub fn ran_on(&mut self, device: String) {
        self.notes.device = device;
    }

    /// A function that shows how far a long stage has come, on a terminal.
    pub fn status(&self) -> impl Fn(&str) + Send + Sync + use<> {
        self.progress.status()
    }

    /// Lists an output that the stage has written itself.
    pub fn wrote(&mut self, path: PathBuf) {
        self.written.push((path, None));
    }

    /// Writes an output. All that a stage writes so appear when it has succeeded, and none before.
    pub fn write(&mut self, file: &OutputFile, bytes: &[u8]) -> miette::Result<()> {
        let partial = prepare(file, &[bytes], true).map_err(unwritable(file))?;
        self.pending.extend(partial.map(|partial| (file.to_path_buf(), partial)));
        self.written.push((file.to_path_buf(), Some(fingerprint::of_bytes(file, bytes))));
        Ok(())
    }
}
