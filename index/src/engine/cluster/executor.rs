//! Runs plans on a cluster.
//!
//! One request gets the page of hits, the total and most facet counts. A facet that is also a filter, and the map's
//! grid, each take further requests. The planner also asks how common terms are, and those answers are cached.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;
use serde_json::{Map, Value, json};
use tantivy::schema::Field;

use super::boxes::grid;
use super::compile::{Compiler, order};
use super::documents::{ClusterDocuments, whole_documents};
use super::dsl::{any_of, term, with_role};
use super::facets::{FacetCache, aggregation};
use super::long_plans::within_limit;
use super::mapping::{PAGE_SIZE, Subfield, fitted, keyword, name};
use super::mutex::locked;
use super::searcher::{Searcher, buckets, hits, total};
use crate::analysis::{Key, NameTable, SearchField, Segmenter, Vocabulary};
use crate::document::{FIELDS, RECORD};
use crate::engine::listing::list_facet;
use crate::error::Result;
use crate::facet::Facet;
use crate::generations::Documents;
use crate::query::{Executor, FacetValue, Found, Page, Plan, Query};

const MAX_CACHED_FREQUENCIES: usize = 200_000;

/// Clones share the caches, and each may have its own deadline.
#[derive(Clone)]
pub(super) struct ClusterExecutor {
    pub documents: ClusterDocuments,
    pub facets: Arc<FacetCache>,
    facts: Arc<GenerationFacts>,
    segmenter: Arc<OnceLock<Segmenter>>,
    names: Arc<OnceLock<NameTable>>,
    /// The results of `document_frequency`, by its first field and its term. No two lists of fields start with the same
    /// field, so the first identifies the list.
    frequencies: Arc<Mutex<FxHashMap<(Field, String), u64>>>,
}

/// What the compiler has to know of the whole generation. It is fetched once, when the generation is opened.
#[derive(Default)]
pub(super) struct GenerationFacts {
    /// The average number of words in a title.
    average_title: f32,
    /// The indexed values of [`Facet::Status`].
    statuses: Vec<String>,
}

impl GenerationFacts {
    pub fn fetch(searcher: &Searcher) -> Result<Self> {
        let aggregations = json!({
            "length": {"avg": {"field": name(FIELDS.title_words(), Subfield::Length)}},
            "statuses": {"terms": {"field": Facet::Status.field_name(), "size": PAGE_SIZE}},
        });
        let reply = searcher
            .search(&json!({"query": with_role(RECORD), "size": 0, "aggs": aggregations}))?;
        let answered = &reply["aggregations"];
        let statuses = buckets(&answered["statuses"]).filter_map(|(status, _)| status.as_str());
        Ok(GenerationFacts {
            average_title: answered["length"]["value"].as_f64().unwrap_or(1.0) as f32,
            statuses: statuses.map(String::from).collect(),
        })
    }
}

impl ClusterExecutor {
    pub fn new(documents: ClusterDocuments, facts: GenerationFacts) -> Self {
        ClusterExecutor {
            documents,
            facets: Arc::default(),
            facts: facts.into(),
            segmenter: Arc::default(),
            names: Arc::default(),
            frequencies: Arc::default(),
        }
    }

    fn searcher(&self) -> &Searcher {
        &self.documents.searcher
    }

    pub fn compiler(&self) -> Compiler<'_> {
        Compiler {
            rules: self.documents.rules(),
            average_title: self.facts.average_title,
            statuses: &self.facts.statuses,
        }
    }

    /// The query for the plan within the query's filters, cut down if it has more terms than a cluster accepts.
    fn compile(&self, query: &Query, plan: &Plan) -> Result<Value> {
        within_limit(self.searcher(), plan, |plan| {
            self.compiler().compile(query, plan)
        })
    }

    /// The request for `query.size` hits in the query's order, with their stored records.
    pub fn request(&self, query: &Query, plan: &Plan) -> Result<Value> {
        let mut request = whole_documents(self.compile(query, plan)?, query.size);
        request["sort"] = order(query.sort);
        // Without this, a cluster computes no scores when it sorts by a field.
        request["track_scores"] = (query.size > 0).into();
        Ok(request)
    }

    /// The values of a facet to show, from a request that had the facet's aggregation and the reply to it.
    fn facet_from_reply(
        &self,
        facet: Facet,
        query: &Query,
        request: &Value,
        reply: &Value,
    ) -> Result<Vec<FacetValue>> {
        let (matching, answered) = (&request["query"], &reply["aggregations"][facet.name()]);
        let (values, counts) =
            self.facets
                .count(self.searcher(), facet, query, matching, answered)?;
        list_facet(&self.documents, &values, &counts, query)
    }

    /// Counts a facet's values as if the query had no filter on that facet, so that a reader can widen the choice.
    fn facet_without_own_filter(
        &self,
        facet: Facet,
        query: &Query,
        plan: &Plan,
    ) -> Result<Vec<FacetValue>> {
        let mut wider = query.clone();
        wider.filters.remove(&facet);
        let matching = self.compile(&wider, plan)?;
        let request = json!({"query": matching, "size": 0, "aggs": aggregations([facet], query)});
        self.facet_from_reply(facet, query, &request, &self.searcher().search(&request)?)
    }

    /// How many documents have a term, summed over the fields.
    fn document_frequency(&self, fields: &[Field], text: &str) -> Result<u64> {
        let key = (fields[0], text.to_owned());
        if let Some(&sum) = locked(&self.frequencies).get(&key) {
            return Ok(sum);
        }
        let terms: Vec<Value> = fields
            .iter()
            .map(|&field| term(field, fitted(text)))
            .collect();
        let aggregation = json!({"each": {"filters": {"filters": terms}}});
        let reply = self
            .searcher()
            .search(&json!({"query": any_of(terms), "size": 0, "aggs": aggregation}))?;
        let sum = buckets(&reply["aggregations"]["each"])
            .map(|(_, count)| count)
            .sum();
        let mut cache = locked(&self.frequencies);
        if cache.len() > MAX_CACHED_FREQUENCIES {
            cache.clear();
        }
        cache.insert(key, sum);
        Ok(sum)
    }
}

