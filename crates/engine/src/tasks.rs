//! The parts of a plan that separate processes can run.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::str::FromStr;

use crate::Plan;
use crate::plan::Step;

/// A plan's work, in the order in which it can be done. Only the cache carries it on.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Phase {
    /// The stages that are the same in all items.
    Common,
    /// Those that are the same in some.
    Shared,
    /// The items.
    Items,
    /// What gathers them. It fails for each item that is not finished.
    Gather,
}

impl Phase {
    /// With their names.
    pub const ALL: [(&str, Self); 4] = [
        ("common", Self::Common),
        ("shared", Self::Shared),
        ("items", Self::Items),
        ("gather", Self::Gather),
    ];
}

/// One of so many even shares. Each is a run of neighbours, since those have most in common.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Shard {
    /// From 0.
    pub(crate) index: usize,
    pub(crate) count: usize,
}

/// `I/N`, with I from 1.
impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text
            .split_once('/')
            .and_then(|(a, b)| a.trim().parse::<u32>().ok().zip(b.trim().parse().ok()));
        let (number, count) = numbers
            .filter(|&(number, count)| (1..=count).contains(&number))
            .ok_or("give I/N, with I from 1 to N")?;
        Ok(Self { index: number as usize - 1, count: count as usize })
    }
}

impl Shard {
    pub(crate) fn range(self, total: usize) -> Range<usize> {
        let start =
            |index: usize| (index as u64 * total as u64).div_ceil(self.count as u64) as usize;
        start(self.index)..start(self.index + 1)
    }
}

/// An item, and the steps that are to be made sure of in it.
pub(crate) struct Task {
    pub item: usize,
    pub goals: Vec<usize>,
}

/// Those that write, that are gathered, or that nothing needs: of the item, or of what comes last.
pub(crate) fn goals(steps: &[Step], last: bool) -> Vec<usize> {
    let mut is_goal = vec![true; steps.len()];
    steps.iter().flat_map(Step::inputs).for_each(|input| is_goal[input] = steps[input].writes());
    for (index, _) in steps.iter().flat_map(Step::links).filter(|link| link.1.is_some()) {
        is_goal[index] = true;
    }
    (0..steps.len()).filter(|&index| is_goal[index] && steps[index].is_last == last).collect()
}

impl Plan {
    pub(crate) fn sound_items(&self) -> impl Iterator<Item = (usize, &[Step])> {
        self.items
            .iter()
            .enumerate()
            .filter_map(|(index, item)| Some((index, item.steps.as_deref().ok()?)))
    }

    /// Whether any stage runs after the items.
    pub fn gathers(&self) -> bool {
        self.sound_items().take(1).flat_map(|it| it.1).any(|step| step.is_last)
    }

    pub(crate) fn tasks(&self, phase: Phase, shard: Option<Shard>) -> Vec<Task> {
        let task = |(item, it): (usize, &crate::plan::Item)| Task {
            item,
            goals: it.steps.as_deref().map(|steps| goals(steps, false)).unwrap_or_default(),
        };
        let mut all = match phase {
            Phase::Items | Phase::Gather => self.items.iter().enumerate().map(task).collect(),
            Phase::Common | Phase::Shared => self.shared_tasks(phase),
        };
        let range = shard.map_or(0..all.len(), |shard| shard.range(all.len()));
        all.drain(range).collect()
    }

    /// Each step goes to the first item that has it, if it feeds one that fewer items share.
    fn shared_tasks(&self, phase: Phase) -> Vec<Task> {
        let mut users = HashMap::<_, usize>::new();
        for (_, steps) in self.sound_items() {
            let shapes: HashSet<_> = steps.iter().map(|step| step.shape).collect();
            shapes.into_iter().for_each(|shape| *users.entry(shape).or_default() += 1);
        }
        let (everyone, mut seen) = (self.sound_items().count(), HashSet::new());
        let task = |(item, steps): (usize, &[Step])| {
            let mut goals = Vec::new();
            for (step, input) in
                steps.iter().flat_map(|step| step.inputs().map(move |input| (step, input)))
            {
                let (own, count) = (&steps[input], users[&steps[input].shape]);
                let is_due = count > 1 && (count == everyone) == (phase == Phase::Common);
                if is_due && users[&step.shape] < count && !own.writes() && seen.insert(own.shape) {
                    goals.push(input);
                }
            }
            (!goals.is_empty()).then_some(Task { item, goals })
        };
        self.sound_items().filter_map(task).collect()
    }
}
