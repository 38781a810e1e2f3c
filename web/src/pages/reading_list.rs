//! A reader's list. The browser keeps only ids, so a record that has been closed since is no longer shown.

use askama::Template;
use axum::response::Response;
use lantai_index::engine::{Engine, FullRecord};
use lantai_schema::Entry;
use lantai_schema::export::{Audience, Exporter, Format, Outgoing};
use lantai_schema::formats::Charset;
use lantai_schema::say;

use super::{Frame, download, html};
use crate::failure::Failure;

/// `reading-list.js` keeps to this too.
const MOST_RECORDS: usize = 100;

#[derive(Template)]
#[template(path = "reading_list.html")]
struct ReadingList<'a> {
    page: &'a Frame,
    records: &'a [FullRecord],
    /// How many ids are no longer in the catalogue.
    gone: usize,
}

/// What the reading room fetches a record by.
pub(super) fn shelf_mark(entry: &Entry) -> &str {
    entry.code().or(entry.call_number()).unwrap_or(&entry.id)
}

pub(crate) async fn reading_list(frame: Frame) -> Response {
    frame.serve(|frame, index| {
        let ids: Vec<&str> = frame
            .parameters
            .pairs()
            .filter(|(name, _)| *name == "id")
            .map(|(_, id)| id)
            .collect();
        if ids.len() > MOST_RECORDS {
            return Err(Failure::parameter(
                "id",
                say!("最多 {MOST_RECORDS} 个值", "at most {MOST_RECORDS} values"),
            ));
        }
        let mut records = Vec::new();
        for id in &ids {
            records.extend(index.full_record(id)?);
        }
        let format = match frame.given("format") {
            "csv" => Format::Csv,
            "ris" => Format::Ris,
            _ => {
                return html(&ReadingList {
                    page: frame,
                    records: &records,
                    gone: ids.len() - records.len(),
                });
            }
        };
        let bytes = exported(&records, format, index)
            .map_err(|cause| Failure::Internal(cause.to_string()))?;
        Ok(download(
            format.media_type(),
            &format!("list.{}", format.extension()),
            bytes,
        ))
    })
}

fn exported(records: &[FullRecord], format: Format, index: &Engine) -> std::io::Result<Vec<u8>> {
    let rules = index.settings().rules.clone();
    let mut exporter = Exporter::new(format, Charset::UTF8, Audience::Public, rules, Vec::new())?;
    for record in records {
        exporter.write(Outgoing {
            record: &record.source,
            entry: &record.entry,
            charset: None,
        })?;
    }
    exporter.finish()
}
