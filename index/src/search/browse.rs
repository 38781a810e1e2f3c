//! Walking the archival tree, and the headings from A to Z.

use std::time::Instant;

use lantai_schema::Lang;

use super::node::Node;
use super::order::{Candidate, text_key};
use super::{Ancestor, Query, Sort};
use crate::error::Result;
use crate::facet::Facet;
use crate::index::{Address, Index};

/// Where a page of children stands. Naming a record costs the same at any depth, which a page number would not.
#[derive(Clone, Copy, Debug)]
pub enum Anchor<'a> {
    Start,
    End,
    After(&'a str),
    Before(&'a str),
    Around(&'a str),
}

/// Some children of one record, in the order of their reference codes.
#[derive(Clone, Debug, Default)]
pub struct Siblings {
    pub records: Vec<Ancestor>,
    /// How many come before these.
    pub skipped: usize,
    pub total: usize,
}

#[derive(Clone, Debug)]
pub struct Heading {
    pub text: String,
    pub count: u64,
}

#[doc(hidden)]
impl Index {
    pub fn children(
        &self,
        parent: &str,
        anchor: Anchor<'_>,
        most: usize,
        deadline: Option<Instant>,
    ) -> Result<Siblings> {
        let query = Query {
            sort: Sort::Code,
            ..Query::bare(deadline)
        }
        .with_filter(Facet::Parent, parent);
        let lists = self
            .gather(&query, &Node::EVERYTHING, usize::MAX)?
            .take_lists();
        let key_of = |segment, candidate: &Candidate| {
            text_key(
                self,
                Address {
                    segment,
                    doc: candidate.doc,
                },
                Sort::Code,
            )
        };
        let (id, wanted_before) = match anchor {
            Anchor::Start => (None, 0),
            Anchor::End => (None, most),
            Anchor::After(id) => (Some(id), 0),
            Anchor::Before(id) => (Some(id), most),
            Anchor::Around(id) => (Some(id), most / 2),
        };
        let pivot = id
            .map(|id| self.find(id))
            .transpose()?
            .flatten()
            .map(|(address, _)| text_key(self, address, Sort::Code))
            .transpose()?;
        let (mut before, mut after, mut skipped) = (Vec::new(), Vec::new(), 0);
        for (segment, list) in lists.iter().enumerate() {
            let is_before = |key: &Vec<u8>, pivot: &Vec<u8>| {
                key < pivot || (key == pivot && matches!(anchor, Anchor::After(_)))
            };
            let split = match (&pivot, anchor) {
                (Some(pivot), _) => list.partition_point(|candidate| {
                    key_of(segment, candidate).is_ok_and(|key| is_before(&key, pivot))
                }),
                (None, Anchor::End) => list.len(),
                (None, _) => 0,
            };
            skipped += split;
            for (at, candidate) in list
                .iter()
                .enumerate()
                .take(split + most)
                .skip(split.saturating_sub(wanted_before))
            {
                let side = if at < split { &mut before } else { &mut after };
                side.push((
                    key_of(segment, candidate)?,
                    Address {
                        segment,
                        doc: candidate.doc,
                    },
                ));
            }
        }
        before.sort();
        after.sort();
        let before = &before[before.len().saturating_sub(wanted_before)..];
        let page = before
            .iter()
            .chain(&after)
            .take(most)
            .map(|(_, address)| Ok(self.brief(self.kept(*address)?)));
        Ok(Siblings {
            records: page.collect::<Result<_>>()?,
            skipped: skipped - before.len(),
            total: lists.iter().map(Vec::len).sum(),
        })
    }

    /// How many records have a value.
    pub fn count(&self, facet: Facet, value: &str) -> Result<u64> {
        let dictionary = self.dictionary(facet)?;
        Ok(dictionary.number(value).map_or(0, |number| {
            dictionary.totals(&self.segments)[number as usize].into()
        }))
    }

    /// The name of a filter's value.
    pub fn label(&self, facet: Facet, value: &str, lang: Lang) -> String {
        let spelling = self
            .dictionary(facet)
            .ok()
            .and_then(|dictionary| dictionary.spellings.get(dictionary.number(value)? as usize));
        facet
            .show(
                spelling.map_or(value, |spelling| spelling),
                &self.manifest,
                lang,
            )
            .1
    }

    /// The first letters in use, `#` for all that are none, each with how many headings it has.
    pub fn initials(&self, facet: Facet) -> Result<Vec<(char, usize)>> {
        let letters = self
            .dictionary(facet)?
            .alphabet(&self.segments)
            .chunk_by(|(a, _), (b, _)| a == b);
        Ok(letters
            .map(|headings| (headings[0].0.into(), headings.len()))
            .collect())
    }

    pub fn headings(
        &self,
        facet: Facet,
        initial: char,
        offset: usize,
        most: usize,
    ) -> Result<Vec<Heading>> {
        let dictionary = self.dictionary(facet)?;
        let (alphabet, totals) = (
            dictionary.alphabet(&self.segments),
            dictionary.totals(&self.segments),
        );
        let from = alphabet
            .partition_point(|&(letter, _)| char::from(letter) < initial)
            .saturating_add(offset);
        let page = alphabet
            .iter()
            .skip(from)
            .take(most)
            .take_while(|&&(letter, _)| char::from(letter) == initial);
        Ok(page
            .map(|&(_, number)| Heading {
                text: dictionary.spellings[number as usize].to_string(),
                count: totals[number as usize].into(),
            })
            .collect())
    }
}
