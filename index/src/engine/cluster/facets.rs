//! Counting facets on a cluster.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use lantai_schema::say;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::client::out_of_time;
use super::mapping::{GROUP, Layer, PAGE, group, name};
use super::searcher::{Searcher, buckets};
use crate::collect::{FacetValues, MOST_CLASSES};
use crate::document::FIELDS;
use crate::error::{Error, Result};
use crate::facet::Facet;
use crate::query::Query;

/// How many of its commonest values each shard reports.
const VALUES_PER_SHARD: usize = 5000;
/// The most values of one facet that a server holds, to list them by letter or to search among them.
const MOST_LISTED: usize = 2_000_000;
const MOST_REMEMBERED: usize = 200_000;
/// Keys become a regular expression, which must stay small.
const KEYS_AT_ONCE: usize = 300;

/// Keys, each with a count.
type Counted = Vec<(String, u64)>;

/// What has been learned of a generation's facets as a whole.
#[derive(Default)]
pub(super) struct Facets {
    /// The commonest spelling of each key.
    spellings: Mutex<FxHashMap<(Facet, String), String>>,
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

impl Listing {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A regular expression for the values in some groups. It holds only hashes.
fn in_groups<'a>(keys: impl IntoIterator<Item = &'a str>) -> String {
    format!(
        "({}).*",
        Vec::from_iter(keys.into_iter().map(group)).join("|")
    )
}

fn text(key: &Value) -> &str {
    key.as_str().unwrap_or_default()
}

fn ungrouped(value: &str) -> &str {
    value.get(GROUP..).unwrap_or_default()
}

/// The aggregation for the values that a query may be shown. None if all have to be looked through.
pub(super) fn aggregation(facet: Facet, query: &Query) -> Option<Value> {
    let chosen = query.filters.get(&facet).map_or(&[][..], Vec::as_slice);
    let size = match facet {
        Facet::Class if query.facet_text.is_none() => MOST_CLASSES,
        Facet::Class | Facet::Year | Facet::Region => PAGE,
        _ if query.facet_text.is_some() => return None,
        _ => query.facet_size.max(1),
    };
    let mut terms = json!({"field": facet.field_name(), "size": size, "shard_size": size.max(VALUES_PER_SHARD)});
    if facet == Facet::Class {
        let top = chosen.is_empty().then_some("");
        terms["field"] = name(FIELDS.facet(facet), Layer::Grouped).into();
        terms["include"] = in_groups(chosen.iter().map(String::as_str).chain(top)).into();
    }
    Some(json!({"terms": terms}))
}

/// Every value of a field among the hits.
fn count_all(searcher: &Searcher, hits: &Value, field: &str) -> Result<Counted> {
    let mut counted = Vec::new();
    let source = json!({"value": {"terms": {"field": field}}});
    searcher.for_each_bucket(hits, None, vec![source], |key, count| {
        counted.push((text(&key["value"]).into(), count));
        (counted.len() <= MOST_LISTED).then_some(()).ok_or_else(|| {
            Error::other(say!(
                "{field} 的取值超过 {MOST_LISTED} 个，无法列出",
                "{field} has over {MOST_LISTED} values, which are too many to list"
            ))
        })
    })?;
    Ok(counted)
}

/// A shard that has not reported a value may still have it, so those that are shown are then counted again.
fn exact_counts(
    searcher: &Searcher,
    hits: &Value,
    mut asked: Value,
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
    asked["terms"]["include"] = buckets(answered).map(|(key, _)| key.clone()).collect();
    let reply = searcher.search(&json!({"query": hits, "size": 0, "aggs": {"again": asked}}))?;
    Ok(counted(&reply["aggregations"]["again"]))
}

fn in_order(values: &FacetValues, counted: &Counted) -> Vec<u32> {
    let mut counts = vec![0; values.len()];
    for (key, count) in counted {
        if let Some(number) = values.number_of_key(key) {
            counts[number as usize] = *count as u32;
        }
    }
    counts
}

impl Facets {
    /// The values to choose from, and their counts among the hits. `answered` is the reply to [`aggregation`].
    pub fn count(
        &self,
        searcher: &Searcher,
        facet: Facet,
        query: &Query,
        hits: &Value,
        answered: &Value,
    ) -> Result<(Arc<FacetValues>, Vec<u32>)> {
        let asked = aggregation(facet, query);
        let is_complete = asked.is_none();
        let mut counted = match asked {
            Some(asked) => exact_counts(searcher, hits, asked, answered)?,
            None => count_all(searcher, hits, facet.field_name())?,
        };
        if facet == Facet::Class {
            for (class, _) in &mut counted {
                *class = ungrouped(class).into();
            }
        }
        let values = if is_complete && facet.is_folded() {
            self.all_values(searcher, facet)?
        } else {
            // The classes that are shown are found by those above them.
            let chosen = query.filters.get(&facet).filter(|_| facet == Facet::Class);
            let keys = counted
                .iter()
                .map(|(key, _)| key)
                .chain(chosen.into_iter().flatten());
            self.values(searcher, facet, keys.cloned().collect())?
                .into()
        };
        let counts = in_order(&values, &counted);
        Ok((values, counts))
    }

