//! Prepares each hit for the results page: its title and snippet with the matches marked, a line of facts, and links to
//! the records above it in its fonds.

use std::collections::HashMap;

use lantai_index::Hit;
use lantai_index::engine::Engine;
use lantai_index::facet::Facet;
use lantai_schema::text::is_han;
use lantai_schema::{Entry, Status};

use super::map::footprints;
use super::{Frame, Link};
use crate::failure::Failure;

const MAX_SUMMARY_CHARS: usize = 110;
const MAX_CREATORS: usize = 3;

/// A piece of a title or a snippet. Matches are kept as pieces, and not as `<mark>` tags in the text, so that the
/// template can escape all text and none of it can become markup.
pub(super) struct Piece {
    pub text: String,
    pub is_match: bool,
}

pub(super) struct ShownHit {
    pub url: String,
    pub title: Vec<Piece>,
    pub id: String,
    pub subtitle: Option<String>,
    pub is_online: bool,
    /// The name of the record's archival level or, if it has none, of its kind.
    pub kind: &'static str,
    /// A standard's status, such as "Current".
    pub status: Option<&'static str>,
    /// Whether that status is "Withdrawn". This has nothing to do with `lantai withdraw`.
    pub is_withdrawn: bool,
    pub facts: Vec<String>,
    /// The name of the field that the snippet comes from.
    pub snippet_label: Option<&'static str>,
    /// The text that shows why the record matched or, failing that, the start of its summary.
    pub snippet: Vec<Piece>,
    /// The top of the record's tree and its parent.
    pub ancestors: Vec<Link>,
    /// Where the map draws the record.
    pub boxes: String,
}

pub(super) fn shown_hits(
    hits: &[Hit],
    index: &Engine,
    frame: &Frame,
) -> Result<Vec<ShownHit>, Failure> {
    // Hits often share their ancestors, so all the titles are fetched in one call.
    let mut ids: Vec<String> = hits.iter().flat_map(top_and_parent).cloned().collect();
    ids.sort();
    ids.dedup();
    let titles: HashMap<String, String> = index
        .summaries(&ids)?
        .into_iter()
        .map(|record| (record.id, record.title))
        .collect();
    let show = |hit: &Hit| {
        let entry = &hit.entry;
        let kind = entry
            .level
            .map_or(entry.kind.label(), |level| level.label());
        let snippet = hit.snippet.clone().or_else(|| short_summary(entry));
        ShownHit {
            url: frame.record_url(&entry.id),
            title: pieces(&entry.title, hit.highlights.get("title")),
            id: entry.id.clone(),
            subtitle: entry.subtitle.clone(),
            is_online: !entry.urls.is_empty(),
            kind: kind.get(frame.lang),
            status: entry.status.map(|status| status.label().get(frame.lang)),
            is_withdrawn: entry.status == Some(Status::Withdrawn),
            facts: facts(entry, index, frame),
            snippet_label: hit.snippet_label.map(|label| label.get(frame.lang)),
            snippet: pieces(&snippet.unwrap_or_default(), hit.highlights.get("snippet")),
            ancestors: top_and_parent(hit)
                .filter_map(|id| Some(frame.record_link(titles.get(id)?, id)))
                .collect(),
            boxes: footprints(entry),
        }
    };
    Ok(hits.iter().map(show).collect())
}

/// The ids of a hit's first and last ancestors. A hit with one ancestor gives one id.
fn top_and_parent(hit: &Hit) -> impl Iterator<Item = &String> {
    let mut ids = hit.ancestor_ids.iter();
    ids.next().into_iter().chain(ids.next_back())
}

/// The line under a hit's title: whichever it has of its code, date, first creators, edition, publisher and scale.
fn facts(entry: &Entry, index: &Engine, frame: &Frame) -> Vec<String> {
    let creators = entry.creators.first().map(|first| {
        // Chinese lists names with the enumeration comma.
        let separator = if first.chars().any(is_han) {
            "、"
        } else {
            "; "
        };
        entry.creators[..entry.creators.len().min(MAX_CREATORS)].join(separator)
    });
    let publisher = entry.publisher.clone();
    let scale = entry.scales.first().map(u32::to_string);
    let facts = [
        entry.code().map(String::from),
        entry.date.as_ref().map(|date| frame.date(date)),
        creators,
        entry.edition.clone(),
        publisher.filter(|publisher| !entry.creators.contains(publisher)),
        scale.map(|scale| index.label(Facet::Scale, &scale, frame.lang)),
    ];
    facts.into_iter().flatten().collect()
}

fn short_summary(entry: &Entry) -> Option<String> {
    let mut characters = entry.summary.as_ref()?.chars();
    let mut summary: String = characters.by_ref().take(MAX_SUMMARY_CHARS).collect();
    summary.extend(characters.next().map(|_| '…'));
    Some(summary)
}

/// Cuts a text at its matches, each of which is a start and an end in characters. No piece is empty.
fn pieces(text: &str, matches: Option<&Vec<[usize; 2]>>) -> Vec<Piece> {
    let mut characters = text.chars();
    let mut pieces = Vec::new();
    let mut take = |length: usize, is_match| {
        let text: String = characters.by_ref().take(length).collect();
        if !text.is_empty() {
            pieces.push(Piece { text, is_match });
        }
    };
    let mut offset = 0;
    for &[start, end] in matches.into_iter().flatten() {
        take(start.saturating_sub(offset), /* is_match */ false);
        take(end.saturating_sub(start), /* is_match */ true);
        offset = end;
    }
    take(usize::MAX, /* is_match */ false);
    pieces
}
