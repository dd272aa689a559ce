//! Makes the steps of a graph. One runs only if something needs it, and no cache has it.

use std::any::Any;
use std::collections::HashMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};
use std::time::Instant;

use blake3::Hash;
use miette::miette;

use crate::cache::Receipt;
use crate::fingerprint::Fingerprints;
use crate::graph::Graph;
use crate::progress::Progress;
use crate::report::{Notes, StageReport, Trail};
use crate::stage::Shared;
use crate::{Cache, Context, Gathered, Settings};
use terrane_base::file::unwritable;
use terrane_base::internal::lock;

type Made = (Arc<Trail>, Shared);
/// It is locked while its step runs, so items that share one wait for each other.
pub(crate) type Slot = Arc<Mutex<Option<Made>>>;
/// By the name of the stage that they are of, in lower case.
pub(crate) type Items = HashMap<String, Vec<Gathered>>;

pub(crate) struct Runner<'a> {
    seed: u64,
    pub cache: Option<&'a Cache>,
    host: &'a (dyn Any + Sync),
    pub progress: Progress,
    pub prints: Fingerprints,
    slots: Mutex<HashMap<Hash, Weak<Mutex<Option<Made>>>>>,
    /// Those of the item that started last, which the next one may share.
    recent: Mutex<Vec<Slot>>,
    /// The bytes stored since the cache was last trimmed.
    stored: AtomicU64,
    is_full: AtomicBool,
    /// Something could not be written to it.
    pub has_lost: AtomicBool,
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
        let prints = Fingerprints::new(format!("{:?} {}", cache.map(|it| it.1), settings.seed));
        let (slots, recent, stored, is_full, has_lost) = Default::default();
        Self {
            seed: settings.seed,
            cache: cache.map(|it| it.0),
            host,
            progress,
            prints,
            slots,
            recent,
            stored,
            is_full,
            has_lost,
        }
    }

    pub fn slot(&self, key: Hash) -> Slot {
        let mut slots = lock(&self.slots);
        let slot = slots.get(&key).and_then(Weak::upgrade).unwrap_or_default();
        if slots.len() == slots.capacity() {
            slots.retain(|_, slot| slot.strong_count() > 0);
        }
        slots.insert(key, Arc::downgrade(&slot));
        slot
    }

    /// Keeps a graph's outputs in memory while the result lives, and until the next one starts.
    pub fn hold(&self, graph: &Graph) -> Vec<Slot> {
        let slots: Vec<_> = graph.keys().map(|key| self.slot(key)).collect();
        lock(&self.recent).clone_from(&slots);
        slots
    }

    /// Takes a step as done by an earlier run.
    pub fn accept(&self, graph: &mut Graph, index: usize, receipt: Receipt, is_silent: bool) {
        graph.written[index] =
            receipt.files.into_iter().map(|it| graph.as_given(index, it.0)).collect();
        self.report_cached(graph, index, &receipt.trail, is_silent);
    }

    /// Makes a step that has no receipt, and gives it one.
    pub fn finish(&self, graph: &mut Graph, index: usize, items: &Items) -> miette::Result<()> {
        let (trail, _) = self.output(graph, index, items)?;
        if !graph.steps[index].writes() {
            self.keep(graph.new_receipt(index, &trail, &[]));
        }
        Ok(())
    }

    pub fn output(&self, graph: &mut Graph, index: usize, items: &Items) -> miette::Result<Made> {
        let (step, key) = (&graph.steps[index], graph.key(index));
        let (cache, slot) = (self.cache.filter(|_| !step.writes()), self.slot(key));
        let mut slot = lock(&slot);
        if slot.is_none() {
            let loaded = cache.and_then(|cache| cache.load(key, |bytes| step.stage.decode(bytes)));
            *slot = loaded.map(|(trail, output)| (Arc::new(trail), output));
        }
        if let Some(made) = &*slot {
            self.report_cached(graph, index, &made.0, false);
            return Ok(made.clone());
        }
        let (mut inputs, mut trail) = (HashMap::new(), Trail::new());
        for upstream in step.inputs() {
            let (before, output) = self.output(graph, upstream, items)?;
            trail.extend(Trail::clone(&before));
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
        graph.written[index] = written.iter().map(|it| it.0.clone()).collect();
        trail.insert(key.to_string(), notes.clone());
        self.record(graph, index, notes, Some(start.elapsed().as_secs_f64()), false);
        if step.writes() {
            self.keep(self.cache.and_then(|_| graph.new_receipt(index, &trail, &written)));
        } else if let Some(cache) = cache.filter(|_| !self.is_full.load(Relaxed))
            && let Some(bytes) = step.stage.encode(&output)
        {
            self.tend(cache, cache.store(key, step.kind, &trail, &bytes), bytes.len() as u64);
        }
        Ok(slot.insert((Arc::new(trail), output)).clone())
    }

    pub fn keep(&self, receipt: Option<(Hash, Receipt)>) {
        if let Some((cache, (name, receipt))) = self.cache.zip(receipt) {
            self.tend(cache, cache.keep(name, &receipt), 0);
        }
    }

    /// After a write of so many bytes. To trim is to list the folder, so that is done seldom.
    fn tend(&self, cache: &Cache, result: io::Result<()>, bytes: u64) {
        if let Err(error) = result {
            self.has_lost.store(true, Relaxed);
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
        } else if self.stored.fetch_add(bytes, Relaxed) + bytes > cache.max_bytes / 16 {
            self.stored.store(0, Relaxed);
            cache.trim(cache.max_bytes);
        }
    }

    /// Repeats the notes of a stage that did not run, and of all that it came from.
    fn report_cached(&self, graph: &mut Graph, index: usize, trail: &Trail, is_silent: bool) {
        if graph.stages.iter().all(|it| it.0 != index) {
            graph.steps[index]
                .inputs()
                .for_each(|upstream| self.report_cached(graph, upstream, trail, is_silent));
            let notes = trail.get(graph.key(index).to_hex().as_str()).cloned();
            self.record(graph, index, notes.unwrap_or_default(), None, is_silent);
        }
    }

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
        // It may have been passed over as cached, before another stage needed its evicted output.
        graph.stages.retain(|old| old.0 != index);
        graph.stages.push((index, stage));
    }
}
