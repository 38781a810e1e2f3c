//! From a tantivy document to a cluster's JSON. The text is analysed here, so the cluster only splits it at spaces.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use lantai_schema::ClassNumber;
use rustc_hash::FxHashMap;
use serde::Serialize;
use tantivy::TantivyDocument;
use tantivy::schema::{Field, Value as _};
use tantivy::tokenizer::{TokenStream, Tokenizer};

use super::boxes::indexed_boxes;
use super::mapping::{BOXES, Layer, WORD_EDGE, fitted, group, keyword, name};
use crate::analysis::tokenizers::{VALUE_START, WordTokenizer};
use crate::analysis::{SearchField, Segmenter, Syllable, Value};
use crate::document::{FIELDS, shortened};
use crate::facet::Facet;

/// Holds the position of a token that has no sound.
const SILENT: &str = "_";

pub(super) struct Analyser {
    words: WordTokenizer,
    value: Value,
    /// The group of each class. Classes repeat, and parsing them is slow.
    class_groups: FxHashMap<String, String>,
    members: Members,
    boxes: Vec<serde_json::Value>,
}

/// Each member's name, and the JSON of its values so far.
#[derive(Default)]
struct Members(FxHashMap<(Field, Layer), (String, Vec<u8>)>);

impl Members {
    fn push(&mut self, field: Field, layer: Layer, value: impl Serialize) {
        let (_, values) = self
            .0
            .entry((field, layer))
            .or_insert_with(|| (name(field, layer), Vec::new()));
        values.extend((!values.is_empty()).then_some(b','));
        // Strings and numbers always fit a vector.
        let _ = serde_json::to_writer(values, &value);
    }
}

fn add_token(text: &mut String, token: &str) {
    text.extend([token, " "]);
}

/// A Latin word or a number as [`Layer::Letters`] holds it, less the edges at which it is open.
pub(super) fn add_letters(
    text: &mut String,
    word: &str,
    [is_open_before, is_open_after]: [bool; 2],
) {
    if !is_open_before {
        add_token(text, WORD_EDGE);
    }
    text.extend(word.chars().flat_map(|letter| [letter, ' ']));
    if !is_open_after {
        add_token(text, WORD_EDGE);
    }
}

impl Analyser {
    pub fn new(segmenter: Arc<Segmenter>) -> Self {
        Analyser {
            words: WordTokenizer::new(segmenter),
            value: Value::default(),
            class_groups: FxHashMap::default(),
            members: Members::default(),
            boxes: Vec::new(),
        }
    }

    /// Returns the document's sequence number, which is its id on the cluster.
    pub fn analyse(&mut self, document: &TantivyDocument) -> u64 {
        let mut title_words = 0;
        for (field, value) in document.field_values() {
            if let Some(text) = value.as_str() {
                if let Some(search_field) = SearchField::ALL
                    .into_iter()
                    .find(|&search_field| FIELDS.characters(search_field) == field)
                {
                    self.add_characters(search_field, text);
                } else if SearchField::HEADINGS
                    .into_iter()
                    .any(|search_field| FIELDS.words(search_field) == Some(field))
                {
                    let words = self.add_words(field, text);
                    title_words += if field == FIELDS.title_words() {
                        words
                    } else {
                        0
                    };
                } else {
                    self.add_string(field, text);
                }
            } else if let Some(bytes) = value.as_bytes() {
                let text = if field == FIELDS.source {
                    BASE64_STANDARD.encode(bytes)
                } else {
                    keyword(bytes)
                };
                self.members.push(field, Layer::Plain, text);
            } else if let Some(number) = value
                .as_i64()
                .or(value.as_u64().map(|number| number as i64))
            {
                self.members.push(field, Layer::Plain, number);
            }
        }
        self.members
            .push(FIELDS.title_words(), Layer::Length, title_words.max(1));
        self.boxes = indexed_boxes(document);
        let sequence = document.get_first(FIELDS.sequence);
        sequence
            .and_then(|sequence| sequence.as_u64())
            .unwrap_or_default()
    }

