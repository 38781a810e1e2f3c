//! Finds in the catalogue itself what a word is short for: 中央信托局 ("Central Trust Bureau") for 中信局.
//!
//! Chinese abbreviates a name by taking a character from each of its words, and no list can have every such short form.
//! So the titles and creators that have the characters in order are fetched, and a stretch of them counts only if it is
//! made up in that way. The full form is then searched for as another name, and the reader is told.

use std::ops::{Range, RangeInclusive};

use super::correction::commonest_first;
use crate::analysis::{PartOfSpeech, SearchField, Segmenter, Tokens, searched_values};
use crate::error::Result;
use crate::query::{Executor, Gaps, NameFinder, Part, Pattern, Plan, Query, Scoring, TypedText};

const SHORT_FORM_CHARACTERS: RangeInclusive<usize> = 2..=6;
const SEARCH_FIELDS: [SearchField; 2] = [SearchField::Title, SearchField::Creator];
/// How many hits are read.
const MAX_HITS_CHECKED: usize = 30;
const MAX_FULL_FORMS: usize = 2;
/// The most characters that a short form leaves out in a row.
const MAX_GAP: usize = 3;
/// A word of the dictionary that is this long is made of several words.
const COMPOUND_CHARACTERS: usize = 4;

/// Gives a part the full forms that the catalogue has for it, and returns whether there are any.
pub(super) fn add_full_forms(
    executor: &dyn Executor,
    query: &Query,
    part: &mut Part,
) -> Result<bool> {
    let short = Tokens::of(&part.text);
    let may_be_short = part.role.is_required() && part.meaning.is_none() && !part.is_one_name;
    if !may_be_short || !could_be_short_form(executor.segmenter(), &short) {
        return Ok(false);
    }
    let finder = NameFinder::new(executor, query);
    let patterns = SEARCH_FIELDS
        .iter()
        .filter_map(|&field| Pattern::with_gaps(&short, field, Gaps::Between));
    let plan = Plan::Best(
        patterns
            .map(|pattern| Plan::Text(pattern, Scoring::Tiers))
            .collect(),
    );
    let mut found = Vec::new();
    for hit in executor
        .execute(&finder.everywhere.first(MAX_HITS_CHECKED), &plan)?
        .hits
    {
        let values =
            searched_values(&hit.description).filter(|(field, _)| SEARCH_FIELDS.contains(field));
        for (_, value) in values {
            let text = TypedText::new(value);
            let full = full_form_in(executor.segmenter(), &short, &text.tokens);
            found.extend(full.map(|full| text.typed(&full).to_owned()));
        }
    }
    let mut full_forms = commonest_first(found);
    full_forms.truncate(MAX_FULL_FORMS);
    let names = finder.keep_public(&part.text, full_forms)?;
    let has_any = !names.is_empty();
    part.is_one_name = has_any;
    part.add_names(executor, names, 1.0);
    Ok(has_any)
}

/// A personal name or a common word is meant as it is: 火星 ("Mars") is not short for 火箭卫星.
fn could_be_short_form(segmenter: &Segmenter, text: &Tokens) -> bool {
    if !SHORT_FORM_CHARACTERS.contains(&text.len())
        || text.list.iter().any(|token| token.single.is_none())
    {
        return false;
    }
    let word = &text.folded;
    let is_common = |word: &str| {
        segmenter.commonness(word) > 0.0
            && segmenter.part_of_speech(word) != PartOfSpeech::Abbreviation
    };
    // jieba takes many abbreviations of two characters for names, such as 武钢 for 武汉钢铁 (Wuhan Steel).
    let is_person =
        segmenter.could_be_person(word) && (text.len() > 2 || segmenter.is_ordinary_name(word));
    // A common word is written out already: 滇缅铁路 is not short for 滇缅铁道路线.
    let has_common_word =
        text.len() > 2 && (2..=text.len()).any(|end| is_common(text.span(end - 2..end)));
    !is_common(word) && !has_common_word && !is_person
}

/// The first stretch of `text` that `short` abbreviates. It has no punctuation, starts where a word does, and each of
/// its words gives a character to the short form.
fn full_form_in(segmenter: &Segmenter, short: &Tokens, text: &Tokens) -> Option<Range<usize>> {
    let mut candidates = (0..text.len())
        .filter_map(|start| positions_from(short, text, start))
        .peekable();
    candidates.peek()?;
    let words = segmenter.known_words(text);
    let word_at = |at: usize| {
        words
            .iter()
            .find(|word| word.contains(&at))
            .cloned()
            .unwrap_or(at..at + 1)
    };
    candidates.find_map(|positions| {
        let (first, last) = (word_at(*positions.first()?), word_at(*positions.last()?));
        let full = positions[0]..last.end;
        let gives_character = |at: usize| {
            positions
                .iter()
                .any(|position| word_at(at).contains(position))
        };
        // The name may begin inside a compound, as 职业教育社 does in 中华职业教育社.
        let starts_word = first.start == full.start || first.len() >= COMPOUND_CHARACTERS;
        // One shortened word makes another thing: 温州话 ("Wenzhou speech") is not 温州史话 ("stories of Wenzhou").
        let mut shortened = Vec::from_iter(
            full.clone()
                .filter(|at| !positions.contains(at))
                .map(word_at),
        );
        let is_compound = shortened.len() > 1 && shortened[0].len() >= COMPOUND_CHARACTERS;
        shortened.dedup();
        let is_abbreviated = is_compound || shortened.len() > 1;
        let is_one_run = !text.span(full.clone()).contains(' ');
        (starts_word && is_abbreviated && is_one_run && full.clone().all(gives_character))
            .then_some(full)
    })
}

/// Where `text` has each character of `short`, if it has the first at `start` and the others close after.
fn positions_from(short: &Tokens, text: &Tokens, start: usize) -> Option<Vec<usize>> {
    let mut within = start..start + 1;
    let find_next = |character: Option<char>| {
        let at = within.find(|&at| {
            text.list
                .get(at)
                .is_some_and(|token| token.single == character)
        })?;
        within = at + 1..at + 2 + MAX_GAP;
        Some(at)
    };
    short
        .list
        .iter()
        .map(|token| token.single)
        .map(find_next)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Vocabulary;

    #[test]
    fn a_full_form_gives_a_character_of_each_of_its_words() {
        let segmenter = Segmenter::new(&Vocabulary::default());
        for (short, text, expected) in [
            ("中信局", "中央信托局业务内规", Some("中央信托局")),
            ("农科院", "云南省农业科学院年报", Some("农业科学院")),
            // 与 ("and") gives no character, and the comma divides two things.
            ("火卫", "火箭与卫星", None),
            ("火卫", "火箭，卫星", None),
            ("温州话", "温州史话", None),
        ] {
            let text = Tokens::of(text);
            let full = full_form_in(&segmenter, &Tokens::of(short), &text);
            assert_eq!(full.map(|full| text.span(full)), expected);
        }
    }
}
