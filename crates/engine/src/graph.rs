//! One item's steps with their keys, and what has become of them.

use std::path::{Path, PathBuf};

use blake3::{Hash, Hasher};

use crate::cache::Receipt;
use crate::fingerprint::{self, Fingerprints, Mark, is_lasting};
use crate::options::Target;
use crate::plan::Step;
use crate::report::{StageReport, Trail};
use crate::{Cache, Gathered, Plan, Problem};
use terrane_base::file::identity;

pub(crate) struct Graph<'a> {
    pub item: usize,
    /// Such as `[3/8 azimuth=90] `.
    pub title: String,
    pub steps: &'a [Step],
    /// What comes last has none, but in the graph that gathers.
    keys: Vec<Option<Hash>>,
    pub recalled: Vec<Vec<u8>>,
    /// Of each step's files, from before its key was made.
    marks: Vec<Vec<Option<Mark>>>,
    /// In the order in which they were settled.
    pub stages: Vec<(usize, StageReport)>,
    pub written: Vec<Vec<PathBuf>>,
}

impl<'a> Graph<'a> {
    /// With `items`, it is the graph of what gathers them.
    pub fn new(
        plan: &'a Plan,
        item: usize,
        items: Option<&[Graph]>,
        prints: &Fingerprints,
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
            marks: vec![Vec::new(); count],
            stages: Vec::new(),
            written,
        };
        for index in (0..count).filter(|&index| steps[index].is_last == items.is_some()) {
            graph.make_key(index, (plan, items.unwrap_or_default()), prints)?;
        }
        Ok(graph)
    }

    fn make_key(
        &mut self,
        index: usize,
        (plan, items): (&Plan, &[Graph]),
        prints: &Fingerprints,
    ) -> miette::Result<Hash> {
        if let Some(key) = self.keys[index] {
            return Ok(key);
        }
        let (step, mut inputs) = (&self.steps[index], Vec::new());
        for (upstream, each) in step.links() {
            let mut hasher = Hasher::new();
            for other in items.iter().filter(|_| each.is_some()) {
                let names = other.steps.iter().map(|step| &step.name).collect::<Vec<_>>();
                hasher.update(
                    format!("{:?}{names:?}", plan.items[other.item].variables()).as_bytes(),
                );
                hasher.update(other.key(upstream).as_bytes());
            }
            inputs.push(match each {
                Some(_) => hasher.finalize(),
                None => self.make_key(upstream, (plan, items), prints)?,
            });
        }
        self.marks[index] = fingerprint::marks(step);
        self.recalled[index] = step.stage.recall()?;
        Ok(*self.keys[index].insert(prints.key(step, &inputs, &self.recalled[index])?))
    }

    /// Fails if a step may have read something else than its key stands for.
    pub fn check_files(&self, index: usize) -> Result<(), Problem> {
        let (step, before) = (&self.steps[index], &self.marks[index]);
        let mut all = step.files().zip(before).zip(fingerprint::marks(step));
        all.find(|((_, before), now)| *before != now).map_or(Ok(()), |((path, _), _)| {
            Err(Problem::new(
                format!("{} was changed during the run", path.display()),
                "run it again",
            ))
        })
    }

    /// That of the note of why it failed, for a later process to tell.
    pub fn failure_name(&self) -> Hash {
        blake3::hash(format!("failure {:?}", self.keys).as_bytes())
    }

    pub fn key(&self, index: usize) -> Hash {
        self.keys[index].expect("it has one, or is not asked for")
    }

    pub fn keys(&self) -> impl Iterator<Item = Hash> {
        self.keys.iter().flatten().copied()
    }

    /// That of a step that writes goes by its first output, so a new one takes the old one's place.
    fn receipt_name(&self, index: usize) -> Hash {
        let first = self.steps[index].outputs().next().map(identity);
        first.map_or(self.key(index), |path| blake3::hash(path.as_os_str().as_encoded_bytes()))
    }

    /// The receipt of a step that has run with this key, and whose files are as it left them.
    pub fn receipt(&self, index: usize, cache: Option<&Cache>) -> Option<Receipt> {
        let is_intact = |(path, hash): &(PathBuf, String)| {
            is_lasting(path) && fingerprint::content(path).is_ok_and(|now| now.to_string() == *hash)
        };
        let receipt = cache?.receipt(self.receipt_name(index))?;
        (receipt.key == self.key(index).to_string() && receipt.files.iter().all(is_intact))
            .then_some(receipt)
    }

    /// With its name. There is none for a step that used a pipe or a device.
    pub fn new_receipt(
        &self,
        index: usize,
        trail: &Trail,
        written: &[(PathBuf, Option<Hash>)],
    ) -> Option<(Hash, Receipt)> {
        let is_fleeting = |target: &Target| matches!(target, Target::InputStream(path) | Target::OutputStream(path) if !is_lasting(path));
        (!self.steps[index].ports.iter().any(|port| is_fleeting(&port.target))).then_some(())?;
        let file = |(path, hash): &(PathBuf, Option<Hash>)| {
            let full =
                is_lasting(path).then(|| identity(path)).filter(|full| full.to_str().is_some())?;
            let hash = hash.or_else(|| fingerprint::content(&full).ok())?;
            Some((full, hash.to_string()))
        };
        let files = written.iter().map(file).collect::<Option<_>>()?;
        Some((
            self.receipt_name(index),
            Receipt { key: self.key(index).to_string(), trail: trail.clone(), files },
        ))
    }

    /// A file of a receipt, by a name like those that its step has for its outputs.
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

    pub fn failures(&self) -> Vec<String> {
        self.stages.iter().flat_map(|it| it.1.notes.failures.clone()).collect()
    }

    /// What a settled step, and those that it came from, have to say.
    pub fn gathered(&self, index: usize, plan: &Plan) -> Gathered {
        let (mut before, mut open) = (vec![false; self.steps.len()], vec![index]);
        while let Some(index) = open.pop() {
            if !std::mem::replace(&mut before[index], true) {
                open.extend(self.steps[index].inputs());
            }
        }
        let mut stages: Vec<_> = self.stages.iter().filter(|it| before[it.0]).collect();
        stages.sort_by_key(|it| it.0);
        Gathered {
            variables: plan.items[self.item].variables(),
            files: stages.iter().flat_map(|it| self.written[it.0].clone()).collect(),
            figures: stages
                .iter()
                .map(|(_, it)| (it.name.clone(), it.notes.figures.clone()))
                .collect(),
            remarks: stages
                .iter()
                .flat_map(|(_, it)| it.notes.warnings.iter().chain(&it.notes.failures))
                .cloned()
                .collect(),
            output: None,
        }
    }
}
