//! Turns a plan and a query's filters into a tantivy query.
//!
//! Text, dates and boxes become Lantai's own matchers, and those that must all match are gathered in one `Conjunction`,
//! where they narrow one another. Ids, identifiers and facet values become tantivy's ordinary term queries. A *matcher*
//! lists all of a segment's matches at once: see `list_query.rs`.

use std::ops::Bound;
use std::sync::Arc;

use lantai_schema::GeoBox;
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
use super::syllables::SyllableTables;
use super::text_matcher::TextMatcher;
use crate::analysis::Key;
use crate::collect::{Columns, FacetColumn};
use crate::document::{FIELDS, RECORD, key_term, string_term};
use crate::error::Result;
use crate::facet::{Facet, is_status_today};
use crate::generations::{Documents, GenerationReader};
use crate::query::{BoxRelation, Pattern, Plan, Query, Scoring, days, places_named};

type Compiled = Box<dyn TantivyQuery>;

pub(super) struct Compiler<'a> {
    pub reader: &'a Arc<GenerationReader>,
    pub columns: &'a Arc<Columns>,
    pub syllables: &'a Arc<SyllableTables>,
    /// False if the hits are only counted. Clauses that merely add to a score are then left out.
    pub is_scored: bool,
    /// Gives a facet's values, which a filter needs in order to find every spelling of a value.
    pub facet_column: &'a dyn Fn(Facet) -> Result<Arc<FacetColumn>>,
    pub query: &'a Query,
}

pub(super) fn term_query(term: Term) -> Compiled {
    Box::new(TermQuery::new(term, IndexRecordOption::Basic))
}

/// Gives every match the same score.
fn with_score(query: Compiled, score: f32) -> Compiled {
    Box::new(ConstScoreQuery::new(query, score))
}

fn boosted(query: Compiled, weight: f32) -> Compiled {
    Box::new(BoostQuery::new(query, weight))
}

/// Combines queries with `join`. A single query is returned as it is, which is faster.
fn join<Q: TantivyQuery>(mut queries: Vec<Compiled>, join: fn(Vec<Compiled>) -> Q) -> Compiled {
    match queries.len() {
        0 => Box::new(EmptyQuery),
        1 => queries.swap_remove(0),
        _ => Box::new(join(queries)),
    }
}

