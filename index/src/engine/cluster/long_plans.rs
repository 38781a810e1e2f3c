//! Cuts down a plan whose query would be too long for a cluster.
//!
//! A stock cluster accepts 1,024 terms in one query. A pasted title needs more, since each of its words is sought in
//! every search field. First the search fields in which a word never occurs are dropped, and then the clauses that only
//! affect ranking. Neither step changes which records match.

use serde_json::Value;

use super::searcher::Searcher;
use super::text_query::{allowed_fields, text_query};
use crate::error::Result;
use crate::query::{Pattern, Plan, Scoring};

/// The most terms that a query may have before it is cut down. It is below the cluster's 1,024, to leave room for a few
/// filters.
const MAX_TERMS: usize = 950;

/// The query that `compile` makes of the plan, after the plan has been cut down as far as is needed and possible.
pub(super) fn within_limit(
    searcher: &Searcher,
    plan: &Plan,
    compile: impl Fn(&Plan) -> Result<Value>,
) -> Result<Value> {
    let mut plan = plan.clone();
    let mut query = compile(&plan)?;
    if count_terms(&query) > MAX_TERMS {
        drop_fields_without_matches(searcher, &mut plan)?;
        query = compile(&plan)?;
    }
    if count_terms(&query) > MAX_TERMS {
        drop_what_only_ranks(&mut plan);
        query = compile(&plan)?;
    }
    Ok(query)
}

/// Estimates how many terms a cluster will count in a query. Each token of a phrase is one.
fn count_terms(query: &Value) -> usize {
    let in_member = |(name, member): (&String, &Value)| match (name.as_str(), member) {
        ("term" | "terms" | "span_term" | "range" | "prefix", _) => 1,
        ("query", Value::String(phrase)) => phrase.split_whitespace().count(),
        _ => count_terms(member),
    };
    match query {
        Value::Object(members) => members.iter().map(in_member).sum(),
        Value::Array(items) => items.iter().map(count_terms).sum(),
        _ => 0,
    }
}

fn subplans(plan: &mut Plan) -> Vec<&mut Plan> {
    match plan {
        Plan::All(plans) | Plan::Any(plans) | Plan::Best(plans) => plans.iter_mut().collect(),
        Plan::Not(plan) | Plan::Weighted(_, plan) | Plan::Scored(_, plan) => vec![plan],
        Plan::Boosted(plan, boost) => vec![plan, boost],
        _ => Vec::new(),
    }
}

/// Every `Plan::Text` in the plan, at any depth.
fn text_plans(plan: &mut Plan) -> Vec<&mut Plan> {
    match plan {
        Plan::Text(..) => vec![plan],
        _ => subplans(plan).into_iter().flat_map(text_plans).collect(),
    }
}

/// Limits each pattern to the search fields in which some record has it.
fn drop_fields_without_matches(searcher: &Searcher, plan: &mut Plan) -> Result<()> {
    for text in text_plans(plan) {
        let Plan::Text(pattern, _) = text else {
            continue;
        };
        let search_fields = allowed_fields(pattern);
        let in_field = |&search_field| Pattern {
            search_fields: vec![search_field],
            ..pattern.clone()
        };
        // Only whether these queries match is used, so their scoring and weights are arbitrary.
        let queries = search_fields
            .iter()
            .map(|search_field| text_query(&in_field(search_field), Scoring::Tiers, 1.0, 1.0));
        let found = searcher.which_match(queries.collect())?;
        pattern.search_fields = search_fields
            .into_iter()
            .zip(found)
            .filter_map(|(search_field, is_found)| is_found.then_some(search_field))
            .collect();
        if pattern.search_fields.is_empty() {
            // An empty list of search fields would mean all of them, so the plan becomes one that matches nothing.
            *text = Plan::Any(Vec::new());
        }
    }
    Ok(())
}

/// Removes the boosts, which only add to a score, and a pattern's `word` where it only gives more weight to a match
/// that is a whole word of the record.
fn drop_what_only_ranks(plan: &mut Plan) {
    match plan {
        Plan::Boosted(_, boost) => **boost = Plan::Any(Vec::new()),
        Plan::Text(pattern, _) if !pattern.is_whole_word => pattern.word = None,
        _ => {}
    }
    subplans(plan).into_iter().for_each(drop_what_only_ranks);
}
