//! Divides a plan into the tasks of each phase, which separate processes can run.

use std::collections::{HashMap, HashSet};

use crate::plan::Item;
use crate::step::{Step, StepLink};
use crate::{Phase, Plan, Shard};

/// The steps to bring about in one item of a batch, in one phase of a run.
pub(crate) struct Task {
    pub item: usize,
    /// The indices of the steps whose results are wanted.
    pub goals: Vec<usize>,
}

/// Returns the steps that run for their own sake: those that write files, those that are gathered,
/// and those that no other step needs. `after_items` chooses between the steps that run once after
/// the items and the steps that run in each item.
pub(crate) fn goals(steps: &[Step], after_items: bool) -> Vec<usize> {
    let mut is_goal = vec![true; steps.len()];
    steps.iter().flat_map(Step::inputs).for_each(|input| is_goal[input] = steps[input].writes());
    for link in steps.iter().flat_map(Step::links).filter(StepLink::gathers) {
        is_goal[link.step] = true;
    }
    let is_wanted = |&index: &usize| is_goal[index] && steps[index].after_items == after_items;
    (0..steps.len()).filter(is_wanted).collect()
}

impl Plan {
    /// Lists the index and the steps of each item that has no fault.
    fn valid_items(&self) -> impl Iterator<Item = (usize, &[Step])> {
        let items = self.items.iter().enumerate();
        items.filter_map(|(index, item)| Some((index, item.steps.as_deref().ok()?)))
    }

    /// Tells whether the recipe has a stage that runs once, after the items.
    pub fn gathers(&self) -> bool {
        self.valid_items().take(1).flat_map(|(_, steps)| steps).any(|step| step.after_items)
    }

    /// Returns the work of a phase as a list of items, each with the steps wanted from it. Given a
    /// `shard`, it returns only that part of the list.
    pub(crate) fn tasks(&self, phase: Phase, shard: Option<Shard>) -> Vec<Task> {
        let task = |(index, item): (usize, &Item)| Task {
            item: index,
            goals: item.steps.as_deref().map(|steps| goals(steps, false)).unwrap_or_default(),
        };
        let mut all = match phase {
            Phase::Items | Phase::Gather => self.items.iter().enumerate().map(task).collect(),
            Phase::Common | Phase::Shared => self.shared_tasks(phase),
        };
        let range = shard.map_or(0..all.len(), |shard| shard.range(all.len()));
        all.drain(range).collect()
    }

    /// Returns the tasks that fill the cache with the steps that all items share, for
    /// `Phase::Common`, or else that only some share. Such a step is wanted if it writes no file
    /// and feeds a step that fewer items share. It goes to the first item that has it.
    fn shared_tasks(&self, phase: Phase) -> Vec<Task> {
        let mut users = HashMap::<_, usize>::new();
        for (_, steps) in self.valid_items() {
            let signatures: HashSet<_> = steps.iter().map(|step| step.signature).collect();
            signatures.into_iter().for_each(|signature| *users.entry(signature).or_default() += 1);
        }
        let (item_count, mut seen) = (self.valid_items().count(), HashSet::new());
        let task = |(item, steps): (usize, &[Step])| {
            let mut goals = Vec::new();
            for step in steps {
                for index in step.inputs() {
                    let (input, count) = (&steps[index], users[&steps[index].signature]);
                    let is_in_phase =
                        count > 1 && (count == item_count) == (phase == Phase::Common);
                    if is_in_phase
                        && users[&step.signature] < count
                        && !input.writes()
                        && seen.insert(input.signature)
                    {
                        goals.push(index);
                    }
                }
            }
            (!goals.is_empty()).then_some(Task { item, goals })
        };
        self.valid_items().filter_map(task).collect()
    }
}
