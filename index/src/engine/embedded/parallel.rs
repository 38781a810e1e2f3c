//! Shares one search among the cores that are free.
//!
//! tantivy's own executor hands every segment to a thread pool and waits. On a busy server, a quick search would then
//! queue behind a slow search. Here the calling thread always works itself, and takes helpers only if cores are idle.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How long the calling thread spins, waiting for its helpers, before it goes to sleep.
const MAX_SPIN: Duration = Duration::from_millis(2);

/// How many threads are searching, in this whole process.
static BUSY: AtomicUsize = AtomicUsize::new(0);

/// A number of threads that are counted in `BUSY` until this is dropped.
struct BusyThreads(usize);

impl Drop for BusyThreads {
    fn drop(&mut self) {
        BUSY.fetch_sub(self.0, Ordering::Relaxed);
    }
}

/// Calls `task` with each number below `count`, on this thread and on idle cores, and returns the outcomes in order.
pub(super) fn map_on_idle_cores<T: Send>(count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let idle = rayon::current_num_threads().saturating_sub(BUSY.load(Ordering::Relaxed));
    let threads = BusyThreads(idle.min(count).max(1));
    BUSY.fetch_add(threads.0, Ordering::Relaxed);
    let next = AtomicUsize::new(0);
    let outcomes = Mutex::new(Vec::with_capacity(count));
    let finished = AtomicUsize::new(0);
    let work = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let own: Vec<_> = numbers
            .take_while(|&number| number < count)
            .map(|number| (number, task(number)))
            .collect();
        outcomes
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .extend(own);
        finished.fetch_add(1, Ordering::Relaxed);
    };
    rayon::in_place_scope(|scope| {
        for _ in 1..threads.0 {
            scope.spawn(|_| work());
        }
        work();
        // Spin for a moment. The helpers are nearly done, and waking from a sleep can take longer than a whole search.
        let waiting = Instant::now();
        while finished.load(Ordering::Relaxed) < threads.0 && waiting.elapsed() < MAX_SPIN {
            std::thread::yield_now();
        }
    });
    let mut outcomes = outcomes
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner);
    outcomes.sort_by_cached_key(|&(number, _)| number);
    outcomes.into_iter().map(|(_, outcome)| outcome).collect()
}
