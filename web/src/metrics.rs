//! Counts what the server has done: the requests that it has answered, how long they took, and how often it has
//! switched to a new generation. The guard and the generation watcher add to the counts, and `monitoring` reports them.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The upper bounds, in seconds, of the buckets in the histogram of answer times.
pub(crate) const BUCKET_BOUNDS: [f64; 9] =
    [0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1.0, 5.0, f64::INFINITY];

/// A kind of request. Requests are counted by kind, because counting by path would make a Prometheus label for every
/// record. The guard also chooses a reply's headers by it. A variant's name, in lower case, is its label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Route {
    Page,
    Record,
    Api,
    Export,
    Sru,
    Oai,
    Other,
}

impl Route {
    /// The kind of a path that has had the base path taken off.
    pub fn of(path: &str) -> Self {
        match path.split('/').nth(1).unwrap_or_default() {
            "api" if path == "/api/export" => Route::Export,
            "api" => Route::Api,
            "" | "advanced" | "browse" | "list" | "finding-aid" => Route::Page,
            "records" => Route::Record,
            "sru" => Route::Sru,
            "oai" => Route::Oai,
            _ => Route::Other,
        }
    }

    /// Whether programs use the route, so that scripts on other sites may call it (CORS).
    pub fn is_for_programs(self) -> bool {
        matches!(self, Route::Api | Route::Export | Route::Sru | Route::Oai)
    }

    /// Whether the same request gets the same reply for as long as the generation lasts.
    pub fn is_cacheable(self) -> bool {
        matches!(self, Route::Page | Route::Record | Route::Api)
    }
}

#[derive(Default)]
pub(crate) struct Metrics(Mutex<Counters>);

#[derive(Default)]
pub(crate) struct Counters {
    /// How many requests were answered, by route and HTTP status.
    pub requests: BTreeMap<(Route, u16), u64>,
    /// For each of [`BUCKET_BOUNDS`], how many requests took no longer than that.
    pub buckets: [u64; BUCKET_BOUNDS.len()],
    pub total_seconds: f64,
    pub generation_switches: u64,
    /// Whether a newer generation is live, but could not be served.
    pub is_stale: bool,
}

impl Metrics {
    pub fn counters(&self) -> MutexGuard<'_, Counters> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note_request(&self, route: Route, status: u16, elapsed: Duration) {
        let mut counters = self.counters();
        let seconds = elapsed.as_secs_f64();
        *counters.requests.entry((route, status)).or_default() += 1;
        for (count, bound) in counters.buckets.iter_mut().zip(BUCKET_BOUNDS) {
            *count += u64::from(seconds <= bound);
        }
        counters.total_seconds += seconds;
    }

    /// Notes that a new generation was found, and whether the server was able to switch to it.
    pub fn note_generation(&self, has_switched: bool) {
        let mut counters = self.counters();
        counters.generation_switches += u64::from(has_switched);
        counters.is_stale = !has_switched;
    }
}
