//! Why a build or a search failed.
//!
//! There is one [`Error`] for the whole crate. Its [`ErrorKind`] is for programs, which choose an exit code or an HTTP
//! status by it, and its message is for people.

use std::io;
use std::path::Path;

use lantai_schema::formats::ReadError;
use lantai_schema::message::{Message, excerpt};
use lantai_schema::{Lang, say};
use tantivy::TantivyError;
use tantivy::directory::error::{OpenDirectoryError, OpenReadError, OpenWriteError};

/// Why a build or a search failed. It is displayed in English; [`Error::message`] has it in Chinese too.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", self.message(Lang::En))]
pub struct Error {
    kind: ErrorKind,
    message: Message,
    /// For a damaged index, the message without its advice to rebuild. A rebuild that meets the damage reports this
    /// one.
    damage: Option<Box<Message>>,
}

/// The kinds of failure that a program may want to treat differently.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The search parameter of this name is wrong.
    Parameter(String),
    /// The search took longer than it was allowed.
    Timeout,
    /// An older release made the index, and it could be upgraded neither in place nor in a temporary folder.
    Outdated,
    /// Any other failure, such as a file that cannot be read or a build that a guard has refused.
    Other,
    /// A file of the index is missing, or is not what was written.
    Damaged,
    /// A cluster could not be reached, or could give only part of an answer.
    Unavailable,
}

impl Error {
    pub fn kind(&self) -> &ErrorKind {
        &self.kind
    }

    /// Says what went wrong, and how to mend it where that is known.
    pub fn message(&self, lang: Lang) -> &str {
        self.message.get(lang)
    }

    pub(crate) fn new(kind: ErrorKind, message: Message) -> Self {
        Error {
            kind,
            message,
            damage: None,
        }
    }

    pub(crate) fn with_kind(self, kind: ErrorKind) -> Self {
        Error { kind, ..self }
    }

    pub(crate) fn other(message: Message) -> Self {
        Error::new(ErrorKind::Other, message)
    }

    #[doc(hidden)]
    pub fn parameter(name: &str, cause: Message) -> Self {
        let shown = excerpt(name);
        Error::new(
            ErrorKind::Parameter(name.into()),
            say!("参数 {shown} 有误：{cause}", "{shown}: {cause}", cause),
        )
    }

    /// A file of an index in a folder is damaged or missing.
    pub(crate) fn damaged(path: &Path, cause: impl Cause) -> Self {
        let (path, cause) = (path.display(), cause.into_message());
        Error::damaged_with_advice(
            say!(
                "{path} 已损坏或缺失（{cause}）",
                "{path} is damaged or missing ({cause})",
                cause
            ),
            say!(
                "请从备份恢复，或用 `lantai index` 重建",
                "restore the index from a copy, or rebuild it with `lantai index`"
            ),
        )
    }

    pub(crate) fn damaged_with_advice(damage: Message, advice: Message) -> Self {
        Error {
            kind: ErrorKind::Damaged,
            message: say!("{damage}；{advice}", "{damage}; {advice}", damage, advice),
            damage: Some(damage.into()),
        }
    }

    /// Says what went wrong, but not that the index should be rebuilt.
    pub(crate) fn without_advice(&self) -> &Message {
        self.damage.as_deref().unwrap_or(&self.message)
    }
}

#[doc(hidden)]
impl From<ReadError> for Error {
    fn from(error: ReadError) -> Self {
        Error::other(error.into())
    }
}

#[doc(hidden)]
impl From<Message> for Error {
    fn from(message: Message) -> Self {
        Error::other(message)
    }
}

#[doc(hidden)]
impl From<Error> for Message {
    fn from(error: Error) -> Self {
        error.message
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// An error that can be told in every language. It stands in for `Into<Message>`, which this crate may not implement
/// for the errors of other crates.
pub(crate) trait Cause {
    fn into_message(self) -> Message;
}

impl Cause for Message {
    fn into_message(self) -> Message {
        self
    }
}

impl Cause for io::Error {
    fn into_message(self) -> Message {
        self.into()
    }
}

impl Cause for serde_json::Error {
    fn into_message(self) -> Message {
        self.into()
    }
}

impl Cause for postcard::Error {
    fn into_message(self) -> Message {
        say!("保存的记录无法解码", "{self}")
    }
}

impl Cause for TantivyError {
    fn into_message(self) -> Message {
        match &self {
            TantivyError::IoError(io_error)
            | TantivyError::OpenReadError(OpenReadError::IoError { io_error, .. })
            | TantivyError::OpenWriteError(OpenWriteError::IoError { io_error, .. })
            | TantivyError::OpenDirectoryError(OpenDirectoryError::IoError { io_error, .. }) => {
                Message::from(&**io_error)
            }
            TantivyError::OpenReadError(OpenReadError::FileDoesNotExist(_))
            | TantivyError::OpenDirectoryError(OpenDirectoryError::DoesNotExist(_)) => {
                say!("文件或文件夹不存在", "{self}")
            }
            TantivyError::DataCorruption(_) => say!("数据已损坏", "{self}"),
            _ => Message::quoting(self),
        }
    }
}

/// Names the path in an error from the file system.
pub(crate) trait AtPath<T> {
    fn at(self, path: &Path) -> Result<T>;
}

impl<T, E: Cause> AtPath<T> for Result<T, E> {
    fn at(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::other(cause.into_message().about(path.display())))
    }
}
