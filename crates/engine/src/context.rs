//! What a running stage can ask for and report.

use std::any::Any;
use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use blake3::Hash;
use serde_json::{Map, Value};
use terrane_base::file::{prepare, unwritable};

use crate::progress::Progress;
use crate::report::Notes;
use crate::{Artifact, Each, Link, OutputFile, Partial, content};

/// The output of a stage, with its type erased.
pub(crate) type AnyOutput = Arc<dyn Any + Send + Sync>;

/// A file that a stage has written.
pub(crate) struct WrittenFile {
    pub path: PathBuf,
    /// The hash of the file, if it is known without reading the file back.
    pub hash: Option<Hash>,
}

/// The results of one stage in one item of a batch, as a stage that gathers the items sees them.
#[non_exhaustive]
pub struct Gathered {
    /// The values of the batch's variables in this item.
    pub variables: BTreeMap<String, String>,
    /// The files that the stage and the stages upstream of it wrote.
    pub files: Vec<PathBuf>,
    /// The name and the figures of the stage and of each stage upstream of it.
    pub figures: Vec<(String, Map<String, Value>)>,
    /// The warnings of those stages, and the parts of their work that failed.
    pub remarks: Vec<String>,
    pub(crate) output: Option<AnyOutput>,
}

/// What a running stage can ask for and report.
pub struct Context<'a> {
    /// The outputs of the linked stages, by the stages' names in lower case.
    pub(crate) inputs: HashMap<String, AnyOutput>,
    pub(crate) gathered: &'a HashMap<String, Vec<Gathered>>,
    pub(crate) recalled: &'a [u8],
    pub(crate) host: &'a dyn Any,
    pub(crate) seed: u64,
    pub(crate) notes: Notes,
    pub(crate) written: Vec<WrittenFile>,
    /// The hidden files that the stage has written, each after the path that it is renamed to when
    /// the stage has succeeded.
    pub(crate) pending: Vec<(PathBuf, Partial)>,
    pub(crate) progress: &'a Progress,
}

impl<'a> Context<'a> {
    /// Returns the files, figures and warnings of the linked stage in every item, in order.
    pub fn items<T>(&self, each: &Each<T>) -> &'a [Gathered] {
        &self.gathered[&each.stage.to_ascii_lowercase()]
    }

    /// Returns the output of the linked stage in every item of the batch, in order.
    pub fn each<T: Artifact>(&self, each: &Each<T>) -> Vec<Arc<T>> {
        let outputs = self.items(each).iter().filter_map(|item| item.output.clone());
        outputs.filter_map(|output| output.downcast().ok()).collect()
    }

    /// Returns the output of the stage that one of this stage's options names.
    pub fn input<T: Artifact>(&self, link: &Link<T>) -> Arc<T> {
        self.inputs[&link.stage.to_ascii_lowercase()]
            .clone()
            .downcast()
            .expect("the plan checked the kind")
    }

    /// Returns the edits that people have made to the recipe's own outputs, as this stage's
    /// [`Stage::recall`](crate::Stage::recall) encoded them.
    pub fn recalled(&self) -> &'a [u8] {
        self.recalled
    }

    /// Returns the value that the program passed to [`Plan::run`](crate::Plan::run) for all stages,
    /// if it is a `T`. Terrane passes the device that kernels run on.
    pub fn host<T: Any>(&self) -> Option<&'a T> {
        self.host.downcast_ref()
    }

    /// Returns the run's seed, folded to 32 bits.
    pub fn seed(&self) -> u32 {
        self.seed as u32 ^ ((self.seed >> 32) as u32).wrapping_mul(0x9e37_79b9)
    }

    /// Tells the user of something assumed or repaired.
    pub fn warn(&mut self, warning: impl Into<String>) {
        self.notes.warnings.push(warning.into());
    }

    /// Returns the stage's list of warnings, which a library function can add to.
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

    /// States the main figures in a few words, which are printed when the stage ends.
    pub fn summarise(&mut self, summary: impl Into<String>) {
        self.notes.summary = Some(summary.into());
    }

    /// Names the device that the stage ran on, for the report. The default is `cpu`.
    pub fn ran_on(&mut self, device: String) {
        self.notes.device = device;
    }

    /// Returns a function that shows a text beside the progress bar, such as the number of a frame.
    pub fn status(&self) -> impl Fn(&str) + Send + Sync + use<> {
        self.progress.status()
    }

    /// Records a file or folder that the stage has written without [`write`](Self::write), so that
    /// the report and the stage's receipt list it.
    pub fn wrote(&mut self, path: PathBuf) {
        self.written.push(WrittenFile { path, hash: None });
    }

    /// Writes an output. The files that a stage writes in this way appear together once the stage
    /// has succeeded.
    pub fn write(&mut self, file: &OutputFile, bytes: &[u8]) -> miette::Result<()> {
        let partial = prepare(file, &[bytes], true).map_err(unwritable(file))?;
        self.pending.extend(partial.map(|partial| (file.to_path_buf(), partial)));
        let hash = Some(content::of_bytes(file, bytes));
        self.written.push(WrittenFile { path: file.to_path_buf(), hash });
        Ok(())
    }
}
