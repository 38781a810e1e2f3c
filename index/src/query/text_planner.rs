//! Plans a piece of text that has no operators: which patterns find it, and what each is worth.
//!
//! Text is divided twice. Spaces divide it into *chunks*, and jieba divides each chunk into *words*: `云溪茶叶 出口`
//! ("Yunxi-tea export") has two chunks and three words. Each word is weighted by its rarity, and a record gets a boost
//! where the words stand together. A word also matches in other forms, which weigh less: a synonym, another spelling,
//! part of a longer Latin word, or the characters that it spells in pinyin.

use std::ops::Range;

use super::executor::Executor;
use super::identifiers::identifier;
use super::pattern::Pattern;
use super::pinyin::as_pinyin;
use super::plan::{PART_OF_WORD_WEIGHT, Plan, Scoring};
use super::rarity::{rarity_of_word, words_of};
use crate::analysis::{SearchField, Tokens, compact, joined_or_spaced, other_spellings};
use crate::error::Result;

/// A match by pinyin, even in a title, ranks below a match of the letters themselves in a note.
const PINYIN_WEIGHT: f32 = 0.08;
/// A synonym in a title ranks below the word itself anywhere.
const SYNONYM_WEIGHT: f32 = 0.1;
/// With `match=any`, a synonym must still count for more than a few of the word's characters do.
const ANY_SYNONYM_WEIGHT: f32 = 0.5;
/// The weight of the same number or name written another way: 二〇〇八 for 2008, or `lan jiang` for `lanjiang`.
const OTHER_SPELLING_WEIGHT: f32 = 0.95;
/// The weight of a record whose identifier is one chunk of a longer query.
const IDENTIFIER_WEIGHT: f32 = 2.0;
/// With `match=any`, a Latin word needs this many letters to match inside a longer word. Otherwise the T of GB/T would
/// match every word that has that letter.
const MIN_LETTERS_INSIDE_WORD: usize = 5;

#[derive(Clone, Copy)]
pub(super) struct TextPlanner<'a> {
    pub executor: &'a dyn Executor,
    /// Where the text must occur. An empty list means any search field.
    pub search_fields: &'static [SearchField],
    /// Whether the text is being excluded. It then matches only as whole words and never as pinyin, so that `-art` does
    /// not exclude *chart*.
    pub is_negated: bool,
}

impl<'a> TextPlanner<'a> {
    /// A planner for text that is wanted, in any search field.
    pub fn new(executor: &'a dyn Executor) -> Self {
        TextPlanner {
            executor,
            search_fields: &[],
            is_negated: false,
        }
    }

    /// Requires every word of every chunk, and boosts the records in which the chunks stand together.
    pub fn all_words(self, chunks: &[&str]) -> Result<Plan> {
        Ok(self
            .weighted_words(&chunks.join(" "), /* is_alone */ true)?
            .0)
    }

    /// As [`TextPlanner::all_words`] for the chunks of a text, and returns the sum of the words' weights too.
    /// `is_alone` says that the query has no other text to weigh them against.
    pub fn weighted_words(self, text: &str, is_alone: bool) -> Result<(Plan, f32)> {
        let mut chunks = Vec::from_iter(text.split_whitespace());
        chunks.retain(|chunk| !compact(chunk).is_empty());
        let is_alone = is_alone && chunks.len() == 1;
        let mut plans = Vec::new();
        let mut total_weight = 0.0;
        for &chunk in &chunks {
            let tokens = Tokens::of(chunk);
            let (plan, weight) = self.chunk(&tokens, is_alone)?;
            let mut plan = self.with_other_numerals(plan, &tokens, weight)?;
            // A chunk with a digit may be an identifier. A chunk that is the whole query is tried as one by `Planner`.
            if !is_alone && self.search_fields.is_empty() && chunk.contains(char::is_numeric) {
                let as_identifier = identifier(chunk).weighted(IDENTIFIER_WEIGHT * weight);
                plan = Plan::Best(vec![plan, as_identifier]);
            }
            plans.push(plan);
            total_weight += weight;
        }
        if chunks.len() < 2 {
            return Ok((Plan::join(plans, Plan::All), total_weight));
        }
        let whole = Tokens::of(&chunks.join(" "));
        let mut alternatives = vec![self.boosted_if_unbroken(plans, &whole, total_weight)?];
        // The chunks together may be one term of the synonym file, such as a name of two Latin words.
        alternatives.extend(self.synonyms(&whole.folded, Scoring::Tiers));
        Ok((Plan::join(alternatives, Plan::Best), total_weight))
    }

