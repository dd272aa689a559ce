//! How a plan is run: its seed and cache, its limits, and which part of it this process does.

use std::ops::Range;
use std::str::FromStr;

use crate::Cache;

/// How a plan is run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The seed of all random numbers.
    pub seed: u64,
    /// The cache that keeps stage outputs, and receipts for finished work, from run to run.
    pub cache: Option<Cache>,
    /// Print nothing but errors.
    pub quiet: bool,
    /// The most items that run at once; 0 counts as 1.
    pub jobs: usize,
    /// The bytes of memory that the running items must fit in together. One item always runs,
    /// whatever it needs. The default is 60% of the memory that is available.
    pub memory: Option<u64>,
    /// Run only this phase of the work.
    pub phase: Option<Phase>,
    /// Run only this part of the batch's items, or of the phase's work. The stages that gather all
    /// items are then left out.
    pub shard: Option<Shard>,
}

impl Settings {
    /// Tells whether this run also does the stages that gather the items.
    pub(crate) fn gathers(&self) -> bool {
        self.shard.is_none() && matches!(self.phase, None | Some(Phase::Gather))
    }
}

/// A part of a plan's work. The phases run in this order, possibly in separate processes, and the
/// cache carries the results from one to the next.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Phase {
    /// The stages that are the same in all items.
    Common,
    /// The stages that are the same in some items, but not in all.
    Shared,
    /// The stages of each item that the phases `Common` and `Shared` have not done.
    Items,
    /// The stages that gather the items. In this phase, an item that is not finished fails.
    Gather,
}

impl Phase {
    /// Every phase in order, each with the name that `--phase` takes.
    pub const ALL: [(&str, Self); 4] = [
        ("common", Self::Common),
        ("shared", Self::Shared),
        ("items", Self::Items),
        ("gather", Self::Gather),
    ];
}

/// One of several equal, contiguous parts of a batch. The parts are contiguous because neighbouring
/// items share the most stages.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Shard {
    /// Which part of the batch this is, counted from 0.
    pub(crate) index: usize,
    pub(crate) count: usize,
}

/// Parses `I/N`, which is part I of N, counted from 1.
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
    /// Returns the indices that this shard takes from a list of `total` tasks.
    pub(crate) fn range(self, total: usize) -> Range<usize> {
        let start =
            |index: usize| (index as u64 * total as u64).div_ceil(self.count as u64) as usize;
        start(self.index)..start(self.index + 1)
    }
}
