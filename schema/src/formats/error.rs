//! Why a file is not read to its end.
//!
//! A format's reader returns a [`Stop`], which says what kind of trouble it met. `formats::read` then decides whether
//! the file can be skipped, or whether the run fails with a [`ReadError`]. A single bad record is neither of these: it
//! becomes an `Item::Broken`, and reading goes on.

use std::fmt::Display;
use std::io;

use crate::message::{Lang, Message};
use crate::say;

/// A file that cannot be read to its end.
#[derive(Debug, thiserror::Error)]
#[error("{file}: {}", message.get(Lang::En))]
pub struct ReadError {
    pub file: String,
    pub message: Message,
}

impl ReadError {
    pub(crate) fn unreadable(file: impl Display, cause: impl Into<Message>) -> Self {
        ReadError {
            file: file.to_string(),
            message: cannot_be_read(cause.into()),
        }
    }
}

impl From<ReadError> for Message {
    fn from(error: ReadError) -> Self {
        error.message.about(error.file)
    }
}

fn cannot_be_read(cause: Message) -> Message {
    say!("无法读取：{cause}", "cannot be read: {cause}", cause)
}

/// Why a reader stops before the end of its file.
#[derive(Debug)]
pub(super) enum Stop {
    /// The file holds no catalogue. In a folder that is usually only a warning, because folders hold other things too.
    NoCatalogue(Message),
    /// The file or sheet seems to hold a catalogue, but Lantai cannot read it. In a folder or a workbook it counts as
    /// rejected, and the other files or sheets are still read.
    Unread(Message),
    /// Reading went wrong, as when a disk fails or XML is malformed. The run fails, wherever the file was found.
    Failed(Message),
    /// The file is a report of `lantai check`. Such a report quotes closed records, so it is never read as a catalogue.
    Report,
    /// The caller wants no more batches. This is not an error.
    Cancelled,
}

impl Stop {
    /// Why a file that is not read as a catalogue could not be read.
    pub fn cause(self) -> Message {
        match self {
            Stop::NoCatalogue(cause) | Stop::Unread(cause) | Stop::Failed(cause) => cause,
            Stop::Report => check_report_message(),
            Stop::Cancelled => say!("已取消", "cancelled"),
        }
    }

    /// Turns the trouble with a file inside a ZIP archive into a failure of the archive, whose message names that file.
    pub fn inside(self, file: &str) -> Self {
        match self {
            Stop::NoCatalogue(cause) | Stop::Unread(cause) | Stop::Failed(cause) => {
                Stop::Failed(cause.about(file))
            }
            other => other,
        }
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Stop::Failed(cannot_be_read(error.into()))
    }
}

/// What the operator is told about [`Stop::Report`].
pub(super) fn check_report_message() -> Message {
    say!(
        "这是 `lantai check` 的检查报告，不是目录",
        "it is a report of `lantai check`, and no catalogue"
    )
}
