//! The results page. This file runs the search, and makes the controls around the hits: the sort orders, the switch for
//! the map, the paging and the downloads. The page's larger parts each have a file of their own.

use askama::Template;
use axum::response::Response;
use lantai_index::engine::Engine;
use lantai_index::facet::Facet;
use lantai_index::query::MAX_DEPTH;
use lantai_index::{Query, Results};
use lantai_schema::Label;
use lantai_schema::export::Format;
use lantai_schema::message::grouped;

use super::chips::chips;
use super::facets::{self, Group, counted_values};
use super::hits::{ShownHit, shown_hits};
use super::interpretation::{Interpretation, OtherNames, interpretations, other_names, successors};
use super::map::Map;
use super::paging::Paging;
use super::timeline::Timeline;
use super::{Choice, Frame, Link, html, places};
use crate::failure::Failure;
use crate::parameters::Parameters;

#[derive(Template)]
#[template(path = "results.html")]
struct ResultsPage<'a> {
    page: &'a Frame,
    results: &'a Results,
    /// The number of hits, with its digits grouped.
    total: String,
    /// The rank of the first hit on this page, counted from 1.
    first_number: usize,
    hits: Vec<ShownHit>,
    /// The lists of facet values.
    groups: Vec<Group>,
    chips: Vec<Link>,
    /// The URL of the same query without any filters.
    unfiltered_url: String,
    /// The search for "did you mean".
    correction: Option<Link>,
    interpretations: Vec<Interpretation>,
    other_names: Vec<OtherNames>,
    successors: Vec<Link>,
    /// If the query is the name of a place, the search for what lies there.
    place: Option<Link>,
    timeline: Option<Timeline>,
    map: Option<Map>,
    /// Shows the map, or hides it.
    map_switch: Option<Link>,
    sorts: Vec<Choice>,
    paging: Paging,
    downloads: Vec<Link>,
}

pub(super) fn page(frame: &Frame, index: &Engine) -> Result<Response, Failure> {
    let parameters = &frame.parameters;
    let (query, results) = search(index, frame)?;
    let correction = |text: &String| Link::new(text, frame.search_url(&parameters.with("q", text)));
    let has_boxes = query.bbox.is_some() || !counted_values(&results, "grid").is_empty();
    let has_points = !counted_values(&results, Facet::Point.name()).is_empty();
    let shows_map = shows_map(&results, &query, parameters);
    html(&ResultsPage {
        page: frame,
        total: grouped(results.total),
        first_number: query.offset + 1,
        hits: shown_hits(&results.hits, index, frame)?,
        groups: facets::groups(&results, &query, index, frame),
        chips: chips(index, frame)?,
        unfiltered_url: frame.search_url_for("q", &query.text),
        correction: results.did_you_mean.as_ref().map(correction),
        interpretations: interpretations(&results, index, frame),
        other_names: other_names(&results, frame),
        successors: successors(&results, frame),
        place: places::place_search(&query, index, frame)?,
        timeline: timeline(&results, &query, index, frame)?,
        map: shows_map.then(|| Map::for_search(parameters, "results").centred(index, frame)),
        map_switch: (has_boxes || has_points || shows_map).then(|| map_switch(shows_map, frame)),
        sorts: sorts(frame),
        paging: paging(&results, &query, frame),
        downloads: downloads(has_boxes, frame),
        results: &results,
    })
}

/// Runs the search that the URL asks for, with all the facets that the page needs. The query that is returned can be
/// reused for the page's further searches.
fn search(index: &Engine, frame: &Frame) -> Result<(Query, Results), Failure> {
    // The facet `grid` counts the hits' boxes in each cell of a map, and `Facet::Point` counts the places of hits that
    // have no box. Both are asked for only to learn whether a map would show anything. `grid` is no `Facet`, so it is
    // asked for by its parameter.
    let mut query = frame
        .parameters
        .search_only()
        .with("facets", "grid")
        .query()?;
    query.lang = frame.lang;
    query.facets = [&facets::SHOWN[..], &[Facet::Year, Facet::Point]].concat();
    query.facet_size = match frame.parameters.get("more") {
        Some(_) => facets::MAX_EXPANDED_VALUES,
        // The extra value shows whether a facet has more than are listed.
        None => facets::MAX_VALUES + 1,
    };
    facets::narrow_by_subject(&mut query);
    // `facet_text` is the parameter `facet_q`. The main search runs without it, for the reason given below.
    let facet_text = query.facet_text.take();
    // Counting the undated records costs a second search, so only the main search does it.
    query.counts_undated = true;
    let mut results = index.search(&query)?;
    query.counts_undated = false;

    // `facet_q` would filter the values of every facet, but is meant only for the expanded one. So that facet is
    // counted again by itself.
    let expanded =
        Facet::named(frame.parameter("more")).filter(|facet| facets::SHOWN.contains(facet));
    if let Some(facet) = expanded.filter(|_| facet_text.is_some()) {
        let mut facet_query = for_one_facet(&query, facet);
        facet_query.facet_text = facet_text;
        results.facets.extend(index.search(&facet_query)?.facets);
    }
    Ok((query, results))
}

