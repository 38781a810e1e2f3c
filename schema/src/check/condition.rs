//! The rules that tie several values together, loaded from `data/rules/conditions.tsv`.
//!
//! A rule says that where its `when` holds, its `then` must hold too. Each is a list of terms that must all hold, or
//! several such lists with `or` between them. `!` before a term negates it.
//!
//! | Term | Holds if |
//! | --- | --- |
//! | `PLACE` | there is a value at the place |
//! | `PLACE=PATTERN` | some value there matches the regular expression as a whole |
//! | `PLACE<=PLACE` | the first date is not after the second, or either is missing |
//! | `@name` | the comparison of that name in `comparisons` says so |
//!
//! In a table, a place is a column. In a MARC field it is one of these:
//!
//! | Place | Value |
//! | --- | --- |
//! | `i1`, `i2` | An indicator, with `#` for a blank |
//! | `$a`, `$a/0-3` | Each such subfield, or some of its positions |
//! | `codes` | The codes of the field's subfields in order, such as `afg` |
//! | `embedded` | The tags that a link embeds, each followed by a comma |
//! | `LDR/8`, `393` | Positions of the record's leader, or another of its fields |

use std::sync::LazyLock;

use regex_lite::Regex;
use rustc_hash::FxHashMap;

use super::clause::cited;
use super::comparisons::{Comparison, Subject, comparison};
use super::form::{severity_of, whole_value};
use crate::codes::data_rows;
use crate::finding::{Finding, Rule, Severity};
use crate::marc::{Dictionary, Field, MarcRecord};
use crate::message::{Label, Message};
use crate::profile::Profile;
use crate::values::DateRange;

pub(super) const DATA: &str = include_str!("../../data/rules/conditions.tsv");

struct Condition {
    /// The tag or the column at which a fault is reported.
    field: &'static str,
    clause: &'static str,
    severity: Severity,
    rule: Rule,
    when: Alternatives,
    then: Alternatives,
    message: Label,
}

/// Holds if all the terms of any one of its lists do.
type Alternatives = Vec<Vec<Term>>;

struct Term {
    is_negated: bool,
    test: Test,
}