impl Compiler<'_> {
    /// The records that the plan finds and that pass the query's filters.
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
            // Hits are ranked by how well their box fits only if there is no text to rank them by.
            let weight = if *plan == Plan::EVERYTHING { 1.0 } else { 0.0 };
            let in_box = self.in_box(bbox, query.relation, query.includes_places);
            conjunction.require(in_box, weight);
        }
        if query.from.is_some() || query.to.is_some() {
            conjunction.within(self.in_days(days(query.from, query.to)));
        }
        self.all_of(plan, filters, conjunction)
    }

    /// Flattens a plan into the clauses of one boolean query, beside those already in `compiled`. Text clauses go into
    /// `conjunction`, so that they narrow one another.
    fn all_of(
        &self,
        plan: &Plan,
        mut compiled: Vec<(Occur, Compiled)>,
        mut conjunction: Conjunction,
    ) -> Result<Compiled> {
        // The plans that are still to be compiled, each with its weight. `Must` means that a plan has to match, and
        // `Should` that it only adds to the score.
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
                // A single remaining alternative is flattened like any other plan. Several can join the conjunction
                // only if they all search for text.
                (_, Plan::Best(plans)) => match self.that_may_match(plans)?[..] {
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
        // A boolean query needs a required clause, or a plan of only exclusions would match nothing.
        if compiled.iter().all(|(occur, _)| *occur != Occur::Must) {
            let every_record = term_query(string_term(FIELDS.role, RECORD));
            compiled.push((Occur::Must, with_score(every_record, 0.0)));
        }
        Ok(match compiled.len() {
            1 => compiled.swap_remove(0).1,
            _ => Box::new(BooleanQuery::new(compiled)),
        })
    }

    fn in_days(&self, days: [i32; 2]) -> InDays {
        let columns = self.columns.clone();
        InDays { days, columns }
    }

    fn in_box(&self, bbox: GeoBox, relation: BoxRelation, with_places: bool) -> InBox {
        InBox {
            bbox,
            relation,
            with_places,
            columns: self.columns.clone(),
        }
    }

    fn text(&self, pattern: &Pattern, scoring: Scoring) -> Result<TextMatcher> {
        let matcher = TextMatcher::new(
            pattern,
            scoring,
            self.reader,
            self.columns,
            self.syllables,
            self.query.deadline,
        );
        matcher.map_err(|cause| self.reader.damaged(cause))
    }

    /// One matcher for the best of several plans. It is `None` unless every one of them searches for text.
    fn best_text(&self, plans: &[&Plan]) -> Result<Option<BestOf>> {
        let mut clauses = Vec::new();
        let mut waiting: Vec<_> = plans.iter().map(|&plan| (plan, 1.0)).collect();
        while let Some((plan, weight)) = waiting.pop() {
            match plan {
                Plan::Weighted(factor, plan) => waiting.push((plan, weight * factor)),
                Plan::Best(plans) => waiting.extend(
                    self.that_may_match(plans)?
                        .into_iter()
                        .map(|plan| (plan, weight)),
                ),
                Plan::Text(pattern, scoring) => {
                    clauses.push(Clause::new(self.text(pattern, *scoring)?, weight))
                }
                _ => return Ok(None),
            }
        }
        Ok(Some(BestOf(clauses)))
    }

    /// Leaves out the plans that look up a key or an identifier that is not in the index.
    ///
    /// The planner interprets every query as a possible identifier or whole title too, though few are. Without those
    /// plans, what remains is often a plain conjunction, which is faster.
    fn that_may_match<'p>(&self, plans: &'p [Plan]) -> Result<Vec<&'p Plan>> {
        let mut possible = Vec::new();
        for plan in plans {
            let is_possible = match plan {
                Plan::Key(key) => self.is_any_indexed([key_term(FIELDS.key, *key)])?,
                Plan::Identifier(forms) => {
                    self.is_any_indexed(forms.iter().flat_map(|form| identifier_terms(form)))?
                }
                Plan::Weighted(_, plan) => {
                    !self.that_may_match(std::slice::from_ref(plan))?.is_empty()
                }
                Plan::Best(plans) => !self.that_may_match(plans)?.is_empty(),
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
        let each = |plans: &[Plan]| -> Result<Vec<_>> {
            plans.iter().map(|plan| self.plan(plan)).collect()
        };
        Ok(match plan {
            Plan::Text(pattern, scoring) => ListQuery::boxed(self.text(pattern, *scoring)?),
            // An exact id or title scores 2, which is above any form of an identifier.
            Plan::Key(key) => with_score(term_query(key_term(FIELDS.key, *key)), 2.0),
            Plan::Identifier(forms) => {
                // The forms come with the most exact first, and score 1 + 1/2, 1 + 1/3 and so on.
                let by_rank = (2u8..).zip(forms).map(|(rank, form)| {
                    let either = identifier_terms(form).map(term_query).into();
                    let score = 1.0 + 1.0 / f32::from(rank);
                    with_score(join(either, BooleanQuery::union), score)
                });
                join(by_rank.collect(), DisjunctionMaxQuery::new)
            }
            Plan::Id { compact, is_prefix } => with_score(by_id(compact, *is_prefix), 1.0),
            Plan::Days(days) => ListQuery::boxed(self.in_days(*days)),
            Plan::Value(facet, value) => self.any_value(*facet, std::slice::from_ref(value))?,
            Plan::All(_) | Plan::Not(_) | Plan::Boosted(..) => {
                self.all_of(plan, Vec::new(), Conjunction::default())?
            }
            Plan::Any(plans) => join(each(plans)?, BooleanQuery::union),
            Plan::Best(plans) => join(each(plans)?, DisjunctionMaxQuery::new),
            Plan::Weighted(weight, plan) => boosted(self.plan(plan)?, *weight),
            Plan::Scored(score, plan) => with_score(self.plan(plan)?, *score),
        })
    }

    /// Maps that cover a place, and records about it or about a place within it.
    fn at_place(&self, name: &str) -> Result<Compiled> {
        let mut queries = Vec::new();
        for (id, point) in places_named(self.reader.rules(), name)? {
            queries.push(term_query(string_term(FIELDS.facet(Facet::Place), &id)));
            let covering = self.in_box(point, BoxRelation::Contains, /* with_places */ false);
            queries.push(ListQuery::boxed(covering));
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
        } else if facet == Facet::Status {
            let column = (self.facet_column)(facet)?;
            let indexed =
                (0..column.values.len() as u32).map(|number| column.values.spelling(number));
            indexed
                .filter(|indexed| is_status_today(indexed, values))
                .map(query)
                .collect()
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
        Ok(with_score(join(queries, BooleanQuery::union), 0.0))
    }
}

/// The terms under which one normal form of an identifier may be indexed: as its hash, or else as text.
fn identifier_terms(form: &str) -> [Term; 2] {
    [
        key_term(FIELDS.key, Key::code(form)),
        string_term(FIELDS.identifier_form, form),
    ]
}

/// The records whose id, as written or as only its letters and digits, equals `compact` or starts with it.
fn by_id(compact: &str, is_prefix: bool) -> Compiled {
    let in_field = |field| -> Compiled {
        let first = string_term(field, compact);
        if !is_prefix {
            return term_query(first);
        }
        // The terms that start with `compact` sort between it and itself followed by the highest character.
        let last = string_term(field, &format!("{compact}{}", char::MAX));
        let range = RangeQuery::new(Bound::Included(first), Bound::Included(last));
        Box::new(range)
    };
    let queries = [FIELDS.id, FIELDS.compact_id].map(in_field);
    Box::new(BooleanQuery::union(queries.into()))
}
