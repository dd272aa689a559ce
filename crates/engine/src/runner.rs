//! Runs the steps of an item. A step runs only if its output is needed and is neither in memory nor
//! in the cache.

use std::any::Any;
use std::collections::HashMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};
use std::time::Instant;

use blake3::Hash;
use miette::miette;
use terrane_base::file::unwritable;
use terrane_base::internal::lock;

use crate::cache::Receipt;
use crate::context::AnyOutput;
use crate::graph::{FinishedStep, Graph};
use crate::key::KeyMaker;
use crate::progress::Progress;
use crate::report::{Notes, NotesByKey, StageReport};
use crate::{Cache, Context, Gathered, Settings};

/// The cache is trimmed each time the bytes newly stored exceed its size limit divided by this.
const TRIM_INTERVAL_PARTS: u64 = 16;

/// The output of a step, with the figures, warnings and failures of that step and of all steps
/// upstream.
#[derive(Clone)]
pub(crate) struct StepResult {
    notes: Arc<NotesByKey>,
    pub output: AnyOutput,
}

/// The place in memory for a step's output. It is locked while the step runs, so that items which
/// share the step wait for it and do not repeat it.
pub(crate) type Slot = Arc<Mutex<Option<StepResult>>>;
/// For each gathered stage, by its name in lower case, its results in every item.
pub(crate) type Items = HashMap<String, Vec<Gathered>>;

/// What all items of a run share: the cache, the outputs in memory, and the progress display.
pub(crate) struct Runner<'a> {
    seed: u64,
    pub cache: Option<&'a Cache>,
    host: &'a (dyn Any + Sync),
    pub progress: Progress,
    pub key_maker: KeyMaker,
    slots: Mutex<HashMap<Hash, Weak<Mutex<Option<StepResult>>>>>,
    /// The in-memory outputs of the item that started last. They are kept because the next item may
    /// share them.
    recent: Mutex<Vec<Slot>>,
    /// The bytes stored since the cache was last trimmed.
    stored: AtomicU64,
    /// The cache's disk has filled up, so no more outputs are stored.
    is_full: AtomicBool,
    /// A write to the cache has failed.
    pub has_write_failed: AtomicBool,
}

impl<'a> Runner<'a> {
    pub fn new(settings: &'a Settings, host: &'a (dyn Any + Sync), progress: Progress) -> Self {
        // Outputs of another build may differ, whatever its version number says.
        let cache = settings.cache.as_ref().and_then(|cache| {
            let program = std::env::current_exe().and_then(std::fs::File::open);
            let program =
                program.and_then(|file| Ok(blake3::Hasher::new().update_reader(file)?.finalize()));
            let unused = |error| {
                progress.warn(&format!("the cache is off: cannot read the program: {error}"))
            };
            Some((cache, program.map_err(unused).ok()?))
        });
        let key_maker =
            KeyMaker::new(format!("{:?} {}", cache.map(|(_, program)| program), settings.seed));
        let (slots, recent, stored, is_full, has_write_failed) = Default::default();
        Self {
            seed: settings.seed,
            cache: cache.map(|(cache, _)| cache),
            host,
            progress,
            key_maker,
            slots,
            recent,
            stored,
            is_full,
            has_write_failed,
        }
    }

    /// Returns the place in memory for the output with this cache key. The output stays there while
    /// anyone holds the returned slot.
    pub fn slot(&self, key: Hash) -> Slot {
        let mut slots = lock(&self.slots);
        let slot = slots.get(&key).and_then(Weak::upgrade).unwrap_or_default();
        if slots.len() == slots.capacity() {
            slots.retain(|_, slot| slot.strong_count() > 0);
        }
        slots.insert(key, Arc::downgrade(&slot));
        slot
    }

    /// Keeps an item's outputs in memory while the returned slots live, and in any case until the
    /// next item starts.
    pub fn hold(&self, graph: &Graph) -> Vec<Slot> {
        let slots: Vec<_> = graph.keys().map(|key| self.slot(key)).collect();
        lock(&self.recent).clone_from(&slots);
        slots
    }

    /// Records a step as done by an earlier run, with the files and figures from its receipt. With
    /// `is_silent`, only its warnings are printed.
    pub fn accept(&self, graph: &mut Graph, index: usize, receipt: Receipt, is_silent: bool) {
        graph.written[index] =
            receipt.files.into_iter().map(|(path, _)| graph.as_given(index, path)).collect();
        self.report_cached(graph, index, &receipt.upstream_notes, is_silent);
    }

    /// Brings about the output of step `index`, which is wanted for its own sake and has no
    /// receipt, and stores a receipt so that a later run can skip it.
    pub fn finish(&self, graph: &mut Graph, index: usize, items: &Items) -> miette::Result<()> {
        let result = self.output(graph, index, items)?;
        if !graph.steps[index].writes() {
            self.store_receipt(graph.new_receipt(index, &result.notes, &[]));
        }
        Ok(())
    }

