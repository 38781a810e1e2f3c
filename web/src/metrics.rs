//! `/healthz`, and `/metrics` in Prometheus's text format.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use axum::Json;
use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use serde_json::json;

use crate::app::App;

const BUCKETS: [f64; 9] = [0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1.0, 5.0, f64::INFINITY];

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
            "" | "advanced" | "browse" => Route::Page,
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
struct Counters {
    requests: BTreeMap<(Route, u16), u64>,
    within: [u64; BUCKETS.len()],
    seconds: f64,
    generations_taken: u64,
    is_stale: bool,
}

impl Metrics {
    fn counters(&self) -> MutexGuard<'_, Counters> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note_request(&self, route: Route, status: u16, elapsed: Duration) {
        let (mut counters, seconds) = (self.counters(), elapsed.as_secs_f64());
        *counters.requests.entry((route, status)).or_default() += 1;
        counters
            .within
            .iter_mut()
            .zip(BUCKETS)
            .for_each(|(count, bound)| *count += u64::from(seconds <= bound));
        counters.seconds += seconds;
    }

    pub fn note_generation(&self, is_taken: bool) {
        let mut counters = self.counters();
        counters.generations_taken += u64::from(is_taken);
        counters.is_stale = !is_taken;
    }
}

pub(crate) async fn health(State(app): State<Arc<App>>) -> impl IntoResponse {
    let index = app.index();
    Json(json!({"status": "ok", "records": index.records(), "generation": index.generation()}))
}

pub(crate) async fn metrics(State(app): State<Arc<App>>) -> impl IntoResponse {
    let (index, counters, mut text) = (app.index(), app.metrics.counters(), String::new());
    let mut add = |name: &str, kind: &str, help: &str, samples: Vec<String>| {
        text += &format!("# HELP lantai_{name} {help}\n# TYPE lantai_{name} {kind}\n");
        samples
            .iter()
            .for_each(|sample| text += &format!("lantai_{name}{sample}\n"));
    };
    let only = |value: u64| vec![format!(" {value}")];
    add(
        "records",
        "gauge",
        "Records in the generation being served.",
        only(index.records()),
    );
    add(
        "generation",
        "gauge",
        "The number of that generation.",
        only(index.generation()),
    );
    add(
        "generation_timestamp_seconds",
        "gauge",
        "When it was published.",
        only(index.published().into()),
    );
    add(
        "generation_stale",
        "gauge",
        "1 if a newer generation could not be served.",
        only(counters.is_stale.into()),
    );
    add(
        "generations_total",
        "counter",
        "Generations taken up since the start.",
        only(counters.generations_taken),
    );
    add(
        "free_request_slots",
        "gauge",
        "How many more requests may run at once.",
        only(app.requests.available_permits() as u64),
    );
    let requests = counters.requests.iter().map(|((route, status), count)| {
        format!("{{route=\"{route:?}\",status=\"{status}\"}} {count}").to_lowercase()
    });
    add(
        "requests_total",
        "counter",
        "Requests answered.",
        requests.collect(),
    );
    let buckets = BUCKETS
        .iter()
        .zip(counters.within)
        .map(|(bound, count)| format!("_bucket{{le=\"{bound}\"}} {count}").replace("inf", "+Inf"));
    let totals = [
        format!("_sum {}", counters.seconds),
        format!("_count {}", counters.requests.values().sum::<u64>()),
    ];
    add(
        "request_duration_seconds",
        "histogram",
        "Time to answer a request.",
        buckets.chain(totals).collect(),
    );
    (
        [(CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")],
        text,
    )
}
