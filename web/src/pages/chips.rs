//! The chips above the results. A chip is a small label for one filter in force, and links to the same search without
//! that filter.

use lantai_index::engine::Engine;
use lantai_index::facet::Facet;

use super::details::box_text;
use super::{Frame, Link};
use crate::failure::Failure;

/// A chip for each facet value in the URL, then for the dates and the map area. A chip's text is the filter's value,
/// and its note is the filter's name.
pub(super) fn chips(index: &Engine, frame: &Frame) -> Result<Vec<Link>, Failure> {
    let parameters = &frame.parameters;
    let mut chips = Vec::new();
    for (name, value) in parameters.pairs() {
        let excluded = name.strip_prefix("not_");
        let facet_name = excluded.or(name.strip_prefix("all_")).unwrap_or(name);
        let Some(facet) = Facet::named(facet_name) else {
            continue;
        };
        let text = match facet {
            Facet::Parent | Facet::Within => index
                .summaries(&[value.into()])?
                .pop()
                .map_or(value.into(), |record| record.title),
            _ => index.label(facet, value, frame.lang),
        };
        let others = parameters.retaining(|other, given| (other, given) != (name, value));
        let negation = excluded.map_or("", |_| frame.say("不含", "Not "));
        let filter_name = format!("{negation}{}", facet.label().get(frame.lang));
        chips.push(Link::new(text, frame.search_url(&others)).with_note(filter_name));
    }
    let (from, to) = (frame.parameter("from"), frame.parameter("to"));
    if !from.is_empty() || !to.is_empty() {
        let url = frame.search_url(&parameters.without(&["from", "to"]));
        let text = date_filter_text(from, to);
        chips.push(Link::new(text, url).with_note(frame.say("时间", "Dates")));
    }
    if let Some(bbox) = parameters.get("bbox").and_then(|bbox| bbox.parse().ok()) {
        // The map stays open, but no longer searches as it moves, which would set a new area.
        let url = frame.search_url(&parameters.without(&["bbox", "follow"]).with("map", "1"));
        chips.push(Link::new(box_text(bbox), url).with_note(frame.say("地图范围", "Map area")));
    }
    Ok(chips)
}

/// The parameters `from` and `to` as one text, such as `1912 – 1949`. Either may be empty.
pub(super) fn date_filter_text(from: &str, to: &str) -> String {
    if from == to {
        from.into()
    } else {
        format!("{from} – {to}")
    }
}
