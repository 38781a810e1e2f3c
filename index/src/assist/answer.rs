//! Runs a search from start to finish.
//!
//! The query is first run as the reader probably means it ([`first_attempt`]). If that finds nothing, the
//! [`fallbacks`] are tried in order, and the first that has an answer is used. [`search`] then adds the highlights, a
//! spelling suggestion and the count of undated records.

use super::correction::correct;
use super::highlight::Highlighter;
use crate::error::Result;
use crate::query::{
    Executor, Expr, Interpretation, Match, Page, Plan, Planner, Query, Results, Successor, days,
    drop_words, in_force_first, parse_query, plan_other_splits, plan_pasted_title,
    plan_short_forms, refuse_if_costly, successors, with_full_titles,
};

/// Up to this many hits, also offer a spelling correction, since a typo can match a few records by chance.
const MAX_HITS_FOR_SUGGESTION: u64 = 10;

/// A query that is being answered.
struct Search<'a> {
    executor: &'a dyn Executor,
    query: &'a Query,
    /// The query's text, parsed.
    expr: &'a Expr,
}

/// The outcome of one attempt at a query.
struct Answer {
    /// The plan that was run.
    plan: Plan,
    page: Page,
    /// How the query was interpreted, if it was not only taken literally.
    interpretation: Option<Interpretation>,
    successors: Vec<Successor>,
    /// The corrected text, if that was searched for in place of the query's own.
    correction: Option<String>,
    /// The words that were left out in order to find something.
    dropped: Vec<String>,
}

/// Another attempt at a query that found nothing. It returns `None` if it has no answer either.
type Fallback = fn(&Search) -> Result<Option<Answer>>;

pub(crate) fn search(executor: &dyn Executor, query: &Query) -> Result<Results> {
    let answer = answer(executor, query)?;
    let total = answer.page.total;
    let is_relaxed = answer.correction.is_some() || !answer.dropped.is_empty();
    // Under `match=all`, a query that still finds nothing has been through the fallbacks, which include correction.
    let has_tried_correction = total == 0 && query.matching == Match::All;
    let mut did_you_mean = answer.correction.clone();
    let has_few_hits = total <= MAX_HITS_FOR_SUGGESTION;
    if has_few_hits && !has_tried_correction && !is_relaxed && query.offset == 0 {
        // An error here, such as a timeout, loses only the suggestion. It must not fail the search.
        did_you_mean = correct(executor, query, total).unwrap_or_default();
    }
    let undated = if query.counts_undated {
        count_undated(executor, query, &answer)?
    } else {
        0
    };
    let understood = answer
        .interpretation
        .as_ref()
        .map(Interpretation::understood);
    let highlighter = Highlighter::new(answer.plan.patterns());
    let hits = answer.page.hits.into_iter();
    Ok(Results {
        total,
        relaxed: is_relaxed,
        understood: understood.unwrap_or_default(),
        undated,
        hits: hits.map(|found| highlighter.hit(found)).collect(),
        facets: answer.page.facets,
        dropped: answer.dropped,
        replaced_by: answer.successors,
        did_you_mean,
    })
}

/// The plan that [`search`] would end up running, after any fallbacks. An export uses it to list the same hits.
pub(crate) fn final_plan(executor: &dyn Executor, query: &Query) -> Result<Plan> {
    Ok(answer(executor, &query.first(0))?.plan)
}

fn answer(executor: &dyn Executor, query: &Query) -> Result<Answer> {
    let parse = || parse_query(&query.text);
    let search = Search {
        executor,
        query,
        expr: &query.expr.clone().unwrap_or_else(parse),
    };
    let first = first_attempt(&search)?;
    // A query that has only filters cannot be helped by a fallback, since fallbacks change only the text.
    if first.page.total == 0 && first.plan != Plan::EVERYTHING {
        for fallback in fallbacks(&search) {
            if let Some(answer) = fallback(&search)? {
                return Ok(answer);
            }
        }
    }
    Ok(first)
}

/// The fallbacks that apply to a query, in the order in which they are tried.
fn fallbacks(search: &Search) -> &'static [Fallback] {
    match search.query.matching {
        Match::Any => &[],
        // The other fallbacks rearrange plain words, and would lose a phrase, a field or an operator.
        _ if !search.is_plain_words() => &[try_pasted_title],
        Match::Strict => &[try_other_splits],
        Match::All => &[
            try_other_splits,
            try_short_forms,
            try_correction,
            try_dropping_words,
        ],
    }
}

