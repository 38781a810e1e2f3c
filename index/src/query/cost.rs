//! What a plan would cost, told before it runs. A deadline alone would let a few hard queries hold every core.

use lantai_schema::say;

use super::executor::Executor;
use super::pattern::Slot;
use super::plan::Plan;
use crate::error::{Error, ErrorKind, Result};

/// How many postings a query may read for each record of the index. A pasted title of 100 characters needs a third.
const POSTINGS_PER_RECORD: u64 = 40;
/// So many are read in an instant, however small the index is.
const ALWAYS_ALLOWED: u64 = 2_000_000;
/// A syllable or a part of a word stands for many terms, and is taken to be in one record of so many.
const SPREAD_OF_OPEN_SLOT: u64 = 4;

pub(crate) fn refuse_if_costly(executor: &dyn Executor, plan: &Plan) -> Result<()> {
    let records = executor.records();
    let allowed = ALWAYS_ALLOWED.max(records * POSTINGS_PER_RECORD);
    let mut slots = Vec::new();
    gather_slots(plan, &mut slots);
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
            Slot::Word { .. } | Slot::Sound(_) => records / SPREAD_OF_OPEN_SLOT,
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
