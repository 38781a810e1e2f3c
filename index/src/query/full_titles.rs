//! Finds the titles that a part of a query may be short for: 金刚经 ("Diamond Sutra") of 金刚般若波罗蜜经 ("Diamond
//! Perfection of Wisdom Sutra").
//!
//! Characters that occur in order prove little: 中国史 ("history of China") is no short form of 中国文学史 ("history of
//! Chinese literature"). So a full form scores by how much else speaks for it:
//!
//! - A title that the lists of names give for the part is the work itself, and ranks above the commentaries on it.
//! - A title that starts and ends as the part does is an alternative like any other name, but weighs less.
//! - A title that only has the characters in order is tried if the part occurs nowhere.
//!
//! A query that finds little also learns full forms from the catalogue: see `assist/full_forms.rs`.

use super::executor::Executor;
use super::part::Part;
use super::pattern::{Gaps, Pattern};
use super::plan::{Plan, Scoring};
use crate::analysis::{Key, PartOfSpeech, SearchField, Tokens, compact};
use crate::error::Result;

/// The weight of a listed full title. It is above any sum of the scores of words, and below the typed title itself.
const LISTED_TITLE_WEIGHT: f32 = 1e2;
/// The weight of any other full title, against an other name.
const FULL_TITLE_WEIGHT: f32 = 0.5;
/// Two characters have nothing between their ends, so they would fit every title that starts and ends as they do.
const MIN_FRAMED_CHARACTERS: usize = 3;

/// Extends the plan of a query that is only `part` with the titles that the lists of names give as its full form.
pub(super) fn with_listed_titles(executor: &dyn Executor, part: &Part, plan: Plan) -> Plan {
    let short = compact(&part.text);
    let is_full_form = |name: &&str| {
        let full = compact(name);
        let mut rest = full.chars();
        let is_in_order = full != short && short.chars().all(|c| rest.any(|other| other == c));
        is_in_order
            && !short.is_ascii()
            && (short.chars().count() >= MIN_FRAMED_CHARACTERS || full.ends_with(&short))
    };
    let titles = executor.names().names_for(&short).filter(is_full_form);
    let titles =
        titles.map(|title| Plan::Key(Key::title(title, None)).weighted(LISTED_TITLE_WEIGHT));
    Plan::join([plan].into_iter().chain(titles).collect(), Plan::Best)
}

/// Lets a part also find the titles that start and end as it does, and have its other characters in order between.
pub(super) fn add_framing_titles(executor: &dyn Executor, part: &mut Part) -> Result<()> {
    let tokens = Tokens::of(&part.text);
    let pattern = Pattern::with_gaps(&tokens, SearchField::Title, Gaps::Framed);
    let Some(pattern) =
        pattern.filter(|_| tokens.len() >= MIN_FRAMED_CHARACTERS && part.meaning.is_none())
    else {
        return Ok(());
    };
    // One look-up tells whether any title starts and ends as the part does.
    let is_possible =
        executor.records_with_token(&pattern.short_form_term().unwrap_or_default())? > 0;
    if is_possible {
        part.alternatives
            .push(Plan::Text(pattern, Scoring::Tiers).weighted(FULL_TITLE_WEIGHT));
    }
    Ok(())
}

/// Finds the titles that have a text's characters in order, as 土地管理法 ("Land Management Law") has those of 土地法.
/// There is no such plan for a name or a short everyday word, which the reader means as it is: 火星 ("Mars") is not
/// 火箭与卫星 ("rockets and satellites").
pub(crate) fn plan_in_order(executor: &dyn Executor, text: &str) -> Option<Plan> {
    let (tokens, segmenter) = (Tokens::of(text), executor.segmenter());
    let pattern = Pattern::with_gaps(&tokens, SearchField::Title, Gaps::Between)?;
    let word = &tokens.folded;
    let is_meant = segmenter.is_established(word)
        && (tokens.len() < MIN_FRAMED_CHARACTERS
            || segmenter.part_of_speech(word) == PartOfSpeech::OtherName);
    let plan = Plan::Text(pattern, Scoring::Tiers).weighted(FULL_TITLE_WEIGHT);
    (!is_meant && !segmenter.could_be_person(word)).then_some(plan)
}
