//! Runs a plan, item by item. A stage runs only if something needs it and no cache has it.

use std::any::Any;
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::time::Instant;

use blake3::Hash;
use miette::miette;

use crate::fingerprint::{self, Fingerprints};
use crate::plan::Step;
use crate::progress::Progress;
use crate::report::{ItemReport, Notes, StageReport};
use crate::stage::Shared;
use crate::{Artifact, Cache, Link, OutputFile, Plan, Report, write_whole};

/// How a plan is run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// Where all randomness starts.
    pub seed: u64,
    /// Where outputs are kept from run to run, if anywhere.
    pub cache: Option<Cache>,
    /// Print errors only.
    pub quiet: bool,
}

/// What a running stage can ask for and report.
pub struct Context<'a> {
    inputs: HashMap<&'a str, Shared>,
    recalled: &'a [u8],
    host: &'a dyn Any,
    seed: u64,
    notes: Notes,
    written: &'a mut Vec<PathBuf>,
    progress: &'a Progress,
}

impl<'a> Context<'a> {
    /// The output of the stage that one of this stage's options names.
    pub fn input<T: Artifact>(&self, link: &Link<T>) -> std::sync::Arc<T> {
        self.inputs[link.stage.as_str()].clone().downcast().expect("the plan checked the kind")
    }

    /// What [`Stage::recall`](crate::Stage::recall) gave.
    pub fn recalled(&self) -> &'a [u8] {
        self.recalled
    }

    /// What the program passed to [`Plan::run`], if it is a `T`.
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
    pub fn figure(&mut self, name: &str, value: impl Into<serde_json::Value>) {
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
        self.written.push(path);
    }

    /// Writes an output, whole or not at all.
    pub fn write(&mut self, file: &OutputFile, bytes: &[u8]) -> miette::Result<()> {
        write_whole(file, bytes)?;
        self.written.push(file.to_path_buf());
        Ok(())
    }
}

impl Plan {
    /// Runs every item. One that fails is reported, and the rest go on. Stages reach `host`
    /// through [`Context::host`].
    pub fn run(&self, settings: &Settings, host: &dyn Any) -> Report {
        let stages = self.items.iter().flat_map(|item| &item.steps).map(Vec::len).sum();
        let mut progress = Progress::new(stages, settings.quiet);
        // Outputs of another build may differ, whatever its version number says.
        let cache = settings.cache.as_ref().and_then(|cache| {
            let program = std::env::current_exe().and_then(|path| fingerprint::content(&path));
            let unused = |error| {
                progress.warn(&format!("the cache is off: cannot read the program: {error}"))
            };
            Some((cache, program.map_err(unused).ok()?))
        });
        let salt = format!("{:?} {}", cache.map(|(_, program)| program), settings.seed);
        let mut runner = Runner {
            seed: settings.seed,
            cache: cache.map(|(cache, _)| cache),
            host,
            progress,
            fingerprints: Fingerprints::new(salt),
            held: HashMap::new(),
            report: Report::new(),
        };
        let mut failures = Vec::new();
        for (index, item) in self.items.iter().enumerate() {
            runner.progress.start_item(index, self.items.len(), &item.label());
            let mut outputs = Vec::new();
            let result = match &item.steps {
                Ok(steps) => runner.item(steps, &mut outputs),
                Err(problems) => Err(problems.clone().into()),
            };
            let error = result.err().map(|error| {
                runner.progress.fail(&error);
                failures.push(format!("  {}: {error:#}", item.label()));
                format!("{error:#}")
            });
            runner.report.items.push(ItemReport {
                variables: item
                    .bindings
                    .iter()
                    .map(|(name, value)| (name.clone(), value.text.clone()))
                    .collect(),
                outputs,
                error,
            });
        }
        runner.cache.inspect(|cache| cache.trim());
        match (self.items.len(), failures.len()) {
            (1, _) => {}
            (count, 0) => runner.progress.say(&format!("{count} items done")),
            (count, failed) => runner
                .progress
                .insist(&format!("{failed} of {count} items failed:\n{}", failures.join("\n"))),
        }
        runner.report
    }
}

struct Runner<'a> {
    seed: u64,
    cache: Option<&'a Cache>,
    host: &'a dyn Any,
    progress: Progress,
    fingerprints: Fingerprints,
    /// This item's outputs, and those of the item before that this one shares.
    held: HashMap<Hash, (Notes, Shared)>,
    report: Report,
}

/// One item on its way.
struct Graph<'a> {
    steps: &'a [Step],
    recalled: &'a [Vec<u8>],
    keys: Vec<Hash>,
    reported: Vec<bool>,
    written: &'a mut Vec<PathBuf>,
}

