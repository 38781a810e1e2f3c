//! The plan for a query of plain words that finds nothing as it stands.
//!
//! Each part that no record has gets further alternatives, which would be too costly or too loose to give to every
//! query: a full form, other word boundaries, a title with its characters in order, a spelling correction. If the
//! parts still occur in no record together, the records that have some of them are ranked.

use super::correction::nearest_text;
use super::full_forms::add_full_forms;
use super::highlight::Highlighter;
use crate::analysis::{Key, searched_values};
use crate::error::Result;
use crate::query::{
    Executor, Found, Interpretation, NameFinder, Part, Plan, Planner, Query, QueryWord,
    is_affordable, parse_query, partial_match, plan_in_order, plan_other_splits,
};

/// A query with more parts than this gets no further alternatives, since each part takes several searches.
pub(super) const MAX_PARTS: usize = 6;
/// The weight of the other names of a corrected text, against that text.
const NAME_OF_CORRECTION_WEIGHT: f32 = 0.25;

pub(super) struct Nearest {
    pub plan: Plan,
    /// The words of the query that even the best hit lacks.
    pub lacking: Vec<String>,
}

/// Adds to the interpretation's alternatives, and plans it. Returns `None` if nothing near the query is found.
pub(super) fn nearest(
    executor: &dyn Executor,
    query: &Query,
    interpretation: &mut Interpretation,
) -> Result<Option<Nearest>> {
    let dates = interpretation
        .parts
        .iter()
        .filter(|part| part.is_required_date());
    interpretation.takes_any_date = dates.count() > 1;
    let mut is_wider = interpretation.takes_any_date;
    if interpretation.parts.len() <= MAX_PARTS {
        for part in &mut interpretation.parts {
            is_wider |= widen(executor, query, part)?;
        }
    }
    if is_wider {
        let plan = interpretation.plan(executor)?;
        if is_affordable(executor, &plan) && executor.finds_any(query, &plan)? {
            return Ok(Some(Nearest {
                plan,
                lacking: Vec::new(),
            }));
        }
    }
    let Some(partial) = partial_match(executor, query, &interpretation.parts)?
        .filter(|partial| is_affordable(executor, &partial.plan))
    else {
        return Ok(None);
    };
    // A compound that occurs nowhere has become two terms, and some record may have both.
    let topic = partial.terms.iter().filter(|term| term.is_topic);
    let every_term = Plan::All(topic.map(|term| term.plan.clone()).collect());
    if is_affordable(executor, &every_term) && executor.finds_any(query, &every_term)? {
        return Ok(Some(Nearest {
            plan: every_term,
            lacking: Vec::new(),
        }));
    }
    let mut lacking = Vec::new();
    if let Some(best) = executor
        .execute(&query.best(1), &partial.plan)?
        .hits
        .first()
    {
        for term in partial.terms {
            if term.is_topic && !has_term(executor, query, best, &term)? {
                lacking.push(term.text);
            }
        }
    }
    // The hits are not those of a correction if even the best of them lacks it.
    for part in interpretation
        .parts
        .iter_mut()
        .filter(|part| lacking.contains(&part.text))
    {
        if part.correction.take().is_some() {
            part.names.clear();
        }
    }
    Ok(Some(Nearest {
        plan: partial.plan,
        lacking,
    }))
}

/// Gives further alternatives to a part of the topic that may need them, and returns whether it did. The query's
/// filters are left aside, since a word is no misprint for being missing from a few records.
fn widen(executor: &dyn Executor, query: &Query, part: &mut Part) -> Result<bool> {
    if !part.role.is_required() || part.meaning.is_some() || !part.names.is_empty() {
        return Ok(false);
    }
    if add_full_forms(executor, query, part)? {
        return Ok(true);
    }
    let finder = NameFinder::new(executor, query);
    let finds_any = |plan: &Plan| -> Result<bool> {
        Ok(is_affordable(executor, plan) && finder.finds_any(plan)?)
    };
    if finds_any(&Planner(executor).plan_operand(&parse_query(&part.text))?)? {
        return Ok(false);
    }
    let other_splits = plan_other_splits(executor, &finder.everywhere, &[&part.text])?;
    for plan in other_splits
        .into_iter()
        .chain(plan_in_order(executor, &part.text))
    {
        if finds_any(&plan)? {
            part.alternatives.push(plan);
            return Ok(true);
        }
    }
    let Some(correction) = nearest_text(executor, &finder.everywhere, &part.text)? else {
        return Ok(false);
    };
    // A Latin word comes from the index's terms, which include those of deleted records.
    if !finder.occurs(&correction)? {
        return Ok(false);
    }
    part.correct_to(executor, &correction);
    part.add_names(
        executor,
        finder.other_names(&correction)?,
        NAME_OF_CORRECTION_WEIGHT,
    );
    Ok(true)
}

/// Text is looked for in the hit itself, which is cheaper than asking the index.
fn has_term(executor: &dyn Executor, query: &Query, hit: &Found, term: &QueryWord) -> Result<bool> {
    if term.names_value {
        let this_record = Plan::Key(Key::id(&hit.description.entry.id));
        return executor.finds_any(query, &Plan::All(vec![this_record, term.plan.clone()]));
    }
    let highlighter = Highlighter::new(term.plan.patterns());
    let mut values = searched_values(&hit.description);
    Ok(values.any(|(search_field, text)| !highlighter.matches(search_field, text).is_empty()))
}
