//! Counts facets on a cluster. OpenSearch calls such a count an *aggregation*, and each value with its count a
//! *bucket*.
//!
//! A folded facet, such as the subject, treats several spellings as one value. The cluster counts such a value by its
//! *key*, which is the folded form, and the commonest spelling is then looked up to show. The spellings are in the
//! facet's grouped subfield, where each starts with the hash of its key, so a prefix selects the spellings of a key.
//! Classes are grouped likewise by their parent class.

use std::sync::{Arc, Condvar, Mutex, PoisonError};

use lantai_schema::say;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::client::out_of_time;
use super::mapping::{GROUP_HASH_LENGTH, PAGE_SIZE, Subfield, group, name};
use super::mutex::locked;
use super::searcher::{Searcher, buckets};
use crate::collect::{FacetValues, MAX_CLASSES};
use crate::document::FIELDS;
use crate::error::{Error, Result};
use crate::facet::Facet;
use crate::query::Query;

/// How many of its commonest values each shard reports.
const VALUES_PER_SHARD: usize = 5000;
/// The most values of one facet that a server holds in memory, to list them by letter or to search among them.
const MAX_LISTED_VALUES: usize = 2_000_000;
const MAX_CACHED_SPELLINGS: usize = 200_000;
/// How many keys have their spellings looked up in one request. They become a regular expression, which must stay
/// small.
const KEYS_AT_ONCE: usize = 300;

/// Keys, each with a count.
type Counted = Vec<(String, u64)>;

/// What has been learned about the facets of the whole generation, whatever the query.
#[derive(Default)]
pub(super) struct FacetCache {
    /// The commonest spelling of each key.
    spellings: Mutex<FxHashMap<(Facet, String), String>>,
    /// Indexed by `Facet as usize`.
    listings: [Arc<Listing>; Facet::ALL.len()],
}

/// The list of all the values of one facet, which a thread makes when it is first asked for.
#[derive(Default)]
struct Listing {
    state: Mutex<State>,
    done: Condvar,
}

#[derive(Default)]
enum State {
    #[default]
    NotStarted,
    Running,
    Done(Result<Arc<FacetValues>>),
}

/// A regular expression for the grouped values that belong to any of the keys. It holds only the keys' hashes, so
/// nothing needs escaping.
fn in_groups<'a>(keys: impl IntoIterator<Item = &'a str>) -> String {
    let hashes = Vec::from_iter(keys.into_iter().map(group));
    format!("({}).*", hashes.join("|"))
}

fn text(key: &Value) -> &str {
    key.as_str().unwrap_or_default()
}

/// A grouped value without the hash at its start.
fn ungrouped(value: &str) -> &str {
    value.get(GROUP_HASH_LENGTH..).unwrap_or_default()
}

/// The aggregation that counts the values which may be shown with the results of a query. It is `None` if the reader is
/// searching among the facet's values (`facet_text`), since all of them must then be counted.
pub(super) fn aggregation(facet: Facet, query: &Query) -> Option<Value> {
    let chosen = query.filters.get(&facet).map_or(&[][..], Vec::as_slice);
    let size = match facet {
        Facet::Class if query.facet_text.is_none() => MAX_CLASSES,
        // For these, the values to show are not simply the commonest, so as many as possible are fetched.
        // `collect/shown.rs` chooses among them.
        Facet::Class | Facet::Year | Facet::Region | Facet::Status => PAGE_SIZE,
        _ if query.facet_text.is_some() => return None,
        _ => query.facet_size.max(1),
    };
    let mut terms = json!({"field": facet.field_name(), "size": size, "shard_size": size.max(VALUES_PER_SHARD)});
    if facet == Facet::Class {
        // Only the children of the chosen classes are shown. The top classes are the children of the empty string.
        let top = chosen.is_empty().then_some("");
        terms["field"] = name(FIELDS.facet(facet), Subfield::Grouped).into();
        terms["include"] = in_groups(chosen.iter().map(String::as_str).chain(top)).into();
    }
    Some(json!({"terms": terms}))
}

/// Counts every value of a field among the records that match the query `hits`.
fn count_all(searcher: &Searcher, hits: &Value, field: &str) -> Result<Counted> {
    let mut counted = Vec::new();
    let source = json!({"value": {"terms": {"field": field}}});
    searcher.for_each_bucket(hits, None, vec![source], |key, count| {
        counted.push((text(&key["value"]).into(), count));
        (counted.len() <= MAX_LISTED_VALUES)
            .then_some(())
            .ok_or_else(|| {
                Error::other(say!(
                    "{field} 的取值超过 {MAX_LISTED_VALUES} 个，无法列出",
                    "{field} has over {MAX_LISTED_VALUES} values, which are too many to list"
                ))
            })
    })?;
    Ok(counted)
}

/// The counts in `answered`, which is the reply to the aggregation `requested`.
///
/// Each shard reports only its own commonest values, so a count may lack some shards' share. If the reply says that
/// this may have happened, the values that it lists are counted again by name.
fn exact_counts(
    searcher: &Searcher,
    hits: &Value,
    mut requested: Value,
    answered: &Value,
) -> Result<Counted> {
    let counted = |aggregation| {
        buckets(aggregation)
            .map(|(key, count)| (text(key).into(), count))
            .collect()
    };
    if answered["doc_count_error_upper_bound"] == 0 {
        return Ok(counted(answered));
    }
    requested["terms"]["include"] = buckets(answered).map(|(key, _)| key.clone()).collect();
    let reply =
        searcher.search(&json!({"query": hits, "size": 0, "aggs": {"again": requested}}))?;
    Ok(counted(&reply["aggregations"]["again"]))
}

