//! What a search returns.

use std::collections::BTreeMap;

use lantai_schema::{Entry, Label, Level};
use serde::Serialize;
use utoipa::ToSchema;

#[derive(Clone, Debug, Default, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Results {
    /// Exact, as the counts of facets are.
    pub total: u64,
    /// Whether nothing held every word, so that the hits are those of `did_you_mean`, or lack the words in `dropped`.
    pub relaxed: bool,
    pub dropped: Vec<String>,
    /// The parts of the query that were read as values too.
    pub understood: Vec<Understood>,
    /// The standards that replace the one whose number was asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub replaced_by: Vec<Successor>,
    /// How many records a date left out because they have none, if the query asks.
    #[doc(hidden)]
    #[serde(skip)]
    pub undated: u64,
    pub hits: Vec<Hit>,
    pub facets: BTreeMap<String, Vec<FacetValue>>,
    /// A query that sounds the same, or differs by one character, where this one finds little or nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub did_you_mean: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Understood {
    pub text: String,
    /// The filters that mean the same.
    #[schema(value_type = BTreeMap<String, String>)]
    pub parameters: BTreeMap<&'static str, String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Successor {
    pub id: String,
    pub number: Option<String>,
    pub title: String,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Hit {
    #[serde(flatten)]
    pub entry: Entry,
    pub score: f32,
    /// For `title` and `snippet`, the start and end of each match, in Unicode characters.
    #[schema(value_type = BTreeMap<String, Vec<Vec<usize>>>)]
    pub highlights: BTreeMap<&'static str, Vec<[usize; 2]>>,
    /// Other text of the record, where the title alone does not show why it matched.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub snippet: Option<String>,
    #[doc(hidden)]
    #[serde(skip)]
    pub snippet_label: Option<Label>,
    #[doc(hidden)]
    #[serde(skip)]
    pub ancestor_ids: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct FacetValue {
    /// What to give the filter of the same name.
    pub value: String,
    pub label: String,
    pub count: u64,
}

/// Just enough of a record to name it and link to it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
// The OpenAPI document has promised this name.
#[schema(as = Ancestor)]
pub struct RecordSummary {
    pub id: String,
    pub title: String,
    pub level: Option<Level>,
    #[doc(hidden)]
    #[serde(skip)]
    pub code: Option<String>,
}
