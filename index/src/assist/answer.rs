//! Runs a search from start to finish.
//!
//! A query becomes one plan, which has what was typed and, with less weight, what it probably means. Only if that finds
//! nothing is a second plan made, of the nearest things that the catalogue has. [`search`] then adds the highlights, a
//! spelling suggestion and the count of undated records.

use super::correction::suggestion;
use super::full_forms::add_full_forms;
use super::highlight::Highlighter;
use super::nearest::{MAX_PARTS, nearest};
use crate::error::Result;
use crate::query::{
    Executor, Expr, Interpretation, Match, Page, Plan, Planner, Query, Results, Successor, days,
    in_force_first, is_affordable, parse_query, plan_other_splits, plan_pasted_title,
    refuse_if_costly, successors,
};

/// Up to this many hits, also look for a spelling correction or a full form, since a typo or an abbreviation can match
/// a few records by chance.
const FEW_HITS: u64 = 10;

/// A query that is being answered.
struct Search<'a> {
    executor: &'a dyn Executor,
    query: &'a Query,
    /// The query's text, parsed.
    expr: &'a Expr,
}

/// The outcome of running a plan.
struct Answer {
    plan: Plan,
    page: Page,
    /// How the query was interpreted, if it was not only taken literally.
    interpretation: Option<Interpretation>,
    successors: Vec<Successor>,
    /// If no record has every word, those that the best hit lacks.
    lacking: Vec<String>,
}

pub(crate) fn search(executor: &dyn Executor, query: &Query) -> Result<Results> {
    let answer = answer(executor, query)?;
    let total = answer.page.total;
    let interpretation = answer.interpretation.as_ref();
    let mut did_you_mean = interpretation.and_then(|meant| meant.corrected(&query.text));
    let is_relaxed = did_you_mean.is_some() || !answer.lacking.is_empty();
    // Under `match=all`, a query that still finds nothing has been through correction already.
    let has_tried_correction = total == 0 && query.matching == Match::All;
    let is_understood = is_relaxed || interpretation.is_some_and(Interpretation::differs);
    if total <= FEW_HITS && !has_tried_correction && !is_understood && query.offset == 0 {
        // An error here, such as a timeout, loses only the suggestion. It must not fail the search.
        did_you_mean = suggestion(executor, query, total).unwrap_or_default();
    }
    let undated = if query.counts_undated {
        count_undated(executor, query, &answer)?
    } else {
        0
    };
    let highlighter = Highlighter::new(answer.plan.patterns());
    let hits = answer.page.hits.into_iter();
    Ok(Results {
        total,
        relaxed: is_relaxed,
        understood: interpretation
            .map(Interpretation::understood)
            .unwrap_or_default(),
        also_searched: interpretation
            .map(Interpretation::also_searched)
            .unwrap_or_default(),
        undated,
        hits: hits.map(|found| highlighter.hit(found)).collect(),
        facets: answer.page.facets,
        dropped: answer.lacking,
        replaced_by: answer.successors,
        did_you_mean,
    })
}

/// The plan that [`search`] would end up running. An export uses it to list the same hits.
pub(crate) fn final_plan(executor: &dyn Executor, query: &Query) -> Result<Plan> {
    Ok(answer(executor, &query.first(0))?.plan)
}

fn answer(executor: &dyn Executor, query: &Query) -> Result<Answer> {
    let parse = || parse_query(&query.text);
    let expr = &query.expr.clone().unwrap_or_else(parse);
    let search = Search {
        executor,
        query,
        expr,
    };
    let literal = Planner(executor).plan(expr, &query.text, query.matching == Match::Any)?;
    // A query that has only filters has no text to interpret.
    if query.matching == Match::Any || literal == Plan::EVERYTHING {
        return search.run(literal);
    }
    // The steps below run searches of their own, so check the cost before any of them.
    refuse_if_costly(executor, &literal)?;
    let first = match query.matching {
        Match::All => search.run_as_meant(literal)?,
        _ => search.run_with_standards(literal, None)?,
    };
    if first.page.total > 0 {
        return Ok(first);
    }
    let second = search.run_nearest(first.interpretation.clone())?;
    Ok(second
        .filter(|second| second.page.total > 0)
        .unwrap_or(first))
}

