//! The home page, which shows a reader who has not searched yet what the catalogue holds: its kinds of record, periods,
//! fonds, map and classes. Each of these links to a search.

use askama::Template;
use axum::response::Response;
use lantai_index::engine::Engine;
use lantai_index::facet::Facet;
use lantai_index::query::Sort;
use lantai_index::{FacetValue, Query};
use lantai_schema::message::grouped;
use lantai_schema::{Entry, Period};

use super::facets::{Group, class_groups, counted_values};
use super::map::Map;
use super::timeline::Timeline;
use super::{Frame, Link, html};
use crate::failure::Failure;
use crate::parameters::Parameters;

const MAX_FONDS: usize = 12;
const MAX_SUMMARY_CHARS: usize = 200;

#[derive(Template)]
#[template(path = "home.html")]
struct Home<'a> {
    page: &'a Frame,
    total: String,
    kinds: Vec<Link>,
    /// The periods that have records, each with its years, such as `1912–1949`.
    periods: Vec<(Link, String)>,
    timeline: Option<Timeline>,
    fonds: Vec<Fonds>,
    /// The search for all fonds, if there are more than the page lists.
    all_fonds: Option<Link>,
    classes: Vec<Group>,
    map: Option<Map>,
}

struct Fonds {
    /// Its note is the number of records in the fonds.
    link: Link,
    code: String,
    years: String,
    summary: String,
}

pub(super) fn page(frame: &Frame, index: &Engine) -> Result<Response, Failure> {
    let mut everything = Query::bare();
    everything.size = 0;
    everything.lang = frame.lang;
    everything.facets = vec![Facet::Kind, Facet::Period, Facet::Year, Facet::Class];
    let counts = index.search(&everything)?;
    let values = |facet: Facet| counted_values(&counts, facet.name());
    let link = |facet: Facet, value: &FacetValue| {
        let url = frame.search_url_for(facet.name(), &value.value);
        Link::new(&value.label, url).with_count(value.count)
    };
    let kinds = values(Facet::Kind).iter();
    let periods = Period::ALL.iter().filter_map(|period| {
        let mut counted = values(Facet::Period).iter();
        let value = counted.find(|value| value.value == period.code())?;
        let years = period.years().map(|(first, last)| year_range(first, last));
        Some((link(Facet::Period, value), years.unwrap_or_default()))
    });

    let mut first_fonds = Query::bare().with_filter(Facet::Level, "fonds");
    first_fonds.size = MAX_FONDS;
    first_fonds.sort = Sort::Code;
    let found = index.search(&first_fonds)?;
    let fonds = found.hits.iter().map(|hit| fonds(&hit.entry, index, frame));
    let all_fonds = (found.total > MAX_FONDS as u64).then(|| {
        let url = frame.search_url(&Parameters::of(&[("level", "fonds"), ("sort", "id")]));
        Link::new(frame.say("全部全宗", "All fonds"), url).with_count(found.total)
    });

    let no_search = Parameters::default();
    html(&Home {
        page: frame,
        total: grouped(index.generation().records),
        kinds: kinds.map(|value| link(Facet::Kind, value)).collect(),
        periods: periods.collect(),
        timeline: Timeline::new(values(Facet::Year), &everything, frame),
        fonds: fonds.collect::<Result<_, _>>()?,
        all_fonds,
        classes: class_groups(values(Facet::Class), &no_search, frame),
        map: index
            .has_boxes()
            .then(|| Map::for_search(&no_search, "home")),
    })
}

fn fonds(entry: &Entry, index: &Engine, frame: &Frame) -> Result<Fonds, Failure> {
    let size = index.count(Facet::Within, &entry.id)?;
    let date = entry.date.as_ref();
    let years = date.map(|date| year_range(date.year(), date.to.map(|to| to.year())));
    let summary = entry.summary.as_deref().unwrap_or_default();
    Ok(Fonds {
        link: frame.record_link(&entry.title, &entry.id).with_count(size),
        code: entry.code().unwrap_or_default().into(),
        years: years.unwrap_or_default(),
        summary: summary.chars().take(MAX_SUMMARY_CHARS).collect(),
    })
}

/// `1912–1949`, or `1949–` if there is no last year.
fn year_range(first: i32, last: Option<i32>) -> String {
    let last = last.map(|last| last.to_string()).unwrap_or_default();
    format!("{first}–{last}")
}
