//! What a run would do, without doing it.

use std::collections::HashSet;
use std::fmt::{self, Display};

use blake3::Hash;

use crate::graph::Graph;
use crate::progress::Progress;
use crate::runner::Runner;
use crate::tasks::{Task, goals};
use crate::{Cache, Phase, Plan, Settings, Shard};

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// The step is not needed, because the steps downstream of it are cached or done.
    Needless,
    /// An earlier run has done the step, and the files that it wrote are unchanged.
    Done,
    /// The step's output is in the cache.
    Cached,
    /// An earlier item of this run will make the step's output.
    Shared,
    /// The step would run.
    Due,
}

/// An item with the state of each of its steps.
struct ItemForecast<'a> {
    graph: Graph<'a>,
    states: Vec<State>,
}

/// An item that cannot run.
struct FaultyItem {
    item: usize,
    error: String,
}

/// The stages that a run would do in each item, and those that it would skip. It is displayed as
/// one line for each item.
pub struct Forecast<'a> {
    plan: &'a Plan,
    items: Vec<Result<ItemForecast<'a>, FaultyItem>>,
    /// The forecast of the steps that run once, after the items. It is `None` if this run has no
    /// such steps, or if their cache keys cannot be made.
    last: Option<ItemForecast<'a>>,
    /// The keys of all steps that would run.
    due: HashSet<Hash>,
}

/// Marks the output of step `index` as needed, by setting its entry in `states`. If the step would
/// have to run, its cache key is added to `due`, and its inputs are needed in turn.
fn need(
    graph: &Graph,
    index: usize,
    cache: Option<&Cache>,
    states: &mut [State],
    due: &mut HashSet<Hash>,
) {
    let (step, key) = (&graph.steps[index], graph.key(index));
    states[index] = match states[index] {
        State::Needless | State::Done if !step.writes() && cache.is_some_and(|it| it.has(key)) => {
            State::Cached
        }
        State::Needless | State::Done if due.insert(key) => {
            step.inputs().for_each(|input| need(graph, input, cache, states, due));
            State::Due
        }
        State::Needless | State::Done => State::Shared,
        settled => settled,
    };
}

impl Plan {
    /// Works out what a run with these settings would do. It reads the inputs, the outputs and the
    /// cache, and writes nothing.
    pub fn forecast(&self, settings: &Settings) -> Forecast<'_> {
        let (runner, mut due) =
            (Runner::new(settings, &(), Progress::new(0, true)), HashSet::new());
        let mut states = |graph: &Graph, goals: &[usize], has_receipts: bool| {
            let mut states = vec![State::Needless; graph.steps.len()];
            for &goal in goals {
                match graph.receipt(goal, runner.cache).filter(|_| has_receipts) {
                    Some(_) if states[goal] == State::Needless => states[goal] = State::Done,
                    Some(_) => {}
                    None => need(graph, goal, runner.cache, &mut states, &mut due),
                }
            }
            states
        };
        let phase = settings.phase.unwrap_or(Phase::Items);
        let (mut graphs, mut all) = (Vec::new(), Vec::new());
        for Task { item, goals } in self.tasks(phase, settings.shard) {
            let graph = Graph::new(self, item, None, &runner.key_maker)
                .map_err(|error| FaultyItem { item, error: format!("{error:#}") });
            all.push(graph.map(|graph| {
                let own = states(&graph, &goals, matches!(phase, Phase::Items | Phase::Gather));
                graphs.push(graph);
                own
            }));
        }
        let gathers = settings.gathers() && self.gathers() && graphs.len() == all.len();
        let last =
            gathers.then(|| Graph::new(self, 0, Some(&graphs), &runner.key_maker).ok()).flatten();
        let last = last.map(|graph| {
            let own = states(&graph, &goals(graph.steps, true), true);
            ItemForecast { graph, states: own }
        });
        let mut graphs = graphs.into_iter();
        let item = |own: Result<_, _>| {
            own.map(|states| ItemForecast { graph: graphs.next().expect("each has one"), states })
        };
        Forecast { plan: self, items: all.into_iter().map(item).collect(), last, due }
    }
}

fn is_done(states: &[State]) -> bool {
    states.iter().all(|state| matches!(state, State::Needless | State::Done))
}

impl Forecast<'_> {
    /// Tells whether a run would have nothing to do.
    pub fn is_finished(&self) -> bool {
        self.unfinished() == 0
            && self.last.as_ref().map_or(!self.plan.gathers(), |it| is_done(&it.states))
    }

    /// Counts the items that are not finished.
    pub fn unfinished(&self) -> usize {
        self.items.iter().filter(|item| !item.as_ref().is_ok_and(|it| is_done(&it.states))).count()
    }

    /// Divides a phase into at most `most` shards, which are contiguous parts for separate
    /// processes. It returns the number of shards, and the indices, from 0, of those that have work
    /// left. The forecast must have been made without a phase or a shard in its settings.
    pub fn shards(&self, phase: Phase, most: usize) -> (usize, Vec<usize>) {
        let is_due = |task: &Task| match (&self.items[task.item], phase) {
            (Ok(ItemForecast { graph, .. }), Phase::Common | Phase::Shared) => {
                task.goals.iter().any(|&goal| self.due.contains(&graph.key(goal)))
            }
            (Ok(ItemForecast { states, .. }), _) => !is_done(states),
            (Err(_), _) => false,
        };
        let tasks = self.plan.tasks(phase, None);
        let count = tasks.len().min(most);
        let has_work =
            |&index: &usize| tasks[Shard { index, count }.range(tasks.len())].iter().any(is_due);
        (count, (0..count).filter(has_work).collect())
    }
}

/// Writes the names of an item's stages, grouped by their states.
fn line(
    out: &mut fmt::Formatter,
    title: &str,
    ItemForecast { graph, states }: &ItemForecast,
) -> fmt::Result {
    let kinds = [
        (State::Due, "run"),
        (State::Shared, "shared"),
        (State::Cached, "cached"),
        (State::Done, "done"),
    ];
    let list = |(kind, word): (State, &str)| {
        let names: Vec<_> = graph
            .steps
            .iter()
            .zip(states)
            .filter(|(_, state)| **state == kind)
            .map(|(step, _)| &*step.name)
            .collect();
        (!names.is_empty()).then(|| format!("{word}: {}", names.join(", ")))
    };
    writeln!(out, "{title}{}", kinds.into_iter().filter_map(list).collect::<Vec<_>>().join("; "))
}

impl Display for Forecast<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for item in &self.items {
            match item {
                Ok(item) => line(out, &item.graph.title, item)?,
                Err(FaultyItem { item, error }) => {
                    writeln!(out, "[{}] would fail: {error}", self.plan.items[*item].label())?
                }
            }
        }
        self.last.iter().try_for_each(|last| line(out, "[gather] ", last))?;
        let (count, unfinished) = (self.items.len(), self.unfinished());
        writeln!(
            out,
            "items: {unfinished} to run, {} done; stages to run: {}",
            count - unfinished,
            self.due.len()
        )
    }
}
