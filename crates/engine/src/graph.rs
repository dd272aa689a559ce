//! The steps of one item during a run: their cache keys, their receipts and their reports.

use std::path::{Path, PathBuf};

use blake3::{Hash, Hasher};
use terrane_base::Problem;
use terrane_base::file::identity;

use crate::cache::Receipt;
use crate::content::{self, FileStamp, is_lasting};
use crate::context::WrittenFile;
use crate::key::KeyMaker;
use crate::options::Target;
use crate::report::{NotesByKey, StageReport};
use crate::step::Step;
use crate::{Cache, Gathered, Plan};

/// The report of a step that has run, or that was taken from the cache.
pub(crate) struct FinishedStep {
    pub index: usize,
    pub report: StageReport,
}

/// The state of one item during a run. Its lists are indexed like `steps`.
pub(crate) struct Graph<'a> {
    pub item: usize,
    /// The start of the item's messages, such as `[3/8 azimuth=90] `.
    pub title: String,
    pub steps: &'a [Step],
    /// The cache key of each step. The steps that run once, after the items, have keys only in the
    /// graph that gathers the items, and the other steps only in their own item's graph.
    keys: Vec<Option<Hash>>,
    /// For each step, the edits that people have made to the recipe's own outputs, as
    /// [`Stage::recall`](crate::Stage::recall) encoded them.
    pub recalled: Vec<Vec<u8>>,
    /// The size and modification time of each step's input files, taken before its cache key was
    /// made.
    stamps: Vec<Vec<Option<FileStamp>>>,
    /// The steps that have finished, in the order in which they did.
    pub stages: Vec<FinishedStep>,
    /// The files that each step has written.
    pub written: Vec<Vec<PathBuf>>,
}

impl<'a> Graph<'a> {
    /// Starts the state of an item, and makes the cache keys of its steps. Given the graphs of all
    /// `items`, it makes the keys of the steps that run once, after the items, instead.
    pub fn new(
        plan: &'a Plan,
        item: usize,
        items: Option<&[Graph]>,
        key_maker: &KeyMaker,
    ) -> miette::Result<Self> {
        let (steps, label) =
            (plan.items[item].steps.as_deref().map_err(Clone::clone)?, plan.items[item].label());
        let (count, is_titled) = (steps.len(), !label.is_empty() && items.is_none());
        let title = if is_titled {
            format!("[{}/{} {label}] ", item + 1, plan.items.len())
        } else {
            String::new()
        };
        let (keys, recalled, written) =
            (vec![None; count], vec![Vec::new(); count], vec![Vec::new(); count]);
        let mut graph = Self {
            item,
            title,
            steps,
            keys,
            recalled,
            stamps: vec![Vec::new(); count],
            stages: Vec::new(),
            written,
        };
        for index in (0..count).filter(|&index| steps[index].after_items == items.is_some()) {
            graph.make_key(index, plan, items.unwrap_or_default(), key_maker)?;
        }
        Ok(graph)
    }

    fn make_key(
        &mut self,
        index: usize,
        plan: &Plan,
        items: &[Graph],
        key_maker: &KeyMaker,
    ) -> miette::Result<Hash> {
        if let Some(key) = self.keys[index] {
            return Ok(key);
        }
        let (step, mut inputs) = (&self.steps[index], Vec::new());
        for link in step.links() {
            let upstream = link.step;
            let mut hasher = Hasher::new();
            for other in items.iter().filter(|_| link.gathers()) {
                let names = other.steps.iter().map(|step| &step.name).collect::<Vec<_>>();
                hasher.update(
                    format!("{:?}{names:?}", plan.items[other.item].variables()).as_bytes(),
                );
                hasher.update(other.key(upstream).as_bytes());
            }
            inputs.push(match link.gathers() {
                true => hasher.finalize(),
                false => self.make_key(upstream, plan, items, key_maker)?,
            });
        }
        self.stamps[index] = step.files().map(FileStamp::of).collect();
        self.recalled[index] = step.stage.recall()?;
        Ok(*self.keys[index].insert(key_maker.key(step, &inputs, &self.recalled[index])?))
    }

    /// Fails if one of a step's input files has changed since its key was made, because the output
    /// would then be cached under the wrong key.
    pub fn check_files(&self, index: usize) -> Result<(), Problem> {
        let (step, before) = (&self.steps[index], &self.stamps[index]);
        let changed = step.files().zip(before).find(|(path, old)| FileStamp::of(path) != **old);
        changed.map_or(Ok(()), |(path, _)| {
            Err(Problem::new(
                format!("{} was changed during the run", path.display()),
                "run it again",
            ))
        })
    }

