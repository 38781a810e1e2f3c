//! Builders for the clauses of OpenSearch's query DSL that the other files use most.

use serde_json::{Value, json};
use tantivy::schema::Field;

use crate::document::FIELDS;

pub(super) fn term(field: Field, value: impl Into<Value>) -> Value {
    json!({"term": {FIELDS.name(field): {"value": value.into()}}})
}

/// Matches the documents of one sort, such as records or tombstones.
pub(super) fn with_role(role: &str) -> Value {
    term(FIELDS.role, role)
}

pub(super) fn range(field: &str, bounds: Value) -> Value {
    json!({"range": {field: bounds}})
}

/// Matches what all the filters match, with a score of 0.
pub(super) fn all_of(filters: impl IntoIterator<Item = Value>) -> Value {
    json!({"bool": {"filter": Vec::from_iter(filters)}})
}

/// Matches what any of the queries matches. Their scores add up.
pub(super) fn any_of(queries: impl IntoIterator<Item = Value>) -> Value {
    one_or_joined(
        queries,
        |queries| json!({"bool": {"should": queries, "minimum_should_match": 1}}),
    )
}

/// Combines queries with `join`. A single query is returned as it is, and no queries match nothing.
pub(super) fn one_or_joined(
    queries: impl IntoIterator<Item = Value>,
    join: impl FnOnce(Vec<Value>) -> Value,
) -> Value {
    let mut queries = Vec::from_iter(queries);
    match queries.len() {
        0 => json!({"match_none": {}}),
        1 => queries.swap_remove(0),
        _ => join(queries),
    }
}

/// Gives every match the same score.
pub(super) fn with_score(filter: Value, score: f32) -> Value {
    json!({"constant_score": {"filter": filter, "boost": score}})
}
