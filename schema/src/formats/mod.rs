//! Reads catalogue files. Each format's reader turns bytes into records and reports what it cannot read. No reader
//! knows what a MARC field means: that is left to `profiles`. In this module and those below it, a *reader* is a file
//! reader, and an *item* is one thing that it finds, not an archival item.
//!
//! [`read`] opens each [`Source`], and `detect` picks a reader by the first bytes: `dump` and `iso2709` for binary
//! MARC, `mrk` for MarcEdit text, `tagged` for RIS and the like, or `xml`, `json` or `tables`. `charset` decodes their
//! text, `nested` finds the records in JSON and in XML of no known format, and `zip_folder` turns a ZIP archive into
//! further sources. A reader pushes each [`Item`] that it finds into a `Sink`, which applies the keeper's `templates`
//! and hands the items to the caller one [`Batch`] at a time.

mod authorities;
mod charset;
mod detect;
mod dump;
mod error;
mod iso2709;
mod item;
mod json;
mod limits;
mod lines;
mod local_names;
mod mrk;
mod nested;
mod options;
mod peek;
mod sink;
mod source;
mod tables;
mod tagged;
mod templates;
mod xml;
mod zip_folder;

use std::io;
use std::path::Path;

pub use authorities::{Authority, read_authorities};
pub use charset::Charset;
pub use error::ReadError;
pub use item::Item;
pub use options::ReadOptions;
pub use sink::Batch;
pub use source::{Source, find_sources};
pub(crate) use tables::{header_words, value_type};

use crate::finding::Position;
use crate::markings::closing_name;
use crate::say;
use error::{Stop, check_report_message};
use limits::{MAX_CELL_BYTES, MAX_RECORD_BYTES};
use sink::Sink;

/// Reads the sources in order, and hands each batch to `take`. Reading stops early, without an error, as soon as `take`
/// returns false.
pub fn read(
    sources: &[Source],
    options: &ReadOptions,
    take: &mut dyn FnMut(Batch) -> bool,
) -> Result<(), ReadError> {
    let progress = source::Progress::default();
    for (number, source) in sources.iter().enumerate() {
        let mut take_numbered = |mut batch: Batch| {
            batch.source = number;
            take(batch)
        };
        let message = match read_source(source, options, &progress, &mut take_numbered) {
            Ok(()) => continue,
            Err(Stop::Cancelled) => break,
            // The file is a report of `lantai check`, which quotes closed records and so is never read as a catalogue.
            Err(Stop::Report) => check_report_message(),
            Err(Stop::NoCatalogue(cause) | Stop::Unread(cause) | Stop::Failed(cause)) => cause,
        };
        let file = source.name();
        return Err(ReadError { file, message });
    }
    Ok(())
}

/// Reads one source, or each file in it if the source is a ZIP archive.
///
/// A file that the operator did not name, but that was found in a folder or an archive, may be skipped when it holds no
/// readable catalogue. It then counts as one rejected record if its content (`Stop::Unread`) or its name suggests that
/// it has records, and otherwise gets a notice.
fn read_source(
    source: &Source,
    options: &ReadOptions,
    progress: &source::Progress,
    take: &mut dyn FnMut(Batch) -> bool,
) -> Result<(), Stop> {
    let file_options = ReadOptions {
        rules: options.rules.for_file(&source.name()),
        ..*options
    };
    let mut sink = Sink::new(source.name(), &file_options, progress.clone(), take);
    // A file or folder with a name such as 控制 ("controlled") closes the records in it.
    let mut names = source.file_and_folder_names().into_iter();
    sink.file_marking = names.find_map(|name| closing_name(&name, options.rules.access()));
    let outcome = source
        .open(progress)
        .map_err(Stop::from)
        .and_then(|input| detect::read(input, source, &mut sink));
    // `Ok(None)` means that the file has been read. `Ok(Some(_))` holds the bytes of a ZIP archive, still to be
    // unpacked.
    match outcome {
        Ok(None) => sink.templates.check_all_found().map_err(Stop::Failed)?,
        Ok(Some(_)) if source.is_in_zip() => {
            let cause = say!(
                "压缩包中还有压缩包；请先解压",
                "it is a ZIP archive inside another; unpack it first"
            );
            sink.push(Position::File, Item::broken(cause))?;
        }
        Ok(Some(zip_bytes)) => {
            return zip_folder::unpack(&zip_bytes, source, &mut |member| {
                read_source(&member, options, progress, take)
                    .map_err(|stop| stop.inside(&member.name()))
            });
        }
        Err(Stop::Report) if source.may_be_skipped() => sink.notice(check_report_message())?,
        Err(Stop::Unread(cause)) if source.may_be_skipped() => {
            sink.push(Position::File, Item::broken(cause))?
        }
        Err(Stop::NoCatalogue(cause)) if source.may_be_skipped() && source.is_named_as_data() => {
            sink.push(Position::File, Item::broken(cause))?;
        }
        Err(Stop::NoCatalogue(cause)) if source.may_be_skipped() => {
            sink.notice(say!("已跳过：{cause}", "skipped: {cause}", cause))?
        }
        Err(stop) => return Err(stop),
    }
    sink.flush()
}

/// Reads a small text file whole, in whichever encoding an editor saved it.
pub fn read_text(path: &Path) -> Result<String, ReadError> {
    let text = std::fs::File::open(path)
        .and_then(|file| io::read_to_string(charset::Decoded::new(Box::new(file), None)?));
    text.map_err(|error| ReadError::unreadable(path.display(), error))
}

/// Reads the rows of a small CSV or TSV file, without looking for a catalogue's headers in it.
pub(crate) fn read_plain_table(path: &Path) -> Result<Vec<Vec<String>>, ReadError> {
    tables::delimited::plain_rows(read_text(path)?.as_bytes())
        .map_err(|error| ReadError::unreadable(path.display(), error))
}

/// Reads the keeper's CSV or TSV table of local and historical place names.
pub fn read_local_names(path: &Path) -> Result<Vec<crate::places::LocalName>, ReadError> {
    local_names::from_rows(&read_plain_table(path)?, path)
}

#[cfg(test)]
mod shape_tests;
#[cfg(test)]
pub(crate) mod tests;