    /// Requires every word of one chunk. Returns the plan, and the sum of the words' weights.
    ///
    /// `is_alone` says that there is no other chunk. A single word then has nothing to be weighed against, so its
    /// rarity is not looked up.
    fn chunk(self, tokens: &Tokens, is_alone: bool) -> Result<(Plan, f32)> {
        let words = words_of(self.executor, tokens);
        let mut plans = Vec::new();
        let mut total_weight = 0.0;
        for word in &words {
            let plan = self.with_synonyms(tokens, word.clone(), Scoring::Tiers)?;
            if is_alone && words.len() == 1 {
                return Ok((plan, 1.0));
            }
            let weight = rarity_of_word(self.executor, tokens, word.clone())?;
            plans.push(plan.weighted(weight));
            total_weight += weight;
        }
        if words.len() == 1 {
            return Ok((Plan::join(plans, Plan::All), total_weight));
        }
        let plan = self.boosted_if_unbroken(plans, tokens, total_weight)?;
        Ok((plan, total_weight))
    }

    /// Requires all of `parts`, and boosts the records that have `whole`, the text that they make up, unbroken.
    fn boosted_if_unbroken(self, parts: Vec<Plan>, whole: &Tokens, weight: f32) -> Result<Plan> {
        let unbroken = self.phrase(whole, 0..whole.len(), Scoring::Run)?;
        let boost = unbroken.weighted(weight);
        Ok(Plan::Boosted(Plan::All(parts).into(), boost.into()))
    }

    /// Lets a chunk also match with its numbers written in other numerals: 2008年总结 ("summary of 2008") also finds a
    /// record that has 二〇〇八年 and 总结. `plan` and `weight` are those of the chunk as it was typed.
    fn with_other_numerals(self, plan: Plan, tokens: &Tokens, weight: f32) -> Result<Plan> {
        let Some((numbers, spellings)) = other_spellings(tokens) else {
            return Ok(plan);
        };
        // The numbers must occur in one of their other spellings, and the text on each side of them as ordinary words.
        let unbroken = |spelling: &String| self.literal(spelling, Scoring::Run);
        let mut parts = vec![Plan::Best(spellings.iter().map(unbroken).collect())];
        let sides = [0..numbers.start, numbers.end..tokens.len()];
        for side in sides.into_iter().filter(|side| !side.is_empty()) {
            let (words, _) = self.chunk(&Tokens::of(tokens.span(side)), true)?;
            // `chunk` has weighted these words already, so this offsets the multiplication by `weight` below.
            parts.push(words.weighted(1.0 / weight.max(1.0)));
        }
        let respelled = Plan::All(parts).weighted(OTHER_SPELLING_WEIGHT * weight);
        Ok(Plan::Best(vec![plan, respelled]))
    }

    /// Plans for `match=any`. Every token and every Chinese word is an alternative, scored by BM25. A record that has
    /// the whole text unbroken gets a bonus, whose weight is half that of all the alternatives together.
    pub fn any_word(self, chunks: &[&str]) -> Result<Plan> {
        let tokens = Tokens::of(&chunks.join(" "));
        if tokens.is_empty() {
            return Ok(Plan::EVERYTHING);
        }
        let single_tokens = (0..tokens.len()).map(|at| at..at + 1);
        let chinese_words = words_of(self.executor, &tokens)
            .into_iter()
            .filter(|word| word.len() > 1 && tokens.list[word.start].single.is_some());
        let mut plans = Vec::new();
        let mut total_weight = 0.0;
        for part in single_tokens.chain(chinese_words) {
            let weight = rarity_of_word(self.executor, &tokens, part.clone())?;
            let plan = self.with_synonyms(&tokens, part, Scoring::Bm25)?;
            let plan = plan.weighted(weight);
            if !plans.contains(&plan) {
                plans.push(plan);
                total_weight += weight;
            }
        }
        let unbroken = self.phrase(&tokens, 0..tokens.len(), Scoring::Tiers)?;
        plans.push(unbroken.weighted(total_weight / 2.0));
        Ok(Plan::Any(plans))
    }

