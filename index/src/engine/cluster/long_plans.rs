//! A stock cluster takes 1,024 terms in one query, and a pasted title needs more: each of its words in every field.
//! Such a plan is cut down in ways that change no match.

use serde_json::Value;

use super::searcher::Searcher;
use super::text_query::text_query;
use crate::analysis::SearchField;
use crate::error::Result;
use crate::query::{Pattern, Plan, Scoring};

/// Leaves room for a few filters.
const MOST_TERMS: usize = 950;

/// `compile` gives a plan's query.
pub(super) fn within_limit(
    searcher: &Searcher,
    plan: &Plan,
    compile: impl Fn(&Plan) -> Result<Value>,
) -> Result<Value> {
    let mut plan = plan.clone();
    let mut query = compile(&plan)?;
    if count_terms(&query) > MOST_TERMS {
        drop_idle_fields(searcher, &mut plan)?;
        query = compile(&plan)?;
    }
    if count_terms(&query) > MOST_TERMS {
        drop_what_only_ranks(&mut plan);
        query = compile(&plan)?;
    }
    Ok(query)
}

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

fn parts(plan: &mut Plan) -> Vec<&mut Plan> {
    match plan {
        Plan::All(plans) | Plan::Any(plans) | Plan::Best(plans) => plans.iter_mut().collect(),
        Plan::Not(plan) | Plan::Weighted(_, plan) | Plan::Scored(_, plan) => vec![plan],
        Plan::Boosted(plan, boost) => vec![plan, boost],
        _ => Vec::new(),
    }
}

fn texts(plan: &mut Plan) -> Vec<&mut Plan> {
    match plan {
        Plan::Text(..) => vec![plan],
        _ => parts(plan).into_iter().flat_map(texts).collect(),
    }
}

/// Looks for each pattern only in the search fields where some record has it.
fn drop_idle_fields(searcher: &Searcher, plan: &mut Plan) -> Result<()> {
    for text in texts(plan) {
        let Plan::Text(pattern, _) = text else {
            continue;
        };
        let search_fields = Vec::from_iter(
            SearchField::ALL
                .into_iter()
                .filter(|&search_field| pattern.allows(search_field)),
        );
        let in_field = |&search_field| Pattern {
            search_fields: vec![search_field],
            ..pattern.clone()
        };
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
            *text = Plan::Any(Vec::new());
        }
    }
    Ok(())
}

fn drop_what_only_ranks(plan: &mut Plan) {
    match plan {
        Plan::Boosted(_, boost) => **boost = Plan::Any(Vec::new()),
        Plan::Text(pattern, _) => pattern.word = None,
        _ => {}
    }
    parts(plan).into_iter().for_each(drop_what_only_ranks);
}
