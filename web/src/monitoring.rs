//! `/healthz`, and `/metrics` in Prometheus's text format.

use axum::Json;

use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use serde_json::json;

use crate::metrics::BUCKETS;
use crate::request_context::RequestContext;

pub(crate) async fn health(RequestContext { index, .. }: RequestContext) -> impl IntoResponse {
    Json(
        json!({"status": "ok", "records": index.generation().records, "generation": index.generation().number}),
    )
}

pub(crate) async fn metrics(RequestContext { app, index }: RequestContext) -> impl IntoResponse {
    let counters = app.metrics.counters();
    let mut text = String::new();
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
        only(index.generation().records),
    );
    add(
        "generation",
        "gauge",
        "The number of that generation.",
        only(index.generation().number),
    );
    add(
        "generation_timestamp_seconds",
        "gauge",
        "When it was published.",
        only(index.generation().published.into()),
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
