//! Turns a pattern of text into a cluster's query.
//!
//! The query matches exactly what `embedded/text_matcher.rs` matches, but for the cases in `docs/cluster.md`. Its
//! scores are only nearly the same, because a cluster without scripts cannot compute the same formula.
//!
//! The pattern's *slots* each say what one token must be: a character, a Latin word, a character with a certain sound,
//! or anything. A word's side is *open* if a longer word may go on there, as when `geo` may match `geology`. A *span
//! query* is OpenSearch's general kind of phrase, which allows gaps and a choice of terms at each position.

use serde_json::{Value, json};
use tantivy::schema::Field;

use super::analyser::add_letters;
use super::dsl::{any_of, one_or_joined, term, with_score};
use super::mapping::{Subfield, fitted, name};
use crate::analysis::tokenizers::VALUE_START;
use crate::analysis::{MAX_SHORT_FORM_SPAN, SearchField, Syllable};
use crate::document::FIELDS;
use crate::query::scoring::{
    BREVITY_SHARE, MATCH_SHARE, REPETITION_SHARE, SATURATION, UNBROKEN_RUN_BONUS, field_weight,
};
use crate::query::{Gaps, PART_OF_WORD_WEIGHT, Pattern, Scoring, Slot, word_forms};

/// A phrase that starts or ends inside a word needs a query for each combination of its words' singulars and plurals.
/// If there are more combinations than this, it is sought only as typed.
const MAX_WORDINGS: usize = 16;

/// The terms that may stand at one position of a phrase. If there are no terms, any token may.
struct Position {
    subfield: Subfield,
    terms: Vec<String>,
}

impl Position {
    fn plain(term: impl Into<String>) -> Self {
        Position {
            subfield: Subfield::Main,
            terms: vec![term.into()],
        }
    }

    /// A Latin word is taken whole here. Matches inside a longer word are left to [`inside_words`].
    fn of(slot: &Slot) -> Self {
        let (subfield, terms) = match slot {
            Slot::Character(character) => return Position::plain(*character),
            Slot::Word { text, .. } => (
                Subfield::Main,
                word_forms(text)
                    .iter()
                    .map(|form| fitted(form).into())
                    .collect(),
            ),
            // A lone letter such as `c` stands for every syllable that starts with it. One term in the subfield of
            // initials then does the work of dozens.
            Slot::Sound(syllables) => match Syllable::initial_of_all(syllables) {
                Some(initial) => (Subfield::Initial, vec![initial.into()]),
                None => (
                    Subfield::Sound,
                    syllables
                        .iter()
                        .map(|syllable| syllable.spelling().into())
                        .collect(),
                ),
            },
            Slot::Any => (Subfield::Main, Vec::new()),
        };
        Position { subfield, terms }
    }

    /// The position as a span query. All the spans of a phrase must be in one field, so a span in a subfield is
    /// *masked*, which passes it off as one in the main field. A phrase can thus mix characters and pinyin.
    fn span(&self, field: Field) -> Value {
        let plain = name(field, Subfield::Main);
        if self.terms.is_empty() {
            return json!({"span_gap": {plain: 1}});
        }
        let terms = self
            .terms
            .iter()
            .map(|term| json!({"span_term": {name(field, self.subfield): term}}));
        let any = one_or_joined(terms, |terms| json!({"span_or": {"clauses": terms}}));
        json!({"field_masking_span": {"query": any, "field": plain}})
    }
}

pub(super) fn allowed_fields(pattern: &Pattern) -> Vec<SearchField> {
    let all = SearchField::ALL.into_iter();
    all.filter(|&field| pattern.allows(field)).collect()
}

fn phrase(field: Field, subfield: Subfield, text: &str) -> Value {
    json!({"match_phrase": {name(field, subfield): {"query": text}}})
}

