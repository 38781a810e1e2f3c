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

    /// The commonest values of a facet that start with a folded text, by characters or pinyin, each with how many
    /// records have it. An engine that keeps no such dictionary gives none.
    fn headings_starting_with(
        &self,
        _: Facet,
        _start: &str,
        _most: usize,
    ) -> Result<Vec<(String, u64)>> {
        Ok(Vec::new())
    }

    /// The query's page and facets, with `plan` in place of its text.
    fn execute(&self, query: &Query, plan: &Plan) -> Result<Page>;

    /// How many records the plan finds within the query's filters.
    fn count(&self, query: &Query, plan: &Plan) -> Result<u64> {
        Ok(self.execute(&query.first(0), plan)?.total)
    }

    /// Whether it finds any, which an engine may know long before it has counted all.
    fn finds_any(&self, query: &Query, plan: &Plan) -> Result<bool> {
        Ok(self.count(query, plan)? > 0)
    }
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
