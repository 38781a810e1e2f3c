//! `/list`: the records that a reader has picked, to print as a call slip or to download as CSV or RIS.
//!
//! The list is kept in the browser, which sends it as `id` parameters. The browser keeps nothing but the ids, so a
//! record that has been withheld since it was picked is no longer shown.

use askama::Template;
use axum::response::Response;
use lantai_index::engine::{Engine, FullRecord};
use lantai_schema::Entry;
use lantai_schema::export::{Audience, Exporter, Format, Outgoing};
use lantai_schema::formats::Charset;
use lantai_schema::say;

use super::{Frame, download, html};
use crate::failure::Failure;

/// `reading-list.js` has the same limit.
const MAX_RECORDS: usize = 100;

#[derive(Template)]
#[template(path = "reading_list.html")]
struct ReadingList<'a> {
    page: &'a Frame,
    records: &'a [FullRecord],
    /// How many ids are no longer in the catalogue.
    missing: usize,
}

/// The number by which the reading room fetches a record: its code, else its call number, else its id.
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
        if ids.len() > MAX_RECORDS {
            let cause = say!("最多 {MAX_RECORDS} 个值", "at most {MAX_RECORDS} values");
            return Err(Failure::parameter("id", cause));
        }
        let mut records = Vec::new();
        for id in &ids {
            records.extend(index.full_record(id)?);
        }
        let format = match frame.parameter("format") {
            "csv" => Format::Csv,
            "ris" => Format::Ris,
            _ => {
                return html(&ReadingList {
                    page: frame,
                    records: &records,
                    missing: ids.len() - records.len(),
                });
            }
        };
        let bytes = exported(&records, format, index)
            .map_err(|cause| Failure::Internal(cause.to_string()))?;
        let file_name = format!("list.{}", format.extension());
        Ok(download(format.media_type(), &file_name, bytes))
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
