//! The forms that values must have, such as a date or a standard's number, loaded from `data/rules/forms.tsv`.

use std::sync::LazyLock;

use regex_lite::{Captures, Regex};
use rustc_hash::FxHashMap;

use crate::codes::data_rows;
use crate::finding::Severity;
use crate::message::Label;
use crate::values::PartialDate;

pub(super) const DATA: &str = include_str!("../../data/rules/forms.tsv");

pub(super) struct Form {
    pub severity: Severity,
    pattern: Regex,
    /// What is expected, to complete "it should be …".
    pub expected: Label,
}

static FORMS: LazyLock<FxHashMap<&str, Form>> = LazyLock::new(|| {
    let form = |[name, severity, pattern, zh, en]: [&'static str; 5]| {
        let form = Form {
            severity: severity_of(severity),
            pattern: whole_value(pattern)?,
            expected: Label { zh, en },
        };
        Some((name, form))
    };
    data_rows(DATA).filter_map(form).collect()
});

/// Parses a severity in a table of rules.
pub(super) fn severity_of(mark: &str) -> Severity {
    match mark {
        "W" => Severity::Warning,
        _ => Severity::Error,
    }
}

/// Compiles a pattern from a table of rules, so that it matches only a whole value.
pub(super) fn whole_value(pattern: &str) -> Option<Regex> {
    Regex::new(&format!("^(?s:{pattern})$")).ok()
}

impl Form {
    pub fn named(name: &str) -> Option<&'static Form> {
        FORMS.get(name)
    }

    pub fn fits(&self, value: &str) -> bool {
        (self.pattern.captures(value)).is_some_and(|captures| has_no_impossible_date(&captures))
    }
}

fn has_no_impossible_date(captures: &Captures<'_>) -> bool {
    let Some(year) = captures
        .name("y")
        .and_then(|year| year.as_str().parse().ok())
    else {
        return true;
    };
    // 00 stands for an unknown month or day.
    let part = |name| {
        captures
            .name(name)?
            .as_str()
            .parse()
            .ok()
            .filter(|&part| part > 0)
    };
    PartialDate::new(year, part("m"), part("d")).is_some()
}
