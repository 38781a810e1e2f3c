//! The filters in force, each as a link that lifts it.

use lantai_index::engine::Engine;
use lantai_index::facet::Facet;

use super::{Frame, Link};
use crate::failure::Failure;

/// Each link's note is the name of the filter that it lifts.
pub(super) fn chips(index: &Engine, frame: &Frame) -> Result<Vec<Link>, Failure> {
    let parameters = &frame.parameters;
    let mut chips = Vec::new();
    for (name, value) in parameters.pairs() {
        let excluded = name.strip_prefix("not_");
        let Some(facet) = Facet::named(excluded.or(name.strip_prefix("all_")).unwrap_or(name))
        else {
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
        let negation = if excluded.is_some() {
            frame.say("不含", "Not ")
        } else {
            ""
        };
        chips.push(
            Link::new(text, frame.search(&others))
                .noted(format!("{negation}{}", facet.label().get(frame.lang))),
        );
    }
    let from = frame.given("from");
    let to = frame.given("to");
    if !from.is_empty() || !to.is_empty() {
        let text = if from == to {
            from.into()
        } else {
            format!("{from} – {to}")
        };
        chips.push(
            Link::new(text, frame.search(&parameters.without(&["from", "to"])))
                .noted(frame.say("时间", "Dates")),
        );
    }
    if let Some(bbox) = parameters.get("bbox").and_then(|bbox| bbox.parse().ok()) {
        let others = parameters.without(&["bbox", "follow"]).with("map", "1");
        chips.push(
            Link::new(super::details::extent(bbox), frame.search(&others))
                .noted(frame.say("地图范围", "Map area")),
        );
    }
    Ok(chips)
}