    /// Writes the document that was analysed last, and forgets it.
    pub fn write_json(&mut self, body: &mut Vec<u8>) {
        body.push(b'{');
        for (name, values) in self
            .members
            .0
            .values_mut()
            .filter(|(_, values)| !values.is_empty())
        {
            for piece in [b"\"", name.as_bytes(), b"\":[", values, b"],"] {
                body.extend_from_slice(piece);
            }
            values.clear();
        }
        let boxes = serde_json::Value::from(std::mem::take(&mut self.boxes));
        body.extend(format!("\"{BOXES}\":{boxes}}}").bytes());
    }

    fn add_characters(&mut self, search_field: SearchField, text: &str) {
        let field = FIELDS.characters(search_field);
        self.value.read(text, search_field);
        let Value {
            tokens,
            readings,
            second_readings,
        } = &self.value;
        let mut plain = String::new();
        let mut letters = String::new();
        if search_field == SearchField::Identifier {
            add_token(&mut plain, VALUE_START);
            add_token(&mut letters, VALUE_START);
        }
        for token in &tokens.list {
            let text = tokens.text(token);
            add_token(&mut plain, &fitted(text));
            if token.single.is_some() {
                add_token(&mut letters, text);
                continue;
            }
            add_letters(&mut letters, text, [false, false]);
            if text.starts_with(char::is_alphabetic) {
                self.members.push(field, Layer::Latin, shortened(text));
            }
        }
        if tokens.list.iter().any(|token| token.single.is_none()) {
            self.members.push(field, Layer::Letters, letters);
        }
        let frame = self.value.frame(search_field);
        plain.extend(frame.into_iter().flatten());
        if !search_field.is_heading() {
            return self.members.push(field, Layer::Plain, plain);
        }

        // The layers must keep in step, so a second way to read the value is a second value in each.
        let mut readings = readings.clone();
        readings.extend(frame.map(|_| None));
        let mut add_reading = |readings: &[Option<Syllable>]| {
            let mut sounds = String::new();
            let mut initials = String::new();
            for sound in readings
                .iter()
                .map(|reading| reading.map_or(SILENT, Syllable::spelling))
            {
                add_token(&mut sounds, sound);
                add_token(&mut initials, sound.get(..1).unwrap_or(SILENT));
            }
            self.members.push(field, Layer::Plain, &plain);
            self.members.push(field, Layer::Sound, sounds);
            self.members.push(field, Layer::Initial, initials);
        };
        add_reading(&readings);
        if !second_readings.is_empty() {
            for &(at, second) in second_readings {
                readings[at] = Some(second);
            }
            add_reading(&readings);
        }
    }

    /// Returns how many there are.
    fn add_words(&mut self, field: Field, text: &str) -> usize {
        let mut words = String::new();
        let mut count = 0;
        self.words.token_stream(text).process(&mut |word| {
            add_token(&mut words, &fitted(&word.text));
            count += 1;
        });
        self.members.push(field, Layer::Plain, words);
        count
    }

    fn add_string(&mut self, field: Field, text: &str) {
        match Facet::ALL
            .into_iter()
            .find(|&facet| FIELDS.facet(facet) == field)
        {
            Some(facet) if facet.is_folded() => {
                let key = facet.key(text);
                self.members.push(field, Layer::Grouped, group(&key) + text);
                return self.members.push(field, Layer::Plain, key);
            }
            Some(Facet::Class) => {
                let above = self.class_groups.entry(text.into()).or_insert_with(|| {
                    let parent = text
                        .parse::<ClassNumber>()
                        .ok()
                        .and_then(|class| class.parent());
                    group(&parent.map(|parent| parent.to_string()).unwrap_or_default())
                });
                self.members
                    .push(field, Layer::Grouped, [above, text].concat());
            }
            _ => {}
        }
        self.members.push(field, Layer::Plain, text);
    }
}