/// Matches the pattern in one field, with each Latin word whole. It uses the simplest kind of query that will do.
fn of_whole_tokens(pattern: &Pattern, field: Field) -> Value {
    // An anchored pattern must be at the start of an identifier, where the index has the term `VALUE_START`.
    let mut positions = Vec::from_iter(pattern.is_anchored.then(|| Position::plain(VALUE_START)));
    let mut slots = &pattern.slots[..];
    // A wildcard at either end is dropped. Only a wildcard between two terms becomes a gap in the phrase.
    while let [Slot::Any, rest @ ..] | [rest @ .., Slot::Any] = slots {
        slots = rest;
    }
    positions.extend(slots.iter().map(Position::of));
    // A framed short form must share its first and last character with the title. The index has a term for those two
    // characters after the end of the title.
    if pattern.gaps == Gaps::Framed {
        positions.extend(pattern.short_form_term().map(Position::plain));
    }
    let is_simple = |position: &Position| {
        position.terms.len() == 1 && position.subfield == positions[0].subfield
    };
    match &positions[..] {
        [] => json!({"match_none": {}}),
        [only] => json!({"terms": {name(field, only.subfield): only.terms}}),
        [first, ..] if pattern.gaps == Gaps::None && positions.iter().all(is_simple) => {
            let terms = Vec::from_iter(positions.iter().map(|position| &*position.terms[0]));
            phrase(field, first.subfield, &terms.join(" "))
        }
        _ => {
            // The *slop* is how many other tokens may stand between those of the pattern, in all.
            let slop = match pattern.gaps {
                Gaps::None => 0,
                _ => MAX_SHORT_FORM_SPAN - slots.len(),
            };
            let spans = Vec::from_iter(positions.iter().map(|position| position.span(field)));
            json!({"span_near": {"clauses": spans, "slop": slop, "in_order": true}})
        }
    }
}

/// The phrases in [`Subfield::Letters`] that find a pattern where it starts or ends inside a Latin word. There are none
/// if the pattern has no open side, or has pinyin or a wildcard.
///
/// There is one phrase for each *wording*, which is a choice of singular or plural for every word. If there would be
/// more than `max_wordings`, only the wording that was typed is used.
fn inside_words(pattern: &Pattern, max_wordings: usize) -> Vec<String> {
    // For each slot, the ways to spell it, with the typed one first.
    let mut choices = Vec::new();
    let mut is_open = false;
    for slot in &pattern.slots {
        let spelled = |word: &str, open_sides| {
            let mut letters = String::new();
            add_letters(&mut letters, word, open_sides);
            letters
        };
        choices.push(match slot {
            Slot::Character(character) => vec![format!("{character} ")],
            Slot::Word {
                text,
                is_open_before,
                is_open_after,
            } => {
                is_open |= is_open_before | is_open_after;
                // The other forms must be whole words. If the word stands alone, `of_whole_tokens` finds them.
                let others = word_forms(text)
                    .into_iter()
                    .filter(|form| form != text && pattern.slots.len() > 1);
                let as_typed = spelled(text, [*is_open_before, *is_open_after]);
                [as_typed]
                    .into_iter()
                    .chain(others.map(|form| spelled(&form, [false, false])))
                    .collect()
            }
            Slot::Sound(_) | Slot::Any => return Vec::new(),
        });
    }
    let wordings = choices
        .iter()
        .fold(1, |count: usize, choice| count.saturating_mul(choice.len()));
    let start = if pattern.is_anchored {
        format!("{VALUE_START} ")
    } else {
        String::new()
    };
    // Each slot extends every phrase so far in each of its ways. With no open side, the list stays empty.
    let mut phrases = Vec::from_iter(is_open.then_some(start));
    for choice in &choices {
        let kept = if wordings > max_wordings {
            1
        } else {
            choice.len()
        };
        let choice = &choice[..kept];
        phrases = phrases
            .iter()
            .flat_map(|phrase| choice.iter().map(move |next| format!("{phrase}{next}")))
            .collect();
    }
    phrases
}

