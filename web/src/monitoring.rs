//! The routes that an operator's monitoring polls: `/healthz` as JSON, and `/metrics` in Prometheus's text format. The
//! counts come from the `metrics` module, and `docs/operations.md` lists what is reported.

use axum::Json;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use serde_json::json;

use crate::metrics::{BUCKET_BOUNDS, Counters};
use crate::request_context::RequestContext;

pub(crate) async fn health(RequestContext { index, .. }: RequestContext) -> impl IntoResponse {
    let generation = index.generation();
    Json(json!({"status": "ok", "records": generation.records, "generation": generation.number}))
}

pub(crate) async fn metrics(RequestContext { app, index }: RequestContext) -> impl IntoResponse {
    let counters = app.metrics.counters();
    let generation = index.generation();
    let metrics = [
        gauge(
            "records",
            "Records in the generation being served.",
            generation.records,
        ),
        gauge(
            "generation",
            "The number of that generation.",
            generation.number,
        ),
        gauge(
            "generation_timestamp_seconds",
            "When it was published.",
            generation.published.into(),
        ),
        gauge(
            "generation_stale",
            "1 if a newer generation could not be served.",
            counters.is_stale.into(),
        ),
        metric(
            "generations_total",
            "counter",
            "Generations taken up since the start.",
            [format!(" {}", counters.generation_switches)],
        ),
        gauge(
            "free_request_slots",
            "How many more requests may run at once.",
            app.requests.available_permits() as u64,
        ),
        request_counts(&counters),
        request_durations(&counters),
    ];
    let media_type = "text/plain; version=0.0.4; charset=utf-8";
    ([(CONTENT_TYPE, media_type)], metrics.concat())
}

/// The lines of one metric. Each sample is the rest of a line after the metric's name, such as ` 350` or `_sum 1.5`.
fn metric(name: &str, kind: &str, help: &str, samples: impl IntoIterator<Item = String>) -> String {
    let mut text = format!("# HELP lantai_{name} {help}\n# TYPE lantai_{name} {kind}\n");
    for sample in samples {
        text += &format!("lantai_{name}{sample}\n");
    }
    text
}

fn gauge(name: &str, help: &str, value: u64) -> String {
    metric(name, "gauge", help, [format!(" {value}")])
}

fn request_counts(counters: &Counters) -> String {
    let samples = counters.requests.iter().map(|((route, status), count)| {
        format!("{{route=\"{route:?}\",status=\"{status}\"}} {count}").to_lowercase()
    });
    metric("requests_total", "counter", "Requests answered.", samples)
}

fn request_durations(counters: &Counters) -> String {
    // Rust prints the last bound as `inf`, which Prometheus spells `+Inf`.
    let buckets = BUCKET_BOUNDS
        .iter()
        .zip(counters.buckets)
        .map(|(bound, count)| format!("_bucket{{le=\"{bound}\"}} {count}").replace("inf", "+Inf"));
    let samples = buckets.chain([
        format!("_sum {}", counters.total_seconds),
        format!("_count {}", counters.requests.values().sum::<u64>()),
    ]);
    let help = "Time to answer a request.";
    metric("request_duration_seconds", "histogram", help, samples)
}
