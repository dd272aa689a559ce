//! Runs tasks side by side, as far as a budget of memory allows.
//!
//! Nothing says beforehand what a task needs. So they run singly until one has done all its work
//! and been measured. Each further one is taken to need as much, or more if it reads more.

use std::sync::{Condvar, Mutex, PoisonError};

use terrane_base::internal::lock;

pub(crate) struct Limits<'a> {
    pub jobs: usize,
    pub budget: u64,
    /// What the process has now, and the most that it has had.
    pub used: &'a (dyn Fn() -> Option<[u64; 2]> + Sync),
}

#[derive(Default)]
struct State {
    next: usize,
    /// The bytes that each running task reads.
    running: Vec<u64>,
    at_once: usize,
    /// The most memory that a task has needed, and the most bytes that a measured one has read.
    measured: Option<[u64; 2]>,
}

impl State {
    fn admits(&self, reads: u64, base: u64, limits: &Limits) -> bool {
        let fits = |[needs, read]: [u64; 2]| {
            let need = |reads: u64| needs as f64 * (reads as f64 / read.max(1) as f64).max(1.0);
            let planned = base as f64 + self.running.iter().copied().map(need).sum::<f64>();
            let now = (limits.used)().map_or(0.0, |[now, _]| now as f64);
            planned.max(now) + need(reads) <= limits.budget as f64
        };
        self.running.is_empty() || self.measured.is_some_and(fits)
    }
}

/// The results in order, and the most tasks that ran at once. `reads` gives the bytes that a task
/// reads, and `work` also says whether it did all that such a task does.
pub(crate) fn run<R: Send>(
    count: usize,
    limits: &Limits,
    reads: impl Fn(usize) -> u64 + Sync,
    work: impl Fn(usize) -> (R, bool) + Sync,
) -> (Vec<R>, usize) {
    if limits.jobs.min(count) <= 1 {
        return ((0..count).map(|index| work(index).0).collect(), 1);
    }
    let (state, changed) = (Mutex::new(State::default()), Condvar::new());
    let base = (limits.used)().map_or(0, |[now, _]| now);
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
            let is_whole = result.as_ref().is_ok_and(|it| it.1);
            if let Some([_, peak]) = is_whole.then(limits.used).flatten() {
                let [needs, read] = shared.measured.unwrap_or_default();
                let own = peak.saturating_sub(base) / shared.at_once as u64;
                shared.measured = Some([needs.max(own), read.max(bytes)]);
            }
            // While they run singly, the others need not wake.
            if shared.measured.is_some() || shared.next == count || result.is_err() {
                changed.notify_all();
            }
            results
                .push((index, result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)).0));
        }
        results
    };
    let mut all = std::thread::scope(|scope| {
        // Stages count on a stack like the main thread's. Fewer threads only make it slower.
        let start =
            |_| std::thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, worker).ok();
        let others: Vec<_> = (1..limits.jobs.min(count)).filter_map(start).collect();
        let mut all = worker();
        for other in others {
            all.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        all
    });
    all.sort_by_key(|it| it.0);
    (all.into_iter().map(|it| it.1).collect(), lock(&state).at_once)
}
