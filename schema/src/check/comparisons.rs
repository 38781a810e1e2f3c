//! The tests that `data/rules/conditions.tsv` calls by name, because a pattern cannot express them.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use encoding_rs::{Encoding, GB18030, UTF_8};

use crate::codes::code_label;
use crate::description::ReferenceKind;
use crate::entry::{Entry, Relation};
use crate::marc::{Field, MarcRecord};
use crate::profiles::{archival_outline, coded_date, covered_date};
use crate::table::{Role, Row, Table};
use crate::text::{plain, squeeze};
use crate::values::{DateRange, StandardNumber};

/// The length of a field's entry in the directory of ISO 2709.
const ENTRY_BYTES: usize = 12;

/// What a condition is about: one field of a record of GB/T 20163, or a row with its entry.
#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    Field(&'a MarcRecord, Field<'a>),
    Row(&'a Row, &'a Entry),
}

pub(super) type Comparison = Box<dyn Fn(Subject<'_>) -> bool + Send + Sync>;

pub(super) fn comparison(name: &str) -> Option<Comparison> {
    let of_field = of_field(name).map(|test| -> Comparison {
        Box::new(
            move |subject| matches!(subject, Subject::Field(record, field) if test(record, field)),
        )
    });
    let of_row = of_row(name).map(|test| -> Comparison {
        Box::new(move |subject| matches!(subject, Subject::Row(row, entry) if test(row, entry)))
    });
    of_field.or(of_row)
}

fn of_field(name: &str) -> Option<fn(&MarcRecord, Field<'_>) -> bool> {
    Some(match name {
        "fits-iso-2709" => |record, _| fits_iso_2709(record),
        "lengths-are-true" => |record, _| lengths_are_true(record),
        "links-upward" => |record, _| {
            let mut references = archival_outline(record).references.into_iter();
            references.any(|reference| reference.kind == ReferenceKind::Parent)
        },
        "has-one-parent" => |record, _| {
            let references = archival_outline(record).references.into_iter();
            references
                .filter(|reference| reference.kind == ReferenceKind::Parent)
                .count()
                <= 1
        },
        "attachment-language-differs" => {
            |_, field| field.values("i").all(|code| Some(code) != field.first('a'))
        }
        "bit-rates-in-order" => |_, field| {
            let rates = field
                .first('j')
                .and_then(|rates| rates.split_once(['-', '—']));
            let rate = |text: &str| text.parse::<u64>().ok();
            rates
                .and_then(|(highest, lowest)| rate(highest).zip(rate(lowest)))
                .is_none_or(|(highest, lowest)| highest >= lowest)
        },
        "has-missing-character" => |record, _| {
            record
                .fields()
                .any(|field| field.data.contains(['≡', '〓']))
        },
        "every-link-makes-a-note" => |record, _| {
            let mut links = record
                .fields()
                .filter(|field| field.tag.starts_with('4'))
                .peekable();
            links.peek().is_some() && links.all(|link| link.indicator(2) == '1')
        },
        "dates-agree" => |record, _| dates_agree(record),
        "has-written-date" => |record, _| written_date(record).is_some(),
        "years-in-order" => |_, field| {
            let year = |at: usize| field.coded_data().get(at..at + 4)?.parse::<u16>().ok();
            year(9)
                .zip(year(13))
                .is_none_or(|(first, last)| first <= last)
        },
        "range-in-order" => |_, field| {
            let dates = Vec::from_iter(field.values("a").filter_map(covered_date));
            dates
                .windows(2)
                .all(|ends| ends[0].first_day() <= ends[1].last_day())
        },
        "repeats-a-field" => |record, field| {
            let mut copies = record
                .all(field.tag)
                .filter(|other| other.data == field.data);
            copies.nth(1).is_some()
        },
        "numbers-ascend" => |_, field| {
            field.values("bceg").all(|range| {
                let ends = range.split_once(['-', '—', '~']);
                let number = |text: &str| text.trim().parse::<u64>().ok();
                ends.and_then(|(first, last)| number(first).zip(number(last)))
                    .is_none_or(|(first, last)| first <= last)
            })
        },
        "title-language-differs" => |_, field| field.first('g') != field.first('a'),
        "has-title-for-each-language" => {
            |_, field| field.values("z").count() <= field.values("d").count()
        }
        "repeats-a-code" => |_, field| {
            [0, 4].into_iter().any(|at| {
                let codes = field.coded_data().get(at..at + 4).unwrap_or_default();
                let mut seen = BTreeSet::new();
                codes
                    .chars()
                    .any(|code| code.is_alphabetic() && !seen.insert(code))
            })
        },
        "has-filled-text" => |_, field| {
            let is_fill = |text: &str| !text.is_empty() && text.chars().all(|c| c == '|');
            field.subfields().any(|(_, text)| is_fill(text))
        },
        "has-marks-at-edges" => |_, field| {
            const MARKS: [char; 6] = ['/', ':', ';', '／', '：', '；'];
            field
                .subfields()
                .any(|(_, text)| text.trim().trim_matches(MARKS) != text.trim())
        },
        _ => return None,
    })
}

fn of_row(name: &str) -> Option<fn(&Row, &Entry) -> bool> {
    Some(match name {
        "has-a-title" => |row, _| row.value(Role::Title).is_some(),
        "has-column-for-classes" => |row, _| {
            row.cells
                .iter()
                .any(|cell| matches!(cell.role(), Role::Class(_)))
        },
        "replaces-only-older" => {
            |row, entry| fits_the_years(row, entry, Relation::Replaces, Ordering::Greater)
        }
        "replaced-only-by-newer" => {
            |row, entry| fits_the_years(row, entry, Relation::ReplacedBy, Ordering::Less)
        }
        "lists-a-standard-both-ways" => |row, _| {
            let older = Vec::from_iter(listed_numbers(row, Relation::Replaces));
            listed_numbers(row, Relation::ReplacedBy).any(|newer| older.contains(&newer))
        },
        "name-is-as-listed" => name_is_as_listed,
        "scales-in-order" => {
            |_, entry| entry.scales.is_sorted() || entry.scales.iter().rev().is_sorted()
        }
        "number-has-year-of-issue" => |row, entry| {
            let number = entry.code().and_then(StandardNumber::parse);
            // A later printing or an amendment keeps the number of the standard itself.
            let own_year = number
                .filter(|number| number.edition().is_none())
                .and_then(|number| number.year());
            let issued = entry
                .date
                .as_ref()
                .filter(|_| row.value(Role::Date).is_some());
            own_year
                .zip(issued)
                .is_none_or(|(year, issued)| year == issued.year())
        },
        "status-fits-the-dates" => |_, entry| {
            let stated = entry.validity.as_ref().and_then(|validity| validity.stated);
            stated.is_none() || stated == entry.status
        },
        _ => return None,
    })
}

/// Whether the lengths fit the digits that ISO 2709 has for them. They are counted in characters, since the bytes
/// depend on the encoding.
fn fits_iso_2709(record: &MarcRecord) -> bool {
    const MAX_FIELD: usize = 9_999;
    const MAX_RECORD: usize = 99_999;
    let lengths = record.fields().map(|field| field.data.chars().count());
    lengths.clone().all(|length| length < MAX_FIELD)
        && record.leader().len()
            + lengths
                .map(|length| ENTRY_BYTES + length + 1)
                .sum::<usize>()
            < MAX_RECORD
}

/// Whether the leader has the true base address, and a length that is true in GB 18030 or in UTF-8.
fn lengths_are_true(record: &MarcRecord) -> bool {
    let stated = |at: usize| record.leader()[at..at + 5].parse::<usize>().ok();
    // The directory, each field and the record each end in a mark of one byte.
    let base = record.leader().len() + ENTRY_BYTES * record.fields().count() + 1;
    let is_true_in = |encoding: &'static Encoding| {
        let fields = record
            .fields()
            .map(|field| encoding.encode(field.data).0.len() + 1);
        stated(0) == Some(base + fields.sum::<usize>() + 1)
    };
    stated(12) == Some(base) && [GB18030, UTF_8].into_iter().any(is_true_in)
}

