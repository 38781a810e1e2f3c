//! Turns a tantivy document into the JSON that a cluster indexes.
//!
//! The indexer makes the same documents for a folder and a cluster. Their text is folded, cut into tokens and given its
//! pinyin here, by the same code as for a folder, so the cluster has only to split it at spaces. The title 茶叶 ("tea")
//! becomes `茶 叶` in the main field, `cha ye` in the sound subfield, and `c y` in the subfield of initials.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use lantai_schema::ClassNumber;
use rustc_hash::FxHashMap;
use serde::Serialize;
use tantivy::TantivyDocument;
use tantivy::schema::{Field, Value as _};
use tantivy::tokenizer::{TokenStream, Tokenizer};

use super::boxes::indexed_boxes;
use super::mapping::{BOXES, Subfield, WORD_EDGE, fitted, group, keyword, name};
use crate::analysis::tokenizers::{VALUE_START, WordTokenizer};
use crate::analysis::{SearchField, Segmenter, Syllable, Value};
use crate::document::{FIELDS, shortened};
use crate::facet::Facet;

/// Stands in the pinyin subfields for a token that has no pronunciation, so that positions stay in step.
const SILENT: &str = "_";

/// One thread's analyser. It keeps its buffers from one document to the next.
pub(super) struct Analyser {
    words: WordTokenizer,
    /// The tokens and pronunciations of the text that is being analysed.
    value: Value,
    /// For each class number, the group hash of its parent class. Classes repeat, and parsing them is slow.
    class_groups: FxHashMap<String, String>,
    members: Members,
    /// The document's boxes and places, as nested objects.
    boxes: Vec<serde_json::Value>,
}

/// The members of the JSON object being built. Each has its name, and its values so far as JSON with commas between.
#[derive(Default)]
struct Members(FxHashMap<(Field, Subfield), (String, Vec<u8>)>);

impl Members {
    fn push(&mut self, field: Field, subfield: Subfield, value: impl Serialize) {
        let (_, values) = self
            .0
            .entry((field, subfield))
            .or_insert_with(|| (name(field, subfield), Vec::new()));
        values.extend((!values.is_empty()).then_some(b','));
        // Writing a string or a number to a vector cannot fail.
        let _ = serde_json::to_writer(values, &value);
    }

    /// Adds a text to its main field, and the syllable of each of its tokens to the two pinyin subfields.
    fn push_pronounced(&mut self, field: Field, text: &str, syllables: &[Option<Syllable>]) {
        let mut sounds = String::new();
        let mut initials = String::new();
        for syllable in syllables {
            let sound = syllable.map_or(SILENT, Syllable::spelling);
            add_token(&mut sounds, sound);
            add_token(&mut initials, sound.get(..1).unwrap_or(SILENT));
        }
        self.push(field, Subfield::Main, text);
        self.push(field, Subfield::Sound, sounds);
        self.push(field, Subfield::Initial, initials);
    }
}

fn add_token(text: &mut String, token: &str) {
    text.extend([token, " "]);
}