/// Runs the query literally. Under `match=all` it also finds what the query probably means: its interpretation, and the
/// titles that it may be a short form of. These only add hits, so a record that has the literal words is always found.
fn first_attempt(search: &Search) -> Result<Answer> {
    let (executor, query, expr) = (search.executor, search.query, search.expr);
    let mut plan = Planner(executor).plan(expr, &query.text, query.matching == Match::Any)?;
    if query.matching == Match::Any || plan == Plan::EVERYTHING {
        return search.run(plan);
    }
    if query.matching == Match::Strict {
        return search.run_with_standards(plan, None);
    }
    // The steps below run searches of their own, so check the cost before any of them.
    refuse_if_costly(executor, &plan)?;
    // An interpretation that is the same as the literal query would add nothing.
    let interpretation = Some(Interpretation::of(executor, expr)).filter(|meant| meant.differs);
    if let Some(interpretation) = &interpretation {
        plan = Plan::Any(vec![plan, interpretation.plan(executor)?]);
    }
    if let [word] = search.words()[..] {
        plan = with_full_titles(executor, query, word, plan)?;
    }
    search.run_with_standards(plan, interpretation)
}

/// Takes what looked like an operator as part of a title: `温度 -20℃ 试验` ("test at a temperature of -20℃").
fn try_pasted_title(search: &Search) -> Result<Option<Answer>> {
    search.try_plan(plan_pasted_title(search.executor, search.query)?)
}

/// Splits the text into words differently: 僧肇肇论 as the author 僧肇 and the title 肇论.
fn try_other_splits(search: &Search) -> Result<Option<Answer>> {
    let plan = plan_other_splits(search.executor, search.query, &search.words())?;
    search.try_plan(plan)
}

/// Takes a word that occurs nowhere as a short form: 知青 for 知识青年 ("educated youth").
fn try_short_forms(search: &Search) -> Result<Option<Answer>> {
    let plan = plan_short_forms(search.executor, search.query, &search.words())?;
    search.try_plan(plan)
}

/// Searches for a spelling correction instead: 茶叶 ("tea") for 查叶, which sounds the same.
fn try_correction(search: &Search) -> Result<Option<Answer>> {
    let Some(text) = correct(search.executor, search.query, 0)? else {
        return Ok(None);
    };
    let mut query = search.query.clone();
    query.text = text;
    let mut answer = first_attempt(&Search {
        executor: search.executor,
        query: &query,
        expr: &parse_query(&query.text),
    })?;
    answer.correction = Some(query.text);
    Ok(Some(answer))
}

/// Leaves out the words that keep the others from finding anything.
fn try_dropping_words(search: &Search) -> Result<Option<Answer>> {
    let interpretation = Interpretation::of(search.executor, search.expr);
    let Some(relaxed) = drop_words(search.executor, search.query, &interpretation)? else {
        return Ok(None);
    };
    let plan = relaxed.kept.plan(search.executor)?;
    let mut answer = search.run_with_standards(plan, Some(relaxed.kept))?;
    answer.dropped = relaxed.dropped;
    Ok(Some(answer))
}

impl Search<'_> {
    /// Whether the query has no phrase, field or operator.
    fn is_plain_words(&self) -> bool {
        self.expr.plain_words().is_some()
    }

    /// The query's words. There are none unless it is plain words.
    fn words(&self) -> Vec<&str> {
        self.expr.plain_words().unwrap_or_default()
    }

    /// Runs a plan as it is. Fails if the plan is too costly.
    fn run(&self, plan: Plan) -> Result<Answer> {
        refuse_if_costly(self.executor, &plan)?;
        Ok(Answer {
            page: self.executor.execute(self.query, &plan)?,
            plan,
            interpretation: None,
            successors: Vec::new(),
            correction: None,
            dropped: Vec::new(),
        })
    }

    /// Runs a plan with standards in force ranked first. For plain words under `match=all`, it also finds the
    /// successors of a standard that the query names. `interpretation` is only passed on to the answer.
    fn run_with_standards(
        &self,
        plan: Plan,
        interpretation: Option<Interpretation>,
    ) -> Result<Answer> {
        let successors = if self.query.matching == Match::All && self.is_plain_words() {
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

    /// Runs a fallback's plan. There is no answer if the plan is missing, is too costly or finds nothing.
    fn try_plan(&self, plan: Option<Plan>) -> Result<Option<Answer>> {
        let Some(plan) = plan.filter(|plan| refuse_if_costly(self.executor, plan).is_ok()) else {
            return Ok(None);
        };
        Ok(Some(self.run(plan)?).filter(|answer| answer.page.total > 0))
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
