//! Reading files. Each format turns bytes into records and reports what it cannot read; none knows what a field means.

mod charset;
mod detect;
mod iso2709;
mod json;
mod lines;
mod marcxml;
mod mrk;
mod sink;
mod source;
mod tables;

use std::fmt::Display;
use std::io;
use std::path::Path;

pub use charset::Charset;
pub use sink::{Batch, Item};
pub use source::{Source, find_sources};

use crate::label::Message;
use crate::record::Profile;
use crate::rules::Rules;
use crate::say;
use sink::Sink;

/// The most bytes in one record, or in one line of text.
const LARGEST_RECORD: usize = 8 << 20;
const LARGEST_CELL: usize = 1 << 20;

#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// Overrules detection, as does `profile`.
    pub encoding: Option<Charset>,
    pub profile: Option<Profile>,
    pub rules: Rules,
}

/// A file that cannot be read to its end.
#[derive(Debug, thiserror::Error)]
#[error("{file}: {}", message.en)]
pub struct ReadError {
    pub file: String,
    pub message: Message,
}

impl ReadError {
    pub(crate) fn unreadable(file: impl Display, cause: impl Display) -> Self {
        ReadError {
            file: file.to_string(),
            message: say!("cannot be read: {cause}", "无法读取：{cause}"),
        }
    }
}

/// Why a format stops before the end of its file.
#[derive(Debug)]
enum Stop {
    /// The file holds no catalogue. In a folder that is only a warning, because folders hold other things too.
    NoCatalogue(Message),
    Failed(Message),
    /// Whoever takes the batches wants no more.
    Unwanted,
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Stop::Failed(say!("cannot be read: {error}", "无法读取：{error}"))
    }
}

/// Reads the sources in order, and hands their batches to `take` for as long as it returns true.
pub fn read(
    sources: &[Source],
    options: &ReadOptions,
    take: &mut dyn FnMut(Batch) -> bool,
) -> Result<(), ReadError> {
    let progress = source::Progress::default();
    for source in sources {
        let mut sink = Sink::new(source.name(), options, progress.clone(), take);
        let outcome = match source
            .open(&progress)
            .map_err(Stop::from)
            .and_then(|input| detect::read(input, source, &mut sink))
        {
            Err(Stop::NoCatalogue(Message { en, zh })) if source.may_be_skipped() => {
                sink.notice(say!("skipped: {en}", "已跳过：{zh}"))
            }
            outcome => outcome,
        };
        match outcome.and_then(|()| sink.flush()) {
            Ok(()) => {}
            Err(Stop::Unwanted) => break,
            Err(Stop::NoCatalogue(message) | Stop::Failed(message)) => {
                return Err(ReadError {
                    file: source.name(),
                    message,
                });
            }
        }
    }
    Ok(())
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

#[cfg(test)]
pub(crate) mod tests;
