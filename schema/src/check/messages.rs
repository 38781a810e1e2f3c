//! The messages for faults that both MARC records and rows can have.
//!
//! Each message starts with `part`, which names the faulty part of a field, such as `$a` or `ind1`, and ends in a
//! space. It is empty if the fault is in the whole field or cell.

use super::form::Form;
use crate::codes::CodeTable;
use crate::finding::{Finding, Rule};
use crate::marc::Need;
use crate::message::{Label, Message, excerpt};
use crate::say;

/// An error for a mandatory value, a warning for a recommended value, and nothing for an optional value.
pub(super) fn missing(field: &str, part: &str, label: Label, need: Need) -> Option<Finding> {
    match need {
        Need::Mandatory => Some(Finding::error(
            field,
            Rule::Missing,
            say!(
                "{part}“{label}”为必备项",
                "{part}“{label}” is mandatory",
                label
            ),
        )),
        Need::Wanted => Some(Finding::warning(
            field,
            Rule::Missing,
            say!(
                "{part}“{label}”应予著录",
                "{part}“{label}” should be given",
                label
            ),
        )),
        Need::Optional => None,
    }
}

pub(super) fn unknown_code(part: &str, label: Label, code: &str, table: &CodeTable) -> Message {
    let code = excerpt(code);
    let allowed = table.summary();
    say!(
        "{part}“{label}”的值为“{code}”；允许的值：{allowed}",
        "{part}“{label}” is “{code}”; allowed are {allowed}",
        label
    )
}

pub(super) fn wrong_length(part: &str, label: Label, value: &str, allowed: usize) -> Message {
    let length = value.chars().count();
    let value = excerpt(value);
    say!(
        "{part}“{label}”的值“{value}”长 {length} 个字符；应为 {allowed} 个",
        "{part}“{label}” is “{value}”, of {length} characters; it should have {allowed}",
        label
    )
}

pub(super) fn wrong_form(part: &str, label: Label, value: &str, form: &Form) -> Message {
    let (value, expected) = (excerpt(value), form.expected);
    say!(
        "{part}“{label}”的值为“{value}”；应为{expected}",
        "{part}“{label}” is “{value}”; it should be {expected}",
        label,
        expected
    )
}

pub(super) fn repeated(part: &str, label: Label) -> Message {
    say!(
        "{part}“{label}”不可重复",
        "{part}“{label}” may occur only once",
        label
    )
}
