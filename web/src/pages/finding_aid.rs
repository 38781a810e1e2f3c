//! `/finding-aid/ID`: a fonds, series or file with every record below it, as a page to print or as EAD to download.

use std::collections::HashMap;

use askama::Template;
use axum::extract::Path;
use axum::extract::rejection::PathRejection;
use axum::response::Response;
use lantai_index::Query;
use lantai_index::engine::Engine;
use lantai_index::facet::Facet;
use lantai_index::query::Sort;
use lantai_schema::Entry;
use lantai_schema::export::ead;
use tokio::task::block_in_place;

use super::{Frame, download, html};
use crate::failure::Failure;

/// A finding aid is made in memory, and this many records already fill a thousand printed pages.
const MAX_RECORDS: u64 = 30_000;

#[derive(Template)]
#[template(path = "finding_aid.html")]
struct FindingAid<'a> {
    page: &'a Frame,
    entry: &'a Entry,
    /// The records below `entry`, in the order of the page, each with its depth.
    components: &'a [(usize, Entry)],
}

pub(crate) async fn finding_aid(frame: Frame, id: Result<Path<String>, PathRejection>) -> Response {
    frame.serve(|frame, index| {
        let id = id.map_err(|_| Failure::NotFound)?;
        let entry = &index.full_record(&id)?.ok_or(Failure::NotFound)?.entry;
        // A long finding aid is as much work as an export, so it counts against the same limit.
        let exports = &frame.context.app.exports;
        let _permit = exports.try_acquire().map_err(|_| Failure::Busy)?;
        let components = &block_in_place(|| components(entry, index))?;
        if frame.parameter("format") == "ead" {
            let bytes = ead(entry, components).into();
            return Ok(download("application/xml", "finding-aid.xml", bytes));
        }
        html(&FindingAid {
            page: frame,
            entry,
            components,
        })
    })
}

/// All the descendants of `top`, each with its depth, which is 1 for a child. Every record is followed by its own
/// descendants, and siblings are in the order of their codes.
fn components(top: &Entry, index: &Engine) -> Result<Vec<(usize, Entry)>, Failure> {
    // The facet `Within` holds the ids of all of a record's ancestors, so it selects everything below `top`.
    if index.count(Facet::Within, &top.id)? > MAX_RECORDS {
        return Err(Failure::FindingAidTooLong);
    }
    let mut query = Query::bare().with_filter(Facet::Within, &top.id);
    query.sort = Sort::Code;
    let mut children: HashMap<String, Vec<Entry>> = HashMap::new();
    for record in index.export(&query)? {
        let entry = record?.entry;
        children
            .entry(entry.parent.clone().unwrap_or_default())
            .or_default()
            .push(entry);
    }
    // Walk the tree depth first. Children go onto the stack in reverse, so that the first child comes off first.
    let mut children_of = |id: &str, depth: usize| {
        let reversed = children.remove(id).unwrap_or_default().into_iter().rev();
        reversed.map(move |entry| (depth + 1, entry))
    };
    let mut stack: Vec<(usize, Entry)> = children_of(&top.id, 0).collect();
    let mut listed = Vec::new();
    while let Some((depth, entry)) = stack.pop() {
        stack.extend(children_of(&entry.id, depth));
        listed.push((depth, entry));
    }
    Ok(listed)
}
