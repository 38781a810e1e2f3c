//! Defines a generation's index on a cluster: its settings and its mapping.
//!
//! *Mapping* has OpenSearch's sense here. It is the schema of an index, which gives each field's name and type. A
//! `keyword` field holds each value whole, and a `text` field holds it as a sequence of terms. The fields are those of
//! a folder's tantivy schema, `FIELDS`, and `analyser.rs` fills them.
//!
//! A cluster without plug-ins cannot analyse text as Lantai does. It only splits text at spaces, which gives one term
//! at each position, yet a character has to be found both as itself and by its pinyin. Nor can it tell which spellings
//! of a facet's value belong together. So some fields have *subfields*, which hold the same values in another form. A
//! subfield is an ordinary field whose name adds a suffix, as in `title_sound`.

use std::borrow::Cow;

use serde_json::{Map, Value, json};
use tantivy::schema::{Field, FieldType};
use xxhash_rust::xxh3::xxh3_64;

use crate::analysis::SearchField;
use crate::document::FIELDS;
use crate::facet::Facet;

/// The form in which a field's values are held. As in the rest of Lantai, *Latin* refers to the alphabet.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Subfield {
    /// The field itself. The title 茶叶 ("tea") is held as `茶 叶`.
    Main,
    /// Each character's pinyin syllable, at the character's position: `cha ye`.
    Sound,
    /// The first letter of each character's syllable, at the character's position: `c y`.
    Initial,
    /// A copy of each value that has Latin words or numbers, with those spelt letter by letter: `GIS 图` ("GIS map") is
    /// held as `| g i s | 图`. A part of a word can then be found as a phrase, such as `i s | 图`.
    Letters,
    /// Each Latin word as a keyword of its own. A cluster can list the values of a keyword field, so spelling
    /// correction can ask for all the words that start with `geo`, for example.
    Latin,
    /// How many words a record's titles have together. A match in a short title scores higher.
    Length,
    /// A facet's values, each prefixed with the hash of its group, so that `facets.rs` can select a group by that
    /// prefix. Most groups are the spellings of one value: 中華書局 and 中华书局 (a publisher's name, in traditional
    /// and simplified characters) both get the hash of the form to which they fold. For classes, a group is the
    /// children of one class.
    Grouped,
}

/// The field that holds a record's boxes and places. Each is a *nested object*, which a cluster matches by itself, so
/// that a query cannot combine the west side of one box with the east side of another.
pub(super) const BOXES: &str = "boxes";
/// Stands before and after a word in [`Subfield::Letters`].
pub(super) const WORD_EDGE: &str = "|";
/// How many characters [`group`] returns.
pub(super) const GROUP_HASH_LENGTH: usize = 12;
/// How many hits or buckets one request asks for. A *bucket* is one value with its count. By default a cluster returns
/// no more hits than this.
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

/// The hash that starts each value of a group in [`Subfield::Grouped`]. `key` is the folded value or the parent class.
/// The shift leaves 48 bits, which are 12 hexadecimal digits.
pub(super) fn group(key: &str) -> String {
    format!("{:012x}", xxh3_64(key.as_bytes()) >> 16)
}

/// Bytes as a keyword, one character for each byte, so that keywords sort as their bytes do.
pub(super) fn keyword(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

/// A token as a text field holds it. A very long token is replaced by its hash, because the cluster would cut a token
/// of over 255 characters in two.
pub(super) fn fitted(token: &str) -> Cow<'_, str> {
    const MAX_TOKEN_BYTES: usize = 250;
    match token.len() > MAX_TOKEN_BYTES {
        true => format!("#{}", group(token)).into(),
        false => token.into(),
    }
}

/// The settings and the mapping for a new generation's index.
pub(super) fn index_definition(shards: usize) -> Value {
    json!({
        "settings": {
            "number_of_shards": shards,
            // Replicas are added when the index is published, since copying it costs less than indexing it twice.
            "number_of_replicas": 0,
            REBALANCING: "none",
            // A refresh makes new documents searchable. -1 turns the periodic refresh off: the writer asks for one when
            // it has finished.
            "refresh_interval": -1,
            // Stored records take less disk space, and a little more time to read.
            "codec": "best_compression",
            // A purge must rewrite every segment that has a deleted document. By default it would pass over those in
            // which at most 10% are deleted.
            "merge.policy.expunge_deletes_allowed": 0,
            // `facets.rs` selects hundreds of groups with one regular expression. The default is 1,000 characters.
            "max_regex_length": 100_000,
            // How many boxes and places one record may have. The default is 10,000.
            "mapping.nested_objects.limit": 1_000_000,
            // A query of many words nests deeply.
            "query.max_nested_depth": 100,
        },
        // `strict` refuses a document that has an unknown field. `_source` would be the cluster's own copy of each
        // document's JSON, which is not needed because the record is stored in the field `source`.
        "mappings": {"dynamic": "strict", "_source": {"enabled": false}, "properties": properties()},
    })
}

/// The type and the options of every field and subfield, by name.
fn properties() -> Map<String, Value> {
    // *Norms* are the lengths of fields, which only the cluster's own scoring uses. `index_options` says what is kept
    // of a term: its `positions`, which phrases need, or only the `docs` that have it.
    let text = |index_options| json!({"type": "text", "analyzer": "whitespace", "norms": false, "index_options": index_options});
    let mut properties = Map::new();
    let mut add = |field, subfield, mapping| properties.insert(name(field, subfield), mapping);
    // Every field first gets a plain type. The next loop replaces that type for the fields of searched text.
    for (field, entry) in FIELDS.schema.fields() {
        let mapping = match entry.field_type() {
            FieldType::U64(_) | FieldType::I64(_) => json!({"type": "long"}),
            // These are the coordinates of boxes and places, which go into `BOXES`.
            FieldType::F64(_) => continue,
            _ if field == FIELDS.source => json!({"type": "binary", "store": true}),
            _ => json!({"type": "keyword"}),
        };
        add(field, Subfield::Main, mapping);
    }
    for search_field in SearchField::ALL {
        // A search field is indexed token by token, which decides whether a record matches. Some are also indexed as
        // whole words, which only affect the score.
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
    // An unindexed field has no postings, but its values can still be counted and used in a score.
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

/// The fields of one box, which `boxes.rs` fills. All the numbers are in millionths of a degree.
fn boxes_mapping() -> Value {
    let numbers = [
        "west",
        "south",
        "east",
        "north",
        // Reveals a box that goes all the way round the globe.
        "width",
        // These two lie just inside the east and the north side. They give the last cell of the map's grid that the box
        // covers, even if the box ends exactly where the next cell begins.
        "last_longitude",
        "last_latitude",
    ];
    let mut sides = Map::from_iter(numbers.map(|name| (name.into(), json!({"type": "integer"}))));
    // A place is held as a box of no area. This flag lets a query leave places out.
    sides.insert("is_place".into(), json!({"type": "boolean"}));
    json!({"type": "nested", "properties": sides})
}
