//! From a plan and a query's filters to a tantivy query.

use std::ops::Bound;
use std::sync::Arc;

use tantivy::Term;
use tantivy::query::{
    BooleanQuery, BoostQuery, ConstScoreQuery, DisjunctionMaxQuery, EmptyQuery, Occur,
    Query as TantivyQuery, RangeQuery, TermQuery,
};
use tantivy::schema::IndexRecordOption;

use super::best_of::BestOf;
use super::conjunction::Conjunction;
use super::filters::{InBox, InDays};
use super::list_query::{Clause, ListQuery};
use super::sounds::AllSounds;
use super::text_query::TextMatcher;

use crate::analysis::Key;
use crate::collect::{Columns, FacetColumn};
use crate::document::{FIELDS, RECORD, key_term, string_term};
use crate::error::Result;
use crate::facet::Facet;
use crate::generations::{Documents, GenerationReader};
use crate::query::{BoxRelation, Pattern, Plan, Query, Scoring, days, places_named};

type Compiled = Box<dyn TantivyQuery>;

pub(super) struct Compiler<'a> {
    pub reader: &'a Arc<GenerationReader>,
    pub columns: &'a Arc<Columns>,
    pub sounds: &'a Arc<AllSounds>,
    /// Where only the hits are counted, what just adds to their scores is left out.
    pub is_scored: bool,
    pub facet_column: &'a dyn Fn(Facet) -> Result<Arc<FacetColumn>>,
    pub query: &'a Query,
}

pub(super) fn term_query(term: Term) -> Compiled {
    Box::new(TermQuery::new(term, IndexRecordOption::Basic))
}

fn scoring(query: Compiled, score: f32) -> Compiled {
    Box::new(ConstScoreQuery::new(query, score))
}

fn boosted(query: Compiled, weight: f32) -> Compiled {
    Box::new(BoostQuery::new(query, weight))
}

/// A lone query stands by itself, which is faster.
fn join<Q: TantivyQuery>(mut queries: Vec<Compiled>, join: fn(Vec<Compiled>) -> Q) -> Compiled {
    match queries.len() {
        0 => Box::new(EmptyQuery),
        1 => queries.swap_remove(0),
        _ => Box::new(join(queries)),
    }
}