impl Runner<'_> {
    fn item(&mut self, steps: &[Step], written: &mut Vec<PathBuf>) -> miette::Result<()> {
        let recalled =
            &steps.iter().map(|step| step.stage.recall()).collect::<Result<Vec<_>, _>>()?;
        let mut known = vec![None; steps.len()];
        let keys: Vec<Hash> = (0..steps.len())
            .map(|i| self.fingerprints.key((steps, recalled), i, &mut known))
            .collect::<Result<_, _>>()?;
        self.held.retain(|key, _| keys.contains(key));
        let mut graph =
            Graph { steps, recalled, keys, reported: vec![false; steps.len()], written };
        for index in 0..steps.len() {
            if steps[index].writes() || steps.iter().all(|step| !step.upstream.contains(&index)) {
                self.output(&mut graph, index)?;
            }
        }
        let item = self.report.items.len();
        let stages = self.report.stages.iter().rev().take_while(|stage| stage.item == item);
        let failures: Vec<_> = stages.flat_map(|stage| stage.notes.failures.clone()).collect();
        if failures.is_empty() {
            return Ok(());
        }
        Err(miette!(
            help = "the outputs were written, and hold all the rest",
            "a part was left out:\n{}",
            failures.join("\n")
        ))
    }

    fn output(&mut self, graph: &mut Graph, index: usize) -> miette::Result<Shared> {
        let (step, key) = (&graph.steps[index], graph.keys[index]);
        let cache = self.cache.filter(|_| !step.writes());
        let found = self
            .held
            .get(&key)
            .cloned()
            .or_else(|| cache?.load(key, |bytes| step.stage.decode(bytes)));
        if let Some((notes, output)) = found {
            self.held.insert(key, (notes, output.clone()));
            self.report_cached(graph, index);
            return Ok(output);
        }
        let mut inputs = HashMap::new();
        for &upstream in &step.upstream {
            inputs.insert(graph.steps[upstream].name.as_str(), self.output(graph, upstream)?);
        }
        self.progress.start_stage(&step.name);
        let notes = Notes { device: "cpu".into(), ..Notes::default() };
        let mut context = Context {
            inputs,
            recalled: &graph.recalled[index],
            host: self.host,
            seed: self.seed,
            notes,
            written: graph.written,
            progress: &self.progress,
        };
        let start = Instant::now();
        let result = catch_unwind(AssertUnwindSafe(|| step.stage.run(&mut context)))
            .unwrap_or_else(|_| {
                Err(miette!(
                    help = "this is a bug: please report it with the message above",
                    "the stage `{}` crashed",
                    step.name
                ))
            });
        let notes = context.notes;
        if result.is_err() {
            notes
                .warnings
                .iter()
                .for_each(|warning| self.progress.warn(&format!("{}: {warning}", step.name)));
        }
        let output = result?;
        self.record(graph, index, notes.clone(), Some(start.elapsed().as_secs_f64()));
        if let Some(cache) = cache
            && let Some(bytes) = step.stage.encode(&output)
            && let Err(error) = cache.store(key, &notes, &bytes)
        {
            self.progress.warn(&format!(
                "cannot write to the cache in {}: {}",
                cache.folder.display(),
                error.kind()
            ));
        }
        self.held.insert(key, (notes, output.clone()));
        Ok(output)
    }

    /// Repeats the notes of a stage that did not run, and of all that it came from.
    fn report_cached(&mut self, graph: &mut Graph, index: usize) {
        if graph.reported[index] {
            return;
        }
        for &upstream in &graph.steps[index].upstream {
            self.report_cached(graph, upstream);
        }
        let key = graph.keys[index];
        let notes =
            self.held.get(&key).map(|held| held.0.clone()).or_else(|| self.cache?.notes(key));
        self.record(graph, index, notes.unwrap_or_default(), None);
    }

    fn record(&mut self, graph: &mut Graph, index: usize, notes: Notes, seconds: Option<f64>) {
        let step = &graph.steps[index];
        let stage = StageReport {
            item: self.report.items.len(),
            name: step.name.clone(),
            kind: step.kind,
            cached: seconds.is_none(),
            seconds: seconds.unwrap_or(0.0),
            notes,
        };
        self.progress.finish_stage(&stage);
        if std::mem::replace(&mut graph.reported[index], true) {
            // It was passed over as cached, and another stage then needed its evicted output.
            self.report.stages.retain(|old| (old.item, &old.name) != (stage.item, &stage.name));
        }
        self.report.stages.push(stage);
    }
}
