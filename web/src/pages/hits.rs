//! A hit as the results page shows it.

use std::collections::HashMap;

use lantai_index::Hit;
use lantai_index::engine::Engine;
use lantai_schema::Status;
use lantai_schema::text::is_han;

use super::map::footprints;
use super::{Frame, Link};
use crate::failure::Failure;

const SUMMARY_LENGTH: usize = 110;

/// Text in pieces, each marked as a match or not. Templates escape every piece, so no text becomes markup.
type Marked = Vec<(String, bool)>;

pub(super) struct ShownHit {
    pub address: String,
    pub title: Marked,
    pub id: String,
    pub subtitle: Option<String>,
    pub is_online: bool,
    pub kind: &'static str,
    /// Of a standard, and whether it is withdrawn.
    pub status: Option<(&'static str, bool)>,
    pub facts: Vec<String>,
    pub snippet_label: Option<&'static str>,
    pub snippet: Marked,
    /// The fonds, and the nearest record above.
    pub holders: Vec<Link>,
    pub boxes: String,
}

fn marked(text: &str, spans: Option<&Vec<[usize; 2]>>) -> Marked {
    let mut characters = text.chars();
    let mut at = 0;
    let mut pieces = Vec::new();
    for &[start, end] in spans.into_iter().flatten() {
        pieces.push((
            characters.by_ref().take(start.saturating_sub(at)).collect(),
            false,
        ));
        pieces.push((
            characters
                .by_ref()
                .take(end.saturating_sub(start))
                .collect(),
            true,
        ));
        at = end;
    }
    pieces.push((characters.collect(), false));
    pieces.retain(|(text, _): &(String, bool)| !text.is_empty());
    pieces
}

pub(super) fn shown_hits(
    hits: &[Hit],
    index: &Engine,
    frame: &Frame,
) -> Result<Vec<ShownHit>, Failure> {
    let ends = |hit: &Hit| -> Vec<String> {
        let ids = &hit.ancestor_ids;
        ids.first()
            .into_iter()
            .chain(ids.last().filter(|_| ids.len() > 1))
            .cloned()
            .collect()
    };
    let mut ids: Vec<String> = hits.iter().flat_map(ends).collect();
    ids.sort();
    ids.dedup();
    let titles: HashMap<String, String> = index
        .summaries(&ids)?
        .into_iter()
        .map(|record| (record.id, record.title))
        .collect();
    let show = |hit: &Hit| {
        let entry = &hit.entry;
        let creators = (!entry.creators.is_empty()).then(|| {
            entry.creators[..entry.creators.len().min(3)].join(
                if entry.creators[0].chars().any(is_han) {
                    "、"
                } else {
                    "; "
                },
            )
        });
        let scale = entry.scales.first().map(|scale| {
            index.label(
                lantai_index::facet::Facet::Scale,
                &scale.to_string(),
                frame.lang,
            )
        });
        let facts = [
            entry.code().map(String::from),
            entry.date.as_ref().map(|date| frame.date(date)),
            creators,
            entry.edition.clone(),
            entry
                .publisher
                .clone()
                .filter(|publisher| !entry.creators.contains(publisher)),
            scale,
        ];
        let summary = entry.summary.as_ref().map(|summary| {
            let cut = summary.chars().nth(SUMMARY_LENGTH).map(|_| '…');
            summary
                .chars()
                .take(SUMMARY_LENGTH)
                .chain(cut)
                .collect::<String>()
        });
        ShownHit {
            address: frame.record(&entry.id),
            id: entry.id.clone(),
            subtitle: entry.subtitle.clone(),
            is_online: !entry.urls.is_empty(),
            title: marked(&entry.title, hit.highlights.get("title")),
            kind: entry
                .level
                .map_or(entry.kind.label(), |level| level.label())
                .get(frame.lang),
            status: entry
                .status
                .map(|status| (status.label().get(frame.lang), status == Status::Withdrawn)),
            facts: facts.into_iter().flatten().collect(),
            snippet_label: hit.snippet_label.map(|label| label.get(frame.lang)),
            snippet: marked(
                hit.snippet
                    .as_ref()
                    .or(summary.as_ref())
                    .map_or("", |text| text),
                hit.highlights.get("snippet"),
            ),
            holders: ends(hit)
                .iter()
                .filter_map(|id| Some(Link::new(titles.get(id)?, frame.record(id))))
                .collect(),
            boxes: footprints(entry),
        }
    };
    Ok(hits.iter().map(show).collect())
}
