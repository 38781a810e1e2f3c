//! The home page: what is here.

use askama::Template;
use axum::response::Response;
use lantai_index::engine::Engine;
use lantai_index::facet::Facet;
use lantai_index::query::Sort;
use lantai_index::{FacetValue, Query};
use lantai_schema::Period;
use lantai_schema::message::grouped;

use super::facets::{Group, class_groups};
use super::map::Map;
use super::timeline::Timeline;
use super::{Frame, Link, html};
use crate::failure::Failure;
use crate::parameters::Parameters;

const FONDS: usize = 12;

#[derive(Template)]
#[template(path = "home.html")]
struct Home<'a> {
    page: &'a Frame,
    total: String,
    kinds: Vec<Link>,
    /// Each with its years.
    periods: Vec<(Link, String)>,
    timeline: Option<Timeline>,
    fonds: Vec<Fonds>,
    all_fonds: Option<Link>,
    classes: Vec<Group>,
    map: Option<Map>,
}

struct Fonds {
    link: Link,
    code: String,
    date: String,
    summary: String,
}

pub(super) fn page(frame: &Frame, index: &Engine) -> Result<Response, Failure> {
    let mut query = Query::bare(None);
    query.size = 0;
    query.lang = frame.lang;
    query.facets = vec![Facet::Kind, Facet::Period, Facet::Year, Facet::Class];
    let facets = index.search(&query)?.facets;
    let values = |facet: Facet| facets.get(facet.name()).map_or(&[][..], Vec::as_slice);
    let link = |facet: Facet, value: &FacetValue| {
        Link::new(&value.label, frame.search_for(facet.name(), &value.value))
            .noted(grouped(value.count))
    };
    let period = |period: &Period| {
        let years = period.years().map(|(first, last)| {
            format!(
                "{first}–{}",
                last.map(|last| last.to_string()).unwrap_or_default()
            )
        });
        Some((
            link(
                Facet::Period,
                values(Facet::Period)
                    .iter()
                    .find(|value| value.value == period.code())?,
            ),
            years.unwrap_or_default(),
        ))
    };

    let mut query = Query::bare(None).with_filter(Facet::Level, "fonds");
    query.size = FONDS;
    query.sort = Sort::Code;
    let found = index.search(&query)?;
    let mut fonds = Vec::new();
    for entry in found.hits.iter().map(|hit| &hit.entry) {
        fonds.push(Fonds {
            link: Link::new(&entry.title, frame.record(&entry.id))
                .noted(grouped(index.count(Facet::Within, &entry.id)?)),
            code: entry.code().unwrap_or_default().into(),
            date: entry
                .date
                .as_ref()
                .map(|date| {
                    format!(
                        "{}–{}",
                        date.from.year(),
                        date.to.map(|to| to.year().to_string()).unwrap_or_default()
                    )
                })
                .unwrap_or_default(),
            summary: entry
                .summary
                .iter()
                .flat_map(|summary| summary.chars())
                .take(200)
                .collect(),
        });
    }
    let every_fonds = frame.search(&Parameters::of(&[("level", "fonds"), ("sort", "id")]));
    html(&Home {
        page: frame,
        total: grouped(index.generation().records),
        kinds: values(Facet::Kind)
            .iter()
            .map(|value| link(Facet::Kind, value))
            .collect(),
        periods: Period::ALL.iter().filter_map(period).collect(),
        timeline: Timeline::new(values(Facet::Year), &query, frame),
        all_fonds: (found.total > FONDS as u64).then(|| {
            Link::new(frame.say("全部全宗", "All fonds"), every_fonds).noted(grouped(found.total))
        }),
        fonds,
        classes: class_groups(values(Facet::Class), &Parameters::default(), frame),
        map: index
            .has_boxes()
            .then(|| Map::for_search(&Parameters::default(), "home")),
    })
}
