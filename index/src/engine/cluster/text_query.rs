//! A pattern as a cluster's query. It matches what the embedded index matches, and scores it nearly alike.

use serde_json::{Value, json};
use tantivy::schema::Field;

use super::analysed::add_letters;
use super::mapping::{Layer, any_of, fitted, name, one_or_joined, scoring};
use crate::analysis::tokenizers::VALUE_START;
use crate::analysis::{LONGEST_SHORTENED, SearchField, Syllable};
use crate::document::FIELDS;
use crate::query::scoring::{
    FOR_BREVITY, FOR_MATCH, FOR_REPETITION, SATURATION, UNBROKEN_RUN, field_weight,
};
use crate::query::{Gaps, PART_OF_WORD, Pattern, Scoring, Slot, word_forms};

/// Of the ways to put singulars and plurals in a phrase that ends inside a word. With more, it is taken as typed.
const MOST_WORDINGS: usize = 16;

/// The terms that may stand at one position. With none, any may.
struct Position {
    layer: Layer,
    terms: Vec<String>,
}

impl Position {
    fn plain(term: impl Into<String>) -> Self {
        Position {
            layer: Layer::Plain,
            terms: vec![term.into()],
        }
    }

    /// A word's open sides are left to [`inside_words`].
    fn of(slot: &Slot) -> Self {
        let (layer, terms) = match slot {
            Slot::Character(character) => return Position::plain(*character),
            Slot::Word { text, .. } => (
                Layer::Plain,
                word_forms(text)
                    .iter()
                    .map(|form| fitted(form).into())
                    .collect(),
            ),
            Slot::Sound(syllables) => match Syllable::initial_of_all(syllables) {
                Some(initial) => (Layer::Initial, vec![initial.into()]),
                None => (
                    Layer::Sound,
                    syllables
                        .iter()
                        .map(|syllable| syllable.spelling().into())
                        .collect(),
                ),
            },
            Slot::Any => (Layer::Plain, Vec::new()),
        };
        Position { layer, terms }
    }

    fn span(&self, field: Field) -> Value {
        let plain = name(field, Layer::Plain);
        if self.terms.is_empty() {
            return json!({"span_gap": {plain: 1}});
        }
        let terms = self
            .terms
            .iter()
            .map(|term| json!({"span_term": {name(field, self.layer): term}}));
        let any = one_or_joined(terms, |terms| json!({"span_or": {"clauses": terms}}));
        json!({"field_masking_span": {"query": any, "field": plain}})
    }
}

fn phrase(field: Field, layer: Layer, text: &str) -> Value {
    json!({"match_phrase": {name(field, layer): {"query": text}}})
}

/// The pattern in one field, with its words whole.
fn of_whole_tokens(pattern: &Pattern, field: Field) -> Value {
    let mut positions = Vec::from_iter(pattern.is_anchored.then(|| Position::plain(VALUE_START)));
    let mut slots = &pattern.slots[..];
    while let [Slot::Any, rest @ ..] | [rest @ .., Slot::Any] = slots {
        slots = rest;
    }
    positions.extend(slots.iter().map(Position::of));
    if pattern.gaps == Gaps::Framed {
        positions.extend(pattern.frame().map(Position::plain));
    }
    let is_simple =
        |position: &Position| position.terms.len() == 1 && position.layer == positions[0].layer;
    match &positions[..] {
        [] => json!({"match_none": {}}),
        [only] => json!({"terms": {name(field, only.layer): only.terms}}),
        [first, ..] if pattern.gaps == Gaps::None && positions.iter().all(is_simple) => {
            let terms: Vec<&str> = positions
                .iter()
                .map(|position| &*position.terms[0])
                .collect();
            phrase(field, first.layer, &terms.join(" "))
        }
        _ => {
            let slop = if pattern.gaps == Gaps::None {
                0
            } else {
                LONGEST_SHORTENED - slots.len()
            };
            let spans: Vec<Value> = positions
                .iter()
                .map(|position| position.span(field))
                .collect();
            json!({"span_near": {"clauses": spans, "slop": slop, "in_order": true}})
        }
    }
}