/// The scored query for a pattern in all its search fields. `average_title` is the average number of words in a title.
///
/// The best search field gives the score, and each other match adds a little. The result is then adjusted for the
/// length of the title. `query/scoring.rs` explains the constants.
pub(super) fn text_query(
    pattern: &Pattern,
    kind: Scoring,
    weight: f32,
    average_title: f32,
) -> Value {
    // An occurrence's weight serves as its frequency. This is BM25's formula for a title of average length.
    let worth = |frequency: f32| match kind {
        Scoring::Bm25 => frequency * (SATURATION + 1.0) / (frequency + SATURATION),
        _ => frequency,
    };
    let max_wordings = match kind {
        Scoring::Run => 1,
        _ => MAX_WORDINGS,
    };
    let partial = inside_words(pattern, max_wordings);
    let mut by_field = Vec::new();
    for search_field in allowed_fields(pattern) {
        let field = FIELDS.characters(search_field);
        let mut weight = field_weight(search_field);
        // A match gets the full weight only where jieba found that very word in the record, and less anywhere else.
        if let Some((word, words)) = pattern.word.as_ref().zip(FIELDS.words(search_field)) {
            by_field.push(with_score(term(words, fitted(word)), worth(weight)));
            if pattern.is_whole_word {
                continue;
            }
            weight *= PART_OF_WORD_WEIGHT;
        }
        let partial = partial
            .iter()
            .map(|letters| phrase(field, Subfield::Letters, letters));
        let anywhere = any_of(partial.chain([of_whole_tokens(pattern, field)]));
        by_field.push(with_score(anywhere, worth(weight)));
    }
    let best = one_or_joined(
        by_field,
        |queries| json!({"dis_max": {"queries": queries, "tie_breaker": REPETITION_SHARE}}),
    );
    let in_tier = by_length(best, pattern, kind, average_title);
    match kind {
        Scoring::Run => json!({"function_score": {
            "query": in_tier, "functions": [{"weight": UNBROKEN_RUN_BONUS}], "boost_mode": "sum", "boost": weight,
        }}),
        _ => json!({"bool": {"must": in_tier, "boost": weight}}),
    }
}

/// Multiplies a score by a factor that is greater for a shorter title. The factor is the sum of `functions`, but at
/// most `max_factor`.
fn by_length(query: Value, pattern: &Pattern, kind: Scoring, average_title: f32) -> Value {
    /// BM25's factor for one occurrence would take a script. It is approximated by a constant plus a falling curve,
    /// which is within a twentieth of it for titles of up to five times the average length.
    const BM25_FLOOR: f32 = 0.36;
    const BM25_HEIGHT: f32 = 1.33;
    /// The share of the curve's height that is left for a title of average length.
    const BM25_LEFT_AT_AVERAGE: f32 = 0.49;
    let length = name(FIELDS.title_words(), Subfield::Length);
    let (functions, max_factor) = match kind {
        Scoring::Bm25 => {
            let curve = json!({length: {"origin": 0, "scale": average_title, "decay": BM25_LEFT_AT_AVERAGE}});
            let functions = json!([{"weight": BM25_FLOOR}, {"exp": curve, "weight": BM25_HEIGHT}]);
            (functions, BM25_FLOOR + BM25_HEIGHT)
        }
        _ => {
            // This is the number of the pattern's words divided by the number of the title's.
            let brevity = json!({"field": length, "factor": 1.0 / pattern.words(), "modifier": "reciprocal", "missing": 1});
            let floor = MATCH_SHARE + REPETITION_SHARE;
            let for_brevity = json!({"field_value_factor": brevity, "weight": BREVITY_SHARE});
            (
                json!([{"weight": floor}, for_brevity]),
                floor + BREVITY_SHARE,
            )
        }
    };
    json!({"function_score": {"query": query, "functions": functions, "score_mode": "sum", "max_boost": max_factor}})
}
