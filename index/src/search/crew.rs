//! Sharing one search among the cores that are free.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

/// How many threads are searching, in this whole process.
static BUSY: AtomicUsize = AtomicUsize::new(0);

struct Booking(usize);

impl Drop for Booking {
    fn drop(&mut self) {
        BUSY.fetch_sub(self.0, Ordering::Relaxed);
    }
}

/// Runs `work` on this thread and on idle cores, each taking numbers below `tasks` until none is left, and returns what
/// each made. On a busy server a search thus keeps to its own thread, and never queues behind a slow one.
pub(super) fn share<T: Send>(
    tasks: usize,
    work: impl Fn(&mut dyn Iterator<Item = usize>) -> T + Sync,
) -> Vec<T> {
    let idle = rayon::current_num_threads().saturating_sub(BUSY.load(Ordering::Relaxed));
    let booking = Booking(idle.min(tasks).max(1));
    BUSY.fetch_add(booking.0, Ordering::Relaxed);
    let (next, made) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
    let take_part = || {
        let outcome = work(
            &mut std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
                .take_while(|&task| task < tasks),
        );
        made.lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(outcome);
    };
    rayon::in_place_scope(|scope| {
        (1..booking.0).for_each(|_| scope.spawn(|_| take_part()));
        take_part();
    });
    made.into_inner().unwrap_or_else(PoisonError::into_inner)
}