/// The phrases of letters that find a pattern where it starts or ends inside a word. None if it cannot.
fn inside_words(pattern: &Pattern, most: usize) -> Vec<String> {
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
    let mut phrases = Vec::from_iter(is_open.then_some(start));
    for choice in &choices {
        let choice = if wordings > most {
            &choice[..1]
        } else {
            choice
        };
        phrases = phrases
            .iter()
            .flat_map(|phrase| choice.iter().map(move |next| format!("{phrase}{next}")))
            .collect();
    }
    phrases
}

/// `average_title` is in words.
pub(super) fn text_query(
    pattern: &Pattern,
    kind: Scoring,
    weight: f32,
    average_title: f32,
) -> Value {
    let worth = |frequency: f32| match kind {
        Scoring::Bm25 => frequency * (SATURATION + 1.0) / (frequency + SATURATION),
        _ => frequency,
    };
    let partial = inside_words(
        pattern,
        if kind == Scoring::Run {
            1
        } else {
            MOST_WORDINGS
        },
    );
    let mut by_field = Vec::new();
    for search_field in SearchField::ALL
        .into_iter()
        .filter(|&search_field| pattern.allows(search_field))
    {
        let field = FIELDS.characters(search_field);
        let mut weight = field_weight(search_field);
        if let Some((word, words)) = pattern.word.as_ref().zip(FIELDS.words(search_field)) {
            by_field.push(scoring(
                json!({"term": {FIELDS.name(words): {"value": fitted(word)}}}),
                worth(weight),
            ));
            weight *= PART_OF_WORD;
        }
        let partial = partial
            .iter()
            .map(|letters| phrase(field, Layer::Letters, letters));
        by_field.push(scoring(
            any_of(partial.chain([of_whole_tokens(pattern, field)])),
            worth(weight),
        ));
    }
    let best = one_or_joined(
        by_field,
        |queries| json!({"dis_max": {"queries": queries, "tie_breaker": FOR_REPETITION}}),
    );
    let in_tier = by_length(best, pattern, kind, average_title);
    match kind {
        Scoring::Run => json!({"function_score": {
            "query": in_tier, "functions": [{"weight": UNBROKEN_RUN}], "boost_mode": "sum", "boost": weight,
        }}),
        _ => json!({"bool": {"must": in_tier, "boost": weight}}),
    }
}

/// Multiplies a score by the part that the title's length plays in it.
fn by_length(query: Value, pattern: &Pattern, kind: Scoring, average_title: f32) -> Value {
    /// A constant and a falling curve that add up to BM25's factor for one occurrence, within a twentieth for titles
    /// of up to five times the average. The factor itself would take a script.
    const BM25_FLOOR: f32 = 0.36;
    const BM25_HEIGHT: f32 = 1.33;
    const BM25_LEFT_AT_AVERAGE: f32 = 0.49;
    let length = name(FIELDS.title_words(), Layer::Length);
    let (functions, most) = match kind {
        Scoring::Bm25 => {
            let curve = json!({length: {"origin": 0, "scale": average_title, "decay": BM25_LEFT_AT_AVERAGE}});
            (
                json!([{"weight": BM25_FLOOR}, {"exp": curve, "weight": BM25_HEIGHT}]),
                BM25_FLOOR + BM25_HEIGHT,
            )
        }
        _ => {
            let brevity = json!({"field": length, "factor": 1.0 / pattern.words(), "modifier": "reciprocal", "missing": 1});
            let floor = FOR_MATCH + FOR_REPETITION;
            (
                json!([{"weight": floor}, {"field_value_factor": brevity, "weight": FOR_BREVITY}]),
                floor + FOR_BREVITY,
            )
        }
    };
    json!({"function_score": {"query": query, "functions": functions, "score_mode": "sum", "max_boost": most}})
}
