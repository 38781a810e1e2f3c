//! Sends searches to one generation's index, and reads the replies.
//!
//! OpenSearch may answer with only some shards' results, which would give a wrong total. Such a reply is tried again
//! here, and is an error in the end, so a caller never sees a partial result.

use std::time::Instant;

use lantai_schema::message::{Label, Message};
use lantai_schema::say;
use serde_json::{Value, json};
use ureq::http::{Method, StatusCode};

use super::catalogue::Cluster;
use super::client::{Reply, RetryPolicy, out_of_time};
use super::mapping::PAGE_SIZE;
use crate::error::{Error, ErrorKind, Result};

const PARTIAL: Label = Label::new("有分片失败或超时", "a shard failed, or ran out of time");

#[derive(Clone)]
pub(super) struct Searcher {
    pub cluster: Cluster,
    /// The index's own name. An alias could move to another generation between two searches.
    index: String,
}

impl Searcher {
    pub fn new(cluster: &Cluster, index: &str) -> Self {
        Searcher {
            cluster: cluster.clone(),
            index: index.into(),
        }
    }

    /// Sets when every later call gives up. Without a deadline, only the limits of a reader's retry policy hold.
    pub fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.cluster.retries = RetryPolicy::reader(deadline);
    }

    /// The complete reply to a search request.
    pub fn search(&self, request: &Value) -> Result<Value> {
        let (client, retries) = (&self.cluster.client, self.cluster.retries);
        let mut cause = out_of_time();
        for _ in retries.rounds() {
            let timeout = retries.time_left().as_millis().max(1);
            let path = format!(
                "{}/_search?allow_partial_search_results=false&timeout={timeout}ms",
                self.index
            );
            let reply = self.cluster.send(Method::POST, &path, request)?;
            cause = match reply.status {
                StatusCode::OK if is_complete(&reply.json) => return Ok(reply.json),
                StatusCode::OK => PARTIAL.into(),
                _ if is_too_long(&reply) => return Err(too_long()),
                // A node may have died during the search. The replicas of its shards can answer the next try.
                StatusCode::INTERNAL_SERVER_ERROR => Message::verbatim(reply.error_type()),
                StatusCode::NOT_FOUND => return Err(self.cluster.generation_gone()),
                _ => return client.success(reply),
            };
        }
        Err(client.unavailable(cause))
    }

    pub fn count(&self, query: Value) -> Result<u64> {
        let request = json!({"query": query, "size": 0, "track_total_hits": true});
        Ok(total(&self.search(&request)?))
    }

    /// For each query, whether it may find anything. A query that fails counts as one that may.
    pub fn which_match(&self, queries: Vec<Value>) -> Result<Vec<bool>> {
        // `_msearch` takes two lines for each search: a header, which is empty here, and the request. `terminate_after`
        // stops each shard at its first match.
        let header_and_request = |query| {
            let request = json!({"query": query, "size": 0, "terminate_after": 1});
            format!("{{}}\n{request}\n")
        };
        let body: String = queries.iter().map(header_and_request).collect();
        let path = format!("{}/_msearch", self.index);
        let reply = self.cluster.post_lines(&path, body.as_bytes())?;
        let replies = (0..queries.len()).map(|number| &reply["responses"][number]);
        Ok(replies
            .map(|reply| !is_complete(reply) || total(reply) > 0)
            .collect())
    }

    /// Every hit of a request, a page at a time. The request must have a size, and a sort without ties. The index never
    /// changes, so the pages agree with each other.
    pub fn pages(&self, mut request: Value) -> impl Iterator<Item = Result<Vec<Value>>> + use<> {
        let searcher = self.clone();
        let mut is_done = false;
        request["track_total_hits"] = false.into();
        std::iter::from_fn(move || {
            // This page counts as the last, unless it turns out below to be full. So an error ends the pages too.
            if std::mem::replace(&mut is_done, true) {
                return None;
            }
            Some(searcher.search(&request).map(|reply| {
                let page = hits(reply);
                if let Some(last) = page.last().filter(|_| request["size"] == page.len()) {
                    request["search_after"] = last["sort"].clone();
                    is_done = false;
                }
                page
            }))
        })
    }

    /// Calls `take` with the key and the exact count of every bucket of a *composite aggregation*, which is the kind
    /// that can be read page by page. Each of `sources` names a field, and a bucket's key is one combination of their
    /// values. It counts the documents that match `query`, or their nested objects at the path `nested`.
    pub fn for_each_bucket(
        &self,
        query: &Value,
        nested: Option<&str>,
        sources: Vec<Value>,
        mut take: impl FnMut(&Value, u64) -> Result<()>,
    ) -> Result<()> {
        let mut composite = json!({"size": PAGE_SIZE, "sources": sources});
        loop {
            let mut aggregations = json!({"all": {"composite": composite}});
            if let Some(path) = nested {
                aggregations = json!({"inside": {"nested": {"path": path}, "aggs": aggregations}});
            }
            let reply = self.search(&json!({"query": query, "size": 0, "aggs": aggregations}))?;
            let aggregations = &reply["aggregations"];
            let page = &aggregations.get("inside").unwrap_or(aggregations)["all"];
            buckets(page).try_for_each(|(key, count)| take(key, count))?;
            if buckets(page).count() < PAGE_SIZE {
                return Ok(());
            }
            composite["after"] = page["after_key"].clone();
        }
    }
}

/// Whether every shard has answered in time.
fn is_complete(reply: &Value) -> bool {
    let shards = &reply["_shards"];
    reply["timed_out"] == false && shards["failed"] == 0 && shards["successful"] == shards["total"]
}

fn is_too_long(reply: &Reply) -> bool {
    let error = reply.json["error"].to_string();
    ["too_many_clauses", "too_many_nested_clauses"]
        .iter()
        .any(|kind| error.contains(kind))
}

fn too_long() -> Error {
    let message = say!(
        "检索式中的字词太多，请缩短",
        "q: the query has too many words; shorten it"
    );
    Error::new(ErrorKind::Parameter("q".into()), message)
}

pub(super) fn total(reply: &Value) -> u64 {
    reply["hits"]["total"]["value"].as_u64().unwrap_or_default()
}

pub(super) fn hits(mut reply: Value) -> Vec<Value> {
    match reply.pointer_mut("/hits/hits").map(Value::take) {
        Some(Value::Array(hits)) => hits,
        _ => Vec::new(),
    }
}

/// The key and the count of each bucket of an aggregation.
pub(super) fn buckets(aggregation: &Value) -> impl Iterator<Item = (&Value, u64)> {
    let buckets = aggregation["buckets"].as_array().into_iter().flatten();
    let count = |bucket: &Value| bucket["doc_count"].as_u64().unwrap_or_default();
    buckets.map(move |bucket| (&bucket["key"], count(bucket)))
}