impl Search<'_> {
    fn run_as_meant(&self, literal: Plan) -> Result<Answer> {
        let mut interpretation = Interpretation::of(self.executor, self.query, self.expr)?;
        let answer = self.run_beside(&literal, interpretation.clone())?;
        // A few hits may have an abbreviation by chance, or be the few that do not spell it out.
        let mut has_full_forms = false;
        if (1..=FEW_HITS).contains(&answer.page.total) && interpretation.parts.len() <= MAX_PARTS {
            for part in &mut interpretation.parts {
                has_full_forms |= add_full_forms(self.executor, self.query, part)?;
            }
        }
        match has_full_forms {
            true => self.run_beside(&literal, interpretation),
            false => Ok(answer),
        }
    }

    /// Runs the literal plan together with an interpretation, or alone if both would cost too much.
    fn run_beside(&self, literal: &Plan, interpretation: Interpretation) -> Result<Answer> {
        let plan = interpretation.plan_with_literal(self.executor, literal.clone())?;
        match is_affordable(self.executor, &plan) {
            true => self.run_with_standards(plan, Some(interpretation)),
            false => self.run_with_standards(literal.clone(), None),
        }
    }

    /// Runs the second plan, if there is one. A query that is not interpreted gives up none of its text, and may only
    /// have been parsed wrongly.
    fn run_nearest(&self, mut interpretation: Option<Interpretation>) -> Result<Option<Answer>> {
        let (executor, query) = (self.executor, self.query);
        // An interpretation that was too costly beside the literal plan may be affordable in its place.
        if interpretation.is_none() && query.matching == Match::All {
            interpretation = Some(Interpretation::of(executor, query, self.expr)?);
        }
        let reparsed = match (self.expr.plain_words(), interpretation) {
            (None, _) => plan_pasted_title(executor, query)?,
            (Some(chunks), None) => plan_other_splits(executor, query, &chunks)?,
            (Some(_), Some(mut interpretation)) => {
                let Some(nearest) = nearest(executor, query, &mut interpretation)? else {
                    return Ok(None);
                };
                let answer = self.run_with_standards(nearest.plan, Some(interpretation))?;
                return Ok(Some(Answer {
                    lacking: nearest.lacking,
                    ..answer
                }));
            }
        };
        let affordable = reparsed.filter(|plan| is_affordable(executor, plan));
        affordable.map(|plan| self.run(plan)).transpose()
    }

    /// Runs a plan as it is. Fails if the plan is too costly.
    fn run(&self, plan: Plan) -> Result<Answer> {
        refuse_if_costly(self.executor, &plan)?;
        Ok(Answer {
            page: self.executor.execute(self.query, &plan)?,
            plan,
            interpretation: None,
            successors: Vec::new(),
            lacking: Vec::new(),
        })
    }

    /// Runs a plan with standards in force ranked first. For plain words under `match=all`, it also finds the
    /// successors of a standard that the query names. `interpretation` is only passed on to the answer.
    fn run_with_standards(
        &self,
        plan: Plan,
        interpretation: Option<Interpretation>,
    ) -> Result<Answer> {
        let successors = if self.query.matching == Match::All && self.expr.plain_words().is_some() {
            successors(self.executor, self.query, &plan)?
        } else {
            Vec::new()
        };
        let plan = in_force_first(self.executor, self.query, plan, &successors)?;
        Ok(Answer {
            interpretation,
            successors,
            ..self.run(plan)?
        })
    }
}

/// Counts the records that were left out only because they have no date. The date that was asked for may be in the
/// `from` and `to` filters, in the query's text, or in both.
fn count_undated(executor: &dyn Executor, query: &Query, answer: &Answer) -> Result<u64> {
    let has_date_filter = query.from.is_some() || query.to.is_some();
    let has_no_date = Plan::Not(Plan::Days(days(None, None)).into());
    let mut plans = vec![has_no_date];
    let interpretation = answer.interpretation.as_ref();
    // `rest` is the query's text without its dates. It is `None` if the text names no date.
    match interpretation.and_then(Interpretation::without_dates) {
        // Without a filter, an undated record that contains the date as text is a hit already, so it is not counted.
        Some(rest) if !has_date_filter => {
            plans.extend([rest.plan(executor)?, Plan::Not(answer.plan.clone().into())])
        }
        Some(rest) => plans.push(rest.plan(executor)?),
        None if has_date_filter => plans.push(answer.plan.clone()),
        None => return Ok(0),
    }
    let without_date_filter = Query {
        from: None,
        to: None,
        ..query.first(0)
    };
    executor.count(&without_date_filter, &Plan::All(plans))
}
