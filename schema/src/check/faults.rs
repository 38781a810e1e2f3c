//! The faults that MARC records and rows have in common.

use crate::codes::CodeTable;
use crate::finding::{Finding, Rule};
use crate::marc::Need;
use crate::message::{Label, Message, excerpt};
use crate::say;

/// `place` is the part of the field, such as `$a`, if only that is missing.
pub(super) fn missing(field: &str, place: &str, label: Label, need: Need) -> Option<Finding> {
    match need {
        Need::Mandatory => Some(Finding::error(
            field,
            Rule::Missing,
            say!(
                "{place}“{label}”为必备项",
                "{place}“{label}” is mandatory",
                label
            ),
        )),
        Need::Wanted => Some(Finding::warning(
            field,
            Rule::Missing,
            say!(
                "{place}“{label}”应予著录",
                "{place}“{label}” should be given",
                label
            ),
        )),
        Need::Optional => None,
    }
}

pub(super) fn unknown_code(place: &str, label: Label, code: &str, table: &CodeTable) -> Message {
    let code = excerpt(code);
    let allowed = table.summary();
    say!(
        "{place}“{label}”的值为“{code}”；允许的值：{allowed}",
        "{place}“{label}” is “{code}”; allowed are {allowed}",
        label
    )
}

pub(super) fn wrong_length(place: &str, label: Label, value: &str, allowed: usize) -> Message {
    let length = value.chars().count();
    let value = excerpt(value);
    say!(
        "{place}“{label}”的值“{value}”长 {length} 个字符；应为 {allowed} 个",
        "{place}“{label}” is “{value}”, of {length} characters; it should have {allowed}",
        label
    )
}
