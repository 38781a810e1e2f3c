//! Places by name on the results page, and the way down the regions.

use lantai_index::Query;
use lantai_index::engine::Engine;
use lantai_index::facet::Facet;
use lantai_schema::message::grouped;
use lantai_schema::places::{Gazetteer, Locality};

use super::{Frame, Link};
use crate::failure::Failure;
use crate::parameters::Parameters;

/// Where the query is a place's name, the search for the maps that cover it and the records about it.
pub(super) fn offer(query: &Query, index: &Engine, frame: &Frame) -> Result<Option<Link>, Failure> {
    let localities = index.settings().rules.gazetteer().find(&query.text);
    let Some(locality) = localities
        .first()
        .filter(|_| !query.filters.contains_key(&Facet::Place))
    else {
        return Ok(None);
    };
    let mut at_place = Query::bare(None).with_filter(Facet::Place, &query.text);
    at_place.size = 0;
    let total = index.search(&at_place)?.total;
    let address = frame.search(&Parameters::of(&[("place", &query.text), ("map", "1")]));
    Ok((total > 0).then(|| Link::new(frame.place_name(locality), address).noted(grouped(total))))
}

/// Whether a region is one of the chosen divisions, holds one or lies in one. Once one is chosen, the list is of these.
pub(super) fn is_in_line_with(region: &str, chosen: &str) -> bool {
    let gazetteer = Gazetteer::built_in();
    let both = gazetteer.with_id(region).zip(gazetteer.with_id(chosen));
    both.is_some_and(|(region, chosen)| {
        gazetteer.is_within(region, chosen) || gazetteer.is_within(chosen, region)
    })
}

/// How many divisions hold a region.
pub(super) fn depth(region: &str) -> usize {
    let gazetteer = Gazetteer::built_in();
    gazetteer
        .with_id(region)
        .map_or(0, |division| gazetteer.lineage(division).count() - 1)
}

impl Frame {
    pub(super) fn place_name<'a>(&self, locality: &'a Locality) -> &'a str {
        self.lang
            .pick(locality.name.as_str(), locality.name_in_english())
    }
}