/// Adds a Latin word or a number as [`Subfield::Letters`] holds it: `map` becomes `| m a p |`. A side of a query's word
/// is *open* if a longer word may go on there. The edge mark is then left off, so `| m a p` also finds `mapping`.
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

    /// Analyses a document for [`Analyser::write_json`]. Returns its sequence number, which is its id on the cluster.
    pub fn analyse(&mut self, document: &TantivyDocument) -> u64 {
        let mut title_words = 0;
        for (field, value) in document.field_values() {
            if let Some(text) = value.as_str() {
                let has_characters = |&own: &SearchField| FIELDS.characters(own) == field;
                let has_words = |own: SearchField| FIELDS.words(own) == Some(field);
                if let Some(search_field) = SearchField::ALL.into_iter().find(has_characters) {
                    self.add_characters(search_field, text);
                } else if field == FIELDS.title_words() {
                    title_words += self.add_words(field, text);
                } else if SearchField::HEADINGS.into_iter().any(has_words) {
                    self.add_words(field, text);
                } else {
                    self.add_string(field, text);
                }
            } else if let Some(bytes) = value.as_bytes() {
                let text = if field == FIELDS.source {
                    BASE64_STANDARD.encode(bytes)
                } else {
                    keyword(bytes)
                };
                self.members.push(field, Subfield::Main, text);
            } else if let Some(number) = value
                .as_i64()
                .or(value.as_u64().map(|number| number as i64))
            {
                self.members.push(field, Subfield::Main, number);
            }
        }
        // The length is at least 1, because scoring divides by it.
        self.members
            .push(FIELDS.title_words(), Subfield::Length, title_words.max(1));
        self.boxes = indexed_boxes(document);
        let sequence = document.get_first(FIELDS.sequence);
        sequence
            .and_then(|sequence| sequence.as_u64())
            .unwrap_or_default()
    }

    /// Writes the document that was analysed last, and forgets it.
    pub fn write_json(&mut self, body: &mut Vec<u8>) {
        body.push(b'{');
        let members = self.members.0.values_mut();
        // Each member is written as `"name":[values],`. The boxes always come last, so no comma is left over.
        for (name, values) in members.filter(|(_, values)| !values.is_empty()) {
            for piece in [b"\"", name.as_bytes(), b"\":[", values, b"],"] {
                body.extend_from_slice(piece);
            }
            values.clear();
        }
        let boxes = serde_json::Value::from(std::mem::take(&mut self.boxes));
        body.extend(format!("\"{BOXES}\":{boxes}}}").bytes());
    }

    /// Adds one value of a search field, token by token, to the main field and its subfields.
    fn add_characters(&mut self, search_field: SearchField, text: &str) {
        let field = FIELDS.characters(search_field);
        self.value.read(text, search_field);
        let tokens = &self.value.tokens;
        let mut plain = String::new();
        let mut letters = String::new();
        // This mark lets a query ask for the identifiers that start with some text.
        if search_field == SearchField::Identifier {
            add_token(&mut plain, VALUE_START);
            add_token(&mut letters, VALUE_START);
        }
        for token in &tokens.list {
            let text = tokens.text(token);
            add_token(&mut plain, &fitted(text));
            // `single` is set for a Chinese character or the like, and not for a Latin word or a number.
            if token.single.is_some() {
                add_token(&mut letters, text);
                continue;
            }
            add_letters(&mut letters, text, [false, false]);
            if text.starts_with(char::is_alphabetic) {
                self.members.push(field, Subfield::Latin, shortened(text));
            }
        }
        if tokens.list.iter().any(|token| token.single.is_none()) {
            self.members.push(field, Subfield::Letters, letters);
        }
        // A title ends with one further term, made of its first and last character, by which a short form finds it.
        let short_form_term = self.value.short_form_term(search_field);
        plain.extend(short_form_term.into_iter().flatten());
        // Only titles, subjects and creators are searched by pinyin.
        if !search_field.is_heading() {
            return self.members.push(field, Subfield::Main, plain);
        }

        let mut syllables = self.value.pronunciations.clone();
        syllables.extend(short_form_term.map(|_| None));
        self.members.push_pronounced(field, &plain, &syllables);
        // A character may have a second pronunciation, for example as a surname. A position holds only one term, so the
        // whole value is added again, with the second pronunciations in place of the first.
        if !self.value.alternative_pronunciations.is_empty() {
            for &(at, second) in &self.value.alternative_pronunciations {
                syllables[at] = Some(second);
            }
            self.members.push_pronounced(field, &plain, &syllables);
        }
    }

    /// Adds a text as jieba's words, and returns how many words there are.
    fn add_words(&mut self, field: Field, text: &str) -> usize {
        let mut words = String::new();
        let mut count = 0;
        self.words.token_stream(text).process(&mut |word| {
            add_token(&mut words, &fitted(&word.text));
            count += 1;
        });
        self.members.push(field, Subfield::Main, words);
        count
    }

    /// Adds a value that is matched whole, such as an id or a facet's value. A facet that has several spellings of a
    /// value is matched and counted by their common folded form, its `key`. The spelling itself goes into
    /// [`Subfield::Grouped`].
    fn add_string(&mut self, field: Field, text: &str) {
        let is_in_field = |&facet: &Facet| FIELDS.facet(facet) == field;
        match Facet::ALL.into_iter().find(is_in_field) {
            Some(facet) if facet.is_folded() => {
                let key = facet.key(text);
                self.members
                    .push(field, Subfield::Grouped, group(&key) + text);
                return self.members.push(field, Subfield::Main, key);
            }
            Some(Facet::Class) => {
                let above = self.class_groups.entry(text.into()).or_insert_with(|| {
                    let class = text.parse::<ClassNumber>().ok();
                    let parent = class.and_then(|class| class.parent());
                    group(&parent.map(|parent| parent.to_string()).unwrap_or_default())
                });
                self.members
                    .push(field, Subfield::Grouped, [above, text].concat());
            }
            _ => {}
        }
        self.members.push(field, Subfield::Main, text);
    }
}
