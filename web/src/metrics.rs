//! Counts of requests and of generations taken up.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

pub(crate) const BUCKETS: [f64; 9] = [0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1.0, 5.0, f64::INFINITY];

/// A kind of request. Paths themselves would make labels without end.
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

    pub fn is_for_programs(self) -> bool {
        matches!(self, Route::Api | Route::Export | Route::Sru | Route::Oai)
    }

    /// Whether the same request gets the same reply for as long as the generation lasts.
    pub fn follows_generation(self) -> bool {
        matches!(self, Route::Page | Route::Record | Route::Api)
    }
}

#[derive(Default)]
pub(crate) struct Metrics(Mutex<Counters>);

#[derive(Default)]
pub(crate) struct Counters {
    pub requests: BTreeMap<(Route, u16), u64>,
    pub within: [u64; BUCKETS.len()],
    pub seconds: f64,
    pub generations_taken: u64,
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
        for (count, bound) in counters.within.iter_mut().zip(BUCKETS) {
            *count += u64::from(seconds <= bound);
        }
        counters.seconds += seconds;
    }

    pub fn note_generation(&self, is_taken: bool) {
        let mut counters = self.counters();
        counters.generations_taken += u64::from(is_taken);
        counters.is_stale = !is_taken;
    }
}
