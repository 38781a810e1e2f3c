//! What a search returns.
//!
//! These types are part of the released library, and they are also the JSON of the HTTP API. Their doc comments become
//! the descriptions in the OpenAPI document, so write them for both kinds of user, without links to Rust items.

use std::collections::BTreeMap;

use lantai_schema::{Entry, Label, Level};
use serde::Serialize;
use utoipa::ToSchema;

/// The answer to a search: one page of hits, the counts of the facets, and how the query was taken.
#[derive(Clone, Debug, Default, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Results {
    /// How many records match, on all pages together. This is exact, as the counts of the facets are.
    pub total: u64,
    /// Whether no record had every word, so that a looser search was answered instead. The hits are then those of the
    /// query in `did_you_mean` if there is one. If `dropped` has words, they have only some of that query's words.
    pub relaxed: bool,
    /// The words that even the best hit lacks. It is empty unless `relaxed` is true.
    pub dropped: Vec<String>,
    /// The parts of the query that were recognised as a date, a period, a scale, a status or a kind.
    pub understood: Vec<Understood>,
    /// The parts of the query that were searched under other names too.
    pub also_searched: Vec<AlsoSearched>,
    /// If the query has the number of a standard that has been replaced, the standards that replace it. They are also
    /// among the hits.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub replaced_by: Vec<Successor>,
    /// How many records were left out only because they have no date. It is zero unless the query sets
    /// `counts_undated`.
    #[doc(hidden)]
    #[serde(skip)]
    pub undated: u64,
    /// The page of hits that was asked for, in order.
    pub hits: Vec<Hit>,
    /// The values of each facet that was asked for, by the name of the facet, such as `kind`. They are counted over all
    /// pages.
    pub facets: BTreeMap<String, Vec<FacetValue>>,
    /// A corrected query, offered when this one finds little or nothing. Each corrected word sounds the same as the
    /// word that was typed, or differs from it by one character. If `relaxed` is true, the hits are already those of
    /// the corrected query.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub did_you_mean: Option<String>,
}

/// A part of a query that names a value, as `五十年代` names the years 1950 to 1959.
///
/// The search finds the records that have the value, as well as those that contain the text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Understood {
    /// The part of the query, as it was typed.
    pub text: String,
    /// The search parameters that filter by the same value, such as `{"from": "1950", "to": "1959"}`.
    #[schema(value_type = BTreeMap<String, String>)]
    pub parameters: BTreeMap<&'static str, String>,
}

/// A part of a query that was also searched under other names, as `孙中山` is under `孙文`.
///
/// Records that have the part as it was typed rank first. In quotes, it is searched only as it was typed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct AlsoSearched {
    /// The part of the query, as it was typed.
    pub text: String,
    /// The other names and romanisations. Only those that some public record has are listed.
    pub names: Vec<String>,
}

/// A standard that replaces the one whose number was searched for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Successor {
    /// The id of its record.
    pub id: String,
    /// Its standard number, such as `GB/T 958-2015`, if its record gives one.
    pub number: Option<String>,
    /// Its title.
    pub title: String,
}

/// A record that a search found, with what shows why it matched.
#[derive(Clone, Debug, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Hit {
    /// The record's description. In JSON, its members are members of the hit.
    #[serde(flatten)]
    pub entry: Entry,
    /// How well the record matches; higher is better. Scores can be compared only within one search.
    pub score: f32,
    /// Where the query matches, under the keys `title` and `snippet`. A key is absent if that text has no match. Each
    /// match is `[start, end]`, counted in Unicode characters (not bytes) from 0, and does not include `end`.
    #[schema(value_type = BTreeMap<String, Vec<Vec<usize>>>)]
    pub highlights: BTreeMap<&'static str, Vec<[usize; 2]>>,
    /// An excerpt of other text from the record, if the title alone does not show why the record matched.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub snippet: Option<String>,
    /// What kind of text the snippet is from, such as a subject. A note has no label.
    #[doc(hidden)]
    #[serde(skip)]
    pub snippet_label: Option<Label>,
    /// The ids of the records above this one in the tree, from the top down.
    #[doc(hidden)]
    #[serde(skip)]
    pub ancestor_ids: Vec<String>,
}

/// One value of a facet, and how many records have it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct FacetValue {
    /// The value itself, such as `map`. Give it to the filter that has the facet's name to narrow the search. In the
    /// `grid` facet it is the box of a cell.
    pub value: String,
    /// The name to show for the value, in the language that the query asked for.
    pub label: String,
    /// How many of the matching records have the value. Except for `class`, a facet is counted without the filter of
    /// the same name, so that after `kind=map` the other kinds are still listed.
    pub count: u64,
}

/// Just enough of a record to name it and link to it. It stands for an ancestor, a child or a related record.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
// The released OpenAPI document calls this schema Ancestor, and that name must stay.
#[schema(as = Ancestor)]
pub struct RecordSummary {
    /// The record's id, by which the whole record can be fetched.
    pub id: String,
    /// The record's title.
    pub title: String,
    /// The record's archival level, such as fonds or file, if it has one.
    pub level: Option<Level>,
    /// Its reference code or standard number.
    #[doc(hidden)]
    #[serde(skip)]
    pub code: Option<String>,
}
