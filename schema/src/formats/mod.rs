//! Reading files. Each format turns bytes into records and reports what it cannot read; none knows what a field means.

mod charset;
mod detect;
mod dump;
mod error;
mod iso2709;
mod item;
mod json;
mod json_shapes;
mod limits;
mod lines;
mod local_names;
mod mrk;
mod options;
mod peek;
mod sink;
mod source;
mod tables;
mod tagged;
mod xml;
mod zip_folder;

use std::io;
use std::path::Path;

pub use charset::Charset;
pub use error::ReadError;
pub use item::Item;
pub use options::ReadOptions;
pub use sink::Batch;
pub use source::{Source, find_sources};
pub(crate) use tables::layout::columns_by_header;

use crate::finding::Position;
use crate::markings::closing_name;
use crate::say;
use error::{Stop, own_report};
use limits::{LARGEST_CELL, LARGEST_RECORD};
use sink::Sink;

/// Reads the sources in order, and hands their batches to `take` for as long as it returns true.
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
        match read_source(source, options, &progress, &mut take_numbered) {
            Ok(()) => {}
            Err(Stop::Unwanted) => break,
            Err(Stop::Report) => {
                return Err(ReadError {
                    file: source.name(),
                    message: own_report(),
                });
            }
            Err(Stop::NoCatalogue(message) | Stop::Unread(message) | Stop::Failed(message)) => {
                return Err(ReadError {
                    file: source.name(),
                    message,
                });
            }
        }
    }
    Ok(())
}

fn read_source(
    source: &Source,
    options: &ReadOptions,
    progress: &source::Progress,
    take: &mut dyn FnMut(Batch) -> bool,
) -> Result<(), Stop> {
    let own_options = ReadOptions {
        rules: options.rules.for_file(&source.name()),
        ..*options
    };
    let mut sink = Sink::new(source.name(), &own_options, progress.clone(), take);
    let mut names = source.own_names().into_iter();
    sink.file_marking = names.find_map(|name| closing_name(&name, options.rules.access()));
    let outcome = source
        .open(progress)
        .map_err(Stop::from)
        .and_then(|input| detect::read(input, source, &mut sink));
    match outcome {
        Ok(None) => {}
        Ok(Some(_)) if source.is_member() => {
            let cause = say!(
                "压缩包中还有压缩包；请先解压",
                "it is a ZIP archive inside another; unpack it first"
            );
            sink.push(Position::File, Item::broken(cause))?;
        }
        Ok(Some(folder)) => {
            return zip_folder::unpack(&folder, source, &mut |member| {
                read_source(&member, options, progress, take)
                    .map_err(|stop| stop.inside(&member.name()))
            });
        }
        Err(Stop::Report) if source.may_be_skipped() => sink.notice(own_report())?,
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

/// A small text file, in whichever encoding an editor saved it.
pub fn read_text(path: &Path) -> Result<String, ReadError> {
    let text = std::fs::File::open(path)
        .and_then(|file| io::read_to_string(charset::Decoded::new(Box::new(file), None)?));
    text.map_err(|error| ReadError::unreadable(path.display(), error))
}

/// The rows of a small CSV or TSV file, whatever its headers are.
pub(crate) fn read_plain_table(path: &Path) -> Result<Vec<Vec<String>>, ReadError> {
    tables::delimited::plain_rows(read_text(path)?.as_bytes())
        .map_err(|error| ReadError::unreadable(path.display(), error))
}

pub fn read_local_names(path: &Path) -> Result<Vec<crate::places::LocalName>, ReadError> {
    local_names::of_rows(&read_plain_table(path)?, path)
}

#[cfg(test)]
mod shape_tests;
#[cfg(test)]
pub(crate) mod tests;