fn aggregations(facets: impl IntoIterator<Item = Facet>, query: &Query) -> Map<String, Value> {
    facets
        .into_iter()
        .filter_map(|facet| Some((facet.name().into(), aggregation(facet, query)?)))
        .collect()
}

impl Executor for ClusterExecutor {
    fn vocabulary(&self) -> &Vocabulary {
        &self.documents.manifest().settings.vocabulary
    }

    fn segmenter(&self) -> &Segmenter {
        self.segmenter
            .get_or_init(|| Segmenter::new(self.vocabulary()))
    }

    fn names(&self) -> &NameTable {
        self.names.get_or_init(|| NameTable::new(self.vocabulary()))
    }

    fn records(&self) -> u64 {
        self.documents.manifest().records
    }

    fn counts_only_live_records(&self) -> bool {
        // Each count is made by a search.
        true
    }

    fn records_with_token(&self, token: &str) -> Result<u64> {
        let fields = SearchField::ALL.map(|search_field| FIELDS.characters(search_field));
        self.document_frequency(&fields, token)
    }

    fn records_with_word(&self, word: &str) -> Result<u64> {
        let fields = SearchField::ALL
            .into_iter()
            .filter_map(|search_field| FIELDS.words(search_field));
        self.document_frequency(&Vec::from_iter(fields), word)
    }

    fn records_with_key(&self, key: Key) -> Result<u64> {
        self.document_frequency(&[FIELDS.key], &keyword(&key.term()))
    }

    fn records_with_value(&self, facet: Facet, value: &str) -> Result<u64> {
        self.document_frequency(&[FIELDS.facet(facet)], value)
    }

    fn words_holding(&self, part: &str) -> Result<Vec<String>> {
        // A line feed in `part` stands for the start or end of a word, so `"\ngeo"` becomes the expression `geo.*`.
        let letters = part.trim_matches('\n');
        // The text goes into a regular expression, so it must have no character that is special there.
        if !letters.chars().all(char::is_alphanumeric) {
            return Ok(Vec::new());
        }
        let before = if part.starts_with('\n') { "" } else { ".*" };
        let after = if part.ends_with('\n') { "" } else { ".*" };
        let pattern = [before, letters, after].concat();
        let fields = SearchField::ALL
            .map(|search_field| name(FIELDS.characters(search_field), Subfield::Latin));
        let (mut queries, mut lists) = (Vec::new(), Map::new());
        for field in &fields {
            // The query finds the records that have such a word, and `include` leaves out those records' other words.
            queries.push(json!({"regexp": {field: pattern}}));
            let list = json!({"terms": {"field": field, "size": PAGE_SIZE, "include": pattern}});
            lists.insert(field.clone(), list);
        }
        let request = json!({"query": any_of(queries), "size": 0, "aggs": lists});
        let reply = self.searcher().search(&request)?;
        let words = fields
            .iter()
            .flat_map(|field| buckets(&reply["aggregations"][field]));
        Ok(words
            .filter_map(|(word, _)| word.as_str().map(String::from))
            .collect())
    }

    fn count(&self, query: &Query, plan: &Plan) -> Result<u64> {
        query.check_deadline()?;
        self.searcher().count(self.compile(query, plan)?)
    }

    fn execute(&self, query: &Query, plan: &Plan) -> Result<Page> {
        query.check_deadline()?;
        let mut request = self.request(query, plan)?;
        // These facets are counted in the same request as the hits.
        let together = query
            .facets
            .iter()
            .copied()
            .filter(|&facet| !query.ignores_own_filter(facet));
        request["from"] = (if query.size > 0 { query.offset } else { 0 }).into();
        // Without this, a cluster stops counting at 10,000 hits.
        request["track_total_hits"] = true.into();
        request["aggs"] = aggregations(together, query).into();
        let reply = self.searcher().search(&request)?;

        let mut facets = BTreeMap::new();
        for &facet in &query.facets {
            let values = match query.ignores_own_filter(facet) {
                true => self.facet_without_own_filter(facet, query, plan)?,
                false => self.facet_from_reply(facet, query, &request, &reply)?,
            };
            facets.insert(facet.name().into(), values);
        }
        if let Some(extent) = query.grid {
            let matching = request["query"].take();
            let cells = grid(self.searcher(), matching, extent, query.includes_places)?;
            facets.insert("grid".into(), cells);
        }

        let total = total(&reply);
        let found = hits(reply).into_iter().map(|hit| {
            let record = self.documents.record(self.documents.store_hit(&hit)?)?;
            Ok(Found {
                description: self.documents.describe(&record),
                ancestor_ids: record.ancestors,
                score: hit["_score"].as_f64().unwrap_or_default() as f32,
            })
        });
        Ok(Page {
            total,
            hits: found.collect::<Result<_>>()?,
            facets,
        })
    }
}
