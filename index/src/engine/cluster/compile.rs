//! From a plan and a query's filters to a cluster's query. What a reader typed stands only in its values.

use lantai_schema::rules::Rules;
use serde_json::{Value, json};

use super::boxes::{by_fit, in_box};
use super::mapping::{all_of, any_of, keyword, one_or_joined, range, scoring, term, with_role};
use super::text_query::text_query;
use crate::analysis::Key;
use crate::document::{FIELDS, RECORD, shortened};
use crate::error::Result;
use crate::facet::Facet;
use crate::query::{BoxRelation, Plan, Query, Sort, days, places_named};

pub(super) struct Compiler<'a> {
    pub rules: &'a Rules,
    /// In words.
    pub average_title: f32,
}

fn with_key(key: Key) -> Value {
    term(FIELDS.key, keyword(&key.term()))
}

fn in_days([first, last]: [i32; 2]) -> Value {
    let [from, to] = FIELDS.days.map(|field| FIELDS.name(field));
    all_of([
        range(from, json!({"lte": last})),
        range(to, json!({"gte": first})),
    ])
}

impl Compiler<'_> {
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
            // How well a box fits orders the hits only where no text does.
            Some(bbox) if *plan == Plan::EVERYTHING => {
                scored = by_fit(bbox, query.relation, query.maps_places)
            }
            Some(bbox) => filters.push(in_box(bbox, query.relation, query.maps_places)),
            None => {}
        }
        Ok(json!({"bool": {"must": scored, "filter": filters, "must_not": each(&query.excluded)?}}))
    }

    fn plan(&self, plan: &Plan, weight: f32) -> Result<Value> {
        let each = |plans: &[Plan]| -> Result<Vec<Value>> {
            plans.iter().map(|plan| self.plan(plan, weight)).collect()
        };
        let best_of =
            |queries| one_or_joined(queries, |queries| json!({"dis_max": {"queries": queries}}));
        Ok(match plan {
            Plan::Text(pattern, kind) => text_query(pattern, *kind, weight, self.average_title),
            Plan::Key(key) => scoring(with_key(*key), 2.0 * weight),
            Plan::Identifier(forms) => {
                let by_rank = (2u8..).zip(forms).map(|(rank, form)| {
                    let either = any_of([
                        with_key(Key::code(form)),
                        term(FIELDS.identifier_form, shortened(form)),
                    ]);
                    scoring(either, (1.0 + 1.0 / f32::from(rank)) * weight)
                });
                best_of(by_rank.collect())
            }
            Plan::Id { compact, is_prefix } => {
                let kind = if *is_prefix { "prefix" } else { "term" };
                let in_field =
                    |field| json!({kind: {FIELDS.name(field): {"value": shortened(compact)}}});
                scoring(any_of([FIELDS.id, FIELDS.compact_id].map(in_field)), weight)
            }
            Plan::Days(days) => in_days(*days),
            Plan::Value(facet, value) => {
                scoring(self.any_value(*facet, std::slice::from_ref(value))?, 0.0)
            }
            Plan::All(plans) if plans.is_empty() => scoring(json!({"match_all": {}}), 0.0),
            Plan::All(plans) => json!({"bool": {"must": each(plans)?}}),
            Plan::Any(plans) => any_of(each(plans)?),
            Plan::Best(plans) => best_of(each(plans)?),
            Plan::Not(plan) => {
                scoring(json!({"bool": {"must_not": self.plan(plan, weight)?}}), 0.0)
            }
            Plan::Boosted(plan, boost) => {
                json!({"bool": {"must": self.plan(plan, weight)?, "should": self.plan(boost, weight)?}})
            }
            Plan::Weighted(factor, plan) => self.plan(plan, weight * factor)?,
            Plan::Scored(score, plan) => scoring(self.plan(plan, 1.0)?, score * weight),
        })
    }

    /// Records that have one of the values, in any of its spellings.
    pub fn any_value(&self, facet: Facet, values: &[String]) -> Result<Value> {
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
                    in_box(point, BoxRelation::Contains, false),
                ]);
            }
        }
        Ok(any_of(queries))
    }
}

/// Ties go by the order of the files, so pages never overlap.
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
