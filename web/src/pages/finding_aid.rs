//! A fonds or file with all that is in it, to print or to download as EAD.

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

/// It is made in memory, and this is already a thousand printed pages.
const MOST_RECORDS: u64 = 30_000;

#[derive(Template)]
#[template(path = "finding_aid.html")]
struct FindingAid<'a> {
    page: &'a Frame,
    entry: &'a Entry,
    components: &'a [(usize, Entry)],
}

pub(crate) async fn finding_aid(frame: Frame, id: Result<Path<String>, PathRejection>) -> Response {
    frame.serve(|frame, index| {
        let id = id.map_err(|_| Failure::NotFound)?;
        let entry = &index.full_record(&id)?.ok_or(Failure::NotFound)?.entry;
        // A long list is as much work as an export.
        let _permit = frame
            .context
            .app
            .exports
            .try_acquire()
            .map_err(|_| Failure::Busy)?;
        let components = &block_in_place(|| components(entry, index))?;
        if frame.given("format") == "ead" {
            return Ok(download(
                "application/xml",
                "finding-aid.xml",
                ead(entry, components).into(),
            ));
        }
        html(&FindingAid {
            page: frame,
            entry,
            components,
        })
    })
}

/// In reading order, each with its depth from 1.
fn components(top: &Entry, index: &Engine) -> Result<Vec<(usize, Entry)>, Failure> {
    if index.count(Facet::Within, &top.id)? > MOST_RECORDS {
        return Err(Failure::TooLong);
    }
    let mut query = Query::bare(None).with_filter(Facet::Within, &top.id);
    query.sort = Sort::Code;
    let mut children: HashMap<String, Vec<Entry>> = HashMap::new();
    for record in index.export(&query)? {
        let entry = record?.entry;
        children
            .entry(entry.parent.clone().unwrap_or_default())
            .or_default()
            .push(entry);
    }
    let mut below = |id: &str, depth: usize| {
        let entries = children.remove(id).unwrap_or_default();
        entries
            .into_iter()
            .rev()
            .map(move |entry| (depth + 1, entry))
    };
    let mut waiting: Vec<(usize, Entry)> = below(&top.id, 0).collect();
    let mut listed = Vec::new();
    while let Some((depth, entry)) = waiting.pop() {
        waiting.extend(below(&entry.id, depth));
        listed.push((depth, entry));
    }
    Ok(listed)
}
