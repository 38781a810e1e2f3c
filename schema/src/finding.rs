//! How a fault in a record is reported. A [`Finding`] says what is wrong in which field. A [`Report`] adds the file,
//! and the record's [`Position`] in it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::message::{Lang, Message, coded, excerpt};
use crate::say;

coded! {
    /// The kind of fault.
    Rule {
        Missing = "missing", "缺失", "missing";
        Invalid = "invalid", "不规范", "invalid";
        Duplicate = "duplicate", "重复", "duplicate";
        BrokenLink = "broken-link", "关联无效", "broken link";
    }
}

coded! {
    Severity {
        Error = "error", "错误", "error";
        Warning = "warning", "警告", "warning";
    }
}

/// One fault in one field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// A tag, or a column's name in its standard. Empty if the fault is in the record or the file as a whole.
    pub field: String,
    pub rule: Rule,
    pub severity: Severity,
    pub message: Message,
    /// The standard and its clause that the record breaks, such as `GB/T 20163 7.2.1.3`.
    pub clause: Option<String>,
}

impl Finding {
    pub fn new(field: &str, rule: Rule, severity: Severity, message: Message) -> Self {
        Finding {
            field: field.into(),
            rule,
            severity,
            message,
            clause: None,
        }
    }

    pub fn error(field: &str, rule: Rule, message: Message) -> Self {
        Finding::new(field, rule, Severity::Error, message)
    }

    pub fn warning(field: &str, rule: Rule, message: Message) -> Self {
        Finding::new(field, rule, Severity::Warning, message)
    }

    /// Notes the clause, and ends the message with it, so that every kind of report shows it.
    pub fn citing(self, clause: Option<String>) -> Self {
        let Some(cited) = &clause else { return self };
        let message = self.message;
        Finding {
            message: say!("{message}［{cited}］", "{message} [{cited}]", message),
            clause,
            ..self
        }
    }
}

/// Where in its file a record stands. Numbers start at 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Position {
    /// The file as a whole.
    File,
    Record(u64),
    /// The record's number, and the byte offset at which it starts.
    RecordAtByte(u64, u64),
    /// The row as a spreadsheet numbers it.
    Row(u64),
}

impl Position {
    pub fn number(self) -> Option<u64> {
        match self {
            Position::File => None,
            Position::Record(number)
            | Position::RecordAtByte(number, _)
            | Position::Row(number) => Some(number),
        }
    }
}

/// A finding with the file and the record that it is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    /// The file, and the sheet of a workbook.
    pub file: Arc<str>,
    pub position: Position,
    pub id: Option<String>,
    pub finding: Finding,
}

impl Report {
    /// Names the file, the record or row, and the id.
    pub fn source_position(&self) -> Message {
        let file = &self.file;
        let position = match self.position {
            Position::File => Message::verbatim(file),
            Position::Record(n) => say!("{file} 第{n}条", "{file}, record {n}"),
            Position::RecordAtByte(n, at) => say!(
                "{file} 第{n}条（字节 {at}）",
                "{file}, record {n} at byte {at}"
            ),
            Position::Row(n) => say!("{file} 第{n}行", "{file}, row {n}"),
        };
        match self.id.as_deref().map(excerpt) {
            Some(id) => say!("{position}，标识号 {id}", "{position}, id {id}", position),
            None => position,
        }
    }

    /// The whole report on one line: where the record is, the field, and the message.
    pub fn line(&self, lang: Lang) -> String {
        let Finding { field, message, .. } = &self.finding;
        let field = if field.is_empty() {
            String::new()
        } else {
            format!("{}: ", excerpt(field))
        };
        format!(
            "{}: {field}{}",
            self.source_position().get(lang),
            message.get(lang)
        )
    }
}
