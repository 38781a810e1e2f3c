//! Answering a query: as it is meant, and in looser ways if that finds nothing.

use super::correction::correct;
use super::highlight::Highlighter;
use crate::error::{Error, Result};
use crate::query::{
    Executor, Expr, Match, Page, Plan, Planner, Query, Reading, Results, Successor, as_short_forms,
    days, drop_words, in_force_first, parse_query, refuse_if_costly, second_reading, successors,
    with_long_titles,
};

/// So few hits may only hold a misspelt word's characters by chance.
const FEW: u64 = 10;

struct Answer {
    plan: Plan,
    page: Page,
    /// If it was not taken word for word.
    reading: Option<Reading>,
    successors: Vec<Successor>,
    /// The corrected query that was answered in its place.
    correction: Option<String>,
    dropped: Vec<String>,
}

impl Answer {
    fn run(executor: &dyn Executor, query: &Query, plan: Plan) -> Result<Self> {
        refuse_if_costly(executor, &plan)?;
        Ok(Answer {
            page: executor.execute(query, &plan)?,
            plan,
            reading: None,
            successors: Vec::new(),
            correction: None,
            dropped: Vec::new(),
        })
    }
}

pub(crate) fn search(executor: &dyn Executor, query: &Query) -> Result<Results> {
    let answer = answer(executor, query)?;
    let is_relaxed = answer.correction.is_some() || !answer.dropped.is_empty();
    // Under the default match, a query that finds nothing has been offered to the corrector already.
    let has_few =
        answer.page.total <= FEW && (answer.page.total > 0 || query.matching != Match::All);
    let mut did_you_mean = answer.correction.clone();
    if has_few && !is_relaxed && query.offset == 0 {
        // A suggestion is not worth failing for.
        did_you_mean = correct(executor, query, answer.page.total).unwrap_or_default();
    }
    let highlighter = Highlighter::new(answer.plan.patterns());
    Ok(Results {
        total: answer.page.total,
        relaxed: is_relaxed,
        understood: answer
            .reading
            .as_ref()
            .map(Reading::understood)
            .unwrap_or_default(),
        undated: if query.counts_undated {
            count_undated(executor, query, &answer)?
        } else {
            0
        },
        hits: answer
            .page
            .hits
            .into_iter()
            .map(|found| highlighter.hit(found))
            .collect(),
        facets: answer.page.facets,
        dropped: answer.dropped,
        replaced_by: answer.successors,
        did_you_mean,
    })
}

/// The plan that [`search`] would answer with.
pub(crate) fn final_plan(executor: &dyn Executor, query: &Query) -> Result<Plan> {
    Ok(answer(executor, &query.first(0))?.plan)
}

fn answer(executor: &dyn Executor, query: &Query) -> Result<Answer> {
    let expr = query
        .expr
        .clone()
        .unwrap_or_else(|| parse_query(&query.text));
    let first = as_meant(executor, query, &expr)?;
    if first.page.total > 0 || query.matching == Match::Any || first.plan == Plan::EVERYTHING {
        return Ok(first);
    }
    let try_plan = |plan: Option<Plan>| {
        let affordable = plan.filter(|plan| refuse_if_costly(executor, plan).is_ok());
        let answer = affordable
            .map(|plan| Answer::run(executor, query, plan))
            .transpose()?;
        Ok::<_, Error>(answer.filter(|answer| answer.page.total > 0))
    };
    if let Some(second) = try_plan(second_reading(executor, query, &expr)?)? {
        return Ok(second);
    }
    let Some(words) = expr.plain_words().filter(|_| query.matching == Match::All) else {
        return Ok(first);
    };
    if let Some(shortened) = try_plan(as_short_forms(executor, query, &words)?)? {
        return Ok(shortened);
    }
    if let Some(text) = correct(executor, query, 0)? {
        let corrected = Query {
            text: text.clone(),
            ..query.clone()
        };
        return Ok(Answer {
            correction: Some(text),
            ..as_meant(executor, &corrected, &parse_query(&corrected.text))?
        });
    }
    let Some((reading, dropped)) = drop_words(executor, query, &Reading::of(executor, &expr))?
    else {
        return Ok(first);
    };
    let plan = reading.plan(executor)?;
    let replacing = successors(executor, query, &plan)?;
    let plan = in_force_first(executor, query, plan, &replacing)?;
    Ok(Answer {
        successors: replacing,
        reading: Some(reading),
        dropped,
        ..Answer::run(executor, query, plan)?
    })
}

/// Whatever else a query is taken to mean, all that holds its words is found too.
fn as_meant(executor: &dyn Executor, query: &Query, expr: &Expr) -> Result<Answer> {
    let mut plan = Planner(executor).plan(expr, &query.text, query.matching == Match::Any)?;
    if query.matching == Match::Any || plan == Plan::EVERYTHING {
        return Answer::run(executor, query, plan);
    }
    let mut reading = None;
    let mut replacing = Vec::new();
    if query.matching == Match::All {
        refuse_if_costly(executor, &plan)?;
        reading = Some(Reading::of(executor, expr)).filter(|reading| reading.differs);
        if let Some(reading) = &reading {
            plan = Plan::Any(vec![plan, reading.plan(executor)?]);
        }
        if let Some(&[word]) = expr.plain_words().as_deref() {
            plan = with_long_titles(executor, query, word, plan)?;
        }
        if expr.plain_words().is_some() {
            replacing = successors(executor, query, &plan)?;
        }
    }
    let plan = in_force_first(executor, query, plan, &replacing)?;
    Ok(Answer {
        reading,
        successors: replacing,
        ..Answer::run(executor, query, plan)?
    })
}

/// How many records would be hits but for having no date.
fn count_undated(executor: &dyn Executor, query: &Query, answer: &Answer) -> Result<u64> {
    let has_filter = query.from.is_some() || query.to.is_some();
    let mut plans = vec![Plan::Not(Plan::Days(days(None, None)).into())];
    match answer.reading.as_ref().and_then(Reading::without_dates) {
        // One that holds the date as text is a hit already.
        Some(rest) if !has_filter => {
            plans.extend([rest.plan(executor)?, Plan::Not(answer.plan.clone().into())])
        }
        Some(rest) => plans.push(rest.plan(executor)?),
        None if has_filter => plans.push(answer.plan.clone()),
        None => return Ok(0),
    }
    let undated = Query {
        from: None,
        to: None,
        ..query.first(0)
    };
    executor.count(&undated, &Plan::All(plans))
}
