//! The results page.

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
use super::facets::{self, Choice, Group};
use super::hits::{ShownHit, shown_hits};
use super::interpretation::{Interpretation, interpretations, successors};
use super::map::Map;
use super::timeline::Timeline;
use super::{Frame, Link, html, places};
use crate::failure::Failure;
use crate::parameters::Parameters;

#[derive(Template)]
#[template(path = "results.html")]
struct ResultsPage<'a> {
    page: &'a Frame,
    results: &'a Results,
    total: String,
    first_number: usize,
    hits: Vec<ShownHit>,
    groups: Vec<Group>,
    chips: Vec<Link>,
    /// The same words with no filters.
    unfiltered: String,
    correction: Option<Link>,
    interpretations: Vec<Interpretation>,
    successors: Vec<Link>,
    place: Option<Link>,
    timeline: Option<Timeline>,
    map: Option<Map>,
    /// Shows the map, or hides it.
    map_switch: Option<Link>,
    sorts: Vec<Choice>,
    paging: Paging,
    downloads: Vec<Link>,
}

#[derive(Default)]
pub(super) struct Paging {
    pub previous: Option<String>,
    /// A link with no address stands for the pages that are left out.
    pub pages: Vec<Choice>,
    pub next: Option<String>,
}

impl Paging {
    pub fn new(current: usize, last: usize, address: impl Fn(usize) -> String) -> Self {
        let mut numbers: Vec<usize> = [1, last]
            .into_iter()
            .chain(current.saturating_sub(2)..=current + 2)
            .filter(|page| (1..=last).contains(page))
            .collect();
        numbers.sort();
        numbers.dedup();
        let mut pages = Vec::new();
        for (at, &number) in numbers.iter().enumerate().filter(|_| last > 1) {
            pages.extend((at > 0 && numbers[at - 1] + 1 < number).then(|| Choice {
                link: Link::text("…"),
                is_chosen: false,
            }));
            pages.push(Choice {
                link: Link::new(number.to_string(), address(number)),
                is_chosen: number == current,
            });
        }
        Paging {
            previous: (current > 1).then(|| address(last.clamp(1, current - 1))),
            pages,
            next: (current < last).then(|| address(current + 1)),
        }
    }
}

pub(super) fn page(frame: &Frame, index: &Engine) -> Result<Response, Failure> {
    let parameters = &frame.parameters;
    let mut query = parameters.of_search().with("facets", "grid").query()?;
    query.lang = frame.lang;
    query.facets = facets::SHOWN
        .into_iter()
        .chain([Facet::Year, Facet::Point])
        .collect();
    query.facet_size = if parameters.get("more").is_some() {
        facets::ALL
    } else {
        facets::FOLDED + 1
    };
    query.counts_undated = true;
    facets::narrow_by_subject(&mut query);
    let facet_text = query.facet_text.take();
    let mut results = index.search(&query)?;
    query.counts_undated = false;
    // The text is sought in the one facet that is unfolded.
    if let Some(facet) = Facet::named(frame.given("more"))
        .filter(|facet| facet_text.is_some() && facets::SHOWN.contains(facet))
    {
        let mut sought = query.clone();
        (sought.facets, sought.facet_text) = (vec![facet], facet_text);
        (sought.offset, sought.size, sought.grid) = (0, 0, None);
        results.facets.extend(index.search(&sought)?.facets);
    }
    let size = parameters
        .get("size")
        .and_then(|size| size.parse().ok())
        .unwrap_or(Query::default().size)
        .max(1);
    let last_page = MAX_DEPTH.min(results.total as usize).div_ceil(size);
    let correction = results
        .did_you_mean
        .as_ref()
        .map(|text| Link::new(text, frame.search(&parameters.with("q", text))));

    let has_boxes = query.bbox.is_some()
        || results
            .facets
            .get("grid")
            .is_some_and(|cells| !cells.is_empty());
    let has_points = results
        .facets
        .get(Facet::Point.name())
        .is_some_and(|points| !points.is_empty());
    let are_mostly_maps = query.bbox.is_some()
        || parameters.get("near").is_some()
        || results
            .hits
            .iter()
            .filter(|hit| !hit.entry.boxes.is_empty())
            .count()
            * 2
            > results.hits.len();
    let shows_map = parameters
        .get("map")
        .map_or(are_mostly_maps, |shown| shown != "0");
    let (switch, shown) = if shows_map {
        (frame.say("收起地图", "Hide map"), "0")
    } else {
        (frame.say("显示地图", "Show map"), "1")
    };
    html(&ResultsPage {
        page: frame,
        total: grouped(results.total),
        first_number: query.offset + 1,
        hits: shown_hits(&results.hits, index, frame)?,
        groups: facets::groups(&results, &query, index, frame),
        chips: chips(index, frame)?,
        unfiltered: frame.search_for("q", &query.text),
        correction,
        interpretations: interpretations(&results, index, frame),
        successors: successors(&results, frame),
        place: places::offer(&query, index, frame)?,
        timeline: timeline(&results, &query, index, frame)?,
        map: shows_map.then(|| Map::for_search(parameters, "results").centred(index, frame)),
        map_switch: (has_boxes || has_points || shows_map)
            .then(|| Link::new(switch, frame.link("/", &parameters.with("map", shown)))),
        sorts: sorts(frame),
        paging: Paging::new(query.offset / size + 1, last_page, |page| {
            frame.link("/", &parameters.with("page", &page.to_string()))
        }),
        downloads: downloads(parameters, has_boxes, frame),
        results: &results,
    })
}

/// It shows the years outside the chosen range too, so that the range can be widened.
fn timeline(
    results: &Results,
    query: &Query,
    index: &Engine,
    frame: &Frame,
) -> Result<Option<Timeline>, Failure> {
    let undated = (query.from.is_some() || query.to.is_some()).then(|| {
        let mut query = query.clone();
        query.from = None;
        query.to = None;
        query.grid = None;
        query.offset = 0;
        query.size = 0;
        query.facets = vec![Facet::Year];
        index.search(&query)
    });
    let undated = undated.transpose()?;
    Ok(undated
        .as_ref()
        .unwrap_or(results)
        .facets
        .get(Facet::Year.name())
        .and_then(|years| Timeline::new(years, query, frame)))
}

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
    let choice = |(code, label): (_, Label)| {
        let link = Link::new(
            label.get(frame.lang),
            frame.search(&frame.parameters.with("sort", code)),
        );
        Choice {
            link,
            is_chosen: frame.parameters.get("sort").unwrap_or("relevance") == code,
        }
    };
    sorts.map(choice).into()
}

pub(super) fn downloads(search: &Parameters, has_boxes: bool, frame: &Frame) -> Vec<Link> {
    let search = search.of_search().without(&["page", "size"]);
    let link = |format: &Format| {
        Link::new(
            format.label().get(frame.lang),
            format!(
                "{}/api/export?{}",
                frame.base(),
                search.with("format", format.code()).encoded()
            ),
        )
    };
    Format::ALL
        .iter()
        .filter(|&&format| has_boxes || format != Format::GeoJson)
        .map(link)
        .collect()
}