    /// Returns a step's output: from memory, from the cache, or by running the step after the steps
    /// upstream of it.
    pub fn output(
        &self,
        graph: &mut Graph,
        index: usize,
        items: &Items,
    ) -> miette::Result<StepResult> {
        let (step, key) = (&graph.steps[index], graph.key(index));
        let (cache, slot) = (self.cache.filter(|_| !step.writes()), self.slot(key));
        let mut slot = lock(&slot);
        if slot.is_none() {
            let loaded = cache.and_then(|cache| cache.load(key, |bytes| step.stage.decode(bytes)));
            *slot = loaded.map(|(notes, output)| StepResult { notes: Arc::new(notes), output });
        }
        if let Some(result) = &*slot {
            self.report_cached(graph, index, &result.notes, false);
            return Ok(result.clone());
        }
        let (mut inputs, mut upstream_notes) = (HashMap::new(), NotesByKey::new());
        for upstream in step.inputs() {
            let StepResult { notes: before, output } = self.output(graph, upstream, items)?;
            upstream_notes.extend(NotesByKey::clone(&before));
            inputs.insert(graph.steps[upstream].name.to_ascii_lowercase(), output);
        }
        self.progress.start_stage(&graph.title, &step.name);
        let mut context = Context {
            inputs,
            gathered: items,
            recalled: &graph.recalled[index],
            host: self.host,
            seed: self.seed,
            notes: Notes { device: "cpu".into(), ..Notes::default() },
            written: Vec::new(),
            pending: Vec::new(),
            progress: &self.progress,
        };
        let start = Instant::now();
        let result = catch_unwind(AssertUnwindSafe(|| step.stage.run(&mut context)))
            .unwrap_or_else(|_| {
                let remedy = "this is a bug: please report it with the message above";
                Err(miette!(help = remedy, "the stage `{}` crashed", step.name))
            });
        let Context { notes, written, pending, .. } = context;
        let result = result.and_then(|output| {
            graph.check_files(index)?;
            pending
                .into_iter()
                .try_for_each(|(path, it)| it.persist(false).map_err(unwritable(&path)))?;
            Ok(output)
        });
        let output = result.inspect_err(|_| {
            notes
                .warnings
                .iter()
                .for_each(|it| self.progress.warn(&format!("{}: {it}", step.name)));
        })?;
        graph.written[index] = written.iter().map(|it| it.path.clone()).collect();
        upstream_notes.insert(key.to_string(), notes.clone());
        self.record(graph, index, notes, Some(start.elapsed().as_secs_f64()), false);
        if step.writes() {
            self.store_receipt(
                self.cache.and_then(|_| graph.new_receipt(index, &upstream_notes, &written)),
            );
        } else if let Some(cache) = cache.filter(|_| !self.is_full.load(Relaxed))
            && let Some(bytes) = step.stage.encode(&output)
        {
            self.after_write(
                cache,
                cache.store(key, step.kind, &upstream_notes, &bytes),
                bytes.len() as u64,
            );
        }
        Ok(slot.insert(StepResult { notes: Arc::new(upstream_notes), output }).clone())
    }

    pub fn store_receipt(&self, receipt: Option<(Hash, Receipt)>) {
        if let Some((cache, (name, receipt))) = self.cache.zip(receipt) {
            self.after_write(cache, cache.store_receipt(name, &receipt), 0);
        }
    }

    /// Handles the `result` of writing `bytes` to the cache: it warns of a failure, and now and
    /// then trims the cache. Trimming lists the whole folder, so it is not done after every write.
    fn after_write(&self, cache: &Cache, result: io::Result<()>, bytes: u64) {
        if let Err(error) = result {
            self.has_write_failed.store(true, Relaxed);
            self.progress.warn(&format!(
                "cannot write to the cache in {}: {}",
                cache.folder.display(),
                error.kind()
            ));
            // Outputs may need the same disk.
            let is_full =
                matches!(error.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded);
            if is_full && !self.is_full.swap(true, Relaxed) {
                cache.trim(cache.size() / 2);
            }
        } else if self.stored.fetch_add(bytes, Relaxed) + bytes
            > cache.max_bytes / TRIM_INTERVAL_PARTS
        {
            self.stored.store(0, Relaxed);
            cache.trim(cache.max_bytes);
        }
    }

    /// Reports a step that did not run, and the steps upstream of it, with the figures and warnings
    /// that were cached in `upstream_notes`. With `is_silent`, only the warnings are printed.
    fn report_cached(
        &self,
        graph: &mut Graph,
        index: usize,
        upstream_notes: &NotesByKey,
        is_silent: bool,
    ) {
        if graph.stages.iter().all(|it| it.index != index) {
            graph.steps[index].inputs().for_each(|upstream| {
                self.report_cached(graph, upstream, upstream_notes, is_silent)
            });
            let notes = upstream_notes.get(graph.key(index).to_hex().as_str()).cloned();
            self.record(graph, index, notes.unwrap_or_default(), None, is_silent);
        }
    }

    /// Adds a step's report to its item, and passes it to the progress display. With `is_silent`,
    /// only its warnings are printed. `seconds` is `None` for a cached step.
    fn record(
        &self,
        graph: &mut Graph,
        index: usize,
        notes: Notes,
        seconds: Option<f64>,
        is_silent: bool,
    ) {
        let step = &graph.steps[index];
        let (name, kind) = (step.name.clone(), step.kind);
        let stage = StageReport {
            item: 0,
            name,
            kind,
            cached: seconds.is_none(),
            seconds: seconds.unwrap_or(0.0),
            notes,
        };
        self.progress.finish_stage((!is_silent).then_some(&graph.title), &stage);
        // The step may already be recorded as cached, if its output was evicted before another
        // step needed it.
        graph.stages.retain(|old| old.index != index);
        graph.stages.push(FinishedStep { index, report: stage });
    }
}