/// The same search, asking for no hits and only the counts of one facet.
fn for_one_facet(query: &Query, facet: Facet) -> Query {
    let mut query = query.clone();
    query.facets = vec![facet];
    query.grid = None;
    query.offset = 0;
    query.size = 0;
    query
}

/// The parameter `map` decides whether the map is open. Without it, the map opens if the reader has named an area or a
/// place to go to, or if most hits on the page have a bounding box.
fn shows_map(results: &Results, query: &Query, parameters: &Parameters) -> bool {
    if let Some(shown) = parameters.get("map") {
        return shown != "0";
    }
    let hits = &results.hits;
    let with_boxes = hits
        .iter()
        .filter(|hit| !hit.entry.boxes.is_empty())
        .count();
    query.bbox.is_some() || parameters.get("near").is_some() || with_boxes * 2 > hits.len()
}

fn map_switch(shows_map: bool, frame: &Frame) -> Link {
    let (text, value) = if shows_map {
        (frame.say("收起地图", "Hide map"), "0")
    } else {
        (frame.say("显示地图", "Show map"), "1")
    };
    let url = frame.url_with("/", &frame.parameters.with("map", value));
    Link::new(text, url)
}

fn paging(results: &Results, query: &Query, frame: &Frame) -> Paging {
    // Paging reaches only the first `MAX_DEPTH` hits. `query.size` will not do here, because it is cut short on the
    // last page that can be reached.
    let size = frame.parameter("size").parse();
    let size = size.unwrap_or(Query::default().size).max(1);
    let last_page = MAX_DEPTH.min(results.total as usize).div_ceil(size);
    Paging::new(query.offset / size + 1, last_page, |page| {
        frame.url_with("/", &frame.parameters.with("page", &page.to_string()))
    })
}

/// The histogram of years. If the search has a range of dates, the years are counted again without it, so that the
/// reader sees what widening the range would bring.
fn timeline(
    results: &Results,
    query: &Query,
    index: &Engine,
    frame: &Frame,
) -> Result<Option<Timeline>, Failure> {
    let draw = |results: &Results| {
        Timeline::new(counted_values(results, Facet::Year.name()), query, frame)
    };
    if query.from.is_none() && query.to.is_none() {
        return Ok(draw(results));
    }
    let mut all_years = for_one_facet(query, Facet::Year);
    all_years.from = None;
    all_years.to = None;
    Ok(draw(&index.search(&all_years)?))
}

/// A link for each order that the hits can be put in.
fn sorts(frame: &Frame) -> Vec<Choice> {
    let sorts = [
        ("relevance", Label::new("相关度", "Relevance")),
        ("date", Label::new("最早", "Oldest")),
        ("-date", Label::new("最新", "Newest")),
        ("title", Label::new("题名", "Title")),
        ("id", Label::new("编号", "Code")),
        ("call-number", Label::new("索书号", "Call number")),
        ("added", Label::new("最近收录", "Newly added")),
    ];
    let current = frame.parameters.get("sort").unwrap_or("relevance");
    let choice = |(code, label): (_, Label)| {
        let url = frame.search_url(&frame.parameters.with("sort", code));
        Link::new(label.get(frame.lang), url).into_choice(code == current)
    };
    sorts.map(choice).into()
}

/// A link for each format in which all the hits can be downloaded. GeoJSON is offered only if some hit has a box.
fn downloads(has_boxes: bool, frame: &Frame) -> Vec<Link> {
    let search = frame.parameters.search_only().without(&["page", "size"]);
    let link = |format: &Format| {
        let query = search.with("format", format.code()).encoded();
        let url = format!("{}/api/export?{query}", frame.base_path());
        Link::new(format.label().get(frame.lang), url)
    };
    Format::ALL
        .iter()
        .filter(|&&format| has_boxes || format != Format::GeoJson)
        .map(link)
        .collect()
}
