//! Runs a plan: first its items, and then the stages that gather them.

use std::any::Any;
use std::sync::atomic::Ordering::Relaxed;

use miette::miette;

use crate::cache::Receipt;
use crate::graph::Graph;
use crate::progress::Progress;
use crate::report::{ItemReport, StageReport};
use crate::runner::{Items, Runner, Slot};
use crate::schedule::{self, Finished, Limits};
use crate::step::{StepLink, Takes};
use crate::tasks::{Task, goals};
use crate::{Gathered, Phase, Plan, Report, Settings, memory};

/// The share of the available memory that running items may use, unless the settings give a budget.
const DEFAULT_MEMORY_SHARE: f64 = 0.6;
/// The most failures that the closing summary names.
const MAX_LISTED_FAILURES: usize = 50;

/// What became of the work in one item, or of the stages that gather the items.
#[derive(Default)]
struct Outcome<'a> {
    item: usize,
    /// The state of the item's steps, or `None` if their cache keys were not made.
    graph: Option<Graph<'a>>,
    error: Option<miette::Report>,
    /// An earlier run had already done all of this work, so no stage ran.
    is_resumed: bool,
    /// The handles that keep the item's outputs in memory until a stage has gathered them from all
    /// items.
    _held: Vec<Slot>,
}

impl Plan {
    /// Runs every item that is not finished yet. One that fails is reported, and the rest go on.
    /// Stages reach `host` through [`Context::host`](crate::Context::host).
    pub fn run(&self, settings: &Settings, host: &(dyn Any + Sync)) -> Report {
        let phase = settings.phase.unwrap_or(Phase::Items);
        let tasks = self.tasks(phase, settings.shard);
        let steps = |task: &Task| self.items[task.item].steps.as_deref().unwrap_or_default();
        let stages = tasks.iter().flat_map(steps).filter(|step| !step.after_items).count();
        let runner = Runner::new(settings, host, Progress::new(stages, settings.quiet));
        let gathers = settings.gathers() && self.gathers();
        let available =
            || memory::available().map_or(0, |bytes| (bytes as f64 * DEFAULT_MEMORY_SHARE) as u64);
        let limits = Limits {
            jobs: settings.jobs,
            budget: settings.memory.unwrap_or_else(available),
            used: &memory::used,
        };
        let reads = |index: usize| {
            let files = steps(&tasks[index]).iter().flat_map(|step| step.files());
            files.filter_map(|path| path.metadata().ok()).map(|it| it.len()).sum()
        };
        let (mut outcomes, at_once) = schedule::run(tasks.len(), &limits, reads, |index| {
            let outcome = self.task(&runner, &tasks[index], settings);
            let is_fresh = |graph: &Graph| {
                graph.stages.iter().all(|it| !(it.report.cached && graph.steps[it.index].varies))
            };
            let is_representative = outcome.error.is_none()
                && !outcome.is_resumed
                && outcome.graph.as_ref().is_some_and(is_fresh);
            Finished { result: outcome, is_representative }
        });
        let last = gathers.then(|| self.gather(&runner, &mut outcomes));
        runner.cache.inspect(|cache| cache.trim(cache.max_bytes));

        let mut report = Report::new(at_once);
        let items = outcomes.into_iter().map(|it| (self.items[it.item].variables(), it));
        for (variables, outcome) in items.chain(last.map(|it| (Default::default(), it))) {
            let (item, Outcome { graph, error, is_resumed, .. }) = (report.items.len(), outcome);
            let error =
                error.or_else(|| partly_failed(graph.as_ref()?)).map(|error| format!("{error:#}"));
            let (stages, written) = graph.map(|it| (it.stages, it.written)).unwrap_or_default();
            report.stages.extend(stages.into_iter().map(|it| StageReport { item, ..it.report }));
            report.items.push(ItemReport {
                variables,
                outputs: written.concat(),
                error,
                resumed: is_resumed,
            });
        }
        if self.items.len() > 1 {
            self.print_summary(&runner.progress, &tasks, &report);
        }
        report
    }

