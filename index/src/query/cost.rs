//! Estimates what a plan would cost, and refuses it before it runs if that is too much.
//!
//! A deadline alone is not enough, since a few hard queries could keep every core busy until their time ran out. The
//! cost is counted in postings, one for each record that has one of the plan's tokens.

use lantai_schema::say;

use super::executor::Executor;
use super::pattern::Slot;
use super::plan::Plan;
use crate::error::{Error, ErrorKind, Result};

/// How many postings a query may read for each record of the index. A pasted title of 100 characters needs about a
/// third of this.
const MAX_POSTINGS_PER_RECORD: u64 = 40;
/// This many postings take no noticeable time, so they are allowed however small the index is.
const POSTINGS_ALWAYS_ALLOWED: u64 = 2_000_000;
/// A syllable or a part of a word stands for many terms, which are not looked up. It is assumed to match one record in
/// this many.
const RECORDS_PER_INEXACT_MATCH: u64 = 4;

/// Fails with an error about the parameter `q` if the plan would read too many postings.
pub(crate) fn refuse_if_costly(executor: &dyn Executor, plan: &Plan) -> Result<()> {
    let records = executor.records();
    let allowed = POSTINGS_ALWAYS_ALLOWED.max(records * MAX_POSTINGS_PER_RECORD);
    let mut slots = Vec::new();
    gather_slots(plan, &mut slots);
    // There is no need to look anything up if the plan is affordable even with every token in every record.
    if slots.len() as u64 * records <= allowed {
        return Ok(());
    }
    let mut postings = 0;
    for slot in slots {
        postings += match slot {
            Slot::Character(character) => {
                executor.records_with_token(character.encode_utf8(&mut [0; 4]))?
            }
            Slot::Word {
                text,
                is_open_before: false,
                is_open_after: false,
            } => executor.records_with_token(text)?,
            Slot::Word { .. } | Slot::Sound(_) => records / RECORDS_PER_INEXACT_MATCH,
            Slot::Any => 0,
        };
        if postings > allowed {
            let message = say!(
                "检索式中的常见字词太多，请缩短",
                "q: the query has too many common words; shorten it"
            );
            return Err(Error::new(ErrorKind::Parameter("q".into()), message));
        }
    }
    Ok(())
}

/// For a plan that a search can do without.
pub(crate) fn is_affordable(executor: &dyn Executor, plan: &Plan) -> bool {
    refuse_if_costly(executor, plan).is_ok()
}

/// Appends the slots of every pattern in the plan, including the patterns that only exclude or boost.
fn gather_slots<'a>(plan: &'a Plan, slots: &mut Vec<&'a Slot>) {
    match plan {
        Plan::Text(pattern, _) => slots.extend(&pattern.slots),
        Plan::All(plans) | Plan::Any(plans) | Plan::Best(plans) => {
            plans.iter().for_each(|plan| gather_slots(plan, slots))
        }
        Plan::Not(plan) | Plan::Weighted(_, plan) | Plan::Scored(_, plan) => {
            gather_slots(plan, slots)
        }
        Plan::Boosted(plan, boost) => [plan, boost]
            .into_iter()
            .for_each(|plan| gather_slots(plan, slots)),
        _ => {}
    }
}
