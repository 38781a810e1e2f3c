//! The fields of a document as a cluster keeps them, and the definition of a generation's index.
//!
//! A stock cluster cannot put two terms at one position, or fold a facet's values. So some fields have subfields:
//! further fields beside the main field, whose names add a suffix, as in `title_sound`.

use std::borrow::Cow;

use serde_json::{Map, Value, json};
use tantivy::schema::{Field, FieldType};
use xxhash_rust::xxh3::xxh3_64;

use crate::analysis::SearchField;
use crate::document::FIELDS;
use crate::facet::Facet;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Subfield {
    /// The field itself.
    Main,
    /// Each character's pinyin syllable, at the character's position.
    Sound,
    /// The first letter of each character's syllable, at the character's position.
    Initial,
    /// A copy of each value that has Latin words or numbers, with those spelt letter by letter. A part of a word can
    /// then be found as a phrase.
    Letters,
    /// Whole Latin words as keywords, so that an aggregation can list the words that hold some letters.
    Latin,
    /// How many words a title has.
    Length,
    /// A facet's values, each after a hash that names its group. A spelling follows the hash of its folded key, and a
    /// class follows the hash of its parent class.
    Grouped,
}

/// The field of nested objects that hold a record's boxes and places.
pub(super) const BOXES: &str = "boxes";
/// Stands before and after a word in [`Subfield::Letters`].
pub(super) const WORD_EDGE: &str = "|";
/// How many characters [`group`] returns.
pub(super) const GROUP_HASH_LENGTH: usize = 12;
/// How many hits or buckets one request asks for.
pub(super) const PAGE_SIZE: usize = 10_000;
/// The setting that lets a cluster move shards to balance its nodes. It is off until an index is published, because the
/// writer would have to wait for each shard that moves.
pub(super) const REBALANCING: &str = "index.routing.rebalance.enable";

/// The name of a field or subfield on the cluster.
pub(super) fn name(field: Field, subfield: Subfield) -> String {
    let suffix = match subfield {
        Subfield::Main => "",
        Subfield::Sound => "_sound",
        Subfield::Initial => "_initial",
        Subfield::Letters => "_letters",
        Subfield::Latin => "_latin",
        Subfield::Length => "_length",
        Subfield::Grouped => "_grouped",
    };
    [FIELDS.name(field), suffix].concat()
}

/// The hash that starts each value of a group in [`Subfield::Grouped`].
pub(super) fn group(key: &str) -> String {
    format!("{:012x}", xxh3_64(key.as_bytes()) >> 16)
}

/// Bytes as a keyword, one character for each byte, so that keywords sort as their bytes do.
pub(super) fn keyword(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

/// A token as a text field holds it. A very long token is replaced by its hash, because the cluster would cut it in
/// two.
pub(super) fn fitted(token: &str) -> Cow<'_, str> {
    const MAX_TOKEN_BYTES: usize = 250;
    match token.len() > MAX_TOKEN_BYTES {
        true => format!("#{}", group(token)).into(),
        false => token.into(),
    }
}

/// The settings and mappings for a new generation's index. Replicas are added when it is published.
pub(super) fn index_definition(shards: usize) -> Value {
    json!({
        "settings": {
            "number_of_shards": shards,
            "number_of_replicas": 0,
            REBALANCING: "none",
            "refresh_interval": -1,
            "codec": "best_compression",
            "merge.policy.expunge_deletes_allowed": 0,
            "max_regex_length": 100_000,
            "mapping.nested_objects.limit": 1_000_000,
            // A query of many words nests deeply.
            "query.max_nested_depth": 100,
        },
        "mappings": {"dynamic": "strict", "_source": {"enabled": false}, "properties": properties()},
    })
}

fn properties() -> Map<String, Value> {
    let text = |index_options| json!({"type": "text", "analyzer": "whitespace", "norms": false, "index_options": index_options});
    let mut properties = Map::new();
    let mut add = |field, subfield, mapping| properties.insert(name(field, subfield), mapping);
    for (field, entry) in FIELDS.schema.fields() {
        let mapping = match entry.field_type() {
            FieldType::U64(_) | FieldType::I64(_) => json!({"type": "long"}),
            FieldType::F64(_) => continue,
            _ if field == FIELDS.source => json!({"type": "binary", "store": true}),
            _ => json!({"type": "keyword"}),
        };
        add(field, Subfield::Main, mapping);
    }
    for search_field in SearchField::ALL {
        let characters = FIELDS.characters(search_field);
        for subfield in [
            Subfield::Main,
            Subfield::Sound,
            Subfield::Initial,
            Subfield::Letters,
        ] {
            add(characters, subfield, text("positions"));
        }
        add(characters, Subfield::Latin, json!({"type": "keyword"}));
        if let Some(words) = FIELDS.words(search_field) {
            add(words, Subfield::Main, text("docs"));
        }
    }
    let unindexed = |kind| json!({"type": kind, "index": false});
    add(FIELDS.title_words(), Subfield::Length, unindexed("integer"));
    for facet in Facet::ALL {
        if facet.is_folded() || facet == Facet::Class {
            add(FIELDS.facet(facet), Subfield::Grouped, unindexed("keyword"));
        }
    }
    properties.insert(BOXES.into(), boxes_mapping());
    properties
}

fn boxes_mapping() -> Value {
    let numbers = [
        "west",
        "south",
        "east",
        "north",
        "width",
        "last_longitude",
        "last_latitude",
    ];
    let mut sides = Map::from_iter(numbers.map(|name| (name.into(), json!({"type": "integer"}))));
    sides.insert("is_place".into(), json!({"type": "boolean"}));
    json!({"type": "nested", "properties": sides})
}
