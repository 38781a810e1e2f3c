//! Why a file is not read to its end.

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

/// Why a format stops before the end of its file.
#[derive(Debug)]
pub(super) enum Stop {
    /// The file holds no catalogue. In a folder that is only a warning, because folders hold other things too.
    NoCatalogue(Message),
    /// It looks like a catalogue. In a folder or a workbook it counts as rejected, and the rest is read.
    Unread(Message),
    Failed(Message),
    /// It is a report of `lantai check`, which quotes closed records and is never read.
    Report,
    /// Whoever takes the batches wants no more.
    Unwanted,
}

impl Stop {
    /// Names the file of an archive that this is about.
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

pub(super) fn own_report() -> Message {
    say!(
        "这是 `lantai check` 的检查报告，不是目录",
        "it is a report of `lantai check`, and no catalogue"
    )
}
