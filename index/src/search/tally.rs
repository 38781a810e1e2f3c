//! Counting a facet over the hits, and choosing the values to show.

use std::cmp::Reverse;

use lantai_schema::ClassNumber;

use super::filters::Found;
use super::{Dictionary, FacetValue, Query};
use crate::error::Result;
use crate::facet::Facet;
use crate::index::Index;

/// The most classes listed side by side.
const MOST_CLASSES: usize = 1000;

#[derive(Clone)]
pub(super) struct Tally<'a> {
    /// As it is asked for.
    pub facet: Facet,
    column: Facet,
    dictionary: &'a Dictionary,
    counts: Vec<u32>,
}

impl<'a> Tally<'a> {
    pub fn new(index: &'a Index, query: &Query, facet: Facet) -> Result<Self> {
        let column = if facet == Facet::Class && !query.filters.contains_key(&facet) {
            Facet::TopClass
        } else {
            facet
        };
        Ok(Tally {
            facet,
            column,
            dictionary: index.dictionary(column)?,
            counts: Vec::new(),
        })
    }

    pub fn count(&mut self, index: &Index, number: usize, found: &Found<'_>) {
        let docs = found
            .unfiltered
            .iter()
            .find(|(facet, _)| *facet == self.facet)
            .map_or(&found.hits, |(_, matches)| matches)
            .docs();
        if docs.is_empty() {
            return;
        }
        if self.counts.is_empty() {
            self.counts = vec![0; self.dictionary.spellings.len()];
        }
        let are_all = docs.len() == index.manifest.segments[number].records;
        index.segments[number].column(self.column).count(
            docs,
            are_all,
            self.dictionary.numbers(number),
            &mut self.counts,
        );
    }

    pub fn add(&mut self, other: Tally<'_>) {
        if self.counts.is_empty() {
            self.counts = other.counts;
        } else {
            self.counts
                .iter_mut()
                .zip(other.counts)
                .for_each(|(count, more)| *count += more);
        }
    }

    pub fn values(&self, index: &Index, query: &Query) -> Vec<FacetValue> {
        let spelling = |number: u32| &*self.dictionary.spellings[number as usize];
        let counted = (0..)
            .zip(self.counts.iter().copied())
            .filter(|&(_, count)| count > 0);
        let mut shown: Vec<(u32, u32)>;
        match self.column {
            Facet::Year => {
                shown = counted.collect();
                shown.sort_by_cached_key(|&(number, _)| spelling(number).parse::<i32>().ok());
            }
            Facet::Class | Facet::TopClass => {
                let chosen: Vec<Option<u32>> = query
                    .filters
                    .get(&Facet::Class)
                    .into_iter()
                    .flatten()
                    .map(|class| self.dictionary.number(class))
                    .collect();
                let is_listed = |&(number, _): &(u32, u32)| {
                    chosen.is_empty()
                        || self.dictionary.parents()[number as usize]
                            .is_some_and(|parent| chosen.contains(&Some(parent)))
                };
                shown = self.commonest(counted.filter(is_listed), MOST_CLASSES);
                shown.sort_by_cached_key(|&(number, _)| {
                    spelling(number).parse::<ClassNumber>().ok()
                });
            }
            _ => shown = self.commonest(counted, query.facet_size),
        }
        let value = |(number, count): (u32, u32)| {
            let (value, label) = self
                .column
                .show(spelling(number), &index.manifest, query.lang);
            FacetValue {
                value: value.into(),
                label,
                count: count.into(),
            }
        };
        shown.into_iter().map(value).collect()
    }

    /// Equal counts go by the value's number, which a generation does not change.
    fn commonest(&self, counted: impl Iterator<Item = (u32, u32)>, most: usize) -> Vec<(u32, u32)> {
        let best = super::order::smallest(
            counted.map(|(number, count)| (Reverse(count), number)),
            most,
        );
        best.into_iter()
            .map(|(Reverse(count), number)| (number, count))
            .collect()
    }
}
