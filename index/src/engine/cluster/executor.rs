//! Running plans on a cluster.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use serde_json::{Map, Value, json};
use tantivy::schema::Field;

use super::boxes::grid;
use super::compile::{Compiler, order};
use super::documents::{ClusterDocuments, whole_documents};
use super::facets::{Facets, aggregation};
use super::long_plans::within_limit;
use super::mapping::{Layer, PAGE, any_of, fitted, name, term, with_role};
use super::searcher::{Searcher, buckets, hits, total};
use crate::analysis::{SearchField, Segmenter, Vocabulary};
use crate::document::{FIELDS, RECORD};
use crate::engine::listing::list_facet;
use crate::error::Result;
use crate::facet::Facet;
use crate::generations::Documents;
use crate::query::{Executor, Found, Page, Plan, Query};

const MOST_REMEMBERED: usize = 200_000;

#[derive(Clone)]
pub(super) struct ClusterExecutor {
    pub documents: ClusterDocuments,
    pub facets: Arc<Facets>,
    /// In words.
    average_title: f32,
    segmenter: Arc<OnceLock<Segmenter>>,
    /// How many documents have a term, by the first of the fields that were added up.
    frequencies: Arc<Mutex<FxHashMap<(Field, String), u64>>>,
}

/// The average number of words in a record's title.
pub(super) fn average_title_length(searcher: &Searcher) -> Result<f32> {
    let average = json!({"avg": {"field": name(FIELDS.title_words(), Layer::Length)}});
    let request = json!({"query": with_role(RECORD), "size": 0, "aggs": {"length": average}});
    let reply = searcher.search(&request)?;
    let average = reply["aggregations"]["length"]["value"].as_f64();
    Ok(average.unwrap_or(1.0) as f32)
}

impl ClusterExecutor {
    pub fn new(documents: ClusterDocuments, average_title: f32) -> Self {
        ClusterExecutor {
            documents,
            facets: Arc::default(),
            average_title,
            segmenter: Arc::default(),
            frequencies: Arc::default(),
        }
    }

    fn searcher(&self) -> &Searcher {
        &self.documents.searcher
    }

    pub fn compiler(&self) -> Compiler<'_> {
        Compiler {
            rules: self.documents.rules(),
            average_title: self.average_title,
        }
    }

    fn compile(&self, query: &Query, plan: &Plan) -> Result<Value> {
        within_limit(self.searcher(), plan, |plan| {
            self.compiler().compile(query, plan)
        })
    }

    /// For a page of whole hits in the query's order.
    pub fn request(&self, query: &Query, plan: &Plan) -> Result<Value> {
        let mut request = whole_documents(self.compile(query, plan)?, query.size);
        request["sort"] = order(query.sort);
        request["track_scores"] = (query.size > 0).into();
        Ok(request)
    }

    fn sum_over(&self, fields: &[Field], text: &str) -> Result<u64> {
        let remembered = || {
            self.frequencies
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let key = (fields[0], text.to_owned());
        if let Some(&sum) = remembered().get(&key) {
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
        let mut remembered = remembered();
        if remembered.len() > MOST_REMEMBERED {
            remembered.clear();
        }
        remembered.insert(key, sum);
        Ok(sum)
    }
}

fn aggregations(facets: &[Facet], query: &Query) -> Map<String, Value> {
    facets
        .iter()
        .filter_map(|&facet| Some((facet.name().into(), aggregation(facet, query)?)))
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

    fn records(&self) -> u64 {
        self.documents.manifest().records
    }

    fn records_with_token(&self, token: &str) -> Result<u64> {
        self.sum_over(
            &SearchField::ALL.map(|search_field| FIELDS.characters(search_field)),
            token,
        )
    }

    fn records_with_word(&self, word: &str) -> Result<u64> {
        let fields = SearchField::ALL
            .into_iter()
            .filter_map(|search_field| FIELDS.words(search_field));
        self.sum_over(&Vec::from_iter(fields), word)
    }

    fn records_with_value(&self, facet: Facet, value: &str) -> Result<u64> {
        self.sum_over(&[FIELDS.facet(facet)], value)
    }

    fn words_holding(&self, part: &str) -> Result<Vec<String>> {
        let letters = part.trim_matches('\n');
        // Nothing else may reach a regular expression.
        if !letters.chars().all(char::is_alphanumeric) {
            return Ok(Vec::new());
        }
        let side = |is_edge: bool| if is_edge { "" } else { ".*" };
        let pattern = [
            side(part.starts_with('\n')),
            letters,
            side(part.ends_with('\n')),
        ]
        .concat();
        let fields = SearchField::ALL
            .map(|search_field| name(FIELDS.characters(search_field), Layer::Latin));
        let lists = fields.iter().map(|field| {
            (
                field.clone(),
                json!({"terms": {"field": field, "size": PAGE, "include": pattern}}),
            )
        });
        let query = any_of(
            fields
                .iter()
                .map(|field| json!({"regexp": {field: pattern}})),
        );
        let reply = self
            .searcher()
            .search(&json!({"query": query, "size": 0, "aggs": Map::from_iter(lists)}))?;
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
        let searcher = self.searcher();
        let (apart, together): (Vec<Facet>, Vec<Facet>) = query
            .facets
            .iter()
            .partition(|&&facet| query.counts_apart(facet));
        let mut request = self.request(query, plan)?;
        request["from"] = (if query.size > 0 { query.offset } else { 0 }).into();
        request["track_total_hits"] = true.into();
        request["aggs"] = aggregations(&together, query).into();
        let reply = searcher.search(&request)?;

        let mut facets = BTreeMap::new();
        let mut list = |facet: Facet, request: &Value, reply: &Value| -> Result<()> {
            let answered = &reply["aggregations"][facet.name()];
            let (values, counts) =
                self.facets
                    .count(searcher, facet, query, &request["query"], answered)?;
            facets.insert(
                facet.name().into(),
                list_facet(&self.documents, &values, &counts, query)?,
            );
            Ok(())
        };
        for facet in together {
            list(facet, &request, &reply)?;
        }
        for facet in apart {
            let mut wider = query.clone();
            wider.filters.remove(&facet);
            let request = json!({"query": self.compile(&wider, plan)?, "size": 0, "aggs": aggregations(&[facet], query)});
            list(facet, &request, &searcher.search(&request)?)?;
        }
        if let Some(extent) = query.grid {
            facets.insert(
                "grid".into(),
                grid(searcher, request["query"].take(), extent, query.maps_places)?,
            );
        }

        let total = total(&reply);
        let found = hits(reply).into_iter().map(|hit| {
            let record = self.documents.record(self.documents.take(&hit)?)?;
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
