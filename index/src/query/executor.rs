//! The trait through which planning and `assist` reach an engine.
//!
//! The embedded engine and the cluster each implement [`Executor`]. Everything above it is written once, so both answer
//! a query in the same way.

use std::collections::BTreeMap;

use lantai_schema::description::Description;

use super::plan::Plan;
use super::request::Query;
use super::results::FacetValue;
use crate::analysis::{Key, NameTable, Segmenter, Vocabulary};
use crate::error::Result;
use crate::facet::Facet;

/// Runs plans on one generation. The `records…` methods count over the whole index, whatever a query's filters.
pub(crate) trait Executor {
    /// The catalogue's own dictionary and synonyms.
    fn vocabulary(&self) -> &Vocabulary;

    /// What splits text into words. The first call waits for jieba's dictionary to load.
    fn segmenter(&self) -> &Segmenter;

    /// The built-in names and the keeper's. The first call waits for them to load.
    fn names(&self) -> &NameTable;

    /// How many records the index has.
    fn records(&self) -> u64;

    /// Whether the counts below leave out the records that an update has deleted or replaced. If not, a count above
    /// zero does not prove that readers can find the term.
    fn counts_only_live_records(&self) -> bool;

    /// Roughly how many records have a token: a folded character, Latin word or number.
    fn records_with_token(&self, token: &str) -> Result<u64>;

    /// Roughly how many records have a word, as jieba splits them, in a title, subject or creator.
    fn records_with_word(&self, word: &str) -> Result<u64>;

    /// Roughly how many records have a key, such as that of a title.
    fn records_with_key(&self, key: Key) -> Result<u64>;

    /// Roughly how many records have a facet value. Other spellings of the value are not counted, so this suits only a
    /// facet of codes, such as the kind.
    fn records_with_value(&self, facet: Facet, value: &str) -> Result<u64>;

    /// The indexed Latin words and numbers that contain `part`. A line feed in `part` stands for the start or end of a
    /// word, so `"\ngeo"` gives the words that start with geo.
    fn words_holding(&self, part: &str) -> Result<Vec<String>>;

    /// The commonest values of a facet that start with a folded text, by characters or by pinyin. Each comes with the
    /// number of records that have it. An engine that keeps no dictionary of headings returns none.
    fn headings_starting_with(
        &self,
        _: Facet,
        _start: &str,
        _limit: usize,
    ) -> Result<Vec<(String, u64)>> {
        Ok(Vec::new())
    }

    /// Runs `plan` in place of the query's text. The query supplies the filters, the order, the page and the facets.
    fn execute(&self, query: &Query, plan: &Plan) -> Result<Page>;

    /// How many records the plan finds within the query's filters.
    fn count(&self, query: &Query, plan: &Plan) -> Result<u64> {
        Ok(self.execute(&query.first(0), plan)?.total)
    }

    /// Whether the plan finds any record within the query's filters. An engine may know this long before it has counted
    /// them all.
    fn finds_any(&self, query: &Query, plan: &Plan) -> Result<bool> {
        Ok(self.count(query, plan)? > 0)
    }
}

/// What one run of a plan returns.
pub(crate) struct Page {
    /// How many records match, on this page or any other.
    pub total: u64,
    pub hits: Vec<Found>,
    /// The counted values of each facet, by the facet's name.
    pub facets: BTreeMap<String, Vec<FacetValue>>,
}

/// A hit as an engine returns it, before it is highlighted.
pub(crate) struct Found {
    pub description: Description,
    /// The ids of the records above it in the tree, from the top down.
    pub ancestor_ids: Vec<String>,
    pub score: f32,
}
