//! What planning and the help for readers need of an engine.

use std::collections::BTreeMap;

use lantai_schema::description::Description;

use super::plan::Plan;
use super::request::Query;
use super::results::FacetValue;
use crate::analysis::{Segmenter, Vocabulary};
use crate::error::Result;
use crate::facet::Facet;

/// Runs plans on one generation. Its counts of records are those of the whole index.
pub(crate) trait Executor {
    fn vocabulary(&self) -> &Vocabulary;

    /// The first call waits for jieba's dictionary to load.
    fn segmenter(&self) -> &Segmenter;

    fn records(&self) -> u64;

    /// About how many records have a folded character, Latin word or number.
    fn records_with_token(&self, token: &str) -> Result<u64>;

    /// About how many have a word in their title or headings.
    fn records_with_word(&self, word: &str) -> Result<u64>;

    /// About how many have a value of a facet that has only one spelling.
    fn records_with_value(&self, facet: Facet, value: &str) -> Result<u64>;

    /// The Latin words and numbers that hold `part`, in which a line feed stands for a word's start or end.
    fn words_holding(&self, part: &str) -> Result<Vec<String>>;

    /// The query's page and facets, with `plan` in place of its text.
    fn execute(&self, query: &Query, plan: &Plan) -> Result<Page>;
}

pub(crate) struct Page {
    pub total: u64,
    pub hits: Vec<Found>,
    pub facets: BTreeMap<String, Vec<FacetValue>>,
}

pub(crate) struct Found {
    pub description: Description,
    pub ancestor_ids: Vec<String>,
    pub score: f32,
}
