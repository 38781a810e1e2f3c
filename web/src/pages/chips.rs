//! The chips above the results. A chip is a small label for one filter in force, and links to the same search without
//! that filter.

use lantai_index::engine::Engine;
use lantai_index::facet::Facet;

use super::details::box_text;
use super::{Frame, Link};
use crate::failure::Failure;

/// A chip for each facet value in the URL, then for the dates and the map area. A chip's text is the filter's value,
/// and its note is the filter's name.
pub(super) fn chips(engine: &Engine, frame: &Frame) -> Result<Vec<Link>, Failure> {
    let parameters = &frame.parameters;
    let mut chips = Vec::new();
    for (name, value) in parameters.pairs() {
        // `not_kind=map` excludes a value. `all_subject=…` requires its value as `subject=…` does, and differs only
        // in how it combines with others, so its chip is an ordinary one.
        let unprefixed = name.strip_prefix("not_").or(name.strip_prefix("all_"));
        let facet_name = unprefixed.unwrap_or(name);
        let Some(facet) = Facet::named(facet_name) else {
            continue;
        };
        let text = match facet {
            // The value is the id of the hits' parent, or of any ancestor. Show that record's title.
            Facet::Parent | Facet::Within => engine
                .summaries(&[value.into()])?
                .pop()
                .map_or(value.into(), |record| record.title),
            _ => engine.label(facet, value, frame.lang),
        };
        let others = parameters
            .retaining(|other_name, other_value| (other_name, other_value) != (name, value));
        let negation = if name.starts_with("not_") {
            frame.say("不含", "Not ")
        } else {
            ""
        };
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
        // `follow` makes every move of the map search the area in view. Drop it too, or the next move would set a new
        // area. `map` keeps the map open.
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