    /// Returns the name of the receipt that records why this item failed. The process that gathers
    /// the items reads that receipt, to report the cause.
    pub fn failure_name(&self) -> Hash {
        blake3::hash(format!("failure {:?}", self.keys).as_bytes())
    }

    pub fn key(&self, index: usize) -> Hash {
        self.keys[index].expect("only steps with keys are asked for theirs")
    }

    pub fn keys(&self) -> impl Iterator<Item = Hash> {
        self.keys.iter().flatten().copied()
    }

    /// Returns the name of a step's receipt. For a step that writes, it is the hash of the first
    /// output's path, so that a new receipt replaces the old one. For other steps, it is the key.
    fn receipt_name(&self, index: usize) -> Hash {
        let first = self.steps[index].outputs().next().map(identity);
        first.map_or(self.key(index), |path| blake3::hash(path.as_os_str().as_encoded_bytes()))
    }

    /// Returns a step's receipt, if the step has run with the same key and its files are unchanged.
    pub fn receipt(&self, index: usize, cache: Option<&Cache>) -> Option<Receipt> {
        let is_intact = |(path, hash): &(PathBuf, String)| {
            is_lasting(path) && content::of_path(path).is_ok_and(|now| now.to_string() == *hash)
        };
        let receipt = cache?.receipt(self.receipt_name(index))?;
        (receipt.key == self.key(index).to_string() && receipt.files.iter().all(is_intact))
            .then_some(receipt)
    }

    /// Returns the name and the content of the receipt for a step that has just run. A step gets
    /// none if it used a pipe or a device, or if a file that it wrote cannot be recorded.
    pub fn new_receipt(
        &self,
        index: usize,
        upstream_notes: &NotesByKey,
        written: &[WrittenFile],
    ) -> Option<(Hash, Receipt)> {
        let is_pipe = |target: &Target| matches!(target, Target::InputStream(path) | Target::OutputStream(path) if !is_lasting(path));
        (!self.steps[index].ports.iter().any(|port| is_pipe(&port.target))).then_some(())?;
        let file = |WrittenFile { path, hash }: &WrittenFile| {
            let full =
                is_lasting(path).then(|| identity(path)).filter(|full| full.to_str().is_some())?;
            let hash = hash.or_else(|| content::of_path(&full).ok())?;
            Some((full, hash.to_string()))
        };
        let files = written.iter().map(file).collect::<Option<_>>()?;
        Some((
            self.receipt_name(index),
            Receipt {
                key: self.key(index).to_string(),
                upstream_notes: upstream_notes.clone(),
                files,
            },
        ))
    }

    /// Turns an absolute path from a receipt back into the form in which the recipe names the
    /// step's outputs, so that a resumed run prints the same paths as the first.
    pub fn as_given(&self, index: usize, full: PathBuf) -> PathBuf {
        let outputs = || self.steps[index].outputs();
        let beside = |given: &Path| {
            Some(
                given
                    .parent()?
                    .join(full.strip_prefix(identity(given.parent()?.join(".").as_path())).ok()?),
            )
        };
        let same = outputs().find(|given| identity(given) == full).map(Into::into);
        same.or_else(|| outputs().find_map(beside)).unwrap_or(full)
    }

    /// Lists the parts of the work that failed, in all finished steps.
    pub fn failures(&self) -> Vec<String> {
        self.stages.iter().flat_map(|it| it.report.notes.failures.clone()).collect()
    }

    /// Collects the files, figures and warnings of a finished step and of the steps upstream of it.
    pub fn gathered(&self, index: usize, plan: &Plan) -> Gathered {
        let (mut before, mut open) = (vec![false; self.steps.len()], vec![index]);
        while let Some(index) = open.pop() {
            if !std::mem::replace(&mut before[index], true) {
                open.extend(self.steps[index].inputs());
            }
        }
        let mut stages: Vec<_> = self.stages.iter().filter(|it| before[it.index]).collect();
        stages.sort_by_key(|it| it.index);
        Gathered {
            variables: plan.items[self.item].variables(),
            files: stages.iter().flat_map(|it| self.written[it.index].clone()).collect(),
            figures: stages
                .iter()
                .map(|it| (it.report.name.clone(), it.report.notes.figures.clone()))
                .collect(),
            remarks: stages
                .iter()
                .flat_map(|it| it.report.notes.warnings.iter().chain(&it.report.notes.failures))
                .cloned()
                .collect(),
            output: None,
        }
    }
}