enum Test {
    Exists(&'static str),
    Matches(&'static str, Regex),
    NotAfter(&'static str, &'static str),
    Compares(Comparison),
}

/// The conditions for each tag of GB/T 20163, and for each table's code.
static CONDITIONS: LazyLock<FxHashMap<&str, Vec<Condition>>> = LazyLock::new(|| {
    let mut by_scope = FxHashMap::<_, Vec<_>>::default();
    for [scope, clause, severity, rule, when, then, zh, en] in data_rows(DATA) {
        for (key, field) in places_in(scope) {
            let parsed = alternatives(when).zip(alternatives(then));
            by_scope
                .entry(key)
                .or_default()
                .extend(parsed.map(|(when, then)| Condition {
                    field,
                    clause,
                    severity: severity_of(severity),
                    rule: Rule::from_code(rule).unwrap_or(Rule::Invalid),
                    when,
                    then,
                    message: Label { zh, en },
                }));
        }
    }
    by_scope
});

/// The tags or the table that a scope names, each with the field at which a fault is reported.
fn places_in(scope: &'static str) -> Vec<(&'static str, &'static str)> {
    if let Some(table_and_column) = scope.split_once(' ') {
        return vec![table_and_column];
    }
    let pattern = whole_value(scope);
    let tags = Dictionary::of(Profile::Archives).fields.keys();
    let named = tags.filter(|tag| {
        pattern
            .as_ref()
            .is_some_and(|pattern| pattern.is_match(tag))
    });
    named.map(|&tag| (tag, tag)).collect()
}

fn alternatives(text: &'static str) -> Option<Alternatives> {
    let terms = |list: &'static str| list.split_whitespace().map(term).collect();
    text.split(" or ").map(terms).collect()
}

fn term(text: &'static str) -> Option<Term> {
    let positive = text.trim_start_matches('!');
    let test = if let Some(name) = positive.strip_prefix('@') {
        Test::Compares(comparison(name)?)
    } else if let Some((first, second)) = positive.split_once("<=") {
        Test::NotAfter(first, second)
    } else if let Some((place, pattern)) = positive.split_once('=') {
        Test::Matches(place, whole_value(pattern)?)
    } else {
        Test::Exists(positive)
    };
    Some(Term {
        is_negated: positive != text,
        test,
    })
}

/// Adds a finding for each condition that a field of GB/T 20163 or a row breaks.
pub(super) fn check(subject: Subject<'_>, findings: &mut Vec<Finding>) {
    let (scope, profile) = match subject {
        Subject::Field(_, field) => (field.tag, Profile::Archives),
        Subject::Row(row, _) => (row.table.code(), row.table.profile()),
    };
    let holds = |alternatives: &Alternatives| {
        let holds = |term: &Term| term.test.passes(subject) != term.is_negated;
        alternatives.iter().any(|terms| terms.iter().all(holds))
    };
    for condition in CONDITIONS.get(scope).into_iter().flatten() {
        if holds(&condition.when) && !holds(&condition.then) {
            let message = Message::in_each_language(|lang| condition.message.get(lang).into());
            let finding =
                Finding::new(condition.field, condition.rule, condition.severity, message);
            findings.push(finding.citing(cited(profile, condition.clause)));
        }
    }
}

impl Test {
    fn passes(&self, subject: Subject<'_>) -> bool {
        let values = |place| values_at(place, subject).into_iter();
        let dates = |place| {
            let pieces = values(place)
                .flat_map(|value| Vec::from_iter(value.split([';', '；']).map(DateRange::parse)));
            pieces.flatten().flatten()
        };
        match self {
            Test::Exists(place) => values(place).next().is_some(),
            Test::Matches(place, pattern) => values(place).any(|value| pattern.is_match(&value)),
            Test::NotAfter(first, second) => dates(first).all(|first| {
                dates(second).all(|second| first.from.first_day() <= second.last_day())
            }),
            Test::Compares(comparison) => comparison(subject),
        }
    }
}

fn values_at(place: &str, subject: Subject<'_>) -> Vec<String> {
    match subject {
        Subject::Field(record, field) => values_in_field(place, record, field),
        Subject::Row(row, _) => {
            let cells = row
                .cells
                .iter()
                .filter(|cell| cell.name() == place && cell.has_value());
            cells.map(|cell| cell.value.clone()).collect()
        }
    }
}

fn values_in_field(place: &str, record: &MarcRecord, field: Field<'_>) -> Vec<String> {
    let (name, span) = place.split_once('/').unwrap_or((place, ""));
    let subfields = || {
        field
            .subfields()
            .filter(|(_, value)| !value.trim().is_empty())
    };
    let values = match name {
        "i1" => vec![marked_blanks(&field.indicator(1).to_string())],
        "i2" => vec![marked_blanks(&field.indicator(2).to_string())],
        "codes" => vec![subfields().map(|(code, _)| code).collect()],
        "embedded" => vec![
            field
                .embedded()
                .flat_map(|inner| [inner.tag, ","])
                .collect(),
        ],
        "LDR" => vec![record.leader().into()],
        _ => match name.strip_prefix('$') {
            Some(wanted) => (subfields().filter(|&(code, _)| wanted.starts_with(code)))
                .map(|(_, value)| value.into())
                .collect(),
            None => record.all(name).map(|other| other.data.into()).collect(),
        },
    };
    let (first, last) = span.split_once('-').unwrap_or((span, span));
    let (Ok(first), Ok(last)) = (first.parse::<usize>(), last.parse::<usize>()) else {
        return values;
    };
    let positions = |value: &String| {
        marked_blanks(value)
            .chars()
            .take(last + 1)
            .skip(first)
            .collect()
    };
    values.iter().map(positions).collect()
}

/// Coded data with `#` for each blank, as the tables of rules and codes write it. A hyphen stays, since it is a code
/// too.
pub(super) fn marked_blanks(data: &str) -> String {
    data.replace([' ', '\u{a0}', '\0'], "#")
}
