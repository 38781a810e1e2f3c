//! A long title that a query shortens: 金刚经 for 金刚般若波罗蜜经. The commentaries that quote the short form would
//! push the work itself off the first page.

use std::cmp::Reverse;

use super::executor::Executor;
use super::pattern::{Gaps, Pattern};
use super::plan::{Plan, Scoring};
use super::request::{Query, Sort};
use crate::analysis::{Key, SearchField, Tokens, compact};
use crate::error::Result;

/// How many of the shortest such titles are looked at, and how many of those are lifted.
const READ: usize = 40;
const LIFTED: usize = 3;
/// They are lifted to just above the hit at this place, since most queries are no short form.
const PLACE: usize = 5;
/// Below any match of the words themselves.
const AS_SHORT_FORM: f32 = 0.05;

pub(crate) fn with_long_titles(
    executor: &dyn Executor,
    query: &Query,
    word: &str,
    plan: Plan,
) -> Result<Plan> {
    let tokens = Tokens::of(word);
    let Some(pattern) =
        Pattern::with_gaps(&tokens, SearchField::Title, Gaps::Framed).filter(|_| tokens.len() > 2)
    else {
        return Ok(plan);
    };
    if executor.records_with_token(&pattern.frame().unwrap_or_default())? == 0 {
        return Ok(plan);
    }
    let first = |size| Query {
        sort: Sort::Relevance,
        ..query.first(size)
    };
    let framed = Plan::Text(pattern, Scoring::Tiers);
    let unbroken = Plan::Text(
        Pattern::whole(&tokens, &[SearchField::Title]),
        Scoring::Tiers,
    );
    let only_framed = Plan::All(vec![framed.clone(), Plan::Not(unbroken.into())]);
    let mut long_titles = Vec::<(u64, String, String)>::new();
    for hit in executor.execute(&first(READ), &only_framed)?.hits {
        let entry = hit.description.entry;
        if long_titles
            .iter()
            .all(|(_, title, _)| compact(title) != compact(&entry.title))
        {
            // The work is the one whose full title most others quote.
            let quoted = Plan::Text(
                Pattern::whole(&Tokens::of(&entry.title), &[SearchField::Title]),
                Scoring::Tiers,
            );
            long_titles.push((executor.count(query, &quoted)?, entry.title, entry.id));
        }
    }
    if long_titles.is_empty() {
        return Ok(plan);
    }
    long_titles.sort_by_key(|&(quoted, ..)| Reverse(quoted));
    let displaced = executor
        .execute(&first(PLACE), &plan)?
        .hits
        .get(PLACE - 1)
        .map(|hit| hit.score);
    let mut readings = vec![plan, framed.weighted(AS_SHORT_FORM)];
    if let Some(score) = displaced {
        let lifted = long_titles.iter().take(LIFTED);
        readings.extend(
            lifted.map(|(.., id)| Plan::Scored(score.next_up(), Plan::Key(Key::id(id)).into())),
        );
    }
    Ok(Plan::Best(readings))
}