    /// Prints how many items of a batch are done, or which have failed.
    fn print_summary(&self, progress: &Progress, tasks: &[Task], report: &Report) {
        let (items, count) = (|| tasks.iter().zip(&report.items), tasks.len());
        let failure = |(task, it): (&Task, &ItemReport)| {
            Some(format!("  {}: {}", self.items[task.item].label(), it.error.as_ref()?))
        };
        let mut failures: Vec<_> = items().filter_map(failure).collect();
        match (failures.len(), items().filter(|(_, item)| item.resumed).count()) {
            (0, 0) => progress.print(&format!("items done: {count}")),
            (0, resumed) => {
                progress.print(&format!("items done: {count}, {resumed} of them before"))
            }
            (failed, _) => {
                failures.truncate(MAX_LISTED_FAILURES);
                failures.extend(
                    (failed > MAX_LISTED_FAILURES)
                        .then(|| "  and more, which the report has".into()),
                );
                progress.print_always(&format!(
                    "{failed} of {count} items failed:\n{}",
                    failures.join("\n")
                ));
            }
        }
    }

    /// Runs the steps that `task` wants from one item, unless an earlier run has done them, and
    /// prints the error if one fails. In the phase `Gather`, it runs none, and an unfinished item
    /// fails.
    fn task<'a>(&'a self, runner: &Runner, task: &Task, settings: &Settings) -> Outcome<'a> {
        let (phase, gathers) =
            (settings.phase.unwrap_or(Phase::Items), settings.gathers() && self.gathers());
        let mut outcome = Outcome { item: task.item, ..Outcome::default() };
        let mut work = || {
            let graph = outcome.graph.insert(Graph::new(self, task.item, None, &runner.key_maker)?);
            if matches!(phase, Phase::Common | Phase::Shared) {
                let (_held, has) =
                    (runner.hold(graph), |key| runner.cache.is_some_and(|cache| cache.has(key)));
                let due: Vec<_> =
                    task.goals.iter().filter(|&&goal| !has(graph.key(goal))).collect();
                outcome.is_resumed = due.is_empty();
                return due
                    .into_iter()
                    .try_for_each(|&goal| runner.output(graph, goal, &Items::new()).map(drop));
            }
            let gathered = graph
                .steps
                .iter()
                .flat_map(|step| step.links())
                .filter(|link| gathers && link.takes == Takes::EveryOutput);
            outcome._held = gathered.map(|link| runner.slot(graph.key(link.step))).collect();
            let due = resume(runner, graph, &task.goals, self.items.len() > 1);
            outcome.is_resumed = due.is_empty();
            if phase == Phase::Gather && !due.is_empty() {
                let note = runner.cache.and_then(|cache| cache.receipt(graph.failure_name()));
                let cause = note.map(|note| format!("; it has failed with: {}", note.key));
                return Err(miette!(
                    help = "run or submit it again",
                    "it is not finished{}",
                    cause.unwrap_or_default()
                ));
            }
            let _held = (!due.is_empty()).then(|| runner.hold(graph));
            due.into_iter().try_for_each(|goal| runner.finish(graph, goal, &Items::new()))
        };
        outcome.error = work().err();
        if let Some((graph, error)) =
            outcome.graph.as_ref().zip(outcome.error.as_ref()).filter(|_| !settings.gathers())
        {
            let note = Receipt {
                key: format!("{error:#}"),
                upstream_notes: Default::default(),
                files: Vec::new(),
            };
            runner.store_receipt(Some((graph.failure_name(), note)));
        }
        if outcome.error.is_none()
            && settings.phase.is_some()
            && runner.has_write_failed.load(Relaxed)
        {
            let cause =
                "the cache cannot be written to, and only it carries this work to the next phase";
            outcome.error =
                Some(miette!(help = "make room in it, or give another folder", "{cause}"));
        }
        let label = self.items[task.item].label();
        let title = outcome.graph.as_ref().map(|it| it.title.clone());
        let title =
            title.unwrap_or_else(|| if label.is_empty() { label } else { format!("[{label}] ") });
        let partly = outcome.graph.as_ref().and_then(partly_failed);
        // When a batch is gathered, the closing summary names the unfinished items instead.
        if let Some(error) = outcome
            .error
            .as_ref()
            .or(partly.as_ref())
            .filter(|_| phase != Phase::Gather || self.items.len() == 1)
        {
            runner.progress.fail(&title, error);
        }
        outcome
    }

    /// Runs the stages that come after the items, unless an item has failed.
    fn gather<'a>(&'a self, runner: &Runner, outcomes: &mut [Outcome<'a>]) -> Outcome<'a> {
        let mut outcome = Outcome::default();
        let missing = outcomes.iter().filter(|it| it.error.is_some()).count();
        let mut graphs: Vec<_> =
            outcomes.iter_mut().filter(|_| missing == 0).filter_map(|it| it.graph.take()).collect();
        let mut work = || {
            if missing > 0 {
                let remedy = "mend them and run it again, which leaves the finished ones alone";
                return Err(miette!(
                    help = remedy,
                    "nothing was gathered, for want of {missing} of the items"
                ));
            }
            let graph =
                outcome.graph.insert(Graph::new(self, 0, Some(&graphs), &runner.key_maker)?);
            let (due, mut items) =
                (resume(runner, graph, &goals(graph.steps, true), false), Items::new());
            outcome.is_resumed = due.is_empty();
            let mut links: Vec<_> = graph
                .steps
                .iter()
                .flat_map(|step| step.links())
                .filter(|link| link.gathers() && !due.is_empty())
                .collect();
            // If two links name one stage, the one that takes the outputs must come last to win.
            links.sort_by_key(|link| link.takes);
            for StepLink { step: index, takes } in links {
                let one = |item: &mut Graph| {
                    let _held = runner.hold(item);
                    let made = (takes == Takes::EveryOutput)
                        .then(|| runner.output(item, index, &Items::new()));
                    Ok(Gathered {
                        output: made.transpose()?.map(|it| it.output),
                        ..item.gathered(index, self)
                    })
                };
                items.insert(
                    graph.steps[index].name.to_ascii_lowercase(),
                    graphs.iter_mut().map(one).collect::<miette::Result<_>>()?,
                );
            }
            let _held = runner.hold(graph);
            due.into_iter().try_for_each(|goal| runner.finish(graph, goal, &items))
        };
        outcome.error = work().err();
        outcomes.iter_mut().zip(graphs).for_each(|(outcome, graph)| outcome.graph = Some(graph));
        let partly = outcome.graph.as_ref().and_then(partly_failed);
        outcome
            .error
            .iter()
            .chain(&partly)
            .take(1)
            .for_each(|error| runner.progress.fail("", error));
        outcome
    }
}

/// Records as done those of `goals`, the indices of the wanted steps, that have receipts, and
/// returns the others. With `may_be_silent`, an item whose goals are all done prints nothing but
/// its warnings.
fn resume(runner: &Runner, graph: &mut Graph, goals: &[usize], may_be_silent: bool) -> Vec<usize> {
    let receipts: Vec<_> =
        goals.iter().map(|&goal| (goal, graph.receipt(goal, runner.cache))).collect();
    let is_silent = may_be_silent && receipts.iter().all(|(_, receipt)| receipt.is_some());
    let due = |(goal, receipt)| match receipt {
        Some(receipt) => {
            runner.accept(graph, goal, receipt, is_silent);
            None
        }
        None => Some(goal),
    };
    receipts.into_iter().filter_map(due).collect()
}

/// Returns the error of an item that wrote its outputs although a part of its work failed.
fn partly_failed(graph: &Graph) -> Option<miette::Report> {
    let failures = Some(graph.failures()).filter(|all| !all.is_empty())?;
    let remedy = "the outputs were written, and hold all the rest";
    Some(miette!(help = remedy, "a part was left out:\n{}", failures.join("\n")))
}
