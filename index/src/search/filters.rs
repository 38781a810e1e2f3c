//! Narrowing a segment's records by date, box and facet values.

use std::borrow::Cow;

use lantai_schema::{GeoBox, PartialDate};

use super::Dictionary;
use super::evaluation::Evaluation;
use super::node::Node;
use super::query::{BoxRelation, Query};
use super::scored::Scored;
use crate::error::Result;
use crate::facet::Facet;
use crate::index::Index;
use crate::segment::{Doc, Segment, select, selected};

/// In millionths of a degree.
const HALF_TURN: i32 = 180_000_000;

/// The first and last day of a range whose ends may be open. It overlaps every date, and not the lack of one.
pub(super) fn days(from: Option<PartialDate>, to: Option<PartialDate>) -> [i32; 2] {
    [
        from.map_or(i32::MIN + 1, PartialDate::first_day),
        to.map_or(i32::MAX - 1, PartialDate::last_day),
    ]
}

pub(super) fn overlaps(segment: &Segment, [from, to]: [i32; 2]) -> impl Fn(Doc) -> bool {
    let days = &*segment.days;
    move |doc| meet(days[usize::from(doc)], [from, to])
}

#[inline]
fn meet([first, last]: [i32; 2], [from, to]: [i32; 2]) -> bool {
    (first <= to) & (last >= from)
}

/// The records that overlap some days. Reading the dates in a row is faster than asking for each record's.
fn of_days(segment: &Segment, days: [i32; 2]) -> Vec<Doc> {
    let mut docs = Vec::with_capacity(segment.days.len());
    select(
        &segment.days,
        |&own| meet(own, days),
        |doc| docs.push(doc as Doc),
    );
    if segment.records.has_deletions() {
        selected(&docs, |&doc| segment.records.is_live(doc))
    } else {
        docs
    }
}

/// The records that have a box in the relation to `bbox`, scored by how well their best one fits it.
fn in_box(segment: &Segment, bbox: GeoBox, relation: BoxRelation) -> Scored {
    let (mut found, docs, boxes) = (Scored::default(), &*segment.box_docs, &*segment.boxes);
    // In every relation the boxes meet, which a few comparisons rule out for most.
    let [west, south, east, north] = bbox.to_micro();
    let is_plain = west <= east && west.abs().max(east.abs()) < HALF_TURN;
    let may_meet = |&[own_west, own_south, own_east, own_north]: &[i32; 4]| {
        (own_south <= north)
            & (own_north >= south)
            & (!is_plain | (own_west > own_east) | ((own_west <= east) & (own_east >= west)))
    };
    select(boxes, may_meet, |at| {
        let (doc, own) = (docs[at], GeoBox::from_micro(boxes[at]));
        let matches = match relation {
            BoxRelation::Intersects => bbox.intersects(&own),
            BoxRelation::Within => bbox.contains(&own),
            BoxRelation::Contains => own.contains(&bbox),
        };
        if matches && segment.records.is_live(doc) {
            match found
                .scores
                .last_mut()
                .filter(|_| found.docs.last() == Some(&doc))
            {
                Some(best) => *best = best.max(bbox.fit(&own)),
                None => found.push(doc, bbox.fit(&own)),
            }
        }
    });
    found
}

/// Records in order, with scores unless nothing ranks them.
#[derive(Clone)]
pub(super) enum Matches<'a> {
    Unranked(Cow<'a, [Doc]>),
    Ranked(Scored),
}

impl Matches<'_> {
    pub fn docs(&self) -> &[Doc] {
        match self {
            Matches::Unranked(docs) => docs,
            Matches::Ranked(scored) => &scored.docs,
        }
    }

    #[inline]
    pub fn retain(&mut self, keep: impl Fn(Doc) -> bool) {
        match self {
            Matches::Ranked(scored) => scored.retain(keep),
            Matches::Unranked(docs) => *docs = selected(docs, |&doc| keep(doc)).into(),
        }
    }
}

/// A query's filters, with their values looked up.
pub(super) struct Filters<'a> {
    index: &'a Index,
    query: &'a Query,
    /// The numbers that each facet may have.
    wanted: Vec<(Facet, &'a Dictionary, Vec<u32>)>,
}

/// What a segment gives.
pub(super) struct Found<'a> {
    pub hits: Matches<'a>,
    /// For each counted facet that is also a filter, the records that pass all the others.
    pub unfiltered: Vec<(Facet, Matches<'a>)>,
}

impl<'a> Filters<'a> {
    pub fn new(index: &'a Index, query: &'a Query) -> Result<Self> {
        let mut wanted = Vec::new();
        for (&facet, values) in &query.filters {
            let dictionary = index.dictionary(facet)?;
            wanted.push((
                facet,
                dictionary,
                values
                    .iter()
                    .filter_map(|value| dictionary.number(value))
                    .collect(),
            ));
        }
        Ok(Filters {
            index,
            query,
            wanted,
        })
    }

    /// Scores are right only above `bar`.
    pub fn find(&self, number: usize, plan: &Node, bar: Option<f32>) -> Result<Found<'a>> {
        let (query, segment) = (self.query, &self.index.segments[number]);
        let mut tests = Vec::new();
        for (facet, dictionary, wanted) in &self.wanted {
            let numbers = dictionary.numbers(number);
            let test = segment
                .column(*facet)
                .having(|own| wanted.contains(&numbers[own as usize]));
            // The class facet counts what is below the chosen classes, which their own filter passes.
            let is_counted = query.facets.contains(facet) && *facet != Facet::Class;
            if test.is_none() && !is_counted {
                return Ok(Found {
                    hits: Matches::Unranked(Cow::Borrowed(&[])),
                    unfiltered: Vec::new(),
                });
            }
            tests.push((*facet, is_counted, test));
        }
        let mut days =
            (query.from.is_some() || query.to.is_some()).then(|| days(query.from, query.to));
        let mut hits = match (
            query.bbox.map(|bbox| in_box(segment, bbox, query.relation)),
            *plan == Node::EVERYTHING,
        ) {
            (None, true) => {
                Matches::Unranked(days.take().map_or(segment.visible().into(), |days| {
                    of_days(segment, days).into()
                }))
            }
            (Some(in_box), true) => Matches::Ranked(in_box),
            (in_box, false) => {
                let among = in_box.as_ref().map(|found| &found.docs[..]);
                Matches::Ranked(
                    Evaluation::new(self.index, number, query.deadline, days)
                        .matches_above(plan, among, bar)?,
                )
            }
        };
        days.into_iter()
            .for_each(|days| hits.retain(overlaps(segment, days)));
        let apply = |matches: &mut Matches<'_>, except: Option<Facet>| {
            for (_, _, test) in tests.iter().filter(|(facet, ..)| Some(*facet) != except) {
                matches.retain(|doc| test.as_ref().is_some_and(|has| has(doc)));
            }
        };
        let counted = tests.iter().filter(|(_, is_counted, _)| *is_counted);
        let mut unfiltered: Vec<_> = counted
            .map(|&(facet, ..)| (facet, Matches::Unranked(hits.docs().to_vec().into())))
            .collect();
        unfiltered
            .iter_mut()
            .for_each(|(facet, matches)| apply(matches, Some(*facet)));
        apply(&mut hits, None);
        Ok(Found { hits, unfiltered })
    }
}