impl Compiler<'_> {
    pub fn compile(&self, plan: &Plan) -> Result<Compiled> {
        let query = self.query;
        let mut filters = Vec::new();
        for (&facet, values) in &query.filters {
            filters.push((Occur::Must, self.any_value(facet, values)?));
        }
        for (occur, values) in [
            (Occur::Must, &query.required),
            (Occur::MustNot, &query.excluded),
        ] {
            for (facet, value) in values {
                filters.push((occur, self.any_value(*facet, std::slice::from_ref(value))?));
            }
        }
        let mut conjunction = Conjunction::default();
        if let Some(bbox) = query.bbox {
            // How well a box fits orders the hits only where no text does.
            let weight = if *plan == Plan::EVERYTHING { 1.0 } else { 0.0 };
            conjunction.require(
                InBox {
                    bbox,
                    relation: query.relation,
                    with_places: query.maps_places,
                    columns: self.columns.clone(),
                },
                weight,
            );
        }
        if query.from.is_some() || query.to.is_some() {
            conjunction.within(InDays {
                days: days(query.from, query.to),
                columns: self.columns.clone(),
            });
        }
        self.all_of(plan, filters, conjunction)
    }

    /// Takes a plan apart into clauses that must all match. Those that are lists narrow one another in a conjunction.
    fn all_of(
        &self,
        plan: &Plan,
        mut compiled: Vec<(Occur, Compiled)>,
        mut conjunction: Conjunction,
    ) -> Result<Compiled> {
        let mut clauses = vec![(Occur::Must, plan, 1.0)];
        while let Some((occur, plan, weight)) = clauses.pop() {
            match (occur, plan) {
                (Occur::Should, _) if !self.is_scored => {}
                (_, Plan::Weighted(factor, plan)) => clauses.push((occur, plan, weight * factor)),
                (Occur::Must, Plan::All(plans)) => {
                    clauses.extend(plans.iter().map(|plan| (occur, plan, weight)))
                }
                (Occur::Must, Plan::Boosted(plan, boost)) => {
                    clauses.extend([(occur, &**plan, weight), (Occur::Should, boost, weight)])
                }
                (Occur::Must, Plan::Not(plan)) => compiled.push((Occur::MustNot, self.plan(plan)?)),
                (Occur::Must, Plan::Text(pattern, scoring)) => {
                    conjunction.require(self.text(pattern, *scoring)?, weight);
                }
                (_, Plan::Text(pattern, scoring)) => {
                    conjunction.boost(self.text(pattern, *scoring)?, weight)
                }
                (_, Plan::Best(plans)) => match self.possible(plans)?[..] {
                    [only] => clauses.push((occur, only, weight)),
                    ref several => match (occur, self.best_text(several)?) {
                        (Occur::Must, Some(texts)) => conjunction.require(texts, weight),
                        (_, Some(texts)) => conjunction.boost(texts, weight),
                        (_, None) => compiled.push((occur, boosted(self.plan(plan)?, weight))),
                    },
                },
                _ => compiled.push((occur, boosted(self.plan(plan)?, weight))),
            }
        }
        compiled.extend(conjunction.into_clauses());
        if compiled.iter().all(|(occur, _)| *occur != Occur::Must) {
            compiled.push((
                Occur::Must,
                scoring(term_query(string_term(FIELDS.role, RECORD)), 0.0),
            ));
        }
        Ok(if compiled.len() == 1 {
            compiled.swap_remove(0).1
        } else {
            Box::new(BooleanQuery::new(compiled))
        })
    }

    fn text(&self, pattern: &Pattern, scoring: Scoring) -> Result<TextMatcher> {
        let matcher = TextMatcher::new(
            pattern,
            scoring,
            self.reader,
            self.columns,
            self.sounds,
            self.query.deadline,
        );
        matcher.map_err(|cause| self.reader.damaged(cause))
    }

    /// None unless all of them are text.
    fn best_text(&self, plans: &[&Plan]) -> Result<Option<BestOf>> {
        let mut clauses = Vec::new();
        let mut waiting: Vec<_> = plans.iter().map(|&plan| (plan, 1.0)).collect();
        while let Some((plan, weight)) = waiting.pop() {
            match plan {
                Plan::Weighted(factor, plan) => waiting.push((plan, weight * factor)),
                Plan::Best(plans) => {
                    waiting.extend(self.possible(plans)?.into_iter().map(|plan| (plan, weight)))
                }
                Plan::Text(pattern, scoring) => clauses.push(Clause {
                    matcher: Box::new(self.text(pattern, *scoring)?),
                    weight,
                }),
                _ => return Ok(None),
            }
        }
        Ok(Some(BestOf(clauses)))
    }

    /// Every query might be an identifier or a title, and few are. Without those readings it is often a conjunction.
    fn possible<'p>(&self, plans: &'p [Plan]) -> Result<Vec<&'p Plan>> {
        let mut possible = Vec::new();
        for plan in plans {
            let is_possible = match plan {
                Plan::Key(key) => self.is_any_indexed([key_term(FIELDS.key, *key)])?,
                Plan::Identifier(forms) => {
                    self.is_any_indexed(forms.iter().flat_map(|form| identifier_terms(form)))?
                }
                Plan::Weighted(_, plan) => !self.possible(std::slice::from_ref(plan))?.is_empty(),
                Plan::Best(plans) => !self.possible(plans)?.is_empty(),
                _ => true,
            };
            possible.extend(is_possible.then_some(plan));
        }
        Ok(possible)
    }

    fn is_any_indexed(&self, terms: impl IntoIterator<Item = Term>) -> Result<bool> {
        let documents = terms
            .into_iter()
            .map(|term| self.reader.searcher.doc_freq(&term));
        let documents: tantivy::Result<u64> = documents.sum();
        Ok(documents.map_err(|cause| self.reader.damaged(cause))? > 0)
    }

    fn plan(&self, plan: &Plan) -> Result<Compiled> {
        let each = |plans: &[Plan]| {
            plans
                .iter()
                .map(|plan| self.plan(plan))
                .collect::<Result<Vec<_>>>()
        };
        Ok(match plan {
            Plan::Text(pattern, scoring) => ListQuery::boxed(self.text(pattern, *scoring)?),
            Plan::Key(key) => scoring(term_query(key_term(FIELDS.key, *key)), 2.0),
            Plan::Identifier(forms) => {
                let by_rank = (2u8..).zip(forms).map(|(rank, form)| {
                    scoring(
                        join(
                            identifier_terms(form).map(term_query).into(),
                            BooleanQuery::union,
                        ),
                        1.0 + 1.0 / f32::from(rank),
                    )
                });
                join(by_rank.collect(), DisjunctionMaxQuery::new)
            }
            Plan::Id { compact, is_prefix } => scoring(by_id(compact, *is_prefix), 1.0),
            Plan::Days(days) => ListQuery::boxed(InDays {
                days: *days,
                columns: self.columns.clone(),
            }),
            Plan::Value(facet, value) => self.any_value(*facet, std::slice::from_ref(value))?,
            Plan::All(_) | Plan::Not(_) | Plan::Boosted(..) => {
                self.all_of(plan, Vec::new(), Conjunction::default())?
            }
            Plan::Any(plans) => join(each(plans)?, BooleanQuery::union),
            Plan::Best(plans) => join(each(plans)?, DisjunctionMaxQuery::new),
            Plan::Weighted(weight, plan) => boosted(self.plan(plan)?, *weight),
            Plan::Scored(score, plan) => scoring(self.plan(plan)?, *score),
        })
    }

    /// Maps that cover a place, and records about it or about a place within it.
    fn at_place(&self, name: &str) -> Result<Compiled> {
        let mut queries = Vec::new();
        for (id, point) in places_named(self.reader.rules(), name)? {
            queries.push(term_query(string_term(FIELDS.facet(Facet::Place), &id)));
            queries.push(ListQuery::boxed(InBox {
                bbox: point,
                relation: BoxRelation::Contains,
                with_places: false,
                columns: self.columns.clone(),
            }));
        }
        Ok(join(queries, BooleanQuery::union))
    }

    /// Records that have one of the values, in any of its spellings.
    fn any_value(&self, facet: Facet, values: &[String]) -> Result<Compiled> {
        let query = |spelling: &str| term_query(string_term(FIELDS.facet(facet), spelling));
        let queries = if facet == Facet::Place {
            values
                .iter()
                .map(|name| self.at_place(name))
                .collect::<Result<_>>()?
        } else if facet.is_folded() {
            let column = (self.facet_column)(facet)?;
            let numbers = values
                .iter()
                .filter_map(|value| column.values.number(value));
            numbers
                .flat_map(|number| column.values.spellings(number))
                .map(|spelling| query(spelling))
                .collect()
        } else {
            values.iter().map(|value| query(value)).collect()
        };
        Ok(scoring(join(queries, BooleanQuery::union), 0.0))
    }
}

fn identifier_terms(form: &str) -> [Term; 2] {
    [
        key_term(FIELDS.key, Key::code(form)),
        string_term(FIELDS.identifier_form, form),
    ]
}

fn by_id(compact: &str, is_prefix: bool) -> Compiled {
    let in_field = |field| -> Compiled {
        let first = string_term(field, compact);
        if !is_prefix {
            return term_query(first);
        }
        let last = string_term(field, &format!("{compact}{}", char::MAX));
        Box::new(RangeQuery::new(
            Bound::Included(first),
            Bound::Included(last),
        ))
    };
    Box::new(BooleanQuery::union(vec![
        in_field(FIELDS.id),
        in_field(FIELDS.compact_id),
    ]))
}
