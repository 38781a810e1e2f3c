//! The document's fields as a cluster keeps them.
//!
//! A stock cluster cannot put two terms at one position, or fold a facet's values. So some fields have layers: further
//! fields beside them, named by a suffix.

use std::borrow::Cow;

use serde_json::{Map, Value, json};
use tantivy::schema::{Field, FieldType};
use xxhash_rust::xxh3::xxh3_64;

use crate::analysis::SearchField;
use crate::document::FIELDS;
use crate::facet::Facet;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Layer {
    Plain,
    /// Each character's syllable, at the character's position.
    Sound,
    /// The syllable's first letter, likewise.
    Initial,
    /// The values that have Latin words or numbers, with those letter by letter, so that a part of one is a phrase.
    Letters,
    /// Whole Latin words, which can be listed.
    Latin,
    /// How many words a title has.
    Length,
    /// A facet's values in groups: spellings after the hash of their key, and classes after that of the class above.
    Grouped,
}

/// The nested objects that hold a record's boxes and places.
pub(super) const BOXES: &str = "boxes";
/// Stands before and after a word in [`Layer::Letters`].
pub(super) const WORD_EDGE: &str = "|";
/// The length of a group's hash.
pub(super) const GROUP: usize = 12;
/// How many hits or buckets one request asks for.
pub(super) const PAGE: usize = 10_000;
/// This setting is off until an index is published, since its writer would have to wait for each shard that moves.
pub(super) const REBALANCING: &str = "index.routing.rebalance.enable";

pub(super) fn name(field: Field, layer: Layer) -> String {
    let suffix = match layer {
        Layer::Plain => "",
        Layer::Sound => "_sound",
        Layer::Initial => "_initial",
        Layer::Letters => "_letters",
        Layer::Latin => "_latin",
        Layer::Length => "_length",
        Layer::Grouped => "_grouped",
    };
    [FIELDS.name(field), suffix].concat()
}

pub(super) fn group(key: &str) -> String {
    format!("{:012x}", xxh3_64(key.as_bytes()) >> 16)
}

/// Bytes as a keyword that sorts as they do.
pub(super) fn keyword(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

/// A token as a text field holds it. The cluster would cut a longer one in two.
pub(super) fn fitted(token: &str) -> Cow<'_, str> {
    const LONGEST: usize = 250;
    match token.len() > LONGEST {
        true => format!("#{}", group(token)).into(),
        false => token.into(),
    }
}

pub(super) fn term(field: Field, value: impl Into<Value>) -> Value {
    json!({"term": {FIELDS.name(field): {"value": value.into()}}})
}

pub(super) fn with_role(role: &str) -> Value {
    term(FIELDS.role, role)
}

pub(super) fn range(field: &str, bounds: Value) -> Value {
    json!({"range": {field: bounds}})
}

pub(super) fn all_of(filters: impl IntoIterator<Item = Value>) -> Value {
    json!({"bool": {"filter": Vec::from_iter(filters)}})
}

/// Scores add up.
pub(super) fn any_of(queries: impl IntoIterator<Item = Value>) -> Value {
    one_or_joined(
        queries,
        |queries| json!({"bool": {"should": queries, "minimum_should_match": 1}}),
    )
}

pub(super) fn one_or_joined(
    queries: impl IntoIterator<Item = Value>,
    join: impl FnOnce(Vec<Value>) -> Value,
) -> Value {
    let mut queries = Vec::from_iter(queries);
    match queries.len() {
        0 => json!({"match_none": {}}),
        1 => queries.swap_remove(0),
        _ => join(queries),
    }
}

pub(super) fn scoring(filter: Value, score: f32) -> Value {
    json!({"constant_score": {"filter": filter, "boost": score}})
}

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
    let mut add = |field, layer, mapping| properties.insert(name(field, layer), mapping);
    for (field, entry) in FIELDS.schema.fields() {
        let mapping = match entry.field_type() {
            FieldType::U64(_) | FieldType::I64(_) => json!({"type": "long"}),
            FieldType::F64(_) => continue,
            _ if field == FIELDS.source => json!({"type": "binary", "store": true}),
            _ => json!({"type": "keyword"}),
        };
        add(field, Layer::Plain, mapping);
    }
    for search_field in SearchField::ALL {
        for layer in [Layer::Plain, Layer::Sound, Layer::Initial, Layer::Letters] {
            add(FIELDS.characters(search_field), layer, text("positions"));
        }
        add(
            FIELDS.characters(search_field),
            Layer::Latin,
            json!({"type": "keyword"}),
        );
        FIELDS
            .words(search_field)
            .map(|field| add(field, Layer::Plain, text("docs")));
    }
    add(
        FIELDS.title_words(),
        Layer::Length,
        json!({"type": "integer", "index": false}),
    );
    for facet in Facet::ALL
        .into_iter()
        .filter(|facet| facet.is_folded() || *facet == Facet::Class)
    {
        add(
            FIELDS.facet(facet),
            Layer::Grouped,
            json!({"type": "keyword", "index": false}),
        );
    }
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
    properties.insert(BOXES.into(), json!({"type": "nested", "properties": sides}));
    properties
}
