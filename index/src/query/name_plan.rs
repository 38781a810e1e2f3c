//! The plan that finds a name which the reader did not type.
//!
//! Typed text is found wherever it occurs, so that nothing is missed. An other name has no such claim, and a short one
//! occurs by chance all the time: 北平 (Peiping) in 东北平原 ("northeastern plain"). So it is sought more narrowly.

use super::executor::Executor;
use super::pattern::Pattern;
use super::plan::{Plan, Scoring};
use super::text_planner::word_pattern;
use crate::analysis::{Key, SearchField, Tokens};
use crate::facet::Facet;

/// A title's key scores 2. With this weight, a title that is just the name beats any longer title that has the name.
const NAME_AS_TITLE_WEIGHT: f32 = 0.55;
/// The weight of a short personal name, and the score of a creator who has just that name.
const SHORT_PERSON_WEIGHT: f32 = 0.6;
/// The characters with which jieba joins a name into a longer word: "city", "county", "people", "speech" and so on.
const ENDINGS: &str = "市县省府区镇城人话语路站港湾";

/// A name to search for beside what was typed.
#[derive(Clone)]
pub(crate) struct OtherName {
    pub text: String,
    /// The longer texts in the catalogue that hold it by chance.
    pub lookalikes: Vec<String>,
}

impl OtherName {
    pub fn new(text: &str) -> Self {
        OtherName {
            text: text.into(),
            lookalikes: Vec::new(),
        }
    }
}

/// Whether a text is a personal name of two characters, which is the start of many others: 孙文 (Sun Wen), 孙文胤 (Sun
/// Wenyin).
pub(super) fn is_short_person(executor: &dyn Executor, name: &Tokens) -> bool {
    let is_short = name.len() == 2 && name.list.iter().all(|token| token.single.is_some());
    is_short && executor.segmenter().could_be_person(&name.folded)
}

/// Finds a name unbroken in some search fields, or in all if there are none. It scores as one word of weight 1 does.
pub(super) fn name_plan(
    executor: &dyn Executor,
    name: &OtherName,
    search_fields: &[SearchField],
) -> Plan {
    let OtherName { text, lookalikes } = name;
    let tokens = Tokens::of(text);
    if tokens.is_empty() {
        return Plan::Best(Vec::new());
    }
    let pattern_of =
        |tokens: &Tokens| word_pattern(executor, tokens, 0..tokens.len(), search_fields);
    let mut patterns = vec![pattern_of(&tokens)];
    let mut plans = Vec::new();
    if patterns[0].allows(SearchField::Title) {
        plans.push(Plan::Key(Key::title(text, None)).weighted(NAME_AS_TITLE_WEIGHT));
    }
    let mut weight = 1.0;
    if tokens.len() == 2 && !tokens.folded.is_ascii() {
        let (segmenter, folded) = (executor.segmenter(), &tokens.folded);
        if segmenter.is_proper_name(folded) && patterns[0].word.is_some() {
            let longer = ENDINGS.chars().map(|ending| format!("{folded}{ending}"));
            patterns.extend(
                longer
                    .filter(|word| segmenter.is_word(word))
                    .map(|word| pattern_of(&Tokens::of(&word))),
            );
            patterns
                .iter_mut()
                .for_each(|pattern| pattern.is_whole_word = true);
        }
        if is_short_person(executor, &tokens) && patterns[0].allows(SearchField::Creator) {
            weight = SHORT_PERSON_WEIGHT;
            plans.push(Plan::Scored(
                weight,
                Plan::Value(Facet::Creator, text.clone()).into(),
            ));
        }
    }
    let in_text = |pattern: Pattern| Plan::Text(pattern, Scoring::Tiers).weighted(weight);
    let mut in_text = Plan::Best(patterns.into_iter().map(in_text).collect());
    if !lookalikes.is_empty() {
        let has = |lookalike: &String| {
            Plan::Text(
                Pattern::whole(&Tokens::of(lookalike), search_fields),
                Scoring::Tiers,
            )
        };
        let has_lookalike = Plan::Best(lookalikes.iter().map(has).collect());
        in_text = Plan::All(vec![in_text, Plan::Not(has_lookalike.into())]);
    }
    plans.push(in_text);
    Plan::Best(plans)
}
