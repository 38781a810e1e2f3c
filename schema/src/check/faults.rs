//! The faults that MARC records and rows have in common.

use crate::codes::CodeTable;
use crate::finding::{Finding, Rule};
use crate::label::{Label, Message, excerpt};
use crate::marc::Need;
use crate::say;

/// `place` is the part of the field, such as `$a`, if only that is missing.
pub(super) fn missing(field: &str, place: &str, label: Label, need: Need) -> Option<Finding> {
    let Label { zh, en } = label;
    match need {
        Need::Mandatory => Some(Finding::error(
            field,
            Rule::Missing,
            say!("{place}“{en}” is mandatory", "{place}“{zh}”为必备项"),
        )),
        Need::Wanted => Some(Finding::warning(
            field,
            Rule::Missing,
            say!("{place}“{en}” should be given", "{place}“{zh}”应予著录"),
        )),
        Need::Optional => None,
    }
}

pub(super) fn unknown_code(place: &str, label: Label, code: &str, table: &CodeTable) -> Message {
    let Label { zh, en } = label;
    let code = excerpt(code);
    let allowed = table.summary();
    say!(
        "{place}“{en}” is “{code}”; allowed are {allowed}",
        "{place}“{zh}”的值为“{code}”；允许的值：{allowed}"
    )
}

pub(super) fn wrong_length(place: &str, label: Label, value: &str, allowed: usize) -> Message {
    let Label { zh, en } = label;
    let length = value.chars().count();
    let value = excerpt(value);
    say!(
        "{place}“{en}” is “{value}”, of {length} characters; it should have {allowed}",
        "{place}“{zh}”的值“{value}”长 {length} 个字符；应为 {allowed} 个"
    )
}