    /// Finds a word or any of its synonyms.
    fn with_synonyms(self, tokens: &Tokens, word: Range<usize>, scoring: Scoring) -> Result<Plan> {
        let mut alternatives = vec![self.phrase(tokens, word.clone(), scoring)?];
        alternatives.extend(self.synonyms(tokens.span(word), scoring));
        Ok(Plan::join(alternatives, Plan::Best))
    }

    /// One plan for each synonym of a folded text.
    fn synonyms(self, folded: &str, scoring: Scoring) -> Vec<Plan> {
        // Asking the segmenter would wait for jieba's dictionary to load.
        if !self.executor.vocabulary().has_synonyms() {
            return Vec::new();
        }
        let weight = if scoring == Scoring::Bm25 {
            ANY_SYNONYM_WEIGHT
        } else {
            SYNONYM_WEIGHT
        };
        let plan = |synonym: &String| {
            let tokens = Tokens::of(synonym);
            let pattern = word_pattern(self.executor, &tokens, 0..tokens.len(), self.search_fields);
            Plan::Text(pattern, scoring).weighted(weight)
        };
        let synonyms = self.executor.segmenter().synonyms(folded);
        synonyms.iter().map(plan).collect()
    }

    /// Finds a range of tokens unbroken: as they are written, inside longer Latin words, with other spacing, or as the
    /// characters that they spell in pinyin.
    pub fn phrase(self, tokens: &Tokens, range: Range<usize>, scoring: Scoring) -> Result<Plan> {
        if self.is_negated {
            let pattern = Pattern::literal(tokens, range, self.search_fields);
            return Ok(Plan::Text(pattern, scoring));
        }
        // Only `match=any` scores by BM25.
        let matches_any = scoring == Scoring::Bm25;
        let as_written = word_pattern(self.executor, tokens, range.clone(), self.search_fields);
        let open = as_written.clone().open();
        // Opening changes a pattern only if it starts or ends with a Latin word or a number.
        let has_latin_end = open != as_written;
        let is_short = tokens.span(range.clone()).len() < MIN_LETTERS_INSIDE_WORD;
        let mut alternatives = vec![Plan::Text(as_written, scoring)];
        if has_latin_end && !(matches_any && is_short) {
            alternatives.push(Plan::Text(open, scoring).weighted(PART_OF_WORD_WEIGHT));
        }
        let words = Vec::from_iter(tokens.list[range].iter().map(|token| tokens.text(token)));
        if !matches_any {
            for spelling in joined_or_spaced(&words) {
                let plan = self.literal(&spelling, scoring);
                alternatives.push(plan.weighted(OTHER_SPELLING_WEIGHT));
            }
        }
        for syllables in as_pinyin(self.executor, &words, /* is_unfinished */ false)? {
            if let Some(pattern) = Pattern::of_sounds(syllables, self.search_fields) {
                alternatives.push(Plan::Text(pattern, scoring).weighted(PINYIN_WEIGHT));
            }
        }
        Ok(Plan::join(alternatives, Plan::Best))
    }

    /// Finds a text unbroken, and in no other form.
    fn literal(self, text: &str, scoring: Scoring) -> Plan {
        let pattern = Pattern::whole(&Tokens::of(text), self.search_fields);
        Plan::Text(pattern, scoring)
    }
}

/// The pattern for a range of tokens. If they spell a word of the dictionary, the pattern names that word, so that a
/// record which has it as a word ranks above one which has the same characters by accident.
pub(crate) fn word_pattern(
    executor: &dyn Executor,
    tokens: &Tokens,
    range: Range<usize>,
    search_fields: &[SearchField],
) -> Pattern {
    let is_word = range.len() > 1 && executor.segmenter().is_word(tokens.span(range.clone()));
    Pattern {
        word: is_word.then(|| tokens.span(range.clone()).into()),
        ..Pattern::literal(tokens, range, search_fields)
    }
}