fn written_date(record: &MarcRecord) -> Option<DateRange> {
    DateRange::parse(record.first("210", 'd')?).ok()?
}

/// Whether the coded date in 100 is the written one in 210, or either is missing. A date that is marked as uncertain
/// or unknown need only overlap it.
fn dates_agree(record: &MarcRecord) -> bool {
    written_date(record)
        .zip(coded_date(record))
        .is_none_or(|(written, coded)| {
            let date_type = record
                .first("100", 'a')
                .and_then(|data| data.chars().nth(8));
            let years = |date: &DateRange| (date.from.year(), date.to.map(|to| to.year()));
            written.overlaps(&coded)
                && (!matches!(date_type, Some('g' | 'j')) || years(&written) == years(&coded))
        })
}

fn listed_numbers(row: &Row, relation: Relation) -> impl Iterator<Item = StandardNumber> {
    let listed = StandardNumber::parse_list(row.value(Role::Link(relation)).unwrap_or_default());
    listed.into_iter().filter_map(|(number, _)| number)
}

/// Whether no standard that the row lists for a relation is the row's own, or has a year that compares with its own in
/// the `wrong` way.
fn fits_the_years(row: &Row, entry: &Entry, relation: Relation, wrong: Ordering) -> bool {
    let Some(own) = entry.code().and_then(StandardNumber::parse) else {
        return true;
    };
    listed_numbers(row, relation).all(|other| {
        let years = other.year().zip(own.year());
        other != own && years.is_none_or(|(other, own)| other.cmp(&own) != wrong)
    })
}

/// Whether an institution or a journal has the name that appendix A of DD 2019-13 gives its code, if that lists it.
/// Either name may add to the other, as a later name often does.
fn name_is_as_listed(row: &Row, entry: &Entry) -> bool {
    let table = if row.table == Table::Journals {
        "journal"
    } else {
        "institution"
    };
    let own = plain(&squeeze(&entry.title));
    code_label(table, &entry.id).is_none_or(|listed| {
        let listed = plain(&squeeze(listed.zh));
        own.contains(&listed) || listed.contains(&own)
    })
}