    /// The values that have these keys, each in its commonest spelling in the whole catalogue.
    pub fn values(
        &self,
        searcher: &Searcher,
        facet: Facet,
        keys: Vec<String>,
    ) -> Result<FacetValues> {
        if !facet.is_folded() {
            return Ok(FacetValues::new(
                facet,
                keys.iter().map(|key| (key.as_str(), 0)),
            ));
        }
        let remembered = || {
            self.spellings
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let mut spellings = Vec::new();
        let mut unknown = Vec::new();
        for key in keys {
            match remembered().get(&(facet, key.clone())) {
                Some(spelling) => spellings.push(spelling.clone()),
                None => unknown.push(key),
            }
        }
        for keys in unknown.chunks(KEYS_AT_ONCE) {
            let field = name(FIELDS.facet(facet), Layer::Grouped);
            let terms = json!({"field": field, "size": PAGE, "include": in_groups(keys.iter().map(String::as_str))});
            let query = json!({"terms": {facet.field_name(): keys}});
            let reply = searcher.search(
                &json!({"query": query, "size": 0, "aggs": {"spellings": {"terms": terms}}}),
            )?;
            let uses = buckets(&reply["aggregations"]["spellings"])
                .map(|(value, uses)| (ungrouped(text(value)), uses));
            let found = FacetValues::new(facet, uses);
            let mut remembered = remembered();
            if remembered.len() > MOST_REMEMBERED {
                remembered.clear();
            }
            for spelling in (0..found.len() as u32).map(|number| found.spelling(number)) {
                remembered.insert((facet, facet.key(spelling).into()), spelling.into());
                spellings.push(spelling.into());
            }
        }
        Ok(FacetValues::new(
            facet,
            spellings.iter().map(|spelling| (spelling.as_str(), 0)),
        ))
    }

    /// Every value in the catalogue, with its total.
    ///
    /// Listing them may take longer than any one request may wait. So the first request starts a thread that has no
    /// deadline, and each request waits for that thread only until its own deadline. A failed listing is started anew.
    pub fn all_values(&self, searcher: &Searcher, facet: Facet) -> Result<Arc<FacetValues>> {
        let listing = &self.listings[facet as usize];
        let mut state = listing.state();
        if matches!(*state, State::NotStarted | State::Done(Err(_))) {
            *state = State::Running;
            let (listing, mut searcher) = (listing.clone(), searcher.clone());
            searcher.set_deadline(None);
            std::thread::spawn(move || {
                let values = list_all_values(&searcher, facet);
                *listing.state() = State::Done(values.map(Arc::new));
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

fn list_all_values(searcher: &Searcher, facet: Facet) -> Result<FacetValues> {
    let everything = json!({"match_all": {}});
    let totals = count_all(searcher, &everything, facet.field_name())?;
    let mut values = if facet.is_folded() {
        let field = name(FIELDS.facet(facet), Layer::Grouped);
        let uses = count_all(searcher, &everything, &field)?;
        let uses = uses.iter().map(|(value, uses)| (ungrouped(value), *uses));
        FacetValues::new(facet, uses)
    } else {
        let uses = totals.iter().map(|(value, uses)| (value.as_str(), *uses));
        FacetValues::new(facet, uses)
    };
    values.totals = in_order(&values, &totals);
    Ok(values)
}