/// The counts, each at the index that its value has in `values`.
fn counts_by_number(values: &FacetValues, counted: &Counted) -> Vec<u32> {
    let mut counts = vec![0; values.len()];
    for (key, count) in counted {
        if let Some(number) = values.number_of_key(key) {
            counts[number as usize] = *count as u32;
        }
    }
    counts
}

impl FacetCache {
    /// The values that may be shown, and their counts among the records that match the query `hits`. `answered` is the
    /// reply to [`aggregation`]. The counts are in the order of the values.
    pub fn count(
        &self,
        searcher: &Searcher,
        facet: Facet,
        query: &Query,
        hits: &Value,
        answered: &Value,
    ) -> Result<(Arc<FacetValues>, Vec<u32>)> {
        let requested = aggregation(facet, query);
        let is_complete = requested.is_none();
        let mut counted = match requested {
            Some(requested) => exact_counts(searcher, hits, requested, answered)?,
            None => count_all(searcher, hits, facet.field_name())?,
        };
        if facet == Facet::Class {
            for (class, _) in &mut counted {
                *class = ungrouped(class).into();
            }
        }
        // If every value was counted, there may be too many to look up their spellings, so the full list is used.
        let values = if is_complete && facet.is_folded() {
            self.all_values(searcher, facet)?
        } else {
            // The chosen classes must be among the values too, because the classes to show are found as their children.
            let chosen = query.filters.get(&facet).filter(|_| facet == Facet::Class);
            let keys = counted
                .iter()
                .map(|(key, _)| key)
                .chain(chosen.into_iter().flatten());
            self.values(searcher, facet, keys.cloned().collect())?
                .into()
        };
        let counts = counts_by_number(&values, &counted);
        Ok((values, counts))
    }

    /// The values that have these keys, each in its commonest spelling in the whole catalogue.
    pub fn values(
        &self,
        searcher: &Searcher,
        facet: Facet,
        keys: Vec<String>,
    ) -> Result<FacetValues> {
        let uncounted = |spellings: Vec<String>| {
            FacetValues::new(facet, spellings.iter().map(|text| (text.as_str(), 0)))
        };
        if !facet.is_folded() {
            return Ok(uncounted(keys));
        }
        let mut spellings = Vec::new();
        let mut unknown = Vec::new();
        for key in keys {
            match locked(&self.spellings).get(&(facet, key.clone())) {
                Some(spelling) => spellings.push(spelling.clone()),
                None => unknown.push(key),
            }
        }
        for keys in unknown.chunks(KEYS_AT_ONCE) {
            let field = name(FIELDS.facet(facet), Subfield::Grouped);
            let terms = json!({"field": field, "size": PAGE_SIZE, "include": in_groups(keys.iter().map(String::as_str))});
            let query = json!({"terms": {facet.field_name(): keys}});
            let aggregations = json!({"spellings": {"terms": terms}});
            let reply =
                searcher.search(&json!({"query": query, "size": 0, "aggs": aggregations}))?;
            let uses = buckets(&reply["aggregations"]["spellings"])
                .map(|(value, uses)| (ungrouped(text(value)), uses));
            let found = FacetValues::new(facet, uses);
            let mut cache = locked(&self.spellings);
            if cache.len() > MAX_CACHED_SPELLINGS {
                cache.clear();
            }
            for spelling in (0..found.len() as u32).map(|number| found.spelling(number)) {
                cache.insert((facet, facet.key(spelling).into()), spelling.into());
                spellings.push(spelling.into());
            }
        }
        Ok(uncounted(spellings))
    }

    /// Every value in the catalogue, with how many records have it.
    ///
    /// Listing them may take longer than any one request may wait. So the first request starts a thread that has no
    /// deadline, and each request waits for that thread only until its own deadline. A failed listing is started anew.
    pub fn all_values(&self, searcher: &Searcher, facet: Facet) -> Result<Arc<FacetValues>> {
        let listing = &self.listings[facet as usize];
        let mut state = locked(&listing.state);
        if matches!(*state, State::NotStarted | State::Done(Err(_))) {
            *state = State::Running;
            let (listing, mut searcher) = (listing.clone(), searcher.clone());
            searcher.set_deadline(None);
            std::thread::spawn(move || {
                let values = list_all_values(&searcher, facet);
                *locked(&listing.state) = State::Done(values.map(Arc::new));
                listing.done.notify_all();
            });
        }
        let time_left = searcher.cluster.retries.time_to_deadline();
        let (state, _) = listing
            .done
            .wait_timeout_while(state, time_left, |state| matches!(state, State::Running))
            .unwrap_or_else(PoisonError::into_inner);
        match &*state {
            State::Done(values) => values.clone(),
            _ => Err(searcher.cluster.client.unavailable(out_of_time())),
        }
    }
}

/// Lists a facet's values. Their totals are counted by key, apart from the spellings, since a record that has two
/// spellings of a value counts only once.
fn list_all_values(searcher: &Searcher, facet: Facet) -> Result<FacetValues> {
    let everything = json!({"match_all": {}});
    let totals = count_all(searcher, &everything, facet.field_name())?;
    let mut values = if facet.is_folded() {
        let field = name(FIELDS.facet(facet), Subfield::Grouped);
        let uses = count_all(searcher, &everything, &field)?;
        let uses = uses.iter().map(|(value, uses)| (ungrouped(value), *uses));
        FacetValues::new(facet, uses)
    } else {
        let uses = totals.iter().map(|(value, uses)| (value.as_str(), *uses));
        FacetValues::new(facet, uses)
    };
    values.totals = counts_by_number(&values, &totals);
    Ok(values)
}
