//! Turns a plan and a query's filters into a cluster's query, as `embedded/compile.rs` does for a folder.
//!
//! What a reader typed appears only as values in the JSON, and never in any syntax that the cluster would parse.
//!
//! In a `bool` query, `must` has to match and adds to the score, `filter` has to match and adds nothing, and `should`
//! beside a `must` only adds to the score. `dis_max` takes the best score of its queries.

use lantai_schema::rules::Rules;
use serde_json::{Value, json};

use super::boxes::{by_fit, in_box};
use super::dsl::{all_of, any_of, one_or_joined, range, term, with_role, with_score};
use super::mapping::keyword;
use super::text_query::text_query;
use crate::analysis::Key;
use crate::document::{FIELDS, RECORD, shortened};
use crate::error::Result;
use crate::facet::{Facet, is_status_today};
use crate::query::{BoxRelation, Plan, Query, Sort, days, places_named};

pub(super) struct Compiler<'a> {
    pub rules: &'a Rules,
    /// The average number of words in a title.
    pub average_title: f32,
    /// The indexed values of [`Facet::Status`].
    pub statuses: &'a [String],
}

fn with_key(key: Key) -> Value {
    term(FIELDS.key, keyword(&key.term()))
}

/// Matches the records whose date overlaps the range from a first to a last day, both as `yyyymmdd`.
fn in_days([first, last]: [i32; 2]) -> Value {
    let [from, to] = FIELDS.days.map(|field| FIELDS.name(field));
    all_of([
        range(from, json!({"lte": last})),
        range(to, json!({"gte": first})),
    ])
}

impl Compiler<'_> {
    /// The records that the plan finds and that pass the query's filters.
    pub fn compile(&self, query: &Query, plan: &Plan) -> Result<Value> {
        let mut filters = vec![with_role(RECORD)];
        for (&facet, values) in &query.filters {
            filters.push(self.any_value(facet, values)?);
        }
        let each = |values: &[(Facet, String)]| -> Result<Vec<Value>> {
            values
                .iter()
                .map(|(facet, value)| self.any_value(*facet, std::slice::from_ref(value)))
                .collect()
        };
        filters.extend(each(&query.required)?);
        if query.from.is_some() || query.to.is_some() {
            filters.push(in_days(days(query.from, query.to)));
        }
        let mut scored = self.plan(plan, 1.0)?;
        match query.bbox {
            // Hits are ranked by how well their box fits only if there is no text to rank them by.
            Some(bbox) if *plan == Plan::EVERYTHING => {
                scored = by_fit(bbox, query.relation, query.includes_places)
            }
            Some(bbox) => filters.push(in_box(bbox, query.relation, query.includes_places)),
            None => {}
        }
        Ok(json!({"bool": {"must": scored, "filter": filters, "must_not": each(&query.excluded)?}}))
    }

    /// The query for a plan, with its scores multiplied by `weight`.
    fn plan(&self, plan: &Plan, weight: f32) -> Result<Value> {
        let each = |plans: &[Plan]| -> Result<Vec<Value>> {
            plans.iter().map(|plan| self.plan(plan, weight)).collect()
        };
        let best_of =
            |queries| one_or_joined(queries, |queries| json!({"dis_max": {"queries": queries}}));
        Ok(match plan {
            Plan::Text(pattern, kind) => text_query(pattern, *kind, weight, self.average_title),
            // An exact id or title scores 2, which is above any form of an identifier.
            Plan::Key(key) => with_score(with_key(*key), 2.0 * weight),
            Plan::Identifier(forms) => {
                // The forms come with the most exact first, and score 1 + 1/2, 1 + 1/3 and so on.
                let by_rank = (2u8..).zip(forms).map(|(rank, form)| {
                    // A form is indexed either as a key or as text, so both fields are searched.
                    let either = any_of([
                        with_key(Key::code(form)),
                        term(FIELDS.identifier_form, shortened(form)),
                    ]);
                    with_score(either, (1.0 + 1.0 / f32::from(rank)) * weight)
                });
                best_of(by_rank.collect())
            }
            Plan::Id { compact, is_prefix } => {
                let kind = if *is_prefix { "prefix" } else { "term" };
                let in_field =
                    |field| json!({kind: {FIELDS.name(field): {"value": shortened(compact)}}});
                with_score(any_of([FIELDS.id, FIELDS.compact_id].map(in_field)), weight)
            }
            Plan::Days(days) => in_days(*days),
            Plan::Value(facet, value) => {
                with_score(self.any_value(*facet, std::slice::from_ref(value))?, 0.0)
            }
            // This is `Plan::EVERYTHING`, the plan of a query without words.
            Plan::All(plans) if plans.is_empty() => with_score(json!({"match_all": {}}), 0.0),
            Plan::All(plans) => json!({"bool": {"must": each(plans)?}}),
            Plan::Any(plans) => any_of(each(plans)?),
            Plan::Best(plans) => best_of(each(plans)?),
            Plan::Not(plan) => {
                with_score(json!({"bool": {"must_not": self.plan(plan, weight)?}}), 0.0)
            }
            Plan::Boosted(plan, boost) => {
                json!({"bool": {"must": self.plan(plan, weight)?, "should": self.plan(boost, weight)?}})
            }
            Plan::Weighted(factor, plan) => self.plan(plan, weight * factor)?,
            Plan::Scored(score, plan) => with_score(self.plan(plan, 1.0)?, score * weight),
        })
    }

    /// Matches the records that have one of the values, in any of its spellings. For a place, maps that cover it match
    /// too.
    pub fn any_value(&self, facet: Facet, values: &[String]) -> Result<Value> {
        if facet == Facet::Status {
            let indexed = self
                .statuses
                .iter()
                .filter(|indexed| is_status_today(indexed, values));
            return Ok(json!({"terms": {facet.field_name(): Vec::from_iter(indexed)}}));
        }
        if facet != Facet::Place {
            let keys = values
                .iter()
                .map(|value| facet.key(&shortened(value)).into_owned());
            return Ok(json!({"terms": {facet.field_name(): Vec::from_iter(keys)}}));
        }
        let mut queries = Vec::new();
        for name in values {
            for (id, point) in places_named(self.rules, name)? {
                queries.extend([
                    term(FIELDS.facet(facet), id),
                    in_box(point, BoxRelation::Contains, /* with_places */ false),
                ]);
            }
        }
        Ok(any_of(queries))
    }
}

/// A request's `sort`. Ties are broken by the order of the source files, so that pages never overlap.
pub(super) fn order(sort: Sort) -> Value {
    let (name, direction) = match sort {
        Sort::Relevance => ("_score", "desc"),
        Sort::Oldest => (FIELDS.name(FIELDS.days[0]), "asc"),
        Sort::Newest => (FIELDS.name(FIELDS.days[0]), "desc"),
        Sort::Title => (FIELDS.name(FIELDS.title_order), "asc"),
        Sort::Code => (FIELDS.name(FIELDS.code_order), "asc"),
        Sort::CallNumber => (FIELDS.name(FIELDS.shelf_order), "asc"),
        Sort::Added => (FIELDS.name(FIELDS.added), "desc"),
    };
    json!([{name: direction}, FIELDS.name(FIELDS.sequence)])
}
