//! What the results page needs from the gazetteer: the offer of a search by place when the query is a place's name, and
//! the nesting of regions, by which the region facet leads from a province down to its counties.

use lantai_index::Query;
use lantai_index::engine::Engine;
use lantai_index::facet::Facet;
use lantai_schema::places::Gazetteer;

use super::{Frame, Link};
use crate::failure::Failure;
use crate::parameters::Parameters;

/// If the query is a place's name, links to the search for the maps that cover the place and the records about it.
/// There is no link if that search would find nothing, or if the reader is filtering by place already.
pub(super) fn place_search(
    query: &Query,
    index: &Engine,
    frame: &Frame,
) -> Result<Option<Link>, Failure> {
    let localities = index.settings().rules.gazetteer().find(&query.text);
    let has_filter = query.filters.contains_key(&Facet::Place);
    let Some(locality) = localities.first().filter(|_| !has_filter) else {
        return Ok(None);
    };
    let mut at_place = Query::bare().with_filter(Facet::Place, &query.text);
    at_place.size = 0;
    let total = index.search(&at_place)?.total;
    let name = frame
        .lang
        .pick(locality.name.as_str(), locality.name_in_english());
    let url = frame.search_url(&Parameters::of(&[("place", &query.text), ("map", "1")]));
    Ok((total > 0).then(|| Link::new(name, url).with_count(total)))
}

/// Whether two regions, given by their codes, are the same division or one lies inside the other.
pub(super) fn are_nested(a: &str, b: &str) -> bool {
    let gazetteer = Gazetteer::built_in();
    let both = gazetteer.with_id(a).zip(gazetteer.with_id(b));
    both.is_some_and(|(a, b)| gazetteer.is_within(a, b) || gazetteer.is_within(b, a))
}

/// How many divisions lie above a region. It is 0 for a region that is not in the gazetteer.
pub(super) fn region_depth(region: &str) -> usize {
    let gazetteer = Gazetteer::built_in();
    gazetteer
        .with_id(region)
        .map_or(0, |division| gazetteer.lineage(division).count() - 1)
}
