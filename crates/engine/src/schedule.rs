//! Runs tasks side by side, as far as a budget of memory allows.
//!
//! The memory that a task needs is not known beforehand. Tasks therefore run one at a time until
//! one has done all its work and has been measured. Each further task is assumed to need as much,
//! or proportionally more if its input files are larger.

use std::sync::{Condvar, Mutex, PoisonError};

use terrane_base::internal::lock;

use crate::memory::Resident;

/// The stack size of each worker thread. Stages rely on a stack as large as the main thread's.
const STACK_BYTES: usize = 8 << 20;

pub(crate) struct Limits<'a> {
    /// The most tasks that run at once.
    pub jobs: usize,
    /// The bytes of memory that the process may use.
    pub budget: u64,
    /// Measures the memory of the process.
    pub used: &'a (dyn Fn() -> Option<Resident> + Sync),
}

/// The result of a task.
pub(crate) struct Finished<R> {
    pub result: R,
    /// The task did all of its work, with no failure and no help from the cache, so the memory that
    /// it took is a fair estimate for other tasks.
    pub is_representative: bool,
}

/// The most memory that one task has needed, and the most input that one has read, both in bytes,
/// among the tasks that were measured.
#[derive(Clone, Copy, Default)]
struct Measured {
    needs: u64,
    read: u64,
}

#[derive(Default)]
struct State {
    next: usize,
    /// The bytes that each running task reads.
    running: Vec<u64>,
    at_once: usize,
    measured: Option<Measured>,
}

impl State {
    /// Tells whether a task whose input files have `reads` bytes may start: either no task is
    /// running, or its estimated memory fits the budget. `base` is the bytes of memory that the
    /// process had before any task.
    fn admits(&self, reads: u64, base: u64, limits: &Limits) -> bool {
        let fits = |Measured { needs, read }| {
            let need = |reads: u64| needs as f64 * (reads as f64 / read.max(1) as f64).max(1.0);
            let planned = base as f64 + self.running.iter().copied().map(need).sum::<f64>();
            let now = (limits.used)().map_or(0.0, |used| used.now as f64);
            planned.max(now) + need(reads) <= limits.budget as f64
        };
        self.running.is_empty() || self.measured.is_some_and(fits)
    }
}

/// Calls `work` for each task from 0 to `count`. `reads` gives the size of a task's input files.
/// It returns the results in order, and the most tasks that ran at once.
pub(crate) fn run<R: Send>(
    count: usize,
    limits: &Limits,
    reads: impl Fn(usize) -> u64 + Sync,
    work: impl Fn(usize) -> Finished<R> + Sync,
) -> (Vec<R>, usize) {
    if limits.jobs.min(count) <= 1 {
        return ((0..count).map(|index| work(index).result).collect(), 1);
    }
    let (state, changed) = (Mutex::new(State::default()), Condvar::new());
    let base = (limits.used)().map_or(0, |used| used.now);
    let worker = || {
        let (mut results, mut shared) = (Vec::new(), lock(&state));
        while shared.next < count {
            let (index, bytes) = (shared.next, reads(shared.next));
            if !shared.admits(bytes, base, limits) {
                shared = changed.wait(shared).unwrap_or_else(PoisonError::into_inner);
                continue;
            }
            shared.next += 1;
            shared.running.push(bytes);
            shared.at_once = shared.at_once.max(shared.running.len());
            drop(shared);
            let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(index)));
            shared = lock(&state);
            let place = shared.running.iter().position(|&it| it == bytes);
            shared.running.swap_remove(place.expect("it was put there"));
            let is_representative = result.as_ref().is_ok_and(|it| it.is_representative);
            if let Some(Resident { peak, .. }) = is_representative.then(limits.used).flatten() {
                let Measured { needs, read } = shared.measured.unwrap_or_default();
                let own = peak.saturating_sub(base) / shared.at_once as u64;
                shared.measured = Some(Measured { needs: needs.max(own), read: read.max(bytes) });
            }
            // While tasks run one at a time, the other workers need not wake.
            if shared.measured.is_some() || shared.next == count || result.is_err() {
                changed.notify_all();
            }
            results.push((
                index,
                result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)).result,
            ));
        }
        results
    };
    let mut all = std::thread::scope(|scope| {
        // If a thread cannot be started, the others do its share.
        let start = |_| {
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, worker).ok()
        };
        let others: Vec<_> = (1..limits.jobs.min(count)).filter_map(start).collect();
        let mut all = worker();
        for other in others {
            all.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        all
    });
    all.sort_by_key(|&(index, _)| index);
    (all.into_iter().map(|(_, result)| result).collect(), lock(&state).at_once)
}
