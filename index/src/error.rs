//! Why a build or a search failed.

use std::fmt::Display;
use std::path::Path;

use lantai_schema::formats::ReadError;
use lantai_schema::label::{Message, excerpt};
use lantai_schema::{Lang, say};

#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", message.en)]
pub struct Error {
    kind: ErrorKind,
    message: Message,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The search parameter of this name is wrong.
    Parameter(String),
    /// The search took longer than it was allowed.
    Timeout,
    /// An older release made the index, and it could be upgraded neither in place nor in a temporary folder.
    Outdated,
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

    pub fn message(&self, lang: Lang) -> &str {
        self.message.get(lang)
    }

    pub(crate) fn new(kind: ErrorKind, message: Message) -> Self {
        Error { kind, message }
    }

    pub(crate) fn with_kind(self, kind: ErrorKind) -> Self {
        Error { kind, ..self }
    }

    pub(crate) fn other(message: Message) -> Self {
        Error::new(ErrorKind::Other, message)
    }

    #[doc(hidden)]
    pub fn parameter(name: &str, cause: impl Display) -> Self {
        let shown = excerpt(name);
        Error::new(
            ErrorKind::Parameter(name.into()),
            say!("{shown}: {cause}", "参数 {shown} 有误：{cause}"),
        )
    }

    pub(crate) fn damaged(path: &Path, cause: impl Display) -> Self {
        let path = path.display();
        Error::new(
            ErrorKind::Damaged,
            say!(
                "{path} is damaged or missing ({cause}); restore the index from a copy, or rebuild it with `lantai index`",
                "{path} 已损坏或缺失（{cause}）；请从备份恢复，或用 `lantai index` 重建"
            ),
        )
    }
}

impl From<ReadError> for Error {
    fn from(
        ReadError {
            file,
            message: Message { en, zh },
        }: ReadError,
    ) -> Self {
        Error::other(say!("{file}: {en}", "{file}：{zh}"))
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Names the path in an error from the file system.
pub(crate) trait AtPath<T> {
    fn at(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> AtPath<T> for Result<T, E> {
    fn at(self, path: &Path) -> Result<T> {
        self.map_err(|cause| {
            let path = path.display();
            Error::other(say!("{path}: {cause}", "{path}：{cause}"))
        })
    }
}
