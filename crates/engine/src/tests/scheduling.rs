use std::sync::Barrier;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use crate::memory::Resident;
use crate::schedule::{Finished, Limits, run};

/// Runs 13 tasks that each need 100 bytes, in a program that needs 50, and returns how many ran at
/// once. All but the first `alone` tasks wait until `together` tasks are running.
fn at_once(jobs: usize, budget: u64, reads: u64, [alone, together]: [usize; 2]) -> usize {
    let ([now, peak], meeting) = ([50, 50].map(AtomicU64::new), Barrier::new(together));
    let used = || Some(Resident { now: now.load(SeqCst), peak: peak.load(SeqCst) });
    let work = |index: usize| {
        peak.fetch_max(now.fetch_add(100, SeqCst) + 100, SeqCst);
        if index >= alone {
            meeting.wait();
        }
        now.fetch_sub(100, SeqCst);
        Finished { result: index, is_representative: index + 1 >= alone }
    };
    let reads = |index| if index == 0 { 10 } else { reads };
    let (results, most) = run(13, &Limits { jobs, budget, used: &used }, reads, work);
    assert!(results.into_iter().eq(0..13) && (most == 1 || peak.into_inner() <= budget));
    most
}

#[test]
fn as_many_run_at_once_as_the_budget_and_the_jobs_allow() {
    assert_eq!(at_once(4, 10_000, 10, [1, 4]), 4);
    assert_eq!(at_once(8, 400, 10, [1, 3]), 3);
    assert_eq!(at_once(8, 100, 10, [1, 1]), 1, "one always runs");
    assert_eq!(at_once(8, 10_000, 10, [13, 1]), 1, "resumed ones are no measure");
}

#[test]
fn a_task_that_reads_more_than_any_before_is_taken_to_need_more() {
    let (used, peak) = (AtomicU64::new(0), || Some(Resident { now: 0, peak: 100 }));
    let work = |index: usize| {
        let others = used.fetch_add(1, SeqCst);
        std::thread::sleep(std::time::Duration::from_millis(5));
        used.fetch_sub(1, SeqCst);
        Finished { result: (index, others), is_representative: true }
    };
    let limits = Limits { jobs: 4, budget: 450, used: &peak };
    let (results, _) = run(4, &limits, |index| [10, 10, 40, 10][index], work);
    assert_eq!(results[2..], [(2, 0), (3, 0)]);
}
