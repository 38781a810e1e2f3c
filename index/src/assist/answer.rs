//! Answering a query, in other ways if the first finds nothing.

use super::correction::correct;
use super::highlight::Highlighter;
use crate::error::Result;
use crate::query::{
    Executor, Match, Page, Plan, Planner, Query, Results, parse_query, refuse_if_costly,
    second_reading,
};

/// So few hits may only hold a misspelt word's characters by chance.
const FEW: u64 = 10;

struct Answer {
    plan: Plan,
    page: Page,
    is_relaxed: bool,
}

pub(crate) fn search(executor: &dyn Executor, query: &Query) -> Result<Results> {
    let Answer {
        plan,
        page,
        is_relaxed,
    } = answer(executor, query)?;
    let mut did_you_mean = None;
    if (is_relaxed || page.total <= FEW) && query.offset == 0 {
        let with_every_word = if is_relaxed { 0 } else { page.total };
        // A suggestion is not worth failing for.
        did_you_mean = correct(executor, query, with_every_word).unwrap_or_default();
    }
    let highlighter = Highlighter::new(plan.patterns());
    Ok(Results {
        total: page.total,
        relaxed: is_relaxed,
        hits: page
            .hits
            .into_iter()
            .map(|found| highlighter.hit(found))
            .collect(),
        facets: page.facets,
        did_you_mean,
    })
}

/// The plan that [`search`] would answer with.
pub(crate) fn final_plan(executor: &dyn Executor, query: &Query) -> Result<Plan> {
    Ok(answer(executor, &query.first(0))?.plan)
}

fn answer(executor: &dyn Executor, query: &Query) -> Result<Answer> {
    let run = |plan: Plan, is_relaxed| {
        refuse_if_costly(executor, &plan)?;
        Ok(Answer {
            page: executor.execute(query, &plan)?,
            plan,
            is_relaxed,
        })
    };
    let expr = query
        .expr
        .clone()
        .unwrap_or_else(|| parse_query(&query.text));
    let first = run(
        Planner(executor).plan(&expr, &query.text, query.matching == Match::Any)?,
        false,
    )?;
    if first.page.total > 0 || query.matching == Match::Any || first.plan == Plan::EVERYTHING {
        return Ok(first);
    }
    let is_affordable = |plan: &Plan| refuse_if_costly(executor, plan).is_ok();
    if let Some(plan) = second_reading(executor, query, &expr)?.filter(is_affordable) {
        let second = run(plan, false)?;
        if second.page.total > 0 {
            return Ok(second);
        }
    }
    if query.matching == Match::Strict || expr.plain_words().is_none() {
        return Ok(first);
    }
    match Planner(executor).plan(&expr, &query.text, true)? {
        plan if is_affordable(&plan) => run(plan, true),
        _ => Ok(first),
    }
}
