//! Parallel loops over coarse pieces of work, such as rows, tiles or plants.
//!
//! The compiler makes a copy of rayon's scheduler for every closure that is given to a parallel
//! iterator, and those copies took a large part of the time to build Terrane. These functions share
//! one copy. In return they spend some tens of nanoseconds on each item, so use rayon itself where
//! the items are single pixels or points.

use std::sync::Mutex;

use rayon::prelude::*;

use crate::mutex::lock;

/// The work is cut into at least this many tasks for each thread, so that uneven items balance out.
const TASKS_PER_THREAD: usize = 32;

fn run_tasks(count: usize, task: &(dyn Fn(usize) + Sync)) {
    let longest = count / (TASKS_PER_THREAD * rayon::current_num_threads());
    (0..count).into_par_iter().with_max_len(longest.max(1)).for_each(task);
}

fn run_both(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    rayon::join(first, second);
}

/// Calls `work` for each item, in parallel.
pub fn for_each<T: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    // Each slot is locked once, by the task that takes its item.
    let mut slots = Vec::new();
    for item in items {
        slots.push(Mutex::new(Some(item)));
    }
    run_tasks(slots.len(), &|index| {
        let item = lock(&slots[index]).take();
        work(item.expect("each task runs once"));
    });
}

/// Calls `work` for each item, in parallel, and returns the results in the order of the items.
pub fn map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut slots = Vec::new();
    for item in items {
        slots.push(Mutex::new((Some(item), None)));
    }
    run_tasks(slots.len(), &|index| {
        let (item, result) = &mut *lock(&slots[index]);
        *result = item.take().map(&work);
    });
    let mut results = Vec::with_capacity(slots.len());
    for slot in &slots {
        results.push(lock(slot).1.take().expect("every task has run"));
    }
    results
}

/// Does what [`map`] does, and joins the lists that `work` returns into one.
pub fn flat_map<T: Send, R: IntoIterator + Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R::Item> {
    let mut all = Vec::new();
    for part in map(items, work) {
        all.extend(part);
    }
    all
}

/// Runs two closures, in parallel if a thread is free, and returns both results.
pub fn join<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    let (mut first, mut second, mut a, mut b) = (Some(first), Some(second), None, None);
    run_both(&mut || a = first.take().map(|run| run()), &mut || b = second.take().map(|run| run()));
    a.zip(b).expect("both have run")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_the_order_of_the_items() {
        assert!(map(0..5000, |number| 2 * number).into_iter().eq((0..10_000).step_by(2)));
        assert_eq!(flat_map(0..4, |count| vec![count; count]), [1, 2, 2, 3, 3, 3]);
        assert_eq!(map(0..0, |number| number), [0; 0]);
        assert_eq!(join(|| "first", || 2), ("first", 2));
    }

    #[test]
    fn each_item_is_worked_on_once() {
        let mut counts = [0; 1000];
        for_each(counts.chunks_mut(7), |chunk| chunk.iter_mut().for_each(|count| *count += 1));
        assert_eq!(counts, [1; 1000]);
    }
}
